# Conda gives Python. The workflow adds the packages at the versions in requirements.txt.
name: cardiobench
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
