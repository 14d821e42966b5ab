# The project's CI names the `erade` command and the folder of examples.
skip_if(Sys.getenv("ERADE_COMMAND") == "", "ERADE_COMMAND is not set")
examples <- Sys.glob(file.path(Sys.getenv("ERADE_EXAMPLES"), "*.toml"))

# Every value with its name, at full precision.
values_of <- function(document) {
  rapply(unclass(document)[seq_along(document)], how = "unlist", function(values) {
    if (is.numeric(values)) sprintf("%a", as.double(values)) else as.character(values)
  })
}

command <- function(...) {
  arguments <- shQuote(c(..., "--format=json"))
  printed <- system2(Sys.getenv("ERADE_COMMAND"), arguments, stdout = TRUE, stderr = FALSE)
  values_of(jsonlite::parse_json(printed))
}

test_that("every example gives the command's numbers", {
  plans <- Filter(function(path) !is.null(read_study(path)$scenario), examples)
  expect_gte(length(plans), 9)
  for (path in plans) {
    run <- function(study) quietly(simulate(study, trials = 64, seed = 7))
    found <- run(read_study(path))
    expect_identical(values_of(found), command("simulate", path, "--trials=64", "--seed=7"))
    # The update makes the study pass through R's values.
    expect_identical(run(update(read_study(path)))$results, found$results)
  }
})

test_that("a built study gives the numbers of the file", {
  expected <- command("simulate", grep("ecmo.toml", examples, value = TRUE), "--trials=500")
  expect_identical(values_of(simulate(ecmo, trials = 500, seed = 2009)), expected)
})

test_that("each function matches its command", {
  path <- write_study(small, tempfile())
  expect_identical(values_of(quietly(exact(small))), command("exact", path))
  expect_identical(values_of(theory(small)), command("theory", path))
  expect_identical(
    values_of(quietly(size(small, 0.8, seed = 2009))), command("size", path, "--power=0.8")
  )
  expect_identical(
    values_of(quietly(calibrate(small, range = c(0.2, 0.6), seed = 2009))),
    command("calibrate", path, "--range=0.2,0.6")
  )
  data <- tempfile()
  utils::write.csv(infants, data, row.names = FALSE)
  path <- write_study(michigan, tempfile())
  expect_identical(values_of(next_assignment(michigan, infants)), command("next", path, data))
  expect_identical(
    values_of(quietly(analyze(michigan, infants, seed = 3))),
    command("analyze", path, data, "--seed=3")
  )
})
