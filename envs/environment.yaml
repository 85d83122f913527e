# The dependencies for conda users: create this environment, then `pip install --no-deps .` in it.
# `make` uses requirements.txt instead.
name: stablefit
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python=3.11
  - formulaic>=1.2
  - jinja2
  - jsonschema
  - latex2mathml
  - matplotlib-base>=3.10
  - numba>=0.62
  - numpy>=2
  - openpyxl
  - pandas>=2.2
  - psutil
  - pyarrow>=17
  - pyyaml
  - scipy>=1.15
  - snakemake>=9.10
  - xlrd
