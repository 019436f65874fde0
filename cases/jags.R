# Times JAGS on one case, by the rules in README.md.
#
#   Rscript jags.R CASE_FOLDER base|glm LIMIT_SECONDS OUTPUT_STEM
#
# Writes the timings to OUTPUT_STEM.json, and the draws to OUTPUT_STEM.draws as little-endian
# doubles: by element in the reference's order, then by chain. The Rust side computes their
# effective size, so that one estimator serves both samplers.

suppressPackageStartupMessages(library(rjags))

arguments <- commandArgs(trailingOnly = TRUE)
stopifnot(length(arguments) == 4, arguments[2] %in% c("base", "glm"))
folder <- arguments[1]
limit <- as.numeric(arguments[3])
stem <- arguments[4]
if (arguments[2] == "glm") load.module("glm", quiet = TRUE)

CHAINS <- 4
WARMUP <- 1000
FEWEST_DRAWS <- 1000
MOST_DRAWS <- 25000
SAMPLING_SECONDS <- 4

read <- function(file) {
  path <- file.path(folder, file)
  if (file.exists(path)) jsonlite::fromJSON(path) else list()
}

# Wall-clock and processor seconds. Runs are sized by the second, which a busy machine disturbs less.
timed <- function(work) {
  spent <- system.time(work, gcFirst = FALSE)
  c(wall = spent[["elapsed"]], cpu = spent[["user.self"]] + spent[["sys.self"]])
}

sweeps <- function(model, count) timed(if (count > 0) update(model, count, progress.bar = "none"))

# One element's draws, named as in "move[1,2]". JAGS's last two dimensions are draw and chain.
element_draws <- function(samples, name) {
  parts <- strsplit(name, "[][,]")[[1]]
  values <- unclass(samples[[parts[1]]])
  index <- if (length(parts) > 1) as.list(as.integer(parts[-1])) else list(1)
  as.double(do.call(`[`, c(list(values), index, TRUE, TRUE)))
}

elements <- read("reference.json")$quantities$name
data <- read("data.json")
inits <- lapply(seq_len(CHAINS), function(chain) {
  c(read("inits.json"), .RNG.name = "base::Mersenne-Twister", .RNG.seed = chain)
})

compiling <- timed(model <- jags.model(
  file.path(folder, "model.bug"), data, inits, n.chains = CHAINS, n.adapt = 0, quiet = TRUE
))

# The first adaptive sweeps, in batches that double, show whether a whole run fits in the limit.
spent <- c(wall = 0, cpu = 0)
done <- 0
while (done < WARMUP / 2 && spent[["cpu"]] < limit / 20) {
  batch <- min(max(done, 2), WARMUP / 2 - done)
  latest <- sweeps(model, batch)
  spent <- spent + latest
  done <- done + batch
}
share <- min(1, limit / ((WARMUP + FEWEST_DRAWS) * latest[["cpu"]] / batch))
half <- max(done, round(share * WARMUP / 2))

spent <- spent + sweeps(model, half - done)
invisible(adapt(model, 0, end.adaptation = TRUE))
latest <- sweeps(model, half)
spent <- spent + latest

draws <- if (share < 1) {
  max(12, round(share * FEWEST_DRAWS))
} else {
  min(MOST_DRAWS, max(FEWEST_DRAWS, round(SAMPLING_SECONDS * half / latest[["cpu"]])))
}
monitored <- unique(sub("\\[.*", "", elements))
spent <- spent + timed(samples <- jags.samples(model, monitored, draws, progress.bar = "none"))

values <- unlist(lapply(elements, element_draws, samples = samples))
writeBin(values, paste0(stem, ".draws"), endian = "little")
jsonlite::write_json(
  list(
    warmup = 2 * half, draws = draws, shortened = share < 1, compile_seconds = compiling[["wall"]],
    wall_seconds = spent[["wall"]], cpu_seconds = spent[["cpu"]]
  ),
  paste0(stem, ".json"), auto_unbox = TRUE, digits = NA
)
