# R's values in the plain forms that the core takes.

# A setting as bare vectors and lists. An entry that is NULL is left out.
plain <- function(value, field, depth = 0) {
  if (depth > 16) {
    refuse(field, "a value is nested too deeply")
  }
  if (is.null(value)) {
    return(NULL)
  }
  labels <- checked_names(value, field)
  if (!is.list(value)) {
    return(stats::setNames(plain_vector(value, field), labels))
  }
  value <- unclass(value)
  if (is.null(labels)) {
    places <- sprintf("%s[%d]", field, seq_along(value))
  } else {
    places <- sub("^[.]", "", sprintf("%s.%s", field, labels))
  }
  items <- lapply(seq_along(value), function(i) plain(value[[i]], places[i], depth + 1))
  if (is.null(labels)) items else drop_null(stats::setNames(items, labels))
}

plain_vector <- function(value, field) {
  if (is.factor(value)) {
    value <- as.character(value)
  }
  is_simple <- is.numeric(value) || is.character(value) || is.logical(value)
  if (!is_simple || length(dim(value)) > 1) {
    refuse(field, "expected numbers, text or a list, not a ", class(value)[1])
  }
  if (length(value) > 1e6) {
    refuse(field, "a vector has more than 1000000 values")
  }
  if (anyNA(value)) {
    refuse(field, "a value is NA")
  }
  if (is.numeric(value)) {
    as.double(value)
  } else if (is.character(value)) {
    as_utf8(as.vector(value), field)
  } else {
    as.vector(value)
  }
}

checked_names <- function(value, field) {
  labels <- if (is.list(value) || is.atomic(value)) names(value)
  if (anyNA(labels) || !all(nzchar(labels)) || anyDuplicated(labels) > 0) {
    refuse(field, "give each value a name of its own, or none of them a name")
  }
  if (!is.null(labels)) as_utf8(labels, field)
}

drop_null <- function(items) {
  items[!vapply(items, is.null, logical(1))]
}

as_utf8 <- function(text, field) {
  is_native <- Encoding(text) == "unknown"
  # In the C locale, text that is valid UTF-8 can be nothing else.
  if (l10n_info()[["UTF-8"]] || Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")) {
    Encoding(text[is_native]) <- "UTF-8"
  }
  text <- enc2utf8(text)
  if (!all(validUTF8(text))) {
    refuse(field, "text is not in the encoding that R takes it to be in; convert it with iconv()")
  }
  text
}

plain_path <- function(path, field = "path") {
  if (!is.character(path) || length(path) != 1) {
    refuse(field, "`", field, "` must be one file's path")
  }
  path.expand(plain(unname(path), field))
}

# The arguments that the calling constructor was given. Those in `...` are kept, so that the core
# can name the key that was meant.
section <- function(...) {
  need_names(...)
  keys <- setdiff(names(formals(sys.function(sys.parent()))), "...")
  drop_null(c(mget(keys, envir = parent.frame()), list(...)))
}
