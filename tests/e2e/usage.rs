//! Help, and what the command says to a wrong or idle flag.

use crate::common::{Folder, run, table};

fn noisy_tone() -> String {
    table("x\n", 1000, |i| format!("{}", (0.3 * i as f64).sin() + 0.4 * ((i * i) as f64).sin()))
}

#[test]
fn short_help_fits_two_screens_and_long_help_has_the_rest() {
    let commands = "decompose,hilbert,significance,reconstruct,features,denoise,cycles,holospectrum,stream,\
                    plot imfs,plot envelopes,plot frequency,plot spectrum,plot cycles,plot holospectrum";
    for command in commands.split(',') {
        let help = |flag| run(&command.split(' ').chain([flag]).collect::<Vec<_>>(), "").text().to_owned();
        let (short, long) = (help("-h"), help("--help"));
        assert!(short.lines().count() <= 70, "{short}");
        assert!(short.contains("--imfs") && short.contains("--help") && !short.contains("--knots"), "{short}");
        assert!(long.contains("--knots") && long.contains("--date-order"), "{long}");
    }
}

#[test]
fn a_wrong_flag_names_the_right_one() {
    let pairs =
        [("--max_imf", "--max-imfs"), ("--noise-width", "--noise"), ("--fs=250", "--rate"), ("--alpha", "--vmd-alpha")];
    for (wrong, right) in pairs {
        run(&["decompose", "-", wrong, "3"], "").ends_with(2, &[&format!("'{right}'")]);
        run(&["plot", "imfs", "-", wrong, "3"], "").ends_with(2, &[&format!("'{right}'")]);
    }
}

#[test]
fn an_idle_flag_names_its_true_cause() {
    let cases = [
        ("--envelope cubic --order 5", "--order has no effect with --envelope cubic"),
        ("--method vmd --imfs 2 --envelope blend --order 5", "--order has no effect with --method vmd"),
        ("--method vmd --imfs 2 --min-amplitude 0.1", "--min-amplitude has no effect with --method vmd"),
        ("--imfs 2 --min-amplitude 0.1", "--min-amplitude has no effect with --imfs"),
    ];
    for (flags, reason) in cases {
        let line: Vec<_> = ["decompose", "-"].into_iter().chain(flags.split(' ')).collect();
        run(&line, noisy_tone()).ends_with(0, &[reason]);
    }
}

#[test]
fn features_and_plots_show_the_ridges() {
    let features = |flags: &[&str]| run(&[&["features", "-"], flags].concat(), noisy_tone()).text().to_owned();
    let auto = features(&["--method", "auto"]);
    assert!(auto.contains("permutation_entropy,role\n") && auto.contains(",ridge\n") && auto.contains(",background\n"));
    assert!(!features(&[]).contains("role") && !features(&["--method", "auto", "--only", "rms"]).contains("role"));
    assert!(features(&["--method", "auto", "--only", "ROLE,rms"]).starts_with("channel,imf,role,rms\n"));

    let folder = Folder::new();
    run(&["plot", "imfs", "-", "--method", "auto", "-o", &folder.path("imfs.svg")], noisy_tone()).ends_with(0, &[]);
    let svg = String::from_utf8(folder.read("imfs.svg")).unwrap();
    assert_eq!(svg.matches("(ridge)").count(), auto.matches(",ridge\n").count());
}

#[cfg(target_arch = "x86_64")]
#[test]
fn long_work_without_avx2_says_so_once() {
    let folder = Folder::new();
    let said = |rows: usize| {
        let input = folder.write("flat.csv", "1,2\n".repeat(rows));
        let mut decompose = crate::common::process(crate::common::command());
        let done = decompose
            .args(["decompose", &input, "--delimiter", "comma", "-o", &folder.path("a.npy")])
            .env("EMD_SIMD", "sse2")
            .output();
        String::from_utf8(done.unwrap().stderr).unwrap().matches("without AVX2").count()
    };
    assert_eq!((said(1000), said(100_000)), (0, 1));
}
