title: "Guide: which estimator should I use?"
optional: true # snakemake guide
position: 10

method:
  - >-
    This chapter reproduces no paper. It sets all our estimators against each other on the same samples: stable noise,
    symmetric and skewed, and three symmetric laws that are not stable. These are Student's $t$ with 3 degrees of
    freedom, a two-sided Pareto law of index 1.5, and a normal law of which a tenth is ten times as wide.
  - >-
    The error is the median of $|\hat\theta - \theta|$, which exists however heavy the tails. With $\sigma_0$ the
    Cramér-Rao bound on the SD, the efficiency is $(0.6745 \, \sigma_0 / \mathrm{error})^2$. For a law's parameters,
    whose estimates have a variance, it is $\sigma_0^2$ over that. An autoregression has such a bound only if its
    noise has a finite variance. Intervals are at 95% and tests at 5%; a fit without an interval counts as a miss.
    Bars are two Monte Carlo standard errors, and the grey band runs from 92% to 98%.
  - >-
    Maximum likelihood has the least error nearly everywhere, and loses little when the noise is not stable. The rank
    estimators match it. What needs care is inference: in small samples at small $\alpha$, near the normal law, and
    under high leverage. `docs/choosing.md` draws the conclusions, and `summary.csv` has every number.

labels:
  student: $t_3$
  contaminated: Contam.
  normal: Miscoded
  regressors.law: Regressors
  quantile: Quantiles
  quantile_ratio: 99% point
  mel: MEL
  mel_tests: MEL
  rank: Rank
  hodges_lehmann: Argmin rank
  cqmle: CQMLE
  mle_search: MLE
  mle_causal: Causal MLE
  mle_bootstrap: MLE
  median_error: Error
  w1_pvalue: $W_1$
  w2_pvalue: $W_2$

estimators:
  mel_tests: {method: mel, inference: true}
  mle_search: {method: mle, options: {standard_errors: false}}
  mle_causal: {method: mle, options: {noncausal: 0, standard_errors: false}}
  mle_bootstrap: {method: mle, inference: true}

studies:
  law:
    model: law
    grid:
      noise: &noises
        - {law: stable, alpha: 0.6}
        - {law: stable, alpha: 1}
        - {law: stable, alpha: 1.4}
        - {law: stable, alpha: 1.8}
        - {law: stable, alpha: 2}
        - {law: stable, alpha: 0.6, beta: 0.5}
        - {law: stable, alpha: 1, beta: 0.5}
        - {law: stable, alpha: 1.4, beta: 0.5}
        - {law: stable, alpha: 1.8, beta: 0.5}
        - &student {law: student, df: 3}
        - &pareto {law: pareto, alpha: 1.5}
        - &contaminated {law: contaminated, share: 0.1, scale: 10}
      n: [100, 1000]
    replications: 600
    cramer_rao: true
    quantile: 0.99
    estimators: &for_laws [mle, quantile, mel_tests]
  boundary:
    model: law
    design: {noise.law: stable, n: 500}
    grid: {noise.alpha: [1.5, 1.7, 1.8, 1.9], noise.beta: [0, 0.8]}
    replications: 600
    estimators: [mle, quantile]
  regression: &regression
    model: regression
    design:
      regressors: {law: normal, count: 2}
    grid: # x1 is zero, for the tests' size; x2 shrinks as n grows, for their power
      - {noise: *noises, n: [100], truth.x2: [0.4]}
      - {noise: *noises, n: [1000], truth.x2: [0.125]}
    replications: 600
    cramer_rao: true
    estimators: &for_regressions [mle, rank, hodges_lehmann, cqmle, lad, mel, ls]
  leverage:
    <<: *regression
    design: {regressors.count: 2, truth.x2: 1, noise: {law: stable, alpha: 1.4}, n: 500}
    replications: 500
    grid:
      regressors:
        - {law: contaminated, share: 0.02, scale: 20}
        - {law: pareto, alpha: 1.2}
        - {law: normal, miscoded: 0.02}
  autoregression: &autoregression
    model: autoregression
    design:
      truth: {phi1: 0, phi2: 0.2} # phi1 is for the tests' size, and phi2 for their power
    grid: {noise: *noises, n: [100, 500]}
    replications: 250
    cramer_rao: true
    estimators: &for_series [mle_search, mle_causal, lad, lttad, slad, ltts, lttadr]
  trimmed:
    <<: *autoregression
    replications: 1500
    chunk: 36000
    estimators: [lttad, slad, ltts]
  bootstrap:
    <<: *autoregression
    grid:
      - {noise: [{law: stable}], noise.alpha: [0.6, 1, 1.4, 1.8], n: [500]}
      - {noise: [*student, *pareto, *contaminated], n: [500]}
      - {noise: [{law: stable, alpha: 1.4, beta: 0.5}], truth: [{phi1: -1.2, phi2: 1.6, const: 10}], n: [500]}
    replications: 200
    chunk: 400
    estimators: [mle_bootstrap]

exhibits:
  law_efficiency: &stable
    kind: curves
    title: "A law: efficiency"
    caption: >-
      The MLE is at the bound. Empirical likelihood (MEL) comes next, then McCulloch's quantiles. Where the data say
      little of $\beta$, its limited range alone keeps an estimate's variance below the bound.
    source: law
    where: {estimator: *for_laws, noise.alpha: &inside [0.6, 1, 1.4, 1.8], parameter: &four [alpha, beta, scale, loc], statistic: efficiency}
    x: noise.alpha
    lines: estimator
    rows: parameter
    columns: [n, noise.beta]
    log: [median_error, seconds]
    limits: {efficiency: [0, 1.3], median_efficiency: [0, 1.4], coverage: [0.7, 1.01], size: [0, 0.4], power: [0, 1.03], failed_share: [-0.002, 0.04]}
    reference: {efficiency: 1, median_efficiency: 1, coverage: [0.92, 0.98], size: 0.05}
  law_error:
    <<: *stable
    title: "A law: error, time and failures"
    caption: The error is the relative one of the fitted law's 99% point.
    where: {estimator: *for_laws, noise.law: stable, parameter: [quantile_ratio, ""], statistic: [median_error, seconds, failed_share]}
    rows: statistic
  law_coverage:
    <<: *stable
    title: "A law: intervals"
    caption: At large $n$ they hold, but for those of $\alpha$ and $\beta$ near the normal law.
    where: {estimator: *for_laws, noise.alpha: *inside, parameter: *four, statistic: coverage}
  law_boundary:
    kind: table
    title: "A law: intervals near a boundary"
    caption: >-
      Coverage at $n = 500$, and the share of fits that warn. An estimate on the boundary has no interval, and one
      near it has a skewed law that a symmetric interval does not follow.
    source: boundary
    where: {parameter: [alpha, beta, ""], statistic: [coverage, warned], estimator: [mle, quantile]}
    rows: [noise.beta, noise.alpha]
    columns: [estimator, parameter]
    digits: 2
  law_tests:
    <<: *stable
    title: "A law: tests"
    caption: The Wald test of $\beta = 0$; MEL's test $W_1$ of the true parameters, and its test $W_2$ of the family.
    where: {estimator: *for_laws, noise.alpha: *inside, parameter: [beta, w1_pvalue, w2_pvalue], statistic: [size, power]}
  law_other:
    <<: *stable
    title: "A law: data that are not stable"
    caption: The centre is still found, but the fitted 99% point can be far off, and more data do not mend that.
    where: {estimator: *for_laws, noise.law: &others [student, pareto, contaminated], parameter: [loc, quantile_ratio], statistic: median_error}
    x: noise.law
    columns: n
  law_other_tests:
    kind: table
    title: "A law: detecting that it is not stable"
    caption: The power of $W_2$.
    source: law
    where: {parameter: w2_pvalue, statistic: power}
    rows: n
    columns: noise.law
    digits: 2

  regression_efficiency:
    <<: *stable
    title: "A regression: efficiency"
    caption: Of a slope, with two normal regressors and $n = 1000$.
    source: regression
    where: {estimator: *for_regressions, noise.law: stable, n: 1000, parameter: x2, statistic: median_efficiency}
    rows: n
    columns: noise.beta
  regression_stable:
    <<: *stable
    title: "A regression: stable noise"
    caption: A slope's error, efficiency and coverage, the median time of a fit, and the share that failed.
    source: regression
    where: &slope
      estimator: *for_regressions
      noise.law: stable
      parameter: [x2, ""]
      statistic: [median_error, median_efficiency, coverage, seconds, failed_share]
    rows: statistic
  regression_tests:
    <<: *stable
    title: "A regression: tests"
    caption: The Wald test that a slope is zero, when it is, and when it is 0.4 ($n = 100$) or 0.125 ($n = 1000$).
    source: regression
    where: {<<: *slope, parameter: [x1, x2], statistic: [size, power]}
    rows: statistic
  regression_other: &other
    <<: *stable
    title: "A regression: noise that is not stable"
    caption: The stable MLE and the adaptive ranks are still among the best.
    source: regression
    where: {<<: *slope, noise.law: *others, parameter: x2, statistic: [median_efficiency, coverage, power]}
    x: noise.law
    rows: statistic
    columns: n
  regression_leverage:
    <<: *other
    title: "A regression: high leverage"
    caption: >-
      Stable noise of index 1.4, and $n = 500$. The regressors are normal with 2% twenty times as wide, or Pareto of
      index 1.2; the model holds, and leverage helps. Or they are normal, and in 2% of the rows miscoded by a factor
      of ten; then every estimator is biased.
    source: leverage
    where: {estimator: *for_regressions, parameter: [x2, ""], statistic: [median_error, coverage, warned]}
    x: regressors.law
    rows: n
    columns: statistic
    limits: {coverage: [0, 1.03], warned: [-0.03, 1.03]}

  autoregression_stable:
    <<: *stable
    title: "An autoregression: stable noise"
    caption: >-
      The error in $\phi_2 = 0.2$, with $\phi_1 = 0$. The MLE also searches for the order of noncausality, which
      nearly normal noise cannot reveal. Its time is without its intervals.
    source: autoregression
    where: &lag
      estimator: *for_series
      noise.law: stable
      parameter: [phi2, ""]
      statistic: [median_error, seconds, failed_share]
    rows: statistic
  autoregression_other:
    <<: *other
    title: "An autoregression: noise that is not stable"
    caption: The Pareto noise has infinite variance, and so no bound.
    source: autoregression
    where: {<<: *lag, noise.law: *others, statistic: [median_error, median_efficiency]}
  autoregression_coverage:
    <<: *stable
    title: "An autoregression: intervals"
    caption: >-
      LAD and LTTADR have none. The MLE's are from its bootstrap, which is costly, and run in some cells only. Under
      skewed noise LTTS's constant has no fixed value to cover.
    source: [trimmed, bootstrap]
    where: &tested
      estimator: [mle_bootstrap, mle_causal, lad, lttad, slad, ltts]
      noise.law: stable
      truth.phi2: 0.2
      parameter: [phi2, const]
      statistic: coverage
  autoregression_tests:
    <<: *stable
    title: "An autoregression: tests"
    caption: The tests of $\phi_1 = 0$, which is true, and of $\phi_2 = 0$, which is not.
    source: [trimmed, bootstrap]
    where: {<<: *tested, parameter: [phi1, phi2], statistic: [size, power]}
    rows: statistic
  autoregression_bootstrap:
    kind: table
    title: "An autoregression: the MLE's intervals"
    caption: >-
      Coverage at $n = 500$, and the share of fits that warn. The last model is noncausal, skewed and far from zero. At
      $\alpha = 1.8$ some fits have the wrong order of noncausality, and the bootstrap holds that order fixed.
      Its rate assumes stable noise; with other noise the intervals are too short.
    source: bootstrap
    where: {parameter: [const, phi1, phi2, noise.alpha, noise.beta, noise.scale, ""], statistic: [coverage, warned]}
    rows: [truth.phi2, noise.law, noise.alpha]
    columns: parameter
    digits: 2
