title: "Kunitomo and Owada: empirical likelihood"
citation: >-
  Kunitomo, N. and Owada, T. (2005). Empirical likelihood estimation of Lévy processes. CARF Working Paper
  CARF-F-002, University of Tokyo.
position: 5

method:
  - >-
    Stable and other Lévy laws have simple characteristic functions $\phi_\theta$, though no simple densities. Maximum
    empirical likelihood (MEL) puts weights $p_k$ on the observations, and maximises $l(\theta) = \sum_k \log(n p_k)$
    subject to $\sum_k p_k = 1$ and
    $$\sum_{k=1}^{n} p_k \, e^{i t X_k} = \phi_\theta(t)$$
    at each of $m$ frequencies $t$. With $A$ the covariance of the $2m$ real restrictions and $B$ their derivative in
    $\theta$, the estimate is asymptotically normal with covariance $(B' A^{-1} B)^{-1} / n$.
  - >-
    $W_1 = 2(l(\hat\theta) - l(\theta_0))$ tests a given $\theta_0$, and $W_2 = -2 l(\hat\theta)$ tests the family.
    For a regression the restrictions apply to the residuals, each multiplied by an instrument.

labels:
  scale: $\gamma$
  loc: $\delta$
  noise.scale: $\gamma$
  x1: $\theta_1$
  mel: MEL
  mel_limit: MEL, limit
  mel_constant: MEL, constant instrument
  mel_x: MEL, instrument $x$
  mel_tests: MEL
  mel_family: MEL
  mel_iv: MEL with instruments
  nig: NIG
  cgmy: CGMY
  variance_gamma: Variance gamma
  w1_pvalue: $W_1$
  w2_pvalue: $W_2$
  size: Rejected at 5%
  small_samples: Five frequencies
  families: Lévy family
  endogenous: Endogenous

estimators:
  mel:
    options: {frequencies: &five [0.1, 1.1, 2.1, 3.1, 4.1], alpha_max: 2.5}
    cases:
      - {where: {noise.alpha: [1.8, 1.95]}, options: {frequencies: [0.6, 1.1, 2.1, 3.1, 4.1]}}
  mel_constant: {method: mel, options: {frequencies: *five, instruments: constant, fixed: {noise.beta: 0}}}
  mel_x: {method: mel, options: {frequencies: *five, instruments: regressors, fixed: {noise.beta: 0}}}
  mel_tests: {method: mel, inference: true, options: {frequencies: *five}}
  mel_family:
    method: mel
    cases:
      - {where: {noise.law: nig}, options: {family: nig}}
      - {where: {noise.law: variance_gamma}, options: {family: variance_gamma}}
      - {where: {noise.law: cgmy}, options: {family: cgmy}}
  mel_iv: {method: mel}

studies:
  laws:
    model: law
    design: &design {noise: {law: stable}, n: 1000}
    grid:
      - {noise.beta: [0], noise.alpha: [1.95, 1.8, 1.65, 1.5, 1.3, 1.25, 1.0, 0.8]}
      - {noise.beta: [0.5], noise.alpha: [1.5, 1.1, 1.0, 0.6, 0.5]}
    replications: 500
    cramer_rao: true
    estimators: [mel, mle]
  regression:
    model: regression
    design: {truth: {x1: 1}, regressors: {law: lognormal, count: 1}, noise: {law: stable}, n: 3000}
    grid: {noise.alpha: [0.6, 1.5]}
    replications: 500
    options: {intercept: false}
    estimators: [mel_constant, ls]
  instrument:
    model: regression
    design: {truth: {x1: 1}, regressors: {law: lognormal, count: 1}, noise: {law: stable, alpha: 1.5}, n: 3000}
    replications: 200
    options: {intercept: false}
    estimators: [mel_x]
  small_samples:
    model: law
    design: {noise: {law: stable, alpha: 1.5}}
    grid: {n: [100, 1000]}
    replications: 500
    estimators: [mel_tests]
  families:
    model: law
    design: {n: 3000}
    grid:
      noise:
        - {law: nig, alpha: 1, beta: 0.3}
        - {law: variance_gamma, C: 1.5, G: 2, M: 1.5}
        - {law: cgmy, C: 0.5, G: 1, M: 0.7, Y: 0.5}
    replications: 200
    estimators: [mel_family]
  endogenous:
    model: regression
    design: {truth: {x1: 1}, regressors: {law: normal, count: 1, endogeneity: 0.7}, noise: {law: stable, alpha: 1.5}, n: 1000}
    replications: 200
    estimators: [mel_iv, lad]

computations:
  limits:
    kind: mel_efficiency
    design: {<<: *design, frequencies: {t1: 0.1, t2: 1.1, t3: 2.1, t4: 3.1, t5: 4.1}}
    grid:
      - {noise.beta: [0], noise.alpha: [1.65, 1.5, 1.3, 1.25, 1.0, 0.8]}
      - {noise.beta: [0.5], noise.alpha: [1.5, 1.1, 1.0, 0.6, 0.5]}

exhibits:
  table1:
    kind: table
    caption: The MEL estimate of $\alpha$ from five frequencies, at $n = 1000$, $\gamma = 1$ and $\delta = 0$.
    source: laws
    where: {estimator: mel, parameter: alpha, statistic: [mean, max, min, rmse]}
    rows: [noise.beta, noise.alpha]
    columns: statistic
    digits: 4
  table2:
    kind: table
    caption: >-
      Efficiency: the Cramér-Rao bound over the variance. Beside MEL stand its exact asymptotic efficiency, and the MLE on
      the same samples.
    source: [laws, limits]
    where:
      noise.alpha: [1.65, 1.5, 1.3, 1.25, 1.1, 1.0, 0.8, 0.6, 0.5]
      estimator: [mel, mel_limit, mle]
      statistic: efficiency
    rows: [noise.beta, noise.alpha, estimator]
    columns: parameter
  table3:
    kind: table
    caption: MEL in $Y = \theta_1 X + u$, with lognormal $X$, $\theta_1 = 1$, $\gamma = 1$ and $n = 3000$.
    source: regression
    where: {estimator: mel_constant, parameter: [noise.alpha, noise.scale, x1], statistic: [mean, rmse, max, min]}
    rows: [noise.alpha, statistic]
    columns: parameter
    digits: 4
  least_squares:
    kind: table
    title: The slope by three methods
    caption: The estimate of $\theta_1$ in Table 3's design at $\alpha = 1.5$.
    source: [regression, instrument]
    where: {noise.alpha: 1.5, parameter: x1, statistic: [mean, rmse, max, min]}
    rows: estimator
    columns: statistic
    digits: 4
  theory:
    kind: table
    title: Sections 2.3 and 3
    caption: >-
      What the paper states without a table: the tests' sizes, five frequencies at small $n$ (stable, $\alpha = 1.5$), the
      three Lévy families, and a regressor that depends on the noise. Coverage is that of 95% intervals.
    source: [small_samples, families, endogenous]
    where:
      parameter: [alpha, beta, scale, loc, delta, mu, b, C, G, M, "Y", x1, w1_pvalue, w2_pvalue]
      statistic: [bias, median_error, coverage, size]
    rows: [source, noise.law, n, estimator, parameter]
    columns: statistic

printed:
  table1: &reading
    source: laws
    match: {alpha: noise.alpha, beta: noise.beta, gamma: noise.scale, delta: noise.loc, n: n}
    parameters: {gamma: scale, delta: loc}
  table2: *reading
  table3: &regression
    <<: *reading
    source: regression
    estimators: {mel: mel_constant}
    parameters: {alpha: noise.alpha, gamma: noise.scale, theta1: x1}
  least_squares: *regression

deviations:
  - title: Table 2's efficiencies are too high
    text: >-
      Many exceed what these five frequencies allow in the limit, which Table 2 shows from the exact Fisher information.
      The paper took its bounds from published tables. A number counts as explained only where the exact limit agrees
      with our simulation, and the printed number lies further from it than our error allows.
    explains:
      - table: table2
        rows: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44]
        check: {of: {source: limits, estimator: mel_limit}, is: confirms}
  - title: The estimate of alpha may pass 2
    text: Table 1 prints a maximum above 2, so these studies allow that. The library's default does not.
  - title: The frequencies
    text: >-
      The first is 0.6 from $\alpha = 1.8$ up, and 0.1 below. The paper standardises the data by McCulloch's estimates; we
      divide the frequencies by that scale instead, which is the same for a stable law and right for every family.
  - title: Table 3 names no instrument
    text: >-
      Its numbers fit the constant instrument, with $\beta = \delta = 0$ held fixed. The instrument $x$ gives a more
      precise slope.
  - title: The limit of the second test
    text: >-
      The paper's normal limit for $W_2$ needs many frequencies. For a fixed few we use the chi-squared law, with as many
      degrees of freedom as there are more restrictions than parameters.
