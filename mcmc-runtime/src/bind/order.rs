//! Puts the rows in order, parents first, and finds cycles that only the data reveal.

use crate::error::{Error, ErrorKind, Result};
use crate::graph::{Graph, NONE, RowId};

/// Fills in `order` and `ranks`.
pub(super) fn sort(graph: &mut Graph) -> Result<()> {
    let count = graph.statements.len();
    let mut ranks = vec![NONE; count];
    let mut open = vec![false; count];
    let mut order = Vec::with_capacity(count);
    // A row goes on the stack twice: to visit its parents, and then to be placed.
    let mut stack: Vec<(RowId, bool)> = Vec::new();
    for root in
        statement_order(graph).into_iter().flat_map(|statement| graph.tables[statement].rows())
    {
        stack.push((root, false));
        while let Some((row, visited)) = stack.pop() {
            if visited {
                ranks[row as usize] = order.len() as u32;
                order.push(row);
            } else if ranks[row as usize] == NONE {
                if std::mem::replace(&mut open[row as usize], true) {
                    return Err(cycle(graph, row, &stack));
                }
                stack.push((row, true));
                graph.parents(row, |parent| {
                    let definer = graph.definer(parent);
                    if ranks[definer as usize] == NONE {
                        stack.push((definer, false));
                    }
                });
            }
        }
    }
    (graph.order, graph.ranks) = (order, ranks);
    Ok(())
}

/// The statements, parents first as far as recursions allow. Visiting them in this order keeps each
/// one's rows together, so they can be computed in long runs.
fn statement_order(graph: &Graph) -> Vec<usize> {
    let statements = graph.program.statements;
    let mut definers = vec![Vec::new(); graph.layouts.len()];
    for (index, statement) in statements.iter().enumerate() {
        statement.variable().into_iter().for_each(|variable| definers[variable].push(index));
    }
    let mut seen = vec![false; statements.len()];
    let mut order = Vec::new();
    let mut stack: Vec<(usize, bool)> =
        (0..statements.len()).rev().map(|index| (index, false)).collect();
    while let Some((index, visited)) = stack.pop() {
        if visited {
            order.push(index);
        } else if !std::mem::replace(&mut seen[index], true) {
            stack.push((index, true));
            let sites = statements[index].formulas().flat_map(|formula| formula.sites);
            let mut parents: Vec<usize> = sites
                .filter_map(|site| site.access())
                .flat_map(|access| &definers[access.variable])
                .copied()
                .collect();
            parents.sort_unstable();
            stack.extend(parents.into_iter().rev().map(|parent| (parent, false)));
        }
    }
    order
}

fn cycle(graph: &Graph, row: RowId, stack: &[(RowId, bool)]) -> Error {
    let path = stack
        .iter()
        .filter(|(_, open)| *open)
        .map(|&(row, _)| row)
        .skip_while(|&other| other != row);
    let mut names: Vec<String> =
        path.take(12).map(|row| graph.name(graph.target(row).start())).collect();
    if names.len() == 12 {
        names.push("...".to_owned());
    }
    names.push(graph.name(graph.target(row).start()));
    let message =
        format!("these data make a cycle, in which each reads the next: {}", names.join(" -> "));
    graph.fault(ErrorKind::Data, row, &message)
}
