//! The rows of a table, one at a time, for files and for streams.

mod in_place;
mod row;
mod unfold;

pub use row::Row;

use std::{borrow::Cow, collections::VecDeque};

use self::unfold::Unfolder;
use crate::{
    doubts,
    error::{Error, Result},
    limits,
    message::{Message, Remarks, option, setting},
    options::{Decimal, ReadOptions},
    text::{
        cells::number::{self, Fault},
        decode::{
            encoding::is_control,
            fields::Delimiter,
            lines::{Line, Lines, Next},
        },
        plan::{Plan, Signal},
        rows::in_place::InPlace,
    },
    units::{among, words},
    wording::{count, quoted},
};

/// First words of lines that sum a table up or close it.
const FOOTERS: &str = "total totals subtotal grand sum summe gesamt mean average avg median min minimum \
    max maximum std stdev stddev sd rms count end eof done stop stopped finished source note notes";

fn is_footer_word(cell: &str) -> bool {
    words(cell).first().is_none_or(|word| among(word, FOOTERS))
}

/// What a line below the header turned out to be.
enum Outcome {
    Row,
    Nothing,
    /// Only delimiters, in a table without times.
    Empty,
    /// No row, which is an error unless only more such lines follow.
    Footer(Error),
}

pub(crate) struct Rows {
    pub(crate) plan: Plan,
    pub(crate) row: Row,
    options: ReadOptions,
    lines: Lines,
    /// Lines that were read ahead.
    ahead: VecDeque<Line>,
    line: Line,
    label: String,
    in_place: Option<InPlace>,
    /// The first line that may be a footer, and the error if it is not.
    footer: Option<(Line, Error)>,
    /// The lines from that one on.
    footer_lines: usize,
    /// The word that starts the first row, and every row of the same kind.
    tag: Option<String>,
    /// Lines of bare delimiters, which are missing samples if data follows them.
    empty: usize,
    /// Blank lines since the last row, and the first and the number of all between rows.
    blank: usize,
    inner_blanks: (usize, usize),
    /// A line of numbers without a time, between the names and the first row.
    untimed: Option<usize>,
    unfolder: Unfolder,
    count: usize,
}

impl Rows {
    pub(crate) fn new(plan: Plan, mut sample: Vec<Line>, lines: Lines, options: &ReadOptions) -> Self {
        let values = vec![f64::NAN; plan.signals.len()];
        let first_cell = |line: &Line| plan.delimiter.split(&line.text).next().map(String::from);
        let mut firsts = sample[plan.first..].iter().take(2).map(first_cell);
        let tag = firsts
            .next()
            .flatten()
            .filter(|cell| cell.starts_with(char::is_alphabetic) && firsts.next().flatten().as_ref() == Some(cell));
        Self {
            ahead: sample.split_off(plan.first).into(),
            in_place: InPlace::new(&plan),
            plan,
            row: Row { values, ..Row::default() },
            options: options.clone(),
            lines,
            line: Line::EMPTY,
            label: String::new(),
            footer: None,
            footer_lines: 0,
            tag,
            empty: 0,
            blank: 0,
            inner_blanks: (0, 0),
            untimed: None,
            unfolder: Unfolder::default(),
            count: 0,
        }
    }

    /// Reads the next row into [`row`](Self::row).
    #[inline]
    pub(crate) fn next(&mut self) -> Result<Next<()>> {
        if Some(self.count) == self.options.max_rows {
            return Ok(Next::End);
        }

        let undisturbed = self.ahead.is_empty() && self.footer.is_none() && self.empty + self.blank == 0;
        if undisturbed
            && let Some(in_place) = &self.in_place
            && let Some(length) = in_place.read(self.lines.pending(), self.plan.timing.as_mut(), &mut self.row)
        {
            self.row.line = self.lines.consume(length);
            self.count += 1;
            return Ok(Next::Item(()));
        }
        self.next_carefully()
    }

    fn next_carefully(&mut self) -> Result<Next<()>> {
        if self.unfolder.next(&mut self.row) {
            self.count += 1;
            return Ok(Next::Item(()));
        }
        let mut line = std::mem::replace(&mut self.line, Line::EMPTY);
        loop {
            match self.ahead.pop_front() {
                Some(ahead) => line = ahead,
                None => match self.lines.next(&mut line)? {
                    Next::Item(()) => {}
                    Next::End => return self.end(),
                    other => return Ok(other),
                },
            }
            let outcome = match self.parse(&line) {
                Err(error) if self.footer.is_some() => Outcome::Footer(error),
                outcome => outcome?,
            };
            match outcome {
                Outcome::Row => break,
                Outcome::Nothing => self.blank += usize::from(line.is_blank()),
                Outcome::Empty => self.empty += 1,
                Outcome::Footer(error) => {
                    self.footer.get_or_insert((line.clone(), error));
                    self.footer_lines += 1;
                }
            }
        }
        if let Some((odd, error)) = self.footer.take() {
            return Err(self.interruption(&odd, error));
        }
        if self.blank > 0 && self.count > 0 {
            let (first, total) = self.inner_blanks;
            self.inner_blanks = (if total == 0 { line.number - 1 } else { first }, total + self.blank);
        }
        self.blank = 0;
        self.count += 1;
        self.row.line = line.number;
        self.unfolder.next(&mut self.row);
        if self.empty > 0 {
            self.row.line = line.number.saturating_sub(self.empty);
            self.empty -= 1;
            self.row.values.fill(f64::NAN);
            self.ahead.push_front(line);
        } else {
            self.line = line;
        }
        Ok(Next::Item(()))
    }

    /// A lone last row that has one unknown word in place of a number may as well be damaged, so the user is asked.
    fn end(&mut self) -> Result<Next<()>> {
        let is_doubtful = |line: &Line| {
            let cells: Vec<Cow<str>> = self.plan.delimiter.split(&line.text).collect();
            let is_word = |cell: &str| cell.is_ascii() && !cell.is_empty() && !cell.contains(' ');
            self.may_be_summary(&cells) && !self.is_footer(line, &cells) && is_word(&cells[0]) && self.tag.is_none()
        };
        let asks = self.footer_lines == 1 && self.footer.as_ref().is_some_and(|(line, _)| is_doubtful(line));
        match self.footer.take_if(|_| asks) {
            Some((_, error)) => Err(error.advise(self.ending_advice())),
            None => Ok(Next::End),
        }
    }

    fn ending_advice(&self) -> Message {
        say!("; if the table ends there, give ", setting("max_rows", self.count))
    }

    /// The way out of a time that cannot be read. Without times, a row of totals would become a sample.
    fn time_advice(&self, fault: Fault) -> Message {
        match words(&self.label).iter().any(|word| among(word, FOOTERS)) {
            true => say!("; if such rows sum up others, delete them"),
            false if fault == Fault::NoTime => say!("; ", setting("time", "none"), " reads the rows without times"),
            false => Message::default(),
        }
    }

    /// The error for a line that is no row, once more rows have followed it.
    fn interruption(&self, line: &Line, error: Error) -> Error {
        let cells: Vec<Cow<str>> = self.plan.delimiter.split(&line.text).collect();
        let has_numbers = cells.iter().any(|cell| number::is_number(cell));
        let is_heading = cells.len() > 1 && cells.iter().all(|cell| cell.starts_with(char::is_alphabetic));
        match &self.tag {
            Some(tag) if has_numbers && cells[0] != **tag && !is_footer_word(&cells[0]) => {
                let (number, kinds) = (line.number, format!("{} and {}", quoted(tag), quoted(&cells[0])));
                error!(BadValue at number, "line {number}: there are two kinds of record, {kinds}: put each kind in a file of its own")
            }
            _ if self.is_footer(line, &cells) || self.plan.yearly || is_heading => error.advise(self.ending_advice()),
            _ if self.plan.timing.is_none() && error.column() == Some(1) => {
                error.advise(number::fill_advice(&cells[0]))
            }
            _ => error,
        }
    }

    fn parse(&mut self, line: &Line) -> Result<Outcome> {
        if !line.is_content() || self.plan.heading.as_ref() == Some(&line.text) {
            return Ok(Outcome::Nothing);
        }
        if line.text.bytes().filter(|&byte| is_control(byte)).count() > 16.max(line.text.len() / 25) {
            bail!(Unsupported at line.number, "line {} holds binary data", line.number);
        }
        let cells: Vec<Cow<str>> = self.plan.delimiter.split(&line.text).take(limits::COLUMNS + 1).collect();
        if cells.iter().any(|cell| cell.len() > limits::FIELD) {
            bail!(TooLarge at line.number, "line {} has a field longer than the limit of {} bytes", line.number, limits::FIELD);
        }
        if cells.iter().all(|cell| cell.is_empty()) {
            let ours = self.plan.signals.iter().any(|signal| signal.ours);
            match self.plan.timing {
                _ if self.plan.fold.is_some() => return Ok(Outcome::Nothing),
                Some(_) => return Ok(Outcome::Nothing),
                None if ours || self.plan.delimiter == Delimiter::None => {}
                None => return Ok(Outcome::Empty),
            }
        }
        if self.plan.yearly && cells.iter().all(|cell| number::is_missing(cell)) {
            return Ok(Outcome::Nothing);
        }
        if let Some(fill) = self.closing_fill(&cells) {
            self.plan.metadata.fill = Some(fill);
            return Ok(Outcome::Footer(error!(BadValue at line.number, "line {} has only one number", line.number)));
        }
        let read = match self.plan.fold {
            Some(_) => self.unfolder.load(&mut self.plan, line.number, &cells, &self.options).map(|()| Outcome::Row),
            None => self.read(line, &cells),
        };
        match read {
            Err(error) if self.may_end_table(line, &cells) => Ok(Outcome::Footer(error)),
            Ok(Outcome::Row) if cells[0].eq_ignore_ascii_case("total") && self.count > 0 => {
                let place = self.plan.place(line.number, 0);
                Ok(Outcome::Footer(
                    error!(BadValue at place, say!("{place}: a row of totals stands among the data (see ", option("max_rows"), ")")),
                ))
            }
            outcome => outcome,
        }
    }

    /// The fill value that stands alone below a table of years.
    fn closing_fill(&self, cells: &[Cow<str>]) -> Option<f64> {
        let alone = self.plan.yearly
            && self.count > 0
            && self.footer.is_none()
            && cells[1..].iter().all(|cell| cell.is_empty());
        alone.then(|| number::parse(&cells[0], Decimal::Point))?.filter(|value| !(1000.0..2500.0).contains(value))
    }

    fn read(&mut self, line: &Line, cells: &[Cow<str>]) -> Result<Outcome> {
        let plan = &mut self.plan;
        let (least, most) = plan.widths;
        let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let is_missing = |cell: &str| number::is_missing(cell) || self.options.is_fill_word(cell);
        let lacks = |signal: &Signal| (cells.len()..least).contains(&signal.column);
        // Between spaces, any field could be the one that is lacking.
        let short = cells.len() < least && (plan.delimiter == Delimiter::Spaces || plan.signals.iter().any(lacks));
        let misfit = (short || filled > most).then(|| {
            let (number, fields, text) = (line.number, count(cells.len(), "field"), plan.delimiter.quote(&line.text));
            match self.count {
                0 => error!(BadValue at number, say!("line {number} has {fields}, but the rows below have {least}: {text}; if it is no data, give ", setting("skip_lines", number))),
                _ if short && plan.timing.is_none() && (plan.heading.is_none() || plan.delimiter == Delimiter::Spaces) => error!(BadValue at number, say!("line {number} has {fields}, but the rows above have {least}: {text}; if one signal runs along the lines, give ", setting("shape", "wrapped"))),
_ => error!(BadValue at number, "line {number} has {fields}, but the rows above have {least}: {text}"),
            }
        });

        let mut fault = None;
        let mut changed = false;
        for (signal, value) in plan.signals.iter_mut().zip(&mut self.row.values) {
            let cell = cells.get(signal.column).map_or("", |cell| cell);
            let before = (signal.style.decimal, signal.untried);
            *value = match signal.style.read(cell) {
                Ok(value) => value,
                Err(_) if is_missing(cell) => f64::NAN,
                // A column of remarks can start far down.
                Err(_) if signal.untried && number::mark(cell).is_none() => f64::NAN,
                Err(problem) => {
                    fault.get_or_insert((signal.column, cell, problem));
                    f64::NAN
                }
            };
            signal.untried &= value.is_nan() || misfit.is_some();
            changed |= before != (signal.style.decimal, signal.untried);
        }
        if changed {
            self.in_place = InPlace::new(plan);
        }
        if let Some(misfit) = misfit {
            return Err(misfit);
        }
        if let Some(timing) = &mut plan.timing {
            let time = timing.read(cells, &mut self.label);
            let no_time = time.is_err() && is_missing(&self.label);
            if no_time && fault.is_none() && self.row.values.iter().all(|value| value.is_nan()) {
                return Ok(Outcome::Nothing);
            }
            match time {
                Ok(time) => self.row.time = time,
                Err(_) if no_time && self.count == 0 && self.untimed.is_none() => {
                    self.untimed = Some(line.number);
                    return Ok(Outcome::Nothing);
                }
                Err(problem) => {
                    let place = plan.place(line.number, plan.time_columns()[0]);
                    if no_time {
                        bail!(BadValue at place, say!("{place}: the time is missing; ", setting("time", "none"), " reads the rows without times"));
                    }
                    let error = problem.error(place, &self.label);
                    return Err(if self.may_end_table(line, cells) {
                        error
                    } else {
                        error.advise(self.time_advice(problem))
                    });
                }
            }
            self.row.label.clear();
            self.row.label.extend_from_slice(self.label.as_bytes());
        }
        if let Some((column, cell, problem)) = fault {
            // Naming the label of a footer as a fill value would make its numbers samples.
            let place = plan.place(line.number, column);
            return Err(if self.may_end_table(line, cells) {
                problem.error(place, cell)
            } else {
                problem.in_signal(place, cell)
            });
        }
        Ok(Outcome::Row)
    }

    fn may_end_table(&self, line: &Line, cells: &[Cow<str>]) -> bool {
        self.is_footer(line, cells) || self.may_be_summary(cells)
    }

    /// Whether a line that is no row has a label or nothing where rows have their time, as statistics under a table do.
    fn may_be_summary(&self, cells: &[Cow<str>]) -> bool {
        let time = self.plan.time_columns().first().and_then(|&j| cells.get(j));
        let is_label = |cell: &Cow<str>| !cell.contains(|c: char| c.is_ascii_digit());
        self.count > 0 && cells.len() > 1 && time.map_or(!cells[0].is_empty() && is_label(&cells[0]), is_label)
    }

    /// Whether a line that is no row could end the table, rather than be a damaged row.
    fn is_footer(&self, line: &Line, cells: &[Cow<str>]) -> bool {
        let first = cells.iter().find(|cell| !cell.is_empty()).map_or("", |cell| cell);
        let numeric = first.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit());
        let numbers = cells.iter().any(|cell| number::mark(cell).is_some());
        let (least, most) = self.plan.widths;
        let cut_off = !line.ended && cells.len() < least;
        let keyword = is_footer_word(first);
        let prose = !numbers && first.contains(' ');
        let unlike_a_row = !(least..=most).contains(&cells.len())
            || !numbers && cells[1..].iter().all(|cell| cell.is_empty()) && least > 1;
        let counts_rows = numeric && prose && words(first).iter().any(|word| among(word, "rows records samples"));
        let is_apart = self.blank + self.empty > 0;
        self.count > 0 && (cut_off || counts_rows || !numeric && (keyword || prose || unlike_a_row || is_apart))
    }

    /// Whether any line so far was not UTF-8.
    pub(crate) fn is_legacy(&self) -> bool {
        self.lines.legacy
    }

    /// What reading the cells has found to say since the last call.
    pub(crate) fn remarks(&mut self) -> Remarks {
        let mut said = Remarks::default();
        self.plan.timing.iter_mut().for_each(|timing| timing.tell(&mut said));
        self.plan.signals.iter_mut().for_each(|signal| signal.style.tell(&signal.name, &mut said));
        said
    }

    /// The lines above and below the table, once the input has ended.
    pub(crate) fn unread(&self) -> Vec<(usize, Message)> {
        let above = self.plan.records_above;
        let below = self.footer.iter().map(|(line, _)| {
            let (lines, last) = (count(self.footer_lines, "line"), line.number - 1);
            (self.footer_lines, say!("{lines} follow them, which ", setting("skip_lines", last), " reads"))
        });
        let words = say!(
            count(above, "line"),
            " stand above them; if those are the table, give ",
            setting("max_rows", above.saturating_sub(1)),
            " and ",
            setting("header_lines", 1)
        );
        below.chain((above >= doubts::FEW_ROWS && self.plan.rows_seen < 8).then_some((above, words))).collect()
    }

    /// Warnings about lines that were passed over, once the input has ended.
    pub(crate) fn leftovers(&self) -> Vec<Message> {
        let is_fill = |line: &Line| self.plan.yearly && number::is_number(line.text.trim());
        let short = self
            .unfolder
            .short
            .map(|line| say!("line {line} has fewer than twelve months, which are taken for the first of its year"));
        let footer = self.footer.iter().filter(|(line, _)| !is_fill(line)).map(|(line, _)| {
            say!(
                "the data ends before line ",
                line.number,
                ", which is no full row: ",
                self.plan.delimiter.quote(&line.text)
            )
        });
        let (first, total) = self.inner_blanks;
        // Some programs write a blank line after every row.
        let lost = self.plan.delimiter == Delimiter::None && total > 0 && total + 1 < self.count;
        let blanks = lost.then(|| {
            say!(
                "passed over ",
                count(total, "blank line"),
                ", the first at line {first}; write NaN for a missing sample"
            )
        });
        let untimed = self.untimed.map(|line| say!("line {line} has no time, and is taken for part of the header"));
        untimed.into_iter().chain(short).chain(footer).chain(blanks).collect()
    }
}
