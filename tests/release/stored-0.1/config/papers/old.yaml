title: Every key of format 1
citation: A made-up paper
position: 1
optional: false
method: ['The noise is $\alpha$-stable.']
labels: {own: Median}
estimators:
  own: {file: median.py, function: centre, options: {shift: 0}}
  mel: {inference: true, options: {alpha_max: 2.5, frequencies: [0.2, 1, 2], family: stable, fixed: {beta: 0}}}
  rank: {options: {scores: wilcoxon}, cases: [{where: {n: 50}, options: {scores: {alpha: 1.5, beta: 0}}}]}
  ar_mle: {method: mle, inference: true, options: {noncausal: 0, search: roots, m: 30, resamples: 10, random_state: 1}}
  ltts: {options: {trim: 1, trim_residuals: 2, lags: [1]}}
studies:
  laws:
    model: law
    design: {n: 60, noise: {law: stable, alpha: 1.5, beta: 0, scale: 2, loc: 1, centre: loc}}
    replications: 8
    cramer_rao: true
    quantile: 0.9
    estimators: [mel, own]
  families:
    model: law
    design: {n: 20}
    grid:
      noise:
        - {law: pareto, alpha: 1.5, scale: 1}
        - {law: nig, alpha: 2, beta: 0.5, delta: 1, mu: 0}
        - {law: variance_gamma, b: 0, C: 1, G: 2, M: 3}
        - {law: cgmy, b: 0, C: 1, G: 2, M: 3, Y: 0.5}
        - {law: student, df: 3}
        - {law: contaminated, share: 0.1, scale: 5}
        - {law: uniform, low: -1, high: 1}
        - {law: lognormal, sigma: 1}
    replications: 2
    estimators: [own]
  slopes:
    model: regression
    design:
      truth: {const: 1, slopes: 1, x1: 2}
      regressors: {law: normal, scale: 1, count: 1, endogeneity: 0.2}
      noise: {law: stable, alpha: 1.5, beta: 0.5, centre: median}
    grid: [{n: [40], regressors.fixed: [true]}, {n: [50], regressors.miscoded: [0.05]}]
    replications: 8
    options: {intercept: true}
    estimators: [lad, rank]
  series:
    model: autoregression
    design: {n: 60, truth: {const: 0, phi1: 0.5}, noise: {law: stable, alpha: 1.4}}
    replications: 4
    chunk: 3
    estimators: [ar_mle, ltts]
applications:
  file:
    data:
      {file: data/series.csv, credit: Made up, column: y, "on": [x], transform: diff, date_column: day,
       dates: ymd, decimal: point, encoding: utf-8, from: 2001-01-02, to: 2001-12-31}
    fits:
      slope: {model: regression, estimators: [lad], simulations: 40}
      lags: {model: autoregression, estimators: [lttad], options: {order: 1}, simulations: 40, limit_alpha: 1.5}
computations:
  shift: {kind: location, design: {noise: {law: stable, alpha: 1.5, beta: 0.5, centre: median}}}
  are: {kind: rank_efficiency, design: {scores: wilcoxon, noise: {law: stable}}, grid: {noise.alpha: [1.2, 1.8]}}
  limit: {kind: mel_efficiency, design: {n: 100, noise: {law: stable, alpha: 1.5}, frequencies: {a: 0.3, b: 1, c: 2}}}
exhibits:
  table1:
    {kind: table, title: Slopes, caption: Two methods., source: slopes, where: {parameter: x1, statistic: [mean, sd]},
     rows: [n, statistic], columns: estimator, digits: {mean: 2}, multiply: {sd: 10}, parentheses: [sd]}
  ratios: {kind: table, source: slopes, where: {parameter: x1, statistic: mse}, relative_to: {estimator: lad}, rows: n, columns: estimator}
  curves:
    {kind: curves, source: are, x: noise.alpha, lines: estimator, quantity: Efficiency, log: true, limits: [0.5, 2],
     reference: {are: 1}, wrap: 1}
  boxes: {kind: boxplots, source: slopes, where: {parameter: x1}, columns: estimator, x: n}
  histograms: {kind: histograms, source: slopes, where: {parameter: x1, estimator: lad}, columns: n, rate: 0.5}
  densities: {kind: densities, source: slopes, where: {parameter: x1, estimator: lad}, columns: n, rate: 1/alpha}
  qq: {kind: qq, source: slopes, where: {parameter: x1, estimator: lad}, columns: n}
  residuals: {kind: diagnostics, source: file, panels: [{show: pacf, fit: lags, estimator: lttad, title: PACF}]}
printed:
  table1:
    - {for: {estimator: L}, source: slopes, match: {n: n}, estimators: {L: lad}, parameters: {b: x1}, statistics: {avg: mean}}
    - {source: shift, where: {estimator: ""}}
deviations:
  - title: A cause
    text: Some words.
    evidence: [table1]
    explains:
      - {table: table1, rows: [1], check: {of: {estimator: rank}, is: agrees}}
      - {table: table1, rows: [1], check: {of: {estimator: rank}, is: lower, than: {estimator: lad}}}
      - {table: table1, rows: [1], check: {of: {estimator: rank}, is: confirms}}
