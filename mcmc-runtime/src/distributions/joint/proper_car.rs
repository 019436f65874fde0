//! The determinant of a proper CAR's matrix `D - dependence * W`, and draws from the field.

use nalgebra::DMatrix;

use super::Structure;
use crate::Generator;
use crate::distributions::domain::shown;
use crate::math::JointScratch;
use crate::math::kernels::{self, axpy, dot};

/// Up to this many regions, eigenvalues found once make each determinant linear in the regions.
/// Their cost is cubic, so a larger graph is factored for each determinant instead.
const MOST_FOR_EIGENVALUES: usize = 1000;

#[derive(Debug)]
pub(super) struct ProperCar {
    envelope: Envelope,
    determinant: Determinant,
}

#[derive(Debug)]
enum Determinant {
    /// The dependence is data.
    Fixed {
        dependence: f64,
        value: f64,
    },
    /// `ln |D|`, and the eigenvalues of `D^-1/2 W D^-1/2`.
    Spectrum {
        of_degrees: f64,
        eigenvalues: Vec<f64>,
    },
    Factored,
}

impl ProperCar {
    /// The dependence is NaN unless it is data.
    pub(super) fn new(laplacian: &Structure, dependence: f64) -> Result<Self, String> {
        let mut car =
            Self { envelope: Envelope::new(laplacian), determinant: Determinant::Factored };
        if !dependence.is_nan() {
            let value = car.log_determinant(laplacian, dependence, &mut JointScratch::default());
            let fault = || {
                format!(
                    "its dependence is {}, and should lie strictly between -1 and 1",
                    shown(dependence)
                )
            };
            car.determinant = Determinant::Fixed { dependence, value: value.ok_or_else(fault)? };
        } else if laplacian.side() <= MOST_FOR_EIGENVALUES {
            car.determinant = spectrum(laplacian);
        }
        Ok(car)
    }

    /// `None` if the matrix is not positive definite.
    pub(super) fn log_determinant(
        &self,
        laplacian: &Structure,
        dependence: f64,
        scratch: &mut JointScratch,
    ) -> Option<f64> {
        match &self.determinant {
            Determinant::Fixed { dependence: known, value } if *known == dependence => Some(*value),
            _ if dependence >= 1.0 => None,
            Determinant::Spectrum { of_degrees, eigenvalues } => {
                let terms = scratch.work(eigenvalues.len());
                terms.fill(1.0);
                axpy(-dependence, eigenvalues, terms);
                kernels::ln(terms);
                Some(of_degrees + kernels::sum(terms)).filter(|value| value.is_finite())
            }
            _ => self.envelope.factor(laplacian, dependence, scratch.work(self.envelope.size())),
        }
    }

    /// The derivative in the dependence, where the eigenvalues are known.
    pub(super) fn log_determinant_slope(&self, dependence: f64) -> Option<f64> {
        let Determinant::Spectrum { eigenvalues, .. } = &self.determinant else { return None };
        Some(eigenvalues.iter().map(|value| value / (dependence * value - 1.0)).sum())
    }

    /// Draws the field at unit precision, by solving `L' x = z`.
    pub(super) fn sample(
        &self,
        laplacian: &Structure,
        dependence: f64,
        rng: &mut Generator,
        scratch: &mut JointScratch,
        out: &mut [f64],
    ) -> Option<()> {
        let Envelope { order, starts, .. } = &self.envelope;
        let (x, factor) = scratch.work(out.len() + self.envelope.size()).split_at_mut(out.len());
        self.envelope.factor(laplacian, dependence, factor).filter(|_| dependence < 1.0)?;
        x.fill_with(|| rng.normal());
        for i in (0..x.len()).rev() {
            let (pivot, row) = factor[starts[i]..starts[i + 1]].split_last()?;
            out[order[i]] = x[i] / pivot;
            axpy(-out[order[i]], row, &mut x[i - row.len()..i]);
        }
        Some(())
    }
}

fn spectrum(laplacian: &Structure) -> Determinant {
    let side = laplacian.side();
    let degree =
        |i: usize| laplacian.row(i).find(|&(j, _)| j == i).map_or(1.0, |(_, degree)| degree);
    let mut scaled = DMatrix::zeros(side, side);
    for i in 0..side {
        for (j, _) in laplacian.row(i).filter(|&(j, _)| j != i) {
            scaled[(i, j)] = (degree(i) * degree(j)).sqrt().recip();
        }
    }
    let eigenvalues = scaled.symmetric_eigenvalues().as_slice().to_vec();
    Determinant::Spectrum { of_degrees: (0..side).map(|i| degree(i).ln()).sum(), eigenvalues }
}

/// The layout of a Cholesky factor whose rows are kept from their first entry to the diagonal.
/// Reversed breadth-first order keeps those rows short.
#[derive(Debug)]
struct Envelope {
    /// The region in each row.
    order: Vec<usize>,
    /// The row of each region.
    rows: Vec<usize>,
    starts: Vec<usize>,
}

impl Envelope {
    fn new(laplacian: &Structure) -> Self {
        let order: Vec<usize> = laplacian.parts().into_iter().flatten().rev().collect();
        let mut rows = vec![0; order.len()];
        order.iter().enumerate().for_each(|(row, &region)| rows[region] = row);
        let mut starts = vec![0];
        for (i, &region) in order.iter().enumerate() {
            let first = laplacian.row(region).map(|(j, _)| rows[j]).min().unwrap_or(i);
            starts.push(starts[i] + i + 1 - first);
        }
        Self { order, rows, starts }
    }

    fn size(&self) -> usize {
        self.starts[self.order.len()]
    }

    /// Writes the factor and gives the log determinant, if the matrix is positive definite.
    fn factor(&self, laplacian: &Structure, dependence: f64, factor: &mut [f64]) -> Option<f64> {
        let mut log_determinant = 0.0;
        factor.fill(0.0);
        for (i, &region) in self.order.iter().enumerate() {
            let (done, row) = factor[..self.starts[i + 1]].split_at_mut(self.starts[i]);
            let first = i + 1 - row.len();
            for (j, value) in laplacian.row(region).filter(|&(j, _)| self.rows[j] <= i) {
                row[self.rows[j] - first] = if j == region { value } else { dependence * value };
            }
            for j in first..i {
                let (pivot, other) = done[self.starts[j]..self.starts[j + 1]].split_last()?;
                let (at, shared) = (j - first, other.len().min(j - first));
                row[at] =
                    (row[at] - dot(&row[at - shared..at], &other[other.len() - shared..])) / pivot;
            }
            let (pivot, row) = row.split_last_mut()?;
            let square = Some(*pivot - dot(row, row)).filter(|&square| square > 0.0)?;
            *pivot = square.sqrt();
            log_determinant += square.ln();
        }
        Some(log_determinant)
    }
}
