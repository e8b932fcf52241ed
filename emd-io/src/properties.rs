//! No bytes make the reader panic or hang, and what it accepts is sound.
//!
//! The tests are seeded. `PROPTEST_CASES=20000 PROPTEST_RNG_SEED=2 cargo test -p emd-io --lib ::any_` fuzzes for longer.

use std::io::Cursor;

use csv::{QuoteStyle, WriterBuilder};
use proptest::{
    collection::vec,
    prelude::*,
    sample::{Index, select},
    test_runner::{Config, RngSeed},
};

use crate::{
    options::{Missing, ReadOptions, Shape},
    recording::Recording,
};

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "\n", "\n", "\n", "\r\n", "\r", ",", ",", ";", "\t", " ", "\"", "'", "#", "%", "|", "[", "]", "-", ".", ":", "/",
    "0", "1", "2", "7", "12", "2024", "1.5", "1e308", "-1e308", "1e-320", "e", "nan", "inf", "-999.99", "t", "time",
    "date", "year", "month", "day", "x", "ms", "µ", "年", "€", "\u{feff}", "\0", "2024-01-31", "01/02/03", "23:59:60",
    "PM", "Jan", "Q", "T", "sep=", "fs = ", "total", "1700000000", "999999999", "=", "K", "M", "W", "Z", " days ", "(",
    "+", "CEST", "Europe/Berlin",
];

const TABLES: &[&str] = &[
    "# fs = 4 Hz\nt,x,y\ns,V,V\n0,1,2\n0.25,,3\n0.5,2,-999\n0.75,1,1\n1,0,4\n",
    "date;x\n30.01.2024 10:00;1,5\n31.01.2024 10:00;2\n01.02.2024 10:00;1.000,5\n",
    "1999 11 1.5\n1999 12 2.5\n2000 1 0.5\n2000 2 1.5\n",
    "year,month,day,hour,x\n2020,1,1,23,5\n2020,1,2,0,3\n2020,1,2,1,4\n",
    "[1.5, 2, 3, 1]\n",
    " 2001 2002\n2001 1 2 3 4 5 6 7 8 9 8 7 6\n2002 1 2 3 4 5 6 7 8 9 8 7 -9\n-9\nAn index\n",
    "Year,Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep\n2001,1,2,3,4,5,6,7,8,9,8,7,6\n",
    "fs = 4 Hz\nduration = 2 s\n1 5 2\n7 3 0\n4 1\n",
    "7,15,20,999920,1.2K\n7,15,20,999960,5%\n7,15,21,0,\"$1M\"\n7,15,21,40,3\n",
    "t,x\n2016-366T23:59:60[Europe/Berlin],1\n2017-W01-1T06Z,2\n2017-01-03 10:00 CEST,0\n",
    "t,\"x\ny\"\n\"-1 day, 23:00:00\",1 V\n0 days 00:00:00,5 mV\n1:00:00,2 V\n",
];

fn read(bytes: Vec<u8>, options: &ReadOptions) -> Option<Recording> {
    crate::read_from(Cursor::new(bytes), options).ok()
}

fn options(flags: u16) -> ReadOptions {
    let on = |bit: u8| flags & 1 << bit != 0 && flags >= 1 << 15;
    ReadOptions {
        sort: on(7),
        shape: match (on(8) && on(9), on(1)) {
            (true, true) => Shape::Rows,
            (true, false) => Shape::Wrapped,
            (false, _) => Shape::Auto,
        },
        columns: Vec::from_iter((on(10) && on(11)).then(|| "2".into())),
        time: on(0).then(|| "1".into()),
        even: on(1),
        uneven: on(2) && !on(1),
        missing: if on(3) { Missing::Interpolate } else { Missing::Skip },
        header_lines: on(4).then_some(2),
        max_rows: on(5).then_some(2),
        causal: on(6),
        ..ReadOptions::default()
    }
}

fn check(bytes: Vec<u8>, flags: u16) {
    read(bytes, &options(flags)).iter().for_each(assert_sound);
}

fn assert_sound(recording: &Recording) {
    assert!(!recording.summary().to_string().is_empty());
    for channel in &recording.channels {
        let (values, time) = (&channel.values, &channel.time);
        assert!(values.iter().any(|value| value.is_finite()) && !values.iter().any(|value| value.is_infinite()));
        assert!(time.column.as_ref().is_none_or(|(_, labels)| labels.len() == values.len()));
        match time.times() {
            Some(times) => assert!(times.len() == values.len() && times.is_sorted_by(|a, b| a < b)),
            None => assert!(time.step().is_some_and(|step| step > 0.0 && step.is_finite())),
        }
    }
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../tests/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn tables() -> Vec<Vec<u8>> {
    TABLES.iter().map(|table| table.as_bytes().to_vec()).collect()
}

/// Sound files of each binary format.
fn originals() -> Vec<Vec<u8>> {
    let names = "binary/signed_fortran.npy binary/signed_f16.npy binary/i16.wav binary/f32.wav binary/two_rates.edf \
        binary/two_rates.bdf cases/paused.edf cases/pcm24_in_4_bytes.wav formats/v4.mat formats/v6.mat formats/v6.mat \
        formats/v7.mat formats/timed.mat formats/stored.npz formats/xlwt.xls formats/openpyxl.xlsx";
    names.split(' ').map(fixture).collect()
}

type Edit = (Index, &'static str, u8, i32);

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    vec((any::<Index>(), select(PIECES), any::<u8>(), 0..7), 1..5)
}

fn damaged(mut bytes: Vec<u8>, edits: Vec<Edit>) -> Vec<u8> {
    for (at, piece, byte, kind) in edits {
        let at = at.index(bytes.len());
        match kind {
            0 | 1 => bytes[at] = byte,
            2 => bytes.truncate(at + 1),
            3 => drop(bytes.splice(at..at, piece.bytes())),
            // Lengths, counts and types are words of four bytes, and mostly small.
            4 => bytes[at / 4 * 4] = byte % 20,
            5 => bytes.iter_mut().skip(at / 4 * 4).take(4).for_each(|own| *own = byte | 0x7f),
            _ => drop(bytes.splice(at..bytes.len().min(at + piece.len()), piece.bytes())),
        }
    }
    bytes
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_bytes(bytes in vec(any::<u8>(), 0..400), flags: u16) {
        check(bytes, flags);
    }

    #[test]
    fn any_jumble_of_cells(pieces in vec(select(PIECES), 0..60), flags: u16) {
        check(pieces.concat().into_bytes(), flags);
    }

    #[test]
    fn any_damage_to_a_binary_file(bytes in select(originals()), edits in edits(), flags: u16) {
        check(damaged(bytes, edits), flags);
    }

    #[test]
    fn any_damage_to_a_table(bytes in select(tables()), edits in edits(), flags: u16) {
        check(damaged(bytes, edits), flags);
    }

    #[test]
    fn any_damage_to_a_wfdb_header(name in select(&["f212", "f24", "old"][..]), edits in edits(), flags: u16) {
        let folder = tempfile::tempdir().unwrap();
        for samples in ["f212.dat", "f24.dat", "f16.dat"] {
            std::fs::write(folder.path().join(samples), fixture(&format!("formats/{samples}"))).unwrap();
        }
        let header = folder.path().join("record.hea");
        std::fs::write(&header, damaged(fixture(&format!("formats/{name}.hea")), edits)).unwrap();
        crate::read(header, &options(flags)).iter().for_each(assert_sound);
    }

    /// The rows past the sampled ones take the fast path, which has its own look at quotes.
    #[test]
    fn rows_are_split_as_csv_splits_them(
        rows in vec((-1e3..1e3f64, "[a-c ,;\"'\n#]{0,6}", -1e3..1e3f64), 1..30),
        style in select(&[QuoteStyle::Always, QuoteStyle::Necessary, QuoteStyle::NonNumeric][..]),
        padding in select(&[3, 3, 3, 3, 3, 3, 3, 3, 3, 2100][..]),
    ) {
        let mut writer = WriterBuilder::new().quote_style(style).from_writer(Vec::new());
        writer.write_record(["x", "remark", "y"]).unwrap();
        for (x, remark, y) in vec![(0.5, String::new(), 0.5); padding].into_iter().chain(rows) {
            writer.write_record([x.to_string(), format!("{remark}z"), y.to_string()]).unwrap();
        }
        let text = writer.into_inner().unwrap();
        let records: Vec<_> = csv::Reader::from_reader(&text[..]).into_records().map(Result::unwrap).collect();
        let recording = read(text, &ReadOptions::new().time("none").fill_value("none").delimiter(',')).unwrap();
        for (channel, column) in [(0, 0), (1, 2)] {
            let expected: Vec<f64> = records.iter().map(|record| record[column].parse().unwrap()).collect();
            prop_assert_eq!(&recording.channels[channel].values, &expected);
        }
    }

    #[test]
    fn numbers_are_read_to_the_bit_in_any_dialect(
        values in vec(prop_oneof![prop::num::f64::NORMAL | prop::num::f64::SUBNORMAL, -1e3..1e3], 3..40),
        places in 0..17usize,
        (separator, mark) in select(&[(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), ("  ", ".")][..]),
        end in select(&["\n", "\r\n", "\r"][..]),
        quote in select(&["", "\"", "'"][..]),
        // Rows past the sampled ones take the fast path.
        padding in select(&[0, 0, 0, 0, 0, 0, 0, 2000][..]),
    ) {
        let spell = |x: &f64| if x.abs() < 1e3 && places > 0 { format!("{x:.places$}") } else { format!("{x:e}") };
        let cells: Vec<String> = [vec![0.5; 1 + padding], values].concat().iter().map(spell).collect();
        let values: Vec<f64> = cells.iter().map(|cell| cell.parse().unwrap()).collect();
        let line = |a: &str, b: &str| format!("{quote}{a}{quote}{separator}{quote}{b}{quote}{end}");
        let rows = cells.iter().enumerate().map(|(i, cell)| line(&i.to_string(), &cell.replace('.', mark)));
        let mut options = ReadOptions::default();
        options.fill_values.push("none".into());
        let recording = read((line("t", "x") + &rows.collect::<String>()).into_bytes(), &options).unwrap();
        prop_assert_eq!(&recording.channels[0].values, &values);
    }
}
