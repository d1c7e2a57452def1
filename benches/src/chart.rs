//! The SVG charts. Each is a row of panels under one title, on a card of its own, so that it
//! reads on light and dark pages alike.

pub const OURS: &str = "#d9480f";
pub const DRACO: &str = "#1c6fb8";
pub const MESHOPT: &str = "#74a9d8";
pub const BROTLI: &str = "#98a2ad";
pub const GZIP: &str = "#c5ccd3";
const INK: &str = "#1f2933";
const MUTED: &str = "#616e7c";
const RULE: &str = "#e4e7eb";

const BOLD: &str = r#"font-weight="bold""#;
const RIGHT: &str = r#"text-anchor="end""#;
const CENTRED: &str = r#"text-anchor="middle""#;

const WIDTH: f64 = 880.0;
const MARGIN: f64 = 28.0;
/// Where the panels start, below the title.
const TOP: f64 = 96.0;

pub struct Bar {
    pub name: &'static str,
    pub color: &'static str,
    pub share: f64,
}

pub struct Curve {
    pub name: &'static str,
    pub color: &'static str,
    /// The error as a share of the mesh's size, and bits a vertex.
    pub points: Vec<(f64, f64)>,
}

impl Curve {
    /// Exact decimal digits, and the rate. An error of zero has no place on that scale.
    fn plotted(&self) -> impl Iterator<Item = (f64, f64)> {
        let inexact = self.points.iter().filter(|(error, _)| *error > 0.0);
        inexact.map(|(error, rate)| (-error.log10(), *rate))
    }
}

/// The elements of a chart so far.
#[derive(Default)]
struct Canvas(Vec<String>);

impl Canvas {
    fn text(&mut self, (x, y): (f64, f64), color: &str, style: &str, text: &str) {
        let text = text.replace('&', "&amp;").replace('<', "&lt;");
        self.0.push(format!(r#"<text x="{x:.1}" y="{y:.1}" fill="{color}" {style}>{text}</text>"#));
    }

    fn line(&mut self, points: &[(f64, f64)], color: &str, width: f64) {
        let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        self.0.push(format!(
            r#"<polyline points="{}" fill="none" stroke="{color}" stroke-width="{width}"/>"#,
            points.join(" ")
        ));
    }

    fn dot(&mut self, (x, y): (f64, f64), color: &str) {
        self.0.push(format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="{color}"/>"#));
    }

    fn finish(mut self, height: f64, title: &str, subtitle: &str) -> String {
        self.text((MARGIN, 38.0), INK, r#"font-size="19" font-weight="bold""#, title);
        self.text((MARGIN, 60.0), MUTED, "", subtitle);
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="Helvetica, Arial, sans-serif" font-size="13">
<rect width="{WIDTH}" height="{height}" rx="10" fill="white" stroke="{RULE}"/>
{}
</svg>
"#,
            self.0.join("\n")
        )
    }
}

/// Horizontal bars on one scale, two panels abreast.
pub fn bars(title: &str, subtitle: &str, panels: &[(String, Vec<Bar>)]) -> String {
    const PITCH: f64 = 23.0;
    const NAMES: f64 = 76.0;
    const LONGEST: f64 = 270.0;
    let most = panels.iter().map(|(_, bars)| bars.len()).max().unwrap_or(0);
    let panel_height = PITCH * most as f64 + 44.0;
    let shares = panels.iter().flat_map(|(_, bars)| bars).map(|bar| bar.share);
    let scale = LONGEST / shares.fold(1.0, f64::max);
    let mut canvas = Canvas::default();
    for (at, (heading, bars)) in panels.iter().enumerate() {
        let left = MARGIN + (at % 2) as f64 * (WIDTH / 2.0 - MARGIN / 2.0);
        let top = TOP + (at / 2) as f64 * panel_height;
        canvas.text((left, top), INK, BOLD, heading);
        for (row, bar) in bars.iter().enumerate() {
            let (start, y) = (left + NAMES, top + PITCH * (row + 1) as f64);
            let end = start + bar.share * scale;
            let (color, style) = if bar.color == OURS { (OURS, BOLD) } else { (MUTED, "") };
            canvas.text((left, y), color, style, bar.name);
            canvas.line(&[(start, y - 4.5), (end, y - 4.5)], bar.color, 16.0);
            canvas.text((end + 6.0, y), color, style, &format!("{:.0}%", 100.0 * bar.share));
        }
    }
    let height = TOP + panels.len().div_ceil(2) as f64 * panel_height - 16.0;
    canvas.finish(height, title, subtitle)
}

const PLOT_HEIGHT: f64 = 230.0;
const PLOT_BOTTOM: f64 = TOP + 16.0 + PLOT_HEIGHT;
/// The steps of the axis of rates.
const TICKS: u32 = 4;

/// The axes of one panel: exact decimal digits to the right, and bits a vertex upwards.
struct Axes {
    left: f64,
    width: f64,
    fewest_digits: f64,
    most_digits: f64,
    /// The rate between two ticks.
    tick: f64,
}

impl Axes {
    fn around(curves: &[Curve], left: f64, width: f64) -> Self {
        let (digits, rates): (Vec<_>, Vec<_>) = curves.iter().flat_map(Curve::plotted).unzip();
        Self {
            left,
            width,
            fewest_digits: digits.iter().copied().fold(f64::MAX, f64::min) - 0.2,
            most_digits: digits.into_iter().fold(0.0, f64::max) + 0.2,
            tick: (rates.into_iter().fold(1.0, f64::max) / f64::from(TICKS)).ceil(),
        }
    }

    fn x(&self, digits: f64) -> f64 {
        let range = self.most_digits - self.fewest_digits;
        self.left + self.width * (digits - self.fewest_digits) / range
    }

    fn y(&self, rate: f64) -> f64 {
        PLOT_BOTTOM - PLOT_HEIGHT * rate / (self.tick * f64::from(TICKS))
    }

    fn draw(&self, canvas: &mut Canvas) {
        for rate in (0..=TICKS).map(|step| f64::from(step) * self.tick) {
            let y = self.y(rate);
            canvas.line(&[(self.left, y), (self.left + self.width, y)], RULE, 1.0);
            canvas.text((self.left - 7.0, y + 4.0), MUTED, RIGHT, &rate.to_string());
        }
        for digits in self.fewest_digits.ceil() as i32..=self.most_digits as i32 {
            let x = self.x(digits.into());
            canvas.line(&[(x, PLOT_BOTTOM - PLOT_HEIGHT), (x, PLOT_BOTTOM)], RULE, 1.0);
            canvas.text((x, PLOT_BOTTOM + 19.0), MUTED, CENTRED, &format!("1e-{digits}"));
        }
    }
}

/// Rate against error, with the error falling to the right on a log scale.
pub fn curves(title: &str, subtitle: &str, panels: &[(String, Vec<Curve>)]) -> String {
    const LABELS: f64 = 24.0;
    let pitch = (WIDTH - MARGIN) / panels.len() as f64;
    let mut canvas = Canvas::default();
    for (at, (heading, curves)) in panels.iter().enumerate() {
        let left = MARGIN + at as f64 * pitch;
        let axes = Axes::around(curves, left + LABELS, pitch - MARGIN - LABELS);
        canvas.text((left, TOP), INK, BOLD, heading);
        axes.draw(&mut canvas);
        for (row, curve) in curves.iter().enumerate() {
            let points: Vec<_> =
                curve.plotted().map(|(digits, rate)| (axes.x(digits), axes.y(rate))).collect();
            canvas.line(&points, curve.color, 2.0);
            for point in points {
                canvas.dot(point, curve.color);
            }
            let legend = (axes.left + 6.0, TOP + 36.0 + 18.0 * row as f64);
            canvas.text(legend, curve.color, BOLD, curve.name);
        }
    }
    let axis = "RMS distance that a point moves, as a share of the mesh's longest side";
    canvas.text((WIDTH / 2.0, PLOT_BOTTOM + 44.0), MUTED, CENTRED, axis);
    canvas.finish(PLOT_BOTTOM + 64.0, title, subtitle)
}
