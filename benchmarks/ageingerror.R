# Prints the least processor time of AgeingError's fit, and the objective that it reaches.
# The argument is the name of one of its own examples, or else a CSV of readings followed by the
# oldest age and the minus, plus and reference ages, to be fitted with one CV and no bias.
arguments <- commandArgs(trailingOnly = TRUE)
folder <- tempfile()
dir.create(folder)

if (length(arguments) == 1) {
  stem <- file.path(system.file("extdata", package = "AgeingError"), arguments)
} else {
  readings <- read.csv(arguments[1])
  readings <- readings[startsWith(names(readings), "reader")]
  ages <- as.integer(arguments[-1])
  stem <- file.path(folder, "data")
  AgeingError::write_files(
    AgeingError::tally_repeats(readings), folder,
    maxage = ages[1], minusage = ages[2], plusage = ages[3], refage = ages[4],
    biasopt = rep(0, ncol(readings)), sigopt = c(1, rep(-1, ncol(readings) - 1))
  )
}
sink(nullfile())
inputs <- AgeingError:::prepare_inputs(paste0(stem, ".dat"), paste0(stem, ".spc"))

# Its printing and its saving to disk are no part of the fit.
fit <- AgeingError::DoApplyAgeError
nothing <- function(...) NULL
environment(fit) <- list2env(list(print = nothing, save = nothing), parent = environment(fit))
times <- c()
while (length(times) < 5 && sum(times) < 5) {
  taken <- system.time(model <- fit(DataSpecs = inputs$data, ModelSpecsInp = inputs$specs, SaveDir = folder))
  times <- c(times, taken[["user.self"]] + taken[["sys.self"]])
}
sink()
cat(min(times), format(model$fitv, digits = 12), "\n")
