//! What the field's systems and standards mean by their codes and column names.

mod codes;
mod names;

pub(crate) use codes::{
    is_loss, is_missing_code, is_missing_for_good, is_spreadsheet_error, may_mean_missing,
    sentinel_digits,
};
pub(crate) use names::{
    ACTUAL_ARMS, ARM, BY_FIELD, ENDPOINT, EVENT, EventCoding, IDS, OUTCOME, TIME, is_harm,
    is_plain_id, is_site, is_study_id, is_visit, tells_rows_apart, unit_in,
};
