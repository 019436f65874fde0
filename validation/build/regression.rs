//! Responses that depend on a random predictor.

use crate::predictor::{predictor, state, unknown_spread};
use crate::sketch::Sketch;
use crate::statement::{PAIR, ROWS, inverse};

pub fn response(s: &mut Sketch) {
    let eta = predictor(s);
    let law = s.pick(&[normal, normal, normal, binary, binary, count, located, positive])(s, eta);
    let holes = s.chance(0.2);
    s.observe(law, holes);
}

/// The predictor through an inverse link, written inline or through a node.
fn through(s: &mut Sketch, link: &'static str, eta: String) -> String {
    match s.below(3) {
        0 => format!("{}({eta})", inverse(link)),
        1 => s.node(ROWS, Some(link), eta),
        _ => format!("{}({})", inverse(link), s.node(ROWS, None, eta)),
    }
}

fn normal(s: &mut Sketch, eta: String) -> String {
    let mean = if s.chance(0.4) { s.node(ROWS, None, eta) } else { eta };
    let spread = match s.below(10) {
        0 => "sd = 0.7 * exposure[i]".into(),
        1 => {
            let tau = s.scalar("tau", "Exponential(rate = 0.6).truncated(0.3..)".into());
            format!("precision = {tau} * exposure[i]")
        }
        2 => format!("variance = 0.4 + 0.2 * pow({mean}, 2)"),
        3 => {
            let tau = s.unknown("tau", PAIR, "Gamma(6, rate = 1 + 4 * k)".into());
            format!("precision = {tau}[{}]", state(s))
        }
        _ => unknown_spread(s),
    };
    let family = s.pick(&["Normal", "Normal", "Normal", "Normal", "LogNormal"]);
    format!("{family}({mean}, {spread})")
}

fn binary(s: &mut Sketch, eta: String) -> String {
    let link = s.pick(&["logit", "logit", "logit", "probit", "probit", "cloglog"]);
    let p = through(s, link, eta);
    match s.below(7) {
        0..=2 => format!("Bernoulli({p})"),
        3 => format!("Bernoulli(0.2 + 0.7 * {p})"),
        _ => format!("Binomial(trials[i], {p})"),
    }
}

fn count(s: &mut Sketch, eta: String) -> String {
    let rate = through(s, "log", eta);
    match s.below(5) {
        0 => format!("Poisson({rate})"),
        1 => format!("Poisson({rate} + background[i])"),
        2 => {
            let size = s.scalar("size", "Gamma(6, rate = 1.5)".into());
            format!("NegativeBinomial(size = {size}, mean = {rate})")
        }
        _ => format!("Poisson(exposure[i] * {rate})"),
    }
}

fn located(s: &mut Sketch, eta: String) -> String {
    let scale = s.scalar("scale", "Gamma(8, rate = 9)".into());
    match s.below(5) {
        0 => format!("StudentT({eta}, scale = {scale}, df = 5)"),
        1 => format!("Laplace({eta}, scale = {scale})"),
        2 => format!("Logistic({eta}, scale = {scale})"),
        3 => format!("Normal({eta}, sd = 0.5 + {scale}).truncated(-0.5..)"),
        _ => format!("Normal({eta}, precision = {scale}).truncated(-1.0..2.5)"),
    }
}

fn positive(s: &mut Sketch, eta: String) -> String {
    let rate = through(s, "log", eta);
    if s.chance(0.25) {
        return format!("Exponential(rate = {rate})");
    }
    let shape = s.scalar("shape", "Gamma(9, rate = 5)".into());
    let family = s.pick(&["Gamma", "Weibull"]);
    format!("{family}({shape}, {} = {rate})", s.pick(&["rate", "rate", "scale"]))
}
