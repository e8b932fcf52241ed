//! One module for each kind of figure: a function that gives a `Figure`, and the `Drawing` of one channel.

mod cycles;
mod denoised;
mod envelopes;
mod features;
mod frequency;
mod holospectrum;
mod imfs;
mod layers;
mod sift;
mod significance;
mod spectrum;
mod trend;

pub use cycles::cycles;
pub use denoised::denoised;
pub use envelopes::envelopes;
pub use features::FeatureCourses;
pub use frequency::frequency;
pub use holospectrum::holospectrum;
pub use imfs::imfs;
pub use layers::layers;
pub use sift::Sift;
pub use significance::significance;
pub use spectrum::spectrum;
pub use trend::trend;
