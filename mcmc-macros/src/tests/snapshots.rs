//! Two small expansions, to be read. `MCMC_BLESS=1` rewrites them, with `rustfmt`.

use super::tokens;
use std::path::Path;
use std::process::Command;

/// The text without what `rustfmt` is free to change.
fn essence(source: &str) -> String {
    let dense: String = tokens(source).to_string().split_whitespace().collect();
    dense.chars().filter(|letter| !",{}".contains(*letter)).collect()
}

#[test]
fn expansions_match_their_snapshots() {
    for name in ["pumps", "branch"] {
        let model =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("src/tests/snapshots/{name}.model"));
        let snapshot = model.with_extension("expanded");
        let source = std::fs::read_to_string(model).unwrap();
        let expansion = crate::compile(tokens(&source), &mut Default::default()).to_string();
        if std::env::var_os("MCMC_BLESS").is_some() {
            std::fs::write(&snapshot, &expansion).unwrap();
            let mut rustfmt = Command::new("rustfmt");
            assert!(
                rustfmt
                    .args(["--edition", "2024", "--config", "max_width=130"])
                    .arg(&snapshot)
                    .status()
                    .unwrap()
                    .success()
            );
        }
        assert_eq!(
            essence(&expansion),
            essence(&std::fs::read_to_string(snapshot).unwrap()),
            "{name}"
        );
    }
}
