//! Draws a [`Plot`] with plotters.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::{Colour, Layer, Mark, Plot};
use crate::draws::printable;

/// Plotters rounds to whole units, so figures are drawn at about twice the size they are shown.
const WIDTH: u32 = 600;
const HEIGHT: u32 = 400;
const TOP: u32 = 46;
const BOTTOM: u32 = 72;
const RIGHT: u32 = 30;
const TEXT: RGBColor = RGBColor(0x3c, 0x43, 0x4d);
const RULE: RGBColor = RGBColor(0xb4, 0xba, 0xc2);

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub(super) fn svg(plot: &Plot) -> String {
    let height = match plot.rows.len() as u32 {
        0 => HEIGHT,
        rows => (TOP + BOTTOM + 22 * (rows + 1)).max(HEIGHT),
    };
    let mut text = String::new();
    let canvas = SVGBackend::with_string(&mut text, (WIDTH, height)).into_drawing_area();
    // Only a backend that writes to a file can fail.
    _ = draw(plot, &canvas).and_then(|()| canvas.present());
    drop(canvas);
    text
}

fn draw(plot: &Plot, canvas: &Canvas<'_>) -> Drawn {
    let points = || plot.layers.iter().flat_map(|layer| &layer.points);
    let x = Axis::covering(points().map(|point| point.0), 0.02);
    let y = Axis::covering(
        points().map(|point| point.1),
        if plot.rows.is_empty() { 0.04 } else { 0.0 },
    );
    let rows: Vec<_> = plot.rows.iter().map(|row| shortened(row, 22)).collect();
    let left = match (&plot.y_label, rows.iter().map(|row| row.chars().count()).max()) {
        (_, Some(longest)) => 24 + 11 * longest as u32,
        (Some(label), None) => {
            if label.is_empty() {
                84
            } else {
                108
            }
        }
        (None, None) => RIGHT,
    };

    canvas.fill(&WHITE)?;
    canvas.draw_text(&shortened(&plot.title, 44), &font(28, HPos::Left), (8, 20))?;
    let mut chart = ChartBuilder::on(canvas)
        .margin_top(TOP)
        .margin_right(RIGHT)
        .margin_left(if plot.y_label.is_some() { 0 } else { left })
        .x_label_area_size(BOTTOM)
        .y_label_area_size(if plot.y_label.is_some() { left } else { 0 })
        .build_cartesian_2d(x.range(), y.range())?;
    chart
        .configure_mesh()
        .disable_mesh()
        .axis_style(RULE.stroke_width(2))
        .label_style(("sans-serif", 26).into_font().color(&TEXT))
        .x_labels(6)
        .y_labels(6)
        .x_label_formatter(&|&place| x.label(place))
        .y_label_formatter(&|&place| y.label(place))
        .x_desc(shortened(&plot.x_label, 40))
        .y_desc(shortened(plot.y_label.as_deref().unwrap_or(""), 24))
        .draw()?;

    let locate = |&(a, b): &(f64, f64)| chart.backend_coord(&(x.place(a), y.place(b)));
    for layer in &plot.layers {
        draw_layer(layer, layer.points.iter().map(locate).collect(), canvas)?;
    }
    for (row, name) in rows.iter().enumerate() {
        let (_, height) = chart.backend_coord(&(x.range().start, y.place(-(row as f64))));
        canvas.draw_text(name, &font(23, HPos::Right), (left as i32 - 10, height))?;
    }
    draw_legend(plot, canvas)
}

fn draw_layer(layer: &Layer, mut points: Vec<(i32, i32)>, canvas: &Canvas<'_>) -> Drawn {
    let colour = rgb(layer.colour).mix(layer.opacity);
    points.dedup();
    match layer.mark {
        Mark::Line(width) => canvas.draw(&PathElement::new(points, colour.stroke_width(width))),
        Mark::Area => canvas.draw(&Polygon::new(points, colour.filled())),
        Mark::Dots(radius) => points
            .into_iter()
            .try_for_each(|at| canvas.draw(&Circle::new(at, radius, colour.filled()))),
    }
}

/// Writes each name in its own colour, under the right end of the axis.
fn draw_legend(plot: &Plot, canvas: &Canvas<'_>) -> Drawn {
    let mut right = (WIDTH - RIGHT) as i32;
    for &(name, colour) in plot.legend.iter().rev() {
        let colour = rgb(colour);
        canvas.draw_text(name, &font(25, HPos::Right).color(&colour), (right, TOP as i32 + 8))?;
        right -= 20 + 10 * name.len() as i32;
    }
    Ok(())
}

fn font(size: u32, anchor: HPos) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(&TEXT).pos(Pos::new(anchor, VPos::Center))
}

fn rgb([red, green, blue]: Colour) -> RGBColor {
    RGBColor(red, green, blue)
}

/// Cuts the middle out of long text, since names differ most at their ends.
fn shortened(text: &str, most: usize) -> String {
    let mut letters: Vec<char> = printable(text).chars().collect();
    if letters.len() > most {
        letters.splice(most / 2..=letters.len() - most / 2, ['…']);
    }
    letters.into_iter().collect()
}
