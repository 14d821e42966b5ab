# A function's arguments in order, with `=` after each that has a default.
arguments_of <- function(f) {
  defaults <- vapply(formals(f), function(default) deparse(default)[1], "")
  paste0(names(defaults), ifelse(nzchar(defaults), "=", ""))
}

# The arguments of each function and method that the package in `folder` declares.
signatures <- function(functions, folder) {
  declared <- parseNamespaceFile(basename(folder), dirname(folder))
  methods <- paste(declared$S3methods[, 1], declared$S3methods[, 2], sep = ".")
  lapply(mget(c(declared$exports, methods), functions), arguments_of)
}
