$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
required: [record, studies]
properties:
  record:
    description: A PhysioNet record or database, or the path of a recording or a folder, or a pattern.
    type: string
  patient:
    description: The person recorded. By default each record is a person of its own.
    type: string
    default: ""
  lead:
    description: The lead's name in the header. By default MLII, or else the first.
    type: string
    default: ""
  studies:
    description: "The studies that the record joins, such as kapen or rai. Part cells with tabs."
    type: array
    minItems: 1
    items: {type: string}
  class:
    description: The record's class in those studies. A record without labels is classified.
    type: array
    items: {type: string}
    default: []
  part:
    description: The record's side of a fixed split.
    optional: true
    enum: [train, test]
    default: ""
  annotator:
    description: The suffix of its annotation file, or the folder of its corrected analysis.
    optional: true
    type: string
    default: ""
  notes:
    description: Free text, which the workflow ignores.
    optional: true
    type: string
    default: ""
