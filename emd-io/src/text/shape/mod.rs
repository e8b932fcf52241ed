//! Signals that do not run down a column.

pub(crate) mod along;
pub(crate) mod months;
pub(crate) mod spread;
pub(crate) mod timeline;
pub(crate) mod wrapped;
