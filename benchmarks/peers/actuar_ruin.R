# Time actuar on mixed exponential claims at 1,000 capitals. Prints seconds, then each probability.
suppressPackageStartupMessages(library(actuar))
capitals <- seq(0, 1e5, length.out = 1000)
solve <- function() {
  ruin(claims = "exponential", par.claims = list(rate = 1 / c(2400, 400), weights = c(0.1, 0.9)),
       wait = "exponential", par.wait = list(rate = 20), premium.rate = 13200)(capitals)
}
repeats <- 50
seconds <- min(replicate(5, sum(system.time(for (i in seq_len(repeats)) solve())[1:2]))) / repeats
cat(format(c(seconds, solve()), digits = 15))
