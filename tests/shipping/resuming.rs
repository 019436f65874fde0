//! Checkpoints, kills, extensions, and chains that fail.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs};

use mcmc::{ErrorKind, Sampler, WarningKind};

use crate::models::*;

fn sampler() -> Sampler<Pumps> {
    pumps().sampler().chains(2).warmup(300).draws(300).thin(2).seed(4)
}

fn length(directory: &Path) -> u64 {
    fs::metadata(directory.join("chain-1.checkpoint")).map_or(0, |file| file.len())
}

/// The process that the next test kills. It dawdles, so that it is caught part of the way.
#[test]
#[ignore = "run by another test"]
fn victim() {
    let Some(directory) = env::var_os("CHECKPOINTS").map(PathBuf::from) else { return };
    let dawdle = |progress: &mcmc::Progress| {
        std::thread::sleep(Duration::from_millis(if progress.draws > 0 { 100 } else { 0 }));
        std::ops::ControlFlow::Continue(())
    };
    sampler()
        .checkpoint(directory)
        .checkpoint_every(Duration::ZERO)
        .on_progress(dawdle)
        .run()
        .unwrap();
}

#[test]
fn a_run_that_is_killed_twice_resumes_to_the_very_same_draws() {
    let directory = scratch("killed");
    for least in [2_000, 8_000] {
        let mut victim = Command::new(env::current_exe().unwrap());
        victim.args(["--ignored", "--exact", "resuming::victim"]).env("CHECKPOINTS", &directory);
        let mut victim = victim.stdout(Stdio::null()).spawn().unwrap();
        while length(&directory) < least {
            assert!(victim.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(2));
        }
        let rival = sampler().checkpoint(&directory).run();
        victim.kill().unwrap();
        assert!(!victim.wait().unwrap().success());
        assert_refused(rival, "another run is using");
    }
    let resumed = sampler().checkpoint(&directory).run().unwrap();
    assert_eq!(resumed.to_matrix(), sampler().run().unwrap().to_matrix());
    assert!(resumed.warnings().iter().all(|warning| warning.kind() != WarningKind::Retuned));
}

#[test]
fn a_run_is_extended_or_cut_short_as_if_it_had_been_asked_for_so() {
    let directory = scratch("extended");
    for sampler in
        [sampler(), sampler().draws(700).chains(3), sampler().draws(100), sampler().until_ess(900)]
    {
        let resumed = sampler.clone().checkpoint(&directory).run().unwrap();
        assert_eq!(resumed.to_matrix(), sampler.run().unwrap().to_matrix());
    }
}

#[test]
fn a_checkpoint_of_version_1_keeps_its_draws_and_goes_on() {
    let directory = scratch("version-1");
    fs::create_dir_all(&directory).unwrap();
    let path = directory.join("chain-0.checkpoint");
    fs::write(path, include_bytes!("pumps-v1.checkpoint")).unwrap();
    let fit = sampler().chains(1).checkpoint(&directory).draws(50).run().unwrap();
    let (saved, later) = fit.draws().shape.values().split_at(3);
    assert_eq!(saved, [0.9777345075593007, 1.1819009418313084, 2.7297167588033004]);
    assert!(later.len() == 47 && later.iter().any(|shape| !saved.contains(shape)));
}

#[test]
fn a_torn_or_damaged_checkpoint_loses_only_what_is_drawn_again() {
    let directory = scratch("torn");
    let short = || sampler().chains(1).warmup(20).checkpoint(&directory);
    for draws in [2, 4, 6] {
        short().draws(draws).run().unwrap();
    }
    let (path, unbroken) = (directory.join("chain-0.checkpoint"), short().draws(6).run().unwrap());
    let bytes = fs::read(&path).unwrap();
    for at in (0..bytes.len()).step_by(41) {
        let mut flipped = bytes.clone();
        flipped[at] ^= 0x10;
        for damaged in [&bytes[..at], &flipped] {
            fs::write(&path, damaged).unwrap();
            match short().draws(6).run() {
                Ok(resumed) => assert_eq!(resumed.to_matrix(), unbroken.to_matrix()),
                Err(error) => {
                    assert!(error.kind() == ErrorKind::Corrupt && at < 400, "{at}: {error}")
                }
            }
        }
    }
}

#[test]
fn other_data_models_and_settings_are_refused_and_change_nothing() {
    let directory = scratch("changed");
    sampler().checkpoint(&directory).run().unwrap();
    let before = length(&directory);
    let other = Pumps { failures: vec![5, 1, 5, 15], ..pumps() }.sampler();
    assert_refused(other.checkpoint(&directory).run(), "made from other data");
    assert_refused(
        sampler().seed(5).checkpoint(&directory).run(),
        "has `.seed(4)`, not `.seed(5)`",
    );
    assert_refused(sampler().hold("rate", 1.0).checkpoint(&directory).run(), "other data");
    assert_refused(clinics().sampler().checkpoint(&directory).run(), "another model");
    assert_eq!(length(&directory), before);
}

#[test]
fn other_tuning_keeps_the_run_and_says_so() {
    let directory = scratch("retuned");
    let first = sampler().checkpoint(&directory).run().unwrap();
    let longer =
        sampler().draws(4000).update("shape", "slice").checkpoint(&directory).run().unwrap();
    assert_eq!(&longer.draws().shape.chain(1)[..300], first.draws().shape.chain(1));
    assert_eq!(longer.warnings()[0].kind(), WarningKind::Retuned);
    assert_agree(&longer.draws().shape, &pumps().sampler().run().unwrap().draws().shape);
}

#[test]
fn the_other_chains_survive_one_that_fails() {
    let spoil =
        |chain, start: &mut PumpsUnknowns| start.rate = if chain == 1 { -1.0 } else { start.rate };
    let error = sampler().chains(3).start(spoil).run().unwrap_err();
    assert!(error.to_string().contains("2 of 3 chains did not fail"), "{error}");
    assert!(error.survivors::<Clinics>().is_none());
    let (survivors, healthy) =
        (error.survivors::<Pumps>().unwrap(), sampler().chains(3).run().unwrap());
    assert_eq!(shipped(&survivors).chain_indices(), [0, 2]);
    assert_eq!(survivors.draws().rate.chain(1), healthy.draws().rate.chain(2));
}
