# Rscript peers.R <package> <job>: reads numbers, and prints the job's CPU seconds and then its result.
arguments <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(arguments[1], character.only = TRUE))
input <- scan(file("stdin"), quiet = TRUE)
shape <- input[1:2]  # for a law's values: alpha and beta, then the points
points <- input[-(1:2)]
table <- function() matrix(input[-1], ncol = input[1])  # for a regression: the columns' count, y, then X

restrictions <- function(theta, x) {  # for gel: a start (4 numbers), 5 frequencies, then the sample
  t <- input[5:9]
  size <- abs(theta[3] * t)
  phase <- theta[4] * t + theta[2] * size * (size^(theta[1] - 1) - 1) * tan(pi * theta[1] / 2)
  angles <- outer(x, t)
  sweep(cbind(cos(angles), sin(angles)), 2, exp(-size^theta[1]) * c(cos(phase), sin(phase)))
}

lad <- function(method) {
  data <- table()
  X <- data[, -1]
  function() coef(rq.fit(X, data[, 1], method = method))
}

job <- switch(paste(arguments, collapse = " "),
  "gmm fit" = function() coef(gel(restrictions, input[-(1:9)], tet0 = input[1:4])),
  "stabledist logpdf" = function() dstable(points, shape[1], shape[2], log = TRUE),
  "quantreg fn" = lad("fn"),
  "quantreg pfn" = lad("pfn")
)
cpu <- function() sum(proc.time()[c("user.self", "sys.self")])
calls <- 0
result <- job()
started <- cpu()
while ((spent <- cpu() - started) < 1) {
  job()
  calls <- calls + 1
}
cat(sprintf("%.17g", c(spent / calls, result)))
