//! The search for all lines of a record.
//!
//! Each pass tracks what is left at every window width. Of the tracks that are views of the same thing, the one whose
//! line explains most with the fewest numbers is taken. Then all lines are fitted again in turn, and revised.

use super::artefacts::Artefacts;
use super::chirplets::{Chirplets, FRAME_HOPS};
use super::ensemble::{Ensemble, Trial};
use super::line::{Knots, Line};
use super::orders;
use super::record::Record;
use super::shape::cost;
use super::tracks::{self, Track};
use super::{bands, pauses};
use crate::error::Result;
use crate::settings::Emd;

/// The most lines at one time, on average over the record.
pub(super) const MAX_LINES: usize = 64;
/// A line may come in pieces, as a note that is played again does. This is the most in all.
const MAX_PIECES: usize = 4 * MAX_LINES;
/// Each round finds harmonics that are up to 20 dB weaker than those before.
const HARMONIC_ROUNDS: usize = 4;
/// Few records change after four passes. The cap bounds the time.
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
/// A shorter window is only worth a try if it sees this many times the energy.
const MIN_MORE_ENERGY: f64 = 1.1;
/// Between rivals that are otherwise alike, the one with less left beside it wins, by this power of that noise.
const QUIETNESS_EXPONENT: f64 = 0.1;
/// Beyond this many samples, lines are seen well enough with widths an octave apart.
const LONG_RECORD: usize = 8192;
/// A line that takes out less than this share of its track's energy was a sidelobe of one that has since been taken out.
const MIN_KEPT_ENERGY: f64 = 0.3;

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
        .filter(|h| samples <= LONG_RECORD || h.is_power_of_two())
        .collect()
}

impl<'a> Search<'a> {
    /// The lines of a record, strongest first.
    pub(super) fn run(mut record: Record, emd: &'a Emd) -> Result<Self> {
        let (mut lasting, mut capped) = (Vec::new(), false);
        if let Some(artefacts) = Artefacts::of(&record) {
            let rest = Self::through(artefacts.left_out_of(&record), emd)?;
            let Ensemble { lines, record: left, .. } = rest.found;
            lasting.extend(lines.into_iter().flat_map(|line| artefacts.lasting_parts(line, &left)));
            lasting.iter().for_each(|line| _ = line.subtract(&mut record));
            capped = rest.capped;
        }
        let mut search = Self::through(record, emd)?;
        search.capped |= capped;
        search.found.lines.extend(lasting);
        search.found.sort();
        emd.advance(super::SEARCH_EFFORT * search.found.record.len()).map(|()| search)
    }

    fn through(mut record: Record, emd: &'a Emd) -> Result<Self> {
        record.detrend();
        let floor = NOISE_FLOOR * record.energy() / record.len() as f64;
        let mut search = Self { found: Ensemble { record, lines: Vec::new(), emd }, capped: false, floor };
        if search.found.record.len() < MIN_SAMPLES || floor < 1e-36 {
            return Ok(search);
        }
        for _ in 0..MAX_PASSES {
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
        found.drop_threads()?;
        found.gate();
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
                let sees_more = views.iter().all(|&view| {
                    tracks[other].hop > tracks[view].hop || tracks[other].energy > MIN_MORE_ENERGY * tracks[view].energy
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
                trial.gain * trial.gain / cost(&trial.line) * purity / trial.line.noise.powf(QUIETNESS_EXPONENT)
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
                let trial = self.try_line(line, energy).filter(|trial| !bands::is_band(&trial.line));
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
        (gain > MIN_KEPT_ENERGY * energy && self.found.is_significant(&line, gain)).then_some(Trial { line, gain })
    }

    /// The trial, or the oscillations that it bridges.
    fn parts(&mut self, trial: Trial) -> Vec<Trial> {
        let parts = trial.line.cut(&pauses::breaks(&trial.line)).filter(|_| !bands::is_band(&trial.line));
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
