//! The files in a run's directory that the command writes itself.

use std::fs;
use std::path::Path;

use serde_json::{Value as Json, json};

use super::failed;
use crate::{Error, Translation};

/// Its name differs from `data.json`, which may be the user's own file in the same directory.
const DATA_FILE: &str = "model-data.json";
const SOURCE_FILE: &str = "model.rs";

pub(super) fn inits_file(set: usize) -> String {
    format!("model-inits{}.json", set + 1)
}

fn write(directory: &Path, name: &str, text: &str) -> Result<(), Error> {
    let path = directory.join(name);
    fs::write(&path, text).map_err(failed("write", &path))
}

/// Clears an earlier run's results, so that none can be taken for this run's.
pub(super) fn prepare(out: &Path, model: &Translation, inits: &[String]) -> Result<(), Error> {
    fs::create_dir_all(out).map_err(failed("make the directory", out))?;
    let chains =
        (1..).map(|k| out.join(format!("CODAchain{k}.txt"))).take_while(|path| path.exists());
    let others =
        ["CODAindex.txt", "run.json", "report.html", "fit.mcmc"].map(|name| out.join(name));
    for path in chains.chain(others).filter(|path| path.exists()) {
        fs::remove_file(&path).map_err(failed("replace", &path))?;
    }
    write(out, SOURCE_FILE, model.source())?;
    write(out, DATA_FILE, model.data())?;
    inits.iter().enumerate().try_for_each(|(set, text)| write(out, &inits_file(set), text))
}

/// Gives the CODA index the BUGS names, and adds the build's time to what the program reported.
pub(super) fn finish(
    out: &Path,
    model: &Translation,
    build_seconds: f64,
    record: &str,
) -> Result<(), Error> {
    let index = out.join("CODAindex.txt");
    let rename = |line: &str| {
        let (name, rest) = line.split_at(line.find(['[', ' ']).unwrap_or(0));
        format!("{}{rest}\n", model.printed.names.original(name).unwrap_or(name))
    };
    let renamed: String =
        fs::read_to_string(&index).map_err(failed("read", &index))?.lines().map(rename).collect();
    write(out, "CODAindex.txt", &renamed)?;
    let record =
        serde_json::from_str::<Json>(record).ok().filter(|record| record["seconds"].is_object());
    let mut record = record.ok_or_else(|| Error("the sampler did not report its times".into()))?;
    record["seconds"]["build"] = json!(build_seconds);
    write(out, "run.json", &format!("{record:#}\n"))
}
