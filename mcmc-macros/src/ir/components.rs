//! The strongly connected components of a directed graph, by Kosaraju's two searches.

/// Each component comes after every component that it has an edge to.
pub fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut reversed = vec![Vec::new(); edges.len()];
    for (from, targets) in edges.iter().enumerate() {
        targets.iter().for_each(|&to| reversed[to].push(from));
    }
    let mut seen = vec![false; edges.len()];
    let order: Vec<usize> =
        (0..edges.len()).flat_map(|root| finishing_order(&reversed, root, &mut seen)).collect();
    seen.fill(false);
    let found = order.into_iter().rev().map(|root| finishing_order(edges, root, &mut seen));
    found.filter(|component| !component.is_empty()).collect()
}

/// Searches depth first with a stack of its own, since a chain of statements may be long.
fn finishing_order(edges: &[Vec<usize>], root: usize, seen: &mut [bool]) -> Vec<usize> {
    let (mut finished, mut stack) = (Vec::new(), Vec::new());
    if !std::mem::replace(&mut seen[root], true) {
        stack.push((root, edges[root].iter()));
    }
    while let Some((node, rest)) = stack.last_mut() {
        if let Some(&next) = rest.find(|&&next| !seen[next]) {
            seen[next] = true;
            stack.push((next, edges[next].iter()));
        } else {
            finished.push(*node);
            stack.pop();
        }
    }
    finished
}

#[cfg(test)]
mod tests {
    #[test]
    fn dependencies_come_first_and_cycles_stay_together() {
        let mut found = super::components(&[vec![1], vec![2], vec![1, 3], vec![]]);
        found.iter_mut().for_each(|component| component.sort_unstable());
        assert_eq!(found, [vec![3], vec![1, 2], vec![0]]);
    }
}
