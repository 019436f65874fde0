//! Numbers as the tables show them.

/// Three significant figures, with commas between thousands.
pub fn rounded(value: f64) -> String {
    if !(value.is_finite() && value > 0.0) {
        return format!("{value:.0}");
    }
    let decimals = 2 - value.log10().floor() as i32;
    if decimals >= 0 {
        return format!("{value:.*}", decimals as usize);
    }
    let unit = 10f64.powi(-decimals);
    grouped(((value / unit).round() * unit) as usize)
}

/// A whole number, with commas between thousands.
pub fn grouped(value: usize) -> String {
    match value / 1000 {
        0 => value.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), value % 1000),
    }
}
