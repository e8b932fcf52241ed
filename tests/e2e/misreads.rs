//! Kinds of file that invite a silent misreading: the examples in `fixtures/cases`, and their kin.

use std::fs;

use jiff::{ToSpan, civil::date};

use crate::common::{Folder, assert_readings, fixture, inspect, reading, run, table};

fn case(name: &str) -> Vec<u8> {
    fs::read(fixture(&format!("cases/{name}"))).unwrap()
}

/// These times above each other, beside a signal that counts from 0 to 2 over and over.
fn stamped(times: &[&str]) -> String {
    table("when,x\n", times.len(), |i| format!("\"{}\",{}", times[i], i % 3))
}

#[test]
fn each_case_has_its_right_reading() {
    let cases = [
        ("negative_durations.csv", "40 | time 0.001 | volts 0 0.827"),
        ("index_counts_down.csv", "8 | - - | price 10.1 13.5"),
        ("seconds_as_years.csv", "7 | time 0.004 | ch1 0.1 0"),
        ("offset_and_zone.csv", "40 | time 3600 | load 0 0.827"),
        ("summer_time.csv", "40 | time 3600 | load 0 0.827"),
        ("year_by_month.data", "36 | date 2626560 | monthly 20.19 19.76"),
        ("year_m_d.txt", "6 | date 86400 | level 0.3 0.8"),
        ("clock_parts.csv", "7 | time 0.00004 | ch1 -0.8 0.3"),
        ("wrapped_no_length.txt", "16 | - 0.02 | ch1 0 723"),
        ("volume_k_m.csv", "28 | Date 86400 | Price 51 51 | Vol. 307500 496500"),
        ("percent_mixed.csv", "5 | date 86400 | change 1.2 0.4"),
        ("mm_missing.txt", "4 | date 600 | speed 3.1 3.6 1"),
        ("pcm24_in_4_bytes.wav", "4 | - 0.000125 | ch1 0.5 -0.25"),
        ("arm_longdouble.npy", "5 | - - | ch1 25.5 -12"),
    ];
    let found = cases.map(|(name, _)| (name, reading(case(name), &[])));
    assert_eq!(found.each_ref().map(|(name, reading)| (*name, reading.as_str())), cases);
    assert_eq!(inspect(case("negative_durations.csv"), &[]).json()["step"], 0.001);
    inspect(case("pcm24_in_4_bytes.wav"), &[]).ends_with(0, &["warning", "writers disagree"]);
    inspect(case("percent_mixed.csv"), &[]).ends_with(0, &["warning", "\"0.012\" is read as 1.2%"]);
    run(&["inspect", &fixture("cases/record.hea")], "").ends_with(1, &["WFDB", "rec7.dat is absent"]);
    inspect(case("packed12.dat"), &[]).ends_with(1, &["binary data"]);
}

#[test]
fn no_row_is_dropped_as_a_header_in_silence() {
    let rows = |above: &str| table(above, 30, |i| format!("2020-01-02 10:{i:02},{}.5", i % 7));
    for above in ["when,x\n2020-01-02 9h58,1.5\n2020-01-02 9h59,2.5\n", "2020-01-02 9h59,2.5\n"] {
        inspect(rows(above), &[]).ends_with(1, &["9h5", "column 1"]);
    }
    for above in ["x\n<0.5\n", "1.5*\n", "x\nERR\n", "x\nwait\nwait\n"] {
        inspect(table(above, 30, |i| format!("{}.5", i % 7)), &[]).ends_with(1, &["column 1", "--fill-value"]);
    }
    inspect(rows("when,x\nboot,1.5\nwait,2.5\n"), &[]).ends_with(0, &["warning: lines 2 to 3"]);
    inspect(rows("boot,1.5\n"), &[]).ends_with(0, &["warning: line 1"]);
    assert_readings(&[
        ("10%,50%,90%\n1,5,9\n0,4,7\n", "2 | - - | 10% 1 0 | 50% 5 4 | 90% 9 7"),
        ("Date,1M,3M\n2020-01-01,1.5,2\n2020-01-02,1,3\n", "2 | Date 86400 | 1M 1.5 1 | 3M 2 3"),
        ("A report,,\n,,\n1,5,9\n0,4,7\n", "2 | - - | ch1 1 0 | ch2 5 4 | ch3 9 7"),
        ("M\n1\n0\n4\n", "3 | - - | M 1 4"),
    ]);
}

#[test]
fn rare_spellings_of_time_give_even_steps() {
    let spellings: [(&[&str], u32); 18] = [
        (&["1/31/2024 11:00\u{202f}PM", "2/1/2024\u{a0}12:00\u{202f}AM", "2/1/2024 1:00\u{202f}AM"], 3600),
        (&["-1 day, 12:00:00", "0:00:00", "12:00:00", "1 day, 0:00:00", "1 day, 12:00:00", "2 days, 0:00:00"], 43_200),
        (&["0:00:00", "1 day, 0:00:00", "2 days, 0:00:00"], 86_400),
        (&["2023-364", "2023-365", "2024-001"], 86_400),
        (&["2023-365T23:00:00Z", "2024-001T00:00:00Z", "2024001T01:00:00Z"], 3600),
        (&["2020-W53-6", "2020-W53-7", "2021-W01-1", "2021W012"], 86_400),
        (&["2020-W53-7T18:00", "2021-W01-1T00:00", "2021-W01-1T06:00"], 21_600),
        (&["2024-01-31T18Z", "2024-02-01T00Z", "2024-02-01T07+01:00", "2024-02-01T1200Z"], 21_600),
        (
            &[
                "2024-10-27T02:00+02:00[Europe/Berlin]",
                "2024-10-27T02:00+01:00[Europe/Berlin]",
                "2024-10-27T03:00+01:00[Europe/Berlin]",
            ],
            3600,
        ),
        (
            &[
                "2024-10-27T01:00[Europe/Berlin]",
                "2024-10-27T02:00[Europe/Berlin]",
                "2024-10-27T02:00[Europe/Berlin]",
                "2024-10-27 03:00 Europe/Berlin",
            ],
            3600,
        ),
        (&["2016-12-31T23:59:59Z", "2016-12-31T23:59:60Z", "2017-01-01T00:00:00Z", "2017-01-01T00:00:01Z"], 1),
        (&["2017-01-01 00:59:59+01:00", "2017-01-01 00:59:60+01:00", "2017-01-01 01:00:00+01:00"], 1),
        (&["2015-07-01 00:00:00", "2015-06-30 23:59:60", "2015-06-30 23:59:59"], 1),
        (&["2024-03-31 00:00 WET", "2024-03-31 02:00 WEST", "2024-03-31 03:00 WEST"], 3600),
        (&["2024-04-07 02:00 NZDT", "2024-04-07 02:00 NZST", "2024-04-07 03:00 NZST"], 3600),
        (&["2024-03-10 01:00 AKST", "2024-03-10 03:00 AKDT", "2024-03-10 09:00 ADT"], 3600),
        (&["2024-10-27 01:00 IST", "2024-10-27 01:00 GMT", "2024-10-27 02:00 GMT"], 3600),
        (&["2024-03-29 01:00 IST", "2024-03-29 03:00 IDT", "2024-03-29 04:00 IDT"], 3600),
    ];
    for (times, step) in spellings {
        let read = inspect(stamped(times), &[]);
        assert_eq!(
            (&read.json()["rows"], &read.json()["step"]),
            (&times.len().into(), &f64::from(step).into()),
            "{times:?}"
        );
        assert!(!read.stderr.contains("warning"), "{}", read.stderr);
    }
    for zone in ["XYZT", "[Mars/Olympus]"] {
        let times = [1, 2, 3].map(|hour| format!("2024-01-01 0{hour}:00 {zone}"));
        inspect(stamped(&times.each_ref().map(String::as_str)), &[]).ends_with(0, &["warning: the zone", "is unknown"]);
    }
}

#[test]
fn a_unit_or_a_direction_is_not_guessed_without_a_note() {
    let unnamed = |time: fn(f64) -> f64| table("", 30, |i| format!("{:.4},{}", time(i as f64), i % 7));
    let unit = |file: Vec<u8>| {
        run(&["decompose", "-", "-o", if cfg!(windows) { "NUL" } else { "/dev/null" }, "--report", "-"], file).json()["period_unit"].clone()
    };
    assert!(unit(case("seconds_as_years.csv")).is_null() && unit(unnamed(|i| 1900.0 + i / 10.0).into()).is_null());
    assert_eq!(unit(unnamed(|i| 1900.0 + i / 12.0).into()), "yr");
    inspect(unnamed(|i| 1900.0 + i / 12.0), &[])
        .ends_with(0, &["note: column 1 states no unit, and is taken for years"]);
    inspect(unnamed(|i| 1.7e12 + 20.0 * i), &[]).ends_with(0, &["taken for Unix times in ms"]);
    inspect("# dt = 0.01\nx\n1\n3\n2\n", &[]).ends_with(0, &["taken for seconds"]);
    inspect(case("summer_time.csv"), &[]).ends_with(0, &["EEST are taken to be 1 h ahead of those in EET"]);
    inspect(case("clock_parts.csv"), &[]).ends_with(0, &["seconds and microseconds"]);
    assert_readings(&[
        ("index,x\n9,1\n8,5\n6,2\n5,3\n", "4 | - - | x 1 3"),
        ("3,1.5\n2,5\n1,2\n0,3.5\n", "4 | - - | ch1 1.5 3.5"),
        (",x\n2003,1\n2002,5\n2001,2\n", "3 | time 1 | x 2 1"),
    ]);
}

#[test]
fn parts_of_a_date_or_a_clock_make_the_time() {
    let file = |header: &str, time: &dyn Fn(usize) -> String| table(header, 30, |i| format!("{},{}.5", time(i), i % 7));
    let hour =
        |i: usize| (date(2001, 1, 31).at(9, 0, 0, 0) + (i as i64).hours()).strftime("%Y,%-m,%-d,%-H").to_string();
    assert_readings(&[
        (file("Y,M,D,H,x\n", &hour), "30 | date 3600 | x 0.5 1.5"),
        (file("h,m,s,ms,x\n", &|i| format!("9,59,{},{}", 50 + i / 4, i % 4 * 250)), "30 | time 0.25 | x 0.5 1.5"),
        (file("hour,minute,x\n", &|i| format!("{},{}", (22 + i / 6) % 24, i % 6 * 10)), "30 | time 600 | x 0.5 1.5"),
        (
            file("Date,Hour,Minute,x\n", &|i| format!("2020-01-01,{},{}", i / 6, i % 6 * 10)),
            "30 | Date 600 | x 0.5 1.5",
        ),
        (file("", &|i| format!("9,{},{}", 5 + i / 12, i % 12 * 5)), "30 | time 5 | ch1 0.5 1.5"),
        (file("", &|i| format!("9,39,39,{:e}", 99_600 + 40 * i)), "30 | time 0.00004 | ch1 0.5 1.5"),
        (file("Year,M,x\n", &|i| format!("{},{}", 1990 + i / 3, 1 + i * 5 % 7)), "30 | Year - | M 1 6 | x 0.5 1.5"),
        (
            file("", &|i| format!("{},{},{}", i * 5 % 7, i * 3 % 11, i * 7 % 13)),
            "30 | - - | ch1 0 5 | ch2 0 10 | ch3 0 8 | ch4 0.5 1.5",
        ),
    ]);
}

#[test]
fn suffixes_scale_numbers_and_codes_are_missing() {
    let late = table("Volume\n", 3000, |i| format!("{}.5K", i % 7)) + "1.25M\n";
    assert_readings(&[
        ("x\n950\n1.2K\n3M\n\"$1.5B\"\n", "4 | - - | x 950 1500000000"),
        (&late, "3001 | - - | Volume 500 1250000"),
        ("T\n300K\n290K\n295K\n", "3 | - - | T 300 295"),
        ("x\n1.5 V\n2 V\n500 mV\n", "3 | - - | x 1.5 0.5"),
        ("x\n1.1%\n0.02\n0.015\n", "3 | - - | x 0.011 0.015"),
        ("t,x\n0,M\n1,2\n2,MM\n3,..\n4,1\n", "5 | t 1 | x 2 1 3"),
    ]);
    let apples = inspect("t,x\n0,1 V\n1,2\n2,4\n3,2 A\n", &[]);
    assert!(!apples.ends_with(1, &["line 2", "unit"]).stderr.contains("--fill-value"));
}

#[test]
fn binary_data_and_foreign_headers_are_refused() {
    let narrow: Vec<u8> = (0..3000u32).map(|i| if i % 40 == 0 { b'7' } else { 150 + (i * i % 60) as u8 }).collect();
    let below_text =
        [table("", 1200, |i| format!("{i},{i}.5")).as_bytes(), &b"7\x01\x02\xff,\x03".repeat(900)].concat();
    for file in [narrow, below_text] {
        inspect(file, &[]).ends_with(1, &["binary data"]);
    }
    let headers = [
        ("Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\n1 2\n3 4\n5 6\n", "BrainVision"),
        ("\u{feff}BrainVision Data Exchange Marker File Version 1.0\r\n", "BrainVision"),
        ("Station,Relay,1999\n3,2A,1D\n1,IA,A,,A,0.1,0,0\n", "COMTRADE"),
        ("ENVI\nsamples = 5\n", "ENVI"),
    ];
    for (file, name) in headers {
        inspect(file, &[]).ends_with(1, &[name]);
    }
}

#[test]
fn wav_of_unknown_length_is_read_to_its_end() {
    for length in [0x7fff_f000u32, 0x8000_0000, 0x7fff_ffff, 0] {
        let mut file = case("piped.wav");
        file[40..44].copy_from_slice(&length.to_le_bytes());
        assert_eq!(inspect(file, &[]).json()["rows"], 8000);
    }
    assert_eq!(run(&["inspect", &fixture("cases/piped.wav"), "--json"], "").json()["rows"], 8000);
    let mut high = case("pcm24_in_4_bytes.wav");
    high[44..].rotate_right(1);
    assert_eq!(reading(high, &[]), "4 | - 0.000125 | ch1 0.5 -0.25");
}

#[test]
fn pauses_in_edf_survive_saving() {
    let folder = Folder::new();
    let (input, saved) = (fixture("cases/paused.edf"), folder.path("imfs.csv"));
    run(&["decompose", &input, "-o", &saved], "").ends_with(0, &["pauses"]);
    let times = |path: &str| emd_io::read(path, &emd_io::ReadOptions::new()).unwrap().time().times().unwrap().to_vec();
    assert_eq!(times(&saved), times(&input));
    assert_eq!(run(&["hilbert", &saved], "").text(), run(&["hilbert", &input], "").text());
}

#[test]
fn an_edf_channel_without_a_physical_range_is_no_constant() {
    let mut file = fs::read(fixture("binary/two_rates.edf")).unwrap();
    let at = file.windows(8).position(|field| field == b"-200    ").unwrap();
    file[at..at + 4].copy_from_slice(b"300 ");
    inspect(&file, &[]).ends_with(0, &["warning", "\"EEG Fz\" an empty physical range"]);
    assert!(reading(&file, &[]).starts_with("24 | - 0.0833333 | Resp"));
    inspect(&file, &["--column", "1"]).ends_with(1, &["empty physical range"]);
}
