//! Times loading against reading the file, and prediction against a hand-written loop.

use std::hint::black_box;
use std::time::Instant;

use mcmc::prelude::*;
use outside::{COVARIATES, Risk, chance};

/// The least microseconds of many runs of each, taken in turn so that both meet the same noise.
fn race<A, B>(mut first: impl FnMut() -> A, mut second: impl FnMut() -> B) -> (f64, f64) {
    fn time<T>(work: &mut impl FnMut() -> T) -> f64 {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64() * 1e6
    }
    let each = (0..500).map(|_| (time(&mut first), time(&mut second)));
    each.fold((f64::MAX, f64::MAX), |least, own| (least.0.min(own.0), least.1.min(own.1)))
}

fn by_hand(draws: &[f64], row: &[f64]) -> f64 {
    let chances = draws.chunks_exact(row.len()).map(|b| {
        let eta: f64 = b.iter().zip(row).map(|(b, x)| b * x).sum();
        1.0 / (1.0 + (-eta).exp())
    });
    chances.sum::<f64>() * row.len() as f64 / draws.len() as f64
}

fn main() -> mcmc::Result<()> {
    let (load, read) =
        race(|| Fit::<Risk>::load("risk.fit").unwrap(), || std::fs::read("risk.fit").unwrap());
    println!("load {load:.0} us, read {read:.0} us: {:.2} times (target: under 5)", load / read);

    let fit = Fit::<Risk>::load("risk.fit")?;
    let b = &fit.draws().b;
    let draws: Vec<f64> = (0..b[0].values().len())
        .flat_map(|draw| b.iter().map(move |own| own.values()[draw]))
        .collect();
    let row: Vec<f64> = (0..COVARIATES).map(|j| (j as f64).cos()).collect();
    assert_eq!(draws.len(), 4000 * 100);
    assert!((chance(&fit, &row)? - by_hand(&draws, &row)).abs() < 1e-12);
    let (ours, hand) =
        race(|| chance(&fit, black_box(&row)), || by_hand(black_box(&draws), black_box(&row)));
    println!(
        "predict {ours:.0} us, by hand {hand:.0} us: {:.2} times (target: under 2)",
        ours / hand
    );
    Ok(())
}
