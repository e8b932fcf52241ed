//! One channel of a stream: samples in, with gaps, and whole rows out.

use std::collections::VecDeque;

use emd_core::{Emd, Rows, Stream, on_line};

use crate::{
    error::{Error, Result},
    fill,
    message::{Message, option},
    options::{Missing, ReadOptions},
    text::Row,
    wording::{count, quoted},
};

/// The running decomposition of one channel of a [`LiveTable`](super::LiveTable).
pub struct LiveChannel {
    name: String,
    /// Its place among the values of a row.
    index: usize,
    emd: Emd,
    stream: Stream,
    interpolate: bool,
    /// The longest gap that is waited out.
    max_gap: usize,
    /// The line, the place and the value of each row that is still to be sifted.
    inbox: Vec<(usize, f64, f64)>,
    /// The places of the rows that have been missing since the last sample, and that sample.
    gap: Vec<f64>,
    last: Option<(f64, f64)>,
    /// Whether each row that is not yet written has a sample.
    present: VecDeque<bool>,
    /// The final samples of each IMF and of the residue that are not yet written.
    parts: Vec<VecDeque<f64>>,
    missing: usize,
    /// How often output was forced in the streams before this one, or by ending them.
    forced: u64,
}

/// Samples on their way into the stream.
#[derive(Default)]
struct Chunk {
    lines: Vec<usize>,
    places: Vec<f64>,
    values: Vec<f64>,
}

impl Chunk {
    fn push(&mut self, line: usize, place: f64, value: f64) {
        self.lines.push(line);
        self.places.push(place);
        self.values.push(value);
    }
}

impl LiveChannel {
    pub(super) fn new(name: &str, index: usize, emd: &Emd, reading: &ReadOptions) -> Result<Self> {
        let stream = emd.stream()?;
        Ok(Self {
            name: name.into(),
            index,
            stream,
            emd: emd.clone(),
            interpolate: reading.missing == Missing::Interpolate,
            // A causal run has nothing that waits.
            max_gap: if reading.causal { 0 } else { emd.options().max_delay() },
            inbox: Vec::new(),
            gap: Vec::new(),
            last: None,
            present: VecDeque::new(),
            parts: vec![VecDeque::new(); emd.options().imfs() + 1],
            missing: 0,
            forced: 0,
        })
    }

    /// Takes its sample of a row.
    pub fn add(&mut self, row: &Row) {
        self.inbox.push((row.line, row.time, row.values[self.index]));
    }

    /// The number of rows that are still to be sifted.
    #[must_use]
    pub fn waiting(&self) -> usize {
        self.inbox.len()
    }

    /// Sifts the rows that were added. It gives a warning the first time that output is forced.
    pub fn sift(&mut self) -> Result<Option<Message>> {
        let (name, forced) = (quoted(&self.name), self.forced());
        self.sift_inbox().map_err(|error| error.context(format_args!("cannot decompose {name}")))?;
        Ok((forced == 0 && self.forced() > 0).then(|| {
            say!(
                "{name} reached ",
                option("max_delay"),
                ", so its output is forced: it still sums to the signal, but differs from that of the whole file"
            )
        }))
    }

    fn sift_inbox(&mut self) -> Result<()> {
        let mut chunk = Chunk::default();
        for (line, place, value) in std::mem::take(&mut self.inbox) {
            if !value.is_nan() {
                self.close_gap(&mut chunk, line, Some((place, value)));
                self.present.push_back(true);
                chunk.push(line, place, value);
                continue;
            }
            self.missing += 1;
            if self.max_gap == 0 || self.last.is_none() && !self.interpolate {
                self.present.push_back(false);
                continue;
            }
            self.gap.push(place);
            if self.gap.len() == self.max_gap {
                // A channel that has fallen silent must not hold up the others for ever.
                self.close_gap(&mut chunk, line, None);
                self.push(std::mem::take(&mut chunk))?;
                self.restart()?;
                self.forced += 1;
            }
        }
        self.push(chunk)
    }

    /// Fills or skips the rows since the last sample, now that the next one or the end has come.
    fn close_gap(&mut self, chunk: &mut Chunk, line: usize, next: Option<(f64, f64)>) {
        let ends = self.last.or(next).zip(next.or(self.last)).filter(|_| self.interpolate);
        for place in self.gap.drain(..) {
            self.present.push_back(ends.is_some());
            if let Some((before, after)) = ends {
                chunk.push(line, place, on_line(before, after, place));
            }
        }
        self.last = next;
    }

    fn push(&mut self, Chunk { lines, places, values }: Chunk) -> Result<()> {
        if let Ok(rows) = self.stream.push_at(&places, &values) {
            keep(&mut self.parts, rows);
            return Ok(());
        }
        // A refused chunk changes nothing, so the samples before the bad one can still go in.
        for ((line, place), value) in lines.into_iter().zip(places).zip(values) {
            let rows = self.stream.push_at(&[place], &[value]);
            keep(
                &mut self.parts,
                rows.map_err(|error| Error::from(error).context(format_args!("line {line}")).at(line))?,
            );
        }
        Ok(())
    }

    /// Ends the signal here, and starts a new one.
    fn restart(&mut self) -> Result<()> {
        self.forced = self.forced();
        let stream = std::mem::replace(&mut self.stream, self.emd.stream()?);
        keep(&mut self.parts, &stream.finish()?);
        Ok(())
    }

    /// Makes all rows final.
    pub fn finish(&mut self) -> Result<()> {
        let mut chunk = Chunk::default();
        self.close_gap(&mut chunk, 0, None);
        self.push(chunk)?;
        self.restart()
    }

    fn forced(&self) -> u64 {
        self.forced + self.stream.forced()
    }

    /// Whether the oldest row that is not yet written is final.
    #[must_use]
    pub fn is_ready(&self) -> bool {
        self.present.front().is_some_and(|&present| !present || self.parts.iter().all(|part| !part.is_empty()))
    }

    /// Moves that row's IMFs and residue to `cells`, as NaN if its sample is missing.
    pub fn pop_into(&mut self, cells: &mut Vec<f64>) {
        let present = self.present.pop_front() == Some(true);
        cells.extend(self.parts.iter_mut().map(|part| part.pop_front_if(|_| present).unwrap_or(f64::NAN)));
    }

    /// How many samples were missing, and how often output was forced.
    #[must_use]
    pub fn warnings(&self) -> Vec<Message> {
        let (name, forced) = (quoted(&self.name), self.forced() as usize);
        let missing = say!(count(self.missing, "missing sample"), " in {name}: ", fill::fate(self.interpolate));
        let late = say!(option("max_delay"), " forced the output of {name} ", count(forced, "time"));
        (self.missing > 0).then_some(missing).into_iter().chain((forced > 0).then_some(late)).collect()
    }
}

fn keep(parts: &mut [VecDeque<f64>], rows: &Rows) {
    parts.iter_mut().enumerate().for_each(|(k, part)| part.extend(rows.row(k)));
}
