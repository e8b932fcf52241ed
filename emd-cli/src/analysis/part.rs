//! The rows that `--keep` and `--drop` name.

use std::str::FromStr;

use anyhow::Result;
use emd_core::Role;
use emd_io::{FrequencyUnit, Modes};

use super::Band;
use crate::{
    failure::usage,
    message::{self, count, quoted},
};

#[derive(Clone, Copy)]
pub(crate) enum Part {
    /// The first and the last IMF, counted from 1.
    Imfs(usize, Option<usize>),
    Residue,
    Role(Role),
}

impl FromStr for Part {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if let Ok(role) = text.trim().parse() {
            return Ok(Self::Role(role));
        }
        let number = |text: &str| text.trim().parse().ok().filter(|&number| number > 0);
        let part = match text.split_once('-').unwrap_or((text, text)) {
            _ if text.trim().eq_ignore_ascii_case("residue") => Some(Self::Residue),
            (first, "") => number(first).map(|first| Self::Imfs(first, None)),
            (first, last) => {
                number(first).zip(number(last)).filter(|(a, b)| a <= b).map(|(a, b)| Self::Imfs(a, Some(b)))
            }
        };
        part.ok_or("give an IMF's number from 1, a rising range such as 3-5 or 6-, `residue`, `ridge` or `background`")
    }
}

impl Part {
    /// Its rows from 0, among so many `imfs` and the residue of something with a `name`.
    pub(crate) fn rows(self, name: &str, imfs: usize, roles: &[Role]) -> Result<Vec<usize>> {
        let (rows, lack): (Vec<usize>, _) = match self {
            Self::Residue => return Ok(vec![imfs]),
            Self::Role(role) if roles.is_empty() && imfs > 0 => {
                return Err(usage(format!(
                    "the IMFs of {name} have no roles, so none is `{role}`: decompose it here, with --method auto"
                )));
            }
            Self::Role(role) => (
                (0..roles.len()).filter(|&imf| roles[imf] == role).collect(),
                format!("no IMF of {name} has the role `{role}`"),
            ),
            Self::Imfs(_, Some(last)) if last > imfs => {
                let has = count(imfs, "IMF");
                return Err(usage(format!(
                    "there is no IMF {last}, as {name} has {has}; a range such as 3- ends at the last"
                )));
            }
            Self::Imfs(first, last) => (
                (first - 1..last.unwrap_or(imfs)).collect(),
                format!("{first}- names no IMF of {name}, which has {imfs}"),
            ),
        };
        if rows.is_empty() {
            message::warn(lack);
        }
        Ok(rows)
    }
}

/// The rows of a channel, from 0, that `--keep`, `--drop` and `--band` leave.
pub(crate) fn chosen_rows(
    keep: &[Part],
    drop: &[Part],
    band: Option<Band>,
    modes: &Modes,
    unit: &FrequencyUnit,
) -> Result<Vec<usize>> {
    let (own, name, keeps) = (modes.decomposition(), quoted(modes.channel().name()), !keep.is_empty());
    let named = keep.iter().chain(drop).map(|part| part.rows(&name, own.imf_count(), own.roles()));
    let named = named.collect::<Result<Vec<_>>>()?.concat();
    let band = band.map(|band| band.imfs(modes, unit)).transpose()?;
    // The residue has no frequency, and joins a band only if it is asked for.
    let in_band = |row: &usize| band.as_ref().is_none_or(|band| band.contains(row) || keeps && *row == own.imf_count());
    Ok((0..=own.imf_count()).filter(|row| named.contains(row) == keeps).filter(in_band).collect())
}
