% Written by `cargo run -p erade-dev` from the catalogue of keys. Do not edit.
\name{outcome}
\alias{outcome}
\title{What is measured}
\description{
Each kind of outcome has its own settings.
}
\usage{
outcome(
  kind = NULL,
  ...,
  better = NULL,
  range = NULL,
  entry = NULL,
  follow_up = NULL,
  unit = NULL,
  levels = NULL
)
}
\arguments{
\item{kind}{What is measured on each patient. Values: \verb{"binary"}, \verb{"normal"},
\verb{"survival"}, \verb{"count"} or \verb{"ordinal"}. Default: that of the first scenario, or else
binary.}
\item{...}{Must be empty: the arguments after it need their full names.}
\item{better}{Which values are better. For: normal, count. Values: \verb{"higher"} or \verb{"lower"}
(normal); \verb{"lower"} or \verb{"higher"} (count). Default: \verb{"higher"} (normal);
\verb{"lower"} (count).}
\item{range}{The least and the greatest plausible value. Any other is refused in a data file or a
live trial, though a time may be censored below it. Simulation is not limited by it. For example
\verb{c(5, 25)}. For: normal, survival, count. Values: between -1e30 and 1e30 (normal); 0 or more
(at most 1e30) (survival, count).}
\item{entry}{The period over which patients enter, uniformly, unless a scenario has \verb{accrual}.
For: survival. Values: above 0 (1e-30 to 1e30).}
\item{follow_up}{The time from the end of entry to the end of the trial, unless its \verb{events}
come first. For: survival. Values: 0 or more (at most 1e30).}
\item{unit}{The unit of every time. Dates and live trials need it. For: survival. Values:
\verb{"days"}, \verb{"weeks"}, \verb{"months"} or \verb{"years"}.}
\item{levels}{The levels' names, from worst to best. For example \verb{c("dead", "dependent",
"independent")}. For: ordinal. It is required.}
}
\value{
A list of settings, which \code{\link{study}} checks.
}
\examples{
study(outcome = outcome("survival", entry = 24, follow_up = 12, unit = "months"))
}
