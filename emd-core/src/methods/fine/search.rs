//! The search for all lines of a record.
//!
//! Each pass tracks what is left at every window width. Of the tracks that are views of the same thing, the one whose
//! line explains most with the fewest numbers is taken. Then all lines are fitted again in turn, and revised.

use super::chirplets::{Chirplets, FRAME_HOPS};
use super::ensemble::{Ensemble, Trial, describe};
use super::line::{Knots, Line};
use super::orders;
use super::record::Record;
use super::shape::{self, cost};
use super::tracks::{self, Track};
use super::{debug, tune};
use crate::error::Result;
use crate::settings::Emd;

/// The most lines at one time, on average over the record.
pub(super) const MAX_LINES: usize = 64;
/// A line may come in pieces, as a note that is played again does. This is the most in all.
const MAX_PIECES: usize = 4 * MAX_LINES;
const HARMONIC_ROUNDS: usize = 4;
const MAX_PASSES: usize = 6;
/// A record of fewer samples has no line.
const MIN_SAMPLES: usize = 24;
/// Noise is taken to have at least this share of the signal's variance, so that rounding gives no lines.
const NOISE_FLOOR: f64 = 1e-9;
/// A pass takes tracks down to this share of the best merit. Weaker ones may be what the strong have left.
const PASS_DEPTH: f64 = 1e-4;
/// Rivals with this share of a track's merit are fitted too, up to this many in all.
const RIVAL_DEPTH: f64 = 0.2;
const MAX_RIVALS: usize = 4;

pub(super) struct Search<'a> {
    pub(super) found: Ensemble<'a>,
    /// Whether it stopped while lines were still being found.
    pub(super) capped: bool,
    floor: f64,
}

/// Hops from 4 samples up, 4/3 and 3/2 apart in turn, until a frame is twice the record.
fn hops(samples: usize) -> Vec<usize> {
    let all = (2..usize::BITS - 4).flat_map(|octave| [1 << octave, 3 << (octave - 1)]);
    all.take_while(|hop| FRAME_HOPS * hop <= 2 * samples)
        .filter(|h| samples as f64 <= tune("half", 8192.0) || h.is_power_of_two())
        .collect()
}

impl<'a> Search<'a> {
    pub(super) fn run(mut record: Record, emd: &'a Emd) -> Result<Self> {
        record.detrend();
        let floor = NOISE_FLOOR * record.energy() / record.len() as f64;
        let mut search = Self { found: Ensemble { record, lines: Vec::new(), emd }, capped: false, floor };
        if search.found.record.len() < MIN_SAMPLES || floor < 1e-36 {
            return Ok(search);
        }
        for pass in 0..MAX_PASSES {
            if debug() {
                eprintln!("pass {pass}");
            }
            if search.capped || !search.pass()? {
                break;
            }
            search.found.settle()?;
            search.found.cut();
            search.found.resolve()?;
            search.found.uncross()?;
            search.found.loosen(true)?;
            search.found.cut();
            search.found.merge()?;
        }
        let found = &mut search.found;
        found.loosen(false)?;
        found.cut();
        found.resolve()?;
        found.settle()?;
        found.merge()?;
        found.settle()?;
        if debug() {
            found.lines.iter().for_each(|l| eprintln!("final {}", describe(l)));
        }
        Ok(search)
    }

    /// The tracks at all widths, best first.
    fn tracks(&self) -> Result<Vec<Track>> {
        let (record, mut all) = (&self.found.record, Vec::<Track>::new());
        for hop in hops(record.len()).into_iter().rev() {
            self.found.emd.advance(0)?;
            // What a track at a longer width describes far better is not tracked again.
            let is_open = |time: f64, frequency: f64, merit: f64| {
                let mut better = all.iter().take_while(|track| RIVAL_DEPTH * track.merit() > merit);
                !better.any(|track| track.passes(time, frequency, hop))
            };
            let more = tracks::find(
                &Chirplets::new(record, &self.found.lines, hop, self.floor),
                self.found.threshold(),
                &is_open,
            );
            all.extend(more);
            all.sort_by(|a, b| b.merit().total_cmp(&a.merit()));
        }
        Ok(all)
    }

    /// Looks for more lines, and tells whether anything changed.
    fn pass(&mut self) -> Result<bool> {
        let tracks = self.tracks()?;
        let (mut open, mut least_merit) = (vec![true; tracks.len()], 0.0);
        for (index, track) in tracks.iter().enumerate() {
            if track.merit() < least_merit {
                break;
            }
            if !open[index] {
                continue;
            }
            self.found.emd.advance(0)?;
            let mut views = vec![index];
            for other in
                (index + 1..tracks.len()).take_while(|&other| tracks[other].merit() > RIVAL_DEPTH * track.merit())
            {
                let new_width = views.iter().all(|&view| tracks[view].hop != tracks[other].hop);
                // A shorter window is only worth a try if it sees more.
                let sees_more = views.iter().all(|&view| {
                    tracks[other].hop > tracks[view].hop
                        || tracks[other].energy > tune("more", 1.1) * tracks[view].energy
                });
                if views.len() < MAX_RIVALS && open[other] && new_width && sees_more && track.rivals(&tracks[other]) {
                    views.push(other);
                }
            }
            let samples = self.found.record.len();
            let mut starts: Vec<(usize, Line)> =
                views.iter().map(|&view| (view, Line::along(&tracks[view], samples, self.floor))).collect();
            starts.extend(orders::along(track, &self.found.lines).map(|line| (index, line)));
            let trials: Vec<(usize, Trial)> = starts
                .into_iter()
                .filter_map(|(view, line)| Some((view, self.try_line(line, tracks[view].energy)?)))
                .collect();
            let worth = |(view, trial): &(usize, Trial)| {
                // A shorter window that leaves more beside it than a longer one has mixed several lines.
                let longer = trials.iter().filter(|(other, _)| tracks[*other].hop >= tracks[*view].hop);
                let purity = longer.map(|(_, other)| other.line.noise / trial.line.noise).fold(1.0, f64::min);
                trial.gain * trial.gain / cost(&trial.line) * purity / trial.line.noise.powf(tune("cl", 0.1))
            };
            let worths: Vec<f64> = trials.iter().map(worth).collect();
            let Some(((view, trial), _)) = trials.into_iter().zip(worths).max_by(|a, b| a.1.total_cmp(&b.1)) else {
                views.iter().for_each(|&view| open[view] = false);
                continue;
            };
            if !self.has_room(&trial.line) {
                break;
            }
            for part in self.parts(trial) {
                let before = self.found.lines.len();
                if self.found.admit(part) {
                    least_merit = f64::max(least_merit, PASS_DEPTH * track.merit());
                }
                if self.found.lines.len() > before {
                    self.add_harmonics()?;
                }
            }
            for (other, open) in tracks.iter().zip(&mut open).skip(index) {
                *open = *open && !tracks[view].rivals(other);
            }
        }
        Ok(least_merit > 0.0)
    }

    /// Admits the harmonics of the line that was found last. Without them that guide is seen more sharply, and so
    /// they are then sought again.
    fn add_harmonics(&mut self) -> Result<()> {
        let guide = self.found.lines.len() - 1;
        for round in 0..HARMONIC_ROUNDS {
            let before = self.found.lines.len();
            for (line, energy) in orders::harmonics(&self.found.lines[guide], &self.found.record) {
                self.found.emd.advance(0)?;
                let trial = self.try_line(line, energy).filter(|trial| !shape::is_band(&trial.line));
                if let Some(trial) = trial.filter(|trial| self.has_room(&trial.line)) {
                    self.found.admit(trial);
                }
            }
            if self.found.lines.len() <= before {
                break;
            }
            if round == 0 {
                self.found.lines[guide].refit(&mut self.found.record, Knots::Choose);
                self.found.loosen_line(guide, false)?;
                (before..self.found.lines.len()).rev().for_each(|index| self.found.remove(index));
            }
        }
        Ok(())
    }

    fn has_room(&mut self, line: &Line) -> bool {
        let covered: usize = self.found.lines.iter().chain([line]).map(|line| line.span.len()).sum();
        self.capped |= covered > MAX_LINES * self.found.record.len() || self.found.lines.len() >= MAX_PIECES;
        !self.capped
    }

    fn try_line(&mut self, mut line: Line, energy: f64) -> Option<Trial> {
        let record = &mut self.found.record;
        line.lock(record);
        line.refit(record, Knots::Choose);
        let gain = line.restore(record);
        if debug() {
            eprintln!("  try {} E {:.2e} gain {:.2e} {}", line.borrows(), energy, gain, describe(&line));
        }
        // A track that has lost its power was a sidelobe of a line that has since been taken out.
        (gain > 0.3 * energy && self.found.is_significant(&line, gain)).then_some(Trial { line, gain })
    }

    /// The trial, or the oscillations that it bridges.
    fn parts(&mut self, trial: Trial) -> Vec<Trial> {
        let parts = trial.line.cut(&shape::breaks(&trial.line)).filter(|_| !shape::is_band(&trial.line));
        let Some(parts) = parts else { return vec![trial] };
        let fit = |mut line: Line| {
            line.subtract(&mut self.found.record);
            line.refit(&mut self.found.record, Knots::Choose);
            let gain = line.restore(&mut self.found.record);
            self.found.is_significant(&line, gain).then_some(Trial { line, gain })
        };
        parts.into_iter().filter_map(fit).collect()
    }
}
