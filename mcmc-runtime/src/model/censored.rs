//! A value that may be known only to lie in an interval.

/// An observation that may be known only to lie in an interval.
///
/// A censored observation contributes the probability of its interval. As in survival analysis,
/// an interval leaves out its lower end and includes its upper end, which matters only for counts.
/// The variants cover every such interval, so no release will add another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Censored<T> {
    /// The value was seen.
    Exact(T),
    /// Right censoring: the value is greater than this.
    Above(T),
    /// Left censoring: the value is at most this.
    Below(T),
    /// Interval censoring: the value is greater than the first and at most the second.
    Between(T, T),
}
