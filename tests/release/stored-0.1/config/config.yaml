# Settings of a run. Each can be set on the command line: snakemake --config preset=quick seed=7
preset: paper
seed: 1
multiplier: 1 # of every study's replications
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
  power: Power
  size: Size
  median_efficiency: Efficiency
  failed_share: Share failed
  warned: Share warned
  ci_lower: Lower 95%
  ci_upper: Upper 95%
  llf: Log-likelihood
  aic: AIC
  seconds: Seconds
  failed: Failed
  alpha_at_two: $\hat\alpha = 2$
  alpha_at_floor: $\hat\alpha = 0.2$
  beta_at_limit: $|\hat\beta| = 1$
  phi1: $\phi_1$
  phi2: $\phi_2$
  phi3: $\phi_3$
  phi4: $\phi_4$
  truth.phi1: $\phi_1$
  truth.phi2: $\phi_2$
  slad: SLAD
  ltts: LTTS
  lttad: LTTAD
  lttadr: LTTADR
  stable: Stable
  pareto: Pareto
  objective: Objective
  jarque_bera: Jarque-Bera
  shapiro_wilk: Shapiro-Wilk
  test_statistic: Statistic
  pvalue: $p$-value
  rejection_0.01: Level 0.01
  rejection_0.05: Level 0.05
  rejection_0.1: Level 0.1
  asymptotic_sd: Asymptotic SD
  efficiency: Efficiency
  noncausal_order: $s$
  order: Order
