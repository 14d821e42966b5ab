# A call written against the release keeps working. `released.txt` is never edited:
# `.ci/list_release.sh` wrote it from the released package.

# The arguments in `old` that are lost, have moved, or have lost their default.
broken <- function(old, new) {
  bare <- function(arguments) sub("=", "", arguments, fixed = TRUE)
  place <- match(bare(old), bare(new))
  is_positional <- cumsum(old == "...") == 0
  has_moved <- is_positional & place != seq_along(old)
  bare(old)[is.na(place) | has_moved | (endsWith(old, "=") & !old %in% new)]
}

test_that("every signature is kept", {
  present <- signatures(asNamespace("erade"), find.package("erade"))
  released <- strsplit(readLines(test_path("released.txt")), " ")
  expect_gt(length(released), 0)
  for (words in released) {
    expect_true(words[1] %in% names(present), label = words[1])
    expect_equal(broken(words[-1], present[[words[1]]]), character(), label = words[1])
  }
})

test_that("a loss, a move or a lost default is found", {
  against <- function(f) broken(c("a", "b=", "...", "c="), arguments_of(f))
  expect_equal(against(function(a = 0, b = 1, d = 3, ..., e = 4, c = 2) NULL), character())
  expect_equal(against(function(a, d = 0, b = 1, ..., c = 2) NULL), "b")
  expect_equal(against(function(a, b) NULL), c("b", "...", "c"))
})
