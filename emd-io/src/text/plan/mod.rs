//! All that is decided from the first lines: the layout, the time and the signals.

mod signals;
mod time;

use std::{borrow::Cow, collections::BTreeSet};

use crate::{
    doubts,
    error::{Error, Place, Result},
    fill::Fills,
    message::{Message, option, setting},
    names::{self, no_signal},
    options::{DateOrder, Decimal, ReadOptions, Shape},
    recording::{Labels, TimeAxis, TimeKind},
    text::{
        cells::number::{Fault, Style},
        columns::Kind,
        decode::{fields::Delimiter, lines::Line},
        header::metadata::Metadata,
        layout::grid::Record,
        shape::{
            months::{self, Months},
            spread::Spread,
        },
        survey::Survey,
        time::{
            calendar,
            parts::Parts,
            search::{Claim, Search},
            timing::{Reader, Timing},
        },
    },
    wording::{list, quoted},
};

/// What the table is read for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Purpose {
    Signals,
    /// So many columns of plain numbers, the first of which may be dates.
    Points(usize),
}

/// A column that is read as a signal.
#[derive(Clone, Debug)]
pub(crate) struct Signal {
    pub(crate) column: usize,
    pub(crate) name: String,
    pub(crate) unit: Option<String>,
    pub(crate) style: Style,
    /// Whether this program wrote it, so that no number in it is a fill value.
    pub(crate) ours: bool,
    /// Whether it has had no value so far, and may yet turn out to be text.
    pub(crate) untried: bool,
}

/// How one signal lies in lines that each hold several of its samples.
pub(crate) enum Fold {
    Wrapped,
    Months(Months),
    Spread(Spread),
}

pub(crate) struct Plan {
    pub(crate) delimiter: Delimiter,
    /// The sampled line at which the data starts.
    pub(crate) first: usize,
    /// The lines above that one which are neither blank nor comments.
    pub(crate) records_above: usize,
    /// The fields that a row must have, and those that it may have.
    pub(crate) widths: (usize, usize),
    pub(crate) names: Vec<String>,
    /// The line of names, which may come again.
    pub(crate) heading: Option<String>,
    pub(crate) timing: Option<Timing>,
    pub(crate) signals: Vec<Signal>,
    pub(crate) fold: Option<Fold>,
    /// Whether it has a row for each year, under which a lone number is the fill value.
    pub(crate) yearly: bool,
    pub(crate) metadata: Metadata,
    /// Whether more rows could not change which column is the time.
    pub(crate) certain: bool,
    pub(crate) rows_seen: usize,
    pub(crate) format: Vec<String>,
    pub(crate) notes: Vec<Message>,
    pub(crate) warnings: Vec<Message>,
}

impl Plan {
    /// `is_wrapped` says that the length in the header has shown the table to be one signal.
    pub(crate) fn new(
        lines: &[Line],
        survey: &Survey,
        options: &ReadOptions,
        purpose: Purpose,
        is_wrapped: bool,
    ) -> Result<Self> {
        let &Survey { ref layout, ref header, ref columns, decimal, first, .. } = survey;
        let delimiter = layout.delimiter;
        let rows: Vec<&Record> = layout.rows().collect();
        let mut plan = Self {
            delimiter,
            first,
            records_above: layout.start,
            widths: (layout.width(), columns.len()),
            names: columns.iter().map(|column| column.name.clone()).collect(),
            heading: header.line.as_ref().map(|line| line.text.clone()),
            timing: None,
            signals: Vec::new(),
            fold: None,
            yearly: false,
            metadata: survey.metadata.clone(),
            certain: true,
            rows_seen: rows.len(),
            format: vec![delimiter.describe()],
            notes: layout.notes.clone(),
            warnings: [&layout.warnings[..], &header.warnings].concat(),
        };
        if decimal == Decimal::Comma {
            plan.format.push("decimal commas".into());
        }
        plan.format
            .push(header.line.as_ref().map_or("no names".into(), |line| format!("names on line {}", line.number)));
        let after_names = header.line.as_ref().map_or(1, |line| line.number + 1);
        if let Some(line) = lines.get(first).filter(|line| line.number != after_names) {
            plan.format.push(format!("data from line {}", line.number));
        }

        plan.warnings.extend(plan.metadata.step().err().filter(|_| options.rate.is_none()));

        let parts = Parts::find(columns, rows.first().map_or(&[], |row| &row.cells));
        let search = Search { columns, rows: &rows, parts: &parts, options };
        let mut may_be_months = None;
        if purpose == Purpose::Signals {
            let months = Months::find(columns, options);
            plan.yearly = months.is_ok();
            let is_dated = || search.candidates(&[]).iter().flatten().any(|(claim, _)| *claim >= Claim::Parts);
            match months {
                Ok(months) if Months::are_wanted(options) => return plan.folded(Fold::Months(months), survey, options),
                _ if is_wrapped
                    || options.shape == Shape::Wrapped && options.time_column().is_none() && !is_dated() =>
                {
                    return plan.folded(Fold::Wrapped, survey, options);
                }
                Err(doubt) if options.shape == Shape::Auto && options.columns.is_empty() => may_be_months = doubt,
                _ => {}
            }
        }

        let others = plan.choose_time(&search, purpose)?;
        plan.choose_signals(columns, &others, options)?;
        plan.notice_mixed_records(&search);
        if let Some(spread) = plan.spread(&search)? {
            return plan.folded(Fold::Spread(spread), survey, options);
        }
        plan.warnings.extend(may_be_months);
        ensure!(!plan.signals.is_empty() || purpose == Purpose::Points(1), NoData, no_signal());

        let read = plan.signals.iter().map(|signal| signal.column).chain(plan.time_columns());
        if let Some((j, index)) = read.filter_map(|j| Some((j, columns[j].doubt?))).next() {
            let cell = delimiter.split(&lines[index].text).nth(j).unwrap_or_default();
            return Err(Fault::Doubtful.error(plan.place(lines[index].number, j), &cell));
        }
        plan.notice_bare_step(options);
        Ok(plan)
    }

    /// How the signals are one that fills the time from each row to the next, if that is asked for or evident.
    fn spread(&mut self, search: &Search) -> Result<Option<Spread>> {
        let Search { columns, rows, options, .. } = search;
        let is_asked = options.shape == Shape::Wrapped;
        let is_open = options.shape == Shape::Auto && options.columns.is_empty() && options.rate.is_none();
        let is_possible =
            |timing: &&Timing| is_asked || is_open && timing.kind == TimeKind::Dates && self.signals.len() > 4;
        let Some(mut timing) = self.timing.as_ref().filter(is_possible).cloned() else { return Ok(None) };
        let (mut labels, mut label, mut times) = (Labels::default(), String::new(), Vec::new());
        for row in *rows {
            if let Ok(time) = timing.read(&row.cells.iter().map(Cow::from).collect::<Vec<_>>(), &mut label) {
                labels.push(&label);
                times.push(time);
            }
        }
        if let Reader::Stamp(calendar) = &mut timing.reader {
            match calendar.settle(&labels, &mut times) {
                Err(_) if !is_asked => return Ok(None),
                settled => settled?,
            };
        }
        let own: Vec<usize> =
            self.signals.iter().filter(|signal| !signal.untried).map(|signal| signal.column).collect();
        let is_chosen = !options.columns.is_empty();
        let slots = if is_chosen { 0..own.len() } else { doubts::slots(own.iter().map(|&j| &columns[j].name[..])) };
        let own = own[slots].to_vec();
        let spread = Spread::new(own, &times).filter(|spread| is_asked || spread.is_evident(columns, &times));
        ensure!(
            spread.is_some() || !is_asked,
            InvalidOption,
            say!(
                setting("shape", "wrapped"),
                " needs a time of its own for each line, or else ",
                setting("time", "none")
            )
        );
        if spread.is_some() {
            self.timing = Some(timing);
        }
        Ok(spread)
    }

    /// Warns if the first column has a few labels that keep changing, as in a log of several kinds of record.
    fn notice_mixed_records(&mut self, Search { columns, rows, .. }: &Search) {
        if columns.first().is_none_or(|column| column.kind != Kind::Text) || self.timing.is_some() {
            return;
        }
        let kinds: BTreeSet<&str> = rows.iter().map(|row| row.cell(0)).collect();
        let singles = rows.chunk_by(|a, b| a.cell(0) == b.cell(0)).filter(|run| run.len() == 1).count();
        if (2..=4).contains(&kinds.len()) && singles >= 4 {
            self.warnings.push(say!(
                "the rows seem to be records of several kinds (",
                list(kinds.into_iter().map(quoted)),
                "), but are read as one table; if they are, put each kind in a file of its own"
            ));
        }
    }

    /// The plan for one signal that has several samples on each line.
    fn folded(mut self, fold: Fold, Survey { columns, decimal, .. }: &Survey, options: &ReadOptions) -> Result<Self> {
        let (name, first) = match &fold {
            Fold::Wrapped => {
                self.format = vec!["one signal wrapped over lines".into()];
                self.names.fill(String::new());
                self.notice_bare_step(options);
                ("ch1", 0)
            }
            Fold::Spread(spread) => {
                self.format.push("one signal wrapped over lines".into());
                let others = self.signals.iter().filter(|signal| !spread.columns.contains(&signal.column));
                let without = without(others.filter(|signal| !signal.untried).map(|signal| quoted(&signal.name)));
                self.notes.push(say!(
                    "the ",
                    spread.columns.len(),
                    " numbers of a row are read as one signal from that row's time on{without}; ",
                    setting("shape", "columns"),
                    " reads each column as a channel"
                ));
                self.signals.clear();
                ("ch1", spread.columns[0])
            }
            Fold::Months(months) => {
                self.format.push("a row a year and a column a month".into());
                self.timing = Some(Timing::of_months(months.year));
                let is_other =
                    |j: &usize| *j != months.year && !months.columns.contains(j) && columns[*j].kind != Kind::Empty;
                let name = |j: usize| {
                    if columns[j].name.is_empty() { format!("column {}", j + 1) } else { quoted(&columns[j].name) }
                };
                let without = without((0..columns.len()).filter(is_other).map(name));
                self.notes.push(say!(
                    "the twelve months are read as one signal{without}; ",
                    setting("shape", "columns"),
                    " reads each column as a yearly one"
                ));
                if months.start > 0 {
                    self.warnings.push(say!("the months do not start with January, so each row is taken to start in its year and end in the next"));
                }
                (months::NAME, months.columns[0])
            }
        };
        if !matches!(fold, Fold::Spread(_)) {
            names::choose(&options.columns, &[name.into()], &[])?;
        }
        let unit = columns.get(first).and_then(|column| column.unit.clone());
        let style = Style {
            decimal: options.decimal.or(Some(*decimal)),
            ..columns.get(first).map_or_else(Style::default, |column| column.style.clone())
        };
        self.signals.push(Signal { column: first, name: name.into(), unit, style, ours: false, untried: false });
        Ok(Self { fold: Some(fold), ..self })
    }

    /// Notes a step in the header that has no unit, if nothing else gives the time.
    fn notice_bare_step(&mut self, options: &ReadOptions) {
        let untimed = self.timing.as_ref().is_none_or(|timing| timing.kind == TimeKind::None) && options.rate.is_none();
        if let Some(step) = self.metadata.bare_step.filter(|_| untimed && matches!(self.metadata.step(), Ok(Some(_)))) {
            self.notes.push(say!(
                "the header's step of {step} has no unit, and is taken for seconds; ",
                option("rate"),
                " sets the rate"
            ));
        }
    }

    pub(crate) fn time_columns(&self) -> Vec<usize> {
        self.timing.as_ref().map_or(Vec::new(), Timing::columns)
    }

    pub(crate) fn place(&self, line: usize, column: usize) -> Place {
        Place::cell(line, column, self.names.get(column).map_or("", String::as_str))
    }

    /// The time axis as far as the header shows it, and the step in seconds that an option or the
    /// file states.
    pub(crate) fn axis(&self, options: &ReadOptions) -> (TimeAxis, Option<f64>) {
        let own = self.timing.as_ref().and_then(|timing| timing.stated_step);
        let stated = options.rate.map(f64::recip).or(own).or(self.metadata.step().ok().flatten());
        let mut axis = TimeAxis::from_step(stated, self.metadata.start.unwrap_or(0.0));
        if let Some(timing) = &self.timing {
            axis.column = Some((timing.name.clone(), Labels::default()));
            (axis.unit, axis.kind, axis.ticks) = (timing.unit.clone(), timing.kind, timing.ticks);
        }
        (axis, stated)
    }

    /// Settles the order of day and month by these rows, if the dates leave it open, and says whether it is
    /// only a guess.
    pub(crate) fn settle_dates(&mut self, labels: &Labels, times: &mut Vec<f64>) -> Result<Option<(DateOrder, bool)>> {
        match self.timing.as_mut().map(|timing| &mut timing.reader) {
            Some(Reader::Stamp(calendar)) => calendar.settle(labels, times),
            _ => Ok(None),
        }
    }

    /// Settles that order for good, by the first rows of a stream.
    pub(crate) fn fix_dates(&mut self, labels: &Labels, times: &mut Vec<f64>) -> Result<()> {
        match self.settle_dates(labels, times)? {
            Some((_, true)) => bail!(Ambiguous, calendar::ask(&labels.get(0), &[DateOrder::Dmy, DateOrder::Mdy])),
            _ => Ok(()),
        }
    }

    /// The fill values of a signal.
    pub(crate) fn fills(&self, signal: usize, options: &ReadOptions) -> Fills {
        Fills::new(options, self.metadata.fill, !self.signals[signal].ours)
    }

    /// Whether the file names a signal.
    pub(crate) fn is_named(&self, signal: usize) -> bool {
        self.fold.is_some() || !self.names[self.signals[signal].column].is_empty()
    }

    /// The place of a signal's cell in the file.
    pub(crate) fn signal_place(&self, line: usize, signal: usize) -> Place {
        if self.fold.is_some() { line.into() } else { self.place(line, self.signals[signal].column) }
    }

    /// The error for a missing sample that an option forbids.
    pub(crate) fn refusal(&self, line: usize, signal: usize) -> Error {
        let place = self.signal_place(line, signal);
        error!(Missing at place, say!("{place}: the sample is missing, and ", option("missing"), " is `refuse`"))
    }
}

/// The end of a sentence that names the columns which are left out, if there are any.
fn without(names: impl Iterator<Item = String>) -> String {
    let names = list(names);
    if names.is_empty() { names } else { format!(", without {names}") }
}
