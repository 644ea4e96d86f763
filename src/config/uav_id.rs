//! What a UAV may be called, and the order of the names.

use crate::Result;
use crate::error::refuse;

const LONGEST_UAV_ID: usize = 48;

/// An id becomes part of a topic name and of file names, so it must be fit for both.
pub fn check_uav_id(id: &str) -> Result<()> {
    let is_fit = id.starts_with(|first: char| first.is_ascii_alphabetic())
        && id.len() <= LONGEST_UAV_ID
        && id
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    if !is_fit {
        let shown: String = id.chars().take(LONGEST_UAV_ID + 1).collect();
        refuse!(
            Fleet,
            "{shown:?} cannot be a UAV's id: use a letter, then letters, digits or _, at most {LONGEST_UAV_ID} in all"
        );
    }
    Ok(())
}

/// Windows, macOS and memory cards take file names that differ only in case for the same.
pub fn check_not_twin<'a>(id: &str, mut others: impl Iterator<Item = &'a String>) -> Result<()> {
    if let Some(twin) = others.find(|other| *other != id && other.eq_ignore_ascii_case(id)) {
        refuse!(
            Fleet,
            "the UAV ids {twin} and {id} differ only in letter case, so their missions would share files: rename one"
        );
    }
    Ok(())
}

/// Sorts ids by their stem, and then by the number that ends them.
pub fn natural_order(id: &str) -> (&str, usize, &str) {
    (
        id.trim_end_matches(|letter: char| letter.is_ascii_digit()),
        id.len(),
        id,
    )
}
