//! Gamma, beta and Dirichlet unknowns, with children that are conjugate or only look it.

use crate::predictor::state;
use crate::sketch::Sketch;
use crate::statement::{GROUPS, PAIR, ROWS};

pub fn rates(s: &mut Sketch) {
    let rate = rate(s);
    let law = match s.below(13) {
        0..=3 => format!("Poisson({rate} * exposure[i])"),
        4 => format!("Poisson(exposure[i] * {rate} + background[i])"),
        5 => format!("Poisson({rate} * {})", self::rate(s)),
        6 => format!("Exponential(rate = {rate} / exposure[i])"),
        7 => format!("Exponential(rate = {rate}).truncated(0.0..1.5)"),
        8 => format!("Gamma(2.3, {} = {rate})", s.pick(&["rate", "scale"])),
        9 => format!("Gamma(1 + {rate}, rate = {rate})"),
        10 => format!("Weibull(1.4, rate = 0.5 * {rate})"),
        11 => format!("Normal(x[i], {} = {rate})", s.pick(&["precision", "variance", "sd"])),
        _ => format!("Poisson({})", s.node(ROWS, None, format!("2 * {rate} * exposure[i]"))),
    };
    let holes = s.chance(0.2);
    s.observe(law, holes);
}

/// A positive unknown for row `i`.
fn rate(s: &mut Sketch) -> String {
    let shape = s.number(2.5, 5.0);
    let gamma = format!("Gamma({shape}, rate = 1.7)");
    match s.below(8) {
        0 => s.scalar("rate", gamma),
        1 => s.scalar("rate", gamma + ".truncated(0.8..3.5)"),
        2 => {
            let rate = s.unknown("rate", GROUPS, gamma);
            format!("({rate}[home[i]] {} {rate}[away[i]])", s.pick(&["*", "+"]))
        }
        3 | 4 => {
            let rate = s.unknown("rate", PAIR, "Gamma(6 + 14 * k, rate = 5)".into());
            format!("{rate}[{}]", state(s))
        }
        _ => {
            let shape =
                if s.chance(0.7) { s.scalar("shape", "Gamma(9, rate = 2)".into()) } else { shape };
            let hyper = s.scalar("hyper", "Gamma(7, rate = 3)".into());
            let (plate, index) = s.pick(&[(GROUPS, "home[i]"), (ROWS, "i")]);
            let law = format!("Gamma({shape}, {} = {hyper})", s.pick(&["rate", "rate", "scale"]));
            format!("{}[{index}]", s.unknown("rate", plate, law))
        }
    }
}

pub fn probabilities(s: &mut Sketch) {
    let law = if s.chance(0.2) { category(s) } else { successes(s) };
    let holes = s.chance(0.2);
    s.observe(law, holes);
}

fn category(s: &mut Sketch) -> String {
    let weight = s.unknown("weight", GROUPS, "Dirichlet([1.5, 2.0 + k, 3.0])".into());
    match s.chance(0.7) {
        true => format!("Categorical({weight}[home[i]])"),
        false => {
            let row = format!("{weight}[home[i]]");
            format!("Categorical([{row}[0], {row}[1], exposure[i] * {row}[2]])")
        }
    }
}

fn successes(s: &mut Sketch) -> String {
    let p = probability(s);
    match s.below(9) {
        0..=2 => format!("Binomial(trials[i], {p})"),
        3 => format!("Bernoulli(1 - {p})"),
        4 => format!("Binomial(trials[i], {p} / (1 + background[i]))"),
        5 => format!("NegativeBinomial(size = 2.5, p = {p})"),
        6 => {
            let total = s.unknown("total", GROUPS, "Poisson(6.5)".into());
            format!("Binomial({total}[home[i]], {p})")
        }
        _ => {
            let law = format!("Bernoulli({})", s.scalar("share", "Beta(4, 2.5)".into()));
            format!("Bernoulli({}[away[i]] * {p})", s.unknown("present", GROUPS, law))
        }
    }
}

/// An unknown probability for row `i`.
fn probability(s: &mut Sketch) -> String {
    let beta = format!("Beta({}, 2.4)", s.number(2.5, 5.0));
    match s.below(6) {
        0 => s.scalar("p", beta),
        1 => s.scalar("p", beta + ".truncated(0.3..0.8)"),
        2 => s.scalar("p", "Uniform(0.2, 0.9)".into()),
        _ => {
            let a = s.scalar("a", "Gamma(9, rate = 2)".into());
            let b = s.scalar("b", "Gamma(8, rate = 3)".into());
            let (plate, index) = s.pick(&[(GROUPS, "home[i]"), (ROWS, "i")]);
            format!("{}[{index}]", s.unknown("p", plate, format!("Beta({a}, {b})")))
        }
    }
}
