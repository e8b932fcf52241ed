//! Runs over many files: in parallel, in memory that does not grow with their number, and past any bad one.

mod outputs;

use std::{
    collections::VecDeque,
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError, mpsc},
    thread,
};

use anyhow::{Result, bail};
use emd_core::{Emd, Setting};
use emd_io::Recording;

use crate::{
    failure::{self, usage},
    message::{self, count, list},
    progress,
};

pub(crate) use outputs::{EACH_FILE, named_for, reserve};

/// For each worker, this many files may be started beyond the one whose turn it is. So a long file stalls no thread.
const FILES_AHEAD: usize = 4;

/// The inputs of a run, and which of them have failed.
pub(crate) struct Batch<'a> {
    inputs: &'a [PathBuf],
    failed: Vec<bool>,
}

impl<'a> Batch<'a> {
    pub(crate) fn new(inputs: &'a [PathBuf]) -> Result<Self> {
        if inputs.len() > 1 && inputs.iter().any(|input| input == Path::new("-")) {
            return Err(usage("standard input cannot be one of several inputs"));
        }
        Ok(Self { inputs, failed: vec![false; inputs.len()] })
    }

    /// Has `work` take each file that has not failed, in parallel, and gives the results to `gather` in the order of
    /// the files, each with its index. An error of `work` fails its file, and one of `gather` ends the run.
    ///
    /// Warnings are printed with the name of their file, and notes only for the first. A single file runs on this
    /// thread with all its messages, and its error is that of the run.
    pub(crate) fn each<T: Send>(
        &mut self,
        label: &'static str,
        work: impl Fn(&Path) -> Result<T> + Sync,
        mut gather: impl FnMut(usize, T) -> Result<()>,
    ) -> Result<()> {
        if let [only] = self.inputs {
            return gather(0, work(only)?);
        }
        let mut is_first = true;
        self.in_parallel(label, work, |index, found, lines| {
            let wants_notes = std::mem::take(&mut is_first);
            lines.retain(|line| wants_notes || !line.is_note());
            gather(index, found).map(Ok)
        })
    }

    /// With `--joint` over several files, the settings that give them all one plan. It takes a pass over them.
    pub(crate) fn plan(&mut self, emd: Emd, read: impl Fn(&Path) -> Result<Recording> + Sync) -> Result<Emd> {
        if self.inputs.len() == 1 || !emd.options().joint() {
            return Ok(emd);
        }
        let (mut planner, mut unit) = (emd.planner()?, None);
        self.in_parallel("planning", read, |_, recording, lines| {
            // The second pass reads the file again, and says the same.
            lines.clear();
            let own = recording.time().period_unit().unwrap_or("its time column's unit").to_owned();
            let first = unit.get_or_insert_with(|| own.clone());
            Ok(match own == *first {
                true => recording.add_to(&mut planner, emd.options()).map_err(Into::into),
                false => Err(anyhow::anyhow!(
                    "--joint needs one unit of time, but it counts in {own} and the first file in {first}"
                )),
            })
        })?;
        if self.failed.iter().all(|&failed| failed) {
            return self.finish().map(|()| emd);
        }
        let plan = planner.finish()?;
        message::note(format_args!("all files get one plan: {}", flags(&plan, &emd)));
        Ok(plan)
    }

    /// Fails if any file has.
    pub(crate) fn finish(&self) -> Result<()> {
        let names = self.inputs.iter().zip(&self.failed).filter(|own| *own.1).map(|(input, _)| input.display());
        let names: Vec<_> = names.collect();
        match self.inputs.len() - names.len() {
            _ if names.is_empty() => Ok(()),
            0 => bail!("all {} failed", count(names.len(), "file")),
            _ => bail!(
                "{} of {} failed, and the others are done: {}",
                names.len(),
                count(self.inputs.len(), "file"),
                list(names)
            ),
        }
    }

    /// `gather` may strike out what the file has to say. Its inner error fails the file, and its outer one the run.
    fn in_parallel<T: Send>(
        &mut self,
        label: &'static str,
        work: impl Fn(&Path) -> Result<T> + Sync,
        mut gather: impl FnMut(usize, T, &mut Vec<message::Held>) -> Result<Result<()>>,
    ) -> Result<()> {
        let (inputs, threads) = (self.inputs, rayon::current_num_threads());
        let open: Vec<usize> = (0..inputs.len()).filter(|&index| !self.failed[index]).collect();
        let workers = threads.min(open.len()).max(1);
        // A worker has a pool of its own, so that it never takes up a second file while it waits within one.
        let pool = |_| rayon::ThreadPoolBuilder::new().num_threads(threads.div_ceil(workers)).build();
        let pools = (0..workers).map(pool).collect::<Result<Vec<_>, _>>()?;
        let (orders, queue) = mpsc::channel::<(usize, mpsc::SyncSender<_>)>();
        let queue = Mutex::new(queue);
        let next_order = || queue.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
        let bar = progress::of_files(label, open.len());
        let outcome = thread::scope(|scope| {
            for pool in &pools {
                thread::Builder::new().spawn_scoped(scope, || {
                    while let Some((index, reply)) = next_order() {
                        // Nobody waits for the result if the run has ended.
                        let _ = reply.send(pool.install(|| message::holding(|| work(&inputs[index]))));
                    }
                })?;
            }
            let (orders, mut waiting, mut open) = (orders, VecDeque::new(), open.into_iter());
            loop {
                for index in open.by_ref().take(FILES_AHEAD * workers - waiting.len()) {
                    let (reply, result) = mpsc::sync_channel(1);
                    waiting.extend(orders.send((index, reply)).is_ok().then_some((index, result)));
                }
                let Some((index, result)) = waiting.pop_front() else { return Ok(()) };
                let (found, mut lines) = result.recv()?;
                let (done, later) = message::holding(|| found.map(|found| gather(index, found, &mut lines)));
                lines.extend(later);
                if let Err(error) = done.unwrap_or_else(|error| Ok(Err(error)))? {
                    self.failed[index] = true;
                    lines.retain(|line| !line.is_note());
                    lines.extend(message::holding(|| message::error(failure::describe(&error).0)).1);
                }
                if !lines.is_empty() {
                    let file = inputs[index].display().to_string();
                    bar.suspend(|| lines.iter().for_each(|line| line.print(&file)));
                }
                bar.inc(1);
            }
        });
        bar.finish_and_clear();
        outcome
    }
}

/// The flags by which a plan differs from the settings that it was made with.
fn flags(plan: &Emd, given: &Emd) -> String {
    let given = given.settings();
    let flag = |(name, value): (&str, Setting)| match value {
        Setting::Number(number) => Some(format!("{} {number}", message::flag(name))),
        Setting::Numbers(numbers) if !numbers.is_empty() => {
            let numbers: Vec<_> = numbers.iter().map(f64::to_string).collect();
            Some(format!("{} {}", message::flag(name), numbers.join(",")))
        }
        _ => None,
    };
    plan.settings().into_iter().filter(|own| !given.contains(own)).filter_map(flag).collect::<Vec<_>>().join(" ")
}
