//! Line charts as SVG.

use super::quantity::Unit;
use crate::mesh::geometry::{Point, bounds};
use crate::output::files::OutputError;
use plotters::prelude::*;
use std::ops::Range;

// plotters draws on whole pixels, so everything is drawn four times as large as it is shown.
const WIDTH: u32 = 2400;
const HEIGHT: u32 = 1500;
const MARGIN: u32 = 50;
const LABEL_AREAS: [u32; 2] = [250, 170];
const FONT_SIZE: u32 = 62;
const LEGEND_ROW: u32 = 80;
const LONGEST_LABEL: usize = 72;
const MOST_POINTS: usize = 6000;

/// After Okabe and Ito: told apart with any colour vision.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(40, 40, 40),
    RGBColor(140, 100, 60),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pen {
    /// With the number of a colour. Once the colours run out, lines are dashed.
    Line(usize),
    Dots(usize),
    /// Thin and grey.
    Backdrop,
}

pub struct Series {
    /// Empty to stay out of the legend.
    pub label: String,
    pub pen: Pen,
    /// Separate runs of points, in SI.
    pub strokes: Vec<Vec<Point>>,
}

pub struct Chart {
    /// The name and the SI unit of x and y.
    pub axes: [(String, String); 2],
    pub series: Vec<Series>,
    /// For a drawing, where both axes have one unit and one scale.
    pub to_scale: bool,
}

pub struct Drawing {
    pub svg: String,
    /// Where each of the points asked for lies in the SVG.
    pub marks: Vec<(i32, i32)>,
}

impl Chart {
    pub fn draw(&self, marks: &[Point]) -> Result<Drawing, OutputError> {
        let mut svg = String::new();
        let marks = self
            .draw_into(&mut svg, marks)
            .map_err(|error| OutputError(format!("cannot draw a chart: {error}")))?;
        Ok(Drawing { svg, marks })
    }

    fn draw_into(&self, svg: &mut String, marks: &[Point]) -> Outcome<Vec<(i32, i32)>> {
        let legend = self.legend();
        let bottom = legend.last().map_or(self.height(), |entry| entry.corner[1] + LEGEND_ROW);
        let page = SVGBackend::with_string(svg, (WIDTH, bottom)).into_drawing_area();
        page.fill(&WHITE)?;
        let (units, [across, up]) = self.scales();
        let spans = [&across, &up].map(|range| range.end - range.start);
        let shown = |point: &Point| (point[0] / units[0].size, point[1] / units[1].size);
        let area = page.split_vertically(self.height()).0;
        let mut chart = ChartBuilder::on(&area)
            .margin(MARGIN)
            .y_label_area_size(LABEL_AREAS[0])
            .x_label_area_size(LABEL_AREAS[1])
            .build_cartesian_2d(across, up)?;
        // Ten digits hide the rounding in a tick's value, but not in one that should be zero.
        let tick = |value: &f64, span: f64| match value.abs() > 1e-9 * span {
            true => format!("{value:.9e}").parse().unwrap_or(*value).to_string(),
            false => "0".into(),
        };
        let [x_tick, y_tick] = spans.map(|span| move |value: &f64| tick(value, span));
        let [x_label, y_label] = [0, 1].map(|axis| units[axis].label(&shortened(&self.axes[axis].0)));
        let mut mesh = chart.configure_mesh();
        mesh.x_labels(9).y_labels(8).max_light_lines(0).set_all_tick_mark_size(14);
        mesh.bold_line_style(RGBColor(225, 228, 232).stroke_width(3)).axis_style(BLACK.stroke_width(3));
        mesh.label_style(("sans-serif", FONT_SIZE)).x_label_formatter(&x_tick).y_label_formatter(&y_tick);
        mesh.x_desc(x_label).y_desc(y_label).draw()?;

        let bucket = (4 * self.points().count()).div_ceil(MOST_POINTS);
        for series in &self.series {
            for stroke in &series.strokes {
                let pixels = thinned(stroke, bucket).map(|point| chart.backend_coord(&shown(&point)));
                series.pen.draw(&page, pixels.collect())?;
            }
        }
        for LegendEntry { corner, label, pen } in legend {
            let [x, y] = corner.map(|pixels| pixels as i32);
            pen.draw(&page, vec![(x, y + 22), (x + 45, y + 22), (x + 90, y + 22)])?;
            page.draw(&Text::new(label, (x + 115, y), ("sans-serif", FONT_SIZE)))?;
        }
        page.present()?;
        Ok(marks.iter().map(|mark| chart.backend_coord(&shown(mark))).collect())
    }

    fn points(&self) -> impl Iterator<Item = Point> {
        self.series.iter().flat_map(|series| series.strokes.iter().flatten().copied())
    }

    /// Without the legend. A drawing takes the body's shape, within reason.
    fn height(&self) -> u32 {
        let [low, high] = bounds(self.points());
        let shaped = 2000.0 * (high[1] - low[1]) / (high[0] - low[0]) + 400.0;
        if self.to_scale { (shaped as u32).clamp(HEIGHT / 2, WIDTH) } else { HEIGHT }
    }

    /// The unit of each axis, and its range in that unit.
    fn scales(&self) -> ([Unit<'_>; 2], [Range<f64>; 2]) {
        let [low, high] =
            bounds(self.points()).map(|corner| corner.map(|at| if at.is_finite() { at } else { 0.0 }));
        let units = [0, 1].map(|axis| match self.to_scale {
            true => Unit::suiting(&self.axes[axis].1, [low, high].concat()),
            false => Unit::suiting(&self.axes[axis].1, [low[axis], high[axis]]),
        });
        let mut spans = [0, 1].map(|axis| match high[axis] - low[axis] {
            span if span > 1e-9 * high[axis].abs().max(1e-20) => 1.06 * span,
            _ => high[axis].abs().max(units[axis].size),
        });
        if self.to_scale {
            let pixels =
                [0, 1].map(|axis| f64::from([WIDTH, self.height()][axis] - 2 * MARGIN - LABEL_AREAS[axis]));
            let a_pixel = f64::max(spans[0] / pixels[0], spans[1] / pixels[1]);
            spans = pixels.map(|pixels| pixels * a_pixel);
        }
        let range = |axis: usize| {
            let (twice_middle, size) = (low[axis] + high[axis], 2.0 * units[axis].size);
            (twice_middle - spans[axis]) / size..(twice_middle + spans[axis]) / size
        };
        (units, [0, 1].map(range))
    }

    /// In rows below the chart, where it hides no curve.
    fn legend(&self) -> Vec<LegendEntry> {
        let left = 2 * MARGIN;
        let mut next = [left, self.height()];
        let entry = |series: &Series| {
            let label = shortened(&series.label);
            let width = 190 + FONT_SIZE * label.chars().count() as u32 * 45 / 100;
            if next[0] > left && next[0] + width > WIDTH {
                next = [left, next[1] + LEGEND_ROW];
            }
            let corner = next;
            next[0] += width;
            LegendEntry { corner, label, pen: series.pen }
        };
        self.series.iter().filter(|series| !series.label.is_empty()).map(entry).collect()
    }
}

type Outcome<T> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

struct LegendEntry {
    corner: [u32; 2],
    label: String,
    pen: Pen,
}

impl Pen {
    fn draw(
        self,
        page: &DrawingArea<SVGBackend, plotters::coord::Shift>,
        pixels: Vec<(i32, i32)>,
    ) -> Outcome<()> {
        let colour = |number: usize| COLOURS[number % COLOURS.len()];
        match self {
            Self::Line(number) if number < COLOURS.len() => {
                page.draw(&PathElement::new(pixels, colour(number).stroke_width(8)))
            }
            Self::Line(number) => page.draw(&plotters::element::DashedPathElement::new(
                pixels,
                30,
                18,
                colour(number).stroke_width(8),
            )),
            Self::Dots(number) => {
                let radius = if pixels.len() > 300 { 5 } else { 11 };
                pixels
                    .into_iter()
                    .try_for_each(|at| page.draw(&Circle::new(at, radius, colour(number).filled())))
            }
            Self::Backdrop => page.draw(&PathElement::new(pixels, RGBColor(130, 136, 144).stroke_width(4))),
        }
    }
}

/// Cut to what a line holds, and without the control characters that XML forbids.
fn shortened(label: &str) -> String {
    let mut characters = label.chars().map(|character| if character.is_control() { ' ' } else { character });
    let kept: String = characters.by_ref().take(LONGEST_LABEL).collect();
    if characters.next().is_some() { kept + "…" } else { kept }
}

/// Of each `bucket` points, the first, the lowest, the highest and the last: no peak is lost.
fn thinned(points: &[Point], bucket: usize) -> impl Iterator<Item = Point> {
    points.chunks(if bucket > 4 { bucket } else { 1 }).flat_map(|chunk| {
        let by_height = |&a: &usize, &b: &usize| chunk[a][1].total_cmp(&chunk[b][1]);
        let extremes = [(0..chunk.len()).min_by(by_height), (0..chunk.len()).max_by(by_height)];
        let kept =
            move |index: usize| index == 0 || index + 1 == chunk.len() || extremes.contains(&Some(index));
        (0..chunk.len()).filter(move |&index| kept(index)).map(|index| chunk[index])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chart(label: &str, points: Vec<Point>) -> Chart {
        let series = vec![Series { label: label.into(), pen: Pen::Line(0), strokes: vec![points] }];
        Chart { axes: [(label.into(), "m".into()), ("F".into(), "N".into())], series, to_scale: false }
    }

    #[test]
    fn labels_stay_text_and_axes_carry_units() {
        let svg = chart("<b>&\u{1}", vec![[0.0, 0.0], [3e-4, 2900.0]]).draw(&[]).unwrap().svg;
        let document = roxmltree::Document::parse(&svg).unwrap();
        let texts: Vec<_> = document.descendants().filter_map(|node| node.text()).map(str::trim).collect();
        assert!(["<b>&  (mm)", "F (kN)", "0.3"].iter().all(|text| texts.contains(text)), "{texts:?}");
    }

    #[test]
    fn a_long_curve_is_thinned_but_keeps_its_peak() {
        let mut points: Vec<Point> = (0..200_000).map(|step| [f64::from(step), 1.0]).collect();
        points[77_777][1] = 5.0;
        let peak = points[77_777];
        let drawing = chart("long", points).draw(&[peak]).unwrap();
        assert!(drawing.svg.len() < 100_000);
        assert!(drawing.svg.contains(&format!("{},{} ", drawing.marks[0].0, drawing.marks[0].1)));
    }

    #[test]
    fn the_tick_at_zero_shows_no_rounding() {
        assert!(
            !chart("across", vec![[-2.013e-4, 0.0], [2.5e-4, 1.0]])
                .draw(&[])
                .unwrap()
                .svg
                .contains("0.0000000")
        );
    }

    #[test]
    fn no_points_and_one_point_give_a_chart() {
        for points in [vec![], vec![[0.0, 0.0]], vec![[1.0, 5.0], [1.0, 5.0 + 1e-15]]] {
            assert!(!chart("flat", points).draw(&[]).unwrap().svg.contains("NaN"));
        }
    }
}
