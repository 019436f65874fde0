//! The cache: the library's sources, a program for each model seen, and cargo's build directory.
//!
//! Files are named by a hash of their content and never change, so runs can share a cache at the
//! same time, and cargo rebuilds nothing that it has built.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use serde_json::Value as Json;

use super::{failed, messages};
use crate::{Error, Translation};

/// Each of the library's files with its path, as `build.rs` found them.
static LIBRARY: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/library.rs"));
const DRIVER: &str = include_str!("../../program/driver.rs");

pub(super) fn default_directory() -> Result<PathBuf, Error> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let system = || {
        let home = || variable("HOME").map(|home| home.join(".cache"));
        variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA")).or_else(home)
    };
    let directory = variable("MCMC_BUGS_CACHE").or_else(|| Some(system()?.join("mcmc-bugs")));
    directory.ok_or_else(|| {
        Error("there is no home directory. Set MCMC_BUGS_CACHE to a directory for builds".into())
    })
}

fn hash(content: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    content.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

pub(super) fn build(models: &[Translation], cache: &Path) -> Result<PathBuf, Error> {
    let cache = std::path::absolute(cache).map_err(failed("find", cache))?;
    let library = hash(LIBRARY);
    let workspace = cache.join(format!("library-{library}"));
    let first = unpack(&workspace, LIBRARY.iter().copied())?;
    if first {
        eprintln!(
            "Compiling the library into {}. This takes a few minutes, once.",
            cache.display()
        );
    }
    let files = program(models);
    let name = format!("model-{}", hash((&library, &files)));
    // It is put together beside `src/bin`, where no other run's cargo can find it half made.
    let programs = workspace.join("programs/src");
    let files = files.iter().map(|(path, text)| (path.as_str(), text.as_bytes()));
    unpack_through(&programs, &programs.join("bin").join(&name), files)?;
    compile(models, &workspace, &cache.join("target"), &name)
}

fn program(models: &[Translation]) -> Vec<(String, String)> {
    let mut files = vec![("driver.rs".to_owned(), DRIVER.to_owned())];
    let (mut modules, mut entries) = (String::new(), String::new());
    for (k, model) in models.iter().enumerate() {
        files.push((format!("model{k}.rs"), model.source().to_owned()));
        modules += &format!("mod model{k};\n");
        entries += &format!("driver::run::<model{k}::{}>, ", model.title);
    }
    let main =
        format!("fn main() -> std::process::ExitCode {{\n    driver::main(&[{entries}])\n}}\n");
    files.push((
        "main.rs".to_owned(),
        format!("#![allow(warnings)]\nmod driver;\n{modules}\n{main}"),
    ));
    files
}

fn unpack<'a>(
    directory: &Path,
    files: impl Iterator<Item = (&'a str, &'a [u8])>,
) -> Result<bool, Error> {
    unpack_through(directory.parent().unwrap_or(directory), directory, files)
}

/// Makes a directory of files in one step, by renaming. It says whether the directory is new.
fn unpack_through<'a>(
    scratch: &Path,
    directory: &Path,
    files: impl Iterator<Item = (&'a str, &'a [u8])>,
) -> Result<bool, Error> {
    if directory.exists() {
        return Ok(false);
    }
    let draft =
        scratch.join(format!(".draft-{}", hash((std::process::id(), std::thread::current().id()))));
    for (path, content) in files {
        let path = draft.join(path);
        fs::create_dir_all(path.parent().unwrap_or(&draft)).map_err(failed("write to", scratch))?;
        fs::write(&path, content).map_err(failed("write", &path))?;
    }
    fs::create_dir_all(directory.parent().unwrap_or(scratch))
        .map_err(failed("write to", scratch))?;
    match fs::rename(&draft, directory) {
        Err(_) if directory.exists() => fs::remove_dir_all(&draft).map(|()| false),
        renamed => renamed.map(|()| true),
    }
    .map_err(failed("write", directory))
}

fn compile(
    models: &[Translation],
    workspace: &Path,
    target: &Path,
    name: &str,
) -> Result<PathBuf, Error> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.args([
        "build",
        "--release",
        "--quiet",
        "--message-format=json",
        "--package",
        "programs",
        "--bin",
        name,
    ]);
    cargo.arg("--target-dir").arg(target).current_dir(workspace).stdin(Stdio::null());
    let output = cargo.output().map_err(|error| {
        Error(format!("cannot start cargo, which builds the model: {error}. Install Rust, and put cargo on the PATH"))
    })?;
    let lines = BufReader::new(&output.stdout[..]).lines().map_while(Result::ok);
    let records: Vec<Json> = lines.filter_map(|line| serde_json::from_str(&line).ok()).collect();
    let executable = records.iter().find_map(|record| record["executable"].as_str());
    if let Some(executable) = executable.filter(|_| output.status.success()) {
        return Ok(executable.into());
    }
    let errors = || {
        records
            .iter()
            .map(|record| &record["message"])
            .filter(|message| message["level"] == "error")
    };
    let mut located: Vec<String> =
        errors().filter_map(|error| messages::from_compiler(models, error)).collect();
    located.dedup();
    if !located.is_empty() {
        return Err(Error(located.join("\nerror: ")));
    }
    let rendered: String = errors().filter_map(|error| error["rendered"].as_str()).collect();
    let cause = rendered + &String::from_utf8_lossy(&output.stderr);
    Err(Error(format!(
        "cargo could not build in {}, for a reason outside the model:\n{}",
        workspace.display(),
        cause.trim_end()
    )))
}
