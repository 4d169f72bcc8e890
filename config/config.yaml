# Each key is explained in README.md in this folder.
version: 1
seed: 0

# What a run makes. With `full`, the built-in analyser is also scored on the further databases.
parts: [papers, relative, studies, leaderboard, analyser, captures]
full: false

records: config/records.tsv
captures: config/captures.tsv

# A folder or URL laid out like https://physionet.org/files/. Empty: $PHYSIONET_MIRROR, or PhysioNet.
physionet_mirror: ""
# Databases of which only the start of each record is downloaded.
leading_minutes:
  nsrdb: 30
# Mains frequency by database; `local` stands for your own files.
mains_hz:
  default: 60

algorithms:
  - trainlm
  - trainbr
  - trainbfg
  - trainoss
  - trainscg
  - traincgf
  - traincgp
  - traincgb
  - trainrp
  - traingd
  - traingda
  - traingdx
  - adam
kernels: [linear, poly, rbf, sigmoid]
baselines: [logistic, boosted_trees]
cnn: true
# The sizes of kapen's hidden layer to try.
hidden_units: [3, 6, 9, 12, 18]

# Your own studies: Python files, or tables of features. See docs/own-study.md.
studies: []
# With false, the tasks `af` and `ptbxl` take a subset of their databases.
whole_databases: false

max_epochs: 1000
training_budget: 512
folds: 3
seeds:
  paper: 20
  beats: 5
  random: 10
  patients: 3

# The cohorts of the built-in analyser. `train` and `test` are DS1 and DS2 of de Chazal et al. (2004).
benchmark:
  train: [
    mitdb/101, mitdb/106, mitdb/108, mitdb/109, mitdb/112, mitdb/114, mitdb/115, mitdb/116,
    mitdb/118, mitdb/119, mitdb/122, mitdb/124, mitdb/201, mitdb/203, mitdb/205, mitdb/207,
    mitdb/208, mitdb/209, mitdb/215, mitdb/220, mitdb/223, mitdb/230,
  ]
  test: [
    mitdb/100, mitdb/103, mitdb/105, mitdb/111, mitdb/113, mitdb/117, mitdb/121, mitdb/123,
    mitdb/200, mitdb/202, mitdb/210, mitdb/212, mitdb/213, mitdb/214, mitdb/219, mitdb/221,
    mitdb/222, mitdb/228, mitdb/231, mitdb/232, mitdb/233, mitdb/234,
  ]
  other: [mitdb/102, mitdb/104, mitdb/107, mitdb/217]
  external: [
    svdb/800, svdb/803, svdb/806, svdb/809, svdb/812, svdb/822, svdb/825, svdb/828, svdb/841,
    svdb/844, svdb/847, svdb/850, svdb/853, svdb/856, svdb/859, svdb/862, svdb/865, svdb/868,
    svdb/871, svdb/874, svdb/877, svdb/880, svdb/883, svdb/886, svdb/889, svdb/892,
  ]
  normal: [
    nsrdb/16265, nsrdb/16272, nsrdb/16273, nsrdb/16420, nsrdb/16483, nsrdb/16539, nsrdb/16773,
    nsrdb/16786, nsrdb/16795, nsrdb/17052, nsrdb/17453, nsrdb/18177, nsrdb/18184, nsrdb/19088,
    nsrdb/19090, nsrdb/19093, nsrdb/19140, nsrdb/19830,
  ]
