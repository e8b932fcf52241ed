//! Sums of IMFs: of chosen rows, and of the fast and the slow ones.

mod groups;
mod reconstruct;

pub use groups::Groups;
