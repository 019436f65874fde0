//! Finds the arrays among traces that have only names, such as `move[1,2]` or `move[0][1]`.

use rustc_hash::FxHashSet;

use super::Trace;

/// Gives each trace that has numeric subscripts in its name its place in an array.
///
/// An array counts from one, as in BUGS, unless one of its subscripts is zero.
pub(super) fn place_in_arrays(traces: &mut [Trace]) {
    let unplaced = |trace: &Trace| trace.index().is_empty().then(|| parse(trace.name())).flatten();
    let parsed: Vec<_> = traces.iter().map(unplaced).collect();
    let from_zero: FxHashSet<_> =
        parsed.iter().flatten().filter(|(_, index)| index.contains(&0)).map(|(v, _)| v).collect();
    for (trace, place) in traces.iter_mut().zip(&parsed) {
        if let Some((variable, index)) = place {
            let origin = usize::from(!from_zero.contains(variable));
            let index: Vec<_> = index.iter().map(|i| i - origin).collect();
            *trace = trace.clone().element_of(variable, &index);
        }
    }
}

fn parse(name: &str) -> Option<(String, Vec<usize>)> {
    let (variable, subscripts) = name.strip_suffix(']')?.split_once('[')?;
    let number = |text: &str| text.trim().parse::<u32>().ok().map(|i| i as usize);
    let index = subscripts.split("][").flat_map(|part| part.split(',')).map(number);
    Some((variable.into(), index.collect::<Option<_>>()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn subscripts_are_read_in_either_style() {
        let names = ["m[2,3]", "u[0][4]", "u[1][4]", "effect[Leeds]"];
        let mut traces = names.map(|name| Trace::absent(name.into()));
        place_in_arrays(&mut traces);
        let places = traces.each_ref().map(|trace| (trace.variable(), trace.index()));
        assert_eq!(places, [("m", &[1, 2][..]), ("u", &[0, 4]), ("u", &[1, 4]), (names[3], &[])]);
    }
}
