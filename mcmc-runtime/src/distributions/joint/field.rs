//! Gaussian Markov random fields: CARs, random walks and those with a given structure.

use super::prepared::jitter;
use super::proper_car::ProperCar;
use super::{Geometry, Joint, Structure, scalar};
use crate::Generator;
use crate::distributions::domain::POSITIVE;
use crate::math::functions::LN_SQRT_2PI;
use crate::math::{Array, JointScratch};

/// A field whose precision matrix is a number times its structure. For a proper CAR, the
/// structure's entries off the diagonal are also multiplied by the dependence.
#[derive(Debug)]
pub(super) struct Field {
    pub(super) structure: Structure,
    pub(super) proper: Option<ProperCar>,
    /// The elements that are in no part which sums to zero.
    pub(super) loose: Vec<usize>,
    /// The position of the precision among the arguments.
    precision: usize,
}

impl Field {
    pub(super) fn new(
        joint: Joint,
        side: usize,
        args: &[Array<'_>],
    ) -> Result<(Self, Geometry), String> {
        let (structure, precision) = match joint {
            Joint::RandomWalk1 => (Structure::of_differences(side, &[-1.0, 1.0]), 0),
            Joint::RandomWalk2 => (Structure::of_differences(side, &[1.0, -2.0, 1.0]), 0),
            Joint::IntrinsicGaussian => (Structure::of_matrix(side, args[0].values)?, 1),
            _ => (Structure::of_graph(side, args[0].values)?, 1),
        };
        if let Joint::ProperCar = joint {
            let proper = Some(ProperCar::new(&structure, scalar(args, 2))?);
            let structure = Structure { rank: side, ..structure };
            return Ok((Self { structure, proper, loose: Vec::new(), precision }, Geometry::Real));
        }
        let parts = structure.level_parts();
        let mut is_loose = vec![true; side];
        parts.iter().flatten().for_each(|&i| is_loose[i] = false);
        let loose = (0..side).filter(|&i| is_loose[i]).collect();
        Ok((Self { structure, proper: None, loose, precision }, Geometry::SumToZero(parts)))
    }

    pub(super) fn precision(&self, args: &[Array<'_>]) -> f64 {
        scalar(args, self.precision)
    }

    fn dependence(&self, args: &[Array<'_>]) -> f64 {
        if self.proper.is_some() { scalar(args, 2) } else { 1.0 }
    }

    /// Row `i` of the structure times `x`, with the dependence applied.
    fn times_row(&self, i: usize, x: &[f64], dependence: f64) -> f64 {
        self.structure
            .row(i)
            .map(|(j, value)| value * x[j] * if j == i { 1.0 } else { dependence })
            .sum()
    }

    fn quadratic_form(&self, x: &[f64], dependence: f64) -> f64 {
        if dependence == 1.0 {
            return self.structure.quadratic_form(|i| x[i]);
        }
        (0..x.len()).map(|i| x[i] * self.times_row(i, x, dependence)).sum()
    }

    pub(super) fn log_density(
        &self,
        x: &[f64],
        args: &[Array<'_>],
        scratch: &mut JointScratch,
    ) -> Option<f64> {
        let (precision, dependence) = (self.precision(args), self.dependence(args));
        let rank = self.structure.rank as f64;
        let constant = match &self.proper {
            Some(car) => {
                0.5 * car.log_determinant(&self.structure, dependence, scratch)?
                    - rank * LN_SQRT_2PI
            }
            None => 0.0,
        };
        let kernel = rank * precision.ln() - precision * self.quadratic_form(x, dependence);
        POSITIVE.holds(precision).then_some(constant + 0.5 * kernel)
    }

    pub(super) fn gradient(
        &self,
        x: &[f64],
        args: &[Array<'_>],
        scratch: &mut JointScratch,
        bit: usize,
        out: &mut [f64],
    ) -> Option<()> {
        let (precision, dependence) = (self.precision(args), self.dependence(args));
        if bit == 0 {
            for (i, out) in out.iter_mut().enumerate() {
                *out = -precision * self.times_row(i, x, dependence);
            }
        } else if bit == self.precision + 1 {
            out[0] =
                0.5 * (self.structure.rank as f64 / precision - self.quadratic_form(x, dependence));
        } else {
            let car = self.proper.as_ref().filter(|_| bit == 3)?;
            let slope = car.log_determinant_slope(&self.structure, dependence, scratch)?;
            out[0] = 0.5
                * (slope - precision * (self.quadratic_form(x, 1.0) - self.quadratic_form(x, 0.0)));
        }
        Some(())
    }

    pub(super) fn sample(
        &self,
        args: &[Array<'_>],
        rng: &mut Generator,
        scratch: &mut JointScratch,
        out: &mut [f64],
    ) -> Option<()> {
        let precision =
            Some(self.precision(args)).filter(|&precision| POSITIVE.holds(precision))?;
        self.proper.as_ref()?.sample(&self.structure, self.dependence(args), rng, scratch, out)?;
        out.iter_mut().for_each(|x| *x /= precision.sqrt());
        Some(())
    }
}

/// Small independent values, centred in each part that sums to zero.
pub(super) fn typical(precision: f64, geometry: &Geometry, rng: &mut Generator, out: &mut [f64]) {
    out.fill_with(|| 0.5 * jitter(precision, rng));
    if let Geometry::SumToZero(parts) = geometry {
        for part in parts {
            let mean = part.iter().map(|&i| out[i]).sum::<f64>() / part.len() as f64;
            part.iter().for_each(|&i| out[i] -= mean);
        }
    }
}
