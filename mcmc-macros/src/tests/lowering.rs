//! The form in which each right side reaches the runtime.

use super::{UNKNOWNS, analysed, last};
use crate::ir::{BodyKind, Family, Link};

/// The sites of the last statement's first argument: known ones in braces, hidden nodes after `#`.
fn sites(statements: &str) -> String {
    let analysis = analysed(&format!("{UNKNOWNS} {statements}"));
    let model = &analysis.model;
    let names = last(&analysis).1[0].sites.iter().map(|site| {
        let is_hidden = model
            .graph
            .access(site.node)
            .is_some_and(|read| model.variables[read.variable].is_hidden());
        let text = format!("{}{}", if is_hidden { "#" } else { "" }, model.text(site.node));
        let guard =
            site.guard.map(|guard| format!(" if {}", model.text(guard))).unwrap_or_default();
        if site.is_known { format!("{{{text}}}{guard}") } else { format!("{text}{guard}") }
    });
    names.collect::<Vec<_>>().join(", ")
}

fn sites_of_mean(definitions: &str, mean: &str) -> String {
    sites(&format!("{definitions} for i in 0..N {{ y[i] ~ Normal({mean}, sd = 1); }}"))
}

fn canonical(right: &str) -> String {
    let analysis = analysed(&format!("{UNKNOWNS} for i in 0..N {{ n[i] ~ {right}; }}"));
    let body = &last(&analysis).0.body;
    let BodyKind::Scalar(Family::BuiltIn { name, link, .. }) = body.kind else { panic!("{right}") };
    let link = if link == Link::Identity { String::new() } else { format!("{link:?} ") };
    let formulas: Vec<_> = body.formulas().into_iter().map(|id| analysis.model.text(id)).collect();
    format!("{link}{name}({})", formulas.join(", "))
}

#[test]
fn data_are_gathered_into_one_site() {
    assert_eq!(sites_of_mean("", "b * x[i] * w[i]"), "b, {x[i] * w[i]}");
    assert_eq!(sites_of_mean("", "x[i] + a - w[i]"), "a, {x[i] - w[i]}");
    assert_eq!(sites_of_mean("", "a + b * (x[i] - mean(x))"), "a, b, {x[i] - mean(x)}");
    assert_eq!(sites_of_mean("c = 2 * x[0];", "c * a"), "{c}, a");
}

#[test]
fn arithmetic_that_feeds_a_step_keeps_its_order() {
    assert_eq!(sites_of_mean("", "floor(a * x[i] / w[i])"), "a, {x[i]}, {w[i]}");
}

#[test]
fn nodes_are_inlined_where_their_definition_is_certain() {
    let by_group = "for k in 0..G { m[k] = a + b * k; }";
    assert_eq!(sites_of_mean(by_group, "m[g[i]]"), "a, b, {g[i]}");
    assert_eq!(sites_of_mean("for k in 0..K { m[k] = u[k] * s; }", "m[z]"), "u[z], z, s");
    assert_eq!(sites_of_mean("m = a + b * x;", "m[i]"), "a, b, {x[i]}");
    let pieces = "for j in 0..N { p[j][0] = a * x[j]; p[j][1] = b - p[j][0]; }";
    assert_eq!(sites_of_mean(pieces, "p[i][1]"), "b, a, {x[i]}");
}

#[test]
fn inlining_never_hides_a_read_that_may_be_undefined() {
    assert_eq!(sites_of_mean("for k in 0..G { m[k] = a * k; }", "m[h[i]]"), "m[h[i]]");
    assert_eq!(sites_of_mean("for k in 0..G { m[k] = a; }", "m[g[i]]"), "m[g[i]]");
    assert_eq!(sites_of_mean("for j in 0..N { m[j] = a * j; }", "m[i + 1]"), "m[i + 1]");
    assert_eq!(sites_of_mean("for j in 1..N { m[j] = a * j; }", "m[i]"), "m[i]");
    assert_eq!(sites_of_mean("for j in 0..N { m[j] = a * j; }", "m[0]"), "m[0]");
    assert_eq!(sites_of_mean("for j in 0..N { if x[j] > 0 { m[j] = a; } }", "m[i]"), "m[i]");
    assert_eq!(sites_of_mean("for k in 1..K { m[k] = u[k]; }", "m[z]"), "m[z], z");
}

#[test]
fn recursions_are_stored() {
    let recursion = "for t in 0..N { v[t] = if t == 0 { a } else { b * v[t - 1] }; }";
    assert_eq!(sites_of_mean(recursion, "v[i]"), "v[i]");
}

#[test]
fn a_reduction_leaves_the_plates_that_it_ignores() {
    assert_eq!(sites_of_mean("", "a - mean(u)"), "a, #mean(u)");
    assert_eq!(sites_of_mean("total = sum(u);", "total * x[i]"), "#sum(u), {x[i]}");
    assert_eq!(sites_of_mean("", "sum(design[i] * beta)"), "design[i], beta");
    assert_eq!(sites_of_mean("m = matmul(design, beta);", "m[i]"), "design[i], beta");
}

#[test]
fn reads_carry_the_conditions_under_which_they_happen() {
    assert_eq!(
        sites_of_mean("", "if i > 0 { a * x[i - 1] } else { a }"),
        "{i > 0}, a, {x[i - 1]} if i > 0"
    );
    assert_eq!(
        sites_of_mean("", "i > 0 && a > x[i - 1]"),
        "{i > 0}, a if i > 0, {x[i - 1]} if i > 0"
    );
}

#[test]
fn spellings_reduce_to_the_runtime_families() {
    assert_eq!(canonical("Normal(a, sd = 2)"), "Normal(a, 0.25)");
    assert_eq!(canonical("Normal(a, sd = pow(s, -0.5))"), "Normal(a, s)");
    assert_eq!(canonical("Normal(a, sd = sqrt(s))"), "Normal(a, 1 / s)");
    assert_eq!(canonical("Exponential(mean = s)"), "Gamma(1, 1 / s)");
    assert_eq!(canonical("ChiSquared(5)"), "Gamma(2.5, 0.5)");
    assert_eq!(canonical("Binomial(p = 0.25, h[i])"), "Binomial(0.25, h[i])");
    assert_eq!(canonical("HalfCauchy(scale = 2).truncated(-1..3)"), "StudentT(0, 0.25, 1, 0, 3)");
}

#[test]
fn links_are_stripped() {
    assert_eq!(canonical("Bernoulli(phi(a))"), "Probit Binomial(a, 1)");
    assert_eq!(canonical("Bernoulli(icloglog(a))"), "Cloglog Binomial(a, 1)");
    assert_eq!(canonical("Bernoulli(1 / (1 + exp(-a)))"), "Logit Binomial(a, 1)");
    assert_eq!(canonical("Bernoulli(exp(a) / (1 + exp(a)))"), "Logit Binomial(a, 1)");
    assert_eq!(canonical("Poisson(x[i] * exp(a) / w[i])"), "Log Poisson(a + log(x[i] / w[i]))");
    assert_eq!(canonical("Gamma(s, rate = s / exp(a))"), "Log Gamma(s, log(s) - a)");
    assert_eq!(canonical("Weibull(s, scale = exp(a))"), "Log Weibull(s, -s * a)");
    assert_eq!(
        canonical("NegativeBinomial(size = s, mean = exp(a))"),
        "Logit NegativeBinomial(log(s) - a, s)"
    );
}

#[test]
fn a_link_is_kept_where_a_sign_could_matter() {
    assert_eq!(canonical("Poisson(s * exp(x[i]))"), "Poisson(s * exp(x[i]))");
    assert_eq!(canonical("Poisson(exp(a) + 1)"), "Poisson(exp(a) + 1)");
    assert_eq!(canonical("Bernoulli(b / (b + s * exp(a)))"), "Binomial(b / (b + s * exp(a)), 1)");
}
