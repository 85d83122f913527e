title: Coverage of the autoregression's intervals
optional: true # snakemake coverage

method:
  - >-
    The 95% intervals of the MLE of an AR(1), causal ($\phi_1 = 0.5$) or not ($\phi_1 = 2$), on series of length 500
    whose mean is 0 or 16. Each fit has 100 bootstrap resamples.

labels: {truth.const: True constant}

estimators:
  mle: {inference: true, options: {resamples: 100}}

studies:
  intervals:
    model: autoregression
    design: {noise: {law: stable}, n: 500}
    grid:
      - {truth: [{phi1: 0.5, const: 0}, {phi1: 2, const: 0}], noise.alpha: [0.8, 1.5]}
      - {truth: [{phi1: 0.5, const: 8}, {phi1: 2, const: -16}], noise.alpha: [1.8]}
    replications: 200
    chunk: 600
    estimators: [mle]

exhibits:
  table1:
    kind: table
    caption: The share of intervals that hold the true value. A fit without an interval counts as a miss.
    source: intervals
    where: {parameter: [const, phi1, noise.alpha, noise.beta, noise.scale], statistic: coverage}
    rows: [truth.phi1, truth.const, noise.alpha]
    columns: parameter
