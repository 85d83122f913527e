# Reads a start (4 numbers), 5 frequencies and a sample. Prints the seconds of gmm::gel, and its estimate.
suppressMessages(library(gmm))
input <- scan(file("stdin"), quiet = TRUE)
t <- input[5:9]
x <- input[-(1:9)]
restrictions <- function(theta, x) {
  size <- abs(theta[3] * t)
  phase <- theta[4] * t + theta[2] * size * (size^(theta[1] - 1) - 1) * tan(pi * theta[1] / 2)
  angles <- outer(x, t)
  sweep(cbind(cos(angles), sin(angles)), 2, exp(-size^theta[1]) * c(cos(phase), sin(phase)))
}
seconds <- replicate(3, system.time(fit <<- gel(restrictions, x, tet0 = input[1:4]))[["elapsed"]])
cat(median(seconds), coef(fit))
