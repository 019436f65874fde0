# Prints, as JSON, what posterior and coda make of the CODA files in a directory.
suppressMessages({ library(coda); library(posterior) })
directory <- commandArgs(TRUE)[1]
files <- sort(Sys.glob(file.path(directory, "CODAchain*.txt")))
index <- file.path(directory, "CODAindex.txt")
chains <- mcmc.list(lapply(files, read.coda, index.file = index, quiet = TRUE))

or_missing <- function(value) tryCatch(suppressWarnings(as.numeric(value)), error = function(e) NA)

describe <- function(name) {
  one <- chains[, name, drop = FALSE]
  x <- sapply(one, as.numeric)
  each <- function(f) or_missing(sapply(one, f))
  list(
    values = as.numeric(x),
    mean = mean(x),
    sd = sd(x),
    quantiles = or_missing(quantile(x, c(0, 0.025, 0.3, 0.5, 0.975, 1))),
    hpd = or_missing(HPDinterval(mcmc(as.numeric(x)), 0.9)),
    rhat = or_missing(rhat(x)),
    ess_bulk = or_missing(ess_bulk(x)),
    ess_tail = or_missing(ess_tail(x)),
    ess_mean = or_missing(ess_mean(x)),
    ess_quantile = or_missing(ess_quantile(x, 0.3)),
    mcse_mean = or_missing(mcse_mean(x)),
    mcse_sd = or_missing(mcse_sd(x)),
    mcse_quantile = or_missing(mcse_quantile(x, c(0.05, 0.5))),
    batch = or_missing(batchSE(chains, floor(sqrt(nrow(x))))[name]),
    gelman = or_missing(gelman.diag(one, autoburnin = FALSE)$psrf),
    geweke = each(function(chain) geweke.diag(chain)$z),
    raftery = each(function(chain) raftery.diag(chain, 0.1, 0.02, 0.95)$resmatrix[1, 1:3]),
    heidel = each(function(chain) heidel.diag(chain)[1, c("stest", "start", "pvalue", "halfwidth")]),
    acf = or_missing(acf(x[, 1], lag.max = 120, plot = FALSE)$acf),
    correlation = or_missing(crosscorr(chains)[name, 1]),
    ccf = or_missing(ccf(x[, 1], as.numeric(chains[[1]][, 1]), lag.max = 2, plot = FALSE)[-2]$acf)
  )
}
cat(jsonlite::toJSON(sapply(varnames(chains), describe, simplify = FALSE), digits = I(17), na = "null"))
