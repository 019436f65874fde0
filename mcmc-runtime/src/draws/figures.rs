//! How many figures of a number are worth showing.

use super::Trace;

/// A rounding that suits one quantity, so that its mean, sd and quantiles read alike.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Figures {
    /// The power of ten of the last figure shown.
    last: i32,
}

impl Figures {
    /// Keeps three figures of the spread.
    pub(crate) fn of(trace: &Trace) -> Self {
        // The sd of a heavy tail can dwarf the bulk, whose quantiles must stay legible.
        let (lower, upper) = trace.interval(0.95);
        let spreads = [trace.sd(), upper - lower].into_iter().filter(|spread| *spread > 0.0);
        match spreads.reduce(f64::min) {
            Some(spread) => Self::significant(spread, 3),
            None => Self::significant(trace.mean(), 4),
        }
    }

    /// Keeps `count` figures of `value`.
    pub(crate) fn significant(value: f64, count: i32) -> Self {
        Self { last: leading_power(value).map_or(0, |power| power - count + 1) }
    }

    /// The rounded number, or a dash for NaN.
    pub(crate) fn show(self, value: f64) -> String {
        let Some(power) = leading_power(value) else {
            return if value.is_nan() { "-".into() } else { (value + 0.0).to_string() };
        };
        if power >= 9 || (self.last < -7 && power < -3) {
            let decimals = (power - self.last).clamp(1, if power >= 9 { 4 } else { 8 }) as usize;
            return format!("{value:.decimals$e}");
        }
        let decimals = (-self.last).clamp(0, 12) as usize;
        let text = format!("{value:.decimals$}");
        let rounds_to_zero = !text.contains(|digit| ('1'..='9').contains(&digit));
        if rounds_to_zero { text.replace('-', "") } else { text }
    }
}

fn leading_power(value: f64) -> Option<i32> {
    (value.is_finite() && value != 0.0).then(|| value.abs().log10().floor() as i32)
}

/// A count with commas between its thousands.
pub(crate) fn grouped(count: usize) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_rounded_to_their_spread() {
        let show = |value, spread| Figures::significant(spread, 3).show(value);
        assert_eq!(show(0.059_867, 0.0252), "0.0599");
        assert_eq!(show(1527.43, 21.7), "1527.4");
        assert_eq!(show(-3_482_258.6, 890_420.0), "-3482259");
        assert_eq!(show(1.234_56e-9, 2e-10), "1.235e-9");
        assert_eq!(show(-0.0001, 1.0), "0.00");
        assert_eq!(show(f64::NAN, 1.0), "-");
        assert_eq!(grouped(1_002_030), "1,002,030");
    }
}
