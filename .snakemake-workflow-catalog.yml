usage:
  mandatory-flags:
    desc: Install the stablefit package first, with `pip install .` in a clone.
  software-stack-deployment:
    conda: false
  report: true
