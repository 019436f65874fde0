//! The command itself, run from a directory that holds only the user's files.

use std::fs;
use std::path::Path;
use std::process::Command;

use mcmc_runtime::Draws;

use crate::harness::{cache, scratch};

const MODEL: &str = "model {
  tau.within ~ dgamma(2, 1)
  for (h in 1:H) { effect[h] ~ dnorm(0, 0.01) }
  for (i in 1:N) { cost[i] ~ dnorm(effect[city[i]], tau.within) }
  for (k in 1:2) { move[k, 1:2] ~ ddirch(c(1, 3)) }
  hits ~ dbin(move[1, 1], tries)
}";

fn prepare(name: &str) -> std::path::PathBuf {
    let directory = scratch(name);
    let table =
        "\u{feff}Costs by city;\r\nCity;Cost\r\nYork;10,5\r\nLeeds;-4\r\nYork;9,5\r\nLeeds;-6\r\n";
    for (file, text) in
        [("m.bug", MODEL), ("costs.csv", table), ("more.txt", "list(hits = 2, tries = 6)")]
    {
        fs::write(directory.join(file), text).unwrap();
    }
    directory
}

/// What the command printed: its output if it succeeded, and otherwise its errors.
fn command(directory: &Path, arguments: &str) -> Result<String, String> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_mcmc-bugs"));
    command.args(arguments.split(' ')).current_dir(directory).env("MCMC_BUGS_CACHE", cache());
    let output = command.output().unwrap();
    let [out, errors] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    if output.status.success() { Ok(out) } else { Err(errors) }
}

#[test]
fn run_writes_every_file_under_bugs_names() {
    let directory = prepare("run");
    let run = "run m.bug costs.csv more.txt --out out --draws 500 --warmup 100 --seed 3";
    let summary =
        command(&directory, &format!("{run} --chains 3")).unwrap_or_else(|error| panic!("{error}"));
    for name in ["effect[Leeds]", "tau.within", "move[1,2]"] {
        assert!(summary.contains(name), "{summary}");
    }
    let out = directory.join("out");
    let draws = Draws::read_coda(&out).unwrap();
    assert_eq!((draws.chain_count(), draws.draws_per_chain()), (3, 500));
    // The posterior is Beta(1 + 2, 3 + 4).
    let moved = draws.get("move[1,1]").unwrap();
    assert!((moved.mean() - 0.3).abs() < 5.0 * moved.mcse_mean(), "{moved}");
    assert!(draws.get("effect[1]").unwrap().mean() < -4.0 && draws.get("tau.within").is_some());
    let read = |file: &str| fs::read_to_string(out.join(file)).unwrap();
    assert!(read("report.html").contains("effect[York]"));
    assert_eq!(read("model.rs"), command(&directory, "import m.bug costs.csv more.txt").unwrap());
    assert!(out.join("fit.mcmc").exists());
    let record: serde_json::Value = serde_json::from_str(&read("run.json")).unwrap();
    for stage in ["build", "bind", "warmup", "sampling"] {
        assert!(record["seconds"][stage].as_f64().unwrap() > 0.0, "{record}");
    }

    command(&directory, &format!("{run} --chains 2 --threads 1 --monitor tau.within,move[1,1]"))
        .unwrap();
    let again = Draws::read_coda(&out).unwrap();
    assert_eq!(again.chain_count(), 2);
    assert!(again.get("effect[1]").is_none());
    assert!(again.get("move[1,1]").is_some() && again.get("move[1,2]").is_none());
}

#[test]
fn criteria_are_printed_and_recorded() {
    let directory = scratch("criteria");
    let model = "model { p ~ dbeta(1, 1)\n for (i in 1:4) { hit[i] ~ dbern(p) }\n }";
    fs::write(directory.join("hits.txt"), "list(hit = c(1, 0, 1, 1))").unwrap();
    let run = |model: &str| {
        fs::write(directory.join("m.bug"), model).unwrap();
        let text = command(&directory, "run m.bug hits.txt --out out --criteria").unwrap();
        let record = fs::read_to_string(directory.join("out/run.json")).unwrap();
        (text, serde_json::from_str::<serde_json::Value>(&record).unwrap()["criteria"].clone())
    };
    let (text, criteria) = run(model);
    assert!(text.contains("PSIS-LOO") && text.contains("log marginal likelihood"), "{text}");
    // The posterior is Beta(4, 2), whose digamma and trigamma values give DIC and WAIC.
    let loo = 3.0 * 0.6_f64.ln() + 0.2_f64.ln();
    let exact = [
        ("dic", 5.903),
        ("waic", 6.172),
        ("elpd_loo", loo),
        ("log_marginal_likelihood", -(20_f64.ln())),
    ];
    for (name, exact) in exact {
        assert!((criteria[name].as_f64().unwrap() - exact).abs() < 0.1, "{name}: {criteria}");
    }
    let (text, criteria) = run(&model.replace("p ~ dbeta(1, 1)", "a ~ dflat()\n logit(p) <- a"));
    assert!(criteria["log_marginal_likelihood"].is_null() && criteria["waic"].is_f64());
    assert!(text.contains("improper"), "{text}");
}

#[test]
fn starting_values_are_used_and_checked() {
    let directory = prepare("inits");
    let run = |inits: &str| {
        fs::write(directory.join("inits.txt"), inits).unwrap();
        command(
            &directory,
            "run m.bug costs.csv more.txt --out out --inits inits.txt --warmup 0 --draws 5 --seed 1",
        )
    };
    run("list(tau.within = 5, effect = c(10, NA))").unwrap_or_else(|error| panic!("{error}"));
    assert!(run("list(tau.witin = 1)").unwrap_err().contains("Did you mean `tau.within`?"));
    assert!(run("list(effect = c(1, 2, 3))").unwrap_err().contains("inits.txt, line 1, column 6"));
    assert!(run("list(hits = 1)").unwrap_err().contains("observed"));
    // Only the sampler can find a value impossible, so this one reached it.
    let impossible = run("list(tau.within = -1.25)").unwrap_err();
    assert!(impossible.contains("error: m.bug:") && impossible.contains("-1.25"), "{impossible}");
}

#[test]
fn later_stages_point_at_the_bugs_file() {
    let directory = prepare("errors");
    fs::write(directory.join("more.txt"), "list(hits = 7, tries = 6)").unwrap();
    let bound = command(&directory, "run m.bug costs.csv more.txt --out out").unwrap_err();
    assert!(
        bound.contains("error: m.bug:6: ") && bound.contains("`hits`") && !bound.contains(".rs"),
        "{bound}"
    );

    fs::write(directory.join("cycle.bug"), "model {\n\n a.1 ~ dnorm(b, 1)\n b ~ dnorm(a.1, 1)\n}")
        .unwrap();
    let compiled = command(&directory, "run cycle.bug --out out").unwrap_err();
    assert!(
        compiled.contains("error: cycle.bug:3: ") || compiled.contains("error: cycle.bug:4: "),
        "{compiled}"
    );
    assert!(
        compiled.contains("a.1") && !compiled.contains("a_1") && !compiled.contains(".rs"),
        "{compiled}"
    );
}

#[test]
fn bad_requests_are_refused_before_a_build() {
    let directory = prepare("requests");
    let refusal = |arguments| command(&directory, arguments).unwrap_err();
    assert!(
        refusal("run m.bug costs.csv more.txt --out out --monitor efect")
            .contains("Did you mean `effect`?")
    );
    assert!(
        refusal("run m.bug costs.csv more.txt --out out --chains 0")
            .contains("--chains must be at least 1")
    );
    assert!(
        refusal("run m.bug costs.csv more.txt --out m.bug").contains("cannot make the directory")
    );
    assert!(refusal("import m.bug absent.csv").contains("cannot read absent.csv"));
    assert!(
        refusal("import m.bug costs.csv more.txt --data-out more.txt").contains("would overwrite")
    );
}
