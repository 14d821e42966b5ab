//! Panels of lines, dots and areas, drawn as SVG.
//!
//! The SVG has no style, id, script or link, so it is at home in any page and under any content
//! security policy.

mod axis;
mod ink;
mod layout;
mod lettering;
mod picture;

pub(crate) use axis::Axis;
pub(crate) use ink::{Ink, Pen};
pub use picture::Plot;

/// An infinite coordinate stands for the panel's edge.
pub(crate) type Point = (f64, f64);

#[derive(Clone, Default)]
pub(crate) struct Panel {
    pub title: String,
    /// A line of figures under the title.
    pub note: String,
    pub x: Axis,
    pub y: Axis,
    marks: Vec<(Ink, Vec<Point>)>,
}

impl Panel {
    pub fn new(title: impl Into<String>, x: &Axis, y: &Axis) -> Self {
        Self { title: title.into(), x: x.clone(), y: y.clone(), ..Self::default() }
    }

    pub fn add(&mut self, ink: Ink, points: impl IntoIterator<Item = Point>) {
        let defined = points.into_iter().filter(|(x, y)| !x.is_nan() && !y.is_nan());
        self.marks.push((ink, defined.collect()));
    }

    pub fn horizontal(&mut self, pen: Pen, y: f64) {
        self.add(Ink::Line(pen), [(f64::NEG_INFINITY, y), (f64::INFINITY, y)]);
    }

    pub fn vertical(&mut self, pen: Pen, x: f64) {
        self.add(Ink::Line(pen), [(x, f64::NEG_INFINITY), (x, f64::INFINITY)]);
    }

    /// Touching bars, each from, to and height.
    pub fn bars(&mut self, ink: Ink, bars: impl IntoIterator<Item = (f64, f64, f64)>) {
        let tops: Vec<Point> = bars
            .into_iter()
            .flat_map(|(from, to, height)| [(from, height), (to, height)])
            .collect();
        let feet = [tops.last(), tops.first()].map(|top| top.map(|top| (top.0, 0.0)));
        self.add(ink, tops.iter().copied().chain(feet.into_iter().flatten()));
    }

    /// Two Monte Carlo errors to each side of the points that have one.
    pub fn errors(&mut self, pen: Pen, points: &[(f64, erade::Figure)]) {
        for &(x, figure) in points {
            if let Some(se) = figure.se {
                let ends = [-2.0, 2.0].map(|times| (x, figure.value + times * se));
                self.add(Ink::Line(pen.solid(1.0)), ends);
            }
        }
    }

    /// A design's curve, with its errors.
    pub fn curve(&mut self, pen: Pen, points: &[(f64, erade::Figure)]) {
        self.errors(pen, points);
        self.add(Ink::Curve(pen), points.iter().map(|(x, figure)| (*x, figure.value)));
    }
}

/// Panels whose axes have the same label share their scale, so that they can be compared by eye.
#[derive(Clone, Default)]
pub(crate) struct Chart {
    /// Fit for a file's name.
    pub name: String,
    pub title: String,
    pub subtitle: String,
    /// How to read it.
    pub caption: String,
    /// What it shows, for those who cannot see it.
    pub findings: Vec<String>,
    pub legend: Vec<(Ink, String)>,
    pub columns: usize,
    /// With these, each row of panels is named at its left, and only the top row has titles.
    pub rows: Vec<String>,
    pub panel_height: f64,
    pub panels: Vec<Panel>,
}

impl Chart {
    /// As many plots as it takes for each to fit on a page.
    pub fn plots(&self) -> Vec<Plot> {
        let pages = layout::Layout::new(self);
        let parts = pages.parts();
        let plot = |(index, rows): (usize, &std::ops::Range<usize>)| {
            let (mut name, mut title) = (self.name.clone(), self.title.clone());
            if parts.len() > 1 {
                name += &format!("-part-{}", index + 1);
                title += &format!(" (part {} of {})", index + 1, parts.len());
            }
            let facts = self.findings.iter().map(|finding| format!(" {finding}."));
            let description =
                format!("{}. {}{}", self.subtitle, self.caption, facts.collect::<String>());
            let svg = pages.svg(&title, &description, rows.clone());
            Plot { name, title, caption: self.caption.clone(), description, svg }
        };
        parts.iter().enumerate().map(plot).collect()
    }
}

/// A coordinate, to a tenth of a pixel.
fn px(value: f64) -> f64 {
    (value * 10.0).round() / 10.0 + 0.0
}
