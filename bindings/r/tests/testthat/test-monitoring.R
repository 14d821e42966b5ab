# Data from each arm's successes and patients.
results_of <- function(control, treated) {
  outcomes <- function(arm) seq_len(arm[2]) <= arm[1]
  data.frame(
    arm = rep(c("A", "B"), c(control[2], treated[2])),
    outcome = c(outcomes(control), outcomes(treated))
  )
}

test_that("a look spends at the information seen", {
  plan <- test_plan(sides = 1, level = 0.025, looks = c(0.3, 0.65, 1), futility = c(0, 0.5))
  trial <- study(patients = 100, test = plan)
  data <- results_of(c(10, 35), c(25, 35))
  found <- analyze(trial, data, look = 2, earlier = 27)
  # From rpact.
  expect_equal(found$look$boundary, 2.438280, tolerance = 1e-6)
  expect_identical(found$look$decision, "success")
  path <- tempfile(fileext = ".html")
  report(trial, path, data = data, look = 2, earlier = 27)
  expect_match(paste(readLines(path, warn = FALSE), collapse = ""), "2.438", fixed = TRUE)
  expect_error(analyze(trial, data, look = 4), "no look 4", class = "erade_input_error")
})

test_that("a margin is the null", {
  trial <- study(test = test_plan(sides = 1, level = 0.025, margin = 0.1))
  # Farrington and Manning's test.
  found <- analyze(trial, results_of(c(66, 80), c(96, 120)))
  expect_equal(found$p$score, 0.085301, tolerance = 1e-5)
})

test_that("size can aim at an arm", {
  doses <- study(
    design = design("blocks", size = 3),
    scenario = scenario(mean = c(0, 0.5, 0.8), sd = 1),
    test = test_plan(sides = 1, level = 0.025)
  )
  needed <- function(...) quietly(size(doses, trials = 1000, seed = 1, ...))$results[[1]]$patients
  # The effects' squares differ by a factor of 2.56, and Holm's step gives a little back.
  expect_gt(needed(arm = "B"), 2 * needed(any_arm = TRUE))
})
