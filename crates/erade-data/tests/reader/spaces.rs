//! Tables that are separated by spaces.

use crate::common::*;

#[test]
fn as_r_writes_them_and_as_people_align_them() {
    for text in [
        "arm outcome\nA 1\nB 0\n",
        "\"arm\" \"outcome\" \"note\"\n\"1\" \"A\" 1 \"a \\\"b\\\", c\"\n\"2\" \"B\" 0 NA\n",
        "  arm   outcome\r\n    A         1  \r\n\r\n    B \t0",
        "enrolled arm outcome\n2024-01-01 10:00:00 A 1\n2024-01-02 09:30:00 B 0\n",
    ] {
        assert_eq!(undoubted(&study("binary", ""), text), [SUCCESS, FAILURE], "{text}");
    }
    assert_eq!(
        undoubted(&study("normal", ""), "arm outcome\nA 1,5\nB 2,25\n"),
        [value(1.5), value(2.25)]
    );
}

#[test]
fn a_blank_or_a_space_in_a_value_would_move_the_columns() {
    let binary = study("binary", "");
    assert_refused(&binary, "arm outcome age\nA 1 50\nB  1\n", &["row 3", "write NA"]);
    assert_refused(&binary, "site arm outcome\nSt James A 1\nSt Mary B 1\n", &["row 2", "quotes"]);
}

#[test]
fn a_title_does_not_make_spaces_the_separator() {
    let text = "By arm and outcome\narm,result\nA,1\nB,0\n";
    assert_refused(&study("binary", ""), text, &["no column \"outcome\"", "\"arm\", \"result\""]);
}
