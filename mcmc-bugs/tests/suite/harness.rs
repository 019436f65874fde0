//! Scratch directories, the shared cache, and models given as text.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use mcmc_bugs::{Error, Program, Settings, Translation};
use mcmc_runtime::Draws;
use mcmc_runtime::data::{Data, Source};

pub fn full() -> bool {
    std::env::var_os("MCMC_FULL").is_some()
}

/// An empty directory of this name.
pub fn scratch(name: &str) -> PathBuf {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join("bugs").join(name);
    let _ = fs::remove_dir_all(&directory);
    fs::create_dir_all(&directory).unwrap();
    directory
}

/// One cache for every test. The default models are small, so it builds without optimisation.
pub fn cache() -> &'static Path {
    static CACHE: OnceLock<PathBuf> = OnceLock::new();
    CACHE.get_or_init(|| {
        let name = if full() { "bugs-cache" } else { "bugs-cache-quick" };
        let cache = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        if !full() {
            fs::create_dir_all(cache.join(".cargo")).unwrap();
            let profile = "[profile.release]\nopt-level = 0\nlto = false\ncodegen-units = 16\n";
            fs::write(cache.join(".cargo/config.toml"), profile).unwrap();
        }
        cache
    })
}

pub fn data(text: &str) -> Data {
    match text.trim() {
        "" => Data::default(),
        _ => Data::default().and(Source::bytes("data.txt", text)).unwrap(),
    }
}

pub fn translate(model: &str, given: &str) -> Result<Translation, Error> {
    Translation::new("m.bug", model, &data(given))
}

pub fn settings(draws: usize, monitor: &[String]) -> Settings {
    let mut settings = Settings::default();
    (settings.seed, settings.threads, settings.draws) = (Some(1), Some(1), Some(draws));
    settings.monitor = monitor.to_vec();
    settings
}

/// Runs one of a program's models, and reads back its CODA files.
pub fn sample(
    program: &Program<'_>,
    model: usize,
    settings: &Settings,
    name: &str,
) -> Result<Draws, Error> {
    let out = scratch(name);
    program.run(model, settings, &out)?;
    let draws = Draws::read_coda(&out)?;
    fs::remove_dir_all(out).unwrap();
    Ok(draws)
}
