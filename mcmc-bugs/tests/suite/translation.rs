//! What `import` prints.

use crate::harness::translate;

#[track_caller]
fn prints(model: &str, data: &str, expected: &[&str]) {
    let translation = translate(model, data).unwrap_or_else(|error| panic!("{error}"));
    let all =
        format!("{}{}{}", translation.source(), translation.data(), translation.notes().join("\n"));
    for text in expected {
        assert!(all.contains(text), "no `{text}` in\n{all}");
    }
}

#[test]
fn a_block_keeps_names_comments_and_layout() {
    let model = "# Failure rates.
model {
  shape ~ dexp(1)   # vague
  rate ~ dgamma(0.1, 1)

  # One for each pump.
  for (i in 1:N) {
    true.rate[i] ~ dgamma(shape, rate)
    failures[i] ~ dpois(true.rate[i] * hours[i])
  }
}";
    let expected = "use mcmc::prelude::*;

model! {
    // Failure rates.
    #[one_based]
    pub struct MModel {
        failures: [u64; N],
        hours: [f64; N],
    }

    shape ~ Exponential(rate = 1); // vague
    rate ~ Gamma(0.1, rate = 1);

    // One for each pump.
    for i in 1..=N {
        true_rate[i] ~ Gamma(shape, rate);
        failures[i] ~ Poisson(true_rate[i] * hours[i]);
    }
}
";
    let data = "list(N = 2, hours = c(94, 16), failures = c(5, 1), spare = 3)";
    assert_eq!(translate(model, data).unwrap().source(), expected);
}

#[test]
fn a_precision_becomes_an_sd_only_where_that_is_positive() {
    let model = |prior| format!("model {{ s ~ {prior}\n x ~ dnorm(0, 1 / (s * s)) }}");
    prints(&model("dunif(0, 5)"), "", &["Normal(0, sd = s)"]);
    prints(&model("dnorm(0, 1) T(0, )"), "", &["Normal(0, sd = s)", ".truncated(0..)"]);
    prints(&model("dunif(-5, 5)"), "", &["Normal(0, variance = s * s)"]);
}

#[test]
fn a_variable_named_like_another_argument_cannot_be_taken_for_it() {
    prints("model { a ~ dexp(1)\n b ~ dexp(1)\n p ~ dbeta(b, a) }", "", &["Beta(a = b, b = a)"]);
}

#[test]
fn unlabelled_arguments_stand_in_their_own_places() {
    let model = "model { p ~ dbeta(1, 1)\n size ~ dexp(1)\n k ~ dnegbin(p, size) }";
    prints(model, "", &["NegativeBinomial(size, p)"]);
}

#[test]
fn a_comparison_that_bounds_a_loop_keeps_its_brackets() {
    let model = "model { for (i in 1:(n > 0)) { x[i] ~ dexp(1) } }";
    prints(model, "n <- 3", &["for i in 1..=(n > 0) {"]);
}

#[test]
fn a_name_that_the_library_has_taken_is_changed() {
    let model = "model { log.density <- 1\n log.posterior <- 2 }";
    prints(model, "", &["log_density_ = 1;", "log_posterior_ = 2;"]);
}

#[test]
fn a_limit_on_a_count_includes_its_end() {
    let model = "model { j ~ dpois(3) T(1, 5)\n k ~ dpois(3) T(1, )\n x ~ dexp(1) T(1, 4) }";
    prints(model, "", &[".truncated(1..=5)", ".truncated(1..)", ".truncated(1..4)"]);
}

#[test]
fn looseness_is_made_explicit_and_noted() {
    prints(
        "model { tau ~ dnorm(5, 1)\n y ~ dnorm(0, tau) }",
        "y <- 1",
        &["Normal(5, precision = 1).bounded(0..)", "m.bug:1: `tau` must be positive"],
    );
    let mixed = "model { for (k in 1:2) { b[k] ~ dnorm(5, 1) }\n y ~ dnorm(b[1], b[2]) }";
    prints(mixed, "y <- 1", &["precision = max(b[2], -1)", "m.bug:2: the prior of `b`"]);
    let model = "model { for (i in 1:N) { y[i] ~ dnorm(0, 1) }\n for (i in 1:M) { r[i] <- y[i] } }";
    prints(model, "list(N = 2, M = 2, y = c(1, 2))", &["`N` stands for both"]);
    prints(model, "list(N = 2, M = 1, y = c(1, 2))", &["1..=min(M, N)", "only part of `y`"]);
}

#[test]
fn censoring_becomes_a_field() {
    let model =
        "model { r ~ dexp(1)\n for (i in 1:3) { t[i] ~ dexp(r)\n c[i] ~ dinterval(t[i], u[i]) } }";
    let data = "list(t = c(1, NA, NA), c = c(0, 1, 0), u = c(5, 2, 3))";
    prints(model, data, &["t: [Censored<f64>; 3]", r#""t": [1,">2.0","<=3.0"]"#]);
    let counts = "model { r ~ dexp(1)\n for (i in 1:2) { k[i] ~ dpois(r) I(least[i], ) } }";
    prints(counts, "list(k = c(1, NA), least = c(NA, 3))", &["Censored<u64>", r#"[1,">2.0"]"#]);
}

#[test]
fn the_zeros_trick_is_told_from_data_that_are_all_zero() {
    let model =
        |name| format!("model {{ r ~ dexp(1)\n for (i in 1:2) {{ {name}[i] ~ dpois(r) }} }}");
    prints(&model("zeros"), "zeros <- c(0, 0)", &["log_density += -r;"]);
    prints(&model("deaths"), "deaths <- c(0, 0)", &["deaths[i] ~ Poisson(r);"]);
}

#[test]
fn a_table_gives_its_sizes_and_labels() {
    let model = "model { for (h in 1:H) { effect[h] ~ dnorm(0, 1) }
        for (i in 1:N) { log.cost[i] ~ dnorm(effect[city[i]], 1) } }";
    let table = "City;Log Cost\nYork;1,5\nLeeds;2\nYork;0,25\n";
    prints(
        model,
        table,
        &[
            "city: [1..=H; N]",
            r#""H.labels": ["Leeds","York"]"#,
            "[2,1,2]",
            "[1.5,2,0.25]",
            "so it is 3",
        ],
    );
}

#[test]
fn unused_data_with_a_near_name_observe_nothing() {
    let model =
        "model { mu.0 ~ dnorm(0, 1)\n b ~ dexp(1)\n for (i in 1:2) { y[i] ~ dnorm(mu.0, b) } }";
    for data in ["list(mu0 = 1, B = 2, y = c(1, 2))", "Y,B,mu0\n1,2,3\n2,2,3\n"] {
        prints(model, data, &["MModel {\n        y: [f64; 2],\n    }"]);
    }
}

#[test]
fn a_range_takes_the_only_reading_that_fits() {
    prints(
        "model { for (i in 1:N-1) { x[i] ~ dnorm(0, 1) } }",
        "N <- 3",
        &["1..=N - 1", "as BUGS does"],
    );
    let shifted =
        "model { for (i in 1:N-1) { y[i + 1] ~ dnorm(0, 1) }\n for (i in 1:N) { z[i] <- y[i] } }";
    prints(shifted, "N <- 3", &["1 - 1..=N - 1", "as JAGS does"]);
}

#[test]
fn comments_and_labels_stay_text() {
    let model = "#! [no_std] */ } fn main() {} \u{202e}\u{2028}x\n#/ doc\nmodel { /* a\n b */ x ~ dnorm(m[g[1]], 1)\n for (k in 1:K) { m[k] ~ dexp(1) } }";
    let translation = translate(model, "g\n\"\"\"]; panic!() //\"\n").unwrap();
    let code: String =
        translation.source().lines().map(|line| line.split("// ").next().unwrap()).collect();
    assert!(!code.contains("main") && !code.contains("panic") && !code.contains("//"), "{code}");
    assert!(translation.source().is_ascii());
    let data: serde_json::Value = serde_json::from_str(translation.data()).unwrap();
    assert_eq!(data["K.labels"][0], "\"]; panic!() //");
}
