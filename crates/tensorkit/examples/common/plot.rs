//! Drawing a run: its course, and an entanglement spectrum.

use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use tensorkit::prelude::*;
use tensorkit::sectors::AnySector;

use crate::flags::{Outcome, is_archive, warn};

type Panel<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const FONT: &str = "sans-serif";
const COLOURS: [RGBColor; 2] = [RGBColor(0, 114, 178), RGBColor(213, 94, 0)];
/// More labels than this would run into each other.
const MAX_SECTORS: usize = 13;
const LINE_HEIGHT: i32 = 18;

pub struct Plot<'a> {
    /// The problem, and then the symmetry, the bond and the result.
    pub title: [String; 2],
    pub axis: &'a str,
    pub curves: Vec<Curve<'a>>,
    /// The axis of the curves then leaves out zeros.
    pub is_logarithmic: bool,
    pub schmidt_values: &'a DiagonalTensor<AnySector>,
}

pub struct Curve<'a> {
    pub name: &'a str,
    pub points: Vec<(f64, f64)>,
}

impl Plot<'_> {
    /// The result is worth having even if the picture fails.
    pub fn save_or_warn(&self, path: &Path) {
        if let Err(error) = self.save(path) {
            warn(format!("There is no plot: {error}."));
        }
    }

    fn save(&self, path: &Path) -> Outcome<()> {
        if is_archive(path) {
            return Err("it would overwrite a checkpoint".into());
        }
        let page = SVGBackend::new(path, (1100, 540)).into_drawing_area();
        page.fill(&WHITE)?;
        let below = page.titled(&self.title[0], (FONT, 20))?.titled(&self.title[1], (FONT, 20))?;
        let (left, right) = below.split_horizontally(470);
        self.course(&left)?;
        spectrum(&right, self.schmidt_values)?;
        Ok(page.present()?)
    }

    fn course(&self, panel: &Panel<'_>) -> Outcome<()> {
        let height = |y: f64| {
            Some(if self.is_logarithmic { y.log10() } else { y }).filter(|y| y.is_finite())
        };
        let all = || self.curves.iter().flat_map(|curve| &curve.points);
        let xs =
            range(all().map(|point| point.0), if self.is_logarithmic { 2.0 } else { 1e-9 }, 0.05);
        let ys = range(
            all().filter_map(|point| height(point.1)),
            if self.is_logarithmic { 2.0 } else { 1e-3 },
            0.3,
        );

        let mut chart = frame(panel, "Course of the run", 45).build_cartesian_2d(xs, ys)?;
        let whole = |x: &f64, prefix| {
            if x.fract() == 0.0 { format!("{prefix}{}", x + 0.0) } else { String::new() }
        };
        let (count, power) = (|x: &f64| whole(x, ""), |y: &f64| whole(y, "1e"));
        let mut mesh = chart.configure_mesh();
        if self.is_logarithmic {
            mesh.x_label_formatter(&count).y_label_formatter(&power);
        }
        mesh.max_light_lines(0).x_labels(8).label_style((FONT, 15)).x_desc(self.axis).draw()?;
        for (Curve { name, points }, colour) in self.curves.iter().zip(COLOURS) {
            let drawn: Vec<_> = points.iter().filter_map(|&(x, y)| Some((x, height(y)?))).collect();
            let has_zeros = self.is_logarithmic && points.iter().any(|point| point.1 == 0.0);
            let name = format!("{name}{}", if has_zeros { ", where not zero" } else { "" });
            let line = LineSeries::new(drawn, colour.filled().stroke_width(2)).point_size(3);
            chart
                .draw_series(line)?
                .label(name)
                .legend(move |at| Circle::new(at, 4, colour.filled()));
        }
        let mut legend = chart.configure_series_labels();
        Ok(legend.position(SeriesLabelPosition::UpperRight).label_font((FONT, 15)).draw()?)
    }
}

/// It is at least `least` wide, and has this share of room above the values.
fn range(values: impl Iterator<Item = f64>, least: f64, room: f64) -> std::ops::Range<f64> {
    let ends = values.map(|x| (x, x)).reduce(|(low, high), (x, _)| (low.min(x), high.max(x)));
    let (low, high) = ends.unwrap_or_default();
    let (middle, width) = ((low + high) / 2.0, (high - low).max(least));
    middle - 0.55 * width..middle + (0.5 + room) * width
}

/// One level for each multiplet, in the sectors whose largest Schmidt values are the largest.
fn spectrum(panel: &Panel<'_>, schmidt_values: &DiagonalTensor<AnySector>) -> Outcome<()> {
    let levels = schmidt_values.map(|value| -2.0 * value.ln());
    let mut sectors: Vec<(&AnySector, &[f64])> = levels.blocks().collect();
    sectors.sort_by(|x, y| x.1[0].total_cmp(&y.1[0]));
    sectors.truncate(MAX_SECTORS);
    sectors.sort_by_key(|&(sector, _)| sector);
    let heights =
        range(sectors.iter().flat_map(|sector| sector.1).copied().chain([0.0]), 1.0, 0.05);

    // Each factor of a sector has a line of its own below the axis.
    let lines = sectors.iter().map(|(sector, _)| sector.factors().len() as i32).max().unwrap_or(1);
    let mut chart = frame(panel, "Entanglement spectrum", 30 + LINE_HEIGHT * lines)
        .build_cartesian_2d(-0.5..sectors.len() as f64 - 0.5, heights.clone())?;
    let mut mesh = chart.configure_mesh();
    mesh.disable_x_mesh().x_labels(0).max_light_lines(0).label_style((FONT, 15));
    mesh.x_desc("sector").y_desc("−ln σ²").draw()?;
    let style = TextStyle::from((FONT, 14)).pos(Pos::new(HPos::Center, VPos::Top));
    for ((sector, levels), x) in sectors.iter().zip((0..).map(f64::from)) {
        let bar =
            |&y: &f64| PathElement::new([(x - 0.3, y), (x + 0.3, y)], COLOURS[0].stroke_width(2));
        chart.draw_series(levels.iter().map(bar))?;
        let (foot, corner) = (chart.backend_coord(&(x, heights.start)), panel.get_base_pixel());
        for (factor, line) in sector.factors().iter().zip(0..) {
            let at = (foot.0 - corner.0, foot.1 - corner.1 + 8 + LINE_HEIGHT * line);
            panel.draw_text(&factor.label(), &style, at)?;
        }
    }
    Ok(())
}

fn frame<'a, 'b>(
    panel: &'a Panel<'b>,
    caption: &str,
    below: i32,
) -> ChartBuilder<'a, 'static, SVGBackend<'b>> {
    let mut builder = ChartBuilder::on(panel);
    builder.caption(caption, (FONT, 18)).margin(15).x_label_area_size(below).y_label_area_size(60);
    builder
}
