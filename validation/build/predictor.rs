//! Random terms of a predictor for row `i`, with the priors of their unknowns.
//!
//! Priors are asymmetric, so that a wrong sign shows, and tight enough to leave one mode.

use crate::sketch::Sketch;
use crate::statement::{GROUPS, KINDS, LATER_ROWS, ONCE, PAIR, Plate, ROWS};

/// A sum of terms in a random order.
pub fn predictor(s: &mut Sketch) -> String {
    let mut terms = Vec::new();
    if s.chance(0.7) {
        terms.push(coefficient(s));
    }
    for _ in 0..=s.below(3) {
        let term = s.pick(&[linear, linear, linear, grouped, grouped, grouped, curved, latent]);
        terms.push(term(s));
    }
    if s.chance(0.25) {
        terms.push(discrete(s));
    }
    s.shuffle(&mut terms);
    if terms.len() > 2 && s.chance(0.3) {
        let part = terms.split_off(terms.len() - 2).join(" + ");
        terms.push(s.node(ROWS, None, part));
    }
    terms.join(" + ")
}

/// A normal's second argument, with its label, in one of the ways that people write it.
pub fn unknown_spread(s: &mut Sketch) -> String {
    let (shape, rate) = (s.number(4.0, 7.0), s.number(1.0, 2.5));
    let gamma = format!("Gamma({shape}, rate = {rate})");
    match s.below(8) {
        0 | 1 => format!("precision = {}", s.scalar("tau", gamma)),
        2 => format!("sd = {}", s.scalar("sigma", "Uniform(0.2, 1.3)".into())),
        3 => {
            format!("sd = {}", s.scalar("sigma", "Normal(0.6, sd = 0.3).truncated(0.15..)".into()))
        }
        4 => format!("sd = {}", s.scalar("sigma", "LogNormal(-0.6, sd = 0.4)".into())),
        5 => format!("variance = {}", s.scalar("v", format!("InverseGamma({shape}, scale = 2)"))),
        6 => format!("sd = exp({})", s.scalar("log_sd", "Normal(-0.5, sd = 0.3)".into())),
        _ => {
            let tau = s.scalar("tau", gamma);
            format!("sd = {}", s.node(ONCE, None, format!("1 / sqrt({tau})")))
        }
    }
}

fn coefficient(s: &mut Sketch) -> String {
    if !s.coefficients.is_empty() && s.chance(0.12) {
        return s.pick(&s.coefficients.clone());
    }
    let (mean, sd) = (s.number(-0.3, 0.5), s.number(0.3, 0.7));
    let law = match s.below(14) {
        0 => format!("Normal({mean}, sd = {sd}).truncated(-0.2..)"),
        1 => format!("Normal({mean}, sd = {sd}).truncated(-0.4..0.9)"),
        2 => format!("StudentT({mean}, scale = 0.3, df = 8)"),
        3 => format!("Laplace({mean}, scale = 0.3)"),
        4 => "Uniform(-0.6, 1.1)".into(),
        5 => "Gamma(2.5, rate = 6)".into(),
        _ => format!("Normal({mean}, sd = {sd})"),
    };
    let name = s.scalar("b", law);
    s.coefficients.push(name.clone());
    name
}

fn linear(s: &mut Sketch) -> String {
    match s.below(8) {
        0 | 1 => format!("{} * x[i]", coefficient(s)),
        2 => format!("w[i] * {}", coefficient(s)),
        3 => format!("(x[i] - 0.4) * (0.3 - {}) / 2", coefficient(s)),
        4 => format!("{} * exposure[i] - background[i] / 3", coefficient(s)),
        5 => {
            let law = "MultivariateNormal([0.2, -0.1], precision = 4 * spread)";
            let pair = s.scalar("pair", law.into());
            format!("{pair}[0] * w[i] + {pair}[1] * x[i]")
        }
        _ => {
            let beta = s.unknown("beta", KINDS, "Normal(0.1 * k, sd = 0.5)".into());
            format!("dot(design[i], {beta})")
        }
    }
}

fn effects(s: &mut Sketch, plate: Plate) -> String {
    let mean = if s.chance(0.5) { "0".into() } else { coefficient(s) };
    let spread = if s.chance(0.85) { unknown_spread(s) } else { "sd = 0.6".into() };
    s.unknown("u", plate, format!("Normal({mean}, {spread})"))
}

fn grouped(s: &mut Sketch) -> String {
    match s.below(9) {
        0..=2 => format!("{}[home[i]]", effects(s, GROUPS)),
        3 => format!("{}[kind[i]]", effects(s, KINDS)),
        4 => format!("{}[away[i]] * x[i]", effects(s, GROUPS)),
        5 => format!("{}[home[i]] + {}[kind[i]]", effects(s, GROUPS), effects(s, KINDS)),
        6 => {
            let (u, weight) = (effects(s, GROUPS), s.pick(&["", "1.5 * "]));
            format!("{weight}{u}[home[i]] - {u}[away[i]]")
        }
        7 => {
            let z = s.unknown("z", GROUPS, "Normal(0, sd = 1)".into());
            format!("{} * {z}[home[i]]", s.scalar("sigma", "Uniform(0.1, 1.2)".into()))
        }
        _ => {
            let centre = s.unknown("centre", PAIR, "Normal(0.2 - 0.3 * k, sd = 0.4)".into());
            let omega = s.scalar("omega", "Wishart(rate = spread, df = 7)".into());
            let law = format!("MultivariateNormal({centre}, precision = {omega})");
            let line = s.unknown("line", GROUPS, law);
            format!("{line}[home[i]][0] + {line}[home[i]][1] * x[i]")
        }
    }
}

fn curved(s: &mut Sketch) -> String {
    match s.below(6) {
        0 => format!("exp(0.3 * {} * x[i])", coefficient(s)),
        1 => format!("tanh({} + w[i])", coefficient(s)),
        2 => format!("pow({} + 2, 2) * x[i] / 6", coefficient(s)),
        3 => format!("(1.5 + {}) * {} * w[i] / 2", coefficient(s), coefficient(s)),
        4 => format!("max({} * x[i], -0.1)", coefficient(s)),
        _ => {
            let load = s.unknown("load", GROUPS, "Normal(1.1, sd = 0.2)".into());
            format!("{load}[home[i]] * {load}[away[i]]")
        }
    }
}

/// A term with a real unknown for each row.
fn latent(s: &mut Sketch) -> String {
    match s.below(4) {
        0 => format!("{}[i]", effects(s, ROWS)),
        1 => {
            let law = format!("Normal({} * w[i], sd = 0.7)", coefficient(s));
            format!("{} * {}[i]", coefficient(s), s.observe(law, true))
        }
        _ => {
            let (level, spread) = (s.name("level"), unknown_spread(s));
            let memory = match s.chance(0.5) {
                true => s.scalar("memory", "Uniform(-0.3, 0.8)".into()),
                false => "0.8".into(),
            };
            s.draw(ONCE, format!("{level}[0]"), "Normal(0.3, sd = 0.6)".into());
            let step = format!("Normal({memory} * {level}[i - 1], {spread})");
            s.draw(LATER_ROWS, format!("{level}[i]"), step);
            format!("0.6 * {level}[i]")
        }
    }
}

fn discrete(s: &mut Sketch) -> String {
    if s.chance(0.2) {
        let included = s.scalar("included", "Bernoulli(0.4)".into());
        return format!("{included} * {} * x[i]", coefficient(s));
    }
    let centre = s.unknown("centre", PAIR, "Normal(1.8 * k - 0.8, sd = 0.3)".into());
    format!("{centre}[{}]", state(s))
}

/// A latent 0 or 1 for row `i`: a mixture's label, a Markov chain's state, or a change point's era.
pub fn state(s: &mut Sketch) -> String {
    match s.below(4) {
        0 => {
            let weight = s.scalar("weight", "Dirichlet([2.5, 4.0])".into());
            format!("{}[i]", s.unknown("label", ROWS, format!("Categorical({weight})")))
        }
        1 => {
            let share = s.scalar("share", "Beta(3, 2.2)".into());
            format!("{}[i]", s.unknown("label", ROWS, format!("Bernoulli({share})")))
        }
        2 => {
            let moves = s.unknown("moves", PAIR, "Dirichlet([5 - 3 * k, 1.5 + 4 * k])".into());
            let state = s.name("state");
            s.draw(ONCE, format!("{state}[0]"), "Categorical([0.3, 0.9])".into());
            let step = format!("Categorical({moves}[{state}[i - 1]])");
            s.draw(LATER_ROWS, format!("{state}[i]"), step);
            format!("{state}[i]")
        }
        _ => format!("i > {}", s.scalar("last", "DiscreteUniform(1, N - 2)".into())),
    }
}
