//! A quadratic that stands in for the children of a block that are not normal.
//!
//! Each child sees the block mainly along one direction, such as its linear predictor. Its slope and
//! curvature there are averaged over some draws, which is the condition that the closest normal
//! approximation meets (Opper and Archambeau 2009, "The variational Gaussian approximation revisited").

use super::gram::{Entries, Gram, Weight};
use crate::chain::State;
use crate::conditional::{Design, Slope, merge};
use crate::graph::{Position, RowId};

/// The step of the differences, as a share of the block's spread along a child's direction.
const STEP: f64 = 0.5;

/// A child, and the argument through which it reads the block.
pub(crate) type Child = (RowId, usize);

/// The gram of some children, about the state's value of the block. `draws` holds the values of
/// whole states.
pub(super) fn gram(
    state: &mut State,
    (design, block): (&Design, &[Position]),
    children: &[Child],
    draws: &mut [Vec<f64>],
    entries: &mut Entries,
) -> Gram {
    let (mut gram, mut direction) = (Gram::empty(Weight::One), Vec::new());
    for &(row, argument) in children {
        direction.clear();
        design.add_formula(state, row, argument, &mut direction);
        merge(&mut direction, 0);
        direction.retain(|slope| slope.1 != 0.0);
        let length = direction.iter().map(|slope| slope.1 * slope.1).sum::<f64>().sqrt();
        if !length.is_normal() {
            continue;
        }
        direction.iter_mut().for_each(|slope| slope.1 /= length);
        let (slope, curvature) = expand(state, row, (block, &direction), draws).unwrap_or_default();
        for (k, &(i, left)) in direction.iter().enumerate() {
            gram.linear.push((i, slope * left));
            let terms = direction[..=k].iter();
            gram.quadratic
                .extend(terms.map(|&(j, right)| (entries.number(i, j), curvature * left * right)));
        }
    }
    merge(&mut gram.linear, 0);
    merge(&mut gram.quadratic, 0);
    gram
}

/// A row's mean slope and curvature along a unit direction, with the slope carried to the state.
fn expand(
    state: &mut State,
    row: RowId,
    (block, direction): (&[Position], &[Slope]),
    draws: &mut [Vec<f64>],
) -> Option<(f64, f64)> {
    let State { graph, evaluator, values: centre, .. } = state;
    let moves = || direction.iter().map(|&(column, step)| (block[column as usize] as usize, step));
    let offset =
        |draw: &[f64]| moves().map(|(at, step)| step * (draw[at] - centre[at])).sum::<f64>();
    let count = draws.len() as f64;
    let (mean_offset, spread) = draws.iter().fold((0.0, 0.0), |(sum, squares), draw| {
        let offset = offset(draw);
        (sum + offset / count, squares + offset * offset / count)
    });
    let step = (STEP * spread.sqrt()).max(1e-6);
    let (mut slope, mut curvature) = (0.0, 0.0);
    for draw in draws {
        let [below, above, here] = [-step, 2.0 * step, -step].map(|by| {
            moves().for_each(|(at, along)| draw[at] += by * along);
            evaluator.log_density(graph, row, draw)
        });
        slope += (above - below) / (2.0 * step * count);
        curvature += (2.0 * here - above - below) / (step * step * count);
    }
    let (weight, curvature) = (graph.weights[row as usize], curvature.max(0.0));
    let slope = slope + curvature * mean_offset;
    slope.is_finite().then_some((weight * slope, weight * curvature))
}
