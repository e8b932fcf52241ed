//! The outputs of each of many files, from a name with `{file}` in it.

use std::{
    collections::HashMap,
    ffi::OsString,
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use emd_io::write::Reserved;

use crate::{failure::usage, plot::EACH_CHANNEL};

/// In the name of an output, this stands for that of each input.
pub(crate) const EACH_FILE: &str = "{file}";

fn has_file(pattern: &Path) -> bool {
    pattern.to_str().is_some_and(|pattern| pattern.contains(EACH_FILE))
}

/// The name of an input without its extension, nor `.gz`. Digits after a dot are no extension, as in `run.001`.
fn stem(input: &Path) -> &std::ffi::OsStr {
    let without = |name, is_extension: fn(&str) -> bool| match Path::extension(name).and_then(|own| own.to_str()) {
        Some(extension) if is_extension(extension) => name.file_stem().map_or(name, Path::new),
        _ => name,
    };
    let name = without(input.file_name().map_or(input, Path::new), |own| own.eq_ignore_ascii_case("gz"));
    without(name, |own| !own.bytes().all(|byte| byte.is_ascii_digit())).as_os_str()
}

/// The output of one input.
pub(crate) fn named_for(pattern: &Path, input: &Path) -> PathBuf {
    let Some(pattern) = pattern.to_str() else { return pattern.to_owned() };
    let mut name = OsString::new();
    for (number, piece) in pattern.split(EACH_FILE).enumerate() {
        name.extend((number > 0).then(|| stem(input)).into_iter().chain([piece.as_ref()]));
    }
    name.into()
}

/// Checks before any work that each output of each input has a file of its own, and makes their folders.
/// A `pattern` comes after its flag.
pub(crate) fn reserve(inputs: &[PathBuf], patterns: &[(&str, &Path)]) -> Result<Reserved> {
    let reserved = Reserved::new(inputs);
    for &(flag, pattern) in patterns.iter().filter(|own| inputs.len() > 1 || has_file(own.1)) {
        if !has_file(pattern) {
            return Err(usage(format!(
                "each input needs its own {flag}: put {EACH_FILE} in the name, which stands for that of the input"
            )));
        }
        let mut stems = HashMap::new();
        for input in inputs {
            if let Some(first) = stems.insert(stem(input), input) {
                let (first, second, output) = (first.display(), input.display(), named_for(pattern, input));
                return Err(usage(format!("{first} and {second} would both be written to {}", output.display())));
            }
        }
    }
    for &(_, pattern) in patterns.iter().filter(|own| has_file(own.1)) {
        for output in inputs.iter().map(|input| named_for(pattern, input)) {
            let is_pattern = |path: &Path| path.to_string_lossy().contains(EACH_CHANNEL);
            if let Some(folder) = output.parent().filter(|folder| !is_pattern(folder)) {
                fs::create_dir_all(folder).with_context(|| format!("cannot make the folder {}", folder.display()))?;
                // The file of each channel is reserved once the channels are known.
                reserved.add_output(&output)?;
            }
        }
    }
    Ok(reserved)
}
