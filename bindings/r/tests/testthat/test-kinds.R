test_that("an ordered factor gives R's own Wilcoxon test, whatever the order of its levels", {
  grades <- c("poor", "fair", "good")
  rows <- data.frame(
    arm = rep(c("A", "B"), c(7, 8)),
    outcome = ordered(grades[c(1, 1, 2, 1, 3, 2, 1, 3, 2, 3, 3, 1, 2, 3, 3)], grades)
  )
  expected <- stats::wilcox.test(as.integer(outcome) ~ arm, rows, exact = FALSE, correct = FALSE)
  plan <- study(outcome = outcome("ordinal", levels = grades))
  for (column in list(rows$outcome, factor(rows$outcome, sort(grades)))) {
    rows$outcome <- column
    found <- quietly(analyze(plan, rows))
    expect_equal(found$p$wilcoxon, expected$p.value)
    expect_equal(summary(found)$effect_estimate[2], 1 - expected$statistic[[1]] / 56)
    expect_equal(summary(found)$level_good, c(1, 5))
  }
})

test_that("a distribution may be named by arm, by level or by both", {
  target <- function(...) {
    plan <- study(
      patients = 100, arms = c("Old", "New"), outcome = outcome(levels = c("poor", "good")),
      design = design("erade", target = "win"), scenario = scenario(...)
    )
    as.data.frame(theory(plan))$target
  }
  # Theta is 1/2, and half the difference in the chances of a good outcome.
  expected <- c(0.375, 0.625)
  expect_equal(target(distribution = list(New = c(good = 3, poor = 1), Old = c(1, 1))), expected)
  expect_equal(target(distribution = c(good = 1, poor = 1), odds_ratio = c(1, 3)), expected)
})

test_that("a scenario whose values are all lists is told from a list of scenarios", {
  names_of <- function(given) {
    plan <- study(patients = 10, design = design("erade", target = "urn"), scenario = given)
    unique(as.data.frame(theory(plan))$scenario)
  }
  expect_length(names_of(scenario(success = list(0.5, 0.6))), 1)
  expect_length(names_of(scenario(success = list(A = 0.5, B = 0.6))), 1)
  expect_equal(names_of(list(drift = scenario(success = c(0.5, 0.6)))), "drift")
})

test_that("counts are simulated and analysed", {
  plan <- study(
    patients = 4, design = design("blocks"), scenario = scenario(rate = c(1, 2), dispersion = 0.5)
  )
  found <- as.data.frame(quietly(simulate(plan, nsim = 4000, seed = 1)))
  expect_lt(abs(found$events[1] - 6), 4.5 * found$events_se[1])
  rows <- data.frame(arm = c("A", "B", "B", "A"), outcome = c(1L, 4L, 8L, 3L))
  expect_equal(summary(quietly(analyze(plan, rows)))$effect_estimate[2], 3)
})
