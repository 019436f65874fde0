//! Each case's `model.bug`, unchanged and without starting values, against its reference.

use std::fs;
use std::path::{Path, PathBuf};

use mcmc_bugs::{Program, Translation};
use mcmc_cases::{Reference, Row};
use mcmc_runtime::Draws;
use mcmc_runtime::data::Data;

use crate::harness::{cache, full, sample, settings};

const QUICK: [&str; 4] = ["dyes", "pumps", "sleep", "surgery"];

fn folder(case: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../cases/data").join(case)
}

fn names() -> Vec<String> {
    let entries = fs::read_dir(folder("pumps").join("..")).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn translate(case: &str) -> Translation {
    let text = fs::read_to_string(folder(case).join("model.bug")).unwrap();
    let data = Data::read(folder(case).join("data.json")).unwrap();
    Translation::new(&format!("{case}.bug"), &text, &data).unwrap_or_else(|error| panic!("{error}"))
}

fn rows(case: &str, draws: &Draws) -> Vec<Row> {
    let row = |Reference { name, moments: reference }| {
        let trace =
            draws.get(&name).unwrap_or_else(|| panic!("{case}'s CODA files have no {name}"));
        Row::new(name, trace, reference)
    };
    Reference::of(case).into_iter().filter(|it| it.moments.sd > 0.0).map(row).collect()
}

#[test]
fn every_case_translates_and_keeps_its_credit() {
    assert_eq!(names().len(), mcmc_cases::CASES.len());
    for case in names() {
        assert!(translate(&case).source().contains("// data: "), "{case}");
    }
}

#[test]
fn imported_cases_agree_with_their_references() {
    let mut names = names();
    names.retain(|name| full() || QUICK.contains(&name.as_str()));
    let models: Vec<_> = names.iter().map(|case| translate(case)).collect();
    let program = Program::build(&models, cache()).unwrap_or_else(|error| panic!("{error}"));
    let mut failures = Vec::new();
    for (k, case) in names.iter().enumerate() {
        let monitor: Vec<String> = Reference::of(case).into_iter().map(|it| it.name).collect();
        let mut settings = settings(2500, &monitor);
        // The rule needs an ESS of 400, so a run that falls short is made longer, never repeated.
        for thin in [1, 8, 64] {
            settings.thin = Some(thin);
            let rows = match sample(&program, k, &settings, case) {
                Ok(draws) => rows(case, &draws),
                Err(error) => {
                    failures.push(format!("{case}: {error}"));
                    break;
                }
            };
            if thin == 64 || rows.iter().all(|row| row.ess >= 400.0) {
                println!(
                    "{case}: thinned by {thin}, furthest {:.1}",
                    rows.iter().map(Row::miss).fold(0.0, f64::max)
                );
                failures.extend(
                    rows.iter().filter(|row| !row.agrees()).map(|row| format!("{case}: {row}")),
                );
                break;
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
