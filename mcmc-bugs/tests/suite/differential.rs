//! A model for each distribution and function, through both JAGS and `mcmc-bugs`.
//!
//! A model's lines that start `#>` are its data, and those that start `#<` are starting values
//! that only JAGS gets. Both programs read the same text.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use mcmc_bugs::Program;
use mcmc_runtime::{Draws, Trace};

use crate::harness::{cache, full, sample, scratch, settings, translate};

const QUICK: [&str; 7] = [
    "array_functions",
    "dinterval",
    "dnegbin",
    "dweib",
    "loose_names",
    "scalar_functions",
    "tricks",
];

/// A name, its arguments in terms of unknowns `a` and `b` in 0.5 to 3 and `p` in 0.1 to 0.9, the
/// same at fixed values, and observations.
#[rustfmt::skip]
const SCALARS: [[&str; 4]; 23] = [
    ["dbern", "p", "0.3", "1, 0, 1, 1"],
    ["dbeta", "a, b", "2, 5", "0.2, 0.35, 0.6, 0.1"],
    ["dbetabin", "a, b, 9", "2, 5, 9", "2, 3, 7, 1"],
    ["dbin", "p, 9", "0.3, 9", "2, 3, 7, 1"],
    ["dchisqr", "a", "3.5", "0.4, 2.5, 1.3, 3.1"],
    ["ddexp", "a, b", "1, 2.5", "0.4, 2.5, 1.3, 3.1"],
    ["dexp", "a", "2.5", "0.4, 2.5, 1.3, 0.1"],
    ["df", "a, 3 * b", "4, 25", "0.4, 2.5, 1.3, 3.1"],
    ["dgamma", "a, b", "3, 2", "0.4, 2.5, 1.3, 3.1"],
    ["dgen.gamma", "a, p, b", "3, 2, 1.5", "0.4, 2.5, 1.3, 3.1"],
    ["dhyper", "7, 10, 6, a", "7, 10, 6, 2.5", "2, 3, 5, 4"],
    ["dlnorm", "p, b", "0.5, 9", "0.4, 2.5, 1.3, 3.1"],
    ["dlogis", "a, b", "1, 2.5", "0.4, 2.5, 1.3, 3.1"],
    ["dnchisqr", "a, b", "3, 1.5", "0.4, 2.5, 6.3, 3.1"],
    ["dnegbin", "p, a", "0.3, 2.5", "2, 3, 7, 1"],
    ["dnorm", "a, b", "1, 2.5", "0.4, 2.5, 1.3, 3.1"],
    ["dnt", "a, b, 10 * p", "1, 2.5, 12", "0.4, 2.5, 1.3, 3.1"],
    ["dpar", "a, p", "12, 2", "0.8, 2.5, 1.3, 3.1"],
    ["dpois", "a", "2.5", "2, 3, 0, 1"],
    ["dt", "a, b, 10 * p", "1, 2.5, 12", "0.4, 2.5, 1.3, 3.1"],
    ["dunif", "p, 1 + a", "1, 2.5", "1.3, 2.5, 0.7, 2.1"],
    ["dweib", "a, p", "1.5, 4", "0.4, 2.5, 1.3, 3.1"],
    ["dweibull", "a, b", "3, 0.2", "0.4, 0.9, 1.3, 0.7"],
];

/// Those for which JAGS has only `logdensity`.
const WITHOUT_TAILS: [&str; 4] = ["dbern", "dbetabin", "dunif", "dweibull"];

fn scalar_model([name, arguments, fixed, observed]: [&str; 4]) -> String {
    let stem = &name[1..];
    let point = observed.split(',').next().unwrap();
    let at = fixed.replacen(", ", " * near, ", usize::from(name != "dhyper"));
    let mut functions = format!(
        "f[1] <- logdensity.{}({point}, {at})\nf[2] <- near\n",
        stem.replace("weibull", "weib")
    );
    if !WITHOUT_TAILS.contains(&name) {
        let point = if name == "dpar" { "2.1" } else { point };
        // The non-central t's quantile takes milliseconds, too long to repeat for every draw.
        let share = if name == "dnt" { "0.8" } else { "0.8 * near" };
        functions = format!(
            "f[1] <- logdensity.{stem}({point}, {at})\nf[2] <- {name}({point}, {at})\n\
             f[3] <- p{stem}({point}, {at})\nf[4] <- q{stem}({share}, {fixed})\n"
        );
    }
    format!(
        "#> y <- c({observed})\n#< p <- 0.5\n#< a <- 2\nmodel {{\n\
         a ~ dunif(0.5, 3)\nb ~ dunif(0.5, 3)\np ~ dunif(0.1, 0.9)\nnear ~ dunif(1, 1.0000001)\n\
         for (i in 1:4) {{ y[i] ~ {name}({arguments}) }}\nfresh ~ {name}({fixed})\n{functions}}}\n"
    )
}

fn models() -> Vec<(String, String)> {
    let mut models: Vec<_> =
        SCALARS.iter().map(|row| (row[0].to_owned(), scalar_model(*row))).collect();
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/models")).unwrap() {
        let path = entry.unwrap().path();
        models.push((
            path.file_stem().unwrap().to_str().unwrap().to_owned(),
            fs::read_to_string(path).unwrap(),
        ));
    }
    models.sort();
    models
}

fn marked(text: &str, mark: &str) -> String {
    text.lines()
        .filter_map(|line| line.strip_prefix(mark))
        .map(|line| line.to_owned() + "\n")
        .collect()
}

/// The names that the model block defines and that have no data.
fn unknowns(text: &str) -> BTreeSet<&str> {
    let (data, model) = text.split_once("model {").unwrap();
    let lefts = model.lines().filter_map(|line| line.split_once(" <- ").or(line.split_once(" ~ ")));
    let names = lefts
        .filter_map(|(left, _)| left.rsplit("{ ").next()?.split('[').next()?.rsplit('(').next());
    let given = |name: &str| {
        data.contains(&format!("#> {name} <-")) || data.contains(&format!("  {name}[i] <-"))
    };
    names.map(str::trim).filter(|name| !given(name)).collect()
}

fn jags(name: &str, text: &str, monitor: &BTreeSet<&str>) -> Result<Draws, String> {
    let directory = scratch(&format!("jags-{name}"));
    let write = |file: &str, text: &str| fs::write(directory.join(file), text).unwrap();
    write("model.bug", text);
    write("data.R", &(marked(text, "#> ") + "spare <- 0\n"));
    let mut script =
        "load mix\nmodel in model.bug\ndata in data.R\ncompile, nchains(4)\n".to_owned();
    for chain in 1..=4 {
        let generator =
            format!("\".RNG.name\" <- \"base::Mersenne-Twister\"\n\".RNG.seed\" <- {chain}\n");
        write(&format!("inits{chain}.R"), &(marked(text, "#< ") + &generator));
        script += &format!("parameters in inits{chain}.R, chain({chain})\n");
    }
    script += "initialize\nupdate 2000\n";
    script.extend(monitor.iter().map(|name| format!("monitor {name}\n")));
    write("script", &(script + "update 10000\ncoda *\n"));
    let output = Command::new("jags").arg("script").current_dir(&directory).output().unwrap();
    Draws::read_coda(&directory)
        .map_err(|_| format!("JAGS: {}", String::from_utf8_lossy(&output.stderr)))
}

/// Five standard errors, and the six digits that JAGS writes.
fn differs(ours: &Trace, theirs: &Trace) -> bool {
    let rounding = 2e-5 * (theirs.mean().abs() + 0.1);
    let error =
        |of: fn(&Trace) -> f64| [ours, theirs].map(of).map(|it| if it.is_nan() { 0.0 } else { it });
    let close = |of: fn(&Trace) -> f64, [a, b]: [f64; 2]| {
        (of(ours) - of(theirs)).abs() <= 5.0 * a.hypot(b) + rounding
    };
    let mixed = ours.sd() <= rounding || ours.ess_bulk() >= 200.0;
    !(mixed
        && close(Trace::mean, error(Trace::mcse_mean))
        && close(Trace::sd, error(Trace::mcse_sd)))
}

#[test]
#[ignore = "needs JAGS"]
fn jags_agrees_on_each_distribution_and_function() {
    let mut models = models();
    models.retain(|(name, _)| full() || QUICK.contains(&name.as_str()));
    let translated = |(name, text): &(String, String)| {
        translate(text, &marked(text, "#> ")).unwrap_or_else(|error| panic!("{name}: {error}"))
    };
    let translations: Vec<_> = models.iter().map(translated).collect();
    let program = Program::build(&translations, cache()).unwrap_or_else(|error| panic!("{error}"));
    let (mut failures, mut compared) = (Vec::new(), 0);
    for (k, (name, text)) in models.iter().enumerate() {
        let monitor: Vec<String> = unknowns(text).into_iter().map(String::from).collect();
        let settings = settings(if full() { 10_000 } else { 2000 }, &monitor);
        let both = jags(name, text, &unknowns(text)).and_then(|theirs| {
            Ok((sample(&program, k, &settings, name).map_err(|error| error.to_string())?, theirs))
        });
        let Ok((ours, theirs)) = both.map_err(|error| failures.push(format!("{name}: {error}")))
        else {
            continue;
        };
        for theirs in theirs.traces() {
            let Some(ours) = ours.get(theirs.name()) else {
                failures.push(format!("{name}: there are no draws of {}", theirs.name()));
                continue;
            };
            compared += 1;
            if differs(ours, theirs) {
                failures.push(format!(
                    "{name}: {ours} (ESS {:.0}), but in JAGS {theirs}",
                    ours.ess_bulk()
                ));
            }
        }
    }
    println!("{compared} quantities of {} models compared", models.len());
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(compared >= 4 * models.len());
}

#[test]
fn the_models_cover_the_manuals_base_and_bugs_modules() {
    let all: String = models().into_iter().map(|(_, text)| text).collect();
    let names = "abs arccos arccosh arcsin arcsinh arctan arctanh cos cosh cloglog equals exp \
        icloglog ifelse ilogit log logfact loggam logit phi pow probit round sin sinh sqrt step tan \
        tanh trunc c inprod interp.lin logdet max mean min prod sd sum inverse rank rep order sort t \
        length dim dbeta dchisqr ddexp dexp df dgamma dgen.gamma dlogis dlnorm dnchisqr dnt dnorm \
        dpar dt dunif dweib dbern dbin dcat dhyper dnegbin dpois ddirch dmnorm dmnorm.vcov dmt \
        dmulti dsample dwish dinterval dround dsum";
    for name in names.split_whitespace() {
        assert!(all.contains(&format!(" {name}(")), "no model uses {name}");
    }
    for (name, text) in models() {
        translate(&text, &marked(&text, "#> ")).unwrap_or_else(|error| panic!("{name}: {error}"));
    }
}
