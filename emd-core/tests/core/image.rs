//! EMD of images, on patterns whose layers are known.

use std::f64::consts::TAU;

use emd_core::{Emd, Layers, Method, Role, emd_image};
use ndarray::{Array2, ArrayView2, s};

use crate::common::{Random, bits, distance, rms};

const SHAPE: (usize, usize) = (110, 140);

fn stripes(period: f64, angle: f64) -> Array2<f64> {
    Array2::from_shape_fn(SHAPE, |(y, x)| {
        (TAU * (x as f64 * angle.cos() + y as f64 * angle.sin()) / period + 1.0).cos()
    })
}

fn spots(period: f64, angle: f64) -> Array2<f64> {
    stripes(period, angle) * stripes(period, angle + TAU / 4.0)
}

fn noise(seed: u64) -> Array2<f64> {
    Array2::from_shape_vec(SHAPE, Random(seed).noise(SHAPE.0 * SHAPE.1)).unwrap()
}

fn error(found: ArrayView2<f64>, truth: &Array2<f64>) -> f64 {
    rms(found, truth) / truth.std(0.0)
}

fn methods() -> [Emd; 2] {
    [Emd::new(), Emd::new().method(Method::Auto)]
}

#[test]
fn stripes_and_spots_come_off_coarser_ones_and_off_a_slope() {
    let (mut random, light) =
        (Random(61), Array2::from_shape_fn(SHAPE, |(y, x)| 0.02 * x as f64 - 1e-4 * (y * y) as f64));
    for pattern in [stripes, spots, stripes, spots] {
        let period = 8.0 + 3.0 * random.unit();
        let (fine, coarse) = (pattern(period, 3.0 * random.unit()), pattern(4.0 * period, 3.0 * random.unit()));
        let image = &fine + &coarse + &light;
        let layers = emd_image(&image).unwrap();
        assert!(error(layers.imfs().slice(s![0, .., ..]), &fine) < 0.1);
        assert!(distance(&layers.sum_of(0..=layers.imf_count()).unwrap(), &image) < 1e-13);
    }
    let period = emd_image(&stripes(9.0, 0.4)).unwrap().mean_periods()[0].unwrap();
    assert!((period - 9.0).abs() < 0.2, "{period}");
}

#[test]
fn auto_keeps_each_scale_whole_in_noise_and_finds_none_in_noise_alone() {
    let (fine, coarse, [_, auto]) = (spots(11.0, 0.3), stripes(37.0, 2.0), methods());
    let layers = auto.decompose_image(&(&fine + &coarse + noise(62) * 0.2)).unwrap();
    let ridges: Vec<usize> = (0..layers.imf_count()).filter(|&imf| layers.roles()[imf] == Role::Ridge).collect();
    assert_eq!(ridges.len(), 2);
    for (imf, truth) in ridges.into_iter().zip([fine, coarse]) {
        assert!(error(layers.imfs().slice(s![imf, .., ..]), &truth) < 0.2);
    }
    assert!((0..5).all(|seed| !auto.decompose_image(&noise(seed)).unwrap().roles().contains(&Role::Ridge)));
}

#[test]
fn a_flat_area_stays_flat_and_borders_do_not_swell() {
    let mut image = noise(63);
    image.slice_mut(s![.., 50..]).fill(0.0);
    assert!(emd_image(&image).unwrap().imfs().slice(s![..2, .., 90..]).iter().all(|value| value.abs() < 0.1));
    for imf in emd_image(&noise(64)).unwrap().imfs().outer_iter().take(2) {
        assert!(imf.slice(s![..3, ..]).std(0.0) < 1.5 * imf.std(0.0));
    }
}

#[test]
fn missing_pixels_stay_missing_and_no_bit_depends_on_the_threads() {
    let truth = stripes(10.0, 0.7);
    let mut image = &truth + 5.0 + noise(65) * 0.001;
    image.indexed_iter_mut().filter(|((y, x), _)| y.pow(2) + x.pow(2) < 2500).for_each(|(_, value)| *value = f64::NAN);
    for emd in methods() {
        let [one, three]: [Layers; 2] =
            [1, 3].map(|threads| emd.clone().threads(threads).decompose_image(&image).unwrap());
        assert_eq!(bits(one.rows()), bits(three.rows()));
        assert!(one.rows().outer_iter().all(|layer| layer.mapv(f64::is_nan) == image.mapv(f64::is_nan)));
        let far = s![60.., 60..];
        assert!(one.imfs().outer_iter().any(|imf| error(imf.slice(far), &truth.slice(far).to_owned()) < 0.05));
    }
}

#[test]
fn any_size_and_scale_is_taken_and_what_is_no_image_is_refused() {
    let mut random = Random(66);
    for emd in methods() {
        for (height, width) in [(1, 1), (1, 40), (2, 9), (3, 3), (4, 70), (70, 5), (17, 16)] {
            for scale in [0.0, 1e-300, 1.0, 1e300] {
                let image = Array2::from_shape_fn((height, width), |_| scale * (random.unit() + 1.0));
                let layers = emd.clone().imfs(3).decompose_image(&image).unwrap();
                assert!(distance(&layers.sum_of(0..4).unwrap(), &image) <= 1e-13 * scale, "{height} by {width}");
                assert!(
                    layers.energy_shares().iter().all(|share| share.is_finite()) && layers.mean_periods().len() == 3
                );
            }
        }
    }
    let refusal = |value: f64| emd_image(&Array2::from_elem((4, 4), value)).unwrap_err().to_string();
    assert!(refusal(f64::NAN).contains("every pixel") && refusal(f64::INFINITY).contains("row 0 and column 0"));
    assert!(Emd::new().method(Method::Vmd).decompose_image(&noise(1)).unwrap_err().to_string().contains("emd or auto"));
}
