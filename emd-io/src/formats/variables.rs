//! From named arrays, as in .mat and .npz files, to channels with their times.

use std::{
    collections::{HashMap, hash_map::Entry},
    sync::Arc,
};

use crate::{
    error::Result,
    fill::Fills,
    limits,
    message::{Message, option, setting},
    names::{self, is_time_name, make_unique},
    options::ReadOptions,
    recording::{Channel, Recording, TimeAxis, TimeKind},
    spacing::{self, RowOrder},
    units::{self, among, words},
    wording::{count, list, quoted, rounded},
};

/// Names of a number, in lower case and without separators, that is a rate or a step.
const RATES: &str = "fs fsamp fsample fsampling fshz sf sfreq sr srate rate samplerate sampleratehz samplingrate \
    samplingratehz samprate samplefrequency samplingfrequency samplefreq samplingfreq sampfreq sampfrequency";
const STEPS: &str =
    "dt deltat timestep tinterval sampleinterval samplinginterval sampleperiod samplingperiod sampletime";
/// Fewer values than this are a setting, such as a range, if the file has longer vectors.
const SHORTEST: usize = 4;

pub(crate) struct Variable {
    /// With the path to it, as in `run.accel.x`.
    pub(crate) name: String,
    pub(crate) content: Content,
}

pub(crate) enum Content {
    /// `by_columns` is the order of MATLAB and Fortran, in which the first index runs fastest.
    Numbers { shape: Vec<usize>, by_columns: bool, values: Vec<f64> },
    /// Seconds since 1970, or since any start.
    Times { seconds: Vec<f64>, are_dates: bool },
    /// What it is instead, in a few words.
    Other(&'static str),
}

/// A vector, or one line of a matrix.
struct Vector {
    name: String,
    variable: String,
    values: Vec<f64>,
    /// It is set if the file stores the values as times.
    kind: Option<TimeKind>,
}

/// What a file's variables turned out to be.
#[derive(Default)]
struct Contents {
    vectors: Vec<Vector>,
    scalars: Vec<(String, f64)>,
    others: Vec<(String, &'static str)>,
    warnings: Vec<Message>,
    unread: Vec<(usize, Message)>,
}

/// `run.accel.x` as `run.accel.` and `x`.
fn split_path(name: &str) -> (&str, &str) {
    name.split_at(name.rfind('.').map_or(0, |dot| dot + 1))
}

/// The words of a name like `fs_kHz` or `dtMs` without its unit, and the size of that unit, which is 1 if there is none.
fn split_off_unit(name: &str, size_of: impl Fn(&str) -> Option<f64>) -> (Vec<String>, f64) {
    let mut starts = name.char_indices().filter(|&(at, c)| at > 0 && (c.is_uppercase() || name[..at].ends_with('_')));
    let (stem, size) = starts.find_map(|(at, _)| Some((&name[..at], size_of(&name[at..])?))).unwrap_or((name, 1.0));
    (words(stem), size)
}

/// The step in seconds, if a number of this name is a rate or a step.
fn stated_step(name: &str, value: f64) -> Option<f64> {
    let (words, hertz) = split_off_unit(name, units::rate);
    let is_rate = among(&words.concat(), RATES)
        || [words.first(), words.last()].into_iter().flatten().any(|word| among(word, "fs srate sfreq"));
    // A solver's `dt_min` is not in minutes.
    let (words, seconds) = split_off_unit(name, |unit| Some(units::time(unit)?.1).filter(|&seconds| seconds <= 1.0));
    if is_rate { Some((value * hertz).recip()) } else { among(&words.concat(), STEPS).then_some(value * seconds) }
}

impl Contents {
    fn add(&mut self, Variable { name, content }: Variable) -> Result<()> {
        let (shape, by_columns, values) = match content {
            Content::Numbers { shape, by_columns, values } => (shape, by_columns, values),
            Content::Times { seconds, are_dates } => {
                let kind = Some(if are_dates { TimeKind::Dates } else { TimeKind::Numbers });
                self.vectors.push(Vector { variable: name.clone(), name, values: seconds, kind });
                return Ok(());
            }
            Content::Other(what) => {
                self.others.push((name, what));
                return Ok(());
            }
        };
        match shape.into_iter().filter(|&length| length != 1).collect::<Vec<_>>()[..] {
            _ if values.is_empty() => self.others.push((name, "empty")),
            [] => self.scalars.push((name, values[0])),
            [_] => self.vectors.push(Vector { variable: name.clone(), name, values, kind: None }),
            [first, second] => {
                // Time runs along the longer axis, and along the first of a square matrix.
                let (rows, lines) = (first.max(second), first.min(second));
                let (start, stride) = if (first >= second) == by_columns { (rows, 1) } else { (1, lines) };
                limits::check_channels(self.vectors.len() + lines)?;
                limits::check_memory(values.len() as f64)?;
                if first == second && rows >= SHORTEST {
                    self.warnings.push(say!(quoted(&name), " is square: time is taken to run along its first axis"));
                }
                self.vectors.extend((0..lines).map(|line| Vector {
                    name: format!("{name}_{}", line + 1),
                    variable: name.clone(),
                    values: values[line * start..].iter().step_by(stride).take(rows).copied().collect(),
                    kind: None,
                }));
            }
            ref shape => {
                let words = say!(quoted(&name), " has more than two axes; save a matrix of it");
                self.unread.push((shape.iter().copied().max().unwrap_or(0), words));
                self.others.push((name, "more than two axes"));
            }
        }
        limits::check_channels(self.vectors.len())
    }

    /// The vectors that a key names: one by its name or number, or all of a matrix or a struct.
    fn find(&self, option: &'static str, key: &str) -> Result<Vec<usize>> {
        let key = key.trim();
        let having = |test: &dyn Fn(&Vector) -> bool| -> Vec<usize> {
            (0..self.vectors.len()).filter(|&i| test(&self.vectors[i])).collect()
        };
        let is_key = |name: &str| name.eq_ignore_ascii_case(key);
        let is_inside = |name: &str| name.match_indices(['.', '(', '{']).any(|(end, _)| is_key(&name[..end]));
        let tries = [
            having(&|vector| vector.name == key || vector.variable == key),
            having(&|vector| is_key(&vector.name) || is_key(&vector.variable) || is_inside(&vector.variable)),
            having(&|vector| is_key(split_path(&vector.name).1) || is_key(split_path(&vector.variable).1)),
        ];
        if let Some(found) = tries.into_iter().find(|found| !found.is_empty()) {
            return Ok(found);
        }
        if let Some((name, what)) = self.unusable().find(|(name, _)| is_key(name)) {
            bail!(InvalidOption, say!(setting(option, key), ": ", quoted(name), " is no signal ({what})"));
        }
        let names: Vec<String> = self.vectors.iter().map(|vector| vector.name.clone()).collect();
        Ok(vec![names::find(option, key, &names, &[])?])
    }

    fn unusable(&self) -> impl Iterator<Item = (&str, &'static str)> {
        let scalars = self.scalars.iter().map(|(name, _)| (name.as_str(), "one number"));
        scalars.chain(self.others.iter().map(|(name, what)| (name.as_str(), *what)))
    }

    /// The vectors that hold times: the one that is named, or else those whose names and order say so.
    fn clocks(&self, asked: &[usize], options: &ReadOptions) -> Result<Vec<usize>> {
        if let Some(key) = options.time_column() {
            let found = self.find("time", key)?;
            ensure!(
                found.len() == 1,
                InvalidOption,
                say!(
                    setting("time", key),
                    " names several vectors: give one, such as ",
                    setting("time", &self.vectors[found[0]].name)
                )
            );
            return Ok(found);
        }
        let is_clock = |&i: &usize| {
            let Vector { name, variable, values, kind } = &self.vectors[i];
            let own = split_path(name).1;
            // Bearing data has signals such as `X118_DE_time`, so the order must say it too.
            let ordered = values.is_sorted() && values.first() != values.last();
            // Times that step back once are still times, and get the error or warning that they get in a table.
            let mostly_ordered = 10 * values.windows(2).filter(|pair| pair[1] <= pair[0]).count() < values.len();
            let timed = ordered && (is_time_name(own) || among(own, "tout tt tvec timer"))
                || among(own, "t time") && (options.sort || mostly_ordered)
                || *kind == Some(TimeKind::Dates)
                || ordered && kind.is_some();
            timed && name == variable && !asked.contains(&i) && options.time.is_none() && self.vectors.len() > 1
        };
        Ok((0..self.vectors.len()).filter(is_clock).collect())
    }

    /// Each number that is named like a rate or a step, with the step in seconds.
    fn stated_steps(&self) -> Vec<(&str, f64)> {
        let stated = self.scalars.iter().filter_map(|(name, value)| {
            let step = stated_step(split_path(name).1, *value)?;
            (1e-100..1e100).contains(&step).then_some((name.as_str(), step))
        });
        stated.take(1000).collect()
    }
}

/// How well a clock or a rate goes with a variable. What is in the same struct belongs together, and then what shares
/// words of its name, as `time_resp` and `resp` or `time{2}` and `trial{2}` do. One that names nothing else is for all.
fn kinship(given: &str, variable: &str) -> (usize, bool, usize, bool) {
    let ((path, own), (other_path, other)) = (split_path(given), split_path(variable));
    let shared = path.split_terminator('.').zip(other_path.split_terminator('.')).take_while(|(a, b)| a == b).count();
    let (own, other) = (words(own), words(other));
    let key = own.concat();
    // A bare `rate` may be that of a shaft or of a heart.
    let is_general = key != "rate" && (among(&key, RATES) || among(&key, STEPS) || own.len() == 1);
    (shared, path == other_path, own.iter().filter(|word| other.contains(word)).count(), is_general)
}

/// The stated step that is nearest to a variable, unless another as near disagrees.
fn step_of(variable: &str, steps: &[(&str, f64)], said: &mut Recording) -> Option<f64> {
    let closest = steps.iter().map(|(name, _)| kinship(name, variable)).max()?;
    let mut nearest = steps.iter().filter(|(name, _)| kinship(name, variable) == closest);
    let (name, step) = (nearest.clone().next().map(|(name, step)| (quoted(name), *step)))?;
    let rival = nearest.find(|(_, other)| (other / step - 1.0).abs() > 0.01);
    // Nothing in the names ties this rate to the variable, and another is not tied to anything either.
    let is_loose =
        |other: &str| (kinship(other, variable).0, kinship(other, variable).2) == (closest.0, 0) && closest.2 == 0;
    let passed_over = steps.iter().find(|(other, theirs)| is_loose(other) && (theirs / step - 1.0).abs() > 0.01);
    let (remarks, remark) = match rival {
        None if let Some((other, theirs)) = passed_over => (
            &mut said.warnings,
            say!(
                format!(
                    "{name} is taken to give the rate, {} Hz, but {} has ",
                    rounded(step.recip(), 6),
                    quoted(other)
                ),
                rounded(theirs.recip(), 6),
                " Hz; ",
                option("rate"),
                " sets the rate"
            ),
        ),
        Some((other, theirs)) => (
            &mut said.warnings,
            say!(
                "{name} and ",
                quoted(other),
                " state different rates, so neither is used; give ",
                option("rate"),
                format!(" (they have {} and {} Hz)", rounded(step.recip(), 6), rounded(theirs.recip(), 6))
            ),
        ),
        None => (
            &mut said.notes,
            say!(
                "{name} is taken to give the rate, ",
                rounded(step.recip(), 6),
                " Hz; ",
                option("rate"),
                " overrides it"
            ),
        ),
    };
    if !remarks.contains(&remark) {
        remarks.push(remark);
    }
    rival.is_none().then_some(step)
}

/// The chosen channels among a file's variables.
pub(super) fn assemble(format: String, variables: Vec<Variable>, options: &ReadOptions) -> Result<Recording> {
    options.refuse_table_options()?;
    let mut contents = Contents::default();
    variables.into_iter().try_for_each(|variable| contents.add(variable))?;
    let has_own = |field: &str| contents.unusable().any(|(name, _)| split_path(name).1 == field);
    ensure!(
        !(has_own("nbchan")
            && contents.others.iter().any(|(name, what)| split_path(name).1 == "data" && *what == "text")),
        Unsupported,
        "it is the header of an EEGLAB data set, whose samples are in a .fdt file: export them from EEGLAB as EDF"
    );
    let mut names: Vec<String> = contents.vectors.iter().map(|vector| vector.name.clone()).collect();
    make_unique(&mut names);
    contents.vectors.iter_mut().zip(names).for_each(|(vector, name)| vector.name = name);

    let mut asked = Vec::new();
    for key in &options.columns {
        let new: Vec<usize> = contents.find("column", key)?.into_iter().filter(|i| !asked.contains(i)).collect();
        asked.extend(new);
    }
    let clocks = contents.clocks(&asked, options)?;
    let length = |i: usize| contents.vectors[i].values.len();
    let mut recording = Recording::empty(format);
    let steps = contents.stated_steps();
    let mut chosen = asked;
    if options.columns.is_empty() {
        let least = if (0..contents.vectors.len()).any(|i| length(i) >= SHORTEST) { SHORTEST } else { 0 };
        let short;
        (chosen, short) = (0..contents.vectors.len()).partition(|&i| length(i) >= least);
        let short = short.into_iter().map(|i| (contents.vectors[i].name.as_str(), "too short"));
        let left: Vec<_> = contents
            .unusable()
            .filter(|(name, _)| steps.iter().all(|step| step.0 != *name))
            .chain(short)
            .map(|(name, what)| format!("{} ({what})", quoted(name)))
            .collect();
        ensure!(
            !chosen.is_empty() || left.is_empty(),
            NoData,
            "it holds no vector or matrix of real numbers, only {}",
            list(left)
        );
        if !left.is_empty() {
            recording.notes.push(say!("left out ", count(left.len(), "variable"), ": ", list(left)));
        }
    }
    chosen.retain(|&i| !clocks.contains(&i) && contents.vectors[i].kind != Some(TimeKind::Dates));
    ensure!(!chosen.is_empty(), NoData, "it holds no vector or matrix of real numbers");

    let mut axes: HashMap<_, (Arc<TimeAxis>, Arc<RowOrder>)> = HashMap::new();
    let mut placed = Vec::new();
    for &i in &chosen {
        let Vector { name, variable, values, .. } = &contents.vectors[i];
        let fitting = clocks.iter().copied().filter(|&clock| length(clock) == values.len());
        let nearness = |clock: &usize| kinship(&contents.vectors[*clock].name, variable);
        let clock = fitting.clone().rev().max_by_key(nearness);
        let step = options.rate.map(f64::recip).or_else(|| step_of(variable, &steps, &mut recording));
        let key = (clock, step.map(f64::to_bits));
        if let Entry::Vacant(entry) = axes.entry(key) {
            let (axis, order) = match clock.map(|clock| &contents.vectors[clock]) {
                Some(clock) => timed_axis(clock, step, options, &mut recording)?,
                None => (TimeAxis::from_step(step, 0.0), RowOrder::Kept),
            };
            let rival = clock.and_then(|clock| {
                let is_rival = |other: &usize| {
                    nearness(other).0 == nearness(&clock).0
                        && nearness(other).2 == nearness(&clock).2
                        && contents.vectors[*other].values != contents.vectors[clock].values
                };
                Some((&contents.vectors[clock].name, &contents.vectors[fitting.clone().find(is_rival)?].name))
            });
            recording.warnings.extend(rival.map(|(own, rival)| {
                let guess = format!("{} is taken for the time of {}", quoted(own), quoted(name));
                say!("{guess}, which is a guess; ", setting("time", rival), " takes ", quoted(rival))
            }));
            if clock.is_none() && !clocks.is_empty() {
                recording.notes.push(say!("no vector of times has the length of ", quoted(name)));
            }
            entry.insert((Arc::new(axis), Arc::new(order)));
        }
        placed.push((i, axes[&key].clone()));
    }
    recording.warnings.append(&mut contents.warnings);
    (recording.clues.takes_time, recording.clues.unread) = (true, std::mem::take(&mut contents.unread));
    for (i, (axis, order)) in placed {
        let Vector { name, values, .. } = &mut contents.vectors[i];
        order.apply(values);
        Fills::new(options, None, true).blank_out(name, values, &mut recording);
        recording.channels.push(Channel::of(name.clone(), None, std::mem::take(values), &axis));
    }
    Ok(recording)
}

fn timed_axis(
    clock: &Vector,
    step: Option<f64>,
    options: &ReadOptions,
    said: &mut Recording,
) -> Result<(TimeAxis, RowOrder)> {
    let named = || words(split_path(&clock.name).1).iter().rev().find_map(|word| Some(units::time(word)?.0));
    let unit = clock.kind.map(|_| "s").or_else(named);
    let kind = clock.kind.unwrap_or(TimeKind::Numbers);
    spacing::of_vector(&clock.name, kind, unit, clock.values.clone(), step, options, said)
}
