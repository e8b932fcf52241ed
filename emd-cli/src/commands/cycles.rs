//! `emd cycles`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use emd_core::Cycles;
use emd_io::{FrequencyUnit, Modes};

use crate::{
    analysis::{CycleOptions, ImfInput, TidyTable},
    failure::usage,
    message::{self, count, quoted},
};

const EXAMPLES: &str = "\
Examples:
  emd cycles lfp.csv --rate 1250 --method mask --imf 5 -o cycles.csv --waveform shape.csv
  emd cycles pulse.csv --rate 125 --method auto --band 0.7:3 --harmonics
  emd cycles imfs.csv --imf 2 --per year

`emd plot cycles` draws them.";

/// List the single cycles of an IMF, and give their mean shape
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Write a row for each cycle here, as CSV [default: standard output, rounded on a terminal]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Write the mean shape and frequency of the well-formed cycles here, as CSV with a row for each phase
    #[arg(long, value_name = "FILE")]
    waveform: Option<PathBuf>,

    #[command(flatten)]
    which: CycleOptions,

    #[command(flatten)]
    source: ImfInput,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let emd = args.source.sifting.emd(&[])?;
    let is_standard = |path: &Path| path == Path::new("-");
    if args.waveform.as_deref().is_some_and(is_standard) && args.output.as_deref().is_none_or(is_standard) {
        return Err(usage("only one table can go to standard output"));
    }
    let mut table = TidyTable::create(&[args.source.path()], "--output", args.output.as_deref())?;
    let shapes =
        args.waveform.as_deref().map(|path| TidyTable::create(&[args.source.path()], "--waveform", Some(path)));
    let mut shapes = shapes.transpose()?;
    let (recording, saved) = args.source.read_for_imfs(&emd)?;
    let unit = FrequencyUnit::new(recording.time(), args.which.per)?;
    let all = args.source.modes(&recording, saved, &emd)?;
    let found = args.which.cycles(&all, &unit)?;

    shapes.iter_mut().try_for_each(|shapes| write_shapes(shapes, &all, &found, &unit))?;
    write_cycles(&mut table, &all, &found, &unit)?;
    [table].into_iter().chain(shapes).try_for_each(TidyTable::commit)?;
    for (modes, own) in all.iter().zip(&found).filter(|(_, own)| !own.cycles().is_empty()) {
        let (name, cycles) = (quoted(modes.channel().name()), count(own.cycles().len(), "cycle"));
        let good = own.cycles().iter().filter(|cycle| cycle.is_well_formed()).count();
        message::note(format_args!("{name}: IMF {} has {cycles}, {good} well formed", own.imf() + 1));
    }
    message::note(format_args!("durations are in {}, and frequencies in {}", unit.period, unit.frequency));
    Ok(())
}

fn write_cycles(table: &mut TidyTable, all: &[Modes], found: &[Cycles], unit: &FrequencyUnit) -> Result<()> {
    table.header([
        "channel",
        "imf",
        "cycle",
        "start",
        "duration",
        "amplitude",
        "rise_share",
        "crest_share",
        "well_formed",
    ])?;
    for (modes, own) in all.iter().zip(found) {
        let (channel, origin) = (modes.channel(), modes.times().origin());
        for (number, cycle) in (1_usize..).zip(own.cycles()) {
            let mut cells = vec![(own.imf() + 1).to_string(), number.to_string()];
            cells.push(table.cells().time(channel.time(), origin + cycle.start()));
            let figures = [cycle.duration() / unit.size, cycle.amplitude(), cycle.rise_share(), cycle.crest_share()];
            cells.extend(figures.map(|figure| table.cells().number(figure)));
            cells.push(cycle.is_well_formed().to_string());
            table.row(&[channel.name()], cells)?;
        }
    }
    Ok(())
}

fn write_shapes(table: &mut TidyTable, all: &[Modes], found: &[Cycles], unit: &FrequencyUnit) -> Result<()> {
    table.header(["channel", "imf", "phase", "position", "value", "frequency", "frequency_spread"])?;
    for (modes, own) in all.iter().zip(found) {
        let name = modes.channel().name();
        let Some(shape) = own.waveform() else {
            message::warn(format_args!("{} has no well-formed cycle, and so no mean shape", quoted(name)));
            continue;
        };
        for (k, &phase) in shape.phases().iter().enumerate() {
            let [frequency, spread] = [shape.frequency()[k], shape.frequency_spread()[k]].map(|own| own * unit.size);
            let figures =
                [phase, shape.positions()[k], shape.values()[k], frequency, spread].map(|x| table.cells().number(x));
            table.row(&[name], [(own.imf() + 1).to_string()].into_iter().chain(figures).collect())?;
        }
    }
    Ok(())
}
