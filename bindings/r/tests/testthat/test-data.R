test_that("the Michigan trial gives its known p-values", {
  found <- quietly(analyze(michigan, infants))
  expect_equal(found$p$rerandomization, 1 / 13)
  expect_equal(found$p$exact, 0.0397848, tolerance = 2e-6)
  expect_identical(summary(found)$arm_patients, c(11, 1))
  # Each of the twelve outcomes added an ECMO ball to the first two.
  expect_equal(summary(next_assignment(michigan, infants))$probability, c(13, 1) / 14)
})

test_that("factors, dates and NA are read as in a file", {
  rows <- data.frame(
    arm = factor(c("B", "A", "A", "B", "A", "B"), levels = c("unused", "B", "A")),
    outcome = c(TRUE, FALSE, TRUE, NA, TRUE, FALSE),
    enrolled = as.Date("2024-02-01") + c(27, 0, 4, 28, 8, 2),
    observed = as.POSIXct("2024-02-28 12:00", tz = "UTC") + 3600 * c(30, -200, -500, NA, 5, -480)
  )
  path <- tempfile()
  utils::write.csv(rows, path, row.names = FALSE)
  rows$remarks <- I(rep(list(list(1, sum)), 6))
  rows$scores <- diag(6)
  found <- quietly(analyze(small, rows, seed = 1))
  expect_identical(as.data.frame(found)$successes, c(2, 1))
  expect_identical(as.data.frame(found)$observed, c(3, 2))
  parts <- c("arms", "p", "course")
  expect_identical(found[parts], quietly(analyze(small, path, seed = 1))[parts])
})

test_that("a normal outcome agrees with t.test", {
  sleep <- datasets::sleep
  plan <- study(
    arms = 1:2, outcome = outcome("normal"), data = data_map(arm = "group", outcome = "extra")
  )
  found <- analyze(plan, sleep[c("group", "extra")])
  expect_equal(found$p$welch, stats::t.test(extra ~ group, sleep)$p.value)
})

test_that("text is read in its own encoding", {
  arms <- c("caf\u00e9", "th\u00e9")
  rows <- data.frame(arm = iconv(arms, "UTF-8", "latin1"), outcome = 1:0)
  expect_identical(summary(quietly(analyze(study(arms = arms), rows)))$arm, arms)
})

test_that("the next patient's factors choose the stratum", {
  plan <- study(
    factor = patient_factor("site", 1:2), design = design("blocks", size = 2, stratify = "site")
  )
  rows <- data.frame(arm = "A", outcome = NA, site = 1L)
  chance <- function(rows, site) next_assignment(plan, rows, factors = site)$arms[[1]]$probability
  expect_identical(chance(rows, c(site = 1)), 0)
  expect_identical(chance(rows, list(site = "2")), 0.5)
  expect_identical(chance(rows[0, ], c(site = 1)), 0.5)
})

test_that("bad data are refused", {
  refused <- function(rows, pattern, plan = small) {
    expect_error(analyze(plan, rows), pattern, class = "erade_input_error")
  }
  refused(data.frame(arm = c("A", "C"), outcome = 1), "row 2.*\"C\"")
  refused(data.frame(arm = c("A", "B"), outcome = c(1, Inf)), "inf")
  refused(data.frame(), "data")
  refused(diag(2), "must be a data frame")
  refused("absent.csv", "cannot read")
  times <- data.frame(arm = c("A", "B"), time = as.difftime(1:2, units = "weeks"), event = 1)
  refused(times, "1 weeks.*convert the column", study(outcome = outcome("survival")))
})

test_that("haven's labels and missing values mean what they mean in R", {
  skip_if_not_installed("haven")
  rows <- data.frame(id = 1:4)
  rows$arm <- haven::labelled(c(2, 2, 1, 1), c(A = 2, B = 1))
  rows$outcome <- haven::labelled(c(0, 0, 0, 1), c(success = 0, failure = 1))
  expect_identical(as.data.frame(analyze(study(), rows))$successes, c(2, 1))
  rows$outcome <- haven::labelled(c(0, 0, 0, 1), c(alive = 0, dead = 1))
  expect_warning(analyze(study(), rows), "alive", class = "erade_warning")
  by_label <- study(data = data_map(success = "alive"))
  expect_identical(as.data.frame(analyze(by_label, rows))$successes, c(2, 1))

  normal <- study(outcome = outcome("normal"))
  rows$outcome <- haven::labelled_spss(
    c(5, 77, 3, 150), c(mild = 3, refused = 77),
    na_values = 77, na_range = c(100, Inf)
  )
  expect_identical(as.data.frame(analyze(normal, rows))$mean, c(5, 3))
  rows$outcome <- c(5, haven::tagged_na("l"), 3, NA)
  expect_match(analyze(normal, rows)$notes, 'missing = [".l"]', fixed = TRUE, all = FALSE)
})

test_that("an evening enrolment comes before that day's outcome, in its own time zone", {
  rows <- data.frame(
    arm = c("A", "B"), outcome = c(1, 0),
    enrolled = as.POSIXct(c("2024-01-15 21:00", "2024-01-16 22:00"), tz = "America/New_York"),
    observed = as.Date(c("2024-01-15", "2024-01-16"))
  )
  expect_identical(analyze(study(), rows)$patients, 2)
})

test_that("where, events and ids of several columns", {
  rows <- data.frame(
    site = c("X", "X", "Y"), no = 1, PARAMCD = c("OS", "PFS", "OS"), arm = c("A", "A", "B"),
    time = c(5, 2, 7), event = c("died", "grew", "alive")
  )
  map <- data_map(
    patient = c("site", "no"), where = list(PARAMCD = "OS"), events = "died", censored = "alive"
  )
  found <- analyze(study(outcome = outcome("survival"), data = map), rows)
  expect_identical(as.data.frame(found)$events, c(1, 0))
  twice <- data.frame(id = 1, arm = c("A", "A"), outcome = 1)
  expect_identical(analyze(study(data = data_map(patient = character())), twice)$patients, 2)
})

test_that("a range and the settings of a live trial reach the core", {
  zones <- c(Leeds = "Europe/London")
  live <- trial_settings(
    sites = "Leeds", id_pattern = "{site}-\\d+", eligibility = "Adult", next_step = "Ring",
    time_zone = zones
  )
  plan <- study(outcome = outcome("normal", range = c(5, 25)), trial = live)
  written <- readLines(write_study(plan, tempfile()))
  expect_match(written, 'Leeds = "Europe/London"', all = FALSE)
  slip <- data.frame(arm = c("A", "B"), outcome = c(12.5, 1250))
  expect_error(analyze(plan, slip), "outside the outcome's range", class = "erade_input_error")
})
