//! How long a large model takes to expand.

use super::{errors, tokens};
use std::time::Instant;

/// Two hundred statements: forty regressions of five statements each.
fn large_model() -> String {
    let regression = |k: usize| {
        format!(
            "s{k} ~ HalfNormal(sd = {k} + 1);
            for p in 0..P {{ b{k}[p] ~ Normal(0, sd = 10); }}
            for h in 0..G {{ u{k}[h] ~ Normal(0, sd = s{k}); }}
            for i in 0..N {{
                log(m{k}[i]) = dot(x[i], b{k}) + u{k}[g[i]] * sqrt(s{k} + {k}) / w[i];
                y[i][{k}] ~ Poisson(m{k}[i] * w[i]);
            }}"
        )
    };
    let data = "struct Large { x: [[f64; P]; N], w: [f64; N], g: [0..G; N], y: [[u64; 40]; N] }";
    format!("{data} {}", (0..40).map(regression).collect::<String>())
}

#[test]
#[ignore = "a benchmark: cargo test -p mcmc-macros expansion_time -- --ignored --nocapture"]
fn expansion_time() {
    let source = large_model();
    assert_eq!(errors(&source), [""; 0]);
    let time = |_| {
        let (input, start) = (tokens(&source), Instant::now());
        crate::compile(input, &mut Default::default());
        start.elapsed()
    };
    println!("200 statements expand in {:?}", (0..5).map(time).min().unwrap());
}
