title: "Wu and Cui: tail-trimmed autoregression"
citation: >-
  Wu, R. and Cui, Y. (2018). Least tail-trimmed absolute deviation estimation for autoregressions with
  infinite/finite variance. Electronic Journal of Statistics 12, 941-959. doi:10.1214/18-EJS1390
position: 2

method:
  - >-
    The model is $X_t = \phi_0 + \phi_1 X_{t-1} + \dots + \phi_p X_{t-p} + Z_t$, with noise of median zero and
    power tails. Under infinite variance, least absolute deviations (LAD) converge fast, but to a limit that is not
    normal and gives no usable test. A few huge lagged values are the cause.
  - >-
    The least tail-trimmed absolute deviation estimator (LTTAD) drops the rows that hold them. With $z_t$ the
    residual and $X^a_{(k)}$ the $k$-th largest $|X_t|$, it minimises
    $$\sum_{t=p+1}^{n} |z_t| \, I_t, \qquad I_t = \prod_{i=1}^{p} 1\left(|X_{t-i}| < X^a_{(k)}\right).$$
    It is asymptotically normal. For the regressors $Y_t$ and the noise's density $f$, its covariance is
    $$\frac{1}{4 f(0)^2} \left(\sum_t Y_t Y_t' I_t\right)^{-1},$$
    which gives the usual Wald test.
  - >-
    Its rivals are LAD; Ling's self-weighted LAD (SLAD), which weights such rows down; Hill's least tail-trimmed
    squares (LTTS), which also drops the $k^Z$ largest residuals; and LTTAD with that further trimming (LTTADR).
    The trimming numbers are $k = 0.2 \, n / (\log n)^2$ and $k^Z = 0.05 \, n / \log n$, rounded, and at least 1.

labels:
  const: $\phi_0$
  resid.alpha: $\alpha$
  resid.beta: $\beta$
  resid.scale: $\gamma$
  resid.loc: $\delta$
  gaussian_aic: AIC
  ar4: AR(4)
  ar3: AR(3)
  ar3_subset: Lag 3 only
  lad_simplex: LAD
  slad_simplex: SLAD
  ltts_simplex: LTTS
  lttad_simplex: LTTAD
  lttadr_simplex: LTTADR
  lttad_printed: The printed point
  scale: $\gamma$
  loc: $\delta$
  data: Log-return
  pacf_bound_stable_constant: Constant of the limit bound
  pacf_bound_stable: Bound from the stable limit
  pacf_bound_gaussian: Bound for normal noise
  pacf_bound_simulated: Bound by simulation

estimators:
  lad_simplex: {method: simplex, options: {criterion: lad}}
  slad_simplex: {method: simplex, options: {criterion: slad}}
  ltts_simplex: {method: simplex, options: {criterion: ltts}}
  lttad_simplex: {method: simplex, options: {criterion: lttad}}
  lttadr_simplex: {method: simplex, options: {criterion: lttadr}}
  lttad_printed: {method: simplex, options: {start: [0.060, -0.121, 0.147, 0.026], evaluations: 0}}

studies:
  heavy: &study
    model: autoregression
    design:
      truth: {const: 0.2, phi1: 0.8, phi2: -0.3}
    grid:
      noise: [{law: pareto, alpha: 0.75}]
      n: &sizes [100, 400, 800]
    replications: 5000
    chunk: 75000
    estimators: [lad, slad, ltts, lttad, lttadr, lad_simplex, slad_simplex, ltts_simplex, lttad_simplex, lttadr_simplex]
  coefficients:
    <<: *study
    grid:
      - {noise: [{law: stable, centre: median}], noise.alpha: [0.75, 1.5], noise.beta: [0, 0.5], n: *sizes}
      - {noise: [{law: pareto, alpha: 2.5}], n: *sizes}
    estimators: &five [lad, slad, ltts, lttad, lttadr]
  wald:
    <<: *study
    grid:
      noise: [{law: pareto, alpha: 1.5}]
      truth.phi2: [-0.1, -0.05, 0, 0.05, 0.1]
      n: *sizes
    estimators: [lttad, ltts]

computations:
  medians:
    kind: location
    design: {noise: {law: stable, beta: 0.5, centre: median}}
    grid: {noise.alpha: [0.75, 1.5]}

applications:
  hangseng:
    data:
      file: hangseng.csv
      url: https://raw.githubusercontent.com/viuts/q-trading-pytorch/6c45f0fd621452a61dc2795e7f88b499a9dcf12e/data/%5EHSI.csv
      sha256: 8890a3bf33f0dcd5ecd6b15bb4edb8de078fef5e22f900c0422414159771ce9b
      credit: The Hang Seng index is a Yahoo Finance export, kept in the repository viuts/q-trading-pytorch.
      column: Close
      transform: log-returns
      from: 1996-06-03
      to: 1998-05-31
    fits:
      returns: {model: law, estimators: [mle], simulations: 10000, limit_alpha: 1.4}
      ar4: {model: autoregression, options: {order: 4, intercept: false}, estimators: [lttad, ltts, lttad_printed]}
      ar3: {model: autoregression, options: {order: 3, intercept: false}, estimators: [lttad, ltts], limit_alpha: 1.4}
      ar3_subset:
        model: autoregression
        options: {order: 3, lags: [3], intercept: false}
        estimators: [lttad, ltts]
        limit_alpha: 1.4

exhibits:
  table1: &table
    kind: table
    caption: Bias and SD in the model $X_t = 0.2 + 0.8 X_{t-1} - 0.3 X_{t-2} + Z_t$, with two-sided Pareto noise of index 0.75.
    source: heavy
    where: &summaries {estimator: *five, parameter: &phis [const, phi1, phi2], statistic: [bias, sd]}
    rows: [n, parameter, statistic]
    columns: estimator
    multiply: {bias: 100}
    parentheses: [sd]
  table2:
    <<: *table
    caption: As Table 1, with stable noise of index 1.5 and median zero, symmetric and skewed.
    source: coefficients
    where: {<<: *summaries, noise.law: stable, noise.alpha: 1.5}
    rows: [noise.beta, n, parameter, statistic]
  table3:
    <<: *table
    caption: As Table 1, with Pareto noise of index 2.5, whose variance is finite.
    source: coefficients
    where: {<<: *summaries, noise.law: pareto}
  table1_stable:
    <<: *table
    title: Table 1 for stable noise
    caption: As Table 2, at index 0.75. The paper says that this case behaves like Table 1, but does not print it.
    source: coefficients
    where: {<<: *summaries, noise.law: stable, noise.alpha: 0.75}
    rows: [noise.beta, n, parameter, statistic]
  median_shift:
    kind: table
    title: Median shifts
    caption: The location that gives standard stable noise with $\beta = 0.5$ its median of zero.
    source: medians
    rows: noise.alpha
    columns: parameter
    digits: 5
  figure1:
    kind: qq
    caption: Normal Q-Q plots of the estimates, with symmetric stable noise of index 1.5 and $n = 400$.
    source: coefficients
    where: {noise.law: stable, noise.alpha: 1.5, noise.beta: 0, n: 400, estimator: [lttad, ltts], parameter: *phis}
    rows: estimator
    columns: parameter
  figure2:
    kind: curves
    caption: >-
      Size and power of the Wald test of $\phi_2 = 0$, with $\phi_1 = 0.8$ and Pareto noise of index 1.5. The dotted
      line is the nominal level; bars are two Monte Carlo standard errors.
    source: wald
    where: {parameter: phi2, statistic: [rejection_0.01, rejection_0.05, rejection_0.1]}
    x: truth.phi2
    lines: estimator
    rows: n
    columns: statistic
    quantity: Share rejected
    limits: [0, 1.03]
    reference: {rejection_0.01: 0.01, rejection_0.05: 0.05, rejection_0.1: 0.1}
  figure3:
    kind: diagnostics
    caption: >-
      The Hang Seng log-returns from June 1996 to May 1998: (a) the series, (b) its normal Q-Q plot, (c) its kernel
      density beside the fitted stable and normal densities, and (d) its PACF with two kinds of stable bounds.
    source: hangseng
    quantity: Log-return
    panels:
      - {show: series, fit: returns, estimator: mle}
      - {show: normal_qq, fit: returns, estimator: mle}
      - {show: density, fit: returns, estimator: mle}
      - {show: pacf, fit: returns, estimator: mle}
  figure4:
    kind: diagnostics
    caption: Residuals of the AR(3) fits, their ACF with stable bounds, and their Q-Q plot against the fitted stable law.
    source: hangseng
    panels:
      - {show: series, fit: ar3, estimator: lttad, title: LTTAD}
      - {show: series, fit: ar3, estimator: ltts, title: LTTS}
      - {show: acf, fit: ar3, estimator: lttad, title: LTTAD}
      - {show: acf, fit: ar3, estimator: ltts, title: LTTS}
      - {show: law_qq, fit: ar3, estimator: lttad, title: LTTAD}
      - {show: law_qq, fit: ar3, estimator: ltts, title: LTTS}
  figure5:
    kind: diagnostics
    caption: As Figure 4, for the model with lag 3 only.
    source: hangseng
    panels:
      - {show: series, fit: ar3_subset, estimator: lttad, title: LTTAD}
      - {show: series, fit: ar3_subset, estimator: ltts, title: LTTS}
      - {show: acf, fit: ar3_subset, estimator: lttad, title: LTTAD}
      - {show: acf, fit: ar3_subset, estimator: ltts, title: LTTS}
      - {show: law_qq, fit: ar3_subset, estimator: lttad, title: LTTAD}
      - {show: law_qq, fit: ar3_subset, estimator: ltts, title: LTTS}
  hangseng_models:
    kind: table
    title: The Hang Seng models
    caption: >-
      Coefficients with standard errors, the stable MLE of the residuals, and the paper's AIC, which is the log of the
      mean squared residual plus $2p / n$ for $p$ coefficients.
    source: hangseng
    where:
      fit: [ar4, ar3, ar3_subset]
      estimator: [lttad, ltts]
      parameter: [phi1, phi2, phi3, phi4, resid.alpha, resid.beta, resid.scale, resid.loc, ""]
      statistic: [estimate, se, gaussian_aic]
    rows: [parameter, statistic]
    columns: [fit, estimator]
    parentheses: [se]
  normality:
    kind: table
    title: Tests of normality
    caption: Both tests of the Hang Seng log-returns.
    source: hangseng
    where: {fit: returns, parameter: [jarque_bera, shapiro_wilk]}
    rows: parameter
    columns: statistic
  solver:
    kind: table
    title: Table 1 by a general-purpose search
    caption: The same criteria on the same samples, minimised by Nelder-Mead from the least-squares fit.
    source: heavy
    where: {<<: *summaries, estimator: [lad_simplex, slad_simplex, ltts_simplex, lttad_simplex, lttadr_simplex]}
    rows: [n, parameter, statistic]
    columns: estimator
    multiply: {bias: 100}
    parentheses: [sd]
  ar4_objective:
    kind: table
    title: The AR(4) objective
    caption: The exact minimum of equation 2.2, and its value at the printed coefficients.
    source: hangseng
    where: {fit: ar4, estimator: [lttad, lttad_printed], parameter: [phi1, phi2, phi3, phi4, objective], statistic: estimate}
    rows: estimator
    columns: parameter
    digits: {default: 4, objective: 6}
  returns_law:
    kind: table
    title: The law of the returns
    caption: The stable MLE for the Hang Seng log-returns.
    source: hangseng
    where: {fit: returns, parameter: [alpha, beta, scale, loc], statistic: [estimate, se]}
    rows: statistic
    columns: parameter
    digits: 4
    parentheses: [se]
  pacf_bounds:
    kind: table
    title: Bounds for the PACF
    caption: Half-widths of the 95% band, and the constant of the limit bound.
    source: hangseng
    where:
      fit: returns
      parameter: [pacf_bound_stable_constant, pacf_bound_stable, pacf_bound_gaussian, pacf_bound_simulated]
    rows: parameter
    columns: statistic

printed:
  table1: &reading
    source: heavy
    match: {noise: noise.law, alpha: noise.alpha, sigma: noise.scale, phi0: truth.const, phi1: truth.phi1, phi2: truth.phi2, n: n}
    parameters: {phi0: const}
  table2:
    <<: *reading
    source: coefficients
    match: {noise: noise.law, alpha: noise.alpha, beta: noise.beta, gamma: noise.scale, phi0: truth.const, phi1: truth.phi1, phi2: truth.phi2, n: n}
  table3: {<<: *reading, source: coefficients}
  median_shift:
    source: medians
    match: {alpha: noise.alpha, beta: noise.beta, gamma: noise.scale}
    parameters: {delta: loc}
  hangseng:
    - for: {model: returns, parameter: [n, log_return]}
      source: hangseng
      match: {model: fit}
      parameters: {log_return: data}
    - for: {model: returns}
      source: hangseng
      match: {model: fit}
      where: {estimator: mle}
      parameters: {gamma: scale, delta: loc}
    - source: hangseng
      match: {model: fit}
      parameters: {alpha: resid.alpha, beta: resid.beta, gamma: resid.scale, delta: resid.loc}
      statistics: {aic: gaussian_aic}

deviations:
  - title: Table 1 shows the solver, not the estimators
    text: >-
      At index 0.75 the paper prints SDs of the intercept that are up to five orders of magnitude above ours. Our LAD,
      SLAD and LTTAD fits are exact minima, and their SDs are near the limit $1 / (2 f(0) \sqrt{n})$. The paper does
      not name its solver. With the defaults of R's `optim`, started from least squares, the search stops short in the
      few samples with the largest shocks, and those few make the SD. A number counts as explained only if it agrees
      with that search. Such SDs are so erratic that the tail rule accepts a wide range. LTTS at $n = 100$ is
      erratic in its own right, because it trims a single residual.
    evidence: [solver]
    explains:
      - table: table1
        rows: [1, 2, 11, 12, 21, 22, 31, 32, 41, 42, 51, 52, 61, 62, 71, 72, 81, 82]
        check: {of: {estimator: lad_simplex}, is: agrees}
      - table: table1
        rows: [3, 4, 13, 14, 23, 24, 33, 34, 43, 44, 53, 54, 63, 64, 73, 74, 83, 84]
        check: {of: {estimator: slad_simplex}, is: agrees}
      - table: table1
        rows: [5, 6, 15, 16, 25, 26, 35, 36, 45, 46, 55, 56, 65, 66, 75, 76, 85, 86]
        check: {of: {estimator: ltts_simplex}, is: agrees}
      - table: table1
        rows: [7, 8, 17, 18, 27, 28, 37, 38, 47, 48, 57, 58, 67, 68, 77, 78, 87, 88]
        check: {of: {estimator: lttad_simplex}, is: agrees}
      - table: table1
        rows: [9, 10, 19, 20, 29, 30, 39, 40, 49, 50, 59, 60, 69, 70, 79, 80, 89, 90]
        check: {of: {estimator: lttadr_simplex}, is: agrees}
  - title: The printed AR(4) fit is not the minimum
    text: >-
      The exact LTTAD fit has a lower objective than the printed coefficients, though only slightly: the objective is
      nearly flat between them. The residuals' printed law is that of the printed coefficients.
    evidence: [ar4_objective]
    explains:
      - table: hangseng
        rows: [11, 13, 15, 17]
        check: {of: {parameter: objective}, is: lower, than: {parameter: objective, estimator: lttad_printed}}
      - {table: hangseng, rows: [20], check: {of: {estimator: lttad_printed}, is: agrees}}
  - title: What the paper leaves open
    text: >-
      The trimming numbers are rounded to the nearest integer. SLAD has Ling's cubic weights beyond the 95% quantile
      of $|X_t|$. LTTS and LTTADR are not convex: we trim, refit and repeat from the LTTAD fit. $f(0)$ is a Gaussian
      kernel estimate with Silverman's bandwidth. The model with lag 3 only is trimmed on all three lags. Figure 1
      does not say which stable law it uses, and Figures 4 and 5 do not list their panels.
  - title: The PACF's limit bound is too wide
    text: >-
      The paper's bound is $c \, (\log n / n)^{1/1.4}$, with a constant $c$ from a published table. We compute $c$ by
      quadrature, as the 95% point of the ratio of two stable variables in Davis and Resnick's limit. It misses the
      table's third digit, and we cannot check how that table was made. At this $n$ the limit is far off anyway:
      bounds simulated under the fitted law are much narrower. Figure 3(d) draws both.
    evidence: [pacf_bounds]
