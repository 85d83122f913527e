# Settings of a run. Each can be set on the command line: snakemake --config preset=quick seed=7
preset: paper
seed: 1
chunk: null # samples in a job; null leaves it to each study

presets:
  paper: {}
  quick: {max_replications: 40, max_simulations: 1000}

# What readers see for a key or a value. A paper's own labels come first.
labels:
  source: ""
  estimator: Estimator
  parameter: Parameter
  statistic: ""
  fit: Model
  truth: True value
  n: $n$
  alpha: $\alpha$
  beta: $\beta$
  scale: Scale
  loc: Location
  const: Constant
  noise.law: Noise
  noise.alpha: $\alpha$
  noise.beta: $\beta$
  noise.scale: Scale
  mle: MLE
  lad: LAD
  ls: LS
  estimate: Estimate
  mean: Mean
  median: Median
  bias: Bias
  sd: SD
  se: SE
  mse: MSE
  rmse: RMSE
  min: Min
  max: Max
  median_error: Median error
  coverage: Coverage
  ci_lower: Lower 95%
  ci_upper: Upper 95%
  llf: Log-likelihood
  aic: AIC
  seconds: Seconds
  failed: Failed
  alpha_at_two: $\hat\alpha = 2$
  alpha_at_floor: $\hat\alpha = 0.2$
  beta_at_limit: $|\hat\beta| = 1$
