# What the jobs need under `snakemake --sdm conda`. stablefit itself, and Snakemake's part in a script, come from
# the Python that runs Snakemake, so the jobs run the very code that planned them.
name: stablefit
channels:
  - conda-forge
dependencies:
  - python=3.11
  - formulaic>=1.2
  - jinja2
  - jsonschema
  - latex2mathml
  - lazy-loader>=0.5
  - matplotlib-base>=3.10
  - numba>=0.62
  - numpy>=2
  - openpyxl
  - pandas>=2.2
  - psutil
  - pyarrow>=17
  - python-calamine
  - pyyaml
  - scipy>=1.15
