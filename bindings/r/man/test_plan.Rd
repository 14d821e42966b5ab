% Written by `cargo run -p erade-dev` from the catalogue of keys. Do not edit.
\name{test_plan}
\alias{test_plan}
\title{The planned test}
\description{
It serves every design that has none of its own.
}
\usage{
test_plan(
  statistic = NULL,
  ...,
  level = NULL,
  sides = NULL,
  critical = NULL,
  looks = NULL,
  spending = NULL,
  adjust = NULL,
  null_range = NULL,
  draws = NULL
)
}
\arguments{
\item{statistic}{The statistic that decides the trial. Values: \verb{"wald"}, \verb{"score"},
\verb{"welch"}, \verb{"logrank"}, \verb{"stratified"}, \verb{"rerandomization"}, \verb{"exact"} or
\verb{"wilcoxon"}. Default: the outcome's own, or stratified where shares differ by stratum.}
\item{...}{Must be empty: the arguments after it need their full names.}
\item{level}{The chance of a false rejection aimed at. Values: above 0 and below 0.5. Default:
0.05.}
\item{sides}{2, or 1 for "better than control". Values: whole, 1 to 2. Default: 2.}
\item{critical}{Replaces the level's critical value in every large-sample test. Values: above 0
(1e-30 to 1e30).}
\item{looks}{The fraction of the patients enrolled at each analysis, ending with 1. For example
\verb{c(0.5, 1)}. Values: a fraction from 0.001 to 1. Default: one final analysis.}
\item{spending}{How the level is spent over the looks. Values: \verb{"obrien-fleming"},
\verb{"pocock"} or \verb{"linear"}. Default: \verb{"obrien-fleming"}.}
\item{adjust}{The factors that make the strata of the stratified test. Default: all factors.}
\item{null_range}{The least and the greatest common value of the arms that calibration considers.
Values: between -1e30 and 1e30. Default: every success rate, or else the scenarios' values.}
\item{draws}{The redraws of a re-randomization test. Values: whole, 1 to 10000000. Default: by the
level and the size.}
}
\value{
A list of settings, which \code{\link{study}} checks.
}
\examples{
study(test = test_plan("score", level = 0.025, sides = 1, looks = c(0.5, 1)))
}
