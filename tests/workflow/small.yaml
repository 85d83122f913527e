title: A <small> paper & 100% made_up
method: ['The model is $y = x_1 \beta + \epsilon$, so $$\hat\beta \to \beta.$$']
studies:
  slopes:
    model: regression
    design:
      truth: {slopes: 1}
      regressors: {law: normal, count: 1}
      noise: {law: stable, alpha: 1.5}
    grid: {n: [60, 80]}
    replications: 30
    estimators: [lad, ls]
applications:
  prices:
    data:
      file: prices.csv
      url: http://127.0.0.1/never-asked
      sha256: "0000000000000000000000000000000000000000000000000000000000000000"
      column: Close
      transform: log-returns
    fits:
      returns: {model: law, estimators: [mle], simulations: 50}
exhibits:
  table1: {kind: table, source: slopes, where: {parameter: x1, statistic: [mean, sd]}, rows: [n, statistic], columns: estimator}
  ratios:
    kind: table
    source: slopes
    where: {parameter: x1, statistic: mean, estimator: lad}
    relative_to: {n: 60}
    rows: n
    columns: estimator
  figure1: {kind: boxplots, source: slopes, where: {parameter: x1}, columns: estimator, x: n}
  figure2: {kind: diagnostics, source: prices, panels: [{show: pacf, fit: returns, estimator: mle}]}
printed:
  table1:
    - {for: {estimator: lad}, source: slopes, match: {n: n}}
    - {source: prices}
