# This file is the target `kunitomo2005` and a chapter of the report. Copy from it for a study of a law.
# config/README.md explains every key, and docs/claims.md has an example of verdicts, claims and evidence.
title: "Kunitomo and Owada: empirical likelihood"
citation: >-
  Kunitomo, N. and Owada, T. (2005). Empirical likelihood estimation of Lévy processes. CARF Working Paper
  CARF-F-002, University of Tokyo.
provenance: The printed numbers are model-transcribed from a scan of the paper.
position: 5 # of the chapter in the report

# The chapter's opening paragraphs. Formulas stand between dollar signs.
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

# What readers see in place of a key or a name. config.yaml has the common ones.
labels:
  delta: $\delta$
  mu: $\mu$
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
  sd_ratio: MEL, ratio of SDs
  nig: NIG
  cgmy: CGMY
  variance_gamma: Variance gamma
  w1_pvalue: $W_1$
  w2_pvalue: $W_2$
  size: Rejected at 5%
  laws: Stable laws
  regression: Regression
  small_samples: Five frequencies
  families: Lévy family
  endogenous: Endogenous
  least_squares: Least squares

# Methods with options, under the names that the studies use. A plain method, such as `mle`, needs no entry.
estimators:
  mel:
    options:
      frequencies: &five [0.1, 1.1, 2.1, 3.1, 4.1] # YAML's name for this list; `*five` repeats it
      alpha_max: 2.5 # Table 1 prints a maximum above 2
    cases: # other options in some cells
      - {where: {noise.alpha: [1.8, 1.95]}, options: {frequencies: [0.6, 1.1, 2.1, 3.1, 4.1]}}
  mel_constant: {method: mel, options: {frequencies: *five, instruments: constant, fixed: {noise.beta: 0}}}
  mel_x: {method: mel, options: {frequencies: *five, instruments: regressors, fixed: {noise.beta: 0}}}
  mel_tests: {method: mel, inference: true, options: {frequencies: *five}} # also records W1 and the intervals
  mel_family:
    method: mel
    cases:
      - {where: {noise.law: nig}, options: {family: nig}}
      - {where: {noise.law: variance_gamma}, options: {family: variance_gamma}}
      - {where: {noise.law: cgmy}, options: {family: cgmy}}
  mel_iv: {method: mel}

# Simulations. A `design` is crossed with a `grid`, or with each of a list of grids, to give the cells.
studies:
  laws: # Tables 1 and 2
    model: law
    design: {noise: {law: stable}, n: 1000}
    grid:
      - {noise.beta: [0], noise.alpha: [1.95, 1.8, 1.65, 1.5, 1.3, 1.25, 1.0, 0.8]}
      - {noise.beta: [0.5], noise.alpha: [1.5, 1.1, 1.0, 0.6, 0.5]}
    replications: 500
    chunk: 3250 # samples in a job; it changes no result
    cramer_rao: true # adds the statistics `asymptotic_sd` and `efficiency`
    estimators: [mel, mle]
  regression: # Table 3
    model: regression
    design: {truth: {x1: 1}, regressors: {law: lognormal, count: 1}, noise: {law: stable}, n: 3000}
    grid: {noise.alpha: [0.6, 1.5]}
    replications: 500
    options: {intercept: false} # for all of the study's estimators
    estimators: [mel_constant, ls]
  instrument: # the same with the other instrument that the paper may have meant
    model: regression
    design: {truth: {x1: 1}, regressors: {law: lognormal, count: 1}, noise: {law: stable, alpha: 1.5}, n: 3000}
    replications: 200
    options: {intercept: false}
    estimators: [mel_x]
  # The last three test what the paper states without a table.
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

# Exact quantities, with no simulation.
computations:
  limits: # the asymptotic efficiency of the five frequencies
    kind: mel_efficiency
    design: {noise: {law: stable}, n: 1000, frequencies: {t1: 0.1, t2: 1.1, t3: 2.1, t4: 3.1, t5: 4.1}}
    grid:
      - {noise.beta: [0], noise.alpha: [1.65, 1.5, 1.3, 1.25, 1.0, 0.8]}
      - {noise.beta: [0.5], noise.alpha: [1.5, 1.1, 1.0, 0.6, 0.5]}
  many_frequencies: # and of thirty
    kind: mel_efficiency
    design:
      noise: {law: stable}
      n: 1000
      frequencies:
        {t1: 0.002, t2: 0.005, t3: 0.015, t4: 0.04, t5: 0.08, t6: 0.14, t7: 0.22, t8: 0.35, t9: 0.7, t10: 1.05,
         t11: 1.4, t12: 1.75, t13: 2.1, t14: 2.45, t15: 2.8, t16: 3.15, t17: 3.5, t18: 3.85, t19: 4.2, t20: 4.55,
         t21: 4.9, t22: 5.25, t23: 5.6, t24: 5.95, t25: 6.3, t26: 6.65, t27: 7, t28: 7.35, t29: 7.7, t30: 8.05}
    grid: {noise.alpha: [1.65, 1.5, 1.25, 1.0], noise.beta: [0, 0.5]}

# Further values, from a function that reads the sources under `uses`. It is named as its entry is.
evidence:
  sd_ratios: {file: papers/kunitomo2005.py, uses: [laws], options: {cut: 50}}

# Tables and figures. `where` selects values from the `source`; `rows` and `columns` lay them out.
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
      Efficiency: the Cramér-Rao bound over the variance. Beside MEL stand its exact asymptotic efficiency, the ratio
      of SDs that the paper seems to print, and the MLE on the same samples.
    source: [laws, limits, sd_ratios]
    where:
      noise.alpha: [1.65, 1.5, 1.3, 1.25, 1.1, 1.0, 0.8, 0.6, 0.5]
      estimator: [mel, mel_limit, sd_ratio, mle]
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
    where: {noise.alpha: 1.5, parameter: x1, statistic: [mean, rmse, max, min, median_error]}
    rows: estimator
    columns: statistic
    digits: 4
  many_frequencies:
    kind: table
    title: The efficiency of thirty frequencies
    caption: The exact asymptotic efficiency of MEL, with frequencies from 0.002 to 8. The approach to 1 is slow.
    source: many_frequencies
    where: {statistic: efficiency}
    rows: [noise.beta, noise.alpha]
    columns: parameter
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

# What theory says of the estimates' tails, which makes the tests sharper. Least squares has the noise's.
tails:
  - {where: {estimator: [mel, mel_constant]}, index: normal} # Theorem 2.1

# Each file of printed/kunitomo2005/, and the source that has our value for each of its rows.
printed:
  table1:
    source: laws
    match: &columns # the file's columns, and the cell's keys that they give
      {alpha: noise.alpha, beta: noise.beta, gamma: noise.scale, delta: noise.loc, n: n}
  table2:
    source: laws
    match: *columns
    parameters: {gamma: scale, delta: loc} # the paper's names, and ours
  table3:
    source: regression
    match: *columns
    estimators: {mel: mel_constant}
    parameters: {alpha: noise.alpha, gamma: noise.scale, theta1: x1}
  least_squares:
    source: regression
    match: *columns
    parameters: {theta1: x1}

# The paper's conclusions, each with the `place` where it makes it. Each value that `where` selects must lie
# `above` and `below` the limits.
claims:
  normal:
    text: The MEL estimates of a stable law are nearly normal in large samples.
    place: Theorem 2.1
    quantity: The correlation in a normal Q-Q plot, in Table 2's settings but for $\alpha = 1$, which the theorem leaves out
    source: laws
    where:
      estimator: mel
      noise.alpha: [1.65, 1.5, 1.3, 1.25, 1.1, 0.8, 0.6, 0.5]
      parameter: [alpha, beta, scale, loc]
      statistic: qq_correlation
    above: 0.98
  efficient:
    text: As its frequencies grow many and reach far, MEL becomes as efficient as maximum likelihood.
    place: Theorem 2.2
    quantity: >-
      The asymptotic efficiency of thirty frequencies, which is a floor for any fine grid that contains them, for $\alpha$
      from 1.25 to 1.65
    source: many_frequencies
    where: {noise.alpha: [1.65, 1.5, 1.25], statistic: efficiency} # the theorem leaves out alpha = 1
    above: 0.95
    evidence: [many_frequencies]
  test_sizes:
    text: In large samples, the tests of the parameters and of the family have their nominal size.
    place: Theorem 2.3
    quantity: The size of a 5% test at $n = 1000$, with five frequencies and the chi-squared law
    source: small_samples
    where: {n: 1000, parameter: [w1_pvalue, w2_pvalue], statistic: size}
    above: 0.025 # half the nominal level, and one and a half times it
    below: 0.075
    evidence: [theory]
  other_families:
    text: The method and its normal limit carry over to other Lévy laws.
    place: Theorem 3.1
    quantity: The mean coverage of 95% intervals in three families
    source: families
    where: {statistic: coverage}
    average: true
    above: 0.9
    evidence: [theory]
  beats_least_squares:
    text: In the simulated regression with $\alpha = 1.5$, least squares seems to have over twice the RMSE of MEL.
    place: Section 4, beside Table 3
    quantity: The ratio of their RMSEs, though least squares has no finite variance
    source: regression
    where: {noise.alpha: 1.5, estimator: ls, parameter: x1, statistic: rmse}
    relative_to: {estimator: mel_constant}
    above: 2
    evidence: [least_squares]
  heavy_regression:
    text: Below $\alpha = 1$, least squares often fails where MEL works.
    place: Section 4, beside Table 3
    quantity: The median error of least squares over that of MEL, at Table 3's $\alpha = 0.6$
    source: regression
    where: {noise.alpha: 0.6, estimator: ls, parameter: x1, statistic: median_error}
    relative_to: {estimator: mel_constant}
    above: 10

# Numbers for the prose below, which asks for one as {{name}}.
numbers:
  cells: {table: table2, test: cells}
  typical_lead:
    source: regression
    where: {noise.alpha: 1.5, estimator: ls, parameter: x1, statistic: median_error}
    relative_to: {estimator: mel_constant}
  as_defined: {table: table2, test: statistic}
  as_sds: {table: table2, test: statistic, reading: with the stated causes}

# Where the paper is unclear or wrong, and what we chose. The page of findings lists each `error` in print, and
# each `finding` of our own, which goes beyond what the paper claims.
deviations:
  - title: Table 2 prints ratios of SDs, where it defines ratios of variances
    error: true
    searched: true # we found the cause by trying several
    text: >-
      Many of its efficiencies exceed what these five frequencies allow in the limit, and even those that pass lie
      high: over its {{cells}} cells the sum of $z^2$ is {{as_defined}}. Read as the bound's SD over the estimates' SD,
      the sum is {{as_sds}}. That bound has the Fisher integral cut at $|x| = 50$, as in Andrews et al., who use the
      same published table. The cut matters most at small $\alpha$.
    explains:
      - table: table2 # all of its rows; `for` would choose some by their columns
        reproduced_by: {source: sd_ratios, estimator: sd_ratio} # this must give the printed number
        checked_by: {source: limits, estimator: mel_limit} # and this must confirm ours
  - title: At index 1.5, the typical error of least squares is less than twice MEL's
    finding: true
    text: >-
      The ratio of their median errors is {{typical_lead}}. That of their RMSEs, which the paper compares, is driven up by
      rare, large errors, and has no limit as a study grows.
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
