//! The power of a record by time, frequency and slope at one window width, and the level of the noise around it.
//!
//! A frame is six hops long and has the window cos⁴, whose standard deviation is about a hop. Only the spectra under
//! cos² are kept. The other cos² and the chirp are a short convolution of those, which is done where a track asks.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::OnceLock;

use rustfft::FftPlannerScalar;
use rustfft::num_complex::{Complex32, Complex64};

use super::line::Line;
use super::record::Record;

/// The length of a frame in hops.
pub(super) const FRAME_HOPS: usize = 6;
/// The steepest slope, in bins a hop. What is steeper shows at a shorter width.
pub(super) const MAX_SLOPE: i32 = 8;
/// The bins on each side that the steepest chirp covers.
const REACH: usize = FRAME_HOPS / 2 * MAX_SLOPE as usize + 1;
/// The noise beside a bin is measured from this many bins away, where the window's main lobe ends, ..
const GUARD_BINS: usize = 3;
/// .. over this many bins on each side, ..
const SIDE_BINS: usize = 14;
/// .. and over this many frames before and after.
const SIDE_FRAMES: usize = 2;
/// The mean of log₂ of the power of noise is this much below log₂ of its mean: Euler's constant over ln 2.
const LOG_BIAS: f32 = 0.833;
/// One frame raises the level only by what exceeds the scatter of its own estimate, in octaves of power.
const FRAME_SCATTER: f32 = 0.7;
/// A frame whose window has less than this share of its energy on known samples sees nothing.
const MIN_COVERAGE: f64 = 0.05;

/// The even spectra of cos² times each chirp, from the centre outwards.
fn kernels() -> &'static [Vec<Complex32>] {
    static KERNELS: OnceLock<Vec<Vec<Complex32>>> = OnceLock::new();
    const POINTS: usize = 128;
    let coefficient = |slope: i32, bin: usize| {
        let term = |point: usize| {
            let v = point as f64 / POINTS as f64 - 0.5;
            Complex64::cis(-PI * v * (FRAME_HOPS as f64 * f64::from(slope) * v + 2.0 * bin as f64))
                * (PI * v).cos().powi(2)
        };
        let mean = (0..POINTS).map(term).sum::<Complex64>() / POINTS as f64;
        Complex32::new(mean.re as f32, mean.im as f32)
    };
    let kernel = |slope: i32| {
        (0..=FRAME_HOPS / 2 * slope.unsigned_abs() as usize + 1).map(|bin| coefficient(slope, bin)).collect()
    };
    KERNELS.get_or_init(|| (-MAX_SLOPE..=MAX_SLOPE).map(kernel).collect())
}

/// log₂ of a positive number to within 0.005, from its bits.
pub(super) fn quick_log2(value: f32) -> f32 {
    let bits = value.to_bits() as i32;
    let fraction = (bits & 0x7f_ffff) as f32 / 8_388_608.0;
    ((bits >> 23) - 127) as f32 + fraction + fraction * (1.0 - fraction) * (0.4209 - 0.1564 * fraction)
}

/// The transform of a record at one width. White noise has its variance as the mean power.
pub(super) struct Chirplets {
    pub(super) hop: usize,
    pub(super) frames: usize,
    /// The bins of a frame, from zero to half the sampling rate.
    pub(super) bins: usize,
    /// Each frame's spectrum, with [`REACH`] mirrored bins on both sides.
    spectra: Vec<Complex32>,
    /// log₂ of the power without slope, and of the level of the noise.
    log_power: Vec<f32>,
    log_level: Vec<f32>,
    /// The sum over all frames of each bin's power without slope.
    totals: Vec<f64>,
}

impl Chirplets {
    /// No level is taken to be below `floor`. The `lines` have been taken out of the record.
    pub(super) fn new(record: &Record, lines: &[Line], hop: usize, floor: f64) -> Self {
        let (frames, bins) = ((record.len() - 1 + hop / 2) / hop + 1, FRAME_HOPS / 2 * hop + 1);
        let mut this = Self {
            hop,
            frames,
            bins,
            spectra: Vec::new(),
            log_power: vec![0.0; frames * bins],
            log_level: Vec::new(),
            totals: vec![0.0; bins],
        };
        this.transform(record);
        let least = (floor as f32).max(f32::MIN_POSITIVE);
        for (spectrum, row) in this.spectra.chunks(bins + 2 * REACH).zip(this.log_power.chunks_mut(bins)) {
            let [below, own, above] = [REACH - 1, REACH, REACH + 1].map(|first| &spectrum[first..first + bins]);
            for (bin, (to, total)) in row.iter_mut().zip(&mut this.totals).enumerate() {
                let power = (own[bin] * 0.5 + (below[bin] + above[bin]) * 0.25).norm_sqr();
                *total += f64::from(power);
                *to = quick_log2(power + least);
            }
        }
        lines.iter().for_each(|line| this.fill_notch(line));
        this.measure_levels(record.len());
        this
    }

    /// A line has taken the noise of its band along. The notch would lower the level, and its rims would stand out.
    fn fill_notch(&mut self, line: &Line) {
        let length = (FRAME_HOPS * self.hop) as f64;
        let reach = 0.3 * line.coefficients() as f64 / line.span.len() as f64 * length;
        if reach < 0.5 {
            return;
        }
        let least = quick_log2(line.noise as f32) - LOG_BIAS;
        for frame in line.span.start.div_ceil(self.hop)..line.span.end.div_ceil(self.hop).min(self.frames) {
            let centre = line.carrier_at((frame * self.hop) as f64) * length;
            let [low, high] = [centre - reach, centre + reach + 1.0].map(|bin| (bin.round() as usize).min(self.bins));
            self.log_power[frame * self.bins..][low..high].iter_mut().for_each(|power| *power = power.max(least));
        }
    }

    fn transform(&mut self, record: &Record) {
        let (length, half) = (FRAME_HOPS * self.hop, self.bins - 1);
        let window: Vec<f64> = (0..length).map(|i| (PI * i as f64 / length as f64).sin().powi(2)).collect();
        let energies: Vec<f64> = window.iter().map(|weight| weight.powi(4)).collect();
        let whole: f64 = energies.iter().sum();
        let gapless = !record.known.contains(&0.0);
        let plan = FftPlannerScalar::new().plan_fft_forward(length);
        let mut scratch = vec![Complex64::ZERO; plan.get_inplace_scratch_len()];
        let mut buffer = vec![Complex64::ZERO; length];
        let stride = self.bins + 2 * REACH;
        self.spectra = vec![Complex32::ZERO; self.frames * stride];
        // Two real frames share a complex transform.
        for (pair, spectra) in self.spectra.chunks_mut(2 * stride).enumerate() {
            buffer.fill(Complex64::ZERO);
            let mut scales = [0.0; 2];
            for (part, scale) in scales.iter_mut().enumerate().take(spectra.len() / stride) {
                let centre = (2 * pair + part) * self.hop;
                let samples = centre.saturating_sub(half)..(centre + half).min(record.len());
                let skipped = half.saturating_sub(centre);
                for ((to, weight), value) in
                    buffer[skipped..].iter_mut().zip(&window[skipped..]).zip(&record.values[samples.clone()])
                {
                    *(if part == 0 { &mut to.re } else { &mut to.im }) = weight * value;
                }
                let covered = if gapless && samples.len() == length {
                    whole
                } else {
                    record.known[samples].iter().zip(&energies[skipped..]).map(|(known, energy)| known * energy).sum()
                };
                *scale = if covered > MIN_COVERAGE * whole { 0.5 / covered.sqrt() } else { 0.0 };
            }
            // Time counts from the middle of the frame.
            buffer.rotate_left(half);
            plan.process_with_scratch(&mut buffer, &mut scratch);
            for (part, spectrum) in spectra.chunks_mut(stride).enumerate() {
                let mut bin = (length * REACH - REACH) % length;
                for to in spectrum {
                    let (own, mirror) = (buffer[bin], buffer[if bin == 0 { 0 } else { length - bin }].conj());
                    let value =
                        if part == 0 { own + mirror } else { Complex64::new(own.im - mirror.im, mirror.re - own.re) };
                    *to = Complex32::new((value.re * scales[part]) as f32, (value.im * scales[part]) as f32);
                    bin = if bin + 1 == length { 0 } else { bin + 1 };
                }
            }
        }
    }

    /// The level is the geometric mean of the power on the louder side, so that neither a slope nor an edge of the
    /// spectrum stands out. A frame that is loud on both sides, as at a spike or a step, has its own.
    fn measure_levels(&mut self, samples: usize) {
        let bins = self.bins;
        // A frame that is longer than the record resolves no more than the record does.
        let stretch = (FRAME_HOPS as f64 * self.hop as f64 / samples as f64).max(1.0);
        let side = (SIDE_BINS as f64 * stretch) as usize;
        // The trend has taken what is slower than a cycle or two in the record.
        let lowest = (1.5 * FRAME_HOPS as f64 * self.hop as f64 / samples as f64) as usize;
        let below = |bin: usize| {
            bin.saturating_sub(GUARD_BINS + side - 1).max(lowest)..bin.saturating_sub(GUARD_BINS).max(lowest) + 1
        };
        let above = |bin: usize| {
            if bin + 2 * GUARD_BINS < bins { bin + GUARD_BINS..(bin + GUARD_BINS + side).min(bins) } else { below(bin) }
        };
        let sides: Vec<_> = (0..bins)
            .map(|bin| [below(bin), above(bin)].map(|side| (side.start, side.end, 1.0 / side.len() as f32)))
            .collect();
        // The means on both sides of each bin, for the frames that are near.
        let mut means = vec![vec![vec![0.0f32; bins]; 2]; 2 * SIDE_FRAMES + 1];
        let (mut sums, mut around) = (vec![0.0f64; bins + 1], vec![0.0f32; bins]);
        self.log_level = vec![f32::MIN; self.frames * bins];
        for ahead in 0..self.frames + SIDE_FRAMES {
            if let Some(row) = self.log_power.get(ahead * bins..(ahead + 1) * bins) {
                let mut sum = 0.0;
                for (to, &value) in sums[1..].iter_mut().zip(row) {
                    sum += f64::from(value);
                    *to = sum;
                }
                for (k, means) in means[ahead % (2 * SIDE_FRAMES + 1)].iter_mut().enumerate() {
                    for (mean, sides) in means.iter_mut().zip(&sides) {
                        *mean = (sums[sides[k].1] - sums[sides[k].0]) as f32 * sides[k].2;
                    }
                }
            }
            let Some(frame) = ahead.checked_sub(SIDE_FRAMES) else { continue };
            let near = frame.saturating_sub(SIDE_FRAMES)..(ahead + 1).min(self.frames);
            let per_frame = 1.0 / near.len() as f32;
            for k in [0, 1] {
                around.fill(0.0);
                for other in near.clone() {
                    around.iter_mut().zip(&means[other % means.len()][k]).for_each(|(sum, mean)| *sum += mean);
                }
                for ((level, around), own) in
                    self.log_level[frame * bins..].iter_mut().zip(&around).zip(&means[frame % means.len()][k])
                {
                    *level = level.max((around * per_frame).max(own - FRAME_SCATTER) + LOG_BIAS);
                }
            }
        }
    }

    /// The mean power of a bin outside some frames.
    pub(super) fn power_outside(&self, frames: Range<usize>, bin: usize) -> f64 {
        let inside: f64 = frames.clone().map(|frame| f64::from(self.power(frame, bin, 0))).sum();
        (self.totals[bin] - inside).max(0.0) / (self.frames - frames.len()) as f64
    }

    /// The power of the chirp that passes `bin` in the middle of `frame`, and rises by `slope` bins a hop.
    pub(super) fn power(&self, frame: usize, bin: usize, slope: i32) -> f32 {
        let kernel = &kernels()[(slope + MAX_SLOPE) as usize];
        let (below, above) = self.spectra[frame * (self.bins + 2 * REACH)..].split_at(REACH + bin);
        let mut sum = kernel[0] * above[0];
        for ((weight, below), above) in kernel[1..].iter().zip(below.iter().rev()).zip(&above[1..]) {
            sum += weight * (below + above);
        }
        sum.norm_sqr()
    }

    /// The level of the noise, to within 3%.
    pub(super) fn level(&self, frame: usize, bin: usize) -> f32 {
        // The bits of a number are its logarithm, plus 127 and a little that depends on the fraction.
        f32::from_bits(((self.log_level[frame * self.bins + bin] + 126.957) * 8_388_608.0) as u32)
    }

    /// The frames and bins where the power peaks at more than `contrast` times the level, strongest first.
    pub(super) fn peaks(&self, contrast: f32) -> Vec<(usize, usize)> {
        let (least, power, bins) = (contrast.log2(), &self.log_power, self.bins);
        let is_peak = |&cell: &usize| {
            power[cell] > self.log_level[cell] + least
                && (1..bins - 1).contains(&(cell % bins))
                && [cell - 1, cell + 1, cell.wrapping_sub(bins), cell + bins]
                    .iter()
                    .all(|&other| power.get(other).is_none_or(|&other| other <= power[cell]))
        };
        let mut cells: Vec<usize> = (0..power.len()).filter(is_peak).collect();
        cells.sort_by(|&a, &b| power[b].total_cmp(&power[a]));
        cells.into_iter().map(|cell| (cell / bins, cell % bins)).collect()
    }
}
