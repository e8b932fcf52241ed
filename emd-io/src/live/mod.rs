//! The rows of a table as they arrive, read as far as can be like those of a whole file.

mod channel;
mod pipe;
mod windows;

pub use channel::LiveChannel;
pub use windows::LiveWindows;

use std::{
    collections::VecDeque,
    path::Path,
    sync::{Arc, atomic::AtomicBool},
};

use emd_core::Emd;

use crate::{
    error::{Error, Result},
    fill::{self, Fills},
    formats,
    input::{self, Input},
    live::pipe::Pipe,
    message::{Message, option, switch},
    names::no_signal,
    options::{Missing, ReadOptions},
    recording::{Labels, Recording, Spacing, TimeAxis, TimeKind},
    spacing::{self, RowOrder, Stamps, even, steps::StepCounter},
    text::{Next, Opening, Purpose, Row, Rows, Text},
    wording::{list, quoted},
};

/// The rows that show whether times are even. The fastest IMF takes longer than this to become final.
const OPENING: usize = 64;

/// Where the places of rows come from.
enum Placing {
    Count,
    Times,
    Steps(StepCounter),
}

/// A text table that is still being written. [`LiveChannel`] decomposes each of its channels.
pub struct LiveTable {
    source: String,
    summary: Message,
    /// The notes and the warnings that were not yet taken.
    said: Recording,
    rows: Rows,
    options: ReadOptions,
    /// The first rows, and the error that ended them.
    opening: VecDeque<Row>,
    fault: Option<Error>,
    placing: Placing,
    /// The name of the time column.
    time: Option<String>,
    /// The signals of the plan that are channels, each with its fill values.
    channels: Vec<(usize, Fills)>,
    /// The others: they had no value in the first rows, and still have none.
    unused: Vec<usize>,
    count: u64,
    last_time: f64,
    /// The row that was read last. Its `time` is the place at which to sift it.
    row: Row,
}

impl LiveTable {
    /// Opens a file, a named pipe, or standard input for `-`, and waits for the first rows.
    ///
    /// `started` is called once the first bytes have come. Setting the flag that it gives ends the
    /// input after the lines that are on their way.
    pub fn open(
        path: impl AsRef<Path>,
        options: &ReadOptions,
        started: impl FnOnce() -> Arc<AtomicBool>,
    ) -> Result<Self> {
        options.validate()?;
        options.refuse_sheet()?;
        ensure!(
            !options.sort,
            InvalidOption,
            say!(switch("sort"), " needs all rows, which a stream does not have: decompose the file as a whole")
        );
        let open = |input: Input| {
            ensure!(formats::is_text(&input), Unsupported, "a stream is a text table: decompose this file as a whole");
            let pipe = Pipe::new(Text::open(input, options)?.bytes, started())?;
            Self::start(input::name(path.as_ref()), pipe, options)
        };
        Input::live(path.as_ref()).and_then(open).map_err(input::unreadable(path.as_ref()))
    }

    fn start(source: String, pipe: Pipe, options: &ReadOptions) -> Result<Self> {
        let mut sample = Opening::new(Box::new(pipe), options, Purpose::Signals);
        let complete = loop {
            let complete = sample.gather()?;
            if complete || sample.suffices() {
                break complete;
            }
        };
        let rows = sample.into_rows()?;
        let plan = &rows.plan;
        let waiting = !complete || plan.signals.iter().all(|signal| signal.untried);
        let is_channel = |&i: &usize| !plan.signals[i].untried || waiting && plan.is_named(i);
        let (channels, unused): (Vec<_>, Vec<_>) = (0..plan.signals.len()).partition(is_channel);
        ensure!(!channels.is_empty(), NoData, no_signal());
        let (axis, stated) = plan.axis(options);
        let mut table = Self {
            channels: channels.into_iter().map(|i| (i, plan.fills(i, options))).collect(),
            unused,
            rows,
            source,
            summary: Message::default(),
            said: Recording::empty(String::new()),
            options: options.clone(),
            opening: VecDeque::new(),
            fault: None,
            placing: Placing::Count,
            time: axis.name().map(Into::into),
            count: 0,
            last_time: f64::NEG_INFINITY,
            row: Row::default(),
        };
        let mut said = Recording::empty(table.rows.plan.format.join(", "));
        (said.notes, said.warnings) = (table.rows.plan.notes.clone(), table.rows.plan.warnings.clone());
        let time = match axis.column {
            Some(_) => table.choose_placing(axis, stated, &mut said)?,
            None => axis.describe(),
        };
        let names = list(table.names().map(quoted));
        table.summary = say!(format!("reading {} ({}): {names}; time: ", table.source, said.format), time);
        table.said = said;
        table.hear();
        Ok(table)
    }

    /// One line that says how the table is read.
    #[must_use]
    pub fn summary(&self) -> &Message {
        &self.summary
    }

    /// The name of the time column.
    #[must_use]
    pub fn time_name(&self) -> Option<&str> {
        self.time.as_deref()
    }

    /// The notes since the last call.
    pub fn take_notes(&mut self) -> Vec<Message> {
        std::mem::take(&mut self.said.notes)
    }

    /// The warnings since the last call.
    pub fn take_warnings(&mut self) -> Vec<Message> {
        std::mem::take(&mut self.said.warnings)
    }

    /// A decomposer for each channel.
    pub fn channels(&self, emd: &Emd) -> Result<Vec<LiveChannel>> {
        self.names().enumerate().map(|(index, name)| LiveChannel::new(name, index, emd, &self.options)).collect()
    }

    /// The names of the channels.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.channels.iter().map(|&(i, _)| self.rows.plan.signals[i].name.as_str())
    }

    /// Judges the spacing by the opening rows, and describes it.
    fn choose_placing(&mut self, mut axis: TimeAxis, stated: Option<f64>, said: &mut Recording) -> Result<Message> {
        let options = &self.options;
        let name = quoted(axis.name().unwrap_or_default());
        if options.even || options.rate.is_some() || options.causal && stated.is_some() && !options.uneven {
            return Ok(say!("{name}, taken as even"));
        }
        while self.opening.len() < if options.causal { 1 } else { OPENING } && self.fault.is_none() {
            match self.rows.next() {
                Ok(Next::Item(())) => self.opening.push_back(self.rows.row.clone()),
                Ok(Next::Idle) => {}
                Ok(Next::End) => break,
                Err(error) => self.fault = Some(error),
            }
        }
        let mut labels = Labels::default();
        self.opening.iter().for_each(|row| labels.push_line(&row.label));
        let mut times: Vec<f64> = self.opening.iter().map(|row| row.time).collect();
        self.rows.plan.fix_dates(&labels, &mut times)?;
        self.opening.iter_mut().zip(&times).for_each(|(row, &time)| row.time = time);
        // A row out of order is reported when its turn comes.
        times.truncate(1 + times.windows(2).take_while(|pair| pair[1] >= pair[0] || stated.is_some()).count());
        if times.len() < 2 {
            self.placing = if options.uneven { Placing::Times } else { Placing::Steps(StepCounter::new(&axis, &[])) };
            return Ok(say!(name));
        }

        let counter = even::is_even(&times, axis.kind == TimeKind::Dates).then(|| StepCounter::new(&axis, &times));
        axis.column.iter_mut().for_each(|column| column.1 = labels.clone());
        let stamps = Stamps { times, stated, rounding: 0.0, line: &|row| self.opening[row].line };
        let order = spacing::settle(&mut axis, stamps, options, said)?;
        ensure!(
            matches!(order, RowOrder::Kept),
            Unsorted,
            "the newest row comes first, but a stream runs from the oldest: decompose the file as a whole"
        );
        self.placing = match (&axis.spacing, counter) {
            (Spacing::Uneven(_), _) => Placing::Times,
            (_, Some(counter)) => Placing::Steps(counter),
            (_, None) => Placing::Count,
        };
        Ok(axis.describe())
    }

    /// Reads the next row. It waits only briefly for one.
    pub fn next_row(&mut self) -> Result<Next<&Row>> {
        match self.advance() {
            Ok(Next::Item(())) => Ok(Next::Item(&self.row)),
            Ok(Next::Idle) => Ok(Next::Idle),
            Ok(Next::End) => Ok(Next::End),
            Err(error) => Err(error.context(format_args!("cannot read {}", self.source))),
        }
    }

    fn hear(&mut self) {
        let remarks = self.rows.remarks();
        self.said.notes.extend(remarks.notes);
        self.said.warnings.extend(remarks.warnings);
    }

    /// The row that was read last.
    #[must_use]
    pub fn latest(&self) -> &Row {
        &self.row
    }

    fn advance(&mut self) -> Result<Next<()>> {
        if let Some(row) = self.opening.pop_front() {
            self.rows.row = row;
        } else if let Some(fault) = self.fault.take() {
            return Err(fault);
        } else {
            match self.rows.next()? {
                Next::Item(()) => {}
                Next::Idle => return Ok(Next::Idle),
                Next::End => {
                    self.hear();
                    self.said.warnings.extend(self.rows.leftovers());
                    return Ok(Next::End);
                }
            }
        }
        self.row.time = self.place()?;
        let (read, plan) = (&self.rows.row, &self.rows.plan);
        self.row.line = read.line;
        self.row.label.clone_from(&read.label);
        self.row.values.clear();
        for (i, fills) in &mut self.channels {
            let (value, known) = (read.values[*i], fills.count());
            let missing = fills.is_next_missing(value);
            if missing && self.options.missing == Missing::Refuse {
                return Err(plan.refusal(read.line, *i));
            }
            if fills.count() > known {
                self.said.notes.push(fill::taken_for_missing(&plan.signals[*i].name, value));
            }
            self.row.values.push(if missing { f64::NAN } else { value });
        }
        for i in self.unused.extract_if(.., |i| !read.values[*i].is_nan()) {
            let place = plan.signal_place(read.line, i);
            self.said
                .warnings
                .push(say!("{place}: the column had no values at first, and is left out; see ", option("column")));
        }
        self.count += 1;
        Ok(Next::Item(()))
    }

    /// The place of the row that was just read.
    fn place(&mut self) -> Result<f64> {
        let Row { line, ref label, time, .. } = self.rows.row;
        let before = std::mem::replace(&mut self.last_time, time);
        let stamp = || format!("line {line}: the time {}", quoted(&String::from_utf8_lossy(label)));
        match &mut self.placing {
            Placing::Count => Ok(self.count as f64),
            Placing::Times if time > before => Ok(time),
            Placing::Steps(counter) if time >= before => {
                let was_broken = counter.broken;
                let place = counter.place(time);
                if counter.broken && !was_broken {
                    let effect = if time > before { "such steps keep their length" } else { "it counts as one step" };
                    self.said.warnings.push(say!(
                        stamp(),
                        " leaves the even spacing, and {effect}; see ",
                        switch("even"),
                        " and ",
                        switch("uneven")
                    ));
                }
                Ok(place)
            }
            _ => {
                bail!(Unsorted at line, say!(stamp(), " is not after the one before it; ", switch("even"), " takes the rows as evenly spaced"))
            }
        }
    }
}
