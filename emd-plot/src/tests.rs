//! Every figure, of awkward recordings on awkward pages. In tests, [`Figure`] checks each page for labels
//! that overlap or are clipped.

use std::io::Cursor;

use emd_core::{Denoise, Emd, Feature, Features, Hilbert, HoloHilbert, Significance, TrendFit};
use emd_io::{Modes, ReadOptions};

use crate::{Error, Figure, Format, Sift, Size, Warning};

fn draw_all(table: &str, emd: &Emd, look: impl Fn(Figure) -> Figure) {
    let recording = emd_io::read_from(Cursor::new(table.to_owned()), &ReadOptions::new()).unwrap();
    let all = recording.decompose(emd).unwrap();
    let each = || all.iter().map(Modes::decomposition);
    let found: Vec<_> = each().map(|modes| Hilbert::new().instantaneous(modes).unwrap()).collect();
    let spectra: Vec<_> = each().map(|modes| Hilbert::new().spectrum(modes).unwrap()).collect();
    let verdicts = (recording.rows() > 9).then(|| Significance::new().runs(19).test_channels(emd, each()).unwrap());
    let cycles: Vec<_> = each().map(|modes| Hilbert::new().cycles(modes, 1).unwrap_or_default()).collect();
    // Values too far from 1 cannot be squared, and then there is nothing to draw.
    let layered = HoloHilbert::new().spectra(emd, each()).ok();
    let cleaned = Denoise::new().rounds(1).apply_channels(emd, each()).ok();
    let signals: Vec<_> = recording.channels().iter().map(emd_io::Samples::new).collect();
    let trends = TrendFit::new().runs(20).estimate_channels(emd, signals.iter().map(|own| own.signal())).ok();
    let (mut courses, features) = (crate::FeatureCourses::new(Feature::ALL.to_vec()), Features::new().window(20));
    for modes in &all {
        for row in features.measure(modes.decomposition()).unwrap_or_default() {
            let values = Feature::ALL.iter().map(|&feature| row.get(feature).unwrap_or(f64::NAN)).collect();
            courses.add(modes.channel().name(), Some(row.imf()), row.window(), values);
        }
    }
    let has_features = !courses.channels("Window").unwrap().is_empty();
    let unit = emd_io::FrequencyUnit::new(recording.time(), None).unwrap();
    let figures = [
        crate::imfs(&all),
        crate::envelopes(&recording, Sift::new(emd).cubic(true)),
        crate::frequency(&all, &found),
        crate::spectrum(&all, &spectra),
        crate::cycles(&all, &cycles),
    ];
    let tested = verdicts.as_ref().map(|verdicts| crate::significance(&all, verdicts, "White noise, α = 0.05"));
    let layered = layered.as_ref().map(|spectra| crate::holospectrum(&all, spectra));
    let cleaned = cleaned.as_ref().map(|results| crate::denoised(&all, results));
    let trends = trends.as_ref().map(|results| crate::trend(&recording, results));
    let optional = [tested, layered, cleaned, trends, has_features.then(|| courses.figure(&unit))];
    for (kind, figure) in figures.into_iter().chain(optional.into_iter().flatten()).enumerate() {
        let outcome = look(figure).render(Format::Svg);
        assert!(outcome.is_ok(), "figure {kind} of {table:.40}: {outcome:?}");
    }
}

fn draw_plainly(table: &str) {
    draw_all(table, &Emd::new(), |figure| figure);
}

fn wave(i: f64) -> f64 {
    (i * i).sin() + (0.1 * i).sin()
}

fn table(header: &str, line: impl Fn(f64, f64) -> String) -> String {
    (0..200).map(f64::from).fold(format!("{header}\n"), |text, i| text + &line(i, wave(i)) + "\n")
}

#[test]
fn any_scale_of_values_and_times_is_legible() {
    for scale in [0.0, 1e-310, 1e-9, 1.0, 123_456.0, 1e300] {
        for offset in [0.0, -1e9] {
            draw_plainly(&table("x", |_, x| format!("{:e}", scale * x + offset)));
        }
    }
    for (start, step) in
        [(0.0, 1e-12), (-5e3, 1e-3), (1.7e9, 1e-3), (1.7e9, 60.0), (1.7e9, 2e4), (1e9, 1e7), (0.0, 1e30)]
    {
        draw_plainly(&table("time,x", |i, x| format!("{},{x}", start + i * step)));
    }
    for (start, step) in [(0.0, 1e-20), (9e-7, 4e-10), (-1e-3, 1e-5), (1e-3, 1e-12)] {
        draw_plainly(&table("time (s),x", |i, x| format!("{},{x}", start + i * step)));
    }
    draw_plainly(&table("time,x", |i, x| format!("{},{x}", (i / 20.0).exp())));
    draw_plainly(&table(
        "time,x",
        |i, x| if (50.0..120.0).contains(&i) { format!("{i},") } else { format!("{i},{x}") },
    ));
}

#[test]
fn the_shortest_records_are_legible() {
    for table in
        ["x\n5\n", "x\n5\n7\n", "x\n0\n1\n0\n1\n0\n", "date,x\n2020-02-29,3\n", "time,x,y\n0,1,\n1,2,\n2,1,4\n"]
    {
        draw_plainly(table);
    }
}

#[test]
fn any_page_is_legible() {
    let long = "Température de l'eau & <Δρ> ".repeat(9);
    let several = table(&format!("time (s),{long},b (µV),c"), |i, x| format!("{},{x},{},0", i / 250.0, -1e-7 * x));
    let one = table("time,x", |i, x| format!("{},{}", 1.7e9 + 86400.0 * i, 1e9 + x));
    for size in ["100x100", "2000x100", "100x2000", "640x480", "85x60mm", "180x240mm"] {
        let size: Size = size.parse().unwrap();
        draw_all(&several, &Emd::new(), |figure| figure.size(size).title(&long));
        draw_all(&one, &Emd::new().imfs(20), |figure| figure.size(size));
    }
}

#[test]
fn a_bare_decomposition_is_saved_whole_or_refused() {
    let signal: Vec<f64> = (0..200).map(|i| wave(f64::from(i))).collect();
    let (modes, folder) = (emd_core::emd(&signal).unwrap(), tempfile::tempdir().unwrap());
    let path = folder.path().join("a.PNG");
    let figure = || crate::imfs(&modes).title("\u{10fffd}");
    assert_eq!(figure().save(&path).unwrap(), [Warning::MissingGlyph('\u{10fffd}')]);

    let refusals = [
        (figure().size(Size::Pixels(10.0, f64::NAN)).save(&path), "size"),
        (figure().dpi(0).save(&path), "dpi"),
        (figure().time_range(5.0, 5.0).save(&path), "time_range"),
        (figure().time_range(500.0, 600.0).save(&path), "time_range"),
        (figure().save(path.with_extension("gif")), "path"),
        (figure().font(&path).save(&path), "font"),
        (figure().keep([30]).save(&path), "keep"),
        (crate::envelopes(&modes, &Emd::new()).keep([0]).save(&path), "keep"),
        (crate::envelopes(&modes, &Emd::new()).save(path.with_extension("html")), "format"),
        (crate::imfs(&Vec::<Modes>::new()).save(&path), "channels"),
        (crate::spectrum(&modes, []).save(&path), "results"),
        (crate::envelopes(&modes, Sift::new(&Emd::new()).imf(30)).save(&path), "imf"),
    ];
    for (outcome, wanted) in refusals {
        assert!(matches!(outcome, Err(Error::InvalidOption { option, .. }) if option == wanted), "{outcome:?}");
    }
    assert_eq!(std::fs::read(&path).unwrap(), figure().render(Format::Png).unwrap().bytes());
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
}
