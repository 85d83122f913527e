title: "Andrews, Calder and Davis: causal and noncausal autoregression"
citation: >-
  Andrews, B., Calder, M. and Davis, R. A. (2009). Maximum likelihood estimation for alpha-stable autoregressive
  processes. Annals of Statistics 37(4), 1946-1982.
position: 4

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

labels:
  const: $\mu$
  noise.scale: $\sigma$
  theta1: $\theta_1$
  theta2: $\theta_2$
  share_exact: Share found
  mle_causal: Causal MLE
  printed_mixed: Printed mixed fit
  printed_causal: Printed causal fit
  ar2_mixed: Any $s$
  ar2_causal: $s = 0$
  llf_s0: $s = 0$
  llf_s1: $s = 1$
  llf_s2: $s = 2$
  normal_lower: Normal, lower
  normal_upper: Normal, upper
  ci_lower: Bootstrap, lower
  ci_upper: Bootstrap, upper
  aic_excess: AIC less its minimum

estimators:
  mle_causal: {method: mle, options: {noncausal: 0}}
  printed_mixed: {method: given, options: {start: [16.0030, -2.0766, 2.0772, 1.8335, 0.5650, 0.4559]}}
  printed_causal: {method: given, options: {start: [5.6768, 0.4326, 0.2122, 1.7214, 0.5849, 0.1559]}}

studies:
  recovery:
    model: autoregression
    design: {noise: {law: stable}, n: 500}
    grid:
      noise.alpha: [0.8, 1.5]
      noise.beta: [0, 0.5]
      truth: [{phi1: 0.5}, {phi1: 2.0}, {phi1: -1.2, phi2: 1.6}]
    replications: 300
    chunk: 1800
    cramer_rao: true
    options: {standard_errors: false}
    estimators: [mle]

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
    fits:
      volume: {model: law, estimators: [mle]}
      ar2_mixed: {model: autoregression, options: {order: 2, m: 135, resamples: 100}, estimators: [mle], simulations: 100000}
      ar2_causal: {model: autoregression, options: {order: 2}, estimators: [mle_causal], simulations: 100000}
      printed: {model: autoregression, options: {order: 2}, estimators: [printed_mixed, printed_causal]}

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
  figure1:
    kind: densities
    caption: The normalised error of $\hat\phi_1$ in the causal AR(1) with $\phi_1 = 0.5$.
    source: recovery
    where: {truth.phi1: 0.5, parameter: phi1}
    rows: noise.alpha
    columns: noise.beta
    rate: 1/alpha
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
      The mixed AR(2) fit: (a) its residuals, the ACF of their (b) absolute values and (c) squares, with bounds from
      100,000 simulations, and (d) their stable Q-Q plot.
    source: walmart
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
      known. The bootstrap ones (100 resamples of size 135) carry the error of $\phi$ into $\sigma$ and $\mu$.
    source: walmart
    where:
      fit: ar2_mixed
      parameter: [phi1, phi2, noise.alpha, noise.beta, noise.scale, const]
      statistic: [normal_lower, normal_upper, ci_lower, ci_upper]
    rows: parameter
    columns: statistic
    digits: 4
  likelihoods:
    kind: table
    title: Log-likelihoods on the Wal-Mart data
    caption: At our estimates and at the printed ones.
    source: walmart
    where: {estimator: [mle, printed_mixed, mle_causal, printed_causal], fit: [ar2_mixed, ar2_causal, printed], statistic: llf}
    rows: estimator
    columns: statistic
  likelihood_by_order:
    kind: table
    title: The highest log-likelihood at each $s$
    caption: For the Wal-Mart AR(2).
    source: walmart
    where: {fit: ar2_mixed, parameter: [llf_s0, llf_s1, llf_s2]}
    rows: estimator
    columns: parameter
  aic:
    kind: curves
    title: AIC by order
    caption: The Gaussian AIC of Yule-Walker fits to the Wal-Mart series. Values above 30 are off the axis.
    source: walmart
    where: {fit: ar2_mixed, parameter: yule_walker}
    x: order
    limits: [-1, 30]

printed:
  table1:
    source: recovery
    match: {alpha: noise.alpha, beta: noise.beta, sigma: noise.scale, phi1: truth.phi1, phi2: truth.phi2, n: n}
    parameters: &names {alpha: noise.alpha, beta: noise.beta, sigma: noise.scale, mu: const, s: noncausal_order}
  walmart:
    - {for: {parameter: [phi1, phi2]}, source: walmart, match: {model: fit}}
    - {source: walmart, match: {model: fit}, parameters: *names, statistics: {ci_lower: normal_lower, ci_upper: normal_upper}}

deviations:
  - title: The printed Wal-Mart fits are not maxima on these data
    text: >-
      Both have a lower log-likelihood than ours. Whether the authors' data or their search differed is unknown. Their
      conclusion, $s = 1$, holds. The printed normal intervals are centred on the printed point, and miss with it.
    evidence: [likelihoods, likelihood_by_order]
    explains:
      - table: walmart
        rows: [2, 3, 4, 5, 6, 7, 8, 9, 14, 15, 16, 17, 18, 19, 20, 21]
        check:
          of: {fit: printed, estimator: printed_mixed, parameter: "", statistic: llf}
          is: lower
          than: &llf {parameter: "", statistic: llf}
      - table: walmart
        rows: [22, 23, 24, 25, 26, 27]
        check: {of: {<<: *llf, fit: printed, estimator: printed_causal}, is: lower, than: *llf}
  - title: The AIC does not clearly choose order 2
    text: On these data orders 1 and 2 nearly tie, and order 1 wins. We fit order 2, as the paper does.
    evidence: [aic]
  - title: Several asymptotic SDs are too high
    text: >-
      Ours come from the exact Fisher information. The paper took its own from a published table, which we do not have,
      so we cannot show the cause. For $\alpha$ at 0.8, where the gap is widest, the paper's own empirical SDs side with ours.
  - title: The search and the intervals
    text: >-
      The paper runs Nelder-Mead from the best of 1,200 random points. We start from each way of flipping the roots of a
      least-squares fit, and climb by Newton's method; its search, in our coordinates, is `search: random`. Our bootstrap
      also refits location and scale, which the paper holds fixed, so its intervals for a noncausal $\phi$ are wider.
