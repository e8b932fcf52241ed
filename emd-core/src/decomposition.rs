//! The result of a decomposition.

use std::sync::OnceLock;

use ndarray::{Array2, ArrayView1, ArrayView2, AsArray, s};

use crate::error::{Result, check_enough, check_finite};
use crate::kernel::Clock;
use crate::measure::{
    add_scaled, count_extrema, count_zero_crossings, energy, long_step, mean, mean_period, peak, unit_scale,
};
use crate::message::{Hint, setting};
use crate::mixing;
use crate::options::Method;
use crate::record::ImfRecord;
pub(crate) use crate::record::Role;
use crate::sifting::StopReason;
use crate::signal::Sampling;
use crate::warning::Warning;

/// The IMFs of one channel, fastest first, and its residue. Together they sum to the signal.
///
/// ```
/// let signal: Vec<f64> = (0..1000).map(|i| (0.3 * f64::from(i)).sin() + 0.001 * f64::from(i)).collect();
/// let modes = emd_core::emd(&signal)?;
///
/// assert_eq!(modes.imfs().dim(), (modes.imf_count(), 1000));
/// assert_eq!(modes.stats()[0].sifts(), 10);
/// assert!((modes.residue()[500] - 0.5).abs() < 0.01);
/// assert!(modes.orthogonality_index() < 0.02);
/// # Ok::<(), emd_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Decomposition {
    rows: Array2<f64>,
    records: Vec<ImfRecord>,
    sampling: Sampling,
    pub(crate) spread: Option<Array2<f64>>,
    warnings: Vec<Warning>,
    summary: OnceLock<Summary>,
    lists: OnceLock<RecordLists>,
}

/// The fields of the records as the slices that callers can ask for.
#[derive(Clone, Debug)]
struct RecordLists {
    roles: Vec<Role>,
    mask_frequencies: Vec<f64>,
    centre_frequencies: Vec<f64>,
}

#[derive(Clone, Debug)]
struct Summary {
    imfs: Vec<ImfStats>,
    residue_share: f64,
    orthogonality: f64,
}

/// How one IMF came about, and what it is like.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ImfStats {
    record: ImfRecord,
    extrema: usize,
    zero_crossings: usize,
    mean_period: Option<f64>,
    energy_share: f64,
}

impl ImfStats {
    /// The number of sifts. For a method with many trials, the most that any took. For VMD, its iterations.
    #[must_use]
    pub fn sifts(&self) -> usize {
        self.record.sifts()
    }

    /// Why sifting stopped. It is [`StopReason::MaxSifts`] if any trial reached the cap.
    #[must_use]
    pub fn stop_reason(&self) -> StopReason {
        self.record.stop_reason()
    }

    /// The number of maxima and minima.
    #[must_use]
    pub fn extrema(&self) -> usize {
        self.extrema
    }

    /// The number of changes of sign.
    #[must_use]
    pub fn zero_crossings(&self) -> usize {
        self.zero_crossings
    }

    /// Twice the mean time between zero crossings, if there are at least two. Half waves that a gap in
    /// the times cuts into are left out.
    #[must_use]
    pub fn mean_period(&self) -> Option<f64> {
        self.mean_period
    }

    /// The IMF's sum of squares, as a share of those of all IMFs and of the residue about its mean.
    #[must_use]
    pub fn energy_share(&self) -> f64 {
        self.energy_share
    }

    /// Whether the IMF follows a ridge or holds background, if its method tells them apart.
    #[must_use]
    pub fn role(&self) -> Option<Role> {
        self.record.role
    }

    /// How the IMF came about, with the frequency of its mask or its centre.
    #[must_use]
    pub fn record(&self) -> ImfRecord {
        self.record
    }
}

impl Decomposition {
    /// `rows` must be finite and in standard layout, with a record for each IMF.
    pub(crate) fn new(rows: Array2<f64>, records: Vec<ImfRecord>, sampling: Sampling) -> Self {
        let capped = |&imf: &usize| records[imf].stop_reason() == StopReason::MaxSifts;
        let imfs: Vec<_> = (0..records.len()).filter(capped).collect();
        let warnings = Vec::from_iter((!imfs.is_empty()).then_some(Warning::MaxSifts { imfs }));
        Self { rows, records, sampling, spread: None, warnings, summary: OnceLock::new(), lists: OnceLock::new() }
    }

    pub(crate) fn with_warnings(mut self, warnings: Vec<Warning>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    /// The memory of the rows and of the records.
    pub(crate) fn into_parts(self) -> (Vec<f64>, Vec<ImfRecord>) {
        (self.rows.into_raw_vec_and_offset().0, self.records)
    }

    /// Takes up saved [`rows`](Self::rows), with one sample per unit of time.
    pub fn from_rows(rows: Array2<f64>) -> Result<Self> {
        check_enough("rows", 1, rows.nrows())?;
        check_enough("samples", 1, rows.ncols())?;
        for row in rows.rows() {
            check_finite("sample", 0, row.iter().copied())?;
        }
        let rows = if rows.is_standard_layout() { rows } else { rows.as_standard_layout().into_owned() };
        let records = vec![ImfRecord::unsifted(StopReason::Unknown); rows.nrows() - 1];
        Ok(Self::new(rows, records, Sampling::Rate(1.0)))
    }

    /// Gives saved IMFs their roles back, for the Python package, which keeps them apart from the rows.
    #[doc(hidden)]
    #[must_use]
    pub fn with_roles(mut self, roles: impl IntoIterator<Item = Option<Role>>) -> Self {
        self.records.iter_mut().zip(roles).for_each(|(record, role)| record.role = role);
        Self { summary: OnceLock::new(), lists: OnceLock::new(), ..self }
    }

    /// Spaces the samples evenly, this many per unit of time.
    pub fn with_rate(self, rate: f64) -> Result<Self> {
        Ok(self.resampled(Sampling::even(rate)?))
    }

    /// Gives each sample its own time.
    pub fn with_times<'a>(self, times: impl AsArray<'a, f64>) -> Result<Self> {
        let sampling = Sampling::uneven(times.into(), self.samples())?;
        Ok(self.resampled(sampling))
    }

    /// Frequencies keep their number of cycles in the record.
    fn resampled(self, sampling: Sampling) -> Self {
        let (old, new) = (self.sampling.mean_rate(), sampling.mean_rate());
        self.in_unit_of(sampling, |frequency| frequency / old * new)
    }

    /// Puts the rows on other times, into whose unit `convert` takes the frequencies of the records.
    pub(crate) fn in_unit_of(mut self, sampling: Sampling, convert: impl Fn(f64) -> f64) -> Self {
        self.records.iter_mut().for_each(|record| record.convert_frequencies(&convert));
        Self { sampling, summary: OnceLock::new(), lists: OnceLock::new(), ..self }
    }

    /// One IMF a row. A constant or monotone signal has none.
    #[must_use]
    pub fn imfs(&self) -> ArrayView2<'_, f64> {
        self.rows.slice(s![..self.imf_count(), ..])
    }

    /// What is left after the last IMF.
    #[must_use]
    pub fn residue(&self) -> ArrayView1<'_, f64> {
        self.rows.row(self.imf_count())
    }

    /// The IMFs, and the residue as the last row.
    #[must_use]
    pub fn rows(&self) -> ArrayView2<'_, f64> {
        self.rows.view()
    }

    /// The [`rows`](Self::rows), without a copy.
    #[must_use]
    pub fn into_rows(self) -> Array2<f64> {
        self.rows
    }

    /// The number of IMFs, which never counts the residue.
    #[must_use]
    pub fn imf_count(&self) -> usize {
        self.records.len()
    }

    /// The length of each row.
    #[must_use]
    pub fn samples(&self) -> usize {
        self.rows.ncols()
    }

    /// The samples per unit of time, if they are evenly spaced.
    #[must_use]
    pub fn rate(&self) -> Option<f64> {
        match self.sampling {
            Sampling::Rate(rate) => Some(rate),
            Sampling::Times(_) => None,
        }
    }

    /// The time of each sample, if each has its own.
    #[must_use]
    pub fn times(&self) -> Option<ArrayView1<'_, f64>> {
        match &self.sampling {
            Sampling::Rate(_) => None,
            Sampling::Times(times) => Some(times.view()),
        }
    }

    /// How each IMF came about, without the cost of the [`stats`](Self::stats).
    #[must_use]
    pub fn records(&self) -> &[ImfRecord] {
        &self.records
    }

    /// The IMFs that only pad the count come last, and have none of these.
    fn lists(&self) -> &RecordLists {
        self.lists.get_or_init(|| RecordLists {
            roles: self.records.iter().map_while(ImfRecord::role).collect(),
            mask_frequencies: self.records.iter().map_while(ImfRecord::mask_frequency).collect(),
            centre_frequencies: self.records.iter().map_while(ImfRecord::centre_frequency).collect(),
        })
    }

    /// The frequency of each IMF's mask in cycles per unit of time. It is empty for other methods.
    #[must_use]
    pub fn mask_frequencies(&self) -> &[f64] {
        &self.lists().mask_frequencies
    }

    /// The frequency about which [`Method::Vmd`](crate::Method::Vmd) gathered each IMF, in cycles per unit
    /// of time. It is empty for other methods.
    #[must_use]
    pub fn centre_frequencies(&self) -> &[f64] {
        &self.lists().centre_frequencies
    }

    /// Each IMF's number of sifts and why they stopped, without the cost of the other [`stats`](Self::stats).
    pub fn stops(&self) -> impl Iterator<Item = (usize, StopReason)> {
        self.records.iter().map(|record| (record.sifts(), record.stop_reason()))
    }

    /// What each IMF holds, without the cost of the other [`stats`](Self::stats). It is empty unless the
    /// method tells ridges from background.
    #[must_use]
    pub fn roles(&self) -> &[Role] {
        &self.lists().roles
    }

    /// The standard deviation over an ensemble's trials, at each sample of each IMF, if
    /// [`Emd::spread`](crate::Emd::spread) asked for it.
    #[must_use]
    pub fn spread(&self) -> Option<ArrayView2<'_, f64>> {
        self.spread.as_ref().map(|spread| spread.view())
    }

    /// Reasons to doubt the result. Saved rows have none.
    #[must_use]
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The figures of each IMF, which are computed on first use.
    #[must_use]
    pub fn stats(&self) -> &[ImfStats] {
        &self.summary().imfs
    }

    /// The share of energy that the IMFs leave to the residue.
    #[must_use]
    pub fn residue_energy_share(&self) -> f64 {
        self.summary().residue_share
    }

    /// The magnitude of all cross products between rows, over the signal's energy, with the
    /// residue's mean left out (Huang et al. 1998). It is near 0 unless modes cancel or repeat each other.
    #[must_use]
    pub fn orthogonality_index(&self) -> f64 {
        self.summary().orthogonality
    }

    /// The two IMFs that are most alike, and the magnitude of their correlation, if there are two that vary.
    ///
    /// In the [`orthogonality_index`](Self::orthogonality_index) such terms can cancel each other.
    #[must_use]
    pub fn largest_correlation(&self) -> Option<(usize, usize, f64)> {
        let (imfs, scale) = self.scaled_imfs();
        mixing::largest_correlation(&imfs, scale)
    }

    /// Two IMFs between which an oscillation is split, if there are any: both are strong, and their
    /// energy lies at nearly the same period. [`Method::Auto`](crate::Method::Auto) is the cure. Lines that
    /// [`Method::Fine`](crate::Method::Fine) has parted are meant to be that close.
    #[must_use]
    pub fn mode_mixing(&self) -> Option<(usize, usize)> {
        if self.records.iter().any(ImfRecord::is_fitted) {
            return None;
        }
        let (imfs, scale) = self.scaled_imfs();
        mixing::shared_oscillation(&imfs, self.clock(), scale)
    }

    /// The setting that cures [`mode_mixing`](Self::mode_mixing). There is none if the method already
    /// follows ridges, or if the rows were saved, since it may have.
    #[must_use]
    pub fn mixing_cure(&self) -> Option<Hint> {
        let may_have_it = |record: &ImfRecord| record.role.is_some() || record.stop_reason() == StopReason::Unknown;
        (!self.records.iter().any(may_have_it)).then(|| setting("method", Method::Auto))
    }

    /// The IMFs, and a factor that brings them near 1.
    fn scaled_imfs(&self) -> (Vec<&[f64]>, f64) {
        let imfs = self.imfs().to_slice().expect("rows are in standard layout");
        (imfs.chunks(self.samples()).collect(), unit_scale(peak(imfs)))
    }

    fn clock(&self) -> Clock<'_> {
        Clock::new(self.times().and_then(|times| times.to_slice()), 0)
    }

    fn summary(&self) -> &Summary {
        self.summary.get_or_init(|| self.summarise())
    }

    fn summarise(&self) -> Summary {
        let numbers = self.rows.as_slice().expect("rows are in standard layout");
        let (imfs, residue) = numbers.split_at(numbers.len() - self.samples());
        let scale = unit_scale(peak(numbers));
        let centre = mean(residue, scale);
        let mut whole: Vec<f64> = residue.iter().map(|value| value * scale - centre).collect();
        let residue_energy = energy(&whole, 1.0, 0.0);
        let clock = self.clock();
        let long_step = clock.times().and_then(long_step);
        let describe = |(imf, &record): (&[f64], _)| {
            add_scaled(&mut whole, scale, imf);
            let zero_crossings = count_zero_crossings(imf);
            ImfStats {
                record,
                extrema: count_extrema(imf),
                zero_crossings,
                mean_period: mean_period(imf, clock, zero_crossings, long_step)
                    .map(|period| period / self.rate().unwrap_or(1.0)),
                energy_share: energy(imf, scale, 0.0),
            }
        };
        let mut imfs: Vec<_> = imfs.chunks(self.samples()).zip(&self.records).map(describe).collect();
        let parts = residue_energy + imfs.iter().map(|imf| imf.energy_share).sum::<f64>();
        if parts == 0.0 {
            return Summary { imfs, residue_share: 1.0, orthogonality: 0.0 };
        }
        imfs.iter_mut().for_each(|imf| imf.energy_share /= parts);
        let whole = energy(&whole, 1.0, 0.0);
        Summary {
            imfs,
            residue_share: residue_energy / parts,
            orthogonality: (whole - parts).abs() / whole.max(parts * f64::EPSILON),
        }
    }
}
