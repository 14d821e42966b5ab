# Holds the regression to R's lm, glm and coxph: Rscript .ci/regressions.R ERADE [REAL_DATA_FOLDER]

arguments <- commandArgs(TRUE)
command <- arguments[1]
set.seed(2009)
tolerance <- 1e-7

# Each arm's effect against the first, and its standard error; for a ratio, their logarithms.
standardised <- function(rows, kind, terms, separate) {
  family <- switch(kind, normal = gaussian(), binary = binomial(), count = poisson())
  if ("period" %in% terms && kind == "binary") family <- gaussian()
  own <- if (separate) paste0("arm:", setdiff(terms, "period"))
  model <- reformulate(c("arm", terms, own), "outcome")
  fit <- glm(model, family, rows, control = list(epsilon = 1e-14, maxit = 100))
  x <- model.matrix(fit)
  inverse <- solve(crossprod(x * sqrt(family$variance(fitted(fit)))))
  residuals <- (rows$outcome - fitted(fit)) / (1 - hatvalues(fit))
  arms <- lapply(levels(rows$arm), function(arm) {
    rows$arm[] <- arm
    mu <- predict(fit, rows, type = "response")
    gradient <- colSums(model.matrix(model, rows) * family$variance(mu))
    phi <- mu - mean(mu) + drop(x %*% inverse %*% gradient) * residuals
    if (kind == "count") c(log(mean(mu)), phi / mean(mu)) else c(mean(mu), phi)
  })
  sapply(arms[-1], function(arm) {
    c((arm - arms[[1]])[1], sqrt(sum((arm - arms[[1]])[-1]^2)) / nrow(rows))
  })
}

cox <- function(rows, terms) {
  model <- reformulate(c("arm", terms), "survival::Surv(time, event)")
  fit <- survival::coxph(model, rows, robust = TRUE, eps = 1e-11)
  unname(rbind(coef(fit), sqrt(diag(vcov(fit))))[, seq_len(nlevels(rows$arm) - 1)])
}

listed <- function(values) paste0("[", paste0("'", values, "'", collapse = ", "), "]")

compare <- function(name, rows, kind, terms, separate = FALSE) {
  traits <- vapply(setdiff(terms, "period"), function(term) {
    if (!is.factor(rows[[term]])) {
      return(sprintf("[[covariate]]\nname = '%s'", term))
    }
    sprintf("[[factor]]\nname = '%s'\nlevels = %s", term, listed(levels(rows[[term]])))
  }, "")
  steered <- "[design]\nrule = 'independent'\ntarget = 'neyman'\nmodel = "
  files <- tempfile(fileext = c(".toml", ".csv"))
  writeLines(c(
    paste("arms =", listed(levels(rows$arm))), sprintf("outcome.kind = '%s'", kind), traits,
    if (separate) paste(steered, listed(setdiff(terms, "period"))),
    "[test]\nstatistic = 'regression'\ndraws = 19", paste("adjust =", listed(terms))
  ), files[1])
  write.csv(rows, files[2], row.names = FALSE)
  printed <- system2(command, c("analyze", files, "--format=json"), stdout = TRUE, stderr = FALSE)
  effects <- jsonlite::fromJSON(printed)$effects
  is_ratio <- kind %in% c("count", "survival")
  found <- rbind(if (is_ratio) log(effects$estimate) else effects$estimate, effects$se)
  rows$period <- factor(floor(5 * (seq_len(nrow(rows)) - 1) / nrow(rows)))
  if (kind == "survival") {
    expected <- cox(rows, terms)
  } else {
    expected <- standardised(rows[!is.na(rows$outcome), ], kind, terms, separate)
  }
  stopifnot(length(found) == length(expected))
  gap <- max(abs(found - drop(expected)) / rep(found[2, ], each = 2))
  if (!isTRUE(gap < tolerance)) {
    print(list(found = found, expected = expected))
    stop(name, " differs from R")
  }
  gap
}

random_trial <- function(number) {
  kind <- c("normal", "binary", "count", "survival")[number %% 4 + 1]
  n <- sample(150:400, 1)
  arms <- LETTERS[seq_len(sample(2:4, 1))]
  rows <- data.frame(
    arm = factor(sample(arms, n, TRUE, seq_along(arms) + 2)),
    age = round(rnorm(n, 60, 10)), dose = round(rexp(n), 4) * 10^sample(-3:4, 1),
    site = factor(sample(c("x", "y", "z"), n, TRUE))
  )
  eta <- 0.2 * as.integer(rows$arm) + 0.04 * (rows$age - 60) - 0.4 * (rows$site == "y")
  if (kind == "survival") {
    rows$time <- ceiling(20 * rexp(n, exp(eta)))
    rows$event <- rbinom(n, 1, 0.7)
    # A slipped point, in a patient who soon leaves the risk set.
    if (number %/% 4 %% 2 == 1) rows$age[which.min(rows$time)] <- 600
  } else {
    rows$outcome <- switch(kind,
      normal = round(rnorm(n, eta, as.integer(rows$arm)), 5), binary = rbinom(n, 1, plogis(eta)),
      count = rnbinom(n, 3, mu = exp(eta))
    )
    rows$outcome[sample(n, 10)] <- NA
  }
  separate <- number %% 4 < 2 && number %/% 4 %% 2 == 1
  terms <- c("age", "dose", "site", if (number %/% 8 %% 2 == 1) "period")
  compare(paste("Random trial", number), rows, kind, terms, separate)
}

real_trials <- function(folder) {
  real <- function(file, kind, own, factors, covariates = NULL) {
    all <- read.csv(file.path(folder, file))
    traits <- c(lapply(all[factors], function(levels) factor(trimws(levels))), all[covariates])
    rows <- data.frame(eval(substitute(own), all), traits)
    rows$arm <- factor(rows$arm)
    compare(file, rows, kind, names(traits))
  }
  # nolint start: object_usage_linter. These are the files' columns.
  c(
    real(
      "strep_tb.csv", "binary", list(arm = arm, outcome = +improved),
      c("gender", "baseline_cavitation")
    ),
    real(
      "indo_rct.csv", "binary", list(arm = rx, outcome = +(outcome == "0_no")),
      c("gender", "sod", "pep", "recpanc")
    ),
    real("opt.csv", "normal", list(arm = Group, outcome = Birthweight), c("Clinic", "Education")),
    real(
      "laryngoscope.csv", "normal", list(arm = Randomization, outcome = total_intubation_time),
      "gender", "asa"
    ),
    real(
      "supraclavicular.csv", "survival",
      list(arm = group, time = onset_sensory, event = 1 - nerve_block_censor), "gender"
    ),
    real(
      "colon_death.csv", "survival", list(arm = rx, time = time, event = status),
      c("sex", "obstruct"), "node4"
    ),
    real(
      "ist.csv", "binary", list(arm = RXASP, outcome = c(0, 0, 1, 1)[match(OCCODE, 1:4)]),
      c("SEX", "RCONSC", "STYPE")
    )
  )
  # nolint end
}

gaps <- c(vapply(0:47, random_trial, 0), if (length(arguments) > 1) real_trials(arguments[2]))
cat(length(gaps), "trials agree with R, to", signif(max(gaps), 2), "of a standard error.\n")
