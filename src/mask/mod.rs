//! Replaces secrets in a stream of bytes, however it is split. Nothing here does I/O.
//!
//! `text` says what is secret in a value, and `forms` spells that in each encoding. The masker
//! takes the `styles` out of the stream, and finds the `patterns` in the text that is left: whole
//! forms with the `automaton`, and `pieces` of tokens. Only a whole form makes it hold bytes back.
//! `unwritten` holds the stream's bytes until they are known to be shown or hidden.

mod automaton;
mod escapes;
mod finder;
pub mod forms;
mod patterns;
pub mod pieces;
mod sieve;
mod styles;
pub mod text;
mod unwritten;

use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

pub use finder::Finder;
use patterns::Cursor;
pub use patterns::{Form, Patterns};
use unwritten::Unwritten;

pub const STARS: &[u8] = b"***";
/// The most bytes that one pause lets out.
const RELEASED_AT_ONCE: u64 = 8;

/// Positions count the bytes of text, without styles, from the start of the stream.
pub struct Masker {
    patterns: Rc<Patterns>,
    cursor: Cursor,
    /// How much text has been scanned.
    end: u64,
    unwritten: Unwritten,
    /// The start of an escape sequence that the last chunk cut short.
    unfinished: Vec<u8>,
    /// Room for the current chunk without its styles.
    text: Vec<u8>,
    /// Matches in the unwritten text: in order, and merged where they overlap.
    found: VecDeque<Range<u64>>,
    /// The end of the last match that was written as stars.
    starred_until: u64,
}

impl Masker {
    pub fn new(patterns: Rc<Patterns>) -> Self {
        Self {
            patterns,
            cursor: Cursor::default(),
            end: 0,
            unwritten: Unwritten::default(),
            unfinished: Vec::new(),
            text: Vec::new(),
            found: VecDeque::new(),
            starred_until: 0,
        }
    }

    /// From here on it looks for these instead.
    pub fn switch_to(&mut self, patterns: Rc<Patterns>) {
        patterns.take_over(&mut self.cursor, &self.patterns);
        self.patterns = patterns;
    }

    /// Appends to `out` all that no later byte can change.
    pub fn push(&mut self, chunk: &[u8], out: &mut Vec<u8>) {
        if !self.unfinished.is_empty() {
            let joined = [&std::mem::take(&mut self.unfinished), chunk].concat();
            return self.push(&joined, out);
        }
        let mut buffer = std::mem::take(&mut self.text);
        let note_style =
            |place: usize, length| self.unwritten.note_style(self.end + place as u64, length);
        let stripped = styles::strip(chunk, &mut buffer, note_style);
        let (chunk, unfinished) = chunk.split_at(stripped.consumed);
        self.scan(stripped.text);
        self.text = buffer;
        self.unfinished.extend_from_slice(unfinished);

        // Endless styles after the start of a secret must not fill the memory.
        let may_hold = !self.unwritten.is_mostly_styles(self.end);
        let held = if may_hold { self.cursor.depth() } else { 0 };
        self.emit(chunk, self.end - held as u64, out);
    }

    /// The stream has ended, so what is held begins no secret.
    pub fn finish(&mut self, out: &mut Vec<u8>) {
        let unfinished = std::mem::take(&mut self.unfinished);
        self.scan(&unfinished);
        self.emit(&unfinished, self.end, out);
    }

    /// Whether the held bytes are few enough to show to a person who is waiting for them:
    /// a handful, and under half of any secret that they could begin.
    pub fn can_release(&self) -> bool {
        match self.end - self.unwritten.start() {
            0 => !self.unfinished.is_empty(),
            held => held <= RELEASED_AT_ONCE && self.patterns.is_under_half(&self.cursor),
        }
    }

    /// It grows whenever something is hidden.
    pub fn hidden_until(&self) -> u64 {
        self.starred_until
    }

    /// Lets the held bytes out. If a secret does follow, the rest of it is still hidden.
    pub fn release(&mut self, out: &mut Vec<u8>) {
        self.finish(out);
    }

    fn scan(&mut self, text: &[u8]) {
        self.patterns.scan(&mut self.cursor, text);
        for found in &self.cursor.matches {
            let end = self.end + found.end as u64;
            let mut start = end - found.length as u64;
            while let Some(overlapped) = self.found.back().filter(|earlier| earlier.end > start) {
                start = start.min(overlapped.start);
                self.found.pop_back();
            }
            self.found.push_back(start..end);
        }
        self.end += text.len() as u64;
    }

    /// Writes all before `decided`, where the earliest future match could start.
    fn emit(&mut self, mut chunk: &[u8], decided: u64, out: &mut Vec<u8>) {
        while let Some(found) = self
            .found
            .front()
            .filter(|found| found.start <= decided)
            .cloned()
        {
            self.found.pop_front();
            self.unwritten.show_until(found.start, &mut chunk, out);
            if found.start >= self.starred_until {
                out.extend_from_slice(STARS);
            }
            self.unwritten.hide_until(found.end, &mut chunk, out);
            self.starred_until = found.end;
        }
        self.unwritten.show_until(decided, &mut chunk, out);
        self.unwritten.hold(chunk);
    }
}
