//! Signal against noise: which IMFs stand out from it, and what is left without it.

mod denoise;
mod level;
mod red;
mod significance;

pub use denoise::{Denoise, Denoised};
pub use significance::{ImfSignificance, Null, Significance};
