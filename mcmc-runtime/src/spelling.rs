//! Finds the name that was probably meant.

/// The name that is fewest slips from what was written, if any is close. Case does not count.
pub(crate) fn nearest<'a>(written: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let (own, allowed) = (written.to_lowercase(), (written.chars().count() + 1) / 3);
    let others = names.filter(|&name| name != written);
    let scored = others.map(|name| (strsim::osa_distance(&own, &name.to_lowercase()), name));
    scored.filter(|&(slips, _)| slips <= allowed).min().map(|(_, name)| name)
}
