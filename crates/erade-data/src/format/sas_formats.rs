//! What a SAS number is, which only its display format shows.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum SasNumber {
    Plain,
    /// Days since 1960.
    Date,
    /// Seconds since 1960.
    Timestamp,
    /// Seconds.
    Time,
    /// `TOD` shows the time of day of either.
    TimeOrTimestamp,
}

/// Whole names, since a trial's own formats may be called `WEEKGRP` or `TIMEPT`.
const DATES: [&str; 31] = [
    "DATE", "DAY", "DOWNAME", "HDATE", "HEBDATE", "JULDAY", "JULIAN", "MINGUO", "MONNAME", "MONTH",
    "MONYY", "NENGO", "PDJULG", "PDJULI", "QTR", "QTRR", "WEEKDATE", "WEEKDATX", "WEEKDAY",
    "WEEKU", "WEEKV", "WEEKW", "WORDDATE", "WORDDATX", "YEAR", "YYMON", "YYWEEKU", "YYWEEKV",
    "YYWEEKW", "JNENGO", "XYYMMDD",
];
/// Each may be followed by a letter that chooses the separator.
const SEPARATED_DATES: [&str; 8] =
    ["DDMMYY", "MMDDYY", "YYMMDD", "MMYY", "YYMM", "YYQ", "YYQR", "YYQZ"];
const TIMESTAMPS: [&str; 9] = [
    "DATETIME", "DATEAMPM", "MDYAMPM", "DTDATE", "DTMONYY", "DTWKDATX", "DTYEAR", "DTYYQC",
    "DTWEEKV",
];
const TIMES: [&str; 5] = ["TIME", "TIMEAMPM", "HHMM", "HOUR", "MMSS"];

impl SasNumber {
    pub fn of(format: &str) -> Self {
        let format = format.to_ascii_uppercase();
        let name = format.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
        let iso = ["E8601", "B8601", "IS8601", "ND8601"]
            .iter()
            .find_map(|start| name.strip_prefix(start));
        // The European formats start with a language, as in `EURDFDD` and `FRADFDT`.
        let european = name.get(3..).and_then(|rest| rest.strip_prefix("DF"));
        let unseparated = name.strip_suffix(['B', 'C', 'D', 'N', 'P', 'S']).unwrap_or(name);
        match (iso, european) {
            (Some("DA"), _)
            | (_, Some("DD" | "DE" | "DN" | "DWN" | "MN" | "MY" | "WDX" | "WKX")) => Self::Date,
            (Some("DN" | "DT" | "DX" | "DZ" | "LX"), _) | (_, Some("DT")) => Self::Timestamp,
            (Some("TM" | "TX" | "TZ" | "LZ"), _) => Self::Time,
            _ if name == "TOD" => Self::TimeOrTimestamp,
            _ if TIMESTAMPS.contains(&name) || name.starts_with("NLDATM") => Self::Timestamp,
            _ if TIMES.contains(&name) || name.starts_with("NLTIM") => Self::Time,
            _ if DATES.contains(&name)
                || name.starts_with("NLDATE")
                || name.starts_with("JDATE") =>
            {
                Self::Date
            }
            _ if SEPARATED_DATES.contains(&name) || SEPARATED_DATES.contains(&unseparated) => {
                Self::Date
            }
            _ => Self::Plain,
        }
    }
}
