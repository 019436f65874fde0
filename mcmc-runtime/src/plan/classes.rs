//! Sorts unknowns by the children that they share: into components, and into independent classes.

use super::Planner;
use crate::conditional::Conditional;
use crate::graph::{NONE, Position, RowId};
use crate::program::Statement;

impl Planner<'_> {
    /// Gathers sets of unknowns into the groups that are joined by shared factors.
    pub(super) fn components(&mut self, sets: Vec<Vec<Position>>) -> Vec<Vec<Vec<Position>>> {
        if sets.len() < 2 {
            return sets.into_iter().map(|set| vec![set]).collect();
        }
        let mut labels: Vec<usize> = (0..sets.len()).collect();
        // By row, the first set that reaches it.
        let mut firsts = vec![NONE; self.graph.statements.len()];
        for (index, set) in sets.iter().enumerate() {
            for row in self.survey.reach(set) {
                let first = &mut firsts[row as usize];
                *first = (*first).min(index as u32);
                let (kept, merged) = (labels[*first as usize], labels[index]);
                if kept != merged {
                    labels
                        .iter_mut()
                        .filter(|label| **label == kept.max(merged))
                        .for_each(|label| *label = kept.min(merged));
                }
            }
        }
        let mut components = vec![Vec::new(); sets.len()];
        sets.into_iter().zip(labels).for_each(|(set, label)| components[label].push(set));
        components.retain(|component| !component.is_empty());
        components
    }

    /// Classes of unknowns that are independent of each other given the rest, by greedy colouring.
    pub(super) fn classes(&mut self, positions: &[Position]) -> Vec<Vec<Position>> {
        self.classes_apart_from(positions, None)
    }

    /// The same, where they may share one row.
    pub(super) fn classes_apart_from(
        &mut self,
        positions: &[Position],
        shared: Option<RowId>,
    ) -> Vec<Vec<Position>> {
        if positions.len() == 1 {
            return vec![positions.to_vec()];
        }
        let mut exempt = vec![false; self.graph.statements.len()];
        self.choosing_rows(positions)
            .into_iter()
            .chain(shared)
            .for_each(|row| exempt[row as usize] = true);
        // By row, a bit for each class that reaches it.
        let mut taken = vec![0_u64; exempt.len()];
        let mut classes: Vec<Vec<Position>> = vec![Vec::new(); 64];
        for &position in positions {
            let mut rows = self.survey.reach(&[position]);
            rows.retain(|&row| !exempt[row as usize]);
            let colour = rows.iter().fold(0, |all, &row| all | taken[row as usize]).trailing_ones();
            if colour == u64::BITS {
                classes.push(vec![position]);
                continue;
            }
            rows.into_iter().for_each(|row| taken[row as usize] |= 1 << colour);
            classes[colour as usize].push(position);
        }
        classes.retain(|class| !class.is_empty());
        classes
    }

    /// The rows that an unknown subscript gives to just one of some unknowns at a time.
    fn choosing_rows(&mut self, positions: &[Position]) -> Vec<RowId> {
        let formulas = self.graph.program.statements.iter().flat_map(Statement::formulas);
        if formulas.flat_map(|formula| formula.sites).all(|site| site.chosen_axes() == 0) {
            return Vec::new();
        }
        let groups = self.survey.around(positions).groups.into_iter();
        groups
            .filter(|group| Conditional::chooser(group).is_some())
            .flat_map(|it| it.rows)
            .collect()
    }
}
