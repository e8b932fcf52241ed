//! Choosing the time among the columns, and warning of what that choice may hide.

use super::{Plan, Purpose};
use crate::{
    error::Result,
    message::{option, setting},
    names::{self, is_time_name},
    recording::TimeKind,
    text::{
        columns::Kind,
        time::{
            counter::{is_countdown, is_counter},
            parts,
            search::{Claim, Search},
            timing::Timing,
        },
    },
    units,
    wording::quoted,
};

impl Plan {
    /// Sets the time, and gives the other columns that are no signals, each with the reason.
    pub(super) fn choose_time(&mut self, search: &Search, purpose: Purpose) -> Result<Vec<(usize, &'static str)>> {
        let Search { columns, options, parts, .. } = search;
        let key = options.time.as_deref();
        if purpose != Purpose::Signals {
            let dated = columns.first().is_some_and(|column| column.kind == Kind::Stamps);
            self.timing = dated.then(|| search.timing(0));
            return Ok(Vec::new());
        }
        if key.is_some_and(|key| key.eq_ignore_ascii_case("none")) {
            return Ok(Vec::new());
        }
        let candidates = match key {
            Some(key) => {
                let j = names::find("time", key, &self.names, &[])?;
                self.timing = Some(search.timing(j));
                search.candidates(&[j]).unwrap_or_default()
            }
            None => {
                // A number that could mean the time column or a name means the name.
                let reserved: Vec<usize> =
                    search.candidates(&[]).iter().flatten().take(1).flat_map(|(_, timing)| timing.columns()).collect();
                let asked =
                    options.columns.iter().filter_map(|key| names::find("column", key, &self.names, &reserved).ok());
                let candidates = search.candidates(&asked.collect::<Vec<_>>())?;
                let numeric = columns.iter().filter(|column| column.kind == Kind::Numbers).count();
                let stated = candidates.first().is_some_and(|(claim, _)| *claim >= Claim::Clock);
                self.certain = stated || numeric == 1;
                self.timing = candidates.first().map(|(_, timing)| timing.clone());
                if let Some((Claim::Even, timing)) = candidates.first() {
                    let number = timing.columns()[0] + 1;
                    self.notes.push(say!(
                        "column {number} is evenly spaced and taken for the time; ",
                        setting("time", "none"),
                        " makes it a signal"
                    ));
                }
                self.notice_rival(search, &candidates);
                candidates
            }
        };
        self.warnings.extend(self.timing.as_mut().and_then(|timing| timing.warning.take()));
        self.notes.extend(self.timing.as_mut().and_then(|timing| timing.note.take()));
        let titled = columns.iter().any(|column| !column.name.is_empty());
        let countdown = columns
            .iter()
            .position(|column| column.kind == Kind::Numbers)
            .filter(|&j| is_countdown(&columns[j], titled));
        if let Some(j) = countdown.filter(|_| self.timing.is_none() && columns.len() > 1) {
            self.notes.push(say!(
                "column ",
                j + 1,
                " counts down, which does not show the oldest row, so the rows keep their order; ",
                setting("time", j + 1),
                " reverses them"
            ));
        }
        let mut others = Vec::from_iter(countdown.map(|j| (j, "a counter")));
        if parts.columns().count() > 1 || self.timing.is_some() {
            others.extend(parts.columns().map(|j| (j, "part of a date")));
        }
        others.extend((0..columns.len()).filter(|&j| parts::is_spare(&columns[j])).map(|j| (j, "part of a date")));
        let times = candidates.iter().filter(|(claim, _)| *claim >= Claim::Calendar);
        others.extend(times.flat_map(|(_, timing)| timing.columns()).map(|j| (j, "a time")));
        others.extend((0..columns.len()).filter(|&j| is_counter(&columns[j])).map(|j| (j, "a counter")));
        if let Some(j) = self.timing.as_ref().and_then(|timing| timing.column) {
            others.extend(self.find_twins(search, j).into_iter().map(|twin| (twin, "a time")));
            self.notice_groups(search, j);
        }
        if self.timing.as_ref().is_none_or(|timing| timing.kind == TimeKind::None) && options.rate.is_none() {
            self.notice_unread_time(search);
        }
        Ok(others)
    }

    /// Warns if two columns have an equal claim to be the time, and run at different speeds.
    fn notice_rival(&mut self, search: &Search, candidates: &[(Claim, Timing)]) {
        let [(Claim::Stated, chosen), (Claim::Stated, rival), ..] = candidates else { return };
        let span = |timing: &Timing| {
            let times = search.times(&mut timing.clone());
            let is_clock = times.len() > 2 && times.is_sorted_by(|a, b| a < b) && timing.column.is_some();
            Some((times.last()? - times.first()?) * units::time(timing.unit.as_deref()?).filter(|_| is_clock)?.1)
        };
        let is_twin = rival.name.starts_with(&chosen.name);
        if span(chosen).zip(span(rival)).is_some_and(|(own, theirs)| (theirs / own - 1.0).abs() > 0.05) && !is_twin {
            self.warnings.push(say!(
                quoted(&chosen.name),
                " is taken for the time, but ",
                quoted(&rival.name),
                " disagrees with it; ",
                setting("time", rival.columns()[0] + 1),
                " takes that one"
            ));
        }
    }

    /// Warns of a column that is named as the time but cannot be read, as it may hide gaps or a reversed order.
    fn notice_unread_time(&mut self, search: &Search) {
        let unread = search.columns.iter().enumerate().find_map(|(j, column)| {
            let cell = search.rows.first()?.cell(j);
            let timed = column.kind == Kind::Text && is_time_name(&column.name);
            (timed && cell.contains(|c: char| c.is_ascii_digit())).then_some((&column.name, cell))
        });
        self.warnings.extend(unread.map(|(name, cell)| {
            say!(
                quoted(name),
                " has times such as ",
                quoted(cell),
                " that cannot be read, so the rows are taken as evenly spaced and oldest first; ",
                option("rate"),
                " sets the rate"
            )
        }));
    }

    /// The columns that share the time column's name, as where each channel has its own.
    fn find_twins(&mut self, Search { columns, rows, .. }: &Search, time: usize) -> Vec<usize> {
        let stem = |j: usize| {
            let name = columns[j].name.as_str();
            let bare = name.trim_end_matches(|c: char| c.is_ascii_digit());
            let numbered = bare.strip_suffix('_').or(is_time_name(bare).then_some(bare));
            numbered.filter(|_| bare != name).unwrap_or(name)
        };
        let is_twin = |&j: &usize| {
            let in_order = columns[j].values.iter().filter(|value| !value.is_nan()).is_sorted();
            j != time && !stem(j).is_empty() && stem(j) == stem(time) && in_order
        };
        let twins: Vec<usize> = (0..columns.len()).filter(is_twin).collect();
        let differs = |&&j: &&usize| match columns[j].kind {
            Kind::Stamps => rows.iter().any(|row| !row.cell(j).is_empty() && row.cell(j) != row.cell(time)),
            _ => columns[j].values.iter().zip(&columns[time].values).any(|(a, b)| (a - b).abs() > 0.0),
        };
        if let Some(twin) = twins.iter().find(differs) {
            let (twin, time) = (twin + 1, time + 1);
            self.warnings.push(say!(
                "column {twin} holds other times than column {time}, which is used for all channels; \
 read the channels of column {twin} with ",
                setting("time", twin),
                " and ",
                option("column")
            ));
        }
        twins
    }

    /// Warns if rows of one time differ in a column of text, as in a table of several stations.
    fn notice_groups(&mut self, search: &Search, time: usize) {
        let alone = self.time_columns().len() == 1;
        let ties = || search.rows.windows(2).filter(|pair| alone && pair[0].cell(time) == pair[1].cell(time));
        let parts_ties =
            |&j: &usize| search.columns[j].kind == Kind::Text && ties().all(|pair| pair[0].cell(j) != pair[1].cell(j));
        if 3 * ties().count() > search.rows.len()
            && let Some(j) = (0..search.columns.len()).find(parts_ties)
        {
            self.warnings.push(say!(
                "rows of one time differ in column ",
                j + 1,
                ", so several series seem to be mixed: give each its own column"
            ));
        }
    }
}
