//! The facts proved about each site.

use super::{UNKNOWNS, analysed, last};

/// One entry for each site of an argument that is not known: `name ~partners ^power rough threshold`.
fn facts_of(right: &str, argument: usize) -> String {
    let analysis = analysed(&format!("{UNKNOWNS} for i in 0..N {{ n[i] ~ {right}; }}"));
    let sites = &last(&analysis).1[argument].sites;
    let name = |site: usize| analysis.model.text(sites[site].node);
    let entries = sites.iter().enumerate().filter(|(_, site)| !site.is_known).map(|(own, site)| {
        let facts = &site.facts;
        let mut words = vec![name(own)];
        words.extend(facts.interacts.iter().map(|&other| format!("~{}", name(other))));
        words.extend(facts.power.map(|power| format!("^{power}")));
        words.extend((!facts.smooth).then(|| "rough".to_owned()));
        words.extend(facts.threshold.then(|| "threshold".to_owned()));
        words.join(" ")
    });
    entries.collect::<Vec<_>>().join("; ")
}

#[track_caller]
fn assert_facts(expression: &str, expected: &str) {
    assert_eq!(facts_of(&format!("Normal({expression}, sd = 1)"), 0), expected, "{expression}");
}

#[test]
fn sums_and_scalings_are_jointly_affine() {
    assert_facts("a + b * x[i] - 3", "a; b");
    assert_facts("(a - b) / x[i]", "a; b");
    assert_facts("-2 * a * x[i]", "a ^1");
    assert_facts("a * x[i] + a / 3", "a ^1");
    assert_facts("a + sum(u[0..i]) + mean(beta[0..i])", "a; u[0..i]; beta[0..i]");
}

#[test]
fn products_interact() {
    assert_facts("a + b * (x[i] - a)", "a ~b; b ~a");
    assert_facts("a * a", "a ~a ^2");
    assert_facts("a / s", "a ~s ^1; s ~a ~s ^-1");
    assert_facts("dot(design[i], beta)", "design[i] ~beta; beta ~design[i]");
    assert_facts("sum(u[0..i] * u[0..i])", "u[0..i] ~u[0..i]");
    assert_facts("product(u[0..i])", "u[0..i] ~u[0..i]");
}

#[test]
fn a_background_is_not_a_scale() {
    assert_eq!(facts_of("Poisson(s * x[i])", 0), "s ^1");
    assert_eq!(facts_of("Poisson(s * x[i] + w[i])", 0), "s");
    assert_eq!(facts_of("Poisson(s + s * s)", 0), "s ~s");
    assert_eq!(facts_of("Poisson(pow(s, x[i]))", 0), "s ~s");
}

#[test]
fn spreads_have_the_power_of_their_precision() {
    assert_eq!(facts_of("Normal(0, sd = s * x[i])", 1), "s ~s ^-2");
    assert_eq!(facts_of("Normal(0, variance = s)", 1), "s ~s ^-1");
    assert_eq!(facts_of("Normal(0, sd = 1 / sqrt(s))", 1), "s ^1");
    assert_eq!(facts_of("Normal(0, sd = x[i] / sqrt(s))", 1), "s ~s ^1");
    assert_eq!(facts_of("Normal(0, sd = s + 1)", 1), "s ~s");
}

#[test]
fn a_power_under_a_log_link_describes_the_rate() {
    assert_eq!(facts_of("Poisson(x[i] * exp(a))", 0), "a");
    assert_eq!(facts_of("Poisson(s * x[i] * exp(a))", 0), "a; s ~s ^1");
    assert_eq!(facts_of("Poisson(exp(a + 2 * log(s)))", 0), "a; s ~s ^2");
    assert_eq!(facts_of("Poisson(exp(x[i] * log(s)))", 0), "s ~s");
    assert_eq!(facts_of("Poisson(exp(s))", 0), "s");
    assert_eq!(facts_of("Bernoulli(ilogit(s))", 0), "s");
}

#[test]
fn a_choice_by_the_data_keeps_what_each_branch_proves() {
    assert_facts("if x[i] > 0 { a } else { 2 * b }", "a ^1; b ^1");
    assert_facts("if x[i] > 0 { a } else { a * a }", "a ~a");
    assert_facts("if x[i] > 0 { a } else { a + 1 }", "a");
}

#[test]
fn a_choice_by_an_unknown_is_rough_in_it() {
    assert_facts("if a > 0 { b } else { 2 * b }", "a ~a ~b rough threshold; b ~a ^1");
    assert_facts("if a > 0 { b } else { 1 }", "a ~a ~b rough threshold; b ~a");
    assert_facts("u[z]", "u[z] ~z ^1; z ~u[z] ~z rough");
    assert_facts("u[z] + z", "u[z] ~z; z ~u[z] ~z rough");
}

#[test]
fn a_threshold_is_one_affine_comparison_and_nothing_else() {
    assert_facts("u[step(i - a)]", "u[i - a >= 0] ~a ^1; a ~u[i - a >= 0] ~a rough threshold");
    assert_facts("exp(a < i) * (a < i)", "a ~a rough threshold");
    assert_facts("a == i", "a ~a rough");
    assert_facts("a * a < i", "a ~a rough");
    assert_facts("a > 0 && a < i", "a ~a rough");
    assert_facts("a * (a < i)", "a ~a rough");
    assert_facts("floor(a) < i", "a ~a rough");
}

#[test]
fn outside_functions_prove_nothing_about_their_arguments() {
    assert_facts("b + self::f(a)", "b; a ~a rough");
    assert_facts("Normal(a, sd = 1).cdf(x[i])", "a ~a rough");
    assert_facts("self::SCALE * a", "a ^1");
}

#[test]
fn kinks_are_continuous_but_not_affine() {
    assert_facts("abs(a)", "a ~a ^1");
    assert_facts("max(a, 0)", "a ~a");
    assert_facts("interp(x[i], knots, u)", "knots ~knots ~u rough; u ~knots");
}
