//! Rows to seven digits, in one to four bytes a sample. `unpacked` in `page/data.js` reads them.
//!
//! Each value is a whole number of units from an offset. What is stored is how far that is from the straight line
//! through the two before it, which is little for a slow IMF. Its sign becomes its lowest bit, and 1 is added, so that 0
//! can stand for a missing sample. It takes seven bits a byte, the lowest first, and the last byte has a top bit of 0.

/// The units in the usual distance of the values from their median.
const UNITS_IN_SPREAD: f64 = (1 << 23) as f64;
/// The most units in any distance. Sums of a few such numbers are still exact in JavaScript.
const MAX_UNITS: f64 = (1_u64 << 48) as f64;
/// The values from which the median and the spread are found.
const SAMPLED_VALUES: usize = 4096;

/// The bytes, the offset and the unit. The unit follows the usual values, so that an artefact costs them no digits.
pub(super) fn packed(values: &[f64]) -> (Vec<u8>, f64, f64) {
    let known = || values.iter().copied().filter(|value| !value.is_nan());
    let median = |mut sample: Vec<f64>| {
        sample.sort_by(f64::total_cmp);
        sample.get(sample.len() / 2).copied().unwrap_or(0.0)
    };
    let sample: Vec<f64> = known().step_by(values.len() / SAMPLED_VALUES + 1).collect();
    let offset = median(sample.clone());
    // Halves cannot overflow.
    let distance = |value: f64| (value / 2.0 - offset / 2.0).abs();
    let (spread, reach) =
        (median(sample.into_iter().map(distance).collect()), known().map(distance).fold(0.0, f64::max));
    let unit = 2.0 * (spread / UNITS_IN_SPREAD).max(reach / MAX_UNITS).max(f64::MIN_POSITIVE);

    let (mut bytes, mut earlier) = (Vec::with_capacity(2 * values.len()), [0_i64; 2]);
    for value in values {
        let mut code = 0;
        if !value.is_nan() {
            let units = ((value / 2.0 - offset / 2.0) / (unit / 2.0)).round() as i64;
            let bend = units - (2 * earlier[1] - earlier[0]);
            (code, earlier) = ((bend << 1 ^ bend >> 63).cast_unsigned() + 1, [earlier[1], units]);
        }
        while code >= 0x80 {
            bytes.push(code as u8 | 0x80);
            code >>= 7;
        }
        bytes.push(code as u8);
    }
    (bytes, offset, unit)
}
