test_that("a cluster gives the local results, warnings and errors", {
  cluster <- parallel::makeCluster(2, master = "localhost")
  on.exit(parallel::stopCluster(cluster))
  local <- quietly(simulate(grid, 3000, seed = 5))
  expect_identical(quietly(simulate(grid, 3000, seed = 5, cluster = cluster)), local)
  expect_identical(quietly(exact(grid, cluster = cluster)), quietly(exact(grid)))
  quietly(expect_warning(exact(grid, cluster = cluster), "type I error"))
  expect_identical(
    quietly(exact(grid, design = "rpw", cluster = cluster)), quietly(exact(grid, design = "rpw"))
  )
  searches <- function(...) {
    quietly(list(calibrate(grid, c(0.1, 0.6), seed = 5, ...), size(grid, 0.7, seed = 5, ...)))
  }
  expect_identical(searches(cluster = cluster), searches())
  expect_identical(field_of(size(grid, 2, cluster = cluster)), "power")
  expect_identical(field_of(simulate(grid, 0, cluster = cluster)), "trials")
  expect_identical(field_of(exact(update(grid, scenario = NULL), cluster = cluster)), "scenario")

  # An interrupted call leaves an answer unread, like this.
  parallel:::sendCall(cluster[[1]], identity, list(1))
  expect_error(exact(grid, cluster = cluster), "interrupted call")
})

test_that("nodes find the package in a library that only this session knows", {
  cluster <- parallel::makeCluster(1, master = "localhost")
  on.exit(parallel::stopCluster(cluster))
  parallel::clusterEvalQ(cluster, .libPaths(character(), include.site = FALSE))
  expect_identical(quietly(exact(small, cluster = cluster)), quietly(exact(small)))
})

test_that("a cluster that was stopped is refused with the remedy", {
  cluster <- parallel::makeCluster(1, master = "localhost")
  parallel::stopCluster(cluster)
  expect_error(exact(small, cluster = cluster), "start a new one", class = "erade_input_error")
})

test_that("the time left follows the pace so far", {
  expect_identical(time_left(10, 0.25), ", about 30 s left")
  expect_identical(time_left(60, 0.1), ", about 9 min left")
  expect_identical(c(time_left(0.6, 0.1), time_left(5, 0), time_left(5, 1)), rep("", 3))
})

test_that("a forked process can simulate", {
  skip_on_os("windows")
  run <- function(seed) quietly(simulate(small, 200, seed = seed))
  expect_identical(lapply(1:2, run), parallel::mclapply(1:2, run, mc.cores = 2))
})

test_that("an interrupt stops a run that shows progress", {
  skip_on_os("windows")
  large <- update(small, patients = 5000)
  system(sprintf("(sleep 2; kill -INT %d)", Sys.getpid()), wait = FALSE)
  shown <- utils::capture.output(type = "message", {
    stopped <- tryCatch(simulate(large, 1e9, progress = TRUE), interrupt = function(signal) TRUE)
  })
  expect_true(stopped)
  expect_match(shown, "\\[ +\\] +0%", all = FALSE)
  is_idle <- function(attempt) system.time(Sys.sleep(0.2))[["user.self"]] < 0.02
  expect_false(is.na(Position(is_idle, 1:50)))
})
