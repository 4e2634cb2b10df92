//! Replaces secrets in a stream of bytes, however it is split. Nothing here does I/O.

pub mod forms;
mod patterns;
mod sieve;

use std::collections::VecDeque;
use std::ops::Range;

pub use patterns::Patterns;
use patterns::State;

pub const STARS: &[u8] = b"***";
/// The most bytes that one pause lets out.
const RELEASED_AT_ONCE: usize = 8;

/// Positions count bytes from the start of the stream.
pub struct Masker<'a> {
    patterns: &'a Patterns,
    state: State,
    /// The bytes just before `end` that may yet turn out to begin a secret.
    held: VecDeque<u8>,
    end: u64,
    /// Matches among the held bytes: in order, and merged where they overlap.
    found: VecDeque<Range<u64>>,
    /// The end of the last match that was written as stars.
    starred_until: u64,
}

impl<'a> Masker<'a> {
    pub fn new(patterns: &'a Patterns) -> Self {
        Self {
            patterns,
            state: patterns.start(),
            held: VecDeque::new(),
            end: 0,
            found: VecDeque::new(),
            starred_until: 0,
        }
    }

    /// Appends to `out` all that no later byte can change.
    pub fn push(&mut self, chunk: &[u8], out: &mut Vec<u8>) {
        let (patterns, offset) = (self.patterns, self.end);
        self.state = patterns.scan(self.state, chunk, |end, length| {
            let end = offset + end as u64;
            let mut start = end - length as u64;
            while let Some(overlapped) = self.found.back().filter(|earlier| earlier.end > start) {
                start = start.min(overlapped.start);
                self.found.pop_back();
            }
            self.found.push_back(start..end);
        });
        self.end += chunk.len() as u64;
        self.emit(chunk, self.end - patterns.depth(self.state) as u64, out);
    }

    /// The stream has ended, so what is held begins no secret.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        self.emit(&[], self.end, out);
    }

    /// Whether the held bytes are few enough to show to a person who is waiting for them:
    /// a handful, and under half of any secret that they could begin.
    pub fn can_release(&self) -> bool {
        (1..=RELEASED_AT_ONCE).contains(&self.held.len()) && self.patterns.is_under_half(self.state)
    }

    /// Lets the held bytes out. If a secret does follow, the rest of it is still hidden.
    pub fn release(&mut self, out: &mut Vec<u8>) {
        self.finish(out);
    }

    /// Writes all before `settled`, where the earliest future match could start.
    fn emit(&mut self, chunk: &[u8], settled: u64, out: &mut Vec<u8>) {
        let mut unwritten = Unwritten {
            start: self.end - (self.held.len() + chunk.len()) as u64,
            held: &mut self.held,
            chunk,
        };
        while let Some(found) = self.found.front().filter(|found| found.start <= settled).cloned() {
            self.found.pop_front();
            unwritten.take_until(found.start, |bytes| out.extend_from_slice(bytes));
            if found.start >= self.starred_until {
                out.extend_from_slice(STARS);
            }
            unwritten.take_until(found.end, |_| {});
            self.starred_until = found.end;
        }
        unwritten.take_until(settled, |bytes| out.extend_from_slice(bytes));
        unwritten.held.extend(unwritten.chunk);
    }
}

/// The held bytes followed by the new ones, without copying them together.
struct Unwritten<'a> {
    start: u64,
    held: &'a mut VecDeque<u8>,
    chunk: &'a [u8],
}

impl Unwritten<'_> {
    fn take_until(&mut self, position: u64, mut receive: impl FnMut(&[u8])) {
        let count = position.saturating_sub(self.start) as usize;
        let from_held = count.min(self.held.len());
        self.held.drain(..from_held).for_each(|byte| receive(&[byte]));
        let (taken, rest) = self.chunk.split_at(count - from_held);
        receive(taken);
        self.chunk = rest;
        self.start += count as u64;
    }
}
