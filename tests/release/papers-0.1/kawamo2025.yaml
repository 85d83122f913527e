title: "Kawamo and Masuda: regression with skewed stable noise"
citation: Kawamo, E. and Masuda, H. (2025). On estimation of skewed stable linear regression. Manuscript of 24 June 2025.
position: 1

method:
  - >-
    The model is $Y_j = X_j \cdot \mu + \sigma \epsilon_j$, with independent standard stable noise of
    index $\alpha$ and skewness $\beta$ in the S0 form. Its likelihood is costly and needs a good start,
    which the paper builds in two steps.
  - >-
    First differences make the noise symmetric, whatever $\beta$ is. On them, the Cauchy quasi-maximum
    likelihood estimator (CQMLE) of the slopes minimises
    $$\sum_{j=2}^{n} \log\left(1 + (\Delta_j Y - \Delta_j X \cdot \mu)^2\right).$$
    It is asymptotically normal at rate $\sqrt{n}$ for every $\alpha$.
  - >-
    The residuals $e_j$ then give the noise's parameters through moments of the small order $r = 0.01$. With
    $$h_r = E|e_j - e_{j-1}|^r = \frac{\sigma^r \, 2^{r/\alpha} \, \Gamma(1 - r/\alpha)}{\Gamma(1 - r) \cos(r\pi/2)},$$
    the ratio $h_r^2 / h_{2r}$ fixes $\alpha$, and $h_r$ then fixes $\sigma$. The signed moment of
    $e_j + e_{j-1} - 2e_{j-2}$ fixes $\beta$. Maximum likelihood starts from these estimates. The yardsticks
    are least absolute deviations (LAD) and least squares (LS) on the differences, each with the same second step.

labels:
  noise.scale: $\sigma$
  x1: $\mu_1$
  x2: $\mu_2$
  x3: $\mu_3$
  cqmle: CQMLE
  initial: Initial estimator
  mle_far_start: MLE from the far start

estimators:
  cqmle: {options: {scale: 1}}
  initial: {method: cqmle, options: {scale: 1}}
  lad: {method: lad_differences}
  ls: {method: ls_differences}
  mle_far_start: {method: mle, options: {start: [100, 100, 100, 1, 0, 1]}}

studies:
  one_draw: &study
    model: regression
    design:
      truth: {x1: 5, x2: 2, x3: 3}
      regressors: {law: uniform, low: 1, high: 5, count: 3}
      noise: {law: stable, alpha: 0.8, beta: 0.5, scale: 1.5}
      n: 300
    options: {intercept: false}
    replications: 1
    estimators: [initial, mle_far_start, mle]
  initial:
    <<: *study
    grid: {noise.alpha: [0.8, 1.0, 1.5], n: [300, 500, 1000, 1500]}
    replications: 1000
    estimators: [cqmle, lad, ls]
  likelihood:
    <<: *study
    grid:
      - {noise.alpha: [0.8, 1.0, 1.5], noise.beta: [-0.5], n: [300, 500]}
      - {noise.alpha: [0.8, 1.0, 1.5], noise.scale: [1.0]}
    replications: 1000
    chunk: 4500
    estimators: [mle]

exhibits:
  table1:
    kind: table
    caption: >-
      One sample of $n = 300$. The far start is $\alpha = 1$, $\beta = 0$, $\sigma = 1$, $\mu = (100, 100, 100)$.
      The paper's sample is not ours, so neither estimates nor timings can be compared.
    source: one_draw
    where: {parameter: [noise.alpha, noise.beta, noise.scale, x1, x2, x3, ""], statistic: [estimate, seconds]}
    rows: estimator
    columns: parameter
    digits: {default: 2, seconds: 4}
  table2: &table
    kind: table
    caption: Mean and SD of the MLE at $\alpha = 0.8$, $\beta = -0.5$, $\sigma = 1.5$, $\mu = (5, 2, 3)$.
    source: likelihood
    where:
      noise.alpha: 0.8
      noise.beta: -0.5
      parameter: &parameters [noise.alpha, noise.beta, noise.scale, x1, x2, x3]
      statistic: [mean, sd]
    rows: [n, statistic]
    columns: parameter
    digits: 4
    parentheses: [sd]
  table3:
    <<: *table
    caption: As Table 2, at $\alpha = 1.0$.
    where: {noise.alpha: 1.0, noise.beta: -0.5, parameter: *parameters, statistic: [mean, sd]}
  table4:
    <<: *table
    caption: As Table 2, at $\alpha = 1.5$.
    where: {noise.alpha: 1.5, noise.beta: -0.5, parameter: *parameters, statistic: [mean, sd]}
  figure1: &boxplots
    kind: boxplots
    caption: The three initial estimators as $n$ grows, at $\alpha = 0.8$, $\beta = 0.5$, $\sigma = 1.5$, $\mu = (5, 2, 3)$.
    source: initial
    where: {noise.alpha: 0.8, parameter: *parameters}
    rows: parameter
    columns: estimator
    x: n
  figure2: &histograms
    kind: histograms
    caption: Normalised errors of the initial estimators in the design of Figure 1, at $n = 300$.
    source: initial
    where: {noise.alpha: 0.8, n: 300, parameter: *parameters}
    rows: parameter
    columns: estimator
  figure3:
    <<: *histograms
    caption: As Figure 2, at $\alpha = 0.8$ and $n = 500$.
    where: {noise.alpha: 0.8, n: 500, parameter: *parameters}
  figure4:
    <<: *boxplots
    caption: As Figure 1, at $\alpha = 1.0$.
    where: {noise.alpha: 1.0, parameter: *parameters}
  figure5:
    <<: *histograms
    caption: As Figure 2, at $\alpha = 1.0$ and $n = 300$.
    where: {noise.alpha: 1.0, n: 300, parameter: *parameters}
  figure6:
    <<: *histograms
    caption: As Figure 2, at $\alpha = 1.0$ and $n = 500$.
    where: {noise.alpha: 1.0, n: 500, parameter: *parameters}
  figure7:
    <<: *boxplots
    caption: As Figure 1, at $\alpha = 1.5$.
    where: {noise.alpha: 1.5, parameter: *parameters}
  figure8:
    <<: *histograms
    caption: As Figure 2, at $\alpha = 1.5$ and $n = 300$.
    where: {noise.alpha: 1.5, n: 300, parameter: *parameters}
  figure9:
    <<: *histograms
    caption: As Figure 2, at $\alpha = 1.5$ and $n = 500$.
    where: {noise.alpha: 1.5, n: 500, parameter: *parameters}
  figure10: &likelihood
    kind: histograms
    caption: Normalised errors of the MLE at $n = 300$, $\alpha = 0.8$, $\beta = 0.5$, $\sigma = 1.0$, $\mu = (5, 2, 3)$.
    source: likelihood
    where: {noise.alpha: 0.8, noise.scale: 1.0, parameter: *parameters}
    rows: parameter
    wrap: 3
  figure11:
    <<: *likelihood
    caption: As Figure 10, at $\alpha = 1.0$.
    where: {noise.alpha: 1.0, noise.scale: 1.0, parameter: *parameters}
  figure12:
    <<: *likelihood
    caption: As Figure 10, at $\alpha = 1.5$.
    where: {noise.alpha: 1.5, noise.scale: 1.0, parameter: *parameters}
  boundary:
    kind: table
    title: Moment estimates on the boundary
    caption: The percentage of the CQMLE's samples in which an estimate was moved to the boundary.
    source: initial
    where: {estimator: cqmle, statistic: [alpha_at_two, beta_at_limit]}
    rows: [statistic, noise.alpha]
    columns: n
    multiply: {alpha_at_two: 100, beta_at_limit: 100}
    digits: 1
  precision:
    kind: table
    title: CQMLE against LAD
    caption: The SD of the estimate of $\mu_1$.
    source: initial
    where: {estimator: [cqmle, lad], parameter: x1, statistic: sd}
    rows: [noise.alpha, estimator]
    columns: n

printed:
  table1: &reading
    source: one_draw
    match: {alpha: noise.alpha, beta: noise.beta, sigma: noise.scale, mu1: truth.x1, mu2: truth.x2, mu3: truth.x3, n: n}
    parameters: {alpha: noise.alpha, beta: noise.beta, sigma: noise.scale, mu1: x1, mu2: x2, mu3: x3}
  table2: {<<: *reading, source: likelihood}
  table3: {<<: *reading, source: likelihood}
  table4: {<<: *reading, source: likelihood}

deviations:
  - title: Three misprints in the formulas
    text: >-
      We use $e_j + e_{j-1} - 2e_{j-2}$ as the centred residual and $h_r^2 / h_{2r}$ as the moment ratio, and
      put the two derivatives of Remark 3.4's Newton step in their usual order.
  - title: Captions that contradict the text
    text: >-
      Table 3 is captioned $\alpha = 1.5$, but its estimates centre on 1.0, so we simulate 1.0. Figures 10 to 12
      follow their captions, $\sigma = 1.0$, where the text has 1.5. Tables 2 to 4 print one SD for both
      $\mu_2$ and $\mu_3$; we compare each with its own.
  - title: Moment estimates can leave the parameter space
    text: >-
      The paper gives no rule for that. We move $\hat\alpha$ into $[0.2, 2]$ and $\hat\beta$ into $[-1, 1]$, and set
      $\hat\beta = 0$ where $\hat\alpha = 2$. These are the spikes in the histograms.
    evidence: [boundary]
  - title: LAD's zero residuals are left out of the moments
    text: >-
      An exact LAD fit makes three differenced residuals zero. At $r = 0.01$ the moments act like logarithms, so
      those zeros would drive $\hat\alpha$ to its floor.
  - title: The CQMLE does not converge faster than LAD
    text: >-
      The paper's text says that it does. Both converge at rate $\sqrt{n}$, and which is the more precise depends
      on $\alpha$.
    evidence: [precision]
  - title: The CQMLE's scale, and the MLE's start
    text: >-
      As defined, the CQMLE depends on the units of $Y$. The CQMLE shown here is the paper's, with scale 1. The
      library takes a robust scale from the data instead, and so does the start of our MLE, which gives way to a
      LAD start where that has the higher likelihood. Table 1 shows where our search ends from the far start
      at which the paper's failed.
