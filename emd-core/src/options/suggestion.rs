//! From a wrong name of an option to the right one.

/// What other tools call our options: PyEMD, Quinn's `emd`, vmdpy, libeemd, MATLAB, SciPy, MNE and pandas.
/// The names are in lower case and without separators.
const OTHER_NAMES: &[(&str, &str)] = &[
    ("rate", "fs sr sfreq srate samplerate samplingrate samplingfrequency freq dt"),
    ("times", "t time timestamps"),
    ("time", "t times indexcol"),
    ("max_imfs", "maximf maxnumimf maxmodes"),
    ("imfs", "k nimfs numimfs nmodes nummodes modes ncomponents"),
    ("noise", "noisewidth ensemblenoise noisestrength noisestd nstd epsilon"),
    ("trials", "nensembles ensemblesize ensembles ne nr ntrials"),
    ("seed", "noiseseed rngseed randomstate rng"),
    ("threads", "njobs nprocesses processes workers parallel jobs"),
    ("envelope", "splinekind interpmethod interpolation"),
    ("extrema", "extremadetection parabolicextrema"),
    ("ends", "nbsym padwidth boundary"),
    ("stop", "fixe fixeh stopmethod sdthresh snumber numsiftings siftrelativetolerance"),
    ("max_sifts", "maxiteration maxiters maxiter siftmaxiterations"),
    ("mask_frequencies", "maskfreqs"),
    ("mask_amplitude", "maskamp"),
    ("mask_phases", "nphases"),
    ("directions", "ndir ndirections"),
    ("vmd_alpha", "alpha penaltyfactor"),
    ("vmd_tau", "tau lmupdaterate"),
    ("vmd_tolerance", "tol tolerance"),
    ("vmd_iterations", "maxiterations"),
    ("missing", "nanpolicy skipna dropna"),
    ("axis", "dim"),
    ("column", "usecols picks channel channels"),
    ("delimiter", "sep"),
    ("skip_lines", "skiprows"),
    ("max_rows", "nrows"),
    ("fill_value", "navalues"),
    ("sheet", "sheetname"),
    ("min_frequency", "fmin"),
    ("max_frequency", "fmax"),
    ("hop", "step stride"),
    ("window", "nperseg"),
    ("output", "out"),
];

/// The one of the `known` names that a `wrong` one probably means: the same in another tool, or the same but
/// for case, separators and a slip or two of the keyboard.
pub fn suggestion<'a>(wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let bare = |name: &str| name.replace(['_', '-'], "").to_lowercase();
    let wrong = bare(wrong);
    let distance = |name: &str| {
        let name = bare(name);
        let others = OTHER_NAMES.iter().find(|(ours, _)| bare(ours) == name).map_or("", |(_, others)| others);
        let is_theirs = others.split(' ').any(|other| other == wrong);
        if is_theirs { 0 } else { strsim::damerau_levenshtein(&wrong, &name) }
    };
    // With more slips than one in four letters, it is another word.
    let near = known.into_iter().map(|name| (distance(name), name)).filter(|(slips, _)| 4 * slips <= wrong.len() + 1);
    near.min_by_key(|(slips, _)| *slips).map(|(_, name)| name)
}
