//! `emd plot` and `--plot`: what the files hold. The layout is tested beside its code.

use crate::common::{Folder, dataset, run, table};

/// Runs a command whose last flag takes the picture, and gives the file.
#[track_caller]
fn picture(args: &[&str], name: &str, input: &str) -> Vec<u8> {
    let folder = Folder::new();
    run(&[args, &[&folder.path(name)]].concat(), input).text();
    folder.read(name)
}

#[track_caller]
fn svg(args: &[&str], input: &str) -> String {
    String::from_utf8(picture(&[&["plot"], args, &["-o"]].concat(), "a.svg", input)).unwrap()
}

/// The texts of an SVG, as an XML parser reads them.
fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap().trim().to_owned()).collect()
}

#[track_caller]
fn assert_says(svg: &str, expected: &[&str]) {
    let texts = texts(svg);
    for text in expected {
        assert!(texts.iter().any(|own| own == text), "no {text:?} in {texts:?}");
    }
}

/// The points of all lines or filled shapes of a colour.
fn points(svg: &str, paint: &str, colour: &str) -> Vec<Vec<(f64, f64)>> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let shapes = document.descendants().filter(|node| node.attribute(paint) == Some(colour));
    let point = |text: &str| text.split_once(',').map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).unwrap();
    shapes.filter_map(|node| Some(node.attribute("points")?.split_whitespace().map(point).collect())).collect()
}

fn tone(header: &str) -> String {
    table(header, 400, |i| (0.1 * std::f64::consts::PI * i as f64 + 0.1).sin().to_string())
}

#[test]
fn decompose_draws_what_plot_draws_on_any_threads() {
    let lod = dataset("lod_daily.csv");
    let png = picture(&["decompose", &lod, "--threads", "1", "--plot"], "a.png", "");
    assert!(png == picture(&["plot", "imfs", &lod, "--threads", "3", "-o"], "b.PNG", ""));
    let mut reader = png::Decoder::new(std::io::Cursor::new(png)).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    let count = |colour: [u8; 3]| pixels.chunks(3).filter(|pixel| *pixel == colour).count();
    assert!(count([0x00, 0x72, 0xb2]) > 50_000 && count([0xd5, 0x5e, 0x00]) > 1000);
}

#[test]
fn a_size_is_met_in_pixels_and_on_paper() {
    for (size, pixels) in [("640x480", [640_u32, 480]), ("127x254mm", [1500, 3000])] {
        let png = picture(&["plot", "spectrum", "-", "--size", size, "-o"], "a.png", &tone("x\n"));
        assert_eq!(png[16..24], pixels.map(u32::to_be_bytes).concat());
    }
    assert!(svg(&["imfs", "-", "--size", "18x12cm"], &tone("x\n")).contains("width=\"180.0mm\" height=\"120.0mm\""));
}

#[test]
fn imfs_are_labelled_with_period_and_energy() {
    let drawn = svg(&["imfs", "-", "--rate", "100", "--max-imfs", "1", "--label", "x (µV)"], &tone("x\n"));
    assert_says(&drawn, &["IMF 1", "mean period 200 ms, 100.0% of energy", "Residue", "Time (s)", "x (µV)"]);
}

#[test]
fn dates_zoom_and_label_the_axis() {
    let lod = dataset("lod_daily.csv");
    let drawn = svg(&["spectrum", &lod, "--from", "2000", "--to", "2000-12-31"], "");
    assert_says(&drawn, &["Mar 2000", "Nov 2000", "Period (days)", "Marginal spectrum"]);
    assert!(!texts(&drawn).iter().any(|text| text.contains("1999") || text.contains("2001")));
}

#[test]
fn one_dated_row_is_drawn_against_its_date() {
    for kind in ["imfs", "envelopes", "spectrum"] {
        let texts = texts(&svg(&[kind, "-"], "date,x\n2020-03-04,5\n"));
        assert!(texts.iter().any(|text| text.contains("2020")) && !texts.contains(&"Sample".into()), "{texts:?}");
    }
}

#[test]
fn names_come_out_as_typed() {
    let (name, title) = ("<Δρ> & é (Ω)", "a < b && \"c\" ]]> ü");
    for kind in ["imfs", "envelopes"] {
        assert_says(&svg(&[kind, "-", "--title", title], &tone(&format!("{name}\n"))), &[name, title]);
    }
    assert_says(&svg(&["spectrum", "-", "--weight", "energy"], &tone(&format!("{name}\n"))), &["Energy (Ω²)"]);
}

/// A tone of 20 samples a cycle, whose amplitude follows a function of the sample's number.
fn swelling(samples: usize, amplitude: impl Fn(f64) -> f64) -> String {
    table("x\n", samples, |i| (amplitude(i as f64) * (0.1 * std::f64::consts::PI * i as f64 + 0.1).sin()).to_string())
}

/// The height of a drawn line at a place.
fn height_at(line: &[(f64, f64)], x: f64) -> f64 {
    let after = line.partition_point(|point| point.0 < x).clamp(1, line.len() - 1);
    let (a, b) = (line[after - 1], line[after]);
    a.1 + (b.1 - a.1) * (x - a.0) / (b.0 - a.0)
}

#[test]
fn envelopes_pass_through_the_extrema() {
    let drawn = svg(&["envelopes", "-"], &swelling(400, |i| 2.0 + (i / 23.0).sin()));
    let signal = &points(&drawn, "stroke", "#808080")[1];
    for colour in ["#D55E00", "#0072B2"] {
        // The first of each is the legend's.
        let (envelope, markers) = (&points(&drawn, "stroke", colour)[1], &points(&drawn, "fill", colour)[1..]);
        assert_eq!(markers.len(), 20);
        // A triangle's point lies 5/8 of the way from its tip to its base.
        let centres = markers.iter().map(|marker| (marker[0].0, marker[0].1 + 0.625 * (marker[1].1 - marker[0].1)));
        let (top, bottom) = centres.clone().fold((f64::MAX, 0.0_f64), |all, at| (all.0.min(at.1), all.1.max(at.1)));
        assert!(bottom - top > 1000.0, "a level line must not pass");
        for (x, y) in centres {
            assert!((height_at(envelope, x) - y).abs() < 0.005 * (bottom - top), "the envelope misses ({x}, {y})");
            assert!((height_at(signal, x) - y).abs() < 0.03 * (bottom - top), "({x}, {y}) is off the signal");
        }
    }
}

#[test]
fn envelopes_of_a_long_record_show_where_it_is_strongest() {
    let drawn = svg(&["envelopes", "-"], &swelling(40_000, |i| 1.0 + 5.0 * (-((i - 7300.0) / 200.0).powi(2)).exp()));
    assert_says(&drawn, &["7300", "Whole record, with the part above marked"]);
}

#[test]
fn frequency_follows_a_chirp() {
    // From 5 to 15 Hz in 10 s.
    let chirp = table("x\n", 2000, |i| {
        (std::f64::consts::PI * (i as f64 / 20.0 + (i as f64 / 200.0).powi(2))).sin().to_string()
    });
    let drawn = svg(&["frequency", "-", "--rate", "200", "--max-imfs", "1"], &chirp);
    assert!(texts(&drawn).iter().any(|text| text.starts_with("median 10 Hz, period ")), "{:?}", texts(&drawn));
    let line = points(&drawn, "stroke", "#0072B2").concat();
    let [early, middle, late] =
        [0.2, 0.5, 0.8].map(|part| height_at(&line, line[0].0 + part * (line[line.len() - 1].0 - line[0].0)));
    assert!(early - late > 1000.0 && (early.midpoint(late) - middle).abs() < 0.02 * (early - late));
}

#[test]
fn every_figure_names_its_channel() {
    for kind in ["imfs", "envelopes", "frequency", "spectrum"] {
        assert_says(&svg(&[kind, "-"], &tone("depth\n")), &["depth"]);
        assert_says(&svg(&[kind, "-", "--label", "Level (m)"], &tone("depth\n")), &["depth"]);
    }
    let tested = picture(&["significance", "-", "--runs=19", "--plot"], "a.svg", &tone("depth\n"));
    assert_says(str::from_utf8(&tested).unwrap(), &["depth"]);
}

#[test]
fn channels_stack_on_a_narrow_page() {
    let input = table("a,b\n", 200, |i| format!("{},{}", i * i % 7, i * i % 11));
    for (size, stacked) in [("85x150mm", true), ("180x150mm", false)] {
        let drawn = svg(&["imfs", "-", "--imfs", "3", "--size", size], &input);
        let residues = points(&drawn, "stroke", "#D55E00");
        assert_eq!(residues[1][0].0 < residues[0].last().unwrap().0, stacked, "{size}");
    }
}

#[test]
fn short_times_are_in_small_units() {
    let drawn = svg(&["spectrum", "-", "--rate", "4e8"], &tone("x\n"));
    assert_says(&drawn, &["0.4 µs", "Time", "10 MHz", "100 ns"]);
}

#[test]
fn envelopes_show_any_sift_of_any_method() {
    let spots = dataset("sunspots_yearly.csv");
    let with = |flags: &[&str]| svg(&[&["envelopes", &spots, "--imf", "2"], flags].concat(), "");
    let (first, later) = (with(&[]), with(&["--sift", "4", "--cubic"]));
    assert_says(&later, &["IMF 2 after 3 sifts", "Cubic envelopes"]);
    assert_ne!(points(&first, "stroke", "#808080"), points(&later, "stroke", "#808080"));
    assert_says(&with(&["--method", "eemd", "--trials", "4"]), &["The signal less IMF 1, before the first plain sift"]);
    let saved = svg(&["envelopes", "-", "--imf", "2"], run(&["decompose", &spots], "").text());
    assert_eq!(points(&saved, "fill", "#D55E00"), points(&first, "fill", "#D55E00"));
}

#[test]
fn a_long_record_keeps_its_spikes_in_a_small_file() {
    let input = table("x\n", 200_000, |i| if i % 20_000 == 7777 { 99 } else { i * i % 7 }.to_string());
    let drawn = svg(&["imfs", "-", "--max-imfs", "3", "--fill-value", "none"], &input);
    let signal = points(&drawn, "stroke", "#1A1A1A").into_iter().max_by_key(Vec::len).unwrap();
    let top = signal.iter().map(|point| point.1).fold(f64::INFINITY, f64::min);
    assert_eq!(signal.iter().filter(|point| point.1 == top).count(), 10);
    assert!(drawn.len() < 400_000, "{}", drawn.len());
}

#[test]
fn each_channel_can_have_a_file() {
    let folder = Folder::new();
    let pattern = folder.path("imfs-{channel}.svg");
    let input = table("a/b,A:B,é\n", 50, |i| format!("{},{},{}", i % 3, i % 5, i % 7));
    run(&["plot", "imfs", "-", "-o", &pattern], input).text();
    for (file, name) in [("imfs-a_b.svg", "a/b"), ("imfs-A_B_2.svg", "A:B"), ("imfs-é.svg", "é")] {
        assert_says(str::from_utf8(&folder.read(file)).unwrap(), &[name]);
    }
}

#[test]
fn a_refused_plot_leaves_the_old_file() {
    let folder = Folder::new();
    let path = folder.write("old.png", "old");
    let cases = [
        ("imfs --size 10x10", "--size"),
        ("imfs --from 500", "runs from 0 to 399"),
        ("imfs --to soon", "--to"),
        ("envelopes --imf 30", "--imf"),
        ("envelopes --sift 12", "--sift"),
        ("spectrum --max-frequency -1", "--max-frequency"),
    ];
    for (flags, phrase) in cases {
        let line = ["plot"].into_iter().chain(flags.split(' ')).chain(["-", "-o", &path]);
        run(&line.collect::<Vec<_>>(), tone("x\n")).ends_with(2, &[phrase]);
    }
    assert_eq!((folder.read("old.png"), folder.names().len()), (b"old".to_vec(), 1));
    let refused = run(&["decompose", "-", "--plot", "a.gif"], tone("x\n"));
    assert!(refused.ends_with(2, &[".png or .svg"]).stdout.is_empty());
}
