//! The same rows for all channels. Each is searched alone, and takes from the others the lines that it has not found.

use super::frequency_of;
use super::line::{Knots, Line};
use super::record::Record;
use super::shape::Shape;
use crate::error::Result;
use crate::settings::Emd;

/// Two lines agree where they drift apart by less than this many cycles between the knots of the stiffer.
const MAX_DRIFT: f64 = 0.4;
/// Two rows are one oscillation if their lines agree over this share of the energy of one of them.
const MIN_AGREEMENT: f64 = 0.5;

/// The lines of one oscillation.
type Row = Vec<Line>;

/// The share of a row's energy that lies where another row has a line of the same frequency.
fn agreement(row: &[Line], other: &[Line]) -> f64 {
    let of_line = |line: &Line| {
        let agrees = |time: f64, theirs: &Line| {
            let spacing = line.spacing.max(theirs.spacing).min(line.span.len().min(theirs.span.len()) as f64);
            theirs.nearest(time) == time
                && (line.carrier_at(time) - theirs.carrier_at(time)).abs() * spacing < MAX_DRIFT
        };
        line.energy() * Shape::of(line).mean(|time| f64::from(other.iter().any(|theirs| agrees(time, theirs))))
    };
    row.iter().map(of_line).sum::<f64>() / row.iter().map(Line::energy).sum::<f64>()
}

/// The frequency of each shared row, and each channel's lines in those rows. A channel is given as its own rows, and
/// what they have left of it.
pub(super) fn aligned(channels: Vec<(Vec<Row>, Record)>, emd: &Emd) -> Result<(Vec<f64>, Vec<Vec<Row>>)> {
    let (rows, mut records): (Vec<Vec<Row>>, Vec<Record>) = channels.into_iter().unzip();
    let of_channel = |(channel, rows): (usize, Vec<Row>)| rows.into_iter().map(move |row| (channel, row));
    let mut all: Vec<(usize, Row)> = rows.into_iter().enumerate().flat_map(of_channel).collect();
    // The clearest view of an oscillation is the guide of its row.
    let evidence = |row: &Row| row.iter().map(|line| line.evidence).sum::<f64>();
    all.sort_by(|a, b| evidence(&b.1).total_cmp(&evidence(&a.1)));
    let (mut guides, mut shared) = (Vec::<usize>::new(), vec![Vec::<Row>::new(); records.len()]);
    for (channel, row) in all {
        emd.advance(0)?;
        let likeness = |(number, &guide): (usize, &usize)| {
            let theirs = &shared[guide][number];
            (number, agreement(&row, theirs).max(agreement(theirs, &row)))
        };
        let others = guides.iter().enumerate().filter(|&(_, &guide)| guide != channel);
        let nearest = others.map(likeness).max_by(|a, b| a.1.total_cmp(&b.1)).filter(|own| own.1 > MIN_AGREEMENT);
        let number = nearest.map_or(guides.len(), |(number, _)| number);
        if number == guides.len() {
            guides.push(channel);
            shared.iter_mut().for_each(|rows| rows.push(Vec::new()));
        }
        shared[channel][number].extend(row);
    }
    for (number, &guide) in guides.iter().enumerate() {
        for (channel, record) in records.iter_mut().enumerate().filter(|(_, record)| record.energy() > 0.0) {
            emd.advance(0)?;
            if shared[channel][number].is_empty() {
                shared[channel][number] = shared[guide][number].iter().map(|line| borrowed(line, record)).collect();
            }
        }
    }
    Ok((guides.iter().enumerate().map(|(number, &guide)| frequency_of(&shared[guide][number])).collect(), shared))
}

/// What a record holds along the phase of another channel's line. That is taken out of it.
fn borrowed(guide: &Line, record: &mut Record) -> Line {
    let mut line = guide.lend(1.0, guide.span.clone()).in_noise(record.energy() / record.len() as f64);
    line.lock(record);
    line.refit(record, Knots::Choose);
    line
}
