//! Time against bond dimension: one picture for each model.

use std::path::Path;

use plotters::prelude::*;
use tk_benches::Timings;

use crate::Outcome;

const FONT: &str = "sans-serif";
/// Okabe and Ito's colours, which the colour-blind can tell apart.
const COLOURS: [RGBColor; 4] =
    [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115), RGBColor(204, 121, 167)];

pub fn draw(folder: &Path, results: &[Timings]) -> Outcome {
    std::fs::create_dir_all(folder)?;
    for model in results.chunk_by(|x, y| x.model == y.model) {
        let path = folder.join(format!("{}.svg", model[0].model));
        draw_model(&path, model)?;
        eprintln!("drew {}", path.display());
    }
    Ok(())
}

fn draw_model(path: &Path, results: &[Timings]) -> Outcome {
    let page = SVGBackend::new(path, (900, 400)).into_drawing_area();
    page.fill(&WHITE)?;
    let span = |values: &dyn Fn(&Timings) -> [f64; 2]| {
        let values = || results.iter().flat_map(values);
        (values().fold(f64::INFINITY, f64::min) / 2.5..values().fold(0.0, f64::max) * 2.5)
            .log_scale()
    };
    for (k, panel) in page.split_evenly((1, 2)).iter().enumerate() {
        let workload = ["one site", "two sites and SVD"][k];
        let mut chart = ChartBuilder::on(panel)
            .caption(format!("{}, {workload}", results[0].model), (FONT, 20))
            .margin(15)
            .x_label_area_size(45)
            .y_label_area_size(65)
            .build_cartesian_2d(
                span(&|t| [t.dim as f64; 2]),
                span(&|t| [t.one_site_ms, t.two_site_ms]),
            )?;
        let plain = |x: &f64| (*x as f32).to_string();
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0)
            .label_style((FONT, 15))
            .x_desc("bond dimension D")
            .y_desc("milliseconds");
        mesh.x_labels(6).x_label_formatter(&plain).y_label_formatter(&plain).draw()?;
        for (curve, colour) in results.chunk_by(|x, y| x.symmetry == y.symmetry).zip(COLOURS) {
            let points = curve.iter().map(|t| (t.dim as f64, [t.one_site_ms, t.two_site_ms][k]));
            let line = LineSeries::new(points, colour.filled().stroke_width(2)).point_size(4);
            let legend = move |at| Circle::new(at, 4, colour.filled());
            chart.draw_series(line)?.label(&curve[0].symmetry).legend(legend);
        }
        let mut legend = chart.configure_series_labels();
        legend
            .position(SeriesLabelPosition::LowerRight)
            .label_font((FONT, 15))
            .background_style(WHITE)
            .draw()?;
    }
    Ok(page.present()?)
}
