# Serves one function of a user's R file to own_estimator.py, until the requests end. It needs no package.
local({
  pipes <- commandArgs(trailingOnly = TRUE)
  requests <- file(pipes[1], "rb", raw = TRUE)
  replies <- file(pipes[2], "wb", raw = TRUE)

  # No sample can cause these errors, so they stop the run. Any other is a failed fit.
  mistakes <- paste(
    "object '.*' not found", "could not find function", "there is no package called", "unused argument",
    "is missing, with no default", "is not an exported object", "subscript out of bounds",
    "non-numeric argument", "attempt to apply non-function", "incorrect number of dimensions",
    "is not subsettable", "operator is invalid for atomic vectors",
    sep = "|"
  )

  # A reply has lines of three fields: a kind, a name or a message, and a value.
  say <- function(kind, name = "", value = "") {
    plain <- function(text) gsub("[\r\n]", "\v", gsub("\t", " ", enc2utf8(text)))
    writeLines(paste(plain(kind), plain(name), plain(value), sep = "\t"), replies, useBytes = TRUE)
  }

  receive <- function() {
    size <- readBin(requests, "integer")
    if (!length(size)) quit(save = "no")
    request <- eval(str2lang(rawToChar(readBin(requests, "raw", size))), baseenv())
    request$data <- lapply(request$shapes, function(shape) {
      values <- readBin(requests, "double", prod(shape))
      if (length(shape) == 2) matrix(values, shape[1]) else values
    })
    request
  }

  # What a fitted model such as lm() says of its coefficients, under our names for them.
  of_model <- function(fit) {
    quietly <- function(value) tryCatch(suppressMessages(value), error = function(error) NULL)
    if (isFALSE(fit$converged)) stop("not converged")
    estimate <- stats::coef(fit)
    table <- quietly(stats::coef(summary(fit)))
    ends <- quietly(stats::confint(fit))
    parts <- list(
      estimate = estimate, se = quietly(sqrt(diag(stats::vcov(fit)))), lower = ends[, 1], upper = ends[, 2],
      pvalue = quietly(table[, startsWith(colnames(table), "Pr(")])
    )
    ours <- sub("^X", "x", sub("^X$", "X1", sub("^\\(Intercept\\)$", "const", names(estimate))))
    lapply(Filter(function(part) length(part) == length(ours), parts), stats::setNames, ours)
  }

  # Any form of result as a list of parts, each of which has a number for each name.
  as_parts <- function(result) {
    has_names <- function(part) !is.null(names(part))
    if (is.object(result) && is.list(result) && !is.data.frame(result)) return(of_model(result))
    if (length(result) == 1 && !has_names(result) && is.na(result)) stop("it returned NA")
    if (!is.list(result)) return(list(estimate = result))
    if (has_names(result[["estimate"]])) return(result)
    if (length(result) == 2 && !has_names(result)) return(list(estimate = result[[1]], se = result[[2]]))
    list(estimate = result)
  }

  report <- function(result) {
    parts <- Filter(length, as_parts(result))
    is_number <- function(value) length(value) == 1 && (is.numeric(value) || is.logical(value))
    for (part in parts) {
      if (is.null(names(part)) || !all(vapply(part, is_number, TRUE))) {
        shown <- substr(paste(deparse(result), collapse = " "), 1, 200)
        return(say("form", paste("an estimator in R must return one number for each name, as in list(x1 = 2); not", shown)))
      }
    }
    for (kind in names(parts)) {
      say(kind, names(parts[[kind]]), sprintf("%a", vapply(parts[[kind]], as.double, 0)))
    }
  }

  answer <- function(work) {
    calls <- ""
    note_calls <- function(error) {
      lines <- vapply(sys.calls(), function(call) {
        place <- attr(call, "srcref")
        if (is.null(place)) return("")
        sprintf("  File \"%s\", line %d\n    %s\n", attr(place, "srcfile")$filename, place[1], as.character(place)[1])
      }, "")
      calls <<- paste(unique(lines), collapse = "")
    }
    pass_on <- function(warning) {
      say("warning", conditionMessage(warning))
      invokeRestart("muffleWarning")
    }
    tryCatch(withCallingHandlers(work, warning = pass_on, error = note_calls), error = function(error) {
      say(if (grepl(mistakes, conditionMessage(error))) "mistake" else "error", conditionMessage(error), calls)
    })
    say("end")
    flush(replies)
  }

  # The first request names the file and the function. Its answer lists the function's arguments.
  named <- receive()$options
  answer({
    source(named[1], keep.source = TRUE, chdir = TRUE)
    estimator <- get(named[2], globalenv(), mode = "function")
    for (argument in names(formals(estimator))) say(argument, "", "NA")
  })
  repeat {
    request <- receive()
    data <- request$data
    names(data)[names(data) != "instruments"] <- ""
    set.seed(request$seed)
    answer(report(do.call(estimator, c(data, request$options))))
  }
})
