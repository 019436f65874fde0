//! The range of an axis, and the text of its ticks.

use std::ops::Range;

use crate::draws::Figures;

/// An axis measured in a power of ten near its span, since ticks cannot be placed on a span that
/// is zero, tiny or near overflow.
pub(super) struct Axis {
    unit: f64,
    start: f64,
    end: f64,
}

impl Axis {
    /// Covers finite values, with a margin that is this share of their range.
    pub(super) fn covering(values: impl Iterator<Item = f64>, margin: f64) -> Self {
        let extend = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), extend);
        let (centre, half) = (low / 2.0 + high / 2.0, high / 2.0 - low / 2.0);
        let (centre, half) = match half {
            _ if low > high => (0.5, 0.5),
            0.0 if centre == 0.0 => (0.0, 1.0),
            0.0 => (centre, centre.abs() / 2.0),
            _ => (centre, half.max(centre.abs() * 1e-11)),
        };
        let half = half.max(1e-300);
        let unit = 10.0_f64.powi(half.log10().floor() as i32);
        let reach = half / unit * (1.0 + 2.0 * margin);
        Self { unit, start: centre / unit - reach, end: centre / unit + reach }
    }

    pub(super) fn range(&self) -> Range<f64> {
        self.start..self.end
    }

    pub(super) fn place(&self, value: f64) -> f64 {
        value / self.unit
    }

    /// The text for a tick at `place`, with no trailing zeros.
    pub(super) fn label(&self, place: f64) -> String {
        if place.abs() < 1e-6 {
            return "0".into();
        }
        let value = place * self.unit;
        let text = if (1e-3..1e6).contains(&value.abs()) {
            Figures::significant(self.unit, 3).show(value)
        } else {
            format!("{value:.0$e}", place.abs().log10().max(0.0) as usize + 2)
        };
        let (digits, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
        let digits = match digits.contains('.') {
            true => digits.trim_end_matches('0').trim_end_matches('.'),
            false => digits,
        };
        format!("{digits}{exponent}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_short_at_any_scale() {
        let label = |low: f64, high, tick| {
            let axis = Axis::covering([low, high].into_iter(), 0.0);
            axis.label(axis.place(tick))
        };
        assert_eq!(label(0.0, 0.5, 0.1 + 0.2), "0.3");
        assert_eq!(label(0.0, 2500.0, 1000.0), "1000");
        assert_eq!(label(0.0, 4e-20, 1.5e-20), "1.5e-20");
        assert_eq!(label(-f64::MAX, f64::MAX, 1e308), "1e308");
    }
}
