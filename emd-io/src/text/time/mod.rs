//! Which column is the time, and how to read it.

pub(crate) mod calendar;
pub(crate) mod counter;
mod groups;
pub(crate) mod packing;
pub(crate) mod parts;
pub(crate) mod search;
pub(crate) mod time_of_day;
pub(crate) mod timing;
mod zones;
