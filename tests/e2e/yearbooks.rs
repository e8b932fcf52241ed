//! Tables as offices and yearbooks lay them out: times across the top, groups of rows, and spans of hours.

use crate::common::{assert_readings, inspect, reading, run, table};

fn value(i: usize) -> usize {
    10 + i * 7 % 13
}

fn joined(cells: impl Iterator<Item = impl ToString>) -> String {
    cells.map(|cell| cell.to_string()).collect::<Vec<_>>().join(",")
}

/// The reading by rows, once a warning has advised it.
#[track_caller]
fn by_rows(file: &str) -> String {
    inspect(file, &[]).ends_with(0, &["has times from", "give --shape rows"]);
    reading(file, &["--shape", "rows"])
}

#[test]
fn years_across_the_top_are_the_time_of_each_row() {
    let rows = format!(
        "GDP,North,{}\nGDP,Nowhere,{}\nGDP,South,..,{}\n\nSource: an office\n",
        joined((0..12).map(value)),
        ",".repeat(11),
        joined((21..32).map(value))
    );
    let spellings: [fn(i32) -> String; 3] =
        [|year| year.to_string(), |year| format!("{year} [YR{year}]"), |year| format!("{year}年")];
    for spelt in spellings {
        let file = format!("Updated,2024\n\nSeries,Country,{}\n{rows}", joined((1990..2002).map(spelt)));
        assert_eq!(by_rows(&file), "12 | year 1 | North 10 22 | South 14 19 1");
    }
}

#[test]
fn dates_across_the_top_leave_out_numbers_among_the_labels() {
    let heading = format!("Province,Country,Latitude,{},Total\n", joined((1..=31).map(|day| format!("1/{day}/20"))));
    let row = |i: usize| format!("{},Land,{}.5,{},999", ["", "West"][i % 2], value(i), joined((i..i + 31).map(value)));
    let found = by_rows(&table(&heading, 9, row));
    assert!(found.starts_with("31 | date 86400 | Land 10 12 | West Land 17 19 | Land_2 11 13 |"), "{found}");
    assert!(!found.contains("999"));
    // A few long rows need no flag.
    assert_eq!(reading(table(&heading, 1, row), &[]), "31 | date 86400 | Land 10 12");
}

#[test]
fn months_down_and_years_across_are_one_monthly_signal() {
    let months = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(' ').collect::<Vec<_>>();
    let row = |month: usize| format!("{},{}", months[month], joined((month..120).step_by(12).map(value)));
    let file = table(&format!("Month,{}\n", joined(2000..2010)), 12, row);
    let found = by_rows(&file);
    assert!(found.starts_with("120 | date ") && found.ends_with("| monthly 10 11"), "{found}");
}

#[test]
fn rows_are_read_without_a_heading_and_refused_where_they_cannot_be() {
    let file = table("", 70, |i| format!("s{},{}", char::from(b'a' + i as u8 % 26), joined((i..i + 5).map(value))));
    assert!(reading(&file, &["--shape", "rows"]).starts_with("5 | - - | sa 10 12 | sb 17 19 |"));
    run(&["stream", "--imfs", "2", "--shape", "rows"], &file).ends_with(2, &["--shape rows needs the whole file"]);
    inspect("a,1,2\nb,3,oops\n", &["--shape", "rows"]).ends_with(1, &["line 2, column 3", "\"oops\" is not a number"]);
}

#[test]
fn days_of_the_year_under_years_stay_channels() {
    let file = table(&format!("date,{}\n", joined((2000..2010).map(|year| format!("Y{year}")))), 40, |i| {
        format!("2000-{:02}-{:02},{}", 1 + i / 31, 1 + i % 31, joined((0..10).map(|k| value(i * (k + 1)))))
    });
    assert!(!inspect(&file, &[]).ends_with(0, &[]).stderr.contains("--shape rows"));
    assert!(reading(&file, &[]).starts_with("40 | date 86400 | Y2000 10 10 |"));
}

#[test]
fn a_row_for_each_month_skips_the_days_that_it_lacks() {
    const DAYS: [usize; 12] = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let file = |filler: &dyn Fn(usize) -> String| {
        table(&format!("year,month,{}\n", joined((1..=31).map(|day| format!("D{day}")))), 12, |month| {
            let first: usize = DAYS[..month].iter().sum();
            let cell = |day: usize| if day < DAYS[month] { (first + day).to_string() } else { filler(month) };
            format!("2020,{},{}", month + 1, joined((0..31).map(cell)))
        })
    };
    for filler in ["", "-9999", "0"] {
        assert_eq!(reading(file(&|_| filler.into()), &[]), "366 | date 86400 | ch1 0 365");
    }
    // With numbers in all cells, the columns may as well be 31 places.
    let full = file(&|month| month.to_string());
    assert!(reading(&full, &[]).starts_with("12 | date"));
    assert_eq!(reading(&full, &["--shape", "wrapped"]), "366 | date 86400 | ch1 0 365");
}

#[test]
fn a_date_holds_for_its_group_and_a_span_counts_by_its_start() {
    let first = |is_first: bool, cell: String| if is_first { cell } else { String::new() };
    let day = |i: usize| format!("2021-03-{}", 14 + i / 24);
    let hourly =
        |heading: &str, time: &dyn Fn(usize) -> String| table(heading, 72, |i| format!("{},{}", time(i), value(i)));
    assert_readings(&[
        (
            hourly("date,hour,x\n", &|i| format!("{},{}", first(i % 24 == 0, day(i)), i % 24)),
            "72 | date hour 3600 | x 10 13",
        ),
        (
            hourly("year,month,day,hour,x\n", &|i| {
                let day = first(i % 24 == 0, (1 + i / 24).to_string());
                format!("{},{},{day},{}", first(i == 0, "2021".into()), first(i == 0, "3".into()), i % 24)
            }),
            "72 | date 3600 | x 10 13",
        ),
        (
            hourly("date,hour,x\n", &|i| format!("{},{:02}:00-{:02}:00", day(i), i % 24, i % 24 + 1)),
            "72 | date hour 3600 | x 10 13",
        ),
        (
            hourly("date,hours,x\n", &|i| format!("{},{:02} - {:02}", day(i), i % 24, (i + 1) % 24)),
            "72 | date hours 3600 | x 10 13",
        ),
        (hourly("date,time,x\n", &|i| format!("{},{:02}:00-05:00", day(i), i % 24)), "72 | date time 3600 | x 10 13"),
        (hourly("年,月,日,时,x\n", &|i| format!("2021,3,{},{}", 1 + i / 24, i % 24)), "72 | date 3600 | x 10 13"),
    ]);
    // A date that is really lacking at midnight is not made up.
    let lacking = hourly("date,hour,x\n", &|i| format!("{},{}", first(i != 24, day(i)), i % 24));
    inspect(lacking, &[]).ends_with(1, &["line 26", "out of order"]);
}

#[test]
fn rows_that_share_the_finest_date_divide_its_day() {
    let row = |i: usize| {
        let day = 29 + i / 48;
        format!("2021{:02},2021-{0:02}-{:02},{}", 1 + day / 31, 1 + day % 31, value(i))
    };
    let file = table("month,date,x\n", 4 * 48, row);
    let shown = run(&["inspect", "-"], file);
    assert!(shown.ends_with(0, &[]).text().contains("\"date\", step 30 min"), "{}", shown.text());
}

#[test]
fn advice_on_times_leads_to_the_right_reading() {
    let stations = table("station,date,x\n", 80, |i| {
        format!("S{},2021-{:02}-{:02},{}", i / 40, 1 + i % 40 / 31, 1 + i % 40 % 31, value(i))
    });
    inspect(&stations, &[]).ends_with(1, &["if another series begins there, --max-rows 40 reads the first"]);
    assert_eq!(reading(&stations, &["--max-rows", "40"]), "40 | date 86400 | x 10 10");

    // A spreadsheet has taken the first twelve days of each month for months.
    let swapped = table("date,x\n", 45, |i| match (1 + i / 31, 1 + i % 31) {
        (month, day @ ..=12) => format!("2021-{day:02}-{month:02},{}", value(i)),
        (month, day) => format!("{day}/{month:02}/2021,{}", value(i)),
    });
    let impossible = table("date,x\n", 45, |i| format!("2021-{:02}-{:02},{}", 6 + i / 31, 1 + i % 31, value(i)));
    for file in [swapped, impossible] {
        assert!(!inspect(&file, &[]).ends_with(1, &["--time none"]).stderr.contains("--sort"));
        assert_eq!(reading(&file, &["--time", "none"]), "45 | - - | x 10 19");
    }

    let month = |i: usize| if i % 13 == 12 { "Total".into() } else { (1 + i % 13).to_string() };
    let subtotals = table("year,month,x\n", 39, |i| format!("{},{},{}", 2000 + i / 13, month(i), value(i)));
    assert!(!inspect(subtotals, &[]).ends_with(1, &["line 14", "delete them"]).stderr.contains("--time none"));
}
