title: "Hallin, Swan, Verdebout and Veredas: one-step rank estimation"
citation: >-
  Hallin, M., Swan, Y., Verdebout, T. and Veredas, D. (2013). One-step R-estimation in linear models with stable
  errors. Journal of Econometrics 172, 195-204. doi:10.1016/j.jeconom.2012.08.016
position: 3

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

labels:
  noise.beta: $b$
  regressors.count: $K$
  scores.alpha: Scores' $\alpha$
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
  hl_vdw: Argmin, vdW
  hl_vdw_lad: Argmin from LAD, vdW
  hl_wilcoxon: Argmin, Wilcoxon
  hl_wilcoxon_lad: Argmin from LAD, Wilcoxon
  hl_stable_1.8_0: Argmin, stable 1.8/0
  hl_stable_1.8_0_lad: Argmin from LAD, stable 1.8/0
  stable_1.8_0: Stable 1.8/0
  stable_1.8_0.5: Stable 1.8/0.5
  stable_0.5_0.5: Stable 0.5/0.5

estimators:
  r_vdw: {method: rank, options: {scores: van_der_waerden}}
  r_wilcoxon: {method: rank, options: {scores: wilcoxon}}
  r_laplace: {method: rank, options: {scores: laplace}}
  r_stable_1.8_0: {method: rank, options: {scores: {alpha: 1.8, beta: 0}}}
  r_stable_1.8_0.5: {method: rank, options: {scores: {alpha: 1.8, beta: 0.5}}}
  r_stable_1.2_0: {method: rank, options: {scores: {alpha: 1.2, beta: 0}}}
  r_stable_1.2_0.5: {method: rank, options: {scores: {alpha: 1.2, beta: 0.5}}}
  r_stable_0.5_0.5: {method: rank, options: {scores: {alpha: 0.5, beta: 0.5}}}
  hl_vdw: {method: rank_simplex, options: {scores: van_der_waerden}}
  hl_vdw_lad: {method: rank_simplex, options: {scores: van_der_waerden, from_lad: true}}
  hl_wilcoxon: {method: rank_simplex, options: {scores: wilcoxon}}
  hl_wilcoxon_lad: {method: rank_simplex, options: {scores: wilcoxon, from_lad: true}}
  hl_stable_1.8_0: {method: rank_simplex, options: {scores: {alpha: 1.8, beta: 0}}}
  hl_stable_1.8_0_lad: {method: rank_simplex, options: {scores: {alpha: 1.8, beta: 0}, from_lad: true}}

studies:
  few: &study
    model: regression
    design:
      truth: {slopes: 1}
      regressors: {law: uniform, low: -1, high: 1, fixed: true}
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
      - ls
      - lad
      - r_vdw
      - r_wilcoxon
      - r_laplace
      - r_stable_1.8_0
      - r_stable_1.8_0.5
      - r_stable_1.2_0
      - r_stable_1.2_0.5
      - r_stable_0.5_0.5
      - hl_vdw
      - hl_wilcoxon
      - hl_stable_1.8_0
      - hl_vdw_lad
      - hl_wilcoxon_lad
      - hl_stable_1.8_0_lad
  many:
    <<: *study
    grid: {regressors.count: [6, 10, 15], noise: *laws}
    estimators: [r_vdw, hl_vdw, hl_vdw_lad]

computations:
  efficiencies:
    kind: rank_efficiency
    design: &stable {noise: {law: stable}}
    grid:
      scores: [wilcoxon, van_der_waerden, cauchy, {alpha: 1.8, beta: 0}, {alpha: 1.8, beta: 0.5}, {alpha: 0.5, beta: 0.5}]
      noise: [{alpha: 2, beta: 0}, {alpha: 1.8, beta: 0}, {alpha: 1.8, beta: 0.5}, {alpha: 0.5, beta: 0.5}]
  curves:
    kind: rank_efficiency
    design: *stable
    grid:
      - scores: [wilcoxon, cauchy, van_der_waerden]
        noise.beta: &skews [0, 0.2, 0.4, 0.6, 0.8]
        noise.alpha: &indexes
          [0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9, 1.95, 2]
      - {scores.alpha: &scores [0.2, 0.4, 0.6, 0.8, 1.2, 1.4, 1.6, 1.8], noise.beta: *skews, noise.alpha: *indexes}
  dominance:
    kind: rank_efficiency
    design: {<<: *stable, scores.alpha: 1.4}
    grid: {noise.alpha: [1, 1.02, 1.05, 1.1, 1.2, 1.4, 1.6, 1.8, 2], noise.beta: [0, 0.4, 0.8, 0.9, 1]}

exhibits:
  table1:
    kind: table
    caption: The ARE of each kind of scores against LAD, under four stable laws.
    source: efficiencies
    rows: estimator
    columns: [noise.alpha, noise.beta]
    digits: 4
  figure1: &figure
    kind: curves
    caption: The ARE of three classical scores against LAD, by the noise's $\alpha$ and $b$. The log scale is cut at 0.2 and 10.
    source: curves
    where: {scores: [wilcoxon, cauchy, van_der_waerden]}
    x: noise.alpha
    lines: noise.beta
    columns: scores
    log: true
    limits: [0.2, 10]
    reference: {are: 1}
  figure2:
    <<: *figure
    caption: As Figure 1, for the scores of eight symmetric stable laws, cut at 0.02 and 10. Smaller values lie below the axis.
    limits: [0.02, 10]
    where: {scores.alpha: *scores}
    columns: scores.alpha
    wrap: 3
  table2: &table
    kind: table
    caption: >-
      Bias and MSE of the first slope, with $K = 2$ and $n = 100$. Least squares has no finite MSE below $\alpha = 2$,
      and no mean at $\alpha = 0.5$. The argmin fits from LAD are our addition.
    source: few
    where: {regressors.count: 2, parameter: x1, statistic: [bias, mse]}
    rows: [estimator, statistic]
    columns: [noise.alpha, noise.beta]
    digits: 4
  table3:
    <<: *table
    caption: As Table 2, with $K = 4$.
    where: {regressors.count: 4, parameter: x1, statistic: [bias, mse]}
  table4:
    <<: *table
    caption: The one-step and the argmin estimator with van der Waerden scores, for more regressors.
    source: many
    where: {parameter: x1, statistic: [bias, mse]}
    rows: [regressors.count, estimator, statistic]
  swap:
    kind: table
    title: Argmin against one-step
    caption: The ratio of their MSEs with van der Waerden scores. The draw of the regressors cancels in it.
    source: few
    where: {estimator: hl_vdw, parameter: x1, statistic: mse}
    relative_to: {estimator: r_vdw}
    rows: regressors.count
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

printed:
  table1:
    source: efficiencies
    match: {alpha: noise.alpha, beta: noise.beta}
    estimators:
      r_wilcoxon: wilcoxon
      r_vdw: van_der_waerden
      r_cauchy: cauchy
      r_stable_1.8_0: stable_1.8_0
      r_stable_1.8_0.5: stable_1.8_0.5
      r_stable_0.5_0.5: stable_0.5_0.5
  table2: &reading
    source: few
    match: {alpha: noise.alpha, beta: noise.beta, n: n, K: regressors.count}
    parameters: {slope1: x1}
  table3: *reading
  table4: {<<: *reading, source: many}

deviations:
  - title: One cell of Table 1 holds another cell's value
    text: >-
      For the scores 1.8/0.5 under the law 0.5/0.5, the printed number is the exact ARE of the same scores under the
      normal law, the first cell of that row. The other cells that miss are within 0.2% of ours. The paper
      seems to cut digits instead of rounding them; we found no other cause. Our quadrature meets the closed forms $3/2$ and $\pi/2$, and the Fisher information on the diagonal.
    explains:
      - {table: table1, rows: [20], check: {of: {noise.alpha: 2, noise.beta: 0}, is: agrees}}
  - title: Tables 2 and 3 are swapped
    text: >-
      The search for the argmin gets harder with more regressors, as the paper's text and its Table 4 say. Our ratios
      show that; the printed ones show the reverse. Most single numbers fit either $K$, and one counts as explained
      only if it agrees with our value for the other $K$.
    evidence: [swap]
    explains:
      - table: table2
        rows: &argmin [121, 122, 123, 124, 125, 126, 127, 128, 129, 130, 131, 132, 133, 134, 135, 136, 137, 138, 139, 140, 141, 142, 143, 144, 145, 146, 147, 148, 149, 150, 151, 152, 153, 154, 155, 156]
        check: {of: {regressors.count: 4}, is: agrees}
      - {table: table3, rows: *argmin, check: {of: {regressors.count: 2}, is: agrees}}
  - title: Table 4 shows the optimiser, not the estimator
    text: >-
      The paper does not give its Nelder-Mead settings. We start at zero, with a first step of 0.1 and 500 evaluations,
      and have not tuned these. The search then fails as the paper's does, though its digits depend on the settings.
      The same search from the LAD fit is about as good as the one-step estimator. A number counts as explained
      only where changing the start alone lowers the MSE.
    evidence: [optimiser]
    explains:
      - table: table4
        rows: [13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 61, 62, 63, 64, 65, 66, 67, 68, 69, 70, 71, 72]
        check: {of: {estimator: hl_vdw_lad, statistic: mse}, is: lower, than: {statistic: mse}}
  - title: Scores for index 1.4 do not beat LAD everywhere
    text: >-
      The paper claims that they do for all $\alpha$ in $[1, 2]$, whatever $b$. That holds for the $b$ of its figures,
      but fails near $\alpha = 1$ for $b$ near 1.
    evidence: [dominance]
  - title: The regressors are not published
    text: >-
      They are drawn once, and another draw changes a slope's variance. The comparison adds that spread, simulated from
      the regressors' law, for our draw and for the paper's.
  - title: Laplace scores, and the line search
    text: >-
      With Laplace scores $\Delta$ vanishes at the LAD fit, so the line search estimates nothing. We keep the LAD slopes,
      as the printed rows do, and take the covariance from a density estimate. For other scores the search's grid is
      an eighth of the median size of the LAD residuals. The paper does not give its grid. With the erratic scores
      0.5/0.5 its MSEs are higher than ours; we have not shown why.
