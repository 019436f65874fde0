//! A fit's draws in other programs' formats.

use std::path::Path;

use nalgebra::DMatrix;

use super::Fit;
use crate::draws::Summary;
use crate::error::Result;
use crate::model::Model;

impl<M: Model> Fit<M> {
    /// The summary table, without the warnings. See [`Summary`].
    pub fn summary(&self) -> Summary {
        self.table().summary()
    }

    /// The stored draws, with a row for each draw and a column for each of the table's
    /// [`names`](crate::Draws::names).
    pub fn to_matrix(&self) -> DMatrix<f64> {
        self.table().to_matrix()
    }

    /// Writes CODA files, for R. See [`Draws::write_coda`](crate::Draws::write_coda).
    ///
    /// # Errors
    /// If a file cannot be written, or the directory holds more chains from an earlier export.
    pub fn write_coda(&self, directory: impl AsRef<Path>) -> Result<()> {
        self.table().write_coda(directory)
    }

    /// Writes CmdStan's CSV files, for ArviZ. See
    /// [`Draws::write_stan_csv`](crate::Draws::write_stan_csv). They hold the
    /// [`log_likelihood`](Self::log_likelihood) too, if there is one of at most 20 million numbers.
    ///
    /// # Errors
    /// If a file cannot be written, or the directory holds more chains from an earlier export.
    pub fn write_stan_csv(&self, directory: impl AsRef<Path>) -> Result<()> {
        self.table_with_likelihood().as_ref().unwrap_or(self.table()).write_stan_csv(directory)
    }

    /// Writes a tidy CSV file. See [`Draws::write_csv`](crate::Draws::write_csv).
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        self.table().write_csv(path)
    }
}
