//! The features of each IMF over many files or windows.

use std::collections::BTreeMap;

use emd_core::Feature;
use emd_io::{Channel, FrequencyUnit, Labels, Spacing, TimeAxis, TimeKind};

use crate::{
    axis::{self, Axis, Scale},
    canvas::{Canvas, INK, Needs, Pen, Point, Rect},
    error::Result,
    figure::Figure,
    heading::{self, Key},
    heat_map,
    sheet::Drawing,
    source::Signals,
    stack::{Stack, StackRow},
    style,
    subject::Subject,
    trace,
};

/// The bright end of the colours would not show on white.
const BRIGHTEST: f64 = 0.9;
/// Positive values that span more than this ratio get a logarithmic axis.
const LOG_RATIO: f64 = 20.0;

/// For each IMF, or for the signal itself: each step at which it was measured, and its features there.
type Courses = BTreeMap<Option<usize>, Vec<(usize, Vec<f64>)>>;

/// Features that are gathered step by step, to be drawn. It serves the command, and may change in any release.
#[derive(Debug)]
pub struct FeatureCourses {
    features: Vec<Feature>,
    names: Vec<String>,
    courses: Vec<Courses>,
    /// A channel for each name, with the steps as its time axis. They are made for the figure.
    channels: Vec<Channel>,
}

impl FeatureCourses {
    /// Starts to gather these features.
    #[must_use]
    pub fn new(features: Vec<Feature>) -> Self {
        Self { features, names: Vec::new(), courses: Vec::new(), channels: Vec::new() }
    }

    /// Adds the features of an IMF, or of the signal, at a step from 0. Steps must rise. NaN marks what is not defined.
    pub fn add(&mut self, channel: &str, imf: Option<usize>, step: usize, values: Vec<f64>) {
        let place = self.names.iter().position(|name| name == channel).unwrap_or_else(|| {
            self.names.push(channel.to_owned());
            self.courses.push(Courses::new());
            self.names.len() - 1
        });
        self.courses[place].entry(imf).or_default().push((step, values));
    }

    /// The channels so far, on an axis of steps with this name, which count from 1.
    pub fn channels(&mut self, step_name: &str) -> Result<&[Channel]> {
        let last = self.courses.iter().flat_map(Courses::values).filter_map(|course| course.last());
        let (steps, mut labels) = (last.map(|point| point.0 + 1).max().unwrap_or(1), Labels::default());
        (0..steps).for_each(|_| labels.push(""));
        let axis =
            TimeAxis::new(TimeKind::None, Spacing::Even { start: 1.0, step: 1.0 })?.with_column(step_name, labels);
        let channel = |name: &String| Channel::new(name, vec![0.0; steps], axis.clone());
        self.channels = self.names.iter().map(channel).collect::<Result<_, _>>()?;
        Ok(&self.channels)
    }

    /// A panel for each feature and a line for each IMF, in each of the [`channels`](Self::channels).
    pub fn figure<'a>(&'a self, unit: &'a FrequencyUnit) -> Figure<'a> {
        Figure::new(Signals::of_channels(&self.channels), move |subjects, sheet| {
            let imfs = self.courses.iter().filter_map(|own| *own.keys().last()?).max().map_or(0, |last| last + 1);
            Ok(sheet.compose(subjects.iter().map(|subject| Panels {
                stack: Stack { subject: subject.headed(), slots: self.features.len(), first: 1.0 },
                features: &self.features,
                courses: &self.courses[subject.index],
                unit,
                imfs,
            })))
        })
    }
}

struct Panels<'a> {
    stack: Stack<'a>,
    features: &'a [Feature],
    courses: &'a Courses,
    unit: &'a FrequencyUnit,
    /// The most IMFs in any channel, so that an IMF has one colour in all.
    imfs: usize,
}

impl Panels<'_> {
    fn pen(&self, imf: Option<usize>) -> Pen {
        let shade = |imf: usize| heat_map::colour(BRIGHTEST * (imf as f64 + 0.5) / self.imfs as f64);
        imf.map_or(Pen::new(INK, 1.5), |imf| Pen::new(shade(imf), 0.9))
    }

    fn keys(&self) -> Vec<Key> {
        let key = |&imf: &Option<usize>| Key {
            text: imf.map_or(style::SIGNAL.into(), |imf| style::imf_name(imf, None)),
            pen: Some(self.pen(imf)),
            marker: None,
        };
        self.courses.keys().map(key).collect()
    }

    fn row(&self, slot: usize, columns: usize, height: f64) -> StackRow {
        let Subject { times, window, .. } = self.stack.subject;
        let feature = self.features[slot];
        let unit = match feature {
            Feature::MeanPeriod => Some(&self.unit.period[..]),
            Feature::MeanFrequency | Feature::FrequencySpread => Some(&self.unit.frequency[..]),
            _ => None,
        };
        let line = |(&imf, course): (&Option<usize>, &Vec<(usize, Vec<f64>)>)| {
            let defined = course.iter().map(|(step, values)| (*step, values[slot])).filter(|point| !point.1.is_nan());
            let (steps, values): (Vec<usize>, Vec<f64>) = defined.unzip();
            let times = emd_io::SampleTimes::new(times.axis(), Some(&steps), steps.len());
            let runs: Vec<Vec<Point>> =
                if steps.is_empty() { Vec::new() } else { trace::thin(&times, &values, window, columns) };
            (runs, self.pen(imf))
        };
        // The fastest IMFs and the signal are drawn last, as they are the steadiest.
        let lines: Vec<_> = self.courses.iter().rev().map(line).collect();
        let (low, high) = trace::bounds(lines.iter().flat_map(|line| &line.0), window);
        let has_scale = unit.is_some() || matches!(feature, Feature::Rms | Feature::Kurtosis);
        let scale = match has_scale && low > 0.0 && high / low > LOG_RATIO {
            true => Scale::log(low / 1.3, (high * 1.3).min(f64::MAX)),
            false => Scale::around(low, high),
        };
        let name = style::with_unit(&feature.to_string(), unit);
        StackRow { slot, name, facts: Default::default(), y_axis: Axis::vertical(scale, height), lines }
    }
}

impl Drawing for Panels<'_> {
    fn needs(&self, alone: bool) -> Needs {
        let Needs { best, least } = self.stack.needs(alone);
        let legend = |width: f64| heading::arrange(&self.keys(), width - 3.0 * axis::TITLE_WIDTH).1;
        let taller = 35.0 * self.features.len() as f64;
        Needs { best: (best.0, best.1 + taller + legend(best.0)), least: (least.0, least.1 + legend(least.0)) }
    }

    fn traces(&self) -> usize {
        (self.features.len() * self.courses.len()).max(1)
    }

    fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let (keys, left) = (self.keys(), area.left + 2.0 * axis::TITLE_WIDTH);
        let top = area.bottom - heading::arrange(&keys, area.right - left).1;
        heading::legend(canvas, &keys, Rect { left, top, ..area });
        let area = Rect { bottom: top, ..area };
        let (columns, height) = (canvas.columns(area), self.stack.height(area, 0));
        let rows: Vec<StackRow> = (0..self.features.len()).map(|slot| self.row(slot, columns, height)).collect();
        self.stack.draw(canvas, area, "", &rows);
    }
}
