//! One envelope over a run of extrema.

use fearless_simd::dispatch;

use super::any_blend::{self, parts};
use super::end_gap::EndGap;
use super::ends::add_ends;
use super::grading::{LongGaps, grade};
use super::mean::Cubics;
use super::pieces::{BATCH, Pieces, Run, Stencil, TileRow};
use super::simd::MAX_LANES;
use super::{Clock, Points, Rules, Tile, Window, cubic_blend, hermite, site_blend};
use crate::interpolant::Knots;
use crate::options::{Ends, Envelope};

/// An envelope, which tabulates its pieces a batch at a time as the evaluation moves forwards.
#[derive(Debug, Default)]
pub(crate) struct Curve {
    sites: Points,
    long: LongGaps,
    /// Whether the first site has an odd number.
    odd: bool,
    /// The signal's first and last gap, if the curve is a blend that reaches them.
    end_gaps: [Option<EndGap>; 2],
    /// The slope at each site, if the curve is no blend, and room to solve for them.
    slopes: [Vec<f64>; 2],
    /// The last site whose piece can be evaluated.
    last: usize,
    pieces: Pieces,
    /// The first site tabulated, the number of pieces there, and the next to evaluate.
    batch: (usize, usize, usize),
    /// The first sample after the batch, and the mean number of samples in one of its pieces.
    pub(super) covered: usize,
    pub(super) spacing: f32,
    values: TileRow,
}

impl Curve {
    /// Fits the envelope to `extrema`, which are unchanged afterwards.
    ///
    /// Returns the time before which no later extremum can change it, or `None` if that is nowhere.
    pub(crate) fn fit(&mut self, rules: &Rules, extrema: &mut Points, window: &Window) -> Option<f64> {
        let closed = window.end.is_some();
        // The start site follows the first two extrema, and a global spline follows all.
        let reach = if closed { 0 } else { rules.reach().filter(|_| extrema.len() >= 2)? };
        let kept = (extrema.start, extrema.end);
        dispatch!(rules.level, simd => {
            add_ends(simd, extrema, window, rules);
            if rules.envelope == Envelope::Blend {
                grade(simd, extrema, window, rules.ends, &mut self.long, &mut self.sites);
            } else {
                self.sites.clone_from(extrema);
            }
        });
        (extrema.start, extrema.end) = kept;

        let count = self.sites.len();
        (self.odd, self.end_gaps, self.batch, self.covered) = (window.odd, [None; 2], (0, 0, 0), 0);
        if count < reach + 2 {
            return None;
        }
        let [slopes, spare] = &mut self.slopes;
        match rules.envelope {
            Envelope::Blend if rules.ends == Ends::Predict => {}
            Envelope::Blend => self.add_ghosts(rules.order, window),
            Envelope::Cubic => hermite::not_a_knot_slopes(&self.sites, slopes, spare),
            Envelope::Pchip => hermite::monotone_slopes(&self.sites, slopes),
        }
        let beyond = if closed && rules.ends == Ends::Predict { rules.level_sites() - 2 } else { reach };
        self.last = count - 1 - beyond.max(1);
        Some(if closed { f64::INFINITY } else { self.sites.get(self.last).time })
    }

    /// The times of the sites of the last fit: those of the extrema, of the ends and of grading.
    pub(crate) fn site_times(&self) -> &[f64] {
        self.sites.times()
    }

    /// Makes a blend that was fitted with this `window` 1 at every `period`-th site from number `first`
    /// on, and 0 at the others. Evaluation starts anew.
    pub(crate) fn make_comb(&mut self, rules: &Rules, window: &Window, first: usize, period: usize) {
        let values = &mut self.sites.values[self.sites.start..self.sites.end];
        values.fill(0.0);
        values.iter_mut().skip(first).step_by(period).for_each(|value| *value = 1.0);
        (self.batch, self.covered) = ((0, 0, 0), 0);
        if rules.ends != Ends::Predict {
            self.add_ghosts(rules.order, window);
        }
    }

    /// Writes ghost sites into the spare room of the list, where stencils read them.
    fn add_ghosts(&mut self, order: usize, window: &Window) {
        let sites = &mut self.sites;
        let count = sites.len();
        let last_is_odd = window.odd != (count % 2 == 1);
        self.end_gaps = [
            window.start.map(|_| EndGap::new(order, parts(order, false), count, |k| sites.get(k))),
            window.end.map(|_| EndGap::new(order, parts(order, last_is_odd), count, |k| sites.get_back(k))),
        ];
        let kept = (sites.start, sites.end);
        self.end_gaps[0].iter().flat_map(EndGap::ghosts).for_each(|ghost| sites.push_front(ghost));
        self.end_gaps[1].iter().flat_map(EndGap::ghosts).for_each(|ghost| sites.push(ghost));
        (sites.start, sites.end) = kept;
    }

    /// Whether the site at `time` has an odd number.
    pub(crate) fn is_odd(&self, time: f64) -> bool {
        self.odd != (self.sites.count_before(time) % 2 == 1)
    }

    /// The envelope on the tile that was last evaluated.
    pub(crate) fn values(&self, len: usize) -> &[f64] {
        &self.values[..len]
    }

    /// Evaluates the envelope on a tile. After a fit, tiles must follow each other in order.
    pub(crate) fn evaluate(&mut self, rules: &Rules, clock: Clock, tile: &mut Tile) {
        let (first, len) = (tile.first, tile.len);
        let inner = |gap: EndGap| clock.sample_from(gap.inner()).saturating_sub(first).min(len);
        let mut from = self.end_gaps[0].map_or(0, inner);
        let to = self.end_gaps[1].map_or(len, inner);
        if self.batch.1 == 0 {
            self.tabulate_from(rules, clock, first, tile);
        }
        if from > 0 {
            self.evaluate_end(rules, 0, 1, tile, 0..from);
        }
        while from < to {
            let (site, count, piece) = self.batch;
            if piece == count {
                self.tabulate(rules, clock, site + count, tile);
                continue;
            }
            let (origins, values) = (&self.sites.times()[site..site + count], &self.sites.values()[site..site + count]);
            // In IMFs of noise, nine pieces in ten are shorter than 1.35 times the mean.
            let stride = if self.spacing < 18.0 { (1.35 * self.spacing) as usize + 1 } else { 0 };
            let mut run = Run { origins, values, piece, first, from, to, stride };
            let (pieces, times, out) = (&self.pieces, &tile.times, &mut self.values);
            match (rules.envelope, rules.order) {
                (Envelope::Blend, 3) => {
                    dispatch!(rules.level, simd => pieces.evaluate::<_, 3>(simd, &mut run, times, out))
                }
                (Envelope::Blend, 5) => {
                    dispatch!(rules.level, simd => pieces.evaluate::<_, 5>(simd, &mut run, times, out))
                }
                (Envelope::Blend, 6) => {
                    dispatch!(rules.level, simd => pieces.evaluate::<_, 6>(simd, &mut run, times, out))
                }
                _ => dispatch!(rules.level, simd => pieces.evaluate::<_, 4>(simd, &mut run, times, out)),
            }
            (self.batch.2, from) = (run.piece, run.from);
        }
        if to < len {
            if self.batch.0 + self.batch.1 <= self.last {
                self.tabulate(rules, clock, self.last, tile);
            }
            self.evaluate_end(rules, 1, self.last, tile, to..len);
        }
    }

    /// The numbers of the samples that lie in neither end gap.
    #[inline]
    pub(super) fn inner_samples(&self, clock: Clock) -> std::ops::Range<usize> {
        let inner = |gap: &EndGap| clock.sample_from(gap.inner());
        self.end_gaps[0].as_ref().map_or(0, inner)..self.end_gaps[1].as_ref().map_or(usize::MAX, inner)
    }

    /// The batch, if its pieces are cubics.
    #[inline]
    pub(super) fn cubics(&self) -> Cubics<'_> {
        let (site, _, piece) = self.batch;
        let (start, room) = (self.sites.start + site, "a list has room for a batch");
        let origins = self.sites.times[start..].first_chunk().expect(room);
        let values = self.sites.values[start..].first_chunk().expect(room);
        Cubics { origins, values, pieces: &self.pieces, piece: piece as u8 }
    }

    /// Notes that evaluation has reached a piece of the batch.
    pub(super) fn skip_to(&mut self, piece: u8) {
        self.batch.2 = piece.into();
    }

    /// Tabulates from about the piece of a sample on, or the next batch if it lies beyond this one.
    pub(super) fn tabulate_from(&mut self, rules: &Rules, clock: Clock, sample: usize, tile: &mut Tile) {
        let (site, count, piece) = self.batch;
        let site = if count == 0 {
            // Few sites come before it.
            let time = clock.time(sample);
            let before = self.sites.times().iter().take_while(|&&site| site < time).count();
            before.saturating_sub(1).max(usize::from(self.end_gaps[0].is_some())).min(self.last)
        } else {
            site + piece + self.pieces.ends[piece..count].iter().take_while(|&&end| end <= sample as i64).count()
        };
        self.tabulate(rules, clock, site, tile);
    }

    fn evaluate_end(
        &mut self,
        rules: &Rules,
        end: usize,
        inner_site: usize,
        tile: &Tile,
        range: std::ops::Range<usize>,
    ) {
        let Some(gap) = &self.end_gaps[end] else { return };
        let miss = self.pieces.misses[inner_site + 1 - self.batch.0];
        dispatch!(rules.level, simd => gap.evaluate(simd, miss, &tile.times, range, &mut self.values));
    }

    /// Tabulates the pieces from that of `site` on.
    #[inline]
    fn tabulate(&mut self, rules: &Rules, clock: Clock, site: usize, tile: &mut Tile) {
        let (sites, pieces, scratch, order) = (&self.sites, &mut self.pieces, &mut tile.scratch, rules.order);
        let count = BATCH.min(self.last + 1 - site);
        let end_gap = |end: usize, gap: usize| {
            let share = self.end_gaps[end].as_ref()?.share();
            Some(((gap + order).checked_sub(site).filter(|&place| place < count + 2 * order)?, share))
        };
        let (odd, end_gaps) = (self.odd != ((site + order) % 2 == 1), [end_gap(0, 0), end_gap(1, sites.len() - 2)]);
        let stencil = &Stencil { sites, site, count, odd, end_gaps };
        match (rules.envelope, order, rules.knots) {
            (Envelope::Cubic | Envelope::Pchip, ..) => hermite::tabulate(sites, &self.slopes[0], site, count, pieces),
            (_, 4, Knots::Midpoints) => {
                dispatch!(rules.level, simd => cubic_blend::tabulate(simd, stencil, scratch, pieces))
            }
            (_, 4, Knots::Sites) => {
                dispatch!(rules.level, simd => site_blend::tabulate(simd, stencil, scratch, pieces))
            }
            (_, 3, _) => dispatch!(rules.level, simd => any_blend::tabulate::<_, 3>(simd, stencil, scratch, pieces)),
            (_, 5, _) => dispatch!(rules.level, simd => any_blend::tabulate::<_, 5>(simd, stencil, scratch, pieces)),
            _ => dispatch!(rules.level, simd => any_blend::tabulate::<_, 6>(simd, stencil, scratch, pieces)),
        }
        let Pieces { bounds, ends, .. } = pieces;
        dispatch!(rules.level, simd => clock.samples_from(simd, bounds, ends, count.min(BATCH)));
        self.spacing = (ends[count - 1] - ends[0]) as f32 / f32::from(count as u16);
        // The curve's last piece takes all samples that are left.
        ends[count - usize::from(site + count > self.last)..][..=MAX_LANES].fill(i64::MAX);
        (self.batch, self.covered) = ((site, count, 0), ends[count - 1].max(0) as usize);
    }
}
