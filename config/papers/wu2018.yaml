title: "Wu and Cui: tail-trimmed autoregression"
citation: >-
  Wu, R. and Cui, Y. (2018). Least tail-trimmed absolute deviation estimation for autoregressions with
  infinite/finite variance. Electronic Journal of Statistics 12, 941-959. doi:10.1214/18-EJS1390
position: 2

method:
  - >-
    The paper's example is the daily log-returns of the Hang Seng index, $X_t = \log(P_t / P_{t-1})$, to which it
    fits a stable law by maximum likelihood.

labels:
  scale: $\gamma$
  loc: $\delta$
  data: Log-return
  pacf_bound_stable_constant: Constant of the limit bound
  pacf_bound_stable: Bound from the stable limit
  pacf_bound_gaussian: Bound for normal noise
  pacf_bound_simulated: Bound by simulation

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
    fits:
      returns: {model: law, estimators: [mle], simulations: 10000, limit_alpha: 1.4}

exhibits:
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

printed:
  hangseng:
    - for: {model: returns, parameter: [n, log_return]}
      source: hangseng
      match: {model: fit}
      parameters: {log_return: data}
    - for: {model: returns}
      source: hangseng
      match: {model: fit}
      where: {estimator: mle}
      parameters: {gamma: scale, delta: loc}

deviations:
  - title: The PACF's limit bound is too wide
    text: >-
      The paper's bound is $c \, (\log n / n)^{1/1.4}$, with a constant $c$ from a published table. We compute $c$ by
      quadrature, as the 95% point of the ratio of two stable variables in Davis and Resnick's limit. It misses the
      table's third digit, and we cannot check how that table was made. At this $n$ the limit is far off anyway:
      bounds simulated under the fitted law are much narrower. Figure 3(d) draws both.
    evidence: [pacf_bounds]
