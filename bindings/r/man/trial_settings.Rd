% Written by `cargo run -p erade-dev` from the catalogue of keys. Do not edit.
\name{trial_settings}
\alias{trial_settings}
\title{The settings of the live trial}
\description{
The \verb{erade trial} command uses these, once the study is written to a file.
}
\usage{
trial_settings(
  ...,
  name = NULL,
  sites = NULL,
  blinded = NULL,
  id_pattern = NULL,
  eligibility = NULL,
  next_step = NULL,
  time_zone = NULL
)
}
\arguments{
\item{...}{Must be empty: the arguments after it need their full names.}
\item{name}{The trial's name in the ledger. Default: the study file's.}
\item{sites}{The sites that may enrol. Default: the levels of a factor named site.}
\item{blinded}{Whether site staff and monitors are kept from seeing arms. Values: \verb{TRUE} or
\verb{FALSE}. Default: \verb{FALSE}.}
\item{id_pattern}{A regular expression for the whole of a new patient's id, letter case included, in
which \verb{\{site\}} is the site's name. Classes such as \verb{[[:alpha:]]} are ASCII. For example
\verb{"\{site\}-[0-9]\{3\}"}.}
\item{eligibility}{The statements to confirm of each new patient, which the ledger records.}
\item{next_step}{What a confirmation tells the site to do next.}
\item{time_zone}{An IANA time zone, or one under each site's name, for confirmations and typed
times. For example \verb{"Europe/London"} or \verb{list(Leeds = "Europe/London", Lyon =
"Europe/Paris")}. Default: UTC.}
}
\value{
A list of settings, which \code{\link{study}} checks.
}
\examples{
study(trial = trial_settings(sites = c("Leeds", "York"), blinded = TRUE))
}
