//! Working memory for functions of matrices.

use super::cholesky;

/// Rounding may leave a symmetric matrix this far from its transpose.
pub(crate) const SYMMETRY: f64 = 1e-8;

/// Rows that alternate between a few matrices, as a mixture's do, each find their factor.
const KEPT: usize = 4;

/// Buffers that grow on first use, and the factors of the last few matrices.
#[derive(Clone, Debug, Default)]
pub(crate) struct JointScratch {
    /// The most recently used comes first.
    factors: [Factor; KEPT],
    work: Vec<f64>,
}

/// A symmetric positive definite matrix, and what is derived from it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Factor {
    matrix: Vec<f64>,
    is_valid: bool,
    pub(crate) side: usize,
    pub(crate) lower: Vec<f64>,
    pub(crate) log_determinant: f64,
    inverse: Vec<f64>,
}

impl Factor {
    fn replace(&mut self, matrix: &[f64], side: usize) {
        for copy in [&mut self.matrix, &mut self.lower] {
            copy.clear();
            copy.extend_from_slice(matrix);
        }
        self.inverse.clear();
        self.side = side;
        self.is_valid = matrix.iter().all(|x| x.is_finite())
            && cholesky::asymmetry(matrix, side, SYMMETRY).is_none()
            && cholesky::factor(&mut self.lower, side);
        self.log_determinant = cholesky::log_determinant(&self.lower, side);
    }

    pub(crate) fn inverse(&mut self) -> &[f64] {
        if self.inverse.is_empty() {
            self.inverse.resize(self.lower.len(), 0.0);
            cholesky::inverse(&self.lower, self.side, &mut self.inverse);
        }
        &self.inverse
    }
}

impl JointScratch {
    /// So many numbers, with any contents.
    pub(crate) fn work(&mut self, length: usize) -> &mut [f64] {
        grown(&mut self.work, length)
    }

    /// The factor of a square matrix and `length` numbers of working memory, or `None` if the
    /// matrix is not symmetric and positive definite.
    pub(crate) fn factor(
        &mut self,
        matrix: &[f64],
        length: usize,
    ) -> Option<(&mut Factor, &mut [f64])> {
        self.bring_forward(matrix);
        let (factor, work) = (&mut self.factors[0], grown(&mut self.work, length));
        factor.is_valid.then_some((factor, work))
    }

    /// As [`factor`](Self::factor), for a matrix that is needed only for its log determinant.
    pub(crate) fn log_determinant(&mut self, matrix: &[f64]) -> Option<f64> {
        Some(self.factor(matrix, 0)?.0.log_determinant)
    }

    fn bring_forward(&mut self, matrix: &[f64]) {
        let found = self.factors.iter().position(|factor| factor.matrix == matrix);
        self.factors[..=found.unwrap_or(KEPT - 1)].rotate_right(1);
        if found.is_some() {
            return;
        }
        if self.factors[0].matrix.capacity() < matrix.len() {
            // All grow together, so that no later call allocates.
            for Factor { matrix: copy, lower, inverse, .. } in &mut self.factors {
                for buffer in [copy, lower, inverse] {
                    buffer.reserve(matrix.len().saturating_sub(buffer.len()));
                }
            }
        }
        self.factors[0].replace(matrix, matrix.len().isqrt());
    }
}

fn grown(buffer: &mut Vec<f64>, length: usize) -> &mut [f64] {
    if buffer.len() < length {
        buffer.resize(length, 0.0);
    }
    &mut buffer[..length]
}
