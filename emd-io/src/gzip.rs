//! gzip around any format, within the limit on unpacked size.

use std::{
    io::{self, Cursor, Read},
    sync::Arc,
};

use flate2::bufread::GzDecoder;

use crate::{
    error::{Error, Result},
    limits,
};

/// Data is unpacked as it is read, until it has grown past both this many bytes and this many times
/// its packed size. Tables of numbers seldom grow tenfold.
const TRUSTED: (u64, u64) = (1 << 24, 16);

pub(crate) fn recognises(head: &[u8]) -> bool {
    head.starts_with(b"\x1f\x8b")
}

/// One member of a gzip file after the other. Zeros may follow the last, as tapes and loggers pad their blocks.
struct Members(GzDecoder<Cursor<Arc<[u8]>>>);

impl Members {
    fn from(packed: Arc<[u8]>, position: u64) -> Self {
        let mut bytes = Cursor::new(packed);
        bytes.set_position(position);
        Self(GzDecoder::new(bytes))
    }
}

impl Read for Members {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (length, packed) = (self.0.read(buffer)?, self.0.get_ref());
            if length > 0
                || buffer.is_empty()
                || packed.get_ref()[packed.position() as usize..].iter().all(|&byte| byte == 0)
            {
                return Ok(length);
            }
            *self = Self::from(packed.get_ref().clone(), packed.position());
        }
    }
}

/// The unpacked bytes. Data that grows suspiciously is first measured without being kept, so that
/// too much of it is refused before it fills the memory.
pub(crate) struct Unpacker {
    members: Members,
    given: u64,
    measured: bool,
}

impl Unpacker {
    pub(crate) fn new(packed: Arc<[u8]>) -> Self {
        Self { members: Members::from(packed, 0), given: 0, measured: false }
    }

    fn check_size(&mut self) -> Result<()> {
        let packed = self.members.0.get_ref();
        if !self.measured && self.given > TRUSTED.0.max(TRUSTED.1 * packed.position()) {
            let mut again = Members::from(packed.get_ref().clone(), 0).take(limits::UNPACKED + 1);
            let mut sink = io::BufWriter::with_capacity(1 << 18, io::sink());
            limits::check_unpacked(io::copy(&mut again, &mut sink).map_err(damaged)?)?;
            self.measured = true;
        }
        limits::check_unpacked(self.given)
    }
}

fn damaged(cause: io::Error) -> Error {
    error!(Damaged, "its gzip data is cut short or damaged ({cause}); `zcat` gives what is left of it")
}

impl Read for Unpacker {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.members.read(buffer).map_err(|cause| io::Error::other(damaged(cause)))?;
        self.given += length as u64;
        self.check_size().map_err(io::Error::other)?;
        Ok(length)
    }
}
