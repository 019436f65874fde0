//! One normal row as residuals that are affine in a block.

use crate::chain::State;
use crate::conditional::{Design, Slope, merge};
use crate::distributions::Family;
use crate::graph::RowId;
use crate::program::Body;

/// A row's left side less its mean. After a move `d` of the block, residual `a` is
/// `values[a] - slopes(a) . d`.
#[derive(Clone, Debug, Default)]
pub(super) struct Residuals {
    pub values: Vec<f64>,
    slopes: Vec<Slope>,
    ends: Vec<usize>,
}

impl Residuals {
    pub fn slopes(&self, a: usize) -> &[Slope] {
        &self.slopes[a.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[a]]
    }

    /// Reads a `Normal`, `LogNormal` or `MultivariateNormal` row at the present state.
    pub fn load(&mut self, design: &Design, state: &mut State, row: RowId) {
        self.values.clear();
        self.slopes.clear();
        self.ends.clear();
        let Body::Scalar { family, .. } = state.graph.statement(row).body else {
            return self.load_vector(design, state, row);
        };
        let (target, (table, local)) = (state.graph.target(row).start(), state.graph.locate(row));
        let y = state.values[target as usize];
        let y = if matches!(family, Family::LogNormal) { y.ln() } else { y };
        self.values.push(y - table.formulas[0].scalar(local, &state.values));
        design.add_formula(state, row, 0, &mut self.slopes);
        design.add_element(target, -1.0, &mut self.slopes);
        self.close();
    }

    fn load_vector(&mut self, design: &Design, state: &State, row: RowId) {
        let (table, local) = state.graph.locate(row);
        let (Some(mean), Some((_, candidates))) =
            (table.formulas[0].array(local, &state.values), table.formulas[0].sites(local).next())
        else {
            return;
        };
        let length = mean.len() as u32;
        for (a, (target, centre)) in
            state.graph.target(row).positions().zip(mean.positions()).enumerate()
        {
            self.values.push(state.values[target as usize] - state.values[centre as usize]);
            // The other means that an unknown subscript might choose keep their place in the pattern.
            for candidate in (a as u32..candidates.len() as u32)
                .step_by(length as usize)
                .map(|k| candidates.position(k))
            {
                design.add_element(
                    candidate,
                    f64::from(u8::from(candidate == centre)),
                    &mut self.slopes,
                );
            }
            design.add_element(target, -1.0, &mut self.slopes);
            self.close();
        }
    }

    /// Forgets the slopes that are now zero, as most of a mixture's are.
    pub fn drop_zeros(&mut self) {
        let (mut kept, mut start) = (0, 0);
        for end in &mut self.ends {
            kept += self.slopes[start..*end].iter().filter(|slope| slope.1 != 0.0).count();
            start = std::mem::replace(end, kept);
        }
        self.slopes.retain(|slope| slope.1 != 0.0);
    }

    fn close(&mut self) {
        merge(&mut self.slopes, self.ends.last().copied().unwrap_or(0));
        self.ends.push(self.slopes.len());
    }
}
