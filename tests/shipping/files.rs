//! Saved files: what they hold, and what happens when they are damaged.

use std::fs;

use mcmc::ErrorKind;
use mcmc::prelude::*;
use twox_hash::XxHash64;

use crate::models::*;

const VERSION_1: &[u8] = include_bytes!("pumps-v1.fit");

fn small() -> Fit<Pumps> {
    let labelled = pumps().sampler().labels("N", ["north", "south", "east", "west"]);
    labelled.chains(2).warmup(100).draws(5).seed(11).run().unwrap()
}

fn kind(bytes: &[u8]) -> ErrorKind {
    Fit::<Pumps>::from_bytes(bytes).unwrap_err().kind()
}

/// Mends the checksums, as a faulty writer would.
fn resealed(mut bytes: Vec<u8>) -> Vec<u8> {
    let end = bytes.len() - 8;
    for (start, end) in [(0, 20), (28, end)] {
        let checksum = XxHash64::oneshot(0, &bytes[start..end]);
        bytes[end..end + 8].copy_from_slice(&checksum.to_le_bytes());
    }
    bytes
}

#[test]
fn a_loaded_fit_reads_like_the_one_that_was_saved() {
    let (fit, path) = (small(), scratch("round-trip").join("fits/pumps.fit"));
    fit.save(&path).unwrap();
    let loaded = Fit::<Pumps>::load(&path).unwrap();
    assert_eq!(loaded.to_matrix(), fit.to_matrix());
    assert_eq!(loaded.to_string(), fit.to_string());
    assert_eq!(loaded.plan().to_string(), fit.plan().to_string());
    assert_eq!(loaded.draws().theta[2].name(), "theta[east]");
    assert_eq!(loaded.draws().theta[2].bounds(), fit.draws().theta[2].bounds());
    assert_eq!((loaded.seed(), loaded.labels("N").unwrap().len()), (11, 4));
    assert_eq!(loaded.to_bytes(), fit.to_bytes());
    assert_refused(loaded.derive("x", |own| own.rate), "this fit was loaded");
    assert_refused(loaded.rao_blackwell("rate"), "this fit was loaded");
    assert_refused(Fit::<Pumps>::load(path.with_extension("none")), "cannot read");
}

#[test]
fn two_members_may_not_share_a_label() {
    let sampler = pumps().sampler().labels("N", ["north", "south", "north", "west"]);
    assert_refused(sampler.run(), "two members of `N` are labelled `north`");
}

#[test]
fn training_data_are_held_only_if_asked() {
    let holds =
        |fit: &Fit<Pumps>| fit.to_bytes().windows(8).any(|own| own == 62.9_f64.to_le_bytes());
    let fit = small();
    assert!(!holds(&fit) && shipped(&fit).data().is_none());
    assert_eq!(fit.frozen(), [("N".into(), 4.0), ("mean(hours)".into(), 74.725)]);
    let with_data = shipped(&fit.including_data(&pumps()).unwrap());
    assert!(holds(&with_data));
    assert_eq!(with_data.data().unwrap().hours, pumps().hours);
    assert_refused(
        fit.including_data(&Pumps { failures: vec![5, 1, 5, 15], ..pumps() }),
        "not the data",
    );
}

#[test]
fn a_run_that_holds_an_unknown_still_knows_its_data() {
    let fit = pumps().sampler().hold("rate", 1.0).warmup(100).draws(5).run().unwrap();
    let with_data = shipped(&fit.including_data(&pumps()).unwrap());
    let other = Pumps { failures: vec![5, 1, 5, 15], ..pumps() };
    assert!(with_data.was_fitted_to(&pumps()));
    assert!(!with_data.was_fitted_to(&other) && !fit.was_fitted_to(&other));
}

#[test]
fn thinning_keeps_the_stated_number_of_draws() {
    let fit = pumps().sampler().draws(100).run().unwrap();
    let thinned = shipped(&fit.thinned(40).unwrap());
    let every_tenth: Vec<f64> =
        fit.draws().rate.values().iter().copied().skip(9).step_by(10).collect();
    assert_eq!(thinned.draws().rate.values(), every_tenth);
    assert_eq!(fit.thinned(132).unwrap().draws().rate.values().len(), 132);
    assert_refused(fit.thinned(42), "Ask for 40");
    assert_refused(fit.thinned(0), "Ask for 4");
    assert_refused(fit.thinned(4000), "Ask for 400");
}

#[test]
fn every_flipped_bit_and_every_cut_is_noticed() {
    let bytes = small().including_data(&pumps()).unwrap().to_bytes();
    for at in 0..bytes.len() {
        for bit in 0..8 {
            let mut flipped = bytes.clone();
            flipped[at] ^= 1 << bit;
            assert_eq!(kind(&flipped), ErrorKind::Corrupt, "bit {bit} of byte {at}");
        }
        assert_eq!(kind(&bytes[..at]), ErrorKind::Truncated);
        let gap = kind(&[&bytes[..at], &bytes[at + 1..]].concat());
        assert!(matches!(gap, ErrorKind::Truncated | ErrorKind::Corrupt));
    }
    assert_eq!(kind(&[&bytes[..], &[0]].concat()), ErrorKind::Corrupt);
    assert_refused(Fit::<Pumps>::from_bytes(b"hours,failures\n1,2\n"), "not a saved fit");
}

#[test]
fn false_lengths_under_good_checksums_neither_panic_nor_allocate() {
    let bytes = small().including_data(&pumps()).unwrap().to_bytes();
    let new = PumpsNew { hours: vec![1.0], ..Default::default() };
    for at in 28..bytes.len() - 8 {
        for byte in [0, 1, 0x7f, 0xff] {
            let mut changed = bytes.clone();
            changed[at] = byte;
            let (changed, mut loaded) = (resealed(changed), None);
            let used =
                allocation_counter::measure(|| loaded = Fit::<Pumps>::from_bytes(&changed).ok());
            assert!(used.bytes_max < 8 * bytes.len() as u64, "byte {at} took {}", used.bytes_max);
            if let Some(fit) = loaded {
                _ = (fit.to_string(), fit.frozen(), fit.data(), fit.effort(), fit.thinned(2));
                _ = fit
                    .predict(&new)
                    .all_new("N")
                    .run()
                    .map(|own| own.outcomes().failures[0].mean());
            }
        }
    }
}

#[test]
fn a_newer_format_is_told_from_corruption() {
    let mut bytes = small().to_bytes();
    bytes[8] = 2;
    assert_eq!(kind(&resealed(bytes)), ErrorKind::Newer);
}

#[test]
fn a_file_of_version_1_loads_and_predicts() {
    let fit = Fit::<Pumps>::from_bytes(VERSION_1).unwrap();
    assert_eq!((fit.seed(), fit.chain_indices()), (11, vec![0, 1]));
    assert_eq!(fit.draws().theta[3].name(), "theta[west]");
    assert_eq!(fit.data().unwrap().failures, [5, 1, 5, 14]);
    // The file ends with the last draw, its log posterior and the checksum.
    let written = f64::from_le_bytes(*VERSION_1[VERSION_1.len() - 24..].first_chunk().unwrap());
    assert_eq!(fit.draws().theta[3].chain(1)[4], written);
    let replicate =
        fit.predict(&PumpsNew { hours: vec![74.725; 4], ..Default::default() }).run().unwrap();
    assert!((replicate.outcomes().failures[3].mean() - fit.draws().theta[3].mean()).abs() < 1e-9);
}

mod reformatted {
    mcmc::model! {
        /// Comments, attributes, visibility and layout are no part of a model's identity.
        #[derive(PartialEq)]
        pub(crate) struct Pumps { hours: [f64; N], /** Counts. */ failures: [u64; N] }
        #[update(slice)]
        shape ~ Exponential(rate = 1);  rate ~ Gamma(shape = 1e-1, rate = 1.00,);
        // Each pump.
        for i in 0 .. N { theta[i] ~ Gamma(shape,
            rate); failures[i] ~ Poisson(theta[i]*hours[i]/mean(hours)); }
    }
}

mod edited {
    mcmc::model! {
        pub struct Pumps { hours: [f64; N], failures: [u64; N] }
        shape ~ Exponential(rate = 1.0);
        rate ~ Gamma(shape = 0.2, rate = 1.0);
        for i in 0..N {
            theta[i] ~ Gamma(shape, rate);
            failures[i] ~ Poisson(theta[i] * hours[i] / mean(hours));
        }
    }
}

#[test]
fn another_model_is_refused_by_its_statement_but_another_layout_is_not() {
    Fit::<reformatted::Pumps>::from_bytes(VERSION_1).unwrap();
    let error = Fit::<edited::Pumps>::from_bytes(VERSION_1).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::OtherModel);
    let words =
        "`rate ~ Gamma(shape = 0.1, rate = 1)` where this model has `rate ~ Gamma(shape = 0.2";
    assert_refused::<()>(Err(error), words);
    assert_refused(
        Fit::<Clinics>::from_bytes(VERSION_1),
        "`struct Pumps` where this model has `struct Clinics`",
    );
}

#[test]
fn a_reader_never_sees_half_of_a_save() {
    let directory = scratch("atomic");
    let path = directory.join("pumps.fit");
    let fits = [small(), pumps().sampler().draws(2000).run().unwrap()];
    fits[0].save(&path).unwrap();
    std::thread::scope(|scope| {
        let writers = fits
            .each_ref()
            .map(|fit| scope.spawn(|| (0..8).for_each(|_| fit.save(&path).unwrap())));
        while !writers.iter().all(|writer| writer.is_finished()) {
            Fit::<Pumps>::load(&path).unwrap();
        }
    });
    assert_eq!(fs::read_dir(&directory).unwrap().count(), 1);
    assert_refused(fits[0].save(&directory), "not an ordinary file");
}

/// The process that the next test gives too little room.
#[test]
#[ignore = "run by another test"]
fn cramped() {
    let Some(path) = std::env::var_os("CRAMPED") else { return };
    assert_refused(pumps().sampler().run().unwrap().save(path), "cannot write");
}

#[test]
#[cfg(unix)]
fn a_save_that_runs_out_of_room_or_is_killed_leaves_the_old_file_whole() {
    let path = scratch("cramped").join("pumps.fit");
    small().save(&path).unwrap();
    // A write past the limit fails as on a full disk if the signal is ignored, and else kills.
    for (trap, survives) in [("trap '' XFSZ", true), ("ulimit -c 0", false)] {
        let script = format!("{trap}; ulimit -f 16; exec \"$0\" --ignored --exact files::cramped");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script]).arg(std::env::current_exe().unwrap()).env("CRAMPED", &path);
        assert_eq!(shell.output().unwrap().status.success(), survives);
        assert_eq!(fs::read(&path).unwrap(), small().to_bytes());
        assert_eq!(path.with_extension("fit.0.part").exists(), !survives);
    }
    small().save(&path).unwrap();
}
