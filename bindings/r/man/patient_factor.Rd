% Written by `cargo run -p erade-dev` from the catalogue of keys. Do not edit.
\name{patient_factor}
\alias{patient_factor}
\title{A factor: a trait of the patients}
\description{
It is known at enrolment, so that a design can balance it. In simulation, factors are independent.
}
\usage{
patient_factor(
  name,
  levels,
  frequency = NULL
)
}
\arguments{
\item{name}{The factor's name. It is required.}
\item{levels}{Its levels. It is required.}
\item{frequency}{How often each level occurs in simulation: shares that sum to 1, or whole numbers.
Values: 0 or more (at most 1e30). Default: equal.}
}
\value{
A list of settings, which \code{\link{study}} checks.
}
\examples{
study(
  factor = patient_factor("site", c("north", "south"), frequency = c(0.7, 0.3)),
  design = design("blocks", size = 4, stratify = "site")
)
}
