//! The exports, read back by this crate, by R and by ArviZ.

use std::fs;

use mcmc_runtime::{Draws, Trace};

use crate::chains::{Chains, table};
use crate::programs::{numbers, scratch, script};

/// A scalar, a 2 by 3 matrix, an array with a gap, and the log posterior: 3 chains of 5 draws.
fn example() -> Draws {
    let mut source = Chains::new(1, 3, 5);
    let matrix = (0..6).map(|cell| format!("move[{}][{}]", cell / 3, cell % 3));
    let others = ["y[0]", "y[2]", "log_posterior"].map(String::from);
    let tiny = source.independent("").map("tau.between", |z| z * 1e-200);
    table([tiny].into_iter().chain(matrix.chain(others).map(|name| source.independent(&name))))
}

#[test]
fn coda_files_read_back_exactly() {
    let (draws, directory) = (example(), scratch("round-trip"));
    draws.write_coda(&directory).unwrap();
    let read = Draws::read_coda(&directory).unwrap();
    assert_eq!(read.to_matrix(), draws.to_matrix());
    assert_eq!((read.chain_count(), read.names()[2]), (3, "move[1,2]"));
    assert_eq!(read.select(["move"]).unwrap().traces().len(), 6);
}

#[test]
fn malformed_coda_files_are_refused_by_file_and_line() {
    let directory = scratch("malformed");
    let error = |index: &str, chain: &str| {
        fs::write(directory.join("CODAindex.txt"), index).unwrap();
        fs::write(directory.join("CODAchain1.txt"), chain).unwrap();
        Draws::read_coda(&directory).unwrap_err().to_string()
    };
    assert!(error("a 1 2", "1 0.5\n2 oops").contains("CODAchain1.txt: line 2"));
    assert!(error("a 0 2", "").contains("CODAindex.txt: line 1"));
    assert!(error("a 1 99999999999", "1 0.5").contains("the file has 1 lines"));
    assert!(error("a 1 1\nb 2 2", "1 0.5\n2 0.5").contains("different iterations"));
    assert!(error("a 1 1\nb 1 1", "1 0.5").contains("share lines"));
    assert!(error("", "").contains("empty"));
    assert!(Draws::read_coda(directory.join("absent")).is_err());
}

#[test]
fn chains_left_by_an_earlier_export_are_not_mixed_in() {
    let directory = scratch("stale");
    example().write_coda(&directory).unwrap();
    let fewer = table([Chains::new(2, 2, 5).independent("x")]);
    assert!(fewer.write_coda(&directory).unwrap_err().to_string().contains("CODAchain3.txt"));
}

#[test]
fn the_tidy_file_has_a_row_for_each_value() {
    let path = scratch("tidy").join("draws.csv");
    let trace = Trace::new("m[1,2]", vec![vec![1.0, 0.25], vec![-3e-9, 4.0]]).unwrap();
    table([trace]).write_csv(&path).unwrap();
    let rows = ["1,1,m,\"m[1,2]\",1", "1,2,m,\"m[1,2]\",0.25", "2,1,m,\"m[1,2]\",-3e-9"];
    let text = fs::read_to_string(path).unwrap();
    assert_eq!(text.lines().skip(1).take(3).collect::<Vec<_>>(), rows);
}

#[test]
fn a_function_of_named_quantities_is_a_trace() {
    let draws = example();
    let gap = draws.derive("gap", ["y[2]", "y[0]"], |y| y[0] - y[1]).unwrap();
    let draw = |name| draws.scalar(name).unwrap().chain(2)[3];
    assert_eq!(gap.chain(2)[3], draw("y[2]") - draw("y[0]"));
    assert!(draws.scalar("y").unwrap_err().to_string().contains("such as `y[0]`"));
    assert!(draws.select(["z"]).unwrap_err().to_string().contains("tau.between, move, y"));
}

#[test]
#[ignore = "needs R"]
fn r_reads_the_coda_files() {
    let (draws, directory) = (example(), scratch("coda"));
    draws.write_coda(&directory).unwrap();
    let read = script("Rscript", "statistics.R", &directory);
    assert_eq!(read.as_object().unwrap().len(), draws.traces().len());
    for (ours, theirs) in [("move[0][2]", "move[1,3]"), ("tau.between", "tau.between")] {
        let (ours, theirs) = (draws.get(ours).unwrap().values(), numbers(&read[theirs]["values"]));
        assert_eq!(ours.len(), theirs.len());
        // R's own parser can be a few bits out.
        assert!(ours.iter().zip(theirs).all(|(a, b)| (a / b - 1.0).abs() < 1e-14));
    }
}

#[test]
#[ignore = "needs Python with ArviZ"]
fn arviz_reads_the_stan_files() {
    let (draws, directory) = (example(), scratch("stan"));
    draws.write_stan_csv(&directory).unwrap();
    let python = std::env::var("MCMC_PYTHON").unwrap_or_else(|_| "python3".into());
    let read = script(&python, "read_stan_csv.py", &directory);
    let ours = |name| draws.get(name).unwrap();

    assert_eq!(numbers(&read["move"]["shape"]), [3.0, 5.0, 2.0, 3.0]);
    let by_draw = draws.select(["move"]).unwrap().to_matrix().transpose();
    assert_eq!(numbers(&read["move"]["values"]), by_draw.as_slice());
    assert_eq!(numbers(&read["tau_between"]["values"]), ours("tau.between").values());
    assert_eq!(numbers(&read["lp"]["values"]), ours("log_posterior").values());
    let y = numbers(&read["y"]["values"][2][4]);
    assert!(y[1].is_nan() && y[2] == ours("y[2]").chain(2)[4]);
}
