//! Sums of IMFs: of chosen rows, of a band, and of the fast and the slow ones.

mod band;
mod groups;
mod reconstruct;

pub use groups::Groups;
