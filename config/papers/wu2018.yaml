# This file is the target `wu2018` and a chapter of the report. Copy from it for autoregressions.
# config/README.md explains every key, and docs/claims.md has an example of verdicts, claims and evidence.
title: "Wu and Cui: tail-trimmed autoregression"
citation: >-
  Wu, R. and Cui, Y. (2018). Least tail-trimmed absolute deviation estimation for autoregressions with
  infinite/finite variance. Electronic Journal of Statistics 12, 941-959. doi:10.1214/18-EJS1390
provenance: The printed numbers are model-transcribed from a scan of the paper.
position: 2 # of the chapter in the report

# The chapter's opening paragraphs. Formulas stand between dollar signs.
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

# What readers see in place of a key or a name. config.yaml has the common ones.
labels:
  const: $\phi_0$
  resid.alpha: $\alpha$
  resid.beta: $\beta$
  resid.scale: $\gamma$
  resid.loc: $\delta$
  gaussian_aic: AIC
  hangseng: Hang Seng
  median_shift: Median shifts
  heavy: Table 1's study
  coefficients: The study of Tables 2 and 3
  wald: The Wald test
  threshold: SLAD's threshold
  returns: Log-returns
  ar4: AR(4)
  ar3: AR(3)
  ar3_subset: Lag 3 only
  lad_simplex: LAD by Nelder-Mead
  slad_simplex: SLAD by Nelder-Mead
  ltts_simplex: LTTS by Nelder-Mead
  lttad_simplex: LTTAD by Nelder-Mead
  lttadr_simplex: LTTADR by Nelder-Mead
  slad_96th: SLAD, 96th value
  rounded: Nelder-Mead, rounded returns
  second_solver: Linear program
  scale: $\gamma$
  loc: $\delta$
  data: Log-return
  level: Level
  lag: Lag
  pacf_bound_stable_constant: Constant of the limit bound
  pacf_bound_stable: Bound from the stable limit
  pacf_bound_gaussian: Bound for normal noise
  pacf_bound_simulated: Bound by simulation

# Methods with options, under the names that the studies use. A plain method, such as `lttad`, needs no entry.
estimators:
  # The five criteria by a general-purpose search, with the defaults of R's `optim`.
  lad_simplex: {method: simplex, options: {criterion: lad}}
  slad_simplex: {method: simplex, options: {criterion: slad}}
  ltts_simplex: {method: simplex, options: {criterion: ltts}}
  lttad_simplex: {method: simplex, options: {criterion: lttad}}
  lttadr_simplex: {method: simplex, options: {criterion: lttadr}}
  slad_96th: {file: papers/wu2018.py, function: slad_by_order_statistic} # our own function

# Simulations. A `design` is crossed with a `grid`, or with each of a list of grids, to give the cells.
studies:
  heavy: # Table 1
    model: autoregression
    design:
      truth: {const: 0.2, phi1: 0.8, phi2: -0.3}
      noise: {law: pareto, alpha: 0.75}
    grid: {n: [100, 400, 800]}
    replications: 5000
    estimators: [lad, slad, ltts, lttad, lttadr, lad_simplex, slad_simplex, ltts_simplex, lttad_simplex, lttadr_simplex]
  coefficients: # Tables 2 and 3
    model: autoregression
    design:
      truth: {const: 0.2, phi1: 0.8, phi2: -0.3}
    grid:
      - noise: [{law: stable, centre: median}] # shifted so that its median is zero
        noise.alpha: [0.75, 1.5]
        noise.beta: [0, 0.5]
        n: [100, 400, 800]
      - {noise: [{law: pareto, alpha: 2.5}], n: [100, 400, 800]}
    replications: 5000
    chunk: 37500 # samples in a job; it changes no result
    estimators: &five [lad, slad, ltts, lttad, lttadr] # YAML's name for this list; `*five` repeats it
  wald: # Figure 2
    model: autoregression
    design:
      truth: {const: 0.2, phi1: 0.8}
      noise: {law: pareto, alpha: 1.5}
    grid: {truth.phi2: [-0.1, -0.05, 0, 0.05, 0.1], n: [100, 400, 800]}
    replications: 5000
    chunk: 37500
    estimators: [lttad, ltts]
  threshold: # the first block of Table 2, with another threshold for SLAD's weights
    model: autoregression
    design:
      truth: {const: 0.2, phi1: 0.8, phi2: -0.3}
      noise: {law: stable, centre: median, alpha: 1.5}
      n: 100
    replications: 5000
    estimators: [slad, slad_simplex, slad_96th]

# Exact quantities, with no simulation.
computations:
  medians:
    kind: location
    design: {noise: {law: stable, beta: 0.5, centre: median}}
    grid: {noise.alpha: [0.75, 1.5]}

# Fits to a data file. One with a `url` is downloaded, and checked against its `sha256`.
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
    fits: # `limit_alpha` adds the correlograms' bounds from the stable limit at that index
      returns: {model: law, estimators: [mle], simulations: 10000, limit_alpha: 1.4}
      ar4: {model: autoregression, options: {order: 4, intercept: false}, estimators: [lttad, ltts]}
      ar3: {model: autoregression, options: {order: 3, intercept: false}, estimators: [lttad, ltts], limit_alpha: 1.4}
      ar3_subset:
        model: autoregression
        options: {order: 3, lags: [3], intercept: false}
        estimators: [lttad, ltts]
        limit_alpha: 1.4

# Further values, each from the function of its name, which reads the sources under `uses`. A preset
# may lower their `simulations`.
evidence:
  limit_sds: {file: papers/wu2018.py, uses: [heavy]}
  missed_minima: {file: papers/wu2018.py, uses: [heavy]}
  sizes: {file: papers/wu2018.py, uses: [wald]}
  rounding: {file: papers/wu2018.py, uses: [hangseng], options: {decimals: 5}}
  residual_correlations: {file: papers/wu2018.py, uses: [hangseng], options: {lags: 26}}
  pacf_constant: {file: papers/wu2018.py, options: {alpha: 1.4}, simulations: 1000000}

# Tables and figures. `where` selects values from the `source`; `rows` and `columns` lay them out.
exhibits:
  table1:
    kind: table
    caption: Bias and SD in the model $X_t = 0.2 + 0.8 X_{t-1} - 0.3 X_{t-2} + Z_t$, with two-sided Pareto noise of index 0.75.
    source: heavy
    where:
      estimator: *five
      parameter: [const, phi1, phi2]
      statistic: [bias, sd]
    rows: [n, parameter, statistic]
    columns: estimator
    multiply: {bias: 100}
    parentheses: [sd]
  table2:
    kind: table
    caption: As Table 1, with stable noise of index 1.5 and median zero, symmetric and skewed.
    source: coefficients
    where:
      noise.law: stable
      noise.alpha: 1.5
      estimator: *five
      parameter: [const, phi1, phi2]
      statistic: [bias, sd]
    rows: [noise.beta, n, parameter, statistic]
    columns: estimator
    multiply: {bias: 100}
    parentheses: [sd]
  table3:
    kind: table
    caption: As Table 1, with Pareto noise of index 2.5, whose variance is finite.
    source: coefficients
    where:
      noise.law: pareto
      estimator: *five
      parameter: [const, phi1, phi2]
      statistic: [bias, sd]
    rows: [n, parameter, statistic]
    columns: estimator
    multiply: {bias: 100}
    parentheses: [sd]
  table1_stable:
    kind: table
    title: Table 1 for stable noise
    caption: As Table 2, at index 0.75. The paper says that this case behaves like Table 1, but does not print it.
    source: coefficients
    where:
      noise.law: stable
      noise.alpha: 0.75
      estimator: *five
      parameter: [const, phi1, phi2]
      statistic: [bias, sd]
    rows: [noise.beta, n, parameter, statistic]
    columns: estimator
    multiply: {bias: 100}
    parentheses: [sd]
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
    where: {noise.law: stable, noise.alpha: 1.5, noise.beta: 0, n: 400, estimator: [lttad, ltts], parameter: [const, phi1, phi2]}
    rows: estimator
    columns: parameter
  figure2:
    kind: curves
    caption: >-
      Size and power of the Wald test of $\phi_2 = 0$, with $\phi_1 = 0.8$ and Pareto noise of index 1.5, on a logarithmic
      axis. The dotted line is the nominal level.
    source: wald
    where: {parameter: phi2, statistic: [rejection_0.01, rejection_0.05, rejection_0.1]}
    x: truth.phi2
    lines: estimator
    rows: n
    columns: statistic
    quantity: Share rejected
    log: true
    limits: [0.005, 1.2]
    reference: {rejection_0.01: 0.01, rejection_0.05: 0.05, rejection_0.1: 0.1}
  size:
    kind: curves
    title: The size of the Wald test
    caption: Figure 2 at $\phi_2 = 0$, on a linear axis. The dotted line is the nominal level.
    source: wald
    where: {truth.phi2: 0, parameter: phi2, statistic: [rejection_0.01, rejection_0.05, rejection_0.1]}
    x: n
    lines: estimator
    columns: statistic
    quantity: Share rejected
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
    where:
      estimator: [lad_simplex, slad_simplex, ltts_simplex, lttad_simplex, lttadr_simplex]
      parameter: [const, phi1, phi2]
      statistic: [bias, sd]
    rows: [n, parameter, statistic]
    columns: estimator
    multiply: {bias: 100}
    parentheses: [sd]
  threshold:
    kind: table
    title: SLAD with two thresholds
    caption: The SDs at $n = 100$ with symmetric stable noise of index 1.5, on other samples than Table 2's.
    source: threshold
    where: {estimator: [slad, slad_96th], parameter: [const, phi1, phi2], statistic: sd}
    rows: estimator
    columns: parameter
    digits: 4
  ar4_objective:
    kind: table
    title: The AR(4) fit by two solvers
    caption: The objective is equation 2.2 on the exact returns. The linear program confirms our own fit.
    source: rounding
    where: {fit: ar4, parameter: [phi1, phi2, phi3, phi4, objective]}
    rows: estimator
    columns: parameter
    digits: {default: 4, objective: 6}
  residual_correlations:
    kind: table
    title: The residuals' autocorrelations
    caption: The first six lags, for the four fits of Figures 4 and 5. The paper's bound is {{bound}}.
    source: residual_correlations
    where: {statistic: autocorrelation, lag: [1, 2, 3, 4, 5, 6]}
    rows: [fit, estimator]
    columns: lag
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

# What theory says of the estimates' tails, which makes the tests sharper. The first entry that fits applies;
# without one, the tails are estimated.
tails:
  # LTTS drops the 1, 3 or 6 largest residuals. The next one then has 2, 4 or 7 times the noise's index.
  - {where: {estimator: ltts, parameter: const, n: 100}, times_alpha: 2}
  - {where: {estimator: ltts, parameter: const, n: 400}, times_alpha: 4}
  - {where: {estimator: ltts, parameter: const, n: 800}, times_alpha: 7}
  # The other intercepts are medians, and SLAD bounds the weight of every row.
  - {where: {estimator: [lad, lttad, lttadr], parameter: const}, index: light}
  - {where: {estimator: [slad, slad_96th]}, index: light}

# Each file of printed/wu2018/, and the source that has our value for each of its rows.
printed:
  table1:
    source: heavy
    # The file's columns and the cell's keys that they give; then the paper's names and ours.
    match: {noise: noise.law, alpha: noise.alpha, sigma: noise.scale, phi0: truth.const, phi1: truth.phi1, phi2: truth.phi2, n: n}
    parameters: {phi0: const}
  table2:
    source: coefficients
    match: {noise: noise.law, alpha: noise.alpha, beta: noise.beta, gamma: noise.scale, phi0: truth.const, phi1: truth.phi1, phi2: truth.phi2, n: n}
    parameters: {phi0: const}
  table3:
    source: coefficients
    match: {noise: noise.law, alpha: noise.alpha, sigma: noise.scale, phi0: truth.const, phi1: truth.phi1, phi2: truth.phi2, n: n}
    parameters: {phi0: const}
  median_shift:
    source: medians
    match: {alpha: noise.alpha, beta: noise.beta, gamma: noise.scale}
    parameters: {delta: loc}
  hangseng: # the first reading whose `for` fits a row applies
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

# The paper's conclusions, each with the `place` where it makes it. Each value that `where` selects must lie
# `above` and `below` the limits.
claims:
  normal:
    text: LTTAD is nearly normal in large samples, even when the variance is infinite.
    place: Theorem 2.1, Figure 1
    quantity: The correlation in a normal Q-Q plot, at index 1.5 and $n = 400$
    source: coefficients
    where: {estimator: lttad, noise.alpha: 1.5, n: 400, parameter: [const, phi1, phi2], statistic: qq_correlation}
    above: 0.98
    evidence: [figure1]
  fast_rate:
    text: When the variance is infinite, its slopes converge faster than $n^{1/2}$.
    place: Theorem 3.1
    quantity: The rate $r$ at which the median error falls as $n^{-r}$
    source: [heavy, coefficients]
    where: {estimator: lttad, noise.alpha: [0.75, 1.5], parameter: [phi1, phi2], statistic: median_error}
    rate_in: n
    above: 0.5
  beats_ltts:
    text: It is more precise than least tail-trimmed squares.
    place: Section 4.1, Tables 1 to 3
    quantity: The ratio of their median errors, as some of the SDs have no usable error
    source: [heavy, coefficients]
    where: {estimator: lttad, parameter: [const, phi1, phi2], statistic: median_error}
    relative_to: {estimator: ltts}
    below: 1
    evidence: [table1, table2, table3]
  size:
    text: The Wald tests from LTTAD and from least tail-trimmed squares have sizes close to the nominal ones.
    place: Section 4.1, Figure 2
    quantity: The size over the nominal level, in a range that is ours, as the paper gives none
    source: sizes
    where: {estimator: [lttad, ltts]}
    above: 0.5
    below: 1.5
    evidence: [size]
  power:
    text: Of the two tests, LTTAD's has more power.
    place: Section 4.1, Figure 2
    quantity: The ratio of their powers, at all three levels
    source: wald
    where:
      estimator: lttad
      truth.phi2: [-0.1, -0.05, 0.05, 0.1]
      parameter: phi2
      statistic: [rejection_0.01, rejection_0.05, rejection_0.1]
    relative_to: {estimator: ltts}
    above: 1
    evidence: [figure2]
  adequate:
    text: The four AR(3) fits to the Hang Seng returns are adequate, to judge by their residuals' correlograms.
    place: Section 4.2, Figures 4 and 5
    quantity: >-
      The count of lags outside the paper's 95% band, among the first 26, divided by the 4 that chance seldom reaches
    source: residual_correlations
    where: {statistic: count_ratio}
    below: 1
    evidence: [figure4, figure5, residual_correlations]

# Numbers for the prose, which asks for one as {{name}}.
numbers:
  sds_off: {table: table1, for: {statistic: sd}, verdict: differs}
  our_sd: {source: heavy, where: {estimator: lttad, n: 800, parameter: const, statistic: sd}, digits: 3}
  limit_sd: {source: limit_sds, where: {n: 800}, digits: 3}
  missed_least: {source: missed_minima, where: {statistic: missed_minimum}, take: min, multiply: 100, digits: 1}
  missed_most: {source: missed_minima, where: {statistic: missed_minimum}, take: max, multiply: 100, digits: 1}
  size_least: {source: sizes, where: {estimator: lttad, level: 0.01}, take: min, digits: 1}
  size_most: {source: sizes, where: {estimator: lttad, level: 0.01}, take: max, digits: 1}
  size_five_least: {source: sizes, where: {level: 0.05}, take: min, multiply: 5, digits: 1}
  size_five_most: {source: sizes, where: {level: 0.05}, take: max, multiply: 5, digits: 1}
  outside_most: {source: residual_correlations, where: {statistic: lags_outside}, take: max, digits: 0}
  lag4_least: {source: residual_correlations, where: {lag: 4, statistic: autocorrelation}, take: min}
  lag4_most: {source: residual_correlations, where: {lag: 4, statistic: autocorrelation}, take: max}
  bound: {source: hangseng, where: {fit: returns, parameter: pacf_bound_stable}, digits: 3}
  constant: {source: hangseng, where: {fit: returns, parameter: pacf_bound_stable_constant}, digits: 3}
  simulated_constant: {source: pacf_constant, where: {estimator: simulated}, digits: 3}

# Where the paper is unclear or wrong, and what we chose. The page of findings lists each `error` in print, and
# each `finding` of our own, which goes beyond what the paper claims.
deviations:
  - title: Many of Table 1's SDs are not those of the estimators, probably through the solver
    error: true
    text: >-
      At index 0.75, {{sds_off}} printed SDs lie outside our bands, some by orders of magnitude. Our LAD, SLAD and LTTAD
      fits are exact minima. At $n = 800$ the SD of our LTTAD intercept is {{our_sd}}, and its limit is {{limit_sd}}. The
      paper itself suspects the minimisation, and does not name its solver. With the defaults of R's `optim`, started from
      least squares, the search stops short in the few samples with the largest shocks, and those few make the SD. That
      gives SDs like the printed ones. But they are so erratic that almost any large number would fit, so none counts as
      explained. A single extreme sample can give even an exact fit such an SD for a slope, so the case rests mainly on
      the intercepts. The printed biases are within their own Monte Carlo errors, which these SDs make wide.
    evidence: [solver]
    explains: # for each estimator, the same criterion by Nelder-Mead must give the print, and the limit confirm ours
      - table: table1
        for: {estimator: lad, statistic: sd}
        reproduced_by: {estimator: lad_simplex}
        checked_by: {source: limit_sds, estimator: limit}
      - table: table1
        for: {estimator: slad, statistic: sd}
        reproduced_by: {estimator: slad_simplex}
        checked_by: {source: limit_sds, estimator: limit}
      - table: table1
        for: {estimator: lttad, statistic: sd}
        reproduced_by: {estimator: lttad_simplex}
        checked_by: {source: limit_sds, estimator: limit}
      - table: table1
        for: {estimator: lttadr, statistic: sd}
        reproduced_by: {estimator: lttadr_simplex}
        checked_by: {source: limit_sds, estimator: limit}
  - title: The printed AR(4) fit is where Nelder-Mead stops on rounded returns, not the minimum
    error: true
    searched: true # we found the cause by trying several
    text: >-
      Returns rounded to five decimals have the printed mean. On those returns, Nelder-Mead from least squares stops at
      the printed coefficients. The exact fit has a lower objective, though only slightly, and no conclusion changes.
    evidence: [ar4_objective]
    explains:
      - table: hangseng
        for: {model: ar4, estimator: lttad, statistic: estimate} # rows are chosen by the file's columns
        reproduced_by: {source: rounding, estimator: rounded} # this must give the printed number
        checked_by: {source: rounding, estimator: second_solver} # and this must confirm ours
  - title: The returns were rounded to five decimals
    searched: true
    text: That gives the printed mean. Our own mean is confirmed by the first and the last price.
    explains:
      - table: hangseng
        for: {parameter: log_return, statistic: mean}
        reproduced_by: {source: rounding, estimator: rounded}
        checked_by: {source: rounding, estimator: second_solver}
  - title: SLAD's threshold may be the 96th of 100 values
    searched: true
    text: >-
      SLAD has Ling's cubic weights beyond the 95% quantile of $|X_t|$, which we interpolate. At $n = 100$ the printed SDs
      of the slopes lie at the low edge of our bands. They fit better if the threshold is the next order statistic.
    evidence: [threshold]
    explains:
      - table: table2
        for: {estimator: slad, n: 100, beta: 0, statistic: sd}
        reproduced_by: {source: threshold, estimator: slad_96th}
        checked_by: {source: threshold, estimator: slad_simplex}
  - title: The Wald tests reject too often mainly at the 1% level
    finding: true
    text: >-
      There LTTAD's test rejects {{size_least}}% to {{size_most}}% of the time, which is a small gap beside the powers
      in the same figure. At the 5% level the two tests reject {{size_five_least}}% to {{size_five_most}}%. LTTAD's size also depends on
      the bandwidth for $f(0)$, and ours may differ in detail from the paper's.
    evidence: [size]
  - title: In all four AR(3) fits, the residuals' autocorrelation at lag 4 passes the paper's bound
    finding: true
    text: >-
      It runs from {{lag4_least}} to {{lag4_most}}, against a bound of {{bound}}. That alone does not make a fit inadequate:
      the bound is for one lag at a time, and no fit has more than {{outside_most}} of 26 lags outside it. The paper itself
      notes lag 4 in the PACF, and finds its coefficient insignificant. We take 26 lags, as R's correlogram does at this $n$.
    evidence: [residual_correlations]
  - title: The PACF's constant may come from a simulated table
    text: >-
      The paper's bound is $c \, (\log n / n)^{1/1.4}$, with a constant $c$ from a published table. It is the 95% point of
      the ratio of two stable variables in Davis and Resnick's limit. We get {{constant}} by quadrature and
      {{simulated_constant}} by simulation. The printed value is within the error of a table made from 100,000 draws; we
      assume that size, and have not seen the table. At this $n$ the limit is far off anyway: bounds simulated under the
      fitted law are much narrower. Figure 3(d) draws both.
    evidence: [pacf_bounds]
    explains:
      - table: hangseng
        for: {parameter: pacf_bound_stable_constant}
        reproduced_by: {source: pacf_constant, estimator: simulated}
        checked_by: {source: pacf_constant, estimator: simulated}
        replications: 100000 # the printed number is then itself a simulated one
  - title: What the paper leaves open
    text: >-
      LTTS and LTTADR are not convex, and the paper names no search. We trim, refit and repeat from the LTTAD fit. In Table
      1's design Nelder-Mead finds a lower LTTS criterion in {{missed_least}}% to {{missed_most}}% of the samples. The paper
      lists its trimming numbers, and names a Gaussian kernel with the normal-scale bandwidth for $f(0)$; we use those
      numbers, and Silverman's form of that bandwidth. The model with lag 3 only is trimmed on all three lags. Figure 1 does
      not say which stable law it uses, and Figures 4 and 5 do not list their panels.
