//! The single cycles of an IMF, and their mean shape (Quinn et al. 2021).

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::Range;

use ndarray::{Array1, ArrayView1};

use super::harmonics::{self, Harmonics, read_cycle};
use crate::analysis::hilbert::{Demodulator, Hilbert, Oscillation, runs_between_gaps};
use crate::decomposition::Decomposition;
use crate::error::{Error, Result};
use crate::kernel::Clock;
use crate::measure::{count_extrema, peak, unit_scale};
use crate::message::{Message, switch};
use crate::say;

/// The steps of phase in a wave shape.
const PHASE_STEPS: usize = 48;
/// How far the phase at each end of a well-formed cycle may be from that of a rising zero crossing.
const PHASE_SLACK: f64 = PI / 12.0;

/// Harmonics of this share of a wave's amplitude move its rise share by up to 0.06.
const NOTABLE_HARMONICS: f64 = 0.1;

/// One cycle of an IMF, from a rising zero crossing to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cycle {
    start: f64,
    duration: f64,
    amplitude: f64,
    rise_share: f64,
    crest_share: f64,
    well_formed: bool,
}

impl Cycle {
    /// The time of its first zero crossing. Even times count from zero at the record's first sample.
    #[must_use]
    pub fn start(&self) -> f64 {
        self.start
    }

    /// Its length in units of time.
    #[must_use]
    pub fn duration(&self) -> f64 {
        self.duration
    }

    /// Half the height from its trough to its crest.
    #[must_use]
    pub fn amplitude(&self) -> f64 {
        self.amplitude
    }

    /// The share of its duration before the crest and after the trough. A sinusoid has 0.5.
    #[must_use]
    pub fn rise_share(&self) -> f64 {
        self.rise_share
    }

    /// The share of its duration above zero. A sinusoid has 0.5.
    #[must_use]
    pub fn crest_share(&self) -> f64 {
        self.crest_share
    }

    /// Whether its shape can be trusted: it has one maximum and one minimum, no step between samples is
    /// longer than a quarter of it, and its phase rises through one turn, from within π/12 of a zero crossing's.
    #[must_use]
    pub fn is_well_formed(&self) -> bool {
        self.well_formed
    }
}

/// The mean of the well-formed cycles at equal steps of phase, so that long and short ones line up.
#[derive(Clone, Debug, PartialEq)]
pub struct Waveform {
    positions: Array1<f64>,
    values: Array1<f64>,
    frequency: Array1<f64>,
    frequency_spread: Array1<f64>,
}

impl Waveform {
    /// The 49 phases, from 0 at a rising zero crossing, by π/2 at the crest, to 2π.
    #[must_use]
    pub fn phases(&self) -> Array1<f64> {
        Array1::linspace(0.0, TAU, PHASE_STEPS + 1)
    }

    /// The mean share of a cycle's duration that has passed at each phase, from 0 to 1.
    #[must_use]
    pub fn positions(&self) -> ArrayView1<'_, f64> {
        self.positions.view()
    }

    /// The mean of the IMF at each phase. Against the [`positions`](Self::positions), it is the wave's shape.
    #[must_use]
    pub fn values(&self) -> ArrayView1<'_, f64> {
        self.values.view()
    }

    /// The mean instantaneous frequency at each phase. It is flat for a sinusoid, and high where a wave is sharp.
    #[must_use]
    pub fn frequency(&self) -> ArrayView1<'_, f64> {
        self.frequency.view()
    }

    /// The standard deviation of that frequency among the cycles.
    #[must_use]
    pub fn frequency_spread(&self) -> ArrayView1<'_, f64> {
        self.frequency_spread.view()
    }
}

/// The result of [`Hilbert::cycles`]. The default has no cycles.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cycles {
    imf: usize,
    cycles: Vec<Cycle>,
    waveform: Option<Waveform>,
    harmonic_share: f64,
    has_harmonics: bool,
}

impl Cycles {
    /// The IMF's number, from 0.
    #[must_use]
    pub fn imf(&self) -> usize {
        self.imf
    }

    /// Every whole cycle, in order. Those that an end of the record or a gap cuts short are left out.
    #[must_use]
    pub fn cycles(&self) -> &[Cycle] {
        &self.cycles
    }

    /// The mean shape, unless no cycle is well formed.
    #[must_use]
    pub fn waveform(&self) -> Option<&Waveform> {
        self.waveform.as_ref()
    }

    /// The amplitude of the IMF's harmonics in faster IMFs, over its own. Finding any takes 8 well-formed cycles.
    #[must_use]
    pub fn harmonic_share(&self) -> f64 {
        self.harmonic_share
    }

    /// Whether the shapes include those harmonics.
    #[must_use]
    pub fn has_harmonics(&self) -> bool {
        self.has_harmonics
    }

    /// A clause about the IMF, if its shapes leave out harmonics that would change them.
    #[must_use]
    pub fn warning(&self) -> Option<Message> {
        let percent = 100.0 * self.harmonic_share;
        (!self.has_harmonics && self.harmonic_share > NOTABLE_HARMONICS).then(|| {
            say!(
                "faster IMFs hold harmonics of {percent:.0}% of its amplitude, so its shape is nearer to a sinusoid \
                 than the wave's; ",
                switch("harmonics"),
                " includes them"
            )
        })
    }
}

impl Hilbert {
    /// The cycles of one IMF, counted from 0. Of the settings, only the transform plays a part.
    ///
    /// ```
    /// use emd_core::{Hilbert, Signal, emd};
    ///
    /// // Ten seconds of a wave of 8 Hz that rises faster than it falls.
    /// let phases = (0..5000).map(|i| std::f64::consts::TAU * 8.0 * f64::from(i) / 500.0 + 1.0);
    /// let signal: Vec<f64> = phases.map(|phase| (phase + 0.3 * phase.sin()).sin()).collect();
    /// let found = Hilbert::new().cycles(&emd(Signal::new(&signal).rate(500.0))?, 0)?;
    ///
    /// let cycle = found.cycles()[40];
    /// assert!((cycle.duration() - 0.125).abs() < 1e-3 && cycle.rise_share() < 0.45);
    /// let frequency = found.waveform().unwrap().frequency();
    /// assert!(frequency[0] > 9.0 && frequency[24] < 7.0); // It is fast on the way up, and slow on the way down.
    /// # Ok::<(), emd_core::Error>(())
    /// ```
    pub fn cycles(&self, modes: &Decomposition, imf: usize) -> Result<Cycles> {
        self.find_cycles(modes, imf, false)
    }

    /// The same cycles, but their amplitudes, shares and mean values are those of the IMF plus its harmonics: the
    /// parts of faster IMFs that keep step with it.
    pub fn cycles_with_harmonics(&self, modes: &Decomposition, imf: usize) -> Result<Cycles> {
        self.find_cycles(modes, imf, true)
    }

    fn find_cycles(&self, modes: &Decomposition, imf: usize, has_harmonics: bool) -> Result<Cycles> {
        let demodulator = Demodulator::new(self, modes, 0)?;
        if imf >= modes.imf_count() {
            return Err(Error::option("imf", format!("there are only {} IMFs", modes.imf_count())));
        }
        self.progress.advance(0)?;
        let (row, times) = (modes.imfs(), modes.times().and_then(|times| times.to_slice()));
        let scale = unit_scale(row.row(imf).to_slice().map_or(1.0, peak));
        let values: Vec<f64> = row.row(imf).iter().map(|value| value * scale).collect();
        let wave = Wave { values: &values, clock: Clock::new(times, 0), found: demodulator.whole(imf)? };
        let rate = modes.rate().unwrap_or(1.0);

        let faster = (modes.sum_of(0..imf)? * scale).to_vec();
        let read = |row: &[f64], cycle: &Cycle, samples| {
            read_cycle(row, |i| wave.clock.time(i), samples, cycle.start, cycle.duration)
        };

        let (mut found, mut means, mut harmonics) = (Vec::new(), PhaseMeans::default(), Harmonics::new());
        for run in runs_between_gaps(&values, times) {
            for ends in wave.rising_crossings(run).windows(2) {
                let ((cycle, first_phase), samples) = (wave.cycle(ends[0], ends[1]), ends[0].before..=ends[1].after);
                if cycle.well_formed {
                    means.add(&wave, ends[0].before, first_phase);
                    if imf > 0 {
                        let length = ends[1].after - ends[0].after;
                        harmonics.add(&read(&faster, &cycle, samples.clone()), cycle.amplitude, length);
                    }
                }
                found.push((cycle, samples));
            }
        }
        let (mut waveform, harmonic_share) = (means.finish(), harmonics.share());
        if has_harmonics && harmonic_share > 0.0 {
            for (cycle, samples) in &mut found {
                let mut whole = read(&values, cycle, samples.clone());
                harmonics.restore(&read(&faster, cycle, samples.clone()), &mut whole);
                [cycle.amplitude, cycle.rise_share, cycle.crest_share] = harmonics::shape(&whole);
            }
            if let Some(shape) = &mut waveform {
                shape.values += &shape.positions.mapv(|position| harmonics.mean_at(position) / scale);
            }
        }
        let in_units = |(cycle, _): (Cycle, _)| {
            let (start, duration) = (cycle.start / rate, cycle.duration / rate);
            Cycle { start, duration, amplitude: cycle.amplitude / scale, ..cycle }
        };
        Ok(Cycles { imf, cycles: found.into_iter().map(in_units).collect(), waveform, harmonic_share, has_harmonics })
    }
}

/// A change of sign between two samples that have only zeros between them.
#[derive(Clone, Copy)]
struct Crossing {
    before: usize,
    after: usize,
    /// How far it is from the one to the other.
    share: f64,
}

impl Crossing {
    fn read(self, at: impl Fn(usize) -> f64) -> f64 {
        at(self.before) + self.share * (at(self.after) - at(self.before))
    }
}

/// An IMF of size 1.
struct Wave<'a> {
    values: &'a [f64],
    clock: Clock<'a>,
    found: Oscillation,
}

impl Wave<'_> {
    fn crossings(&self, samples: Range<usize>) -> impl Iterator<Item = Crossing> {
        let mut last = None;
        samples.filter(|&i| self.values[i] != 0.0).filter_map(move |after| {
            let before = last.replace(after)?;
            let (from, to) = (self.values[before], self.values[after]);
            ((from < 0.0) != (to < 0.0)).then(|| Crossing { before, after, share: from / (from - to) })
        })
    }

    fn rising_crossings(&self, samples: Range<usize>) -> Vec<Crossing> {
        self.crossings(samples).filter(|crossing| self.values[crossing.after] > 0.0).collect()
    }

    /// The cycle between two rising crossings, and the phase of a crossing that is nearest to the first's.
    fn cycle(&self, first: Crossing, last: Crossing) -> (Cycle, f64) {
        let time = |crossing: Crossing| crossing.read(|i| self.clock.time(i));
        let (inside, around) = (first.after..last.before + 1, first.before..last.after + 1);
        let fall = self.crossings(inside.clone()).next().expect("a fall lies between two rises");
        let (start, duration) = (time(first), time(last) - time(first));
        let (crest_time, crest) = self.summit(inside.start..fall.after, 1.0);
        let (trough_time, trough) = self.summit(fall.after..inside.end, -1.0);

        let [from, to] = [first, last].map(|crossing| crossing.read(|i| self.found.phase[i]));
        let first_phase = ((from + FRAC_PI_2) / TAU).round() * TAU - FRAC_PI_2;
        // The slack keeps a cycle of exactly four samples from depending on rounding.
        let is_short = |i: usize| self.clock.time(i + 1) - self.clock.time(i) <= (0.25 + 1e-9) * duration;
        let well_formed = (from - first_phase).abs() <= PHASE_SLACK
            && (to - first_phase - TAU).abs() <= PHASE_SLACK
            && (first.before..last.after).all(|i| is_short(i) && self.found.phase[i] < self.found.phase[i + 1])
            && count_extrema(&self.values[around]) == 2;
        let cycle = Cycle {
            start,
            duration,
            amplitude: crest.midpoint(trough),
            rise_share: (1.0 - (trough_time - crest_time) / duration).clamp(0.0, 1.0),
            crest_share: (time(fall) - start) / duration,
            well_formed,
        };
        (cycle, first_phase)
    }

    /// The time and the height of the greatest of some samples times `sign`: the vertex of the parabola
    /// through it and its neighbours, or the middle of a plateau.
    fn summit(&self, samples: Range<usize>, sign: f64) -> (f64, f64) {
        let (time, height) = (|i: usize| self.clock.time(i), |i: usize| sign * self.values[i]);
        let at = samples.clone().fold(samples.start, |best, i| if height(i) > height(best) { i } else { best });
        let level = (at + 1..samples.end).take_while(|&i| height(i) == height(at)).count();
        let (before, after) = (time(at) - time(at - 1), time(at + 1) - time(at));
        // Over very unequal steps a parabola can shoot far above its samples.
        if level > 1 || !(0.2..=5.0).contains(&(before / after)) {
            return (time(at).midpoint(time(at + level)), height(at));
        }
        let (rise, fall) = (height(at) - height(at - 1), (height(at) - height(at + 1)) * (before / after));
        // In units of the step before: the curvature, and the slope at the sample.
        let bend = (rise + fall) / (1.0 + after / before);
        let slope = rise - bend;
        let offset = if bend > 0.0 { slope / (2.0 * bend) } else { 0.0 };
        (time(at) + offset * before, height(at) + slope * offset / 2.0)
    }
}

/// Running means, over cycles, of the position, the value and the frequency at each phase.
#[derive(Default)]
struct PhaseMeans {
    cycles: f64,
    means: Vec<[f64; 3]>,
    /// The sum of the frequency's squared deviations, over the square of `unit`.
    squares: Vec<f64>,
    /// The size of the frequencies, which keeps those squares in range.
    unit: f64,
}

impl PhaseMeans {
    /// Adds the cycle that starts near a sample, at `first_phase`.
    fn add(&mut self, wave: &Wave, mut sample: usize, first_phase: f64) {
        let Oscillation { amplitude, phase, frequency } = &wave.found;
        while sample > 0 && phase[sample] > first_phase {
            sample -= 1;
        }
        let points: [[f64; 3]; PHASE_STEPS + 1] = std::array::from_fn(|step| {
            let turned = TAU * step as f64 / PHASE_STEPS as f64;
            while sample + 2 < phase.len() && phase[sample + 1] < first_phase + turned {
                sample += 1;
            }
            let (rest, rise) = (first_phase + turned - phase[sample], phase[sample + 1] - phase[sample]);
            let share = if rise > 0.0 { (rest / rise).clamp(0.0, 1.0) } else { 0.0 };
            let at = Crossing { before: sample, after: sample + 1, share };
            // Amplitude is smooth where a line between samples would cut the crest off.
            [at.read(|i| wave.clock.time(i)), at.read(|i| amplitude[i]) * turned.sin(), at.read(|i| frequency[i])]
        });
        if self.means.is_empty() {
            (self.means, self.squares) = (vec![[0.0; 3]; points.len()], vec![0.0; points.len()]);
            self.unit = points.iter().map(|point| point[2]).fold(f64::MIN_POSITIVE, f64::max);
        }
        self.cycles += 1.0;
        let (start, end) = (points[0][0], points[PHASE_STEPS][0]);
        for (([time, value, frequency], means), squares) in
            points.into_iter().zip(&mut self.means).zip(&mut self.squares)
        {
            let surprise = (frequency - means[2]) / self.unit;
            for (mean, new) in means.iter_mut().zip([(time - start) / (end - start), value, frequency]) {
                *mean += (new - *mean) / self.cycles;
            }
            *squares += surprise * (frequency - means[2]) / self.unit;
        }
    }

    fn finish(self) -> Option<Waveform> {
        let column = |k: usize| self.means.iter().map(|means| means[k]).collect();
        (self.cycles > 0.0).then(|| Waveform {
            positions: column(0),
            values: column(1),
            frequency: column(2),
            frequency_spread: self.squares.iter().map(|squares| (squares / self.cycles).sqrt() * self.unit).collect(),
        })
    }
}
