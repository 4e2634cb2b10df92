//! How a store's own thread wakes `--watch`.

use std::io::{self, PipeReader, PipeWriter, Write};

use crate::sys::fd::{self, Interest};

pub struct Bell {
    reader: PipeReader,
    writer: PipeWriter,
}

impl Bell {
    pub fn new() -> io::Result<Self> {
        let (reader, writer) = io::pipe()?;
        fd::set_nonblocking(&reader)?;
        fd::set_nonblocking(&writer)?;
        Ok(Self { reader, writer })
    }

    pub fn ring(&self) {
        // A pipe that is full rings already.
        let _ = (&self.writer).write(&[0]);
    }

    pub fn interest(&self) -> Interest<'_> {
        Interest::reading(Some(&self.reader))
    }

    pub fn silence(&self) {
        while fd::read(&self.reader, &mut [0; 256]).is_ok_and(|count| count > 0) {}
    }
}
