//! Any text as a model. Its lines that start `#> ` are its data, as in `mcmc-bugs/tests/models`.

#![no_main]

use mcmc_runtime::data::{Data, Source};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let lines: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("#> ")).collect();
    let data = Data::default().and(Source::bytes("data", lines.join("\n"))).unwrap_or_default();
    let _ = mcmc_bugs::Translation::new("m.bug", text, &data);
});
