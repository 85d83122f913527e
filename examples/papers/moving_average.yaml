# A study of a model that stablefit does not know. Its generator, estimator and statistic are in
# moving_average/, and the numbers from theory are in printed/moving_average/.
# Copy the folders of examples/ into config/, and run: snakemake --cores 2 moving_average
title: A moving average with GARCH noise

method:
  - >-
    The series is $x_t = e_t + \theta e_{t-1}$. The noise is $e_t = \sqrt{h_t} z_t$, with standard normal $z_t$ and
    $h_t = (1 - a - b) + a e_{t-1}^2 + b h_{t-1}$. With $a = 0$ it is independent. With $a > 0$ it is still
    uncorrelated, but large values come in clusters.
  - >-
    We estimate $\theta$ from the first autocorrelation, which is $\theta / (1 + \theta^2)$. Bartlett's standard
    error assumes independent noise, and the robust one does not. The results are compared with their limits for
    long series (Francq and Zakoian 2009).

labels: {a: $a$, theta: $\theta$, bartlett: Bartlett, robust: Robust, mae: Mean absolute error}

estimators: # one function, with two values of its option
  bartlett: {file: moving_average/moments.py, function: estimate, options: {robust: false}}
  robust: {file: moving_average/moments.py, function: estimate, options: {robust: true}}

studies:
  clusters:
    generator: {file: moving_average/model.py, function: generate}
    design: {n: 4000, b: 0.5, truth: {theta: 0.3}}
    grid: {a: [0, 0.1, 0.2]}
    replications: 2000
    estimators: [bartlett, robust]
    statistics:
      mae: {file: moving_average/measures.py, function: mean_absolute_error}

exhibits:
  table1:
    kind: table
    caption: The spread of the estimates, the average of their standard errors, and the coverage of 95% intervals.
    source: clusters
    where: {parameter: theta, statistic: [sd, mae, model_se, coverage]}
    rows: [a, estimator]
    columns: statistic
    digits: 4
  figure1:
    kind: curves
    caption: The coverage of 95% intervals, as the clustering grows.
    source: clusters
    where: {parameter: theta, statistic: coverage}
    x: a
    lines: estimator
    reference: {coverage: 0.95}
  figure2:
    kind: zip
    caption: Each replication's 95% interval, at $a = 0.2$.
    source: clusters
    where: {parameter: theta, a: 0.2}
    columns: estimator

printed: # the column `a` of theory.csv is the cell's key `a`
  theory: {source: clusters, match: {a: a}}

claims:
  bartlett_fails:
    text: When large values cluster, Bartlett's 95% intervals cover the truth less than 92% of the time.
    source: clusters
    where: {a: 0.2, estimator: bartlett, parameter: theta, statistic: coverage}
    below: 0.92
