# A small simulation study. Change anything, and run `stablefit reproduce FOLDER` again:
# only what the change affects is redone. Paths start from the folder config/.

title: Three estimators of a slope, when some observations are wild

# Paragraphs for the top of the report. Formulas stand between dollar signs.
method:
  - >-
    We draw $n$ points from the line $y = \beta x + \epsilon$, with standard normal $x$ and $\epsilon$.
    Each error has a chance of being wild, which makes it ten times as large.

# What the reader sees in place of the names below.
labels: {theil_sen: Theil-Sen, wild: Share of wild errors, x1: Slope}

# Your own estimators. Ours, such as ls (least squares) and lad (least absolute deviations), need no entry.
estimators:
  theil_sen: {file: code/estimator.py, function: estimate}

studies:
  slopes:
    # Your function that draws one sample. It gets the keys of `design` and `grid` as keywords.
    generator: {file: code/generator.py, function: generate}
    model: regression # tells our estimators what the sample is: a law, a regression or an autoregression
    design: # the same throughout the study
      n: 60
      truth: {x1: 2} # what is estimated; x1 is our name for the first slope
    grid: # each combination of these values is one cell of the study
      wild: [0, 0.05, 0.2]
    replications: 500 # samples in each cell
    estimators: [ls, lad, theil_sen]

# The tables and figures of the report. results/paper/mine/summary.csv lists all that they can show.
exhibits:
  table1:
    kind: table
    caption: The bias and the root mean squared error of the slope.
    source: slopes
    where: {parameter: x1, statistic: [bias, rmse]} # which values to show
    rows: [wild, statistic]
    columns: estimator
    mc_error: note # gives the largest Monte Carlo error; parentheses or column give each
    bold: best
  figure1:
    kind: boxplots
    caption: The estimates of the slope.
    source: slopes
    where: {parameter: x1}
    columns: estimator # a panel for each
    x: wild
    style: {width: 170mm, height: 50mm} # across both columns of article.tex
  figure2:
    kind: lollipop
    caption: The same measures as in the table.
    source: slopes
    where: {parameter: x1, statistic: [bias, rmse]}
    rows: wild
    columns: statistic

# The width of the tables and figures, which is one column of article.tex, and the figures' type.
style: {width: 82mm, font_family: serif, font_size: 8}

# Numbers for your own text. results/paper/mine/macros.tex defines \valLeastRmse and \valLargestRmse.
numbers:
  least_rmse: {source: slopes, where: {parameter: x1, statistic: rmse}, take: min, digits: 3}
  largest_rmse: {source: slopes, where: {parameter: x1, statistic: rmse}, take: max, digits: 3}
