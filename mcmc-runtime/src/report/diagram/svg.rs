//! Draws a laid-out graph.

use super::layout::{Layout, NODE_HEIGHT, Rectangle};
use super::outline::{Node, Outline, Shape};
use crate::report::html::escape;

type Point = (f64, f64);

pub(super) fn draw(outline: &Outline<'_>, layout: &Layout) -> String {
    let Rectangle { left, top, width, height } = layout.frame.grown(26.0);
    let plates: String = layout.plates.iter().map(|(_, place)| plate(place)).collect();
    let labels: String = layout.plates.iter().map(|(text, place)| label(text, place)).collect();
    let edges: String = outline.edges.iter().map(|&(from, to)| edge(from, to, layout)).collect();
    let nodes: String =
        outline.nodes.iter().zip(&layout.nodes).map(|(n, at)| node(n, at)).collect();
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{width:.0}" height="{height:.0}" viewBox="{left:.0} {top:.0} {width:.0} {height:.0}" font-family="monospace">
<title>Model graph</title>
<marker id="arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="7" markerHeight="7" orient="auto"><path d="M0 1L8 4L0 7z" fill="#5b6470"/></marker>
{plates}<g fill="none" stroke="#5b6470" stroke-width="1.2" marker-end="url(#arrow)">{edges}</g>
{labels}{nodes}</svg>"##
    )
}

fn rectangle(place: &Rectangle, radius: f64, style: &str) -> String {
    let Rectangle { left, top, width, height } = place;
    format!(
        r#"<rect x="{left:.1}" y="{top:.1}" width="{width:.1}" height="{height:.1}" rx="{radius}" {style}/>"#
    )
}

fn text(words: &str, (x, y): Point, style: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{}</text>\n", escape(words))
}

fn plate(place: &Rectangle) -> String {
    rectangle(place, 6.0, r##"fill="#1f4e79" fill-opacity="0.04" stroke="#aab1ba""##)
}

/// A plate's label, with a halo that keeps it legible where an edge passes.
fn label(words: &str, place: &Rectangle) -> String {
    let style = r##"font-size="11" text-anchor="end" fill="#5b6470" stroke="#f3f6f9" stroke-width="5" paint-order="stroke""##;
    text(words, (place.right() - 6.0, place.bottom() - 7.0), style)
}

fn node(node: &Node<'_>, place: &Rectangle) -> String {
    let round = NODE_HEIGHT / 2.0;
    let (radius, style) = match node.shape {
        Shape::Data => (2.0, r##"fill="#e9ecef" stroke="#aab1ba""##),
        Shape::Deterministic => (round, r##"fill="#fff" stroke="#5b6470" stroke-dasharray="4 3""##),
        Shape::Unknown => (round, r##"fill="#fff" stroke="#1f4e79" stroke-width="1.5""##),
        Shape::Observed => (round, r##"fill="#c9daea" stroke="#1f4e79" stroke-width="1.5""##),
    };
    let (x, y) = place.centre();
    rectangle(place, radius, style)
        + &text(node.name, (x, y + 4.5), r##"font-size="13" text-anchor="middle" fill="#1d232b""##)
}

/// An arrow, bent as little as will take it round the other nodes.
fn edge(from: usize, to: usize, layout: &Layout) -> String {
    let (start, end) = (layout.nodes[from], layout.nodes[to]);
    if from == to {
        let (x, y) = (start.right() - 3.0, start.centre().1);
        return format!(r#"<path d="M{x:.1} {:.1}c24 -14 24 28 1 14"/>"#, y - 7.0);
    }
    let others = layout.nodes.iter().enumerate().filter(|&(node, _)| node != from && node != to);
    let collisions = |curve: &Vec<Point>| {
        others
            .clone()
            .filter(|(_, place)| curve.iter().any(|&at| place.grown(4.0).holds(at)))
            .count()
    };
    let bends = [0.0, 45.0, -45.0, 90.0, -90.0, 140.0, -140.0];
    let curves = bends.into_iter().map(|bend| curve(start.centre(), end.centre(), bend));
    let mut points = curves.min_by_key(collisions).unwrap_or_default();
    points.retain(|&at| !start.holds(at) && !end.holds(at));
    let corners = points.iter().step_by(8).take(points.len().div_ceil(8).saturating_sub(1).max(1));
    let path: Vec<_> =
        corners.chain(points.last()).map(|(x, y)| format!("{x:.1} {y:.1}")).collect();
    format!(r#"<path d="M{}"/>"#, path.join("L"))
}

/// Close points on a parabola whose middle lies `bend / 2` to the side of the straight line.
fn curve(start: Point, end: Point, bend: f64) -> Vec<Point> {
    let point = |t: f64| {
        let x = start.0 + t * (end.0 - start.0) + 2.0 * t * (1.0 - t) * bend;
        (x, start.1 + t * (end.1 - start.1))
    };
    (0..=160).map(|step| point(f64::from(step) / 160.0)).collect()
}
