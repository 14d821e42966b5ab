# Holds the command to rpact on seeded random plans: Rscript .ci/rpact.R ERADE [SEED]

arguments <- commandArgs(TRUE)
command <- arguments[1]
set.seed(if (length(arguments) > 1) as.integer(arguments[2]) else 2009)
seeds <- sample.int(1e9, 48)

# Results are compared on the z scale, so the gap between t and normal is no part of a tolerance.
# rpact integrates on a fixed grid. Against a finer one, what its boundaries spend is out by up to
# 4e-9, and so a boundary under 4 by some 1e-6. Chances under a drift have a wider grid.
# Beyond 4 a small error in the tail is large in z, so the tail is held to rpact's own 1e-8.
tolerances <- c(z = 1e-5, chance = 1e-6, tail = 1e-8, exact = 0)
far <- 4

# ---- Plans and trials

pick <- function(values) values[sample.int(length(values), 1)]

# From 0 to 47, `number` crosses 2 to 5 looks with three kinds (two-sided; one-sided with futility,
# and without) and four courses (as planned; off plan, and ending over, under and on the plan).
# Looks are planned a tenth of the trial apart or more, since rpact loses accuracy on short steps.
draw_plan <- function(number) {
  looks <- 2 + number %% 4
  kind <- number %/% 4 %% 3
  sides <- if (kind == 0) 2 else 1
  weights <- rexp(looks)
  fractions <- round(cumsum(0.1 + (1 - 0.1 * looks) * weights / sum(weights)), 2)
  patients <- 200 * pick(1:4)
  planned <- round(fractions * patients)
  ending <- c(0, 1, -1, 0)[number %/% 12 + 1]
  misses <- sample(c(-1, 1), looks, TRUE) * sample(patients / 40, looks, TRUE)
  misses[looks] <- ending * pick(seq_len(patients / if (ending > 0) 5 else 40))
  list(
    looks = looks, sides = sides, fractions = fractions, patients = patients, planned = planned,
    level = sides * pick(c(0.005, 0.01, 0.025, 0.05, 0.1)),
    spending = pick(c("obrien-fleming", "pocock")),
    futility = if (kind == 1) pick(c("obrien-fleming", "pocock")),
    power = pick(c(0.7, 0.8, 0.9, 0.95)),
    direction = pick(c(1, -1)),
    counts = planned + if (number >= 12) misses else 0
  )
}

study_lines <- function(plan) {
  c(
    paste("patients =", plan$patients),
    "arms = ['control', 'new']",
    "scenario = { mean = [0, 0], sd = 1 }",
    sprintf("outcome = { kind = 'normal', better = '%s' }",
            if (plan$direction > 0) "higher" else "lower"),
    "[test]",
    sprintf("looks = [%s]", toString(plan$fractions)),
    sprintf("sides = %d\nlevel = %g\nspending = '%s'", plan$sides, plan$level, plan$spending),
    sprintf("futility = '%s'\npower = %g", plan$futility, plan$power)
  )
}

# Patients whose Welch test has the p-value of this z, and the map from a difference in means to
# the mean of z that it stands for.
draw_trial <- function(count, z, direction) {
  is_new <- sample(rep_len(c(TRUE, FALSE), count))
  outcome <- rnorm(count, sd = ifelse(is_new, runif(1, 1, 3), 2))
  welch <- t.test(outcome[is_new], outcome[!is_new])
  estimate <- direction * sign(z) * -qt(pnorm(-abs(z)), welch$parameter) * welch$stderr
  outcome <- outcome - ave(outcome, is_new) + is_new * estimate
  list(
    lines = c("arm,outcome", sprintf("%s,%.17g", ifelse(is_new, "new", "control"), outcome)),
    drift = function(effect) {
      z + direction * qnorm(pt((effect - estimate) / welch$stderr, welch$parameter))
    }
  )
}

# ---- erade

# Each process has its own. R removes its temporary folder when it ends.
scratch <- function(name) file.path(tempdir(), paste0(Sys.getpid(), "-", name))

erade <- function(...) {
  options <- shQuote(c(..., "--threads", 1, "--format", "json"))
  errors <- scratch("errors.txt")
  printed <- suppressWarnings(system2(command, options, stdout = TRUE, stderr = errors))
  if (!is.null(attr(printed, "status"))) {
    stop(paste(c(paste(c("erade", options), collapse = " "), readLines(errors)), collapse = "\n"))
  }
  jsonlite::parse_json(paste(printed, collapse = "\n"))
}

# The study names no design, which spares the re-randomization test.
analyze <- function(plan, look, trial) {
  writeLines(study_lines(plan), scratch("study.toml"))
  writeLines(trial$lines, scratch("data.csv"))
  earlier <- if (look > 1 && any(plan$counts != plan$planned)) {
    c("--earlier", paste(plan$counts[seq_len(look - 1)], collapse = ","))
  }
  erade("analyze", scratch("study.toml"), scratch("data.csv"), "--look", look, earlier)
}

# ---- rpact

short_names <- c("obrien-fleming" = "OF", pocock = "P")

spent <- function(spending, level, times) {
  if (spending == "pocock") {
    return(level * log(1 + (exp(1) - 1) * times))
  }
  2 * pnorm(qnorm(level / 2) / sqrt(times))
}

# The design of a trial with looks at these counts. One that ends off plan spends at the planned
# fractions, and is correlated by those seen.
design_at <- function(plan, counts, ...) {
  last <- length(counts)
  design <- function(...) {
    rpact::getDesignGroupSequential(
      informationRates = counts / counts[last], alpha = plan$level, sided = plan$sides, ...
    )
  }
  if (counts[last] == plan$patients) {
    return(design(typeOfDesign = paste0("as", short_names[plan$spending]), ...))
  }
  early <- plan$sides * spent(plan$spending, plan$level / plan$sides, counts[-last] / plan$patients)
  design(typeOfDesign = "asUser", userAlphaSpending = c(early, plan$level))
}

# The chances of leaving between `low` and `high` at each look, if z has these `means`.
exits <- function(low, high, counts, means) {
  limits <- rbind(low - means, high - means)
  chances <- rpact::getGroupSequentialProbabilities(limits, counts / max(counts))
  list(below = chances[1, ], above = chances[3, ] - chances[2, ])
}

solve_for <- function(chance, target, range) {
  uniroot(function(x) chance(x) - target, range, tol = 1e-10)$root
}

# Off plan, erade keeps the planned drift and rpact would find a new one. So this spends beta with
# rpact's planned drift and its integration.
futility_at <- function(plan, drift, counts, boundaries) {
  times <- counts / plan$patients
  allowed <- spent(plan$futility, 1 - plan$power, times)
  bounds <- numeric()
  for (look in seq_along(counts)) {
    so_far <- seq_len(look)
    missed <- function(bound) {
      means <- drift * sqrt(times[so_far])
      sum(exits(c(bounds, bound), boundaries[so_far], counts[so_far], means)$below)
    }
    highest <- min(boundaries[look], 8)
    is_shut <- missed(highest) <= allowed[look]
    bounds[look] <- if (is_shut) highest else solve_for(missed, allowed[look], c(-6, highest))
  }
  bounds
}

# rpact takes a log-rank statistic as it is, so that is the way to hand it a z.
as_dataset <- function(counts, path) {
  rpact::getDataset(
    overallEvents = counts, overallLogRanks = path, overallAllocationRatios = rep(1, length(counts))
  )
}

# The p-value, then the estimate and the limits as means of z.
stagewise_one_sided <- function(design, counts, z) {
  data <- as_dataset(counts, c(rep(0, length(counts) - 1), z))
  final <- rpact::getFinalConfidenceInterval(design, data, tolerance = 1e-10)
  c(
    rpact::getFinalPValue(rpact::getStageResults(design, data))$pFinal,
    log(c(final$medianUnbiased, final$finalConfidenceInterval)) * sqrt(max(counts)) / 2
  )
}

# rpact's own results let a two-sided trial go on below its lower boundary, and have none for a stop
# for futility. So this applies the definition with rpact's boundaries and its integration.
stagewise_by_definition <- function(plan, boundaries, counts, z) {
  earlier <- boundaries[seq_len(length(counts) - 1)]
  low <- if (plan$sides == 2) -earlier else rep(-Inf, length(earlier))
  above <- function(drift) {
    sum(exits(c(low, -Inf), c(earlier, z), counts, drift * sqrt(counts / max(counts)))$above)
  }
  tail <- plan$level / plan$sides
  range <- c(min(z, 0) - 4, max(z, 0) + 4)
  c(
    if (plan$sides == 2) 2 * min(above(0), 1 - above(0)) else above(0),
    sapply(c(0.5, tail, 1 - tail), solve_for, chance = above, range = range)
  )
}

# If the effect is as estimated, and if there is none.
conditional_power <- function(design, counts, look, z) {
  # rpact rebuilds z from each stage's own p-value, so a path with a leap would cost it digits.
  seen <- counts[seq_len(look)]
  results <- rpact::getStageResults(design, as_dataset(seen, z * sqrt(seen / counts[look])))
  at_ratio <- function(ratio) {
    later <- diff(counts[look:length(counts)])
    found <- rpact::getConditionalPower(results, nPlanned = later, thetaH1 = ratio)
    found$conditionalPower[length(counts)]
  }
  sapply(c(exp(2 * z / sqrt(counts[look])), 1), at_ratio)
}

# ---- Comparisons

comparisons <- new.env()

compare <- function(what, scale, found, expected, where) {
  found <- unlist(found)
  if (length(found) != length(expected)) {
    # One row that fails, even where nothing was expected.
    found <- NA
    expected <- c(expected, 0)[1]
  }
  if (length(expected) > 0) {
    rows <- data.frame(what, where, found, expected, tolerance = tolerances[[scale]])
    comparisons$rows <- rbind(comparisons$rows, rows)
  }
}

# Those of the last looks at `counts`. rpact's tails say little of a far boundary, so that is also
# held between two exact limits: its tail has at least what this look spends, and at most what all
# have spent.
compare_boundaries <- function(plan, what, found, expected, counts, where) {
  found <- as.numeric(unlist(found))
  is_far <- expected > far
  compare(what, "z", found[!is_far], expected[!is_far], where)
  compare("far boundary, its tail", "tail", pnorm(-found[is_far]), pnorm(-expected[is_far]), where)
  total <- spent(plan$spending, plan$level / plan$sides, counts / plan$patients)
  limit <- function(chances) -qnorm(tail(chances, length(expected))[is_far])
  held <- pmin(pmax(found[is_far], limit(total)), limit(diff(c(0, total))))
  compare("far boundary, within its limits", "z", found[is_far], held, where)
}

# Gives the drift that the futility bounds are made for, if there are any.
check_planning <- function(plan) {
  writeLines(c("design.rule = 'complete'", study_lines(plan)), scratch("study.toml"))
  found <- erade("simulate", scratch("study.toml"), "--trials", 2)$results[[1]]
  if (is.null(plan$futility)) {
    expected <- design_at(plan, plan$planned)
  } else {
    expected <- design_at(
      plan, plan$planned, beta = 1 - plan$power, bindingFutility = FALSE,
      typeBetaSpending = paste0("bs", short_names[plan$futility])
    )
    bounds <- lapply(found$looks, `[[`, "futility")
    compare("futility bound, planned", "z", bounds, expected$futilityBounds, "simulate")
  }
  compare_boundaries(plan, "boundary, planned", found$boundaries, expected$criticalValues,
                     plan$planned, "simulate")
  if (!is.null(plan$futility)) sqrt(rpact::getDesignCharacteristics(expected)$shift)
}

# Analyses a trial at one look, with a z that leads to this `decision`.
check_look <- function(plan, drift, look, decision) {
  so_far <- seq_len(look)
  counts <- c(plan$counts[so_far], plan$planned[-so_far])
  design <- design_at(plan, counts)
  boundaries <- design$criticalValues
  futility <- if (!is.null(drift) && look < plan$looks) {
    futility_at(plan, drift, counts[so_far], boundaries)[look]
  }
  if (is.infinite(boundaries[look]) && decision == "success") decision <- "continue"
  high <- min(boundaries[look], far)
  z <- switch(decision,
    success = (boundaries[look] + runif(1, 0.01, 1)) * pick(c(1, -1)[seq_len(plan$sides)]),
    futility = futility - runif(1, 0.01, 1),
    runif(1, max(futility, if (plan$sides == 2) -high else -0.5), high)
  )
  where <- sprintf("looks at %s with z = %.8f", toString(counts[so_far]), z)
  trial <- draw_trial(counts[look], z, plan$direction)
  found <- analyze(plan, look, trial)

  compare("decision", "exact", found$look$decision == decision, TRUE, where)
  compare_boundaries(plan, "boundary, at a look", found$look$boundary, boundaries[look],
                     counts[so_far], where)
  compare("futility bound, at a look", "z", found$look$futility, futility, where)
  if (decision == "continue") {
    chances <- found[c("conditional_power", "conditional_error")]
    expected <- conditional_power(design, counts, look, z)
    compare("conditional power", "chance", chances, expected, where)
    return()
  }
  is_rpacts <- plan$sides == 1 && decision != "futility"
  expected <- if (is_rpacts) {
    stagewise_one_sided(design, counts[so_far], z)
  } else {
    stagewise_by_definition(plan, boundaries, counts[so_far], z)
  }
  results <- found$effects[[1]]$stagewise
  limits <- sort(trial$drift(c(results$lower, results$upper)))
  named <- function(what) paste0("stage-wise ", what, if (!is_rpacts) ", by definition")
  compare(named("p"), "chance", results$p, expected[1], where)
  compare(named("estimate"), "z", trial$drift(results$estimate), expected[2], where)
  compare(named("limit"), "z", limits, expected[3:4], where)
}

check_plan <- function(number) {
  set.seed(seeds[number])
  plan <- draw_plan(number - 1)
  study <- paste(c(paste("# Plan", number), study_lines(plan)), collapse = "\n")
  comparisons$rows <- NULL
  interims <- seq_len(plan$looks - 1)
  stops <- c("success", if (!is.null(plan$futility)) "futility")
  tryCatch({
    drift <- check_planning(plan)
    check_look(plan, drift, pick(interims), pick(c("continue", stops)))
    check_look(plan, drift, plan$looks, pick(c("success", "no-claim")))
    cbind(comparisons$rows, study)
  }, error = function(error) c(study, conditionMessage(error)))
}

suppressMessages(library(rpact))
checked <- parallel::mclapply(seq_along(seeds), check_plan, mc.cores = 2)
failed <- Filter(Negate(is.data.frame), checked)
if (length(failed) > 0) {
  writeLines(as.character(failed[[1]]))
  stop(length(failed), " plans could not be compared; the first is above", call. = FALSE)
}

rows <- do.call(rbind, checked)
rows$difference <- abs(rows$found - rows$expected)
for (kind in split(rows, rows$what)) {
  cat(sprintf("%-35s %4d compared, largest difference %.1e (allowed %.0e)\n",
              kind$what[1], nrow(kind), max(kind$difference), kind$tolerance[1]))
}
wrong <- rows[is.na(rows$difference) | rows$difference > rows$tolerance, ]
for (own in split(wrong, wrong$study)) {
  faults <- sprintf("%s: %s is %.9g, not %.9g", own$where, own$what, own$found, own$expected)
  writeLines(c("", own$study[1], faults))
}
cat(sprintf("%d comparisons with rpact %s on %d plans: %d disagree.\n",
            nrow(rows), format(packageVersion("rpact")), length(seeds), nrow(wrong)))
quit(status = nrow(wrong) > 0)
