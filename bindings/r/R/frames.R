# Data frames as plain columns, each read as R means it.

# A file's path, or each column's name, kind and values.
plain_data <- function(data) {
  if (is.character(data)) {
    return(plain_path(data, "data"))
  }
  if (!is.data.frame(data)) {
    refuse("data", "`data` must be a data frame or a file's path, not a ", class(data)[1])
  }
  labels <- as_utf8(as.character(names(data)), "data")
  lapply(seq_along(labels), function(i) c(list(name = labels[i]), plain_column(data[[i]])))
}

plain_column <- function(column) {
  if (inherits(column, "Date")) {
    list(kind = "date", values = I(as.double(column)))
  } else if (inherits(column, "POSIXt")) {
    timestamp_column(as.POSIXct(column))
  } else if (inherits(column, c("difftime", "Duration", "Period", "Interval", "ITime", "times"))) {
    list(kind = "duration", values = I(column_text(column)))
  } else if (is_plain_column(column)) {
    values <- bare_values(column)
    c(list(kind = "plain", values = I(values)), value_labels(column), missing_codes(column, values))
  } else {
    list(kind = "plain", values = I(as_utf8(as.vector(column_text(column)), "data")))
  }
}

bare_values <- function(column) {
  if (inherits(column, "haven_labelled")) {
    column <- unclass(column)
  }
  if (is.character(column)) {
    as_utf8(as.vector(column), "data")
  } else if (is.logical(column)) {
    as.vector(column)
  } else {
    as.double(column)
  }
}

# The instants, and how far the clocks of their time zone were ahead of UTC.
timestamp_column <- function(times) {
  seconds <- as.double(times)
  clock <- as.POSIXlt(times)
  shown <- as.double(as.Date(clock)) * 86400 + clock$hour * 3600 + clock$min * 60 + clock$sec
  list(kind = "timestamp", values = I(seconds), offsets = I(round(shown - seconds)))
}

# As haven keeps them for SPSS, Stata and SAS.
value_labels <- function(column) {
  labels <- attr(column, "labels", exact = TRUE)
  if (is.null(names(labels)) || !is.atomic(labels)) {
    return(NULL)
  }
  labels <- labels[!is.na(labels) & !is.na(names(labels))]
  list(labelled = I(bare_values(unname(labels))), labels = I(as_utf8(names(labels), "data")))
}

# SPSS's user-defined missing values, and the tagged ones of Stata and SAS.
missing_codes <- function(column, values) {
  is_code <- values %in% attr(column, "na_values", exact = TRUE)
  range <- attr(column, "na_range", exact = TRUE)
  if (length(range) == 2) {
    is_code <- is_code | (values >= range[1] & values <= range[2])
  }
  codes <- rep(NA_character_, length(values))
  codes[which(is_code)] <- as.character(values[which(is_code)])
  if (is.double(values) && anyNA(values)) {
    # haven keeps the tag in the fifth byte of the NA.
    unknown <- which(is.na(values) & !is.nan(values))
    tags <- matrix(writeBin(values[unknown], raw(), endian = "little"), nrow = 8)[5, ]
    codes[unknown[tags != 0]] <- sprintf(".%s", rawToChar(tags[tags != 0], multiple = TRUE))
  }
  if (!all(is.na(codes))) list(codes = I(codes))
}

is_plain_column <- function(column) {
  is_number <- is.numeric(column) && !inherits(column, "integer64")
  NCOL(column) == 1 && (is_number || is.character(column) || is.logical(column))
}

# The reader objects to such text, with the row, only in a column that the study uses.
column_text <- function(column) {
  if (!is.null(dim(column))) {
    return(rep("(several columns)", NROW(column)))
  }
  text <- as.character(column)
  if (inherits(column, "difftime")) {
    text <- paste(text, units(column))
  }
  replace(text, is.na(column), NA)
}
