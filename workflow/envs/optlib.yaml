# Jobs run with the Python that planned them, because its libraries are part of each run's key.
# This file declares that interpreter to Snakemake; nothing needs to be deployed from it.
channels:
  - conda-forge
dependencies:
  - python>=3.11
