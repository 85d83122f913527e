# This file is the target `andrews2009` and a chapter of the report. Copy from it to fit a data file.
# config/README.md explains studies and exhibits; docs/claims.md explains printed numbers, claims and evidence.
title: "Andrews, Calder and Davis: causal and noncausal autoregression"
citation: >-
  Andrews, B., Calder, M. and Davis, R. A. (2009). Maximum likelihood estimation for alpha-stable autoregressive
  processes. Annals of Statistics 37(4), 1946-1982.
provenance: The printed numbers are model-transcribed from a scan of the paper.
position: 4 # of the chapter in the report

# The chapter's opening paragraphs. Formulas stand between dollar signs.
method:
  - >-
    The model is $\phi(B) X_t = Z_t$, with independent stable noise. The polynomial $\phi$ of degree $p$ may have $s$
    roots inside the unit circle, and the series then depends on future noise. Autocorrelations cannot reveal $s$, but
    with noise that is not normal the likelihood can.
  - >-
    Write $\phi$ as a causal factor with coefficients $\theta_1, \dots, \theta_{p-s}$ times a noncausal one with the
    remaining $\theta_j$. For the stable density $f$ with parameters $\tau = (\alpha, \beta, \sigma, \mu)$, the
    estimator maximises
    $$\sum_{t=p+1}^{n} \left(\log f(Z_t; \tau) + 1(s > 0) \log|\theta_p|\right)$$
    over $\theta$, $\tau$ and $s$. The estimate of $\tau$ is asymptotically normal, with the Fisher information of an
    independent sample. That of $\phi$ converges at the faster rate $n^{1/\alpha}$ to a limit that is not normal, so its
    intervals come from a bootstrap with resamples of a smaller size $m$.

# What readers see in place of a key or a name. config.yaml has the common ones.
labels:
  const: $\mu$
  noise.scale: $\sigma$
  theta1: $\theta_1$
  theta2: $\theta_2$
  share_exact: Share found
  mle_causal: Causal MLE
  walmart: Wal-Mart
  recovery: Table 1's study
  rates: Growing samples
  volume: Log volume
  ar2_mixed: Any $s$
  ar2_causal: $s = 0$
  llf_s0: $s = 0$
  llf_s1: $s = 1$
  llf_s2: $s = 2$
  llf_gain: Gain in log-likelihood
  normal_lower: Normal, lower
  normal_upper: Normal, upper
  ci_lower: Bootstrap, lower
  ci_upper: Bootstrap, upper
  aic_excess: AIC less its minimum
  whole: Whole integral
  cut_40: Cut at 40
  cut_50: Cut at 50
  cut_60: Cut at 60
  printed_point: Printed point
  mu_held: With $\mu$ held
  second_solver: Second solver
  maximum: Maximum
  absolute: Absolute values
  squared: Squares
  autocorrelation: Lag 1
  bound: Bound
  yule_walker: Yule-Walker
  burg: Burg
  exact_likelihood: Exact likelihood

# Methods with options, under the names that the fits use. A plain method, such as `mle`, needs no entry.
estimators:
  mle_causal: {method: mle, options: {noncausal: 0}}

# Simulations. A `design` is crossed with a `grid`, and each combination is a cell.
studies:
  recovery: # Table 1
    model: autoregression
    design: {noise: {law: stable}, n: 500}
    grid:
      noise.alpha: [0.8, 1.5]
      noise.beta: [0, 0.5]
      truth: [{phi1: 0.5}, {phi1: 2.0}, {phi1: -1.2, phi2: 1.6}] # causal, noncausal and mixed
    replications: 300
    chunk: 600 # samples in a job; it changes no result
    cramer_rao: true # adds the statistic `asymptotic_sd`
    options: {standard_errors: false} # they would need a bootstrap in each sample
    estimators: [mle]
  rates: # for the claims on rates; here 1 / alpha is 0.8
    model: autoregression
    design: {noise: {law: stable, alpha: 1.25}, truth: {phi1: 0.5}}
    grid: {n: [100, 1000]}
    replications: 400
    options: {standard_errors: false}
    estimators: [mle]

# Fits to a data file. One with a `url` is downloaded, and checked against its `sha256`.
applications:
  walmart:
    data:
      file: walmart.csv
      url: https://raw.githubusercontent.com/QuantSoftware/QuantSoftwareToolkit/0eb2c7a776c259a087fdcac1d3ff883eb0b5516c/QSTK/QSData/Yahoo/WMT.csv
      sha256: 450b439cd2ab28304b6cbecb447389d8dde68bc97009ace54d83bdb549cf08ca
      credit: The Wal-Mart volumes are a Yahoo Finance export, kept in the QuantSoftware Toolkit (BSD-3).
      column: Volume
      transform: log
      from: 2003-12-01
      to: 2004-12-31
    fits: # `simulations` are those behind the correlograms' bounds
      volume: {model: law, estimators: [mle]}
      ar2_mixed: {model: autoregression, options: {order: 2, m: 135, resamples: 100}, estimators: [mle], simulations: 100000}
      ar2_causal: {model: autoregression, options: {order: 2}, estimators: [mle_causal], simulations: 100000}

# Further values, each from the function of its name, which reads the sources under `uses`.
evidence:
  cut_information: {file: papers/andrews2009.py, options: {cuts: [40, 50, 60]}}
  ridge:
    file: papers/andrews2009.py
    uses: [walmart]
    options:
      cut: 50
      printed: # theta1, theta2, alpha, beta, sigma and mu; evidence may start from them, our fits never do
        ar2_mixed: [0.7380, -2.8146, 1.8335, 0.5650, 0.4559, 16.0030]
        ar2_causal: [0.4326, 0.2122, 1.7214, 0.5849, 0.1559, 5.6768]
  bootstrap: {file: papers/andrews2009.py, uses: [walmart, ridge], options: {m: 135, resamples: 400}}
  dependence: {file: papers/andrews2009.py, uses: [walmart, ridge], options: {simulations: 10000}}
  orders: {file: papers/andrews2009.py, uses: [walmart], options: {highest: 8}}

# Tables and figures. `where` selects values from the `source`; `rows` and `columns` lay them out.
exhibits:
  table1:
    kind: table
    caption: >-
      The MLE at $n = 500$, $\sigma = 1$ and $\mu = 0$, with $s$ searched for in each sample. The first three columns
      give the true $\phi_1$, $\phi_2$ and $\alpha$; the column groups give the true $\beta$.
    source: recovery
    where: {parameter: [phi1, phi2, noise.alpha, noise.beta, noise.scale, const], statistic: [asymptotic_sd, mean, sd]}
    rows: [truth.phi1, truth.phi2, noise.alpha, parameter]
    columns: [noise.beta, statistic]
  order_found:
    kind: table
    title: The order of noncausality
    caption: The share of Table 1's samples in which the true $s$ was found.
    source: recovery
    where: {parameter: noncausal_order, statistic: share_exact}
    rows: [truth.phi1, truth.phi2]
    columns: [noise.alpha, noise.beta]
  noise_qq:
    kind: qq
    title: The normality of the noise's estimates
    caption: Normal Q-Q plots for the mixed AR(2) of Table 1, with $\beta = 0.5$.
    source: recovery
    where: {truth.phi1: -1.2, noise.beta: 0.5, parameter: [noise.alpha, noise.beta, noise.scale, const]}
    rows: noise.alpha
    columns: parameter
  figure1:
    kind: densities
    caption: The normalised error of $\hat\phi_1$ in the causal AR(1) with $\phi_1 = 0.5$.
    source: recovery
    where: {truth.phi1: 0.5, parameter: phi1}
    rows: noise.alpha
    columns: noise.beta
    rate: 1/alpha # the error is multiplied by n to this power
    letters: true
  figure2:
    kind: diagnostics
    caption: The log of Wal-Mart's daily trading volume, December 2003 to December 2004.
    source: walmart
    quantity: Log volume
    panels: [{show: series, fit: volume, estimator: mle}]
  figure3:
    kind: diagnostics
    caption: Its ACF and PACF, with bounds for an independent stable series.
    source: walmart
    panels: [{show: acf, fit: volume, estimator: mle}, {show: pacf, fit: volume, estimator: mle}]
  figure4:
    kind: diagnostics
    caption: >-
      The mixed AR(2) fit: (a) its residuals less $\hat\mu$, which the paper's plot leaves in, the ACF of their
      (b) absolute values and (c) squares, with simulated bounds, and (d) their stable Q-Q plot.
    source: walmart
    quantity: Residual $Z_t$ less $\hat\mu$
    panels:
      - {show: series, fit: ar2_mixed, estimator: mle}
      - {show: absolute_acf, fit: ar2_mixed, estimator: mle}
      - {show: squared_acf, fit: ar2_mixed, estimator: mle}
      - {show: law_qq, fit: ar2_mixed, estimator: mle}
  figure5:
    kind: diagnostics
    caption: The same two correlograms for the causal fit, whose residuals are dependent at lag 1.
    source: walmart
    panels:
      - {show: absolute_acf, fit: ar2_causal, estimator: mle_causal}
      - {show: squared_acf, fit: ar2_causal, estimator: mle_causal}
  walmart_fits:
    kind: table
    title: The Wal-Mart fits
    caption: The AR(2) with $s$ free, and with $s = 0$.
    source: walmart
    where:
      fit: [ar2_mixed, ar2_causal]
      parameter: [noncausal_order, theta1, theta2, phi1, phi2, noise.alpha, noise.beta, noise.scale, const]
      statistic: estimate
    rows: parameter
    columns: fit
    digits: {default: 4, noncausal_order: 0}
  walmart_intervals:
    kind: table
    title: The Wal-Mart intervals
    caption: >-
      95% intervals for the mixed fit. The normal ones are the paper's, from the Fisher information, and take $\phi$ as
      known. The bootstrap ones are the library's, which carry the error of $\phi$ into $\sigma$ and $\mu$.
    source: walmart
    where:
      fit: ar2_mixed
      parameter: [phi1, phi2, noise.alpha, noise.beta, noise.scale, const]
      statistic: [normal_lower, normal_upper, ci_lower, ci_upper]
    rows: parameter
    columns: statistic
    digits: 4
  cut_information:
    kind: table
    title: The asymptotic SDs by the range of the integral
    caption: At $n = 500$, from a second program for the Fisher information.
    source: cut_information
    rows: [noise.alpha, noise.beta, estimator]
    columns: parameter
    digits: 4
  likelihoods:
    kind: table
    title: Along the ridge of the Wal-Mart likelihood
    caption: The printed point, the maximum with $\mu$ held at its printed value, and the free maximum by a second solver.
    source: ridge
    where: {parameter: [theta1, theta2, noise.alpha, noise.beta, noise.scale, const, llf_gain], statistic: estimate}
    rows: parameter
    columns: [fit, estimator]
    digits: 4
  likelihood_by_order:
    kind: table
    title: The highest log-likelihood at each $s$
    caption: For the Wal-Mart AR(2).
    source: walmart
    where: {fit: ar2_mixed, parameter: [llf_s0, llf_s1, llf_s2]}
    rows: estimator
    columns: parameter
  bootstrap:
    kind: table
    title: The bootstrap of Theorem 3.4
    caption: 95% intervals from resamples of size 135, with the noise's parameters held.
    source: bootstrap
    rows: estimator
    columns: [parameter, statistic]
  dependence:
    kind: table
    title: The residuals' dependence at lag 1
    caption: The autocorrelation, and the upper end of its 95% band under independence.
    source: dependence
    rows: [fit, estimator]
    columns: [parameter, statistic]
  aic:
    kind: curves
    title: AIC by order
    caption: The Gaussian AIC of the Wal-Mart series, from four ways of fitting an autoregression.
    source: orders
    where: {statistic: aic_excess}
    x: order
    lines: estimator
    zoom: [1, 3]

# What theory says of the estimates' tails, which makes the tests sharper. The first entry that fits applies.
tails:
  - {where: {parameter: [noise.alpha, noise.beta, noise.scale, const]}, index: normal} # Theorem 3.2
  - index: light # the error of phi is about the reciprocal of the largest shocks, which is seldom large

# Each file of printed/andrews2009/, and the source that has our value for each of its rows.
printed:
  table1:
    source: recovery
    # The file's columns and the cell's keys that they give; then the paper's names and ours.
    match: {alpha: noise.alpha, beta: noise.beta, sigma: noise.scale, phi1: truth.phi1, phi2: truth.phi2, n: n}
    parameters: {alpha: noise.alpha, beta: noise.beta, sigma: noise.scale, mu: const}
  walmart: # the first reading whose `for` fits a row applies
    - for: {parameter: [phi1, phi2], statistic: [ci_lower, ci_upper]}
      source: bootstrap
      match: {model: fit}
      replications: 100 # the paper's resamples
    - source: walmart
      match: {model: fit}
      parameters: {alpha: noise.alpha, beta: noise.beta, sigma: noise.scale, mu: const, s: noncausal_order}
      statistics: {ci_lower: normal_lower, ci_upper: normal_upper}

# The paper's conclusions. Each value that `where` selects must lie `above` and `below` the limits.
claims:
  fast_rate:
    text: The coefficients converge at rate $n^{1/\alpha}$, faster than $n^{1/2}$.
    quantity: The rate $r$ at which the median error falls as $n^{-r}$, where $1 / \alpha = 0.8$
    source: rates
    where: {parameter: phi1, statistic: median_error}
    rate_in: n
    above: 0.65 # a rate is a bound on the error, so a faster one does not contradict it
  root_n:
    text: The noise's parameters converge at rate $n^{1/2}$.
    quantity: The rate $r$ at which their median errors fall as $n^{-r}$
    source: rates
    where: {parameter: [noise.alpha, noise.beta, noise.scale, const], statistic: median_error}
    rate_in: n
    above: 0.35
  normal_noise:
    text: Their estimates are nearly normal at $n = 500$.
    quantity: The correlation in a normal Q-Q plot
    source: recovery
    where: {parameter: [noise.alpha, noise.beta, noise.scale, const], statistic: qq_correlation}
    above: 0.98
    evidence: [noise_qq]
  noncausal:
    text: A noncausal AR(2) fits Wal-Mart's trading volume better than a causal one.
    quantity: The highest log-likelihood with $s = 1$, less that with $s = 0$
    source: orders
    where: {statistic: noncausal_lead}
    above: 0
    evidence: [likelihood_by_order]
  causal_dependent:
    text: The causal model's residuals are dependent.
    quantity: The lag-1 autocorrelation of their sizes and squares, over its bound
    source: dependence
    where: {fit: ar2_causal, estimator: maximum, statistic: autocorrelation}
    relative_to: {statistic: bound}
    above: 1
    evidence: [figure5, dependence]
  noncausal_independent:
    text: The noncausal model removes that dependence.
    quantity: The same ratio at the maximum of the likelihood
    source: dependence
    where: {fit: ar2_mixed, estimator: maximum, statistic: autocorrelation}
    relative_to: {statistic: bound}
    below: 1
    evidence: [figure4, dependence]

# Numbers for the prose below, which asks for one as {{name}}.
numbers:
  sds_off: {table: table1, for: {statistic: asymptotic_sd}, verdict: [differs, explained]}
  gain_mixed: {source: ridge, where: {fit: ar2_mixed, estimator: second_solver, parameter: llf_gain}}
  gain_causal: {source: ridge, where: {fit: ar2_causal, estimator: second_solver, parameter: llf_gain}}
  gain_held: {source: ridge, where: {estimator: mu_held, parameter: llf_gain}, take: max, digits: 3}
  lag_maximum:
    source: dependence
    where: {fit: ar2_mixed, estimator: maximum, parameter: absolute, statistic: autocorrelation}
    digits: 3
  lag_bound:
    source: dependence
    where: {fit: ar2_mixed, estimator: maximum, parameter: absolute, statistic: bound}
    digits: 3
  lag_printed:
    source: dependence
    where: {fit: ar2_mixed, estimator: printed_point, parameter: absolute, statistic: autocorrelation}
    digits: 3
  order_yule_walker: {source: orders, where: {estimator: yule_walker, statistic: chosen_order}, digits: 0}
  order_burg: {source: orders, where: {estimator: burg, statistic: chosen_order}, digits: 0}
  order_ls: {source: orders, where: {estimator: ls, statistic: chosen_order}, digits: 0}
  order_exact: {source: orders, where: {estimator: exact_likelihood, statistic: chosen_order}, digits: 0}

# Where the paper is unclear or wrong, and what we chose. `error: true` puts an entry on the page of findings.
deviations:
  - title: Table 1's asymptotic SDs come from a Fisher integral that was cut short
    error: true
    searched: true # we found the cause by trying several
    text: >-
      Ours come from the exact Fisher information, and {{sds_off}} printed ones are higher. An integral cut at
      $|x| = 50$ gives the printed digits. The paper took its values from Nolan (2001). We have not seen that table,
      so the cause is inferred from the digits. The paper's own empirical SDs side with the exact values.
    evidence: [cut_information]
    explains:
      - table: table1
        for: {statistic: asymptotic_sd} # rows are chosen by the file's columns
        reproduced_by: {source: cut_information, estimator: cut_50} # this must give the printed number
        checked_by: {source: cut_information, estimator: whole} # and this must confirm ours
  - title: The printed Wal-Mart fits stop short of the maximum, on a ridge
    error: true
    searched: true
    text: >-
      The series lies far from zero, so $\mu$ and $\phi$ trade off along a narrow ridge of the likelihood. Our maxima lie
      {{gain_mixed}} and {{gain_causal}} above the printed points. With $\mu$ held at its printed value, the maximum over
      the rest is near the printed point and at most {{gain_held}} above it, as if the search had stalled there. This
      evidence starts from the printed $\mu$, and so does not explain $\mu$ itself. The paper's conclusion, $s = 1$, holds.
    evidence: [likelihoods, likelihood_by_order]
    explains:
      - table: walmart
        for: {parameter: [theta1, theta2, phi1, phi2, alpha, beta, sigma], statistic: estimate}
        reproduced_by: {source: ridge, estimator: mu_held}
        checked_by: {source: ridge, estimator: second_solver}
  - title: The normal intervals have the printed point and the cut information
    searched: true
    text: >-
      Their widths are not the exact ones at the printed point. They are those of the cut SDs at $n = 274$, interpolated
      between $\alpha$ of 1.8 and 1.9 and $\beta$ of 0.5 and 0.9, as from a table. We tried 32 variants.
    explains:
      - table: walmart
        for: {parameter: [alpha, beta, sigma, mu], statistic: [ci_lower, ci_upper]}
        reproduced_by: {source: ridge, estimator: printed_point}
        checked_by: {source: ridge, estimator: second_solver}
  - title: The bootstrap intervals are centred on the printed point
    text: >-
      Theorem 3.4 refits only $\phi$, with the noise's parameters held. We run it with a burn-in, at our maximum and at the
      printed point. A held $\mu$ pins $\phi$ down, so these intervals are narrow. The library's bootstrap also refits the
      location and the scale, and its intervals are several times as wide.
    evidence: [bootstrap]
    explains:
      - table: walmart
        for: {parameter: [phi1, phi2], statistic: [ci_lower, ci_upper]}
        reproduced_by: {estimator: printed_point}
        checked_by: {estimator: second_solver}
  - title: At the maximum, the noncausal model's residuals are still dependent
    text: >-
      The paper's case for that model rests on the autocorrelation at lag 1. For the residuals' absolute values it is
      {{lag_printed}} at the printed point, so the paper reads its own fit correctly. At the maximum it is {{lag_maximum}},
      above its bound of {{lag_bound}}, though well below the causal model's.
    evidence: [dependence]
  - title: The order that the AIC chooses
    text: >-
      The paper finds order 2, and does not say how it fitted. Burg's method chooses {{order_burg}}, the exact likelihood
      {{order_exact}} and least squares {{order_ls}}. Yule-Walker chooses {{order_yule_walker}}, in a near tie. We fit order 2.
    evidence: [aic]
  - title: The search
    text: >-
      The paper runs Nelder-Mead from the best of 1,200 random points. We start from each way of flipping the roots of a
      least-squares fit, and go on by Newton's method. Its search, in our coordinates, is the option `search: random`.
