//! What a decomposition was like: a table for people, and JSON for scripts.

use emd_core::{Decomposition, Emd, ImfStats, Method, Role, Setting, Warning};
use emd_io::{FrequencyUnit, Modes, Per, Recording};
use serde_json::{Map, Value, json};

use crate::message::{self, count, quoted, rounded, with_flags};

/// More channels than this get a line each instead of a table each.
const TABLES: usize = 8;
/// The most channels that get a line.
const LINES: usize = 64;

/// A table of the IMFs of each channel, or a line for each of many channels.
pub(crate) fn summary(emd: &Emd, all: &[Modes]) -> String {
    let figures = if all.len() <= TABLES { all.iter().map(table).collect() } else { lines(all) };
    figures + &mixing(emd, all).or_else(|| beats(emd, all)).unwrap_or_default()
}

/// A line that leads from mode mixing in a plain run to its cure.
fn mixing(emd: &Emd, all: &[Modes]) -> Option<String> {
    if emd.options().method() != Method::Emd || emd.options().causal() {
        return None;
    }
    let (modes, (a, b)) =
        all.iter().take(LINES).find_map(|modes| Some((modes, modes.decomposition().mode_mixing()?)))?;
    let (name, a, b) = (quoted(modes.channel().name()), a + 1, b + 1);
    Some(format!("\nmode mixing: IMFs {a} and {b} of {name} share an oscillation; --method auto keeps each whole\n"))
}

/// A line that leads from a ridge that beats to the method that parts it.
fn beats(emd: &Emd, all: &[Modes]) -> Option<String> {
    let beating =
        |own: &Decomposition| (0..own.roles().len()).find(|&imf| own.roles()[imf] == Role::Ridge && own.beats(imf));
    let mut channels = all.iter().take(TABLES).filter(|_| emd.options().method() == Method::Auto);
    let (name, imf) =
        channels.find_map(|modes| Some((quoted(modes.channel().name()), beating(modes.decomposition())? + 1)))?;
    Some(format!("\nIMF {imf} of {name} beats between two lines; --method fine parts them\n"))
}

fn lines(all: &[Modes]) -> String {
    let mut rows = vec![["channel", "IMFs", "orthogonality"].map(String::from)];
    rows.extend(all.iter().take(LINES).map(|modes| {
        let own = modes.decomposition();
        [modes.channel().name().to_owned(), own.imf_count().to_string(), rounded(own.orthogonality_index(), 2)]
    }));
    format!("\n{}\n--report has each IMF of all {} channels\n", message::table(&rows), all.len())
}

fn table(modes: &Modes) -> String {
    let (name, own) = (quoted(modes.channel().name()), modes.decomposition());
    if own.imf_count() == 0 {
        let cause =
            if own.warnings().contains(&Warning::NoBands) { "no band stands out" } else { "it has too few extrema" };
        return format!("\n{name}: no IMFs, as {cause}; all of it is the residue\n");
    }
    let centres = centres(modes);
    let (steps, last) = match (centres.is_empty(), own.roles().is_empty()) {
        (false, _) => ("iterations", "centre"),
        (true, false) => ("sifts", "holds"),
        (true, true) => ("sifts", ""),
    };
    let percent = |share: f64| format!("{:.1}%", 100.0 * share);
    let mut rows =
        vec![["IMF", "mean period", "energy", "extrema", "crossings", steps, "stopped", last].map(String::from)];
    rows.extend(own.stats().iter().zip(1..).map(|(imf, number): (_, usize)| {
        [
            number.to_string(),
            imf.mean_period().map_or("-".into(), |period| modes.channel().time().duration(period)),
            percent(imf.energy_share()),
            imf.extrema().to_string(),
            imf.zero_crossings().to_string(),
            imf.sifts().to_string(),
            imf.stop_reason().to_string(),
            imf.role().map(|role| role.to_string()).or(centres.get(number - 1).cloned()).unwrap_or_default(),
        ]
    }));
    rows.push(["residue", "", &percent(own.residue_energy_share()), "", "", "", "", ""].map(String::from));
    let (imfs, index) = (count(own.imf_count(), "IMF"), rounded(own.orthogonality_index(), 2));
    let alike =
        |(a, b, size): (usize, usize, f64)| format!(", largest correlation {size:.2} (IMFs {} and {})", a + 1, b + 1);
    let alike = own.largest_correlation().map(alike).unwrap_or_default();
    format!("\n{name}: {imfs}, orthogonality index {index}{alike}\n{}\n{}", message::table(&rows), vmd_choice(own))
}

/// A line with what VMD chose from the signal, if it did.
fn vmd_choice(modes: &Decomposition) -> String {
    let Some(alpha) = modes.vmd_alpha() else { return String::new() };
    let starts: Vec<_> = modes.vmd_starts().iter().map(|&start| rounded(start, 5)).collect();
    format!("VMD chose {}: --vmd-alpha {alpha} --vmd-starts {}\n", count(starts.len(), "mode"), starts.join(","))
}

/// The centre frequency of each mode of VMD, in a unit that reads well.
fn centres(modes: &Modes) -> Vec<String> {
    let axis = modes.channel().time();
    let Ok(unit) = FrequencyUnit::new(axis, Per::readable(axis)) else { return Vec::new() };
    let show = |centre: &f64| format!("{} {}", rounded(centre * unit.size, 4), unit.frequency);
    modes.decomposition().centre_frequencies().iter().map(show).collect()
}

/// What `--report` writes: the version, how the input was read, the settings and the diagnostics.
pub(crate) fn to_json(recording: &Recording, settings: Vec<(&str, Setting)>, all: &[Modes]) -> Value {
    let settings: Map<_, _> = settings.into_iter().map(|(name, value)| (name.into(), setting(value))).collect();
    let time = recording.time();
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "input": {
            "file": recording.source(),
            "format": recording.format(),
            "rows": recording.rows(),
            "time": time.name(),
            "step": time.known_step(),
            "notes": recording.notes().iter().map(with_flags).collect::<Vec<_>>(),
            "warnings": recording.warnings().iter().map(with_flags).collect::<Vec<_>>(),
        },
        "settings": settings,
        "period_unit": time.period_unit(),
        "channels": all.iter().map(channel).collect::<Vec<_>>(),
    })
}

fn setting(value: Setting) -> Value {
    match value {
        Setting::Integer(number) => number.into(),
        Setting::Number(number) => number.into(),
        Setting::Numbers(numbers) => numbers.into(),
        Setting::Flag(flag) => flag.into(),
        Setting::Text(text) => text.into(),
        other => format!("{other:?}").into(),
    }
}

fn channel(modes: &Modes) -> Value {
    let own = modes.decomposition();
    let describe = |imf: &ImfStats| {
        let mut entry = json!({
            "sifts": imf.sifts(),
            "stop_reason": imf.stop_reason().to_string(),
            "extrema": imf.extrema(),
            "zero_crossings": imf.zero_crossings(),
            "mean_period": imf.mean_period(),
            "energy_share": imf.energy_share(),
        });
        if let Some(frequency) = imf.record().mask_frequency() {
            entry["mask_frequency"] = frequency.into();
        }
        if let Some(frequency) = imf.record().centre_frequency() {
            entry["centre_frequency"] = frequency.into();
        }
        if let Some(frequency) = imf.record().start_frequency() {
            entry["start_frequency"] = frequency.into();
        }
        if let Some(role) = imf.role() {
            entry["role"] = role.to_string().into();
        }
        entry
    };
    let mut entry = json!({
        "name": modes.channel().name(),
        "unit": modes.channel().unit(),
        "samples": own.samples(),
        "missing": modes.channel().missing(),
        "orthogonality_index": own.orthogonality_index(),
        "largest_correlation": own.largest_correlation().map(|(a, b, size)| json!({ "imfs": [a + 1, b + 1], "value": size })),
        "mode_mixing": own.mode_mixing().map(|(a, b)| [a + 1, b + 1]),
        "warnings": own.warnings().iter().map(|warning| with_flags(&warning.message())).collect::<Vec<_>>(),
        "residue_energy_share": own.residue_energy_share(),
        "imfs": own.stats().iter().map(describe).collect::<Vec<_>>(),
    });
    if let Some(alpha) = own.vmd_alpha() {
        entry["vmd_alpha"] = alpha.into();
    }
    entry
}
