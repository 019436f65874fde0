//! Runs to a precision, limits, progress and cancelling.

use std::ops::ControlFlow;
use std::sync::mpsc;
use std::time::Duration;

use mcmc::prelude::*;
use mcmc::{ErrorKind, WarningKind};

use super::{Pumps, pumps};

/// Whether a fit holds exactly the draws of a plain run of its length.
fn is_a_plain_run(fit: &Fit<Pumps>) -> bool {
    let plain = pumps().sampler().draws(fit.table().draws_per_chain()).run().unwrap();
    plain.to_matrix() == fit.to_matrix()
}

#[test]
fn a_run_to_an_ess_reaches_it_without_much_to_spare() {
    let fit = pumps().sampler().until_ess(5000).run().unwrap();
    let each = fit.table().traces().iter().map(|trace| trace.ess_bulk().min(trace.ess_tail()));
    let least = each.fold(f64::INFINITY, f64::min);
    assert!((5000.0..10_000.0).contains(&least), "{least}");
    assert!(fit.warnings().is_empty() && is_a_plain_run(&fit));
}

#[test]
fn a_run_to_an_error_covers_each_element_of_an_array() {
    let fit = pumps().sampler().until_mcse("theta", 0.005).run().unwrap();
    let worst = fit.draws().theta.iter().map(|trace| trace.mcse_mean()).fold(0.0, f64::max);
    assert!((0.003..=0.005).contains(&worst), "{worst}");
}

#[test]
fn a_limit_on_draws_ends_the_run_with_a_warning() {
    let fit = pumps().sampler().until_ess(1e9).max_draws(1234).run().unwrap();
    assert_eq!(fit.table().draws_per_chain(), 1234);
    assert_eq!(fit.warnings()[0].kind(), WarningKind::StoppedEarly);
}

#[test]
fn a_limit_on_time_keeps_the_draws_so_far() {
    let sampler = pumps().sampler().warmup(0).chains(1).max_time(Duration::ZERO);
    let fit = sampler.run().unwrap();
    assert_eq!(fit.table().draws_per_chain(), 1);
    assert!(fit.warnings()[0].finding().contains("ran out of time"));
    assert_eq!(sampler.warmup(10).run().unwrap_err().kind(), ErrorKind::Stopped);
}

#[test]
fn goals_that_cannot_be_judged_are_refused() {
    let sampler = || pumps().sampler();
    let refused = [
        sampler().until_ess(f64::NAN),
        sampler().until_mcse("theta", 0.0),
        sampler().until_mcse("thetta", 0.1),
        sampler().until_mcse("theta", 0.1).store(["rate"]),
        sampler().max_draws(0),
    ];
    assert!(refused.iter().all(|sampler| sampler.run().unwrap_err().kind() == ErrorKind::Setting));
}

#[test]
fn a_callback_follows_every_chain_and_changes_no_draw() {
    let (sender, heard) = mpsc::channel();
    let watched = pumps().sampler().on_progress(move |progress| {
        sender.send(*progress).unwrap();
        ControlFlow::Continue(())
    });
    assert!(is_a_plain_run(&watched.run().unwrap()));
    let heard: Vec<_> = heard.try_iter().collect();
    for chain in 0..4 {
        let own: Vec<_> = heard.iter().filter(|progress| progress.chain == chain).collect();
        assert!(own.len() >= 100 && own.is_sorted_by_key(|progress| progress.sweeps));
        let last = own[own.len() - 1];
        assert_eq!((last.sweeps, last.draws, last.fraction()), (3500, 2500, 1.0));
    }
}

#[test]
fn a_cancelled_run_keeps_its_draws_even_on_one_thread() {
    let cancelled_at = |draws| {
        pumps().sampler().threads(1).on_progress(move |progress| match progress.draws >= draws {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        })
    };
    let fit = cancelled_at(700).run().unwrap();
    assert!((650..750).contains(&fit.table().draws_per_chain()));
    assert!(is_a_plain_run(&fit));
    assert!(fit.warnings()[0].finding().contains("cancelled"));
    assert_eq!(cancelled_at(0).run().unwrap_err().kind(), ErrorKind::Stopped);
}

#[test]
fn each_updater_accounts_for_its_work() {
    let sampler = pumps().sampler().classic().update("shape", "arms").update("rate", "slice");
    let effort = sampler.run().unwrap().effort();
    let of = |name: &str| effort.entries().iter().find(|e| e.unknowns().starts_with(name)).unwrap();
    assert!((0.5..=1.0).contains(&of("shape").acceptance_rate().unwrap()), "{effort}");
    assert!((3.0..12.0).contains(&of("rate").evaluations_per_draw()), "{effort}");
    assert_eq!((of("theta").acceptance_rate(), of("theta").evaluations_per_draw()), (None, 0.0));
    let shares = effort.entries().iter().map(|entry| entry.share_of_time().unwrap());
    assert!((shares.sum::<f64>() - 1.0).abs() < 1e-9);
}
