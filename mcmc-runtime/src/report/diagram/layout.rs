//! Places nodes in rows, parents above children, and draws each plate around its own nodes.

use super::outline::{Outline, Plate};

pub(super) const NODE_HEIGHT: f64 = 28.0;
const LETTER_WIDTH: f64 = 7.8;
/// The space between neighbours, and inside a plate's top and sides.
const GAP: f64 = 12.0;
/// The space for a plate's label.
const FOOT: f64 = 24.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rectangle {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) width: f64,
    pub(super) height: f64,
}

impl Rectangle {
    pub(super) fn centre(&self) -> (f64, f64) {
        (self.left + self.width / 2.0, self.top + self.height / 2.0)
    }

    pub(super) fn right(&self) -> f64 {
        self.left + self.width
    }

    pub(super) fn bottom(&self) -> f64 {
        self.top + self.height
    }

    pub(super) fn holds(&self, (x, y): (f64, f64)) -> bool {
        (self.left..=self.right()).contains(&x) && (self.top..=self.bottom()).contains(&y)
    }

    pub(super) fn grown(self, margin: f64) -> Self {
        let (width, height) = (self.width + 2.0 * margin, self.height + 2.0 * margin);
        Self { left: self.left - margin, top: self.top - margin, width, height }
    }

    fn around(self, other: Self) -> Self {
        let (left, top) = (self.left.min(other.left), self.top.min(other.top));
        let (right, bottom) = (self.right().max(other.right()), self.bottom().max(other.bottom()));
        Self { left, top, width: right - left, height: bottom - top }
    }
}

pub(super) struct Layout {
    /// In the order of the outline's nodes.
    pub(super) nodes: Vec<Rectangle>,
    /// Each with its label, and before the plates inside it.
    pub(super) plates: Vec<(String, Rectangle)>,
    pub(super) frame: Rectangle,
}

/// Some nodes and plates that move sideways together.
#[derive(Default)]
struct Group {
    nodes: Vec<(usize, Rectangle)>,
    plates: Vec<(String, Rectangle)>,
    frame: Rectangle,
}

impl Layout {
    pub(super) fn of(outline: &Outline<'_>) -> Self {
        let depth = outline.nodes.iter().map(|node| node.plates.len()).max().unwrap_or(0);
        let pitch = (NODE_HEIGHT + 8.0 + (GAP + FOOT) * depth as f64).clamp(70.0, 96.0);
        let tops: Vec<_> = heights(outline).iter().map(|&rows| -pitch * rows as f64).collect();
        let mut all = arrange(outline, &tops, (0..tops.len()).collect(), 0);
        all.nodes.sort_by_key(|&(node, _)| node);
        let nodes = all.nodes.into_iter().map(|(_, place)| place).collect();
        Self { nodes, plates: all.plates, frame: all.frame }
    }
}

/// The longest path from each node down to a leaf. An edge that closes a cycle, as between two
/// series that feed each other, does not count.
fn heights(outline: &Outline<'_>) -> Vec<usize> {
    fn visit(node: usize, outline: &Outline<'_>, known: &mut [Option<usize>], open: &mut [bool]) {
        open[node] = true;
        let mut height = 0;
        for &(_, child) in outline.edges.range((node, 0)..(node + 1, 0)) {
            if !open[child] {
                visit(child, outline, known, open);
            }
            height = known[child].map_or(height, |below| height.max(below + 1));
        }
        known[node] = Some(height);
    }
    let count = outline.nodes.len();
    let (mut known, mut open) = (vec![None; count], vec![false; count]);
    for node in 0..count {
        if !open[node] {
            visit(node, outline, &mut known, &mut open);
        }
    }
    known.into_iter().flatten().collect()
}

/// Lays out nodes that share their first `depth` plates, from the bottom up.
fn arrange(outline: &Outline<'_>, tops: &[f64], mut members: Vec<usize>, depth: usize) -> Group {
    let plate_of = |node: usize| outline.nodes[node].plates.get(depth);
    let range_of = |node: usize| plate_of(node).map(|plate| plate.range);
    members.sort_by_key(|&node| range_of(node));
    let sets = members.chunk_by(|&a, &b| range_of(a).is_some() && range_of(a) == range_of(b));
    let group = |set: &[usize]| match plate_of(set[0]) {
        Some(plate) => arrange(outline, tops, set.to_vec(), depth + 1).inside(plate),
        None => Group::node(set[0], outline.nodes[set[0]].name, tops[set[0]]),
    };
    let mut groups: Vec<_> = sets.map(group).collect();
    groups.sort_by(|a, b| b.frame.bottom().total_cmp(&a.frame.bottom()));

    let (mut whole, mut taken) = (Group::default(), Vec::new());
    for mut group in groups {
        group.shift(nearest_free(group.frame, group.pull(&whole, outline), &taken));
        taken.push(group.frame);
        whole.nodes.append(&mut group.nodes);
        whole.plates.append(&mut group.plates);
    }
    whole.frame = taken.into_iter().reduce(Rectangle::around).unwrap_or_default();
    whole
}

/// The shift closest to `wanted` that keeps a frame clear of those already placed.
fn nearest_free(frame: Rectangle, wanted: f64, taken: &[Rectangle]) -> f64 {
    let level = |other: &&Rectangle| other.top < frame.bottom() && frame.top < other.bottom();
    let barred =
        |other: &Rectangle| (other.left - GAP - frame.right(), other.right() + GAP - frame.left);
    let barred: Vec<_> = taken.iter().filter(level).map(barred).collect();
    let ends = barred.iter().flat_map(|&(start, end)| [end, start]);
    (std::iter::once(wanted).chain(ends))
        .filter(|shift| barred.iter().all(|(start, end)| shift <= start || end <= shift))
        .min_by(|a, b| (a - wanted).abs().total_cmp(&(b - wanted).abs()))
        .unwrap_or(wanted)
}

impl Group {
    fn node(node: usize, name: &str, top: f64) -> Self {
        let width = (LETTER_WIDTH * name.chars().count() as f64 + 22.0).max(NODE_HEIGHT + 8.0);
        let frame = Rectangle { left: 0.0, top, width, height: NODE_HEIGHT };
        Self { nodes: vec![(node, frame)], plates: Vec::new(), frame }
    }

    fn inside(mut self, plate: &Plate<'_>) -> Self {
        let label = format!("{} in {}", plate.index, plate.range);
        let shortfall = (6.7 * label.chars().count() as f64 - GAP - self.frame.width).max(0.0);
        self.frame = self.frame.grown(GAP);
        self.frame.height += FOOT - GAP;
        self.frame.left -= shortfall / 2.0;
        self.frame.width += shortfall;
        self.plates.insert(0, (label, self.frame));
        self
    }

    /// The shift that puts this group's nodes over their neighbours in `placed`, on average.
    fn pull(&self, placed: &Self, outline: &Outline<'_>) -> f64 {
        let pairs =
            self.nodes.iter().flat_map(|own| placed.nodes.iter().map(move |other| (own, other)));
        let joined = |a, b| outline.edges.contains(&(a, b)) || outline.edges.contains(&(b, a));
        let offsets: Vec<_> = pairs
            .filter(|(own, other)| joined(own.0, other.0))
            .map(|(own, other)| other.1.centre().0 - own.1.centre().0)
            .collect();
        offsets.iter().sum::<f64>() / offsets.len().max(1) as f64
    }

    fn shift(&mut self, by: f64) {
        self.frame.left += by;
        self.nodes.iter_mut().for_each(|(_, place)| place.left += by);
        self.plates.iter_mut().for_each(|(_, place)| place.left += by);
    }
}
