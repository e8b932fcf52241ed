//! Decomposing chosen rows of each window again, as VMD follows CEEMDAN in the usual recipe.

use super::WalkForward;
use crate::decomposition::Decomposition;
use crate::error::{Error, Result};
use crate::message::Message;
use crate::options::Method;
use crate::settings::Emd;

/// Which rows are decomposed again, and how.
#[derive(Clone, Debug)]
pub(super) struct Again {
    pub(super) rows: Vec<usize>,
    pub(super) method: Method,
    pub(super) imfs: usize,
}

impl Default for Again {
    fn default() -> Self {
        Self { rows: Vec::new(), method: Method::Vmd, imfs: 3 }
    }
}

impl WalkForward {
    /// Decomposes these rows of each window again, and puts their IMFs and residue in their place. Rows count
    /// from 0, with the residue last. The other settings are those of the first decomposition.
    ///
    /// ```
    /// use emd_core::Emd;
    ///
    /// let walk = Emd::new().imfs(2).walk_forward(100).again(vec![0]).again_imfs(2);
    /// assert_eq!(walk.row_names(), ["imf1.imf1", "imf1.imf2", "imf1.residue", "imf2", "residue"]);
    /// ```
    pub fn again(mut self, mut rows: Vec<usize>) -> Self {
        rows.sort_unstable();
        rows.dedup();
        self.again.rows = rows;
        self
    }

    /// The method of that second decomposition. The default is VMD.
    pub fn again_method(mut self, method: Method) -> Self {
        self.again.method = method;
        self
    }

    /// Its number of IMFs. The default is 3.
    pub fn again_imfs(mut self, imfs: usize) -> Self {
        self.again.imfs = imfs;
        self
    }

    /// The name of each row of a window, such as `imf1` and `residue`.
    #[must_use]
    pub fn row_names(&self) -> Vec<String> {
        let parts = |(row, name): (usize, String)| match self.again.rows.contains(&row) {
            true => names(self.again.imfs).map(|part| format!("{name}.{part}")).collect(),
            false => vec![name],
        };
        names(self.emd.settings.imfs()).enumerate().flat_map(parts).collect()
    }

    /// What [`Emd::unused_with_reasons`] gives, but for the settings that the second decomposition uses.
    #[must_use]
    pub fn unused_with_reasons(&self) -> Vec<(&'static str, Message)> {
        let mut all = self.emd.unused_with_reasons();
        if let Some(second) = self.second() {
            all.retain(|(name, _)| second.unused().contains(name));
        }
        all
    }

    /// The names of the rows that are decomposed again.
    pub(super) fn chosen_names(&self) -> String {
        let chosen = names(self.emd.settings.imfs()).enumerate().filter(|(row, _)| self.again.rows.contains(row));
        chosen.map(|(_, name)| name).collect::<Vec<_>>().join(",")
    }

    /// The settings of the second decomposition, if there is one.
    pub(super) fn second(&self) -> Option<Emd> {
        (!self.again.rows.is_empty()).then(|| self.emd.unmonitored().method(self.again.method).imfs(self.again.imfs))
    }

    pub(super) fn check_again(&self) -> Result<()> {
        let Some(second) = self.second() else { return Ok(()) };
        let imfs = self.emd.settings.imfs();
        if self.again.rows.iter().any(|&row| row > imfs) {
            return Err(Error::option("again", format!("a window has only {imfs} IMFs and its residue")));
        }
        second.validate().map_err(|error| match error {
            Error::InvalidOption { option: "imfs", reason, .. } => Error::option("again_imfs", reason),
            other => other,
        })
    }

    /// For each chosen row, its decomposition in each of the channels that go together.
    pub(super) fn decompose_again(&self, second: &Emd, channels: &[Decomposition]) -> Result<Vec<Vec<Decomposition>>> {
        let of_row = |&row: &usize| {
            let signals = channels.iter().map(|modes| modes.sampled_alike(row_of(modes, row)));
            second.decompose_channels(signals).map_err(|error| match error {
                Error::Channel { source, .. } => *source,
                other => other,
            })
        };
        self.again.rows.iter().map(of_row).collect()
    }

    /// The rows of one channel's window, with the `parts` of each chosen row in its place.
    pub(super) fn rows_of<'a>(
        &'a self,
        modes: &'a Decomposition,
        parts: impl Fn(usize) -> &'a Decomposition,
    ) -> impl Iterator<Item = &'a [f64]> {
        (0..=modes.imf_count()).flat_map(move |row| {
            let (source, rows) = match self.again.rows.binary_search(&row) {
                Ok(chosen) => (parts(chosen), 0..=self.again.imfs),
                Err(_) => (modes, row..=row),
            };
            rows.map(move |row| row_of(source, row))
        })
    }
}

fn row_of(modes: &Decomposition, row: usize) -> &[f64] {
    &modes.rows().to_slice().expect("rows are in standard layout")[row * modes.samples()..][..modes.samples()]
}

fn names(imfs: usize) -> impl Iterator<Item = String> {
    (1..=imfs).map(|number| format!("imf{number}")).chain(["residue".to_owned()])
}
