$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
required: [benchmark]
properties:
  version:
    description: The version of this file's format.
    type: integer
    minimum: 1
    default: 1
  seed:
    description: The first seed of every random draw.
    type: integer
    minimum: 0
    maximum: 1000000000
    default: 0
  simulated:
    description: Marks every page and figure as made from simulated data.
    type: boolean
    default: false
  parts:
    description: What a run makes and its report holds.
    type: array
    uniqueItems: true
    minItems: 1
    items: {enum: [papers, relative, studies, leaderboard, analyser, captures]}
    default: [papers, relative, studies, leaderboard, analyser, captures]
  full:
    description: Whether the built-in analyser is also scored on the further databases.
    type: boolean
    default: false
  records:
    description: The path of the records sheet.
    type: string
    default: config/records.tsv
  captures:
    description: The path of the captures sheet.
    type: string
    default: config/captures.tsv
  physionet_mirror:
    description: A folder or URL laid out like https://physionet.org/files/.
    type: string
    default: ""
  versions:
    description: The PhysioNet version of a database, in place of the one that we know.
    type: object
    additionalProperties: {type: string, description: 'Write it like "1.0.3".'}
    default: {}
  leading_minutes:
    description: By database, how many minutes of each record to download.
    type: object
    additionalProperties: {type: number, minimum: 1}
    default: {nsrdb: 30}
  mains_hz:
    description: The mains frequency by database, with `local` for your own files.
    type: object
    properties:
      default: {enum: [50, 60], default: 60}
      ptb-xl: {enum: [50, 60], default: 50}
    additionalProperties: {enum: [50, 60]}
    default: {}
  algorithms:
    description: The network training algorithms to sweep.
    type: array
    uniqueItems: true
    items: {type: string}
    default: [trainlm, trainbr, trainbfg, trainoss, trainscg, traincgf, traincgp, traincgb,
              trainrp, traingd, traingda, traingdx, adam]
  kernels:
    description: The SVM kernels to sweep.
    type: array
    uniqueItems: true
    items: {type: string}
    default: [linear, poly, rbf, sigmoid]
  baselines:
    description: The standard models that run beside your own, and in each task.
    type: array
    uniqueItems: true
    items: {type: string}
    default: [logistic, boosted_trees]
  whole_databases:
    description: Whether a task takes all of its database, and not the default subset.
    type: boolean
    default: false
  cnn:
    description: Whether to train the 1-D CNN on raw beats.
    type: boolean
    default: true
  slow_rivals:
    description: Whether `full` also scores the methods that are slow to compare with.
    type: boolean
    default: true
  hidden_units:
    description: The sizes of kapen's hidden layer to try beside its own.
    type: array
    uniqueItems: true
    items: {type: integer, minimum: 1}
    default: [3, 6, 9, 12, 18]
  studies:
    description: "List your own studies, as in [mine.py, {file: features.csv, label: class}]."
    type: array
    default: []
    items:
      description: Give the path of a Python file or of a table of features.
      type: [string, object]
      additionalProperties: false
      required: [file]
      properties:
        file: {type: string, description: It is the path of a Python file or of a table.}
        name:
          description: Use lower-case letters, digits, underscores and hyphens.
          type: string
          pattern: ^[a-z0-9][a-z0-9_-]{0,39}$
        label: {type: string, description: It names the table's column of classes.}
        person: {type: string, description: It names the table's column of people.}
        ignore: {type: array, items: {type: string}, description: It lists columns to leave out.}
        models: {type: string, description: It is the path of a Python file that sets `models`.}
        headline: {type: string, description: It names one of the models.}
        hidden_units: {type: integer, minimum: 1}
  training_budget:
    description: How long each algorithm may train under `tuned`, in epochs of gradient descent.
    type: integer
    minimum: 16
    default: 512
  max_epochs:
    description: The most epochs that a network trains for.
    type: integer
    minimum: 1
    default: 1000
  folds:
    description: The number of folds of the `patients` protocol.
    type: integer
    minimum: 2
    default: 3
  seeds:
    description: How many seeds each protocol runs with.
    type: object
    additionalProperties: false
    properties:
      paper: {type: integer, minimum: 1, default: 20}
      beats: {type: integer, minimum: 1, default: 5}
      random: {type: integer, minimum: 1, default: 10}
      patients: {type: integer, minimum: 1, default: 3}
      fixed: {type: integer, minimum: 1, default: 1}
    default: {}
  benchmark:
    description: The cohorts on which the built-in analyser is trained and scored.
    type: object
    additionalProperties: false
    required: [train, test, other, external, normal]
    properties:
      train: {$ref: "#/$defs/cohort", minItems: 1, description: Records that train the beat classifier.}
      test: {$ref: "#/$defs/cohort", minItems: 1, description: Records that score it.}
      other: {$ref: "#/$defs/cohort", description: The rest of that database.}
      external: {$ref: "#/$defs/cohort", description: "Records of another database, scored in `full`."}
      normal: {$ref: "#/$defs/cohort", description: "Healthy records, for false alarms in `full`."}
$defs:
  cohort:
    type: array
    uniqueItems: true
    items:
      description: Give a PhysioNet name such as mitdb/100.
      type: string
      pattern: ^[a-z][a-z0-9-]*(/[A-Za-z0-9_-]+)+$
