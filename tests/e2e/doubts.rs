//! Tables that invite a misreading, and the warnings that catch what is still misread.

use std::{f64::consts::TAU, fs};

use crate::common::{Folder, Run, assert_readings, fixture, inspect, noise, reading, run, table};

fn case(name: &str) -> Vec<u8> {
    fs::read(fixture(&format!("cases/{name}"))).unwrap()
}

/// The flag and the value that a message advises.
#[track_caller]
fn advice(run: &Run, flag: &str) -> [String; 2] {
    let (_, rest) = run.stderr.split_once(&format!("{flag} ")).unwrap_or_else(|| panic!("no {flag} in {}", run.stderr));
    [flag.into(), rest.split([' ', ',', '\n']).next().unwrap().into()]
}

#[track_caller]
fn followed(file: impl AsRef<[u8]>, flag: &str) -> String {
    let [flag, value] = advice(&inspect(&file, &[]), flag);
    reading(file, &[&flag, &value])
}

fn wave(i: usize) -> f64 {
    (10.0 * (i as f64 * 0.37).sin()).round() / 10.0 + 5.0
}

#[test]
fn each_case_has_its_right_reading() {
    for (name, start) in [
        ("day_rows.xls", "2016 | time 900 | ch1 2788.8 2790.1"),
        ("side_table.xls", "120 | date 86400 | stage (m) 90.05 90.51"),
        ("seconds_as_years_long.csv", "100 | time 0.00277778 | ch1"),
        ("yymondd.txt", "200 | day 86400 | height 0.49578 0.49602"),
        ("duration_signal.xlsx", "40 | date 86400 | x 1 -0.9942"),
        ("across_1904.xlsx", "40 | date 172800 | x 0 4"),
        ("across_1900.xlsx", "90 | date 86400 | x 50.1 53.13"),
        ("dates.npz", "40 | time 86400 | x 0"),
        ("clock_parts_long.csv", "400 | time 0.0000389925 | ch1 -0.036 -0.481"),
        ("octave_all.mat", "40 | t 0.004 | x 0 -0.043"),
    ] {
        let found = reading(case(name), &[]);
        assert!(found.starts_with(start), "{name}: {found}");
    }
    let nested = reading(case("octave_all.mat"), &[]);
    assert!(["| s.a 0 -4 |", "| c{2} 0 ", "| m_2 0 "].iter().all(|channel| nested.contains(channel)), "{nested}");
    assert!(reading(case("side_table.xls"), &[]).ends_with("90.51"));
    for (name, phrases) in [
        ("year_month_stray.xls", ["rows    48", "511.7", "816.8", "step 30.4"]),
        ("footer_row.xls", ["rows    36", "8.8", "179.1", "step 30.4"]),
        ("month_pairs.csv", ["rows    180", "1980-01 to 1994-12", "", ""]),
        ("seconds_as_years_long.csv", ["step 0.002778\n", "", "", ""]),
    ] {
        let shown = run(&["inspect", "-"], case(name));
        assert!(phrases.iter().all(|phrase| shown.text().contains(phrase)), "{}", shown.text());
    }
    inspect(case("fill_200.csv"), &[]).ends_with(0, &["\"gas\" has -200", "-200 is also in \"sensor\""]);
    inspect(case("total_row.xlsx"), &[]).ends_with(0, &["\"Total | 2.5\""]);
    let mixed = inspect(case("interleaved.csv"), &[]);
    assert!(!mixed.ends_with(1, &["two kinds of record"]).stderr.contains("--max-rows"));
}

#[test]
fn a_repeated_stamp_leaves_a_gap_its_length() {
    let found =
        run(&["features", "-", "--only", "energy_share,mean_period", "--per", "day"], case("repeat_and_gap.csv"));
    let table = found.ends_with(0, &["step of 1 h"]).csv();
    let (shares, periods) = (table.column("energy_share"), &table.rows);
    let strongest = (0..shares.len()).max_by(|&a, &b| shares[a].total_cmp(&shares[b])).unwrap();
    assert!((periods[strongest][3].parse::<f64>().unwrap() - 1.0).abs() < 0.1, "{periods:?}");
}

#[test]
fn dates_are_read_in_the_order_that_their_column_shows() {
    let months = |from: usize| {
        table("when,x\n", 30, move |i| {
            format!("{}.{},{}", 2015 + (from + i) / 12, (from + i) % 12 + 1, wave(i)).replace(".10,", ".1,")
        })
    };
    for from in [0, 4, 9] {
        let step = inspect(months(from), &[]).json()["step"].as_f64().unwrap();
        assert!((step / 86_400.0 - 30.4).abs() < 0.1, "{step} from month {from}");
    }
    assert_readings(&[
        (table("d,x\n", 9, |i| format!("05APR{:02},{}", i + 22, i % 2)) + "05MAY01,7\n", "10 | d 86400 | x 0 7"),
        (table("d,x\n", 9, |i| format!("{:02}-Apr-05,{}", i + 11, i % 2)), "9 | d 86400 | x 0 0"),
    ]);
}

#[test]
fn rows_with_times_are_wrapped_between_them() {
    let row = |i: usize| (0..4).map(|k| wave(4 * i + k).to_string()).collect::<Vec<_>>().join(",");
    let file = table("time (s),a,b,c,d\n", 30, |i| format!("{},{}", 2 * i, row(i)));
    assert_eq!(followed(file, "--shape"), format!("120 | time (s) 0.5 | ch1 5 {}", wave(119)));
}

#[test]
fn the_hours_of_a_day_are_one_signal_without_a_key_or_a_total_beside_them() {
    let load = |i: usize, hours: usize| 500.0 + (30.0 * (TAU * i as f64 / hours as f64).sin()).round() + (i % 7) as f64;
    let file = |start: &str, cells: &dyn Fn(usize) -> String, hours: usize| {
        let names: String = (1..=hours).map(|hour| format!("{hour},")).collect();
        table(&format!("{start},{names}total\n"), 28, |day| {
            let own = || (0..hours).map(|hour| load(hours * day + hour, hours));
            format!(
                "{},{}{}",
                cells(day),
                own().map(|value| format!("{value},")).collect::<String>(),
                own().sum::<f64>()
            )
        })
    };
    let (keyed, parted) = (|day| format!("7,2021-02-{:02}", day + 1), |day| format!("2021,2,{}", day + 1));
    for file in [file("zone,date", &keyed, 24), file("year,month,day", &parted, 24)] {
        assert_eq!(reading(&file, &[]), format!("672 | date 3600 | ch1 500 {}", load(671, 24)));
        assert!(!inspect(&file, &[]).ends_with(0, &["\"total\""]).stderr.contains("warning"));
    }
    // So many numbers a day are unusual, so the user is asked.
    assert_eq!(
        followed(file("zone,date", &keyed, 25), "--shape"),
        format!("700 | date 3456 | ch1 500 {}", load(699, 25))
    );
}

#[test]
fn a_wide_table_that_shows_no_pattern_still_gets_a_question() {
    let values = noise(24 * 30, 3);
    let joined = |cells: &mut dyn Iterator<Item = String>| cells.collect::<Vec<_>>().join(",");
    let row = |first: usize, count: usize| joined(&mut values[first..][..count].iter().map(|x| format!("{x:.2}")));
    let hours = joined(&mut (1..=24).map(|hour| format!("H{hour}")));
    let week = table(&format!("date,{hours}\n"), 7, |day| format!("2021-02-0{},{}", day + 1, row(24 * day, 24)));
    assert!(followed(week, "--shape").starts_with("168 | date 3600 | ch1"));
    let days = joined(&mut (1..=30).map(|day| format!("day {day}")));
    let across = table(&format!("hour,{days}\n"), 24, |hour| format!("{hour},{}", row(30 * hour, 30)));
    inspect(across, &[]).ends_with(0, &["24 rows are few to decompose, but there are 30 channels"]);
}

#[test]
fn blocks_with_dates_of_their_own_get_a_warning() {
    let file = table("date,x,date,y\n", 28, |i| {
        format!("2021-01-{0:02},{1},2021-02-{0:02},{2}", i + 1, wave(i), wave(i + 28))
    });
    inspect(&file, &[]).ends_with(0, &["column 3 holds other times than column 1"]);
    assert!(!inspect(file.replace("-02-", "-01-"), &[]).stderr.contains("warning"));
}

#[test]
fn a_sum_or_a_mean_without_a_label_gets_advice_that_leaves_out_the_summary() {
    let body = table("a,b\n", 41, |i| format!("{:.1},{:.1}", wave(i), wave(i + 3)));
    let [a, b] = [0, 3].map(|first| (first..first + 41).map(wave).sum::<f64>());
    let mean = format!("{:.4},{:.4}\n", a / 41.0, b / 41.0);
    for summary in [format!("{a:.1},{b:.1}\n"), mean.clone(), format!(",\n{mean}0.7,0.7\n6,6\n")] {
        assert_eq!(followed(format!("{body}{summary}"), "--max-rows"), reading(&body, &[]));
    }
    assert!(!inspect(format!("{body}5.0,5.0\n"), &[]).stderr.contains("warning"));
}

#[test]
fn short_names_in_a_legacy_encoding_are_read_or_asked_about() {
    let file = |name: &[u8]| [b"t,", name, table("\n", 9, |i| format!("{i},{}", wave(i))).as_bytes()].concat();
    assert!(reading(file(b"\x83f\x81[\x83^"), &[]).contains("| データ "));
    assert!(followed(file(b"Pr\xeadko\x9c\xe6"), "--encoding").contains("| Prędkość "));
    for (bytes, name) in [
        (&b"\xe9t\xe9"[..], "été"),
        (b"\xb0C\xb5V", "°CµV"),
        (b"Gr\xf6\xdfe", "Größe"),
        (b"A\xf1o Se\xf1al", "Año Señal"),
    ] {
        assert!(reading(file(bytes), &[]).contains(name), "{name}");
    }
}

#[test]
fn a_wfdb_header_is_known_whatever_its_signal_file_is_called() {
    let folder = Folder::new();
    folder.write("data0", (0..40_i16).flat_map(|i| (i * 20).to_le_bytes()).collect::<Vec<_>>());
    let found = run(&["inspect", "--json", &folder.write("r.hea", "r 1\ndata0 16\n")], "").json();
    assert_eq!((&found["rows"], &found["channels"][0]["last"]), (&40.into(), &3.9.into()));
    run(&["inspect", &folder.write("none.hea", "none 0 250 1000\n")], "").ends_with(1, &["without signals"]);
}

#[test]
fn a_stray_cell_far_below_a_table_is_shown_and_left_out() {
    let found = inspect(case("stray_far_down.xlsx"), &[]);
    assert_eq!(found.ends_with(0, &["line 1000000", "3.5"]).json()["rows"], 12);
}

#[test]
fn stations_round_a_ring_stay_channels() {
    let (slow, fast) = (noise(60, 1), noise(60 * 24, 2));
    let station =
        |i: usize, k: usize| format!("{:.3}", (k as f64 * 0.2618 + 3.0 * slow[i]).sin() + 0.02 * fast[24 * i + k]);
    let row = |i: usize| {
        format!("2021-{:02}-{:02},", 1 + i / 28, 1 + i % 28)
            + &(0..24).map(|k| station(i, k)).collect::<Vec<_>>().join(",")
    };
    let found = inspect(table("", 56, row), &[]);
    assert_eq!(found.json()["rows"], 56);
    assert!(!found.stderr.contains("warning"), "{}", found.stderr);
}

#[test]
fn a_channel_that_looks_like_a_clock_gets_a_warning() {
    let file = table("x,k\n", 40, |i| format!("{},{}", wave(i), 0.25 * i as f64));
    assert!(followed(file, "--time").starts_with("40 | k 0.25 | x 5"));
    for cell in [|i| 20_200_101 + i * 7 % 28, |i| i / 4 % 10, |i: usize| 40 * i % 1000] {
        let file = table("t,x,k\n", 100, |i| format!("{i},{},{}", wave(i), cell(i)));
        inspect(file, &[]).ends_with(0, &["warning: \"k\" looks like", "--column"]);
    }
    let quantised = table("t,x,k\n", 400, |i| format!("{i},{},{}", wave(i), (5.0 * (i as f64 * 0.05).sin()).round()));
    assert!(!inspect(quantised, &[]).stderr.contains("warning"));
}

#[test]
fn a_stray_first_or_last_sample_gets_advice_that_leaves_it_out() {
    let body = table("", 40, |i| format!("{:.1},{:.1}", wave(i), wave(i + 3)));
    let right = reading(format!("a,b\n{body}"), &[]);
    assert_eq!(followed(format!("a,b\n{body}0.70710678,0.69314718\n"), "--max-rows"), right);
    inspect(format!("a,b\n250,250\n{body}"), &[]).ends_with(0, &["delete line 2"]);
    assert_eq!(followed(format!("250,250\n{body}"), "--skip-lines"), reading(&body, &[]));
    // An artefact is written as the other samples are.
    assert!(!inspect(format!("a,b\n{body}93.5,1.5\n"), &[]).stderr.contains("warning"));
}

#[test]
fn a_label_under_or_beside_the_data_is_never_a_fill_value() {
    let body = table("t,x\n", 40, |i| format!("{i},{}", wave(i)));
    let footed = inspect(format!("{body}net change,3.5\n"), &[]);
    assert_eq!(footed.json()["rows"], 40);
    let unknown =
        inspect(format!("a,b\n{}Mittel,3.5\n", table("", 9, |i| format!("{},{}", wave(i), wave(i + 3)))), &[]);
    assert!(!unknown.ends_with(1, &["--max-rows 9"]).stderr.contains("--fill-value"));
    let followed_by_more = inspect(format!("{body}mean,3.5\n41,2\n"), &[]);
    assert!(!followed_by_more.ends_with(1, &["--max-rows 40"]).stderr.contains("--fill-value"));
}

#[test]
fn columns_that_follow_each_other_get_a_warning() {
    let smooth = |i: usize| format!("{:.3}", (i as f64 * 0.043).sin());
    let file = table("", 50, |i| (0..10).map(|k| smooth(50 * k + i)).collect::<Vec<_>>().join(","));
    inspect(file, &[]).ends_with(0, &["go on where the one before it ends"]);
}

#[test]
fn names_cannot_drive_the_terminal() {
    let file = table("t,\"a\u{1b}[2J\u{9b}\u{202e}b\"\n", 200, |i| format!("{i},{}", wave(i)));
    for command in ["inspect", "decompose", "cycles", "features"] {
        let folder = Folder::new();
        let output = folder.path("out.csv");
        let found = run(&[command, "-", "-o", &output][..if command == "inspect" { 2 } else { 4 }], &file);
        assert!(!(found.stderr.clone() + found.text()).contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{command}");
    }
    for command in ["inspect", "decompose"] {
        let found = run(&[command, "-"], case("line_break.mat"));
        assert!((found.stderr.clone() + found.text()).contains("a error: b"), "{command}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn too_little_memory_is_an_error_and_leaves_no_file() {
    let folder = Folder::new();
    let input = folder.write("long.csv", "1.5\n2.5\n0.5\n".repeat(1_000_000));
    let script = format!(
        "ulimit -v 100000; exec '{}' decompose '{input}' -o '{}'",
        crate::common::command(),
        folder.path("o.npy")
    );
    let done = crate::common::process("sh").args(["-c", &script]).env("RAYON_NUM_THREADS", "64").output().unwrap();
    let said = String::from_utf8_lossy(&done.stderr);
    assert!(done.status.code() == Some(1) && said.contains("memory"), "{said}");
    assert_eq!(folder.names(), ["long.csv"]);
}

#[test]
fn a_word_for_the_time_shows_the_encoding_and_other_short_names_get_a_question() {
    let file =
        |names: &[u8]| [names, table("\n", 9, |i| format!("2021-01-0{},{}", i + 1, wave(i))).as_bytes()].concat();
    // 日期,流量 in GBK, and 날짜,습도 in EUC-KR.
    for (names, name) in
        [(b"\xc8\xd5\xc6\xda,\xc1\xf7\xc1\xbf", "流量"), (b"\xb3\xaf\xc2\xa5,\xbd\xc0\xb5\xb5", "습도")]
    {
        assert!(reading(file(names), &[]).contains(name));
        assert!(!inspect(file(names), &[]).stderr.contains("warning"));
    }
    // 温度,流量 in GBK is text in several other encodings too.
    let open = file(b"\xce\xc2\xb6\xc8,\xc1\xf7\xc1\xbf");
    inspect(&open, &[]).ends_with(0, &["if names look wrong, give --encoding"]);
    assert!(reading(&open, &[]).contains("流量") || followed(&open, "--encoding").contains("流量"));
}

#[test]
fn quiet_channels_beside_a_loud_one_are_not_taken_for_its_pieces() {
    let file = table("a,b,c\n", 400, |i| {
        let [a, b, c] = [2.9, 1.1, 0.7].map(|step| (step * i as f64).sin());
        format!("{a:.3},{:.3},{:.3}", 0.2 * b, 0.05 * c)
    });
    assert!(!inspect(file, &[]).ends_with(0, &[]).stderr.contains("warning"));
}

#[test]
fn a_rate_or_a_step_has_the_unit_that_its_name_gives() {
    let read = |name: &str, value: f64| {
        let file = String::from_utf8(case("octave_fs_x.mat")).unwrap();
        reading(file.replace("fs\n# type: scalar\n250", &format!("{name}\n# type: scalar\n{value}")), &[])
    };
    for (name, value) in [("fs_kHz", 0.5), ("FsKHz", 0.5), ("sample_rate_Hz", 500.0), ("dt_ms", 2.0), ("dtUs", 2e3)] {
        assert!(read(name, value).starts_with("40 | - 0.002 |"), "{name}");
    }
    for name in ["dt_min", "sample_rate_ms"] {
        assert!(read(name, 2.0).starts_with("40 | - - |"), "{name}");
    }
}

#[test]
fn what_stands_beside_or_below_a_table_is_no_part_of_it() {
    let x = noise(100, 5).iter().map(|value| (value * 1e3).round()).collect::<Vec<_>>();
    let whole = format!("100 | - - | x {} {}", x[0], x[99]);
    let beside = table("x,,month,mean\n", 100, |i| match i {
        ..6 => format!("{},,{},{}", x[i], i + 1, wave(i)),
        _ => format!("{},,,", x[i]),
    });
    assert_eq!(reading(beside, &[]), whole);
    let lone = table("x,average\n", 100, |i| format!("{},{}", wave(i), if i == 0 { "5.2" } else { "" }));
    assert!(!inspect(lone, &[]).stderr.contains("--shape"));

    let (low, high) = (x.iter().copied().fold(0.0, f64::min), x.iter().copied().fold(0.0, f64::max));
    let column = table("x,\n", 100, |i| format!("{},", x[i]));
    assert_eq!(followed(format!("{column}{high},max\n{low},min\n"), "--max-rows"), whole);
    let square = table("x\n", 100, |i| (i % 2).to_string());
    assert!(!inspect(square, &[]).stderr.contains("warning"));

    let second = table(",\ny,\n", 50, |i| format!("{},", wave(i)));
    assert_eq!(followed(column + &second, "--max-rows"), whole);
    let dated = |name: &str| table(&format!("date,{name}\n"), 20, |i| format!("2021-01-{:02},{}", i + 1, x[i]));
    assert!(followed(dated("x") + ",\n" + &dated("y"), "--max-rows").starts_with("20 | date 86400 | x"));
}
