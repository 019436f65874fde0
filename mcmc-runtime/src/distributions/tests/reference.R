# Writes reference.txt: R's log density and both log tails, from the middle of each family to far
# beyond where the plain probabilities underflow. Run `Rscript reference.R` in this directory.
lines <- character()

# `name` is R's name for the family, and `...` are R's arguments for it.
add <- function(family, args, x, name, ...) {
  tail <- function(lower) match.fun(paste0("p", name))(x, ..., lower.tail = lower, log.p = TRUE)
  values <- cbind(x, match.fun(paste0("d", name))(x, ..., log = TRUE), tail(TRUE), tail(FALSE))
  numbers <- apply(values, 1, function(row) paste(sprintf("%.17g", c(row, args)), collapse = " "))
  lines <<- c(lines, paste(family, numbers))
}

add("Normal", c(1, 4), c(-1e6, -200, -17, -2, 0.9, 1, 3.5, 20, 1e4), "norm", 1, 0.5)
add("LogNormal", c(1, 4), c(1e-200, 0.01, 2, 50, 1e200), "lnorm", 1, 0.5)
for (df in c(0.1, 1, 4.5, 300, 1e7)) add("StudentT", c(0, 1, df), c(-1e100, -30, -1e-9, 0, 2), "t", df)
add("Logistic", c(1, 2), c(-500, -3, 1.2, 900), "logis", 1, 0.5)
for (shape in c(0.001, 0.5, 1, 7.5, 1e5)) {
  add("Gamma", c(shape, 2), c(1e-250, shape * c(0.1, 0.499, 0.52, 4), 1e6), "gamma", shape, 2)
}
for (s in list(c(0.001, 0.002), c(0.5, 3), c(40, 2.5), c(3e4, 7e4))) {
  add("Beta", s, c(1e-200, 0.01, 0.299, 0.32, 1 - 2^-40), "beta", s[1], s[2])
}
add("F", c(3, 11), c(1e-100, 0.4, 2, 1e100), "f", 3, 11)
add("Weibull", c(1.5, 8), c(1e-100, 0.1, 1, 1e5), "weibull", 1.5, 0.25)
for (rate in c(1e-8, 3.5, 2e4)) add("Poisson", rate, c(0, 1, 9, 19900, 1e6), "pois", rate)
for (p in c(1e-12, 0.3)) add("Binomial", c(p, 5000), c(0, 1, 1480, 3000, 4999), "binom", 5000, p)
for (size in c(0.01, 6, 1e6)) {
  add("NegativeBinomial", c(0.75, size), c(0, 2, 50, 333000), "nbinom", size, 0.75)
}
add("Hypergeometric", c(300, 500, 400, 1), c(0, 100, 151, 299), "hyper", 300, 500, 400)
# R's non-central functions hold their accuracy only near the middle.
add("NoncentralChiSquared", c(3, 7), c(0.001, 2, 9, 25), "chisq", 3, 7)
add("NoncentralT", c(1.5, 1, 6), c(-1, 0.5, 2, 6), "t", 6, 1.5)

writeLines(c("# family, x, log density, log P(X <= x), log P(X > x), arguments", lines), "reference.txt")
