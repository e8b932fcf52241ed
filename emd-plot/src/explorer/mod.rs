//! The interactive page: one HTML file that holds its data, its style and its script.
//!
//! Everything that is measured comes from here. The script, in `page/`, only draws it and adds up rows.

mod packing;
mod tracks;

use std::fmt::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use emd_core::Decomposition;
use emd_io::{
    TimeKind,
    write::{Column, Format},
};
use serde_json::{Value, json};

use crate::{
    error::{Error, Result},
    heat_map, style,
    subject::Subject,
};

/// Up to so many values in all rows of all channels, they are stored exactly. The page then has under 5 MB.
const MAX_EXACT_VALUES: usize = 300_000;
/// Up to so many, every sample is stored, to seven digits. That is a million samples with all their IMFs, and about as
/// much as a browser opens in three seconds.
const MAX_VALUES: usize = 25_000_000;
/// A thinned page has no samples to zoom to, so it may as well be light.
const THINNED_VALUES: usize = 6_000_000;

/// The modules of the script, each after those that it imports.
const SCRIPTS: [&str; 7] = [
    include_str!("page/data.js"),
    include_str!("page/ticks.js"),
    include_str!("page/view.js"),
    include_str!("page/draw.js"),
    include_str!("page/gestures.js"),
    include_str!("page/sum.js"),
    include_str!("page/main.js"),
];

/// How a page tells its reader to get a sum of IMFs.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Recipe {
    /// For each channel, a command that only lacks `--keep`.
    pub commands: Vec<String>,
    /// For each channel, its result in Python, if it came from there.
    pub results: Vec<String>,
    /// A lower limit on the values that are stored without thinning.
    pub max_values: Option<usize>,
}

/// The arrays of a page. Each is an element of its own, which the script decodes when it is first needed.
#[derive(Default)]
struct Arrays {
    html: String,
    count: usize,
}

impl Arrays {
    fn add(&mut self, bytes: &[u8]) -> usize {
        let _ = write!(self.html, "<script type=\"application/octet-stream\" id=\"array{}\">", self.count);
        BASE64_STANDARD.encode_string(bytes, &mut self.html);
        self.html.push_str("</script>\n");
        self.count += 1;
        self.count - 1
    }

    fn add_exact(&mut self, values: impl Iterator<Item = f64>) -> Value {
        json!({"id": self.add(&values.flat_map(f64::to_le_bytes).collect::<Vec<_>>())})
    }

    fn add_packed(&mut self, values: &[f64]) -> Value {
        let (bytes, offset, unit) = packing::packed(values);
        json!({"id": self.add(&bytes), "packed": {"count": values.len(), "offset": offset, "unit": unit}})
    }
}

/// How much of the samples a page holds.
#[derive(Clone, Copy)]
struct Detail {
    is_exact: bool,
    /// The rows that each point stands for.
    rows_in_point: usize,
}

/// A value for each row of the channel, with NaN where its sample is missing.
fn in_rows(subject: &Subject, samples: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values = vec![f64::NAN; subject.channel.values().len()];
    for (sample, value) in samples.into_iter().enumerate() {
        values[subject.rows.map_or(sample, |rows| rows[sample])] = value;
    }
    values
}

fn series(values: &[f64], detail: Detail, arrays: &mut Arrays) -> Value {
    if detail.rows_in_point == 1 {
        return json!({"mean": if detail.is_exact { arrays.add_exact(values.iter().copied()) } else { arrays.add_packed(values) }});
    }
    let mut reduced = |reduce: fn(&[f64]) -> f64| {
        arrays.add_packed(&values.chunks(detail.rows_in_point).map(reduce).collect::<Vec<_>>())
    };
    json!({
        "low": reduced(|run| run.iter().copied().fold(f64::NAN, f64::min)),
        "high": reduced(|run| run.iter().copied().fold(f64::NAN, f64::max)),
        "mean": reduced(|run| {
            let count = run.iter().filter(|value| !value.is_nan()).count() as f64;
            run.iter().filter(|value| !value.is_nan()).map(|value| value / count).reduce(|a, b| a + b).unwrap_or(f64::NAN)
        }),
    })
}

fn time(subject: &Subject, Detail { rows_in_point, .. }: Detail, arrays: &mut Arrays) -> Value {
    let (axis, rows) = (subject.channel.time(), subject.channel.values().len());
    let (name, unit) = style::time_title(axis);
    let middle = |first: usize| axis.at(first).midpoint(axis.at(rows.min(first + rows_in_point) - 1));
    let times = axis.written().or(axis.times()).filter(|times| times.len() == rows).map(|times| match rows_in_point {
        1 => arrays.add_exact(times.iter().copied()),
        _ => arrays.add_exact((0..rows).step_by(rows_in_point).map(middle)),
    });
    json!({
        "isDated": axis.kind() == TimeKind::Dates,
        "isCounted": axis.kind() == TimeKind::None,
        "title": style::with_unit(name, unit),
        "unit": unit,
        "start": middle(0),
        "step": subject.times.step() * rows_in_point as f64,
        "gap": subject.times.longest_step() * rows_in_point as f64,
        "times": times,
    })
}

/// The channel's CSV without its values, so that names and times are quoted as the command quotes them.
fn blank_csv(subject: &Subject) -> Result<Vec<u8>> {
    let (channel, mut text) = (subject.channel, Vec::new());
    let name = if channel.name().is_empty() { "sum" } else { channel.name() };
    let zeros = vec![0.0; channel.values().len()];
    let column = Column::new(name, &zeros);
    Format::Csv.write(&mut text, channel.time().column(), &[column], &[zeros.len()]).map_err(Error::encoding)?;
    Ok(text)
}

fn channel(
    subject: &Subject,
    modes: &Decomposition,
    detail: Detail,
    recipe: &Recipe,
    arrays: &mut Arrays,
) -> Result<Value> {
    let (axis, unit) = (subject.channel.time(), subject.frequency_unit);
    let (tracks, (low, high)) = tracks::of(subject, modes, detail.rows_in_point)?;
    let mut rows = Vec::new();
    for (index, samples) in modes.rows().outer_iter().enumerate() {
        let stats = modes.stats().get(index);
        let period = stats.and_then(emd_core::ImfStats::mean_period).map(|period| axis.duration(period));
        let share = stats.map_or_else(|| modes.residue_energy_share(), emd_core::ImfStats::energy_share);
        let role = stats.and_then(emd_core::ImfStats::role);
        let facts = period
            .map(|period| format!("period {period}"))
            .into_iter()
            .chain([format!("{} of energy", style::percentage(share))]);
        rows.push(json!({
            "name": stats.map_or(style::RESIDUE.into(), |_| style::imf_name(index, None)),
            "role": role.map(|role| role.to_string()),
            "facts": facts.collect::<Vec<_>>(),
            "colour": stats.map_or_else(style::residue_hex, |_| style::imf_hex(role)),
            "isOn": subject.kept.is_none_or(|kept| kept.contains(&index)),
            "series": series(&in_rows(subject, samples.iter().copied()), detail, arrays),
            "track": tracks.get(index).map(|track| {
                json!({"stride": track.stride, "peak": track.peak, "amplitude": arrays.add(&track.amplitude), "bin": arrays.add(&track.bins)})
            }),
        }));
    }
    Ok(json!({
        "name": subject.channel.name(),
        "label": Subject { heading: None, ..*subject }.label(),
        "amplitude": style::with_unit(style::AMPLITUDE, subject.unit()),
        "time": time(subject, detail, arrays),
        "signal": series(subject.channel.values(), detail, arrays),
        "rows": rows,
        "frequency": {"title": style::with_unit(style::FREQUENCY, Some(&unit.frequency)), "low": low * unit.size, "high": high * unit.size},
        "csv": (detail.rows_in_point == 1).then(|| blank_csv(subject)).transpose()?.map(|text| arrays.add(&text)),
        "command": recipe.commands.get(subject.index).map_or("emd reconstruct FILE", String::as_str),
        "result": recipe.results.get(subject.index),
    }))
}

/// The page of these channels. It opens on the times that were chosen, if any were.
pub(crate) fn page(channels: &[(Subject, &Decomposition)], title: Option<&str>, recipe: &Recipe) -> Result<Vec<u8>> {
    let values: usize =
        channels.iter().map(|(subject, modes)| subject.channel.values().len() * (modes.imf_count() + 2)).sum();
    let most = recipe.max_values.unwrap_or(MAX_VALUES);
    // A thinned point has three values.
    let rows_in_point = if values <= most { 1 } else { (3 * values).div_ceil(most.min(THINNED_VALUES)) };
    let (detail, mut arrays) = (Detail { is_exact: values <= MAX_EXACT_VALUES, rows_in_point }, Arrays::default());
    let described = channels.iter().map(|(subject, modes)| channel(subject, modes, detail, recipe, &mut arrays));
    let described = described.collect::<Result<Vec<_>>>()?;
    let colours = (0..256).map(|level| heat_map::colour(f64::from(level) / 255.0)).flat_map(|c| [c.0, c.1, c.2]);
    let window = channels.first().filter(|(subject, _)| subject.is_chosen).map(|(subject, _)| subject.window);
    let record = json!({
        "title": title,
        "isExact": detail.is_exact && rows_in_point == 1,
        "rowsInPoint": rows_in_point,
        "window": window.map(|window| [window.low, window.high]),
        "colours": arrays.add(&colours.collect::<Vec<_>>()),
        "channels": described,
    });

    let (head, body) = include_str!("page/page.html").split_once("</head>").expect("the page has a head");
    let (body, end) = body.split_once("</body>").expect("the page has a body");
    // Without this character, no name can end the element that holds it.
    let record = record.to_string().replace('<', "\\u003c");
    let script = SCRIPTS.iter().flat_map(|module| module.lines()).filter(|line| !line.starts_with("import "));
    let script = script.collect::<Vec<_>>().join("\n");
    let style = include_str!("page/page.css");
    let parts = [
        head,
        "<style>\n",
        style,
        "</style>\n</head>",
        body,
        "<script type=\"application/json\" id=\"record\">",
        &record,
        "</script>\n",
        &arrays.html,
        "<script type=\"module\">\n",
        &script,
        "\n</script>\n</body>",
        end,
    ];
    Ok(parts.concat().into_bytes())
}
