//! Sizes past which a file is refused. docs/files.md states them.

use crate::error::Result;

/// Columns of a table, or channels of a binary file.
pub(crate) const COLUMNS: usize = 50_000;
/// Bytes in one field of text.
pub(crate) const FIELD: usize = 1 << 16;
/// Bytes in one line, which may hold a whole signal.
pub(crate) const LINE: usize = 1 << 28;
/// Bytes in the header of a .npy file.
pub(crate) const NPY_HEADER: usize = 1 << 16;
/// Bytes in the name of a variable, with the path to it.
pub(crate) const NAME: usize = 1 << 10;
/// Bytes that compressed data may unpack to. MATLAB's own limit for a variable is the same.
pub(crate) const UNPACKED: u64 = 1 << 31;
/// Pixels of an image. Cameras give up to 400 million.
pub(crate) const PIXELS: usize = 500_000_000;
/// Rows times columns of a sheet.
pub(crate) const SHEET_CELLS: usize = 100_000_000;

pub(crate) fn check_channels(channels: usize) -> Result<()> {
    ensure!(channels <= COLUMNS, TooLarge, "it has {channels} channels, more than the limit of {COLUMNS}");
    Ok(())
}

pub(crate) fn check_unpacked(bytes: u64) -> Result<()> {
    ensure!(
        bytes <= UNPACKED,
        TooLarge,
        "it unpacks to more than the limit of {} GiB; a file that is not compressed has no such limit",
        UNPACKED >> 30
    );
    Ok(())
}

/// Refuses to go on unless so many more numbers fit in memory.
pub(crate) fn check_memory(numbers: f64) -> Result<()> {
    Ok(emd_core::check_fits(numbers, "read fewer channels or rows at a time")?)
}

/// The same for lists that grow by doubling, when they hold `rows` rows of `width` numbers.
#[inline]
pub(crate) fn check_growth(rows: usize, width: impl FnOnce() -> usize) -> Result<()> {
    if rows.is_multiple_of(16) && rows.is_power_of_two() { check_memory(rows as f64 * width() as f64) } else { Ok(()) }
}
