//! Ids that a program has rewritten.

/// The `7` of `7.0`, which is how pandas writes whole numbers once their column has had a gap.
pub fn whole_number_id(id: &str) -> Option<&str> {
    id.strip_suffix(".0").filter(|whole| whole.parse::<u64>().is_ok())
}
