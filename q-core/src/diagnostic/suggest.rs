//! The name that a misspelt one was meant to be.
//!
//! The search runs outside the engine's limits, so its cost has a fixed bound.
//! Within that bound the answer does not depend on the order of the candidates.

/// Longer names get no suggestion, since a comparison is quadratic.
const LONGEST_NAME: usize = 64;
const MOST_CANDIDATES: usize = 100_000;
/// How many pairs of characters one search may compare.
const MOST_WORK: usize = 4_000_000;

/// The candidate closest to `name`, if one is close enough to be a likely slip: another
/// letter case, or one edit for every three characters.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > LONGEST_NAME {
        return None;
    }
    let folded = name.to_lowercase();
    let length = name.chars().count();
    let most_edits = (length / 3).min(3);
    candidates
        .into_iter()
        .take(MOST_CANDIDATES)
        .filter(|&candidate| candidate != name && candidate.len() <= LONGEST_NAME)
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= most_edits)
        .take(MOST_WORK / (length + most_edits).pow(2).max(1))
        .map(|candidate| (strsim::osa_distance(&folded, &candidate.to_lowercase()), candidate))
        .filter(|&(edits, _)| edits <= most_edits)
        .min()
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    const NAMES: [&str; 6] = ["display", "length", "cdr", "car", "x", "Net"];

    #[test]
    fn slips_are_recognised() {
        assert_eq!(nearest("dispaly", NAMES), Some("display"));
        assert_eq!(nearest("lenth", NAMES), Some("length"));
        assert_eq!(nearest("NET", NAMES), Some("Net"));
        assert_eq!(nearest("cxr", NAMES), Some("car"));
    }

    #[test]
    fn unlike_names_are_not_offered() {
        for name in ["y", "", "frobnicate", "display"] {
            assert_eq!(nearest(name, NAMES), None);
        }
    }

    #[test]
    fn the_search_ends() {
        assert_eq!(nearest("lenth", std::iter::repeat("length")), Some("length"));
    }
}
