//! The plots as SVG.

use plotters::coord::Shift;
use plotters::prelude::*;

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type DrawResult = Result<(), Box<dyn std::error::Error>>;

/// Okabe and Ito's palette, which stays distinct under colour blindness.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(213, 94, 0),
    RGBColor(86, 180, 233),
    RGBColor(60, 60, 60),
    RGBColor(170, 160, 30),
];

/// Beyond this many points, markers would hide the line.
const MAX_MARKERS: usize = 40;

/// One series' line in the convergence plot.
pub struct Curve {
    pub label: String,
    /// Pairs of a number of terms and the correct digits of their sum.
    pub points: Vec<(i64, i64)>,
}

/// Plots the correct digits against the number of terms.
pub fn convergence(curves: &[Curve]) -> String {
    to_svg(|canvas| draw_curves(canvas, curves))
}

fn draw_curves(canvas: &Canvas, curves: &[Curve]) -> DrawResult {
    let points = || curves.iter().flat_map(|curve| &curve.points);
    let terms = points().map(|point| point.0).max().unwrap_or(0).max(1);
    let digits = points().map(|point| point.1).max().unwrap_or(0).max(1);

    canvas.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(canvas)
        .caption("Convergence to 1/π", font(24))
        .margin(20)
        .x_label_area_size(48)
        .y_label_area_size(48 + 8 * digits.ilog10())
        .build_cartesian_2d(0..terms, 0..digits + digits / 20 + 1)?;
    chart
        .configure_mesh()
        .x_desc("Terms summed")
        .y_desc("Correct digits")
        .label_style(font(16))
        .axis_desc_style(font(18))
        // On an axis of integers, plotters overflows if it is asked for no light lines.
        .max_light_lines(1)
        .light_line_style(TRANSPARENT)
        .bold_line_style(RGBColor(228, 228, 228))
        .draw()?;
    for (curve, colour) in curves.iter().zip(COLOURS.into_iter().cycle()) {
        let marker = if curve.points.len() <= MAX_MARKERS { 3 } else { 0 };
        let line =
            LineSeries::new(curve.points.iter().copied(), colour.filled().stroke_width(2)).point_size(marker);
        let key = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(3));
        chart.draw_series(line)?.label(&curve.label).legend(key);
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperLeft)
        .margin(12)
        .label_font(font(16))
        .background_style(WHITE.mix(0.9))
        .draw()?;
    Ok(canvas.present()?)
}

/// One series in the plot of records.
pub struct Point {
    pub label: String,
    pub degree: f64,
    pub digits_per_term: f64,
}

/// Plots the digits a term against the degree: `records` as a line, and `named` as labelled points.
pub fn records(records: &[Point], named: &[Point]) -> String {
    to_svg(|canvas| draw_records(canvas, records, named))
}

fn draw_records(canvas: &Canvas, records: &[Point], named: &[Point]) -> DrawResult {
    let most = |measure: fn(&Point) -> f64| records.iter().chain(named).map(measure).fold(1.0, f64::max);
    let place = |point: &Point| (point.degree, point.digits_per_term);

    canvas.fill(&WHITE)?;
    let degrees = (0.8..2.2 * most(|point| point.degree)).log_scale().base(2.0);
    let mut chart = ChartBuilder::on(canvas)
        .caption("The fastest series of each degree, and the named ones", font(24))
        .margin(20)
        .x_label_area_size(48)
        .y_label_area_size(64)
        .build_cartesian_2d(degrees, 0.0..1.05 * most(|point| point.digits_per_term))?;
    let whole = |value: &f64| format!("{value:.0}");
    chart
        .configure_mesh()
        .x_desc("Degree")
        .y_desc("Digits a term")
        .x_label_formatter(&whole)
        .y_label_formatter(&whole)
        .label_style(font(16))
        .axis_desc_style(font(18))
        .max_light_lines(0)
        .bold_line_style(RGBColor(228, 228, 228))
        .draw()?;
    chart.draw_series(
        LineSeries::new(records.iter().map(place), COLOURS[0].filled().stroke_width(2)).point_size(3),
    )?;
    chart.draw_series(named.iter().map(|point| {
        let marker = Circle::new((0, 0), 5, COLOURS[4].filled());
        EmptyElement::at(place(point)) + marker + Text::new(point.label.clone(), (9, -2), font(16))
    }))?;
    Ok(canvas.present()?)
}

/// A bar chart.
pub struct Bars {
    pub caption: String,
    /// The titles of the horizontal and the vertical axis.
    pub titles: [String; 2],
    /// Each bar's label and height.
    pub bars: Vec<(String, f64)>,
}

pub fn bars(chart: &Bars) -> String {
    to_svg(|canvas| draw_bars(canvas, chart))
}

fn draw_bars(canvas: &Canvas, Bars { caption, titles: [across, up], bars }: &Bars) -> DrawResult {
    let extreme = |pick: fn(f64, f64) -> f64| 1.05 * bars.iter().map(|(_, height)| *height).fold(0.0, pick);
    let heights = extreme(f64::min)..extreme(f64::max).max(1.0);
    let longest_label = bars.iter().map(|(label, _)| label.len()).max().unwrap_or(1);

    canvas.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(canvas)
        .caption(caption, font(18))
        .margin(20)
        .x_label_area_size(48)
        .y_label_area_size(52 + 9 * heights.end.max(-heights.start).log10() as u32)
        .build_cartesian_2d(-0.6..bars.len() as f64 - 0.4, heights)?;
    let label = |at: &f64| {
        let bar = bars.get(at.round() as usize).filter(|_| (at - at.round()).abs() < 0.01 && *at > -0.1);
        bar.map_or(String::new(), |(label, _)| label.clone())
    };
    let whole =
        |value: &f64| if value.fract() == 0.0 { format!("{:.0}", value + 0.0) } else { String::new() };
    chart
        .configure_mesh()
        .x_desc(across)
        .y_desc(up)
        .x_labels((48 / (longest_label + 2)).min(bars.len()))
        .x_label_formatter(&label)
        .y_label_formatter(&whole)
        .label_style(font(16))
        .axis_desc_style(font(18))
        .disable_x_mesh()
        .max_light_lines(0)
        .bold_line_style(RGBColor(228, 228, 228))
        .draw()?;
    chart.draw_series(bars.iter().enumerate().map(|(at, (_, height))| {
        Rectangle::new([(at as f64 - 0.4, 0.0), (at as f64 + 0.4, *height)], COLOURS[0].filled())
    }))?;
    Ok(canvas.present()?)
}

/// Runs `draw` on a new canvas, and returns the picture as SVG.
fn to_svg(draw: impl FnOnce(&Canvas) -> DrawResult) -> String {
    let mut svg = String::new();
    draw(&SVGBackend::with_string(&mut svg, (800, 500)).into_drawing_area())
        .expect("drawing into a string succeeds");
    svg
}

fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(&RGBColor(40, 40, 40))
}
