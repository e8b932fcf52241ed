//! A whole table in memory, and the recording that it makes.

use std::sync::Arc;

use super::{
    decode::{encoding::Text, lines::Next},
    opening::Opening,
    plan::{Plan, Purpose},
};
use crate::{
    doubts,
    error::Result,
    input::Input,
    limits,
    message::{Message, option, setting, switch},
    options::{DateOrder, Missing, ReadOptions},
    recording::{Channel, Labels, Recording},
    spacing::{self, RowOrder, Stamps},
    wording::quoted,
};

/// The columns of a file, in its own order of rows.
pub(crate) struct TextTable {
    pub(crate) plan: Plan,
    pub(crate) labels: Labels,
    /// Empty without a time column.
    pub(crate) times: Vec<f64>,
    /// The values of each signal of the plan.
    pub(crate) columns: Vec<Vec<f64>>,
    /// Each row that is not where the one before leads one to expect, with its line.
    jumps: Vec<(usize, usize)>,
    unread: Vec<(usize, Message)>,
}

impl TextTable {
    pub(crate) fn read(input: Input, options: &ReadOptions, purpose: Purpose) -> Result<Self> {
        let text = Text::open(input, options)?;
        let mut rows = Opening::new(text.bytes, options, purpose).into_upright_rows()?;
        let (mut labels, mut times, mut jumps) = (Labels::default(), Vec::new(), Vec::new());
        let mut columns = vec![Vec::new(); rows.plan.signals.len()];
        let timed = rows.plan.timing.is_some();
        let stride = usize::from(rows.plan.fold.is_none());
        let (mut count, mut next_line) = (0, 0);
        while rows.next()? != Next::End {
            let row = &rows.row;
            limits::check_growth(count, || row.values.len() + 2 * row.label.len().div_ceil(8) + usize::from(timed))?;
            if timed {
                labels.push_line(&row.label);
                times.push(row.time);
            }
            for (column, &value) in columns.iter_mut().zip(&row.values) {
                // A column that never gets a value takes no memory.
                if !column.is_empty() {
                    column.push(value);
                } else if !value.is_nan() {
                    column.resize(count, f64::NAN);
                    column.push(value);
                }
            }
            if row.line != next_line {
                jumps.push((count, row.line));
            }
            (count, next_line) = (count + 1, row.line + stride);
        }
        ensure!(count > 0, NoData, "it holds no rows of data");
        let (leftovers, legacy, unread) = (rows.leftovers(), rows.is_legacy(), rows.unread());
        let said = rows.remarks();
        let mut plan = rows.plan;
        plan.notes.extend(said.notes);
        plan.warnings.extend(said.warnings.into_iter().chain(leftovers));
        if let Some(name) = text.encoding.map(|own| own.name()).or(legacy.then_some("Windows-1252")) {
            plan.format.insert(0, name.into());
            if let [rival, others @ ..] = &text.rivals[..] {
                let others: String = others.iter().map(|other| format!(" or {}", other.name())).collect();
                let way_out = setting("encoding", rival.name());
                plan.warnings.push(say!("the text is read as {name}; if names look wrong, give ", way_out, "{others}"));
            }
        }
        if let Some((order, guessed)) = plan.settle_dates(&labels, &mut times)? {
            let first = match order {
                DateOrder::Dmy => "day first",
                DateOrder::Mdy => "month first",
                DateOrder::Ymd => "year first",
            };
            plan.format.push(first.into());
            if guessed {
                let date = quoted(&labels.get(0));
                plan.warnings.push(say!(
                    "{date} is read {first}, which leaves the spacing the same; see ",
                    option("date_order")
                ));
            }
        }
        Ok(Self { plan, labels, times, columns, jumps, unread })
    }

    /// The line of the file that holds a row.
    pub(crate) fn line(&self, row: usize) -> usize {
        let (first, line) = self.jumps[self.jumps.partition_point(|jump| jump.0 <= row) - 1];
        if self.plan.fold.is_some() { line } else { line + (row - first) }
    }

    /// Warnings of a first or a last row that seems to belong to the header or to a summary.
    fn stray_rows(&self, columns: &[Vec<f64>]) -> Vec<Message> {
        let rows = columns.iter().map(Vec::len).max().unwrap_or(0);
        let lacks_only = |row: usize| {
            let is_alone = |values: &Vec<f64>| values.iter().filter(|value| value.is_nan()).count() == 1;
            columns.iter().any(|values| values.get(row).is_some_and(|value| value.is_nan()) && is_alone(values))
        };
        let (first_lacks, last_lacks) = (lacks_only(0), lacks_only(rows.saturating_sub(1)));
        let judged =
            || self.plan.signals.iter().zip(columns).filter(|(signal, _)| !signal.ours && self.plan.fold.is_none());
        let first = judged().find(|(_, values)| doubts::is_stray(values.iter().copied(), first_lacks));
        let last = judged().find(|(_, values)| doubts::is_stray(values.iter().rev().copied(), last_lacks));
        let told = |name: &str, place: &str, value: f64, way_out: Message| {
            say!(quoted(name), " {place} with {value}, far from its other values; if that is no sample, ", way_out)
        };
        let first = first.map(|(signal, values)| {
            let way_out = match self.plan.heading {
                Some(_) => say!("delete line ", self.line(0)),
                None => say!("give ", setting("skip_lines", self.line(0))),
            };
            told(&signal.name, "starts", values[0], way_out)
        });
        let last = last.map(|(signal, values)| {
            told(&signal.name, "ends", values[rows - 1], say!("give ", setting("max_rows", rows - 1)))
        });
        let summaries = judged().filter_map(|(signal, values)| Some((signal, values, doubts::summary_row(values)?)));
        let summary = summaries.min_by_key(|(.., (row, _))| *row).map(|(signal, values, (row, statistic))| {
            let is_filled = |&row: &usize| columns.iter().any(|own| own.get(row).is_some_and(|value| !value.is_nan()));
            let kept = (0..row).rfind(is_filled).map_or(row, |last| last + 1);
            let (line, name, value) = (self.line(row), quoted(&signal.name), values[row]);
            say!(
                "line {line} has {value} for {name}, which is the {statistic} of the rows above; if that is no sample, give ",
                setting("max_rows", kept)
            )
        });
        first.into_iter().chain(summary.or(last)).collect()
    }

    pub(crate) fn into_recording(mut self, options: &ReadOptions) -> Result<Recording> {
        let mut recording = Recording::empty(self.plan.format.join(", "));
        recording.notes = std::mem::take(&mut self.plan.notes);
        recording.warnings = std::mem::take(&mut self.plan.warnings);
        let mut columns = std::mem::take(&mut self.columns);
        for (i, (signal, values)) in self.plan.signals.iter().zip(&mut columns).enumerate() {
            self.plan.fills(i, options).blank_out(&signal.name, values, &mut recording);
            if options.missing == Missing::Refuse
                && let Some(row) = values.iter().position(|value| value.is_nan())
            {
                return Err(self.plan.refusal(self.line(row), i));
            }
        }

        recording.warnings.extend(self.stray_rows(&columns));
        recording.clues.unread = std::mem::take(&mut self.unread);
        (recording.clues.is_table, recording.clues.takes_time) = (true, true);

        let (mut time, stated) = self.plan.axis(options);
        ensure!(
            !options.sort || time.column.is_some(),
            InvalidOption,
            say!(switch("sort"), " needs a time column, and none was found: name it with ", option("time"))
        );
        let mut order = RowOrder::Kept;
        if let Some((_, labels)) = &mut time.column {
            *labels = std::mem::take(&mut self.labels);
            let times = std::mem::take(&mut self.times);
            let rounding = self.plan.timing.as_ref().map_or(0.0, |timing| timing.rounding);
            let stamps = Stamps { times, stated, rounding, line: &|row| self.line(row) };
            order = spacing::settle(&mut time, stamps, options, &mut recording)?;
        }
        let time = Arc::new(time);
        for (signal, mut values) in self.plan.signals.into_iter().zip(columns) {
            if values.is_empty() && signal.untried && self.plan.names[signal.column].is_empty() {
                continue;
            }
            order.apply(&mut values);
            let channel = Channel::of(signal.name, signal.unit, values, &time);
            recording.channels.push(Channel { column: signal.column + 1, ..channel });
        }
        Ok(recording)
    }
}
