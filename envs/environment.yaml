# For `snakemake --software-deployment-method conda`. `make` uses requirements.txt instead.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - jinja2
  - jsonschema
  - latex2mathml
  - matplotlib-base>=3.10
  - numba>=0.62
  - numpy>=2
  - openpyxl
  - pandas>=2.2
  - pyarrow>=17
  - pyyaml
  - scipy>=1.15
