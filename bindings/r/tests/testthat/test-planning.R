test_that("the ECMO redesign gives the published figures", {
  # Hu, Zhang and He (2009), Section 4.
  found <- simulate(ecmo, trials = 10000, seed = 1, design = "ERADE")$results[[1]]
  expect_lt(abs(found$arms[[1]]$patients - 121), 0.5 + 4 * 0.08)
  expect_lt(abs(found$failures - 74), 0.5 + 4 * 0.08)
})

test_that("set.seed governs a run with no seed, and a seed leaves R's generator alone", {
  set.seed(1)
  first <- quietly(simulate(small, 100))
  second <- quietly(simulate(small, 100))
  set.seed(1)
  expect_identical(quietly(simulate(small, trials = 100)), first)
  expect_false(identical(first$results, second$results))
  state <- .Random.seed
  expect_identical(quietly(simulate(small, 100, seed = second$seed)), second)
  expect_identical(.Random.seed, state)
})

test_that("a seed too long for a double is kept as text", {
  seed <- "18446744073709551615"
  expect_identical(quietly(simulate(small, 1, seed = seed))$seed, seed)
})

test_that("an inflated error is a warning", {
  null <- study(
    patients = 50, design = design("erade", "rsihr"), scenario = scenario(success = c(0.1, 0.1))
  )
  pattern <- "wald test's type I error is 15.0%.*`calibrate\\(\\)`"
  quietly(expect_warning(exact(null), pattern, class = "erade_warning"))
})

test_that("results print, summarise, tabulate and keep", {
  result <- theory(small)
  urn <- (1 / 0.2) / (1 / 0.2 + 1 / 0.7)
  expect_output(print(result), "n_var")
  expect_equal(
    as.data.frame(result)[c("arm", "target")],
    data.frame(arm = c("A", "B"), target = c(urn, 1 - urn))
  )
  expect_equal(summary(result)$failures, 30 * (0.2 * urn + 0.7 * (1 - urn)))
  expect_identical(unserialize(serialize(result, NULL)), result)
  expect_identical(summary(quietly(calibrate(small)))$statistic, c("wald", "score"))
  expect_gte(summary(quietly(size(small, 0.8)))$power, 0.8)
})

test_that("a bad argument is named", {
  bad <- list(
    seed = -1, seed = NA, seed = NaN, seed = 1:2, seed = 2^60, threads = 1e6, threads = sum,
    design = "nothing", cluster = 2, progress = NA, trails = 10
  )
  for (i in seq_along(bad)) {
    expect_identical(field_of(do.call(simulate, c(list(small), bad[i]))), names(bad)[i])
  }
  for (trials in list(0, 1.5, Inf, TRUE, numeric())) {
    expect_identical(field_of(simulate(small, trials = trials)), "trials")
  }
  expect_identical(field_of(simulate(small, 5, trials = 6)), "nsim")
  expect_identical(field_of(exact(list())), "study")
})

test_that("nothing in base R is masked", {
  packages <- c("base", "stats", "utils", "graphics", "grDevices", "methods")
  taken <- unlist(lapply(packages, getNamespaceExports))
  expect_identical(intersect(getNamespaceExports("erade"), taken), character())
})

test_that("replies are built safely under constant garbage collection", {
  expected <- theory(small)
  gctorture2(20)
  found <- theory(small)
  gctorture2(0)
  expect_identical(found, expected)
})

test_that("a report is written for a plan and for a trial, and never over the data", {
  page_of <- function(...) paste(readLines(quietly(report(...)), warn = FALSE), collapse = "")
  path <- tempfile(fileext = ".html")
  expect_match(page_of(small, path, trials = 500, seed = 4321), "erade \\(urn\\).*4321")
  expect_match(page_of(michigan, path, data = infants), "Conventional")
  expect_identical(field_of(report(michigan, "infants.csv")), "path")
  expect_identical(field_of(report(small, file.path(path, "below.html"))), "path")
})

test_that("a design may have its own test", {
  plan <- study(
    patients = 30, scenario = scenario(success = c(0.3, 0.8)),
    design = list(usual = design("rpw"), own = design("rpw", test = test_plan("exact")))
  )
  found <- quietly(exact(plan))
  expect_identical(vapply(found$results, `[[`, "", "statistic"), c("score", "exact"))
})
