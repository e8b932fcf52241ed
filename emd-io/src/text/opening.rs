//! Reading the first lines, from which the plan is made.

use std::io::{Cursor, Read};

use crate::{
    error::Result,
    limits,
    message::{Message, setting},
    options::{ReadOptions, Shape},
    text::{
        decode::{
            encoding,
            fields::Delimiter,
            lines::{Line, Lines, Next},
        },
        layout::grid,
        plan::{Plan, Purpose},
        rows::Rows,
        shape::{
            along::{self, Transposed},
            timeline::Timeline,
            wrapped,
        },
        survey::Survey,
    },
};

/// The sample ends after so many lines that are no comments, or after so many bytes once it has
/// more lines than a file with a signal on each line would have.
const LINES: usize = 2000;
const BYTES: usize = 1 << 20;
const LEAST_LINES: usize = 65;
const MOST_BYTES: usize = limits::LINE;

/// The rows of a live source that show whether an unnamed column is a time.
const LIVE_ROWS: usize = 8;

/// The start of a text, as far as it has been read.
pub(crate) struct Opening<'a> {
    lines: Lines,
    sample: Vec<Line>,
    options: &'a ReadOptions,
    purpose: Purpose,
    content: usize,
    bytes: usize,
    ended: bool,
}

impl<'a> Opening<'a> {
    pub(crate) fn new(source: Box<dyn Read + Send>, options: &'a ReadOptions, purpose: Purpose) -> Self {
        Self { lines: Lines::new(source), sample: Vec::new(), options, purpose, content: 0, bytes: 0, ended: false }
    }

    /// Reads until the sample is complete, and says so, or until a live source pauses.
    pub(crate) fn gather(&mut self) -> Result<bool> {
        self.gather_up_to(LINES.saturating_add(self.options.header_lines.unwrap_or(0)), BYTES)
    }

    fn gather_up_to(&mut self, wanted: usize, bytes: usize) -> Result<bool> {
        while self.content < wanted && (self.bytes < bytes || self.content < LEAST_LINES) && self.bytes < MOST_BYTES {
            let mut line = Line::EMPTY;
            match self.lines.next(&mut line)? {
                Next::Item(()) => {}
                Next::Idle => return Ok(false),
                Next::End => {
                    self.ended = true;
                    break;
                }
            }
            let content = line.is_content();
            if line.number > self.options.skip_lines && (content || self.sample.len() < 10 * LINES) {
                self.content += usize::from(content);
                self.bytes += line.text.len();
                self.sample.push(line);
            }
        }
        Ok(true)
    }

    fn delimiter(&self) -> Result<Delimiter> {
        let width = match self.purpose {
            Purpose::Points(width) if self.content > 1 => Some(width),
            Purpose::Points(1) if self.sample.iter().any(|line| line.text.contains(':')) => Some(1),
            Purpose::Points(_) => Some(2),
            Purpose::Signals => None,
        };
        grid::delimiter(&self.sample, self.options, width)
    }

    fn survey(&self) -> Result<Survey> {
        // A header in text can stand above binary data. A serial line may only start with some noise.
        let controls =
            self.sample.iter().flat_map(|line| line.text.bytes()).filter(|&byte| encoding::is_control(byte)).count();
        if controls > 64.max(self.bytes / 50) {
            return Err(encoding::binary());
        }
        Survey::new(&self.sample, self.delimiter()?, self.options)
    }

    fn plan(&self) -> Result<Plan> {
        Plan::new(&self.sample, &self.survey()?, self.options, self.purpose, false)
    }

    /// Whether the lines of a live source so far are enough to start on.
    pub(crate) fn suffices(&self) -> bool {
        match self.plan() {
            // A lone line that starts with a word may be a setting above the table.
            Ok(plan) => {
                let worded = self
                    .sample
                    .get(plan.first)
                    .is_some_and(|line| line.text.trim_start_matches('"').starts_with(char::is_alphabetic));
                let tried = plan.signals.iter().any(|signal| !signal.untried);
                plan.certain && tried && !worded || plan.rows_seen >= if worded { 4 * LIVE_ROWS } else { LIVE_ROWS }
            }
            Err(_) => {
                self.sample
                    .iter()
                    .filter(|line| line.text.starts_with(|c: char| c.is_ascii_digit() || c == '-'))
                    .count()
                    >= 4 * LIVE_ROWS
            }
        }
    }

    /// Starts on the rows.
    pub(crate) fn into_rows(self) -> Result<Rows> {
        ensure!(
            self.options.shape != Shape::Rows,
            InvalidOption,
            say!(setting("shape", "rows"), " needs the whole file, so a stream cannot take it")
        );
        Ok(Rows::new(self.plan()?, self.sample, self.lines, self.options))
    }

    /// Starts on the rows of a whole file, which may have its signals along the lines.
    pub(crate) fn into_upright_rows(mut self) -> Result<Rows> {
        let is_asked = self.options.shape == Shape::Rows;
        if is_asked {
            self.gather_up_to(limits::COLUMNS, MOST_BYTES)?;
            let (lines, size) = (limits::COLUMNS, MOST_BYTES >> 20);
            ensure!(
                self.ended,
                TooLarge,
                say!(setting("shape", "rows"), " takes fewer than {lines} lines and {size} MiB")
            );
        }
        self.gather()?;
        let may_lie_along = is_asked || self.ended && self.content < LEAST_LINES;
        if may_lie_along {
            along::unbracket(&mut self.sample);
        }
        let survey = self.survey();
        let (is_wrapped, doubt) = survey.as_ref().map_or(Ok((false, None)), |survey| self.judge_length(survey))?;
        let mut plan =
            survey.and_then(|survey| Plan::new(&self.sample, &survey, self.options, self.purpose, is_wrapped));
        let is_folded = plan.as_ref().is_ok_and(|plan| plan.fold.is_some());
        let is_open = self.options.shape == Shape::Auto && !is_folded;
        if (is_asked || may_lie_along && is_open)
            && let Some(table) = along::transposed(&self.sample, self.delimiter()?, self.options)?
        {
            let mut rows = self.rows_of(table)?;
            rows.plan.metadata = plan.map(|plan| plan.metadata).unwrap_or_default();
            return Ok(rows);
        }
        if let Ok(plan) = &mut plan {
            let is_untimed = is_open && !plan.certain && self.options.columns.is_empty();
            let timeline = is_untimed.then(|| Timeline::find(&self.sample, plan.delimiter)).flatten();
            plan.warnings.extend(doubt.into_iter().chain(timeline.map(|own| own.doubt(&self.sample, plan.delimiter))));
        }
        Ok(Rows::new(plan?, self.sample, self.lines, self.options))
    }

    /// Whether a bare table holds just the samples that its header announces, and any warning. To
    /// tell, the whole text is read.
    fn judge_length(&mut self, survey: &Survey) -> Result<(bool, Option<Message>)> {
        let open = self.options.shape == Shape::Auto
            && self.options.time_column().is_none()
            && self.purpose == Purpose::Signals;
        let Some(stated) = survey.metadata.length().filter(|_| open && wrapped::is_possible(survey)) else {
            return Ok((false, None));
        };
        Ok(wrapped::judge(
            stated,
            wrapped::extent(&self.sample[survey.first..], self.lines.rest()?, survey.layout.delimiter),
        ))
    }

    /// The rows of the text that the file was rewritten as.
    fn rows_of(&self, Transposed { text, has_names }: Transposed) -> Result<Rows> {
        let header_lines = has_names.then_some(1);
        let options =
            ReadOptions { skip_lines: 0, header_lines, delimiter: None, shape: Shape::Auto, ..self.options.clone() };
        let mut upright = Opening::new(Box::new(Cursor::new(text)), &options, self.purpose);
        upright.gather()?;
        let mut rows = upright.into_rows()?;
        rows.plan.format = vec!["each signal along a line".into()];
        Ok(rows)
    }
}
