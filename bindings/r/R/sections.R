# The tables of a study file. Each argument is the key of its name, and NULL leaves the default.

# The arguments that the calling constructor was given. Those in `...` are kept, so that the core
# can name the key that was meant.
section <- function(...) {
  need_names(...)
  keys <- setdiff(names(formals(sys.function(sys.parent()))), "...")
  drop_null(c(mget(keys, envir = parent.frame()), list(...)))
}

#' A design: how patients are assigned
#'
#' A setting that is `NULL` has the rule's default, and results show which those are. One that the
#' rule does not use is an error. Wherever a number goes, so may `"2/3"` or `"70%"`.
#'
#' @param rule One of `"erade"`, `"dbcd"`, `"efron"`, `"smith"`, `"wei"`, `"rpw"`,
#'   `"play-the-winner"`, `"drop-the-loser"`, `"complete"`, `"blocks"` and `"minimization"`.
#' @param target A name such as `"urn"`, `"rsihr"` or `"neyman"`; a ratio such as `c(2, 1)`; or a
#'   formula, `list(weight = "sqrt(p)")` or `list(share = "q2 / (q1 + q2)")`.
#' @param ... Must be empty: the arguments after it need their full names.
#' @param name The name in results.
#' @param alpha ERADE: the part of its share that an arm over target keeps.
#' @param gamma DBCD and Smith: how hard the coin pulls towards the target.
#' @param bias Efron and minimization: the favoured arm's probability.
#' @param burn_in Patients *per arm* before the rule takes over.
#' @param balls,immigration Urns: each arm's balls at the start, and drop-the-loser's extra balls.
#' @param ratio The allocation ratio.
#' @param size Blocks: the size, or the sizes to draw from.
#' @param factors,weights Minimization: the factors to balance, and their weights.
#' @param floor The least share of any arm in the target.
#' @param prior The successes added to each arm's estimate, out of one added patient.
#' @param update_every The patients between recomputations of the target.
#' @param stratify The factors whose strata each get a copy of the design.
#' @param pool Whether the strata share their estimates.
#' @param test A [test_plan()], whose settings take the place of the study's for this design.
#' @return A list of settings, which [study()] checks.
#' @examples
#' study(design = list(
#'   design("erade", target = "rsihr", alpha = 0.5, burn_in = 10),
#'   design("blocks", size = c(4, 6))
#' ))
#' @export
design <- function(rule, target = NULL, ..., name = NULL, alpha = NULL, gamma = NULL, bias = NULL,
                   burn_in = NULL, balls = NULL, immigration = NULL, ratio = NULL, size = NULL,
                   factors = NULL, weights = NULL, floor = NULL, prior = NULL,
                   update_every = NULL, stratify = NULL, pool = NULL, test = NULL) {
  force(rule)
  section(...)
}

#' A scenario: a truth to plan under
#'
#' Give `success`; or `mean` and `sd`; or `median`. Each has a value for every arm, in the arms'
#' order or under their names.
#'
#' @inheritParams design
#' @param success Each arm's success rate.
#' @param mean,sd Each arm's mean, and the standard deviation (not the variance) of all or each.
#' @param median Each arm's median time to the event.
#' @param missing The rate of missing outcomes, for all arms or for each.
#' @param drift What is added by the last patient to the success rate, the mean or the log hazard.
#' @param shift Under a factor's name, what each of its levels adds: `list(severity = c(0, -0.2))`.
#' @param lag How many patients late each outcome is known.
#' @param accrual Poisson arrivals per unit of time.
#' @param delay The time until an outcome is known: `4`, `list(exponential = 4)` or
#'   `list(uniform = c(2, 6))`; or a list of such, with one for each arm.
#' @inherit design return
#' @examples
#' study(scenario = list(
#'   hoped = scenario(success = c(Control = 0.4, New = 0.6)),
#'   slow = scenario(success = c(0.4, 0.6), accrual = 5, delay = list(exponential = 4))
#' ))
#' @export
scenario <- function(..., name = NULL, success = NULL, mean = NULL, sd = NULL, median = NULL,
                     missing = NULL, drift = NULL, shift = NULL, lag = NULL, accrual = NULL,
                     delay = NULL) {
  section(...)
}

#' What is measured
#'
#' @inheritParams design
#' @param kind `"binary"`, `"normal"` or `"survival"`.
#' @param better Normal: `"higher"` or `"lower"`.
#' @param entry,follow_up Survival: the planned period of entry, and the period after it.
#' @param unit Survival: `"days"`, `"weeks"`, `"months"` or `"years"`.
#' @param range The least and the greatest plausible measurement, or time to an event.
#' @inherit design return
#' @examples
#' study(outcome = outcome("survival", entry = 24, follow_up = 12, unit = "months"))
#' @export
outcome <- function(kind = NULL, ..., better = NULL, entry = NULL, follow_up = NULL, unit = NULL,
                    range = NULL) {
  section(...)
}

#' A factor: a trait of the patients
#'
#' @param name The factor's name.
#' @param levels Its levels.
#' @param frequency How often each occurs; by default, equally.
#' @inherit design return
#' @examples
#' study(
#'   factor = patient_factor("site", c("north", "south"), frequency = c(0.7, 0.3)),
#'   design = design("blocks", size = 4, stratify = "site")
#' )
#' @export
patient_factor <- function(name, levels, frequency = NULL) {
  drop_null(list(name = name, levels = levels, frequency = frequency))
}

#' The planned test
#'
#' @inheritParams design
#' @param statistic Such as `"wald"`, `"score"`, `"welch"`, `"logrank"`, `"rerandomization"` or
#'   `"exact"`.
#' @param level The chance of a false rejection aimed at.
#' @param sides 2, or 1 for "better than control".
#' @param critical A critical value, as from [calibrate()], in place of the level's.
#' @param looks The fraction of patients enrolled at each analysis, ending with 1.
#' @param spending `"obrien-fleming"`, `"pocock"` or `"linear"`.
#' @param adjust The factors that make the strata of the stratified test.
#' @param null_range The least and the greatest common value that calibration considers.
#' @param draws The redraws of a re-randomization test.
#' @inherit design return
#' @examples
#' study(test = test_plan("score", level = 0.025, sides = 1, looks = c(0.5, 1)))
#' @export
test_plan <- function(statistic = NULL, ..., level = NULL, sides = NULL, critical = NULL,
                      looks = NULL, spending = NULL, adjust = NULL, null_range = NULL,
                      draws = NULL) {
  section(...)
}

#' How to read a trial's data
#'
#' Without labels, 1 and 0, `TRUE` and `FALSE`, yes and no, and success and failure are understood.
#'
#' @inheritParams design
#' @param arm,outcome,time,event,enrolled,observed The columns' names, if not these.
#' @param patient The column of ids, or several that make an id: `c("site", "number")`.
#'   `character()` says that each row is a patient.
#' @param where Under a column's name, the values of the rows to read: `list(PARAMCD = "OS")`.
#' @param factors Under a factor's name, its column.
#' @param arms Under an arm's name, the labels that stand for it.
#' @param success,failure,missing The labels of outcomes.
#' @param events,censored The values of `event` that mean an event, and that mean none.
#' @param sheet,encoding Those of a file.
#' @param date_order `"dmy"`, `"mdy"` or `"ymd"`.
#' @param decimal `"point"` or `"comma"`.
#' @param skip_unassigned Whether to leave out people with no arm and no outcome.
#' @inherit design return
#' @examples
#' study(data = data_map(arm = "treatment", success = "survived", failure = "died"))
#' @export
data_map <- function(..., patient = NULL, arm = NULL, outcome = NULL, time = NULL, event = NULL,
                     enrolled = NULL, observed = NULL, factors = NULL, arms = NULL,
                     success = NULL, failure = NULL, missing = NULL, censored = NULL,
                     sheet = NULL, encoding = NULL, date_order = NULL, decimal = NULL,
                     skip_unassigned = NULL, events = NULL, where = NULL) {
  section(...)
}

#' The settings of the live trial
#'
#' The `erade trial` command uses these, from the file that [write_study()] writes.
#'
#' @inheritParams design
#' @param name The trial's name in the ledger.
#' @param sites The sites that may enrol.
#' @param blinded Whether site staff are kept from seeing arms.
#' @param id_pattern A regular expression for a whole id, which may use the site's name.
#' @param eligibility The statements to confirm of each patient.
#' @param next_step What a confirmation tells the site to do next.
#' @param time_zone An IANA time zone, or a list of them named by site.
#' @inherit design return
#' @examples
#' study(trial = trial_settings(sites = c("Leeds", "York"), blinded = TRUE))
#' @export
trial_settings <- function(..., name = NULL, sites = NULL, blinded = NULL, id_pattern = NULL,
                           eligibility = NULL, next_step = NULL, time_zone = NULL) {
  section(...)
}
