# This file is the target `kawamo2025` and a chapter of the report. It is the simplest of the five to copy from.
# config/README.md explains every key, and docs/claims.md has an example of verdicts, claims and evidence.
title: "Kawamo and Masuda: regression with skewed stable noise"
citation: Kawamo, E. and Masuda, H. (2025). On estimation of skewed stable linear regression. Manuscript of 24 June 2025.
provenance: The printed numbers are model-transcribed from a scan of the paper.
position: 1 # of the chapter in the report

# The chapter's opening paragraphs. Formulas stand between dollar signs.
method:
  - >-
    The model is $Y_j = X_j \cdot \mu + \sigma \epsilon_j$, with independent standard stable noise of
    index $\alpha$ and skewness $\beta$ in the S0 form. Its likelihood is costly and needs a good start,
    which the paper builds in two steps.
  - >-
    First differences make the noise symmetric, whatever $\beta$ is. On them, the Cauchy quasi-maximum
    likelihood estimator (CQMLE) of the slopes minimises
    $$\sum_{j=2}^{n} \log\left(1 + (\Delta_j Y - \Delta_j X \cdot \mu)^2\right).$$
    It is asymptotically normal at rate $n^{1/2}$ for every $\alpha$.
  - >-
    The residuals $e_j$ then give the noise's parameters through moments of the small order $r = 0.01$. With
    $$h_r = E|e_j - e_{j-1}|^r = \frac{\sigma^r \, 2^{r/\alpha} \, \Gamma(1 - r/\alpha)}{\Gamma(1 - r) \cos(r\pi/2)},$$
    the ratio $h_r^2 / h_{2r}$ fixes $\alpha$, and $h_r$ then fixes $\sigma$. The signed moment of
    $e_j + e_{j-1} - 2e_{j-2}$ fixes $\beta$. Maximum likelihood starts from these estimates. The yardsticks
    are least absolute deviations (LAD) and least squares (LS) on the differences, each with the same second step.

# What readers see in place of a key or a name. config.yaml has the common ones.
labels:
  noise.scale: $\sigma$
  x1: $\mu_1$
  x2: $\mu_2$
  x3: $\mu_3$
  cqmle: CQMLE
  initial: Initial estimator
  mle_far_start: MLE from the far start
  mle_from_initial: MLE from the initial estimator
  same_maximum: Share
  one_draw: One sample
  likelihood: The MLE
  starts: Two starts

# Methods with options, under the names that the studies use. A plain method, such as `mle`, needs no entry.
estimators:
  cqmle: {options: {scale: 1}} # the paper's; by default the library takes a scale from the data
  initial: {method: cqmle, options: {scale: 1}} # the same, under its name in Table 1
  lad: {method: lad_differences}
  ls: {method: ls_differences}
  mle_far_start: {method: mle, options: {start: [100, 100, 100, 1, 0, 1]}}
  mle_from_initial: {file: papers/kawamo2025.py, function: mle_from_initial} # our own function

# Simulations. A `design` is crossed with a `grid`, and each combination is a cell.
studies:
  one_draw: # Table 1
    model: regression
    design: &design # YAML's name for this block; `*design` repeats it
      truth: {x1: 5, x2: 2, x3: 3}
      regressors: {law: uniform, low: 1, high: 5, count: 3}
      noise: {law: stable, alpha: 0.8, beta: 0.5, scale: 1.5}
      n: 300
    options: {intercept: false} # for all of the study's estimators
    replications: 1
    estimators: [initial, mle_far_start, mle]
  initial: # Figures 1 to 9
    model: regression
    design: *design
    grid: {noise.alpha: [0.8, 1.0, 1.5], n: [300, 500, 1000, 1500]}
    options: {intercept: false}
    replications: 1000
    estimators: [cqmle, lad, ls]
  likelihood: # a list of grids: the first for Tables 2 to 4, the second for Figures 10 to 12
    model: regression
    design: *design
    grid:
      - {noise.alpha: [0.8, 1.0, 1.5], noise.beta: [-0.5], n: [300, 500]}
      - {noise.alpha: [0.8, 1.0, 1.5], noise.scale: [1.0]}
    options: {intercept: false}
    replications: 1000
    chunk: 4500 # samples in a job; it changes no result
    estimators: [mle]
  starts: # the paper's start for the MLE, beside the library's
    model: regression
    design: *design
    grid: {noise.alpha: [0.8, 1.0, 1.5]}
    options: {intercept: false}
    replications: 300
    estimators: [mle_from_initial, mle]

# Further values, from a function that reads the sources under `uses`. It is named as its entry is.
evidence:
  same_maximum: {file: papers/kawamo2025.py, uses: [starts], options: {slack: 0.01}}

# Tables and figures. `where` selects values from the `source`; `rows` and `columns` lay them out.
exhibits:
  table1:
    kind: table
    caption: >-
      One sample of $n = 300$. The far start is $\alpha = 1$, $\beta = 0$, $\sigma = 1$, $\mu = (100, 100, 100)$.
      The paper's sample is not ours, so its estimates are judged against many of our samples instead.
    source: one_draw
    where: {parameter: [noise.alpha, noise.beta, noise.scale, x1, x2, x3, ""], statistic: [estimate, seconds]}
    rows: estimator
    columns: parameter
    digits: {default: 2, seconds: 4}
  table2:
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
    kind: table
    caption: As Table 2, at $\alpha = 1.0$.
    source: likelihood
    where:
      noise.alpha: 1.0
      noise.beta: -0.5
      parameter: *parameters
      statistic: [mean, sd]
    rows: [n, statistic]
    columns: parameter
    digits: 4
    parentheses: [sd]
  table4:
    kind: table
    caption: As Table 2, at $\alpha = 1.5$.
    source: likelihood
    where:
      noise.alpha: 1.5
      noise.beta: -0.5
      parameter: *parameters
      statistic: [mean, sd]
    rows: [n, statistic]
    columns: parameter
    digits: 4
    parentheses: [sd]
  figure1:
    kind: boxplots
    caption: The three initial estimators as $n$ grows, at $\alpha = 0.8$, $\beta = 0.5$, $\sigma = 1.5$, $\mu = (5, 2, 3)$.
    source: initial
    where: {noise.alpha: 0.8, parameter: *parameters}
    rows: parameter
    columns: estimator
    x: n
  figure2:
    kind: histograms
    caption: Normalised errors of the initial estimators in the design of Figure 1, at $n = 300$.
    source: initial
    where: {noise.alpha: 0.8, n: 300, parameter: *parameters}
    rows: parameter
    columns: estimator
  figure3:
    kind: histograms
    caption: As Figure 2, at $\alpha = 0.8$ and $n = 500$.
    source: initial
    where: {noise.alpha: 0.8, n: 500, parameter: *parameters}
    rows: parameter
    columns: estimator
  figure4:
    kind: boxplots
    caption: As Figure 1, at $\alpha = 1.0$.
    source: initial
    where: {noise.alpha: 1.0, parameter: *parameters}
    rows: parameter
    columns: estimator
    x: n
  figure5:
    kind: histograms
    caption: As Figure 2, at $\alpha = 1.0$ and $n = 300$.
    source: initial
    where: {noise.alpha: 1.0, n: 300, parameter: *parameters}
    rows: parameter
    columns: estimator
  figure6:
    kind: histograms
    caption: As Figure 2, at $\alpha = 1.0$ and $n = 500$.
    source: initial
    where: {noise.alpha: 1.0, n: 500, parameter: *parameters}
    rows: parameter
    columns: estimator
  figure7:
    kind: boxplots
    caption: As Figure 1, at $\alpha = 1.5$.
    source: initial
    where: {noise.alpha: 1.5, parameter: *parameters}
    rows: parameter
    columns: estimator
    x: n
  figure8:
    kind: histograms
    caption: As Figure 2, at $\alpha = 1.5$ and $n = 300$.
    source: initial
    where: {noise.alpha: 1.5, n: 300, parameter: *parameters}
    rows: parameter
    columns: estimator
  figure9:
    kind: histograms
    caption: As Figure 2, at $\alpha = 1.5$ and $n = 500$.
    source: initial
    where: {noise.alpha: 1.5, n: 500, parameter: *parameters}
    rows: parameter
    columns: estimator
  figure10:
    kind: histograms
    caption: Normalised errors of the MLE at $n = 300$, $\alpha = 0.8$, $\beta = 0.5$, $\sigma = 1.0$, $\mu = (5, 2, 3)$.
    source: likelihood
    where: {noise.alpha: 0.8, noise.scale: 1.0, parameter: *parameters}
    rows: parameter
    wrap: 3
  figure11:
    kind: histograms
    caption: As Figure 10, at $\alpha = 1.0$.
    source: likelihood
    where: {noise.alpha: 1.0, noise.scale: 1.0, parameter: *parameters}
    rows: parameter
    wrap: 3
  figure12:
    kind: histograms
    caption: As Figure 10, at $\alpha = 1.5$.
    source: likelihood
    where: {noise.alpha: 1.5, noise.scale: 1.0, parameter: *parameters}
    rows: parameter
    wrap: 3
  single_draws:
    kind: table
    title: Table 1 among many samples
    caption: The range of our estimates in the design of Table 1.
    source: [initial, starts]
    where:
      noise.alpha: 0.8
      n: 300
      estimator: [cqmle, mle_from_initial]
      parameter: *parameters
      statistic: [min, median, max]
    rows: [estimator, statistic]
    columns: parameter
    digits: 2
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
    caption: The RMSE of the initial estimator with the CQMLE, over that with LAD. Below 1 the CQMLE is the better.
    source: initial
    where: {estimator: cqmle, parameter: [noise.alpha, noise.beta, noise.scale, x1], statistic: rmse, n: [300, 1500]}
    relative_to: {estimator: lad}
    rows: [n, noise.alpha]
    columns: parameter
    digits: 2
  starts:
    kind: table
    title: The MLE from the paper's start
    caption: The share of samples in which it comes within 0.01 of the log-likelihood that the library's search finds.
    source: same_maximum
    rows: noise.alpha
    columns: statistic

# What theory says of the estimates' tails, which makes the tests sharper. The first entry that fits applies.
tails:
  - {where: {estimator: [mle, mle_from_initial, cqmle, lad]}, index: normal}

# Each file of printed/kawamo2025/, and the source that has our value for each of its rows.
printed:
  table1: # the first reading whose `for` fits a row applies
    - for: {estimator: initial, statistic: estimate} # one draw, to be placed among our many
      source: initial
      match: &columns # the file's columns, and the cell's keys that they give
        {alpha: noise.alpha, beta: noise.beta, sigma: noise.scale, mu1: truth.x1, mu2: truth.x2, mu3: truth.x3, n: n}
      parameters: &names {alpha: noise.alpha, beta: noise.beta, sigma: noise.scale, mu1: x1, mu2: x2, mu3: x3}
      where: {estimator: cqmle, statistic: median}
    - for: {estimator: mle, statistic: estimate}
      source: starts
      match: *columns
      parameters: *names
      where: {estimator: mle_from_initial, statistic: median}
    - {source: one_draw, match: *columns, parameters: *names}
  table2: {source: likelihood, match: *columns, parameters: *names}
  table3: {source: likelihood, match: *columns, parameters: *names}
  table4: {source: likelihood, match: *columns, parameters: *names}

# The paper's conclusions, each with the `place` where it makes it. Each value that `where` selects must lie
# `above` and `below` the limits.
claims:
  root_n:
    text: The initial estimator converges at rate $n^{1/2}$, for the slopes and the noise alike.
    place: Theorem 3.2
    quantity: The rate $r$ at which the median error falls as $n^{-r}$
    source: initial
    where: {estimator: cqmle, parameter: *parameters, statistic: median_error}
    rate_in: n
    above: 0.35
    evidence: [figure1, figure4, figure7]
  normal_slopes:
    text: The CQMLE of the slopes is nearly normal in large samples, however heavy the tails.
    place: Theorem 2.4
    quantity: The correlation in a normal Q-Q plot at $n = 1500$
    source: initial
    where: {estimator: cqmle, n: 1500, parameter: [x1, x2, x3], statistic: qq_correlation}
    above: 0.98
  beats_lad:
    text: The initial estimator closes in on the truth sooner with the CQMLE than with LAD.
    place: Section 4.1, Figures 1, 4 and 7
    quantity: The ratio of their RMSEs, averaged over the six parameters and all settings of the boxplots
    source: initial
    where: {estimator: cqmle, parameter: *parameters, statistic: rmse}
    relative_to: {estimator: lad}
    average: true
    below: 1
    evidence: [precision]
  least_squares:
    text: Least squares does not converge when $\alpha \le 1$.
    place: Section 4.1
    quantity: The rate $r$ at which a slope's median error falls as $n^{-r}$
    source: initial
    where: {estimator: ls, noise.alpha: [0.8, 1.0], parameter: [x1, x2, x3], statistic: median_error}
    rate_in: n
    below: 0.15
    evidence: [figure1, figure4]
  good_start:
    text: Started from the initial estimator, the MLE has no trouble with local maxima.
    place: Section 4.2
    quantity: The share of samples in which it reaches the library's maximum
    source: same_maximum
    where: {statistic: same_maximum}
    above: 0.95
    evidence: [starts]

# Numbers for the prose below, which asks for one as {{name}}.
numbers:
  slope_least:
    source: initial
    where: &slope {estimator: cqmle, parameter: x1, statistic: rmse}
    relative_to: {estimator: lad}
    take: min
  slope_most: {source: initial, where: *slope, relative_to: {estimator: lad}, take: max}
  noise_lead:
    source: initial
    where: {estimator: cqmle, n: 300, parameter: [noise.alpha, noise.beta, noise.scale], statistic: rmse}
    relative_to: {estimator: lad}
    average: true
  ls_rate:
    source: initial
    where: {estimator: ls, noise.alpha: 1.5, parameter: [x1, x2, x3], statistic: median_error}
    rate_in: n
    average: true
  lowest_alpha:
    source: initial
    where: {estimator: cqmle, noise.alpha: 0.8, n: 300, parameter: noise.alpha, statistic: min}
  slope_sd:
    source: likelihood
    where: {noise.alpha: 1.5, noise.beta: -0.5, n: 300, parameter: [x1, x2, x3], statistic: sd}
    average: true
    digits: 4

# Where the paper is unclear or wrong, and what we chose. The page of findings lists each `error` in print, and
# each `finding` of our own, which goes beyond what the paper claims.
deviations:
  - title: Three of the formulas are misprinted
    error: true
    text: >-
      We use $e_j + e_{j-1} - 2e_{j-2}$ as the centred residual and $h_r^2 / h_{2r}$ as the moment ratio, and
      put the two derivatives of Remark 3.4's Newton step in their usual order.
  - title: The captions of Table 3 and of Figures 10 to 12 contradict the text
    error: true
    text: >-
      Table 3 is captioned $\alpha = 1.5$, but its estimates centre on 1.0, so we simulate 1.0. Figures 10 to 12
      follow their captions, $\sigma = 1.0$, where the text has 1.5. Tables 2 to 4 print one SD for both
      $\mu_2$ and $\mu_3$; we compare each with its own.
  - title: Two numbers are far from ours, and we know no cause
    text: >-
      Table 1 shows a single sample, so its estimates can only be placed among ours, which never shows agreement.
      Its initial $\hat\alpha$ is 0.58, and the lowest of ours is {{lowest_alpha}}. Table 4 prints 0.1018 for the SD of
      $\hat\mu_1$ at $n = 300$. The three slopes have one SD by symmetry, and ours average {{slope_sd}}.
    evidence: [single_draws]
  - title: Moment estimates can leave the parameter space
    text: >-
      The paper gives no rule for that. We move $\hat\alpha$ into $[0.2, 2]$ and $\hat\beta$ into $[-1, 1]$, and set
      $\hat\beta = 0$ where $\hat\alpha = 2$. These are the spikes in the histograms.
    evidence: [boundary]
  - title: The CQMLE's lead over LAD is mostly in the noise's parameters
    finding: true
    text: >-
      For $\alpha$, $\beta$ and $\sigma$ at $n = 300$, the mean ratio of the RMSEs is {{noise_lead}}. For a slope it runs
      from {{slope_least}} to {{slope_most}}, so at some $\alpha$ LAD is the better.
      Our LAD is also at its best: an exact fit
      makes three differenced residuals zero, and we leave those out of the moments. At $r = 0.01$ the moments act
      like logarithms, so residuals near zero would drive $\hat\alpha$ down.
    evidence: [precision]
  - title: At index 1.5 least squares does converge, though slowly
    finding: true
    text: >-
      The paper sees no convergence in its boxplots, and cites a proof only for $\alpha \le 1$, which is where we test
      the claim. At $\alpha = 1.5$ a slope's median error falls at the rate {{ls_rate}}, near the $1 - 1 / \alpha$ of a
      sample mean.
  - title: The CQMLE's scale, and the MLE's start
    text: >-
      As defined, the CQMLE depends on the units of $Y$. The CQMLE shown here is the paper's, with scale 1. The
      library takes a robust scale from the data instead, and so does the start of the MLE in Tables 2 to 4, which
      gives way to a LAD start where that has the higher likelihood. The study `starts` compares it with the paper's own
      start. Table 1 shows where our search ends from the far start at which the paper's failed.
    evidence: [starts]
