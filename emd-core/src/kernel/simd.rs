//! The choice of instruction set, and shorthands for vectors of its width.

use std::ops::Mul;
use std::sync::OnceLock;

use fearless_simd::Level;
use fearless_simd::prelude::*;

use crate::error::{Error, Result};

/// The widest vector of `f64` that the instruction set has.
pub(super) type V<S> = <S as Simd>::f64s;

/// The most lanes that any instruction set has.
pub(super) const MAX_LANES: usize = 8;
/// The bits of a mask that is built from several vectors.
pub(super) const WORD: usize = u64::BITS as usize;

#[inline(always)]
pub(super) fn lanes<S: Simd>() -> usize {
    V::<S>::LEN
}

#[inline(always)]
pub(super) fn splat<S: Simd>(simd: S, value: f64) -> V<S> {
    V::<S>::splat(simd, value)
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, from: &[f64], at: usize) -> V<S> {
    V::<S>::from_slice(simd, &from[at..at + lanes::<S>()])
}

#[inline(always)]
pub(super) fn store<S: Simd>(vector: V<S>, to: &mut [f64], at: usize) {
    vector.store_slice(&mut to[at..at + lanes::<S>()]);
}

/// `a × b + c`, rounded once on every instruction set. Those before AVX2 do it in software, slowly.
#[inline(always)]
pub(crate) fn mad<S: Simd, W: SimdFloat<S>>(a: W, b: W, c: W) -> W {
    #[inline(never)]
    fn in_software<S: Simd, W: SimdFloat<S>>(a: W, b: W, c: W) -> W {
        a.token().vectorize(
            #[inline(always)]
            || a.mul_add_precise(b, c),
        )
    }
    // Inlining the long version at every use would take minutes to compile.
    if lanes::<S>() > 2 || cfg!(target_arch = "aarch64") { a.mul_add_precise(b, c) } else { in_software(a, b, c) }
}

/// The latest vector of a row that is computed in order, from which earlier entries are read.
#[derive(Clone, Copy)]
pub(super) struct Delay<S: Simd>(V<S>);

impl<S: Simd> Delay<S> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        Self(splat(simd, 0.0))
    }

    /// Takes the next vector. Returns the entries one and two places before each of its own.
    #[inline(always)]
    pub(super) fn push(&mut self, next: V<S>) -> [V<S>; 2] {
        let last = std::mem::replace(&mut self.0, next);
        match lanes::<S>() {
            8 => [last.slide::<7>(next), last.slide::<6>(next)],
            4 => [last.slide::<3>(next), last.slide::<2>(next)],
            _ => [last.slide::<1>(next), last],
        }
    }
}

/// `base` to a small positive power.
#[inline(always)]
pub(super) fn power<W: Copy + Mul<Output = W>>(base: W, exponent: usize) -> W {
    let square = base * base;
    match exponent {
        1 => base,
        2 => square,
        3 => square * base,
        4 => square * square,
        _ => square * square * base,
    }
}

/// The instruction sets that this processor has, with their names, best first.
pub(crate) fn levels() -> Vec<(&'static str, Level)> {
    let best = Level::new();
    let mut levels = Vec::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        levels.extend(best.as_avx512().map(|token| ("avx512", Level::Avx512(token))));
        levels.extend(best.as_avx2().map(|token| ("avx2", Level::Avx2(token))));
        levels.extend(best.as_sse4_2().map(|token| ("sse4.2", Level::Sse4_2(token))));
        levels.extend(best.as_sse2().map(|token| ("sse2", Level::Sse2(token))));
    }
    #[cfg(target_arch = "aarch64")]
    levels.extend(best.as_neon().map(|token| ("neon", Level::Neon(token))));
    levels.push(("scalar", Level::fallback()));
    levels
}

fn choice() -> &'static Result<(&'static str, Level)> {
    static CHOICE: OnceLock<Result<(&'static str, Level)>> = OnceLock::new();
    CHOICE.get_or_init(|| {
        let levels = levels();
        let wanted = std::env::var("EMD_SIMD").unwrap_or_default().to_ascii_lowercase();
        levels.iter().copied().find(|(name, _)| wanted.is_empty() || *name == wanted).ok_or_else(|| {
            let names: Vec<_> = levels.iter().map(|(name, _)| *name).collect();
            Error::option("EMD_SIMD", format!("this processor offers {}, but not {wanted:?}", names.join(", ")))
        })
    })
}

/// The best instruction set, or the one that the environment variable `EMD_SIMD` names.
pub(crate) fn chosen_level() -> Result<Level> {
    choice().clone().map(|(_, level)| level)
}

pub(crate) fn level_name() -> Option<&'static str> {
    choice().as_ref().ok().map(|(name, _)| *name)
}
