//! Tests of the public interface.

mod auto;
mod common;
mod cycles;
mod denoise;
mod diagnostics;
mod ends;
mod ensembles;
mod envelopes;
mod errors;
mod features;
mod gaps;
mod hilbert;
mod holospectrum;
mod interpolant;
mod knots;
mod masks;
mod multivariate;
mod red_noise;
mod sifting;
mod spectrum;
mod stopping;
mod streaming;
mod textbook;
mod vmd;
mod walk_forward;
