//! Plots of draws, as SVG.
//!
//! `single` and `several` say what each plot shows. `render` is the only file that knows plotters.

mod axis;
mod render;
mod several;
mod single;

use std::path::Path;

use crate::Result;
use crate::export::write_file;

pub(super) use several::{caterpillar, pairs};

/// Red, green and blue.
pub(crate) type Colour = [u8; 3];

pub(crate) const INK: Colour = [0x1f, 0x4e, 0x79];
pub(crate) const GREY: Colour = [0x80, 0x86, 0x8f];

/// Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
pub(crate) fn chain_colour(k: usize) -> Colour {
    const PALETTE: [Colour; 7] = [
        [0x00, 0x72, 0xb2],
        [0xe6, 0x9f, 0x00],
        [0x00, 0x9e, 0x73],
        [0xcc, 0x79, 0xa7],
        [0x56, 0xb4, 0xe9],
        [0xd5, 0x5e, 0x00],
        [0x33, 0x33, 0x33],
    ];
    PALETTE[k % PALETTE.len()]
}

/// A figure that can be saved as SVG. [`Trace`](crate::Trace) and [`Draws`](crate::Draws) make them.
#[derive(Clone, Debug)]
pub struct Plot {
    title: String,
    x_label: String,
    /// An axis with no label has no ticks either.
    y_label: Option<String>,
    /// Names that stand in for the vertical axis, at heights 0, -1, -2 and so on.
    rows: Vec<String>,
    layers: Vec<Layer>,
    legend: Vec<(&'static str, Colour)>,
}

#[derive(Clone, Debug)]
struct Layer {
    mark: Mark,
    colour: Colour,
    opacity: f64,
    points: Vec<(f64, f64)>,
}

/// How a layer's points are drawn. Sizes are in the units of a figure 600 wide.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Mark {
    /// Joined by a line this wide.
    Line(u32),
    /// The corners of a filled shape.
    Area,
    /// Discs of this radius.
    Dots(u32),
}

impl Plot {
    pub(crate) fn new(title: String, x_label: &str, y_label: Option<&str>) -> Self {
        Self {
            title,
            x_label: x_label.into(),
            y_label: y_label.map(Into::into),
            rows: Vec::new(),
            layers: Vec::new(),
            legend: Vec::new(),
        }
    }

    /// Adds a layer. Points that are not finite are left out.
    pub(crate) fn draw(
        &mut self,
        mark: Mark,
        colour: Colour,
        opacity: f64,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) {
        let points = points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite()).collect();
        self.layers.push(Layer { mark, colour, opacity, points });
    }

    /// The figure as an SVG document.
    pub fn to_svg(&self) -> String {
        render::svg(self)
    }

    /// Writes the figure as an SVG file.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        write_file(path.as_ref(), |file| file.write_all(self.to_svg().as_bytes()))
    }
}
