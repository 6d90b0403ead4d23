//! Drawing a run: its convergence, and the entanglement spectrum in the middle of the chain.

use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;
use tensorkit::prelude::*;
use tensorkit::sectors::AnySector;

use crate::Outcome;
use crate::sweep::Sweep;

type Panel<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const FONT: &str = "sans-serif";
const COLOURS: [RGBColor; 2] = [RGBColor(0, 114, 178), RGBColor(213, 94, 0)];
/// Smaller numbers are rounding errors, and are drawn at this height.
const FLOOR: f64 = 1e-16;
/// More labels than this would run into each other.
const MAX_SECTORS: usize = 13;

/// `sweeps` are those of this run, with their numbers.
pub fn draw(path: &Path, title: &str, sweeps: &[(usize, Sweep)]) -> Outcome<()> {
    let (_, last) =
        sweeps.last().ok_or("no sweep was left to make, so there is nothing to plot")?;
    let page = SVGBackend::new(path, (1100, 480)).into_drawing_area();
    page.fill(&WHITE)?;
    let title = format!("{title}: energy {:.9}", last.energy);
    let (left, right) = page.titled(&title, (FONT, 22))?.split_horizontally(450);
    convergence(&left, sweeps)?;
    spectrum(&right, &last.spectrum)?;
    Ok(page.present()?)
}

fn convergence(panel: &Panel<'_>, sweeps: &[(usize, Sweep)]) -> Outcome<()> {
    let changes =
        sweeps.windows(2).map(|two| (two[1].0, (two[1].1.energy - two[0].1.energy).abs()));
    let discarded = sweeps.iter().map(|(number, sweep)| (*number, sweep.discarded));
    let curves: [(&str, Vec<_>); 2] =
        [("change of the energy", changes.collect()), ("discarded weight", discarded.collect())];
    let top = curves.iter().flat_map(|curve| &curve.1).fold(1.0, |top, point| point.1.max(top));
    let numbers = sweeps[0].0 - 1..sweeps[sweeps.len() - 1].0 + 1;

    let mut chart = frame(panel, "Convergence")
        .build_cartesian_2d(numbers, (FLOOR / 10.0..100.0 * top).log_scale())?;
    let mut mesh = chart.configure_mesh();
    mesh.light_line_style(TRANSPARENT).label_style((FONT, 15)).x_desc("sweep");
    mesh.y_label_formatter(&|y| format!("{y:.0e}")).draw()?;
    for ((name, points), colour) in curves.into_iter().zip(COLOURS) {
        let points = points.into_iter().map(|(x, y)| (x, y.max(FLOOR)));
        let line = LineSeries::new(points, colour.filled().stroke_width(2)).point_size(4);
        chart.draw_series(line)?.label(name).legend(move |at| Circle::new(at, 4, colour.filled()));
    }
    let mut legend = chart.configure_series_labels();
    Ok(legend
        .position(SeriesLabelPosition::UpperRight)
        .label_font((FONT, 15))
        .background_style(WHITE)
        .draw()?)
}

/// One level for each multiplet, in the sectors whose largest Schmidt values are the largest.
fn spectrum(panel: &Panel<'_>, schmidt_values: &DiagonalTensor<AnySector>) -> Outcome<()> {
    let levels = schmidt_values.map(|value| -2.0 * value.ln());
    let mut sectors: Vec<(&AnySector, &[f64])> = levels.blocks().collect();
    sectors.sort_by(|x, y| x.1[0].total_cmp(&y.1[0]));
    sectors.truncate(MAX_SECTORS);
    sectors.sort_by_key(|&(sector, _)| sector);
    let top = levels.entries().iter().fold(1.0, |top, level| level.max(top));

    let mut frame = frame(panel, "Entanglement spectrum");
    let labels: Vec<String> = sectors.iter().map(|(sector, _)| sector.label()).collect();
    let is_crowded = labels.iter().map(String::len).sum::<usize>() > 60;
    let turn = if is_crowded { FontTransform::Rotate90 } else { FontTransform::None };
    let mut chart = frame
        .x_label_area_size(if is_crowded { 130 } else { 45 })
        .build_cartesian_2d(-0.5..sectors.len() as f64 - 0.5, -0.5..1.05 * top)?;
    let label =
        |x: &f64| labels.get(*x as usize).filter(|_| x.fract() == 0.0).cloned().unwrap_or_default();
    let mut mesh = chart.configure_mesh();
    mesh.disable_x_mesh()
        .max_light_lines(0)
        .label_style((FONT, 15))
        .x_desc("sector")
        .y_desc("−ln σ²");
    mesh.x_label_style((FONT, 15).into_font().transform(turn)).axis_desc_style((FONT, 15));
    mesh.x_labels(sectors.len() + 1).x_label_formatter(&label).draw()?;
    for ((_, levels), x) in sectors.iter().zip(0..) {
        let bar = |&y: &f64| {
            PathElement::new(
                [-0.3, 0.3].map(|dx| (f64::from(x) + dx, y)),
                COLOURS[0].stroke_width(2),
            )
        };
        chart.draw_series(levels.iter().map(bar))?;
    }
    Ok(())
}

fn frame<'a, 'b>(panel: &'a Panel<'b>, caption: &str) -> ChartBuilder<'a, 'static, SVGBackend<'b>> {
    let mut builder = ChartBuilder::on(panel);
    builder.caption(caption, (FONT, 18)).margin(15).x_label_area_size(45).y_label_area_size(55);
    builder
}
