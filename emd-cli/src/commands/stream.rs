//! `emd stream`.

use std::{collections::VecDeque, io::Write, path::PathBuf};

use anyhow::Result;
use emd_io::{
    LiveChannel, LiveTable, LiveWindows, Message, Next, column_names,
    write::{Format, OutputFile, csv},
};
use rayon::prelude::*;

use crate::{
    failure::usage,
    input, interrupt,
    message::{self, count},
    options::{InputOptions, SiftingOptions, WalkOptions},
};

const EXAMPLES: &str = "\
A row is written once no later input can change it: 45 to 100 periods of the slowest IMF after it
arrived. With --causal it is written at once. The end of the input, or Ctrl-C, writes the rest.
Only plain EMD streams like that. With --window, any method answers each row at once.

Examples:
  sensor | emd stream --imfs 4 > imfs.csv
  tail -n +1 -f log.csv | emd stream --imfs 3 --column pressure --max-delay 5000
  sensor | emd stream --imfs 3 --causal | forecast
  sensor | emd stream --imfs 4 --method iceemdan --window 512 --lags 3 | forecast";

/// The most rows that are sifted together when input comes faster than it is used.
const BATCH: usize = 4096;
/// The same for a causal run, whose rows take far longer each.
const CAUSAL_BATCH: usize = 64;

/// Decompose rows as they arrive, with the same result as `decompose`
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_args = for_streams)]
pub(crate) struct Args {
    /// A text table or a named pipe, or `-` for standard input
    #[arg(default_value = "-")]
    input: PathBuf,

    /// Write the CSV here; a regular file appears when the stream ends [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    reading: InputOptions,

    #[command(flatten)]
    sifting: SiftingOptions,

    #[command(flatten)]
    walking: WalkOptions,
}

/// Hides the option that cannot stream. It is still taken, so as to be refused with the reason.
fn for_streams(arg: clap::Arg) -> clap::Arg {
    match arg.get_id().as_str() {
        "imfs" => arg.required(true),
        "max_imfs" => arg.hide(true),
        _ => arg,
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let walks = args.walking.window.is_some();
    let emd = if walks { args.walking.emd(&args.sifting)? } else { args.sifting.emd(&["max_delay"])? };
    if !walks {
        emd.stream()?;
    }
    let causal = args.sifting.causal || walks;
    let reading = args.reading.for_run(causal)?;
    if Format::of(args.output.as_deref())? != Format::Csv {
        return Err(usage("a stream is written as CSV: use `emd decompose` for .npy"));
    }
    let mut out = OutputFile::create(args.output.as_deref(), &[&args.input])?;
    input::prompt(&args.input);
    let mut live = LiveTable::open(&args.input, &reading, interrupt::defer)?;
    message::note(message::with_flags(live.summary()));
    message::tell(&live.take_notes(), &live.take_warnings());

    let (names, flow): (Vec<_>, Box<dyn Flow>) = if walks {
        let windows = live.windows(&args.walking.walk(&emd))?;
        let names: Vec<_> = windows.names().collect();
        let flow = Walking { windows, width: names.len(), cells: VecDeque::new() };
        (names, Box::new(flow))
    } else {
        let imfs = args.sifting.imfs.unwrap_or_default();
        (live.names().flat_map(|name| column_names(name, imfs)).collect(), Box::new(live.channels(&emd)?))
    };
    let mut backlog = Backlog {
        text: csv::header(live.time_name().map(String::from).into_iter().chain(names)),
        flow,
        labels: live.time_name().map(|_| VecDeque::new()),
        written: 0,
    };
    let batch = if causal { CAUSAL_BATCH } else { BATCH };
    let outcome = loop {
        let more = backlog.take(&mut live, batch);
        message::tell(&live.take_notes(), &live.take_warnings());
        let sifted = backlog.flow.sift();
        backlog.write(&mut out)?;
        match sifted.and(more) {
            Ok(true) => {}
            ended => break ended,
        }
    };
    let finished = backlog.flow.finish();
    backlog.write(&mut out)?;
    if backlog.written > 0 {
        out.commit()?;
    }
    message::tell(&[], &backlog.flow.warnings());
    message::note(format_args!("wrote {}", count(backlog.written, "row")));
    outcome?;
    finished
}

/// The rows that have been read but not written.
struct Backlog {
    flow: Box<dyn Flow>,
    /// The time of each, as written, followed by a line live.
    labels: Option<VecDeque<u8>>,
    text: Vec<u8>,
    written: usize,
}

impl Backlog {
    /// Reads rows up to a pause, and says whether more may follow.
    fn take(&mut self, live: &mut LiveTable, most: usize) -> Result<bool> {
        for _ in 0..most {
            let row = match live.next_row()? {
                Next::Item(row) => row,
                Next::Idle => return Ok(true),
                Next::End => return Ok(false),
            };
            if let Some(labels) = &mut self.labels {
                labels.extend(row.label().iter().chain(b"\n"));
            }
            self.flow.add(live);
        }
        Ok(true)
    }

    /// Writes the rows that are final in every channel.
    fn write(&mut self, out: &mut OutputFile) -> Result<()> {
        let (mut label, mut cells) = (Vec::new(), Vec::new());
        while self.flow.pop_into(&mut cells) {
            label.clear();
            if let Some(labels) = &mut self.labels {
                label.extend(std::iter::from_fn(|| labels.pop_front().filter(|&byte| byte != b'\n')));
            }
            csv::push_row(&mut self.text, self.labels.as_ref().map(|_| &label[..]), cells.drain(..));
            self.written += 1;
            if self.text.len() > 1 << 18 {
                out.write_all(&self.text)?;
                self.text.clear();
            }
        }
        out.write_all(&self.text)?;
        self.text.clear();
        Ok(out.flush()?)
    }
}

/// What turns rows of input into rows of output.
trait Flow {
    /// Takes the row that was read last.
    fn add(&mut self, live: &LiveTable);
    fn sift(&mut self) -> Result<()>;
    /// Moves the oldest row to `cells`, if it is final.
    fn pop_into(&mut self, cells: &mut Vec<f64>) -> bool;
    /// Makes all rows final.
    fn finish(&mut self) -> Result<()>;
    fn warnings(&self) -> Vec<Message>;
}

impl Flow for Vec<LiveChannel> {
    fn add(&mut self, live: &LiveTable) {
        self.iter_mut().for_each(|channel| channel.add(live.latest()));
    }

    fn sift(&mut self) -> Result<()> {
        // Waking other threads for a row or two would only add to their delay.
        let few = self[0].waiting() < CAUSAL_BATCH;
        let channels = self.par_iter_mut().with_min_len(if few { 16 } else { 1 });
        for warning in channels.map(LiveChannel::sift).collect::<Vec<_>>() {
            message::tell(&[], warning?.as_slice());
        }
        Ok(())
    }

    fn pop_into(&mut self, cells: &mut Vec<f64>) -> bool {
        let is_ready = self.iter().all(LiveChannel::is_ready);
        if is_ready {
            self.iter_mut().for_each(|channel| channel.pop_into(cells));
        }
        is_ready
    }

    fn finish(&mut self) -> Result<()> {
        let finished: Vec<_> = self.par_iter_mut().map(LiveChannel::finish).collect();
        Ok(finished.into_iter().collect::<Result<(), _>>()?)
    }

    fn warnings(&self) -> Vec<Message> {
        self.iter().flat_map(LiveChannel::warnings).collect()
    }
}

/// Walking forward, and the cells of its rows that are not yet written.
struct Walking {
    windows: LiveWindows,
    width: usize,
    cells: VecDeque<f64>,
}

impl Flow for Walking {
    fn add(&mut self, live: &LiveTable) {
        self.windows.add(live);
    }

    fn sift(&mut self) -> Result<()> {
        let mut fresh = Vec::new();
        let outcome = self.windows.sift(&mut fresh);
        self.cells.extend(fresh);
        Ok(outcome?)
    }

    fn pop_into(&mut self, cells: &mut Vec<f64>) -> bool {
        let is_ready = !self.cells.is_empty();
        cells.extend(self.cells.drain(..if is_ready { self.width } else { 0 }));
        is_ready
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }

    fn warnings(&self) -> Vec<Message> {
        self.windows.warnings()
    }
}
