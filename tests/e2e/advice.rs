//! Advice in a message works when it is followed.

use crate::common::{Folder, command, fixture, inspect, reading, table};

#[test]
fn each_flag_that_a_message_names_gives_the_right_reading() {
    let case = |name: &str| std::fs::read_to_string(fixture(&format!("cases/{name}"))).unwrap();
    let smooth = |count: usize| {
        table("", count.div_ceil(4), |i| {
            (4 * i..count.min(4 * i + 4)).map(|k| format!(" {:.2}", (0.4 * k as f64).cos())).collect()
        })
    };
    let unknown =
        table("Year,qa,qb,qc,qd,qe,qf,qg,qh,qi,qj,qk,ql\n", 2, |i| format!("{},1,2,3,4,5,6,7,8,9,8,7,{i}", 2001 + i));
    let cases: [(&str, &str, &str); 21] = [
        (&case("day_blocks_unsorted.csv"), "--sort", "6 | when - | load 1 6"),
        (&case("day_blocks_unsorted.csv"), "--even", "6 | when 3600 | load 5 2"),
        (&case("index_counts_down.csv"), "--time 1", "8 | time 1 | price 13.5 10.1"),
        (
            &case("clock_parts.csv"),
            "--time none",
            "7 | - - | ch1 7 7 | ch2 15 15 | ch3 20 21 | ch4 999880 120 | ch5 -0.8 0.3",
        ),
        (&smooth(60), "--shape wrapped", "60 | - - | ch1 1 0.04"),
        (&(smooth(58) + "\n"), "--shape wrapped", "58 | - - | ch1 1 -0.69"),
        (&("NPTS= 100\n".to_owned() + &smooth(60)), "--shape wrapped", "60 | - - | ch1 1 0.04"),
        (&unknown, "--shape wrapped", "24 | date 2625810 | monthly 1 1"),
        ("x\n1\n4\noff\n2\n", "--fill-value \"off\"", "4 | - - | x 1 2 1"),
        ("t,x\n0,1\n1,$no 'x'\n2,4\n3,2\n", r"--fill-value '$no '\''x'\'''", "4 | t 1 | x 1 2 1"),
        ("x\n1\n4\ninf\n2\n", "--fill-value inf", "4 | - - | x 1 2 1"),
        ("x\n1\n-999.99\n4\n2\n", "--fill-value none", "4 | - - | x 1 2"),
        ("x\ty\n1,234\t7\n5,678\t2\n", "--decimal comma", "2 | - - | x 1.234 5.678 | y 7 2"),
        ("12,7\n3,15\n8,2\n", "--delimiter comma", "3 | - - | ch1 12 8 | ch2 7 2"),
        ("d,x\n01/02/2020,1\n02/02/2020,3\n03/02/2020,2\n", "--date-order dmy", "3 | d 86400 | x 1 2"),
        ("t,x\n0,1\n1,2\n2,0\n\nf,power\n0,7\n1,8\n2,9\n3,1\n", "--max-rows 3", "3 | t 1 | x 1 0"),
        ("0 2\n0 5 1\n1 3 2\n2 4 0\n", "--skip-lines 1", "3 | index 1 | ch1 5 4 | ch2 1 0"),
        ("t,x\n0,1\n,2\n2,3\n", "--time none", "3 | - - | t 0 2 1 | x 1 3"),
        ("0,1\n.5,.25\n-.5,1.5\n2.5,.75\n", "--header-lines 0", "4 | - - | ch1 0 2.5 | ch2 1 0.75"),
        ("t,x\n0,1\n1,\n2,3\n", "--missing interpolate", "3 | t 1 | x 1 3 1"),
        ("t,x\n0,1\n1,5\n4,3\n", "--even", "3 | t 2 | x 1 3"),
    ];
    let folder = Folder::new();
    for (file, advice, expected) in cases {
        let said = inspect(file, &[]).stderr;
        assert!(said.contains(advice), "no {advice} in: {said}");
        if advice.contains(['"', '\'']) && cfg!(unix) {
            let line = format!("\"$0\" inspect \"$1\" {advice}");
            let shell = crate::common::process("sh")
                .args(["-c", &line, command(), &folder.write("in.csv", file)])
                .output()
                .unwrap();
            assert!(
                shell.status.success() && String::from_utf8_lossy(&shell.stdout).contains("1 missing sample"),
                "{shell:?}"
            );
        } else if !advice.contains(['"', '\'']) {
            assert_eq!(reading(file, &advice.split(' ').collect::<Vec<_>>()), expected, "{said}");
        }
    }
}

#[test]
fn the_library_names_options_that_it_takes() {
    let file = &b"when,x\n2020-01-02,5\n2020-01-03,7\n2020-01-04,6\n2020-01-01,1\n2020-01-05,2\n"[..];
    let error = emd_io::read_from(file, &emd_io::ReadOptions::new()).unwrap_err();
    assert_eq!((error.kind(), error.line()), (emd_io::ErrorKind::Unsorted, Some(5)));
    assert!(!error.to_string().contains("--"));
    let hint = error.message().hints().next().unwrap();
    let options = emd_io::ReadOptions::new().set(hint.option(), hint.value().unwrap()).unwrap();
    assert_eq!(emd_io::read_from(file, &options).unwrap().channels()[0].values(), [1.0, 5.0, 7.0, 6.0, 2.0]);
}
