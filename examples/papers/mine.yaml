# Copy the three folders of examples/ into config/, and run: snakemake --cores 2 mine
title: My own study and my own data
labels: {theil_sen: Theil-Sen, rank: Rank}

estimators:
  theil_sen: {file: estimators/theil_sen.py, function: estimate}

studies:
  slopes:
    model: regression
    design:
      truth: {x1: 2}
      regressors: {law: normal, count: 1}
      noise: {law: student}
      n: 80
    grid: {noise.df: [1, 3]}
    replications: 100
    estimators: [theil_sen, lad, rank]

applications:
  fund:
    data: {file: data/simulated.csv, column: fund, on: [market], transform: log-returns}
    fits:
      capm: {model: regression, estimators: [mle, lad]}

exhibits:
  table1:
    kind: table
    caption: The median error of the slope.
    source: slopes
    where: {parameter: x1, statistic: median_error}
    rows: noise.df
    columns: estimator
  table2:
    kind: table
    caption: The fund's exposure to the market, in simulated prices.
    source: fund
    where: {parameter: market, statistic: [estimate, se]}
    rows: statistic
    columns: estimator
  figure1:
    kind: diagnostics
    caption: The residuals of the MLE.
    source: fund
    panels: [{show: series, fit: capm, estimator: mle}, {show: law_qq, fit: capm, estimator: mle}]
