//! The model's directed graph, with plates.
//!
//! It is read from the model's tidy text, which keeps the nodes and names that the user wrote.
//! The compiled statements have those inlined or folded away.

mod layout;
mod outline;
mod svg;

/// The graph of a model's [`text`](crate::program::Program::text), as an SVG document.
pub(crate) fn svg(text: &str) -> String {
    let outline = outline::Outline::read(text);
    svg::draw(&outline, &layout::Layout::of(&outline))
}

#[cfg(test)]
mod tests {
    use super::layout::Layout;
    use super::outline::{Outline, Shape};

    const CHICKS: &str = "struct Chicks {
    day: [f64; T],
    weight: [[f64; T]; N],
    K: usize,
}
sd ~ Exponential(rate = 1);
rate ~ Gamma(shape = 1, rate = 1e-3);
for i in 0..N {
    slope[i] ~ Normal(0, sd = 1).truncated(0..rate);
    for t in 0..T {
        let line = slope[i] * day[t];
        log(mu[i][t]) = line + self::sd(K) + mu[i][t - 1];
        if t > 0 {
            weight[i][t] ~ Normal(mu[i][t], sd);
        }
    }
}
";

    #[test]
    fn edges_follow_reads_and_not_argument_names() {
        let outline = Outline::read(CHICKS);
        let name = |node: usize| outline.nodes[node].name;
        let mut edges: Vec<_> = outline.edges.iter().map(|&(a, b)| (name(a), name(b))).collect();
        edges.sort_unstable();
        let expected = [
            ("day", "mu"),
            ("mu", "mu"),
            ("mu", "weight"),
            ("rate", "slope"),
            ("sd", "weight"),
            ("slope", "mu"),
        ];
        assert_eq!(edges, expected);
        let weight = outline.nodes.iter().find(|node| node.name == "weight").unwrap();
        assert_eq!((weight.shape, weight.plates.len()), (Shape::Observed, 2));
    }

    #[test]
    fn a_plate_holds_its_own_nodes_and_no_others() {
        let outline = Outline::read(CHICKS);
        let layout = Layout::of(&outline);
        assert_eq!(layout.plates.len(), 2);
        for (depth, (_, plate)) in layout.plates.iter().enumerate() {
            for (node, place) in outline.nodes.iter().zip(&layout.nodes) {
                assert_eq!(plate.holds(place.centre()), node.plates.len() > depth, "{}", node.name);
            }
        }
    }
}
