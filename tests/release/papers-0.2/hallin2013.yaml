# This file is the target `hallin2013` and a chapter of the report. Copy from it to compare many estimators.
# config/README.md explains studies and exhibits; docs/claims.md explains printed numbers, claims and evidence.
title: "Hallin, Swan, Verdebout and Veredas: one-step rank estimation"
citation: >-
  Hallin, M., Swan, Y., Verdebout, T. and Veredas, D. (2013). One-step R-estimation in linear models with stable
  errors. Journal of Econometrics 172, 195-204. doi:10.1016/j.jeconom.2012.08.016
provenance: The printed numbers are model-transcribed from a scan of the paper.
position: 3 # of the chapter in the report

# The chapter's opening paragraphs. Formulas stand between dollar signs.
method:
  - >-
    The model is $X_i = a + c_i' \beta + \epsilon_i$, with $K$ centred regressors $c_i$ of covariance $C$ and stable
    noise of index $\alpha$ and skewness $b$. With $R_i$ the rank of the $i$-th residual and $J$ a score function,
    $$\Delta(\beta) = n^{-1/2} \, C^{-1/2} \sum_{i=1}^{n} J\left(\frac{R_i}{n+1}\right) c_i$$
    is asymptotically normal at the true slopes, however heavy the tails. The scores of a law with density $f$ are
    $J(u) = -f'/f$ at its $u$-quantile, and are efficient under that law.
  - >-
    The classical argmin (Hodges-Lehmann) estimator minimises $|\Delta(\beta)|$, which is piecewise constant and hard
    to search. The paper instead takes one step from the LAD fit,
    $$\tilde\beta = \hat\beta_{LAD} + v \, n^{-1/2} \, C^{-1/2} \Delta(\hat\beta_{LAD}),$$
    where $v$ is the first length at which $\Delta$ turns against its starting direction. That $v$ also estimates the
    inverse of the cross-information $\int_0^1 J(u) J_g(u) \, du$ with the scores $J_g$ of the true law, and so gives
    the covariance. The asymptotic relative efficiency (ARE) of two scores is the ratio of their
    $$\left(\int_0^1 J J_g \, du\right)^2 / \int_0^1 J^2 \, du.$$

# What readers see in place of a key or a name. config.yaml has the common ones.
labels:
  noise.beta: $b$
  regressors.count: $K$
  scores.alpha: Scores' $\alpha$
  x1: First slope
  slope: Slope
  are: ARE against LAD
  wilcoxon: Wilcoxon
  van_der_waerden: van der Waerden
  cauchy: Cauchy
  r_vdw: One-step, vdW
  r_wilcoxon: One-step, Wilcoxon
  r_laplace: One-step, Laplace
  r_stable_1.8_0: One-step, stable 1.8/0
  r_stable_1.8_0.5: One-step, stable 1.8/0.5
  r_stable_1.2_0: One-step, stable 1.2/0
  r_stable_1.2_0.5: One-step, stable 1.2/0.5
  r_stable_0.5_0.5: One-step, stable 0.5/0.5
  first_root: First root, second program
  least_h: Least $|h|$
  hl_vdw: Argmin, vdW
  hl_vdw_lad: Argmin from LAD, vdW
  hl_wilcoxon: Argmin, Wilcoxon
  hl_wilcoxon_lad: Argmin from LAD, Wilcoxon
  hl_stable_1.8_0: Argmin, stable 1.8/0
  hl_stable_1.8_0_lad: Argmin from LAD, stable 1.8/0
  stable_1.8_0: Stable 1.8/0
  stable_1.8_0.5: Stable 1.8/0.5
  stable_0.5_0.5: Stable 0.5/0.5
  few: Two or four regressors
  many: Many regressors
  rates: Growing samples

# Methods with options, under the names that the studies use. A plain method, such as `lad`, needs no entry.
estimators:
  # The one-step estimator, with each kind of scores.
  r_vdw: {method: rank, options: {scores: van_der_waerden}}
  r_wilcoxon: {method: rank, options: {scores: wilcoxon}}
  r_laplace: {method: rank, options: {scores: laplace}}
  r_stable_1.8_0: {method: rank, options: {scores: {alpha: 1.8, beta: 0}}}
  r_stable_1.8_0.5: {method: rank, options: {scores: {alpha: 1.8, beta: 0.5}}}
  r_stable_1.2_0: {method: rank, options: {scores: {alpha: 1.2, beta: 0}}}
  r_stable_1.2_0.5: {method: rank, options: {scores: {alpha: 1.2, beta: 0.5}}}
  r_stable_0.5_0.5: {method: rank, options: {scores: {alpha: 0.5, beta: 0.5}}}
  # The last of them again, from our own file, with two rules for the length of its step.
  first_root: {file: papers/hallin2013.py, function: one_step, options: {alpha: 0.5, beta: 0.5, length: first_root}}
  least_h: {file: papers/hallin2013.py, function: one_step, options: {alpha: 0.5, beta: 0.5, length: least}}
  # The argmin (Hodges-Lehmann) estimator by Nelder-Mead, from zero or from the LAD fit.
  hl_vdw: {method: rank_simplex, options: {scores: van_der_waerden}}
  hl_vdw_lad: {method: rank_simplex, options: {scores: van_der_waerden, from_lad: true}}
  hl_wilcoxon: {method: rank_simplex, options: {scores: wilcoxon}}
  hl_wilcoxon_lad: {method: rank_simplex, options: {scores: wilcoxon, from_lad: true}}
  hl_stable_1.8_0: {method: rank_simplex, options: {scores: {alpha: 1.8, beta: 0}}}
  hl_stable_1.8_0_lad: {method: rank_simplex, options: {scores: {alpha: 1.8, beta: 0}, from_lad: true}}

# Simulations. A `design` is crossed with a `grid`, and each combination is a cell.
studies:
  few: # Tables 2 and 3
    model: regression
    design: &design # YAML's name for this block; `*design` repeats it
      truth: {slopes: 1}
      # The paper draws its regressors once. Our replications take turns among 20 such draws.
      regressors: {law: uniform, low: -1, high: 1, fixed: 20}
      noise: {law: stable}
      n: 100
    grid:
      regressors.count: [2, 4]
      noise: &laws
        - {alpha: 2, beta: 0}
        - {alpha: 1.8, beta: 0}
        - {alpha: 1.8, beta: 0.5}
        - {alpha: 1.2, beta: 0}
        - {alpha: 1.2, beta: 0.5}
        - {alpha: 0.5, beta: 0.5}
    replications: 1000
    estimators:
      [ls, lad, r_vdw, r_wilcoxon, r_laplace, r_stable_1.8_0, r_stable_1.8_0.5, r_stable_1.2_0, r_stable_1.2_0.5,
       r_stable_0.5_0.5, first_root, least_h, hl_vdw, hl_wilcoxon, hl_stable_1.8_0, hl_vdw_lad, hl_wilcoxon_lad,
       hl_stable_1.8_0_lad]
  many: # Table 4
    model: regression
    design: *design
    grid: {regressors.count: [6, 10, 15], noise: *laws}
    replications: 1000
    estimators: [r_vdw, hl_vdw, hl_vdw_lad]
  rates: # for the claims on large samples
    model: regression
    design: {truth: {slopes: 1}, regressors: {law: uniform, low: -1, high: 1, count: 2}, noise: {law: stable, beta: 0.5}}
    grid: {noise.alpha: [0.5, 1.2, 1.8], n: [200, 2000]}
    replications: 400
    estimators: [r_wilcoxon]

# Exact quantities, with no simulation.
computations:
  efficiencies: # Table 1
    kind: rank_efficiency
    design: {noise: {law: stable}}
    grid:
      scores: [wilcoxon, van_der_waerden, cauchy, {alpha: 1.8, beta: 0}, {alpha: 1.8, beta: 0.5}, {alpha: 0.5, beta: 0.5}]
      noise: [{alpha: 2, beta: 0}, {alpha: 1.8, beta: 0}, {alpha: 1.8, beta: 0.5}, {alpha: 0.5, beta: 0.5}]
  curves: # a list of grids: the first for Figure 1, the second for Figure 2
    kind: rank_efficiency
    design: {noise: {law: stable}}
    grid:
      - scores: [wilcoxon, cauchy, van_der_waerden]
        noise.beta: [0, 0.2, 0.4, 0.6, 0.8]
        noise.alpha: &indexes
          [0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9, 1.95, 2]
      - scores.alpha: [0.2, 0.4, 0.6, 0.8, 1.2, 1.4, 1.6, 1.8]
        noise.beta: [0, 0.2, 0.4, 0.6, 0.8]
        noise.alpha: *indexes
  dominance:
    kind: rank_efficiency
    design: {noise: {law: stable}, scores.alpha: 1.4}
    grid: {noise.alpha: [1, 1.02, 1.05, 1.1, 1.2, 1.4, 1.6, 1.8, 2], noise.beta: [0, 0.4, 0.8, 0.9, 1]}

# Further values, from a function that reads the sources under `uses`. It is named as its entry is.
evidence:
  second_quadrature: {file: papers/hallin2013.py, uses: [efficiencies]}

# Tables and figures. `where` selects values from the `source`; `rows` and `columns` lay them out.
exhibits:
  table1:
    kind: table
    caption: The ARE of each kind of scores against LAD, under four stable laws.
    source: efficiencies
    rows: estimator
    columns: [noise.alpha, noise.beta]
    digits: 4
  figure1:
    kind: curves
    caption: The ARE of three classical scores against LAD, by the noise's $\alpha$ and $b$. Above the dotted line they beat LAD.
    source: curves
    where: {scores: [wilcoxon, cauchy, van_der_waerden]}
    x: noise.alpha
    lines: noise.beta
    columns: scores
    log: true
    zoom: [1, 2]
    reference: {are: 1}
  figure2:
    kind: curves
    caption: As Figure 1, for the scores of eight symmetric stable laws.
    source: curves
    where: {scores.alpha: [0.2, 0.4, 0.6, 0.8, 1.2, 1.4, 1.6, 1.8]}
    x: noise.alpha
    lines: noise.beta
    columns: scores.alpha
    wrap: 4
    log: true
    zoom: [1, 2]
    reference: {are: 1}
  table2:
    kind: table
    caption: >-
      Bias and MSE of the first slope, with $K = 2$ and $n = 100$, over 20 draws of the regressors. The paper prints
      these in its Table 3. Least squares has no finite MSE below $\alpha = 2$, and no mean at $\alpha = 0.5$. The argmin
      fits from LAD are our addition.
    source: few
    where:
      regressors.count: 2
      estimator: &shown
        [ls, lad, r_vdw, r_wilcoxon, r_laplace, r_stable_1.8_0, r_stable_1.8_0.5, r_stable_1.2_0, r_stable_1.2_0.5,
         r_stable_0.5_0.5, hl_vdw, hl_wilcoxon, hl_stable_1.8_0, hl_vdw_lad, hl_wilcoxon_lad, hl_stable_1.8_0_lad]
      parameter: x1
      statistic: [bias, mse]
    rows: [estimator, statistic]
    columns: [noise.alpha, noise.beta]
    digits: 4
  table3:
    kind: table
    caption: As Table 2, with $K = 4$. The paper prints these in its Table 2.
    source: few
    where: {regressors.count: 4, estimator: *shown, parameter: x1, statistic: [bias, mse]}
    rows: [estimator, statistic]
    columns: [noise.alpha, noise.beta]
    digits: 4
  table4:
    kind: table
    caption: The one-step and the argmin estimator with van der Waerden scores, for more regressors.
    source: many
    where: {parameter: x1, statistic: [bias, mse]}
    rows: [regressors.count, estimator, statistic]
    columns: [noise.alpha, noise.beta]
    digits: 4
  second_quadrature:
    kind: table
    title: Table 1 by a second quadrature
    caption: The same efficiencies from other formulas and another rule of integration.
    source: second_quadrature
    where: {by: quadrature}
    rows: estimator
    columns: [noise.alpha, noise.beta]
    digits: 4
  swap:
    kind: table
    title: Argmin against one-step
    caption: The ratio of their MSEs with van der Waerden scores, with the printed tables exchanged.
    source: few
    where: {estimator: hl_vdw, parameter: x1, statistic: mse}
    relative_to: {estimator: r_vdw} # divides each value by this other estimator's
    rows: regressors.count
    columns: [noise.alpha, noise.beta]
    digits: 2
  step_length:
    kind: table
    title: Two lengths for the step
    caption: The MSE with the scores 0.5/0.5, as a multiple of LAD's.
    source: few
    where: {estimator: [r_stable_0.5_0.5, first_root, least_h], parameter: x1, statistic: mse}
    relative_to: {estimator: lad}
    rows: [regressors.count, estimator]
    columns: [noise.alpha, noise.beta]
    digits: 2
  optimiser:
    kind: table
    title: The argmin estimator from two starts
    caption: Its MSE as a multiple of the one-step estimator's.
    source: many
    where: {estimator: [hl_vdw, hl_vdw_lad], parameter: x1, statistic: mse}
    relative_to: {estimator: r_vdw}
    rows: [estimator, regressors.count]
    columns: [noise.alpha, noise.beta]
    digits: 2
  dominance:
    kind: table
    title: Scores for $\alpha = 1.4$
    caption: Their ARE against LAD, which is below 1 where LAD is better.
    source: dominance
    rows: noise.alpha
    columns: noise.beta

# What theory says of the estimates' tails, which makes the tests sharper. Least squares has the noise's.
tails:
  - index: light # the others are bounded by order statistics from the middle of the sample

# Each file of printed/hallin2013/, and the source that has our value for each of its rows.
printed:
  table1:
    source: efficiencies
    match: {alpha: noise.alpha, beta: noise.beta} # the file's columns, and the cell's keys that they give
    estimators: # the file's names, and ours
      r_wilcoxon: wilcoxon
      r_vdw: van_der_waerden
      r_cauchy: cauchy
      r_stable_1.8_0: stable_1.8_0
      r_stable_1.8_0.5: stable_1.8_0.5
      r_stable_0.5_0.5: stable_0.5_0.5
  table2:
    source: few
    match: {alpha: noise.alpha, beta: noise.beta, n: n}
    parameters: {slope1: x1}
    where: {regressors.count: 4} # the two tables are swapped; see the deviations
    note: read as four regressors, as Tables 2 and 3 are swapped
    other_readings: {as captioned: {regressors.count: 2}} # the whole table is also tested this way
    ratio_to: {estimator: lad} # an MSE must also pass as a multiple of LAD's
  table3:
    source: few
    match: {alpha: noise.alpha, beta: noise.beta, n: n}
    parameters: {slope1: x1}
    where: {regressors.count: 2}
    note: read as two regressors, as Tables 2 and 3 are swapped
    other_readings: {as captioned: {regressors.count: 4}}
    ratio_to: {estimator: lad}
  table4:
    source: many
    match: {alpha: noise.alpha, beta: noise.beta, n: n, K: regressors.count}
    parameters: {slope1: x1}

# The paper's conclusions. Each value that `where` selects must lie `above` and `below` the limits.
claims:
  root_n:
    text: The one-step estimator converges at rate $n^{1/2}$, however heavy the tails.
    quantity: The rate $r$ at which its SD falls as $n^{-r}$, with Wilcoxon scores
    source: rates
    where: {estimator: r_wilcoxon, parameter: x1, statistic: sd}
    rate_in: n
    above: 0.35
  normal:
    text: It is nearly normal in large samples.
    quantity: The correlation in a normal Q-Q plot at $n = 2000$
    source: rates
    where: {n: 2000, parameter: x1, statistic: qq_correlation}
    above: 0.98
  beats_lad:
    text: With the scores of the true law it beats LAD, as a rule.
    quantity: The mean ratio of their MSEs at $n = 100$
    source: few
    where: # a list selects all that any of its entries does
      - {estimator: r_vdw, noise.alpha: 2, parameter: x1, statistic: mse}
      - {estimator: r_stable_1.8_0, noise.alpha: 1.8, noise.beta: 0, parameter: x1, statistic: mse}
      - {estimator: r_stable_1.8_0.5, noise.alpha: 1.8, noise.beta: 0.5, parameter: x1, statistic: mse}
      - {estimator: r_stable_1.2_0, noise.alpha: 1.2, noise.beta: 0, parameter: x1, statistic: mse}
      - {estimator: r_stable_1.2_0.5, noise.alpha: 1.2, noise.beta: 0.5, parameter: x1, statistic: mse}
      - {estimator: r_stable_0.5_0.5, noise.alpha: 0.5, parameter: x1, statistic: mse}
    relative_to: {estimator: lad}
    average: true
    below: 1
    evidence: [table2, table3]
  beats_least_squares:
    text: It beats least squares when the tails are heavy.
    quantity: The ratio of their median errors with Wilcoxon scores, for $\alpha \le 1.2$
    source: few
    where: {estimator: r_wilcoxon, noise.alpha: [1.2, 0.5], parameter: x1, statistic: median_error}
    relative_to: {estimator: ls}
    below: 1
  beats_argmin:
    text: With many regressors it beats the argmin estimator, whose search breaks down.
    quantity: The ratio of their MSEs, with the search started at zero
    source: many
    where: {estimator: r_vdw, regressors.count: [10, 15], noise.alpha: [2, 1.8, 1.2], parameter: x1, statistic: mse}
    relative_to: {estimator: hl_vdw}
    below: 1
    evidence: [optimiser]
  dominance:
    text: The scores for index 1.4 beat LAD for all $\alpha$ from 1 to 2, whatever the skewness.
    quantity: Their ARE against LAD
    source: dominance
    where: {statistic: are}
    above: 1
    evidence: [dominance]

# Numbers for the prose below, which asks for one as {{name}}.
numbers:
  cells: {table: [table2, table3], test: cells}
  as_captioned: {table: [table2, table3], test: statistic, reading: as captioned}
  swapped: {table: [table2, table3], test: statistic}
  missed: {table: [table2, table3], for: {estimator: r_stable_0.5_0.5}, verdict: [differs, explained]}
  mended: {table: [table2, table3], for: {estimator: r_stable_0.5_0.5}, verdict: explained}
  argmin_open: {table: table4, for: {estimator: hl_vdw}, verdict: inconclusive}
  argmin_off: {table: table4, for: {estimator: hl_vdw}, verdict: differs}
  argmin_rows: {table: table4, for: {estimator: hl_vdw}}
  least_are: {source: dominance, where: {statistic: are}, take: min, digits: 3}

# Where the paper is unclear or wrong, and what we chose. `error: true` puts an entry on the page of findings.
deviations:
  - title: One cell of Table 1 holds the value for another law
    error: true
    searched: true # we found the cause by trying several
    text: >-
      For the scores 1.8/0.5 under the law 0.5/0.5, the printed number is the exact ARE of the same scores under the
      normal law. That cell itself is printed as 1.4452. It and a few others miss by little, perhaps through the paper's
      quadrature; we cannot show that. A second quadrature confirms our values.
    evidence: [second_quadrature]
    explains:
      - table: table1
        for: {estimator: r_stable_1.8_0.5, alpha: 0.5} # rows are chosen by the file's columns
        reproduced_by: {noise.alpha: 2, noise.beta: 0} # this other value must give the printed number
        checked_by: {source: second_quadrature, by: quadrature} # and this must confirm ours
  - title: Table 1 cuts its digits
    text: >-
      The ARE of Wilcoxon scores under the normal law is exactly $3/2$, and is printed as 1.4999. That is a unit of the
      last digit from the closed form, and a hair more from our quadrature.
    explains:
      - table: table1
        for: {estimator: r_wilcoxon, alpha: 2}
        reproduced_by: {source: second_quadrature, by: closed_form}
        checked_by: {source: second_quadrature, by: quadrature}
  - title: Tables 2 and 3 are swapped
    error: true
    text: >-
      The search for the argmin gets harder with more regressors, as the paper's text and its Table 4 say, but these two
      tables show the reverse. Over their {{cells}} cells, the sum of the capped $z^2$ is {{as_captioned}} as they are
      captioned and {{swapped}} when they are exchanged. So we compare each table, whole, with the other's design.
    evidence: [swap]
  - title: With the scores 0.5/0.5 the step seems not to end at the first root
    searched: true
    text: >-
      These scores are erratic, so $h(v)$, the product of $\Delta$ with its starting value, has many roots. We take the
      first, as the text says, and {{missed}} printed numbers then miss. The least $|h|$ on $(0, 10]$ gives {{mended}} of
      them. We tried about a dozen variants.
    evidence: [step_length]
    explains:
      - table: [table2, table3]
        for: {estimator: r_stable_0.5_0.5}
        reproduced_by: {estimator: least_h}
        checked_by: {estimator: first_root}
  - title: Table 4 shows the optimiser, not the estimator
    text: >-
      The paper does not give its Nelder-Mead settings. We start at zero, with a first step of 0.1 and 500 evaluations,
      and have not tuned these. The search then fails as the paper's does, but its digits depend on the settings and on
      the draw of the regressors. Of its {{argmin_rows}} numbers, {{argmin_open}} are inconclusive and {{argmin_off}} differ.
      The same search from the LAD fit is about as good as the one-step estimator.
    evidence: [optimiser]
  - title: Scores for index 1.4 do not beat LAD everywhere
    text: >-
      They do for the $b$ of the paper's figures. Near $\alpha = 1$ and $b = 1$ their ARE falls to {{least_are}}.
    evidence: [dominance]
  - title: The regressors are not published
    text: >-
      They are drawn once, and another draw changes a slope's variance and a failing search's bias. We draw them 20 times,
      and add the spread between the draws to each band. An MSE must also pass as a multiple of LAD's, in which most of
      the draw cancels.
  - title: Laplace scores, and the line search
    text: >-
      With Laplace scores $\Delta$ vanishes at the LAD fit, so the line search estimates nothing. We keep the LAD slopes,
      as the printed rows do, and take the covariance from a density estimate. For other scores the search's grid is
      an eighth of the median size of the LAD residuals. The paper does not give its grid.
