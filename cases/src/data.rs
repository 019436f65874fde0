//! Reads a case's JSON files.

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde_json::Value;

/// The folder that holds a case's model, data and reference.
pub(crate) fn folder(case: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("data").join(case)
}

/// The named values in one of a case's files.
///
/// The files are part of this crate, so a missing or mistyped value is a bug, and panics.
pub struct Data {
    path: PathBuf,
    values: Value,
}

impl Data {
    /// Reads a case's `data.json`.
    pub fn of(case: &str) -> Self {
        Self::read(case, "data.json")
    }

    /// Reads one of a case's files.
    pub fn read(case: &str, file: &str) -> Self {
        let path = folder(case).join(file);
        let text = std::fs::read(&path).unwrap_or_else(|e| panic!("{}: {e}", path.display()));
        let values =
            serde_json::from_slice(&text).unwrap_or_else(|e| panic!("{}: {e}", path.display()));
        Self { path, values }
    }

    /// A value, as the type of the field that it fills.
    pub fn get<T: DeserializeOwned>(&self, name: &str) -> T {
        T::deserialize(&self.values[name])
            .unwrap_or_else(|e| panic!("`{name}` in {}: {e}", self.path.display()))
    }

    /// A column of indices, moved to start at zero.
    pub fn indices(&self, name: &str) -> Vec<usize> {
        self.get::<Vec<usize>>(name).into_iter().map(|index| index - 1).collect()
    }

    /// Applies a function to a vector, or to one column of a table.
    pub(crate) fn map(&mut self, name: &str, column: Option<usize>, function: impl Fn(f64) -> f64) {
        for row in self.values[name].as_array_mut().expect("a covariate is an array") {
            let cell = match column {
                Some(column) => &mut row[column],
                None => row,
            };
            *cell = function(cell.as_f64().expect("a covariate holds numbers")).into();
        }
    }
}
