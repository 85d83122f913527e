title: The keys that 0.2 added to format 1
provenance: The numbers are made up.
method: ["The RMSE is {{error}}."]
estimators:
  half: {file: code/own.py, cases: [{where: {n: 30}, options: {shift: 0.1}}]}
  robust: {method: ls, inference: true, options: {cov_type: HC}}
studies:
  slopes:
    generator: {file: code/own.py, function: generate}
    model: regression
    design: {wild: 0.1, truth: {x1: 2}}
    grid: {n: [20, 30]}
    replications: 10
    chunk: 15
    reference: robust
    estimators: [half, robust]
    statistics: {close: {file: code/own.py, options: {distance: 0.3}}}
  fixed:
    model: regression
    design: {n: 20, truth: {x1: 1}, noise: {law: student, df: 3}, regressors: {law: uniform, count: 1, fixed: 3}}
    replications: 6
    estimators: [lad]
evidence:
  first_rows: {file: code/own.py, uses: [slopes]}
exhibits:
  table1: {kind: table, source: slopes, where: {parameter: x1, statistic: [rmse, close, coverage]}, rows: [n, statistic], columns: estimator}
  intervals: {kind: zip, source: slopes, where: {parameter: x1, n: 20}, columns: estimator, letters: true}
printed:
  table1: {source: slopes, match: {n: n}}
numbers:
  error: {source: slopes, where: {n: 20, estimator: robust, parameter: x1, statistic: rmse}, digits: 3}
claims:
  near: {text: The mean is near 2., source: slopes, where: {estimator: robust, parameter: x1, statistic: mean}, above: 0, below: 4}
