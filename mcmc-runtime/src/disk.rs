//! Reads whole files, and replaces them atomically.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind, Result};

pub(crate) fn failure(action: &str, path: &Path, error: &io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("cannot {action} {}: {error}", path.display()))
}

/// Says which file an error is about.
pub(crate) fn about(path: &Path, error: &Error) -> Error {
    Error::new(error.kind(), format!("{}: {error}", path.display()))
}

pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).map_err(|error| failure("read", path, &error))
}

/// Writes a file beside `path`, flushes it to the device, and renames it. So at every moment
/// `path` holds either all of its old contents or all of the new.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    // A link is followed, so that it goes on pointing at the fit.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let write = || {
        let old = fs::metadata(&target).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        let directory = target.parent().filter(|parent| *parent != Path::new(""));
        let directory = directory.unwrap_or(Path::new("."));
        fs::create_dir_all(directory)?;
        let (draft, mut file) = create_draft(&target)?;
        old.map_or(Ok(()), |old| file.set_permissions(old.permissions()))
            .and_then(|()| file.write_all(bytes))
            .and_then(|()| file.sync_all())
            .and_then(|()| fs::rename(&draft, &target))
            .inspect_err(|_| _ = fs::remove_file(&draft))?;
        sync_directory(directory);
        Ok(())
    };
    write().map_err(|error| failure("write", path, &error))
}

/// Makes a directory's entries last through a power cut, on the systems that can.
pub(crate) fn sync_directory(directory: &Path) {
    _ = File::open(directory).and_then(|directory| directory.sync_all());
}

/// A new file that no other writer has, even one on another machine.
fn create_draft(target: &Path) -> io::Result<(PathBuf, File)> {
    let mut number = 0_u32;
    loop {
        let mut draft = target.as_os_str().to_owned();
        draft.push(format!(".{number}.part"));
        match File::create_new(&draft) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
            created => return Ok((draft.into(), created?)),
        }
    }
}
