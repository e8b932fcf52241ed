//! Bad input is refused with its cause and place, and work can be followed and cancelled.

use emd_core::{Blend, Emd, EndDerivatives, Envelope, Error, Method, Monitor, Signal, Stop, emd};

use crate::common::{Random, sampled};

#[test]
fn bad_samples_and_times_are_named() {
    let (values, times) = ([0.0, 1.0, 0.0, 1.0], [0.0, 1.0, 2.0, 3.0]);
    for bad in [f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        let broken = [0.0, 1.0, bad, 3.0];
        assert!(matches!(emd(&broken), Err(Error::NotFinite { what: "sample", index: 2, .. })));
        assert!(matches!(
            emd(Signal::new(&values).times(&broken)),
            Err(Error::NotFinite { what: "time", index: 2, .. })
        ));
        assert!(matches!(emd(Signal::new(&values).rate(bad)), Err(Error::InvalidOption { option: "rate", .. })));
        let second = Emd::new().decompose_channels([&values, &broken]).unwrap_err();
        assert!(second.to_string().starts_with("in the channel at index 1: the sample at index 2 is"));
    }
    assert!(matches!(
        emd(Signal::new(&values).times(&[0.0, 1.0, 1.0, 3.0])),
        Err(Error::UnorderedTimes { index: 2, .. })
    ));
    assert!(matches!(
        emd(Signal::new(&values).times(&times[1..])),
        Err(Error::LengthMismatch { expected: 4, actual: 3, .. })
    ));
    assert!(matches!(
        emd(Signal::new(&values).times(&[0.0, 1e-30, 1.0, 2.0])),
        Err(Error::OutOfRange { index: 2, .. })
    ));
    assert!(matches!(emd(&values[..0]), Err(Error::TooFew { .. })));
}

#[test]
fn bad_options_are_named() {
    let new = Emd::new;
    for (name, emd) in [
        ("order", new().order(2)),
        ("order", new().order(7)),
        ("stop", new().stop(Stop::Fixed(0))),
        ("stop", new().stop(Stop::Sd(f64::NAN))),
        ("max_sifts", new().max_sifts(0)),
        ("imfs", new().imfs(usize::MAX)),
        ("max_imfs", new().max_imfs(0)),
        ("trials", new().trials(0)),
        ("noise", new().noise(-0.1)),
        ("min_amplitude", new().min_amplitude(-1.0)),
        ("threads", new().threads(0)),
        ("mask_frequencies", new().method(Method::Mask).mask_frequencies(vec![0.6])),
        ("imfs", new().causal(true)),
    ] {
        let error = emd.decompose(&Random(1).noise(50)).unwrap_err();
        assert!(matches!(error, Error::InvalidOption { option, .. } if option == name), "{error}");
    }
    assert!(new().order(7).validate().unwrap_err().to_string().contains("diverges"));
    assert!("fixed:x".parse::<Stop>().is_err() && "spline".parse::<Envelope>().is_err());
}

#[test]
fn the_interpolant_refuses_what_it_cannot_fit() {
    let (sites, values) = ([0.0, 1.0, 2.0], [1.0, 0.0, 1.0]);
    let too_many = Blend::new(3).end_derivatives(EndDerivatives::Given(vec![0.0; 3]));
    for blend in [Blend::new(2), Blend::new(Blend::MAX_ORDER + 1), too_many] {
        assert!(matches!(blend.fit(&sites, &values), Err(Error::InvalidOption { .. })));
    }
    let blend = Blend::new(4);
    assert!(matches!(blend.fit(&values, &sites), Err(Error::UnorderedTimes { index: 1, .. })));
    assert!(matches!(blend.fit(&sites[..1], &values[..1]), Err(Error::TooFew { .. })));
    let spline = blend.fit(&sites, &values).unwrap();
    assert!(matches!(spline.values(&[1.0, 2.1]), Err(Error::OutOfRange { index: 1, .. })));
    assert!(matches!(spline.value(f64::NAN), Err(Error::NotFinite { .. })));
}

#[test]
fn a_result_beyond_the_largest_float_is_an_error() {
    let mut random = Random(2);
    let signal = sampled(4000, |t| ((t / 200.0).sin().signum() * 0.99 + 0.01 * random.unit()) * f64::MAX);
    assert!(matches!(emd(&signal), Err(Error::Overflow { .. })));
}

#[test]
fn work_that_cannot_fit_is_not_started() {
    let monitor = Monitor::new();
    let emd = Emd::new().method(Method::Iceemdan).trials(1_000_000).monitor(monitor.clone());
    assert!(matches!(emd.decompose(&Random(3).noise(2_000_000)), Err(Error::TooLarge { .. })));
    assert_eq!(monitor.fraction(), 0.0);
}

#[test]
fn every_method_reports_progress_and_can_be_cancelled() {
    let channels = [Random(4).noise(200_000), Random(5).noise(200_000)];
    let methods = [
        Method::Emd,
        Method::Eemd,
        Method::Ceemdan,
        Method::Iceemdan,
        Method::Mask,
        Method::Memd,
        Method::Auto,
        Method::Fine,
    ];
    let endless = methods.map(|method| Emd::new().method(method).trials(10).directions(2).stop(Stop::Fixed(100)));
    for emd in endless.into_iter().chain([Emd::new().causal(true).imfs(4)]) {
        let monitor = Monitor::new();
        let emd = emd.monitor(monitor.clone());
        std::thread::scope(|scope| {
            let run = scope.spawn(|| emd.decompose_channels(&channels));
            while monitor.fraction() == 0.0 && !run.is_finished() {
                std::thread::yield_now();
            }
            monitor.cancel();
            assert_eq!(run.join().unwrap().err(), Some(Error::Cancelled));
        });
    }
}
