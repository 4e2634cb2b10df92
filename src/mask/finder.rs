//! Finds in a stream what the masker would hide there.

use std::cmp::Reverse;

use super::patterns::{Cursor, Form, Match, Patterns};
use super::styles;

pub struct Finder<'a> {
    patterns: &'a Patterns,
    cursor: Cursor,
    line: u64,
    /// The start of an escape sequence that the last chunk cut short.
    unfinished: Vec<u8>,
    text: Vec<u8>,
}

impl<'a> Finder<'a> {
    pub fn new(patterns: &'a Patterns) -> Self {
        Self {
            patterns,
            cursor: Cursor::default(),
            line: 1,
            unfinished: Vec::new(),
            text: Vec::new(),
        }
    }

    /// Calls `found` with the line on which each match ends, and its form.
    pub fn push(&mut self, chunk: &[u8], found: &mut dyn FnMut(u64, Form)) {
        if !self.unfinished.is_empty() {
            let joined = [&std::mem::take(&mut self.unfinished), chunk].concat();
            return self.push(&joined, found);
        }
        let mut buffer = std::mem::take(&mut self.text);
        let stripped = styles::strip(chunk, &mut buffer, |_, _| {});
        self.unfinished
            .extend_from_slice(&chunk[stripped.consumed..]);
        self.scan(stripped.text, found);
        self.text = buffer;
    }

    /// That on which the next chunk starts.
    pub fn line(&self) -> u64 {
        self.line
    }

    pub fn go_to_line(&mut self, line: u64) {
        self.line = line;
    }

    /// Ends the stream, and is ready for another.
    pub fn finish(&mut self, found: &mut dyn FnMut(u64, Form)) {
        let unfinished = std::mem::take(&mut self.unfinished);
        self.scan(&unfinished, found);
        (self.cursor, self.line) = (Cursor::default(), 1);
    }

    fn scan(&mut self, text: &[u8], found: &mut dyn FnMut(u64, Form)) {
        let newlines = |text: &[u8]| memchr::memchr_iter(b'\n', text).count() as u64;
        let mut counted = 0;
        self.patterns.scan(&mut self.cursor, text);
        drop_pieces_of_wholes(&mut self.cursor.matches);
        for Match { end, form, .. } in &self.cursor.matches {
            self.line += newlines(&text[counted..end - 1]);
            counted = end - 1;
            found(self.line, *form);
        }
        self.line += newlines(&text[counted..]);
    }
}

/// Two secrets may share a piece, and only the one that stands there whole is to be named.
fn drop_pieces_of_wholes(matches: &mut Vec<Match>) {
    let start = |found: &Match| found.end.cast_signed() - found.length.cast_signed();
    let is_whole = |found: &Match| matches!(found.form, Form::Whole(_));
    let mut covered_from = isize::MAX;
    matches.sort_by_key(|found| Reverse((found.end, is_whole(found))));
    matches.retain(|found| {
        if is_whole(found) {
            covered_from = covered_from.min(start(found));
        }
        is_whole(found) || start(found) < covered_from
    });
    matches.reverse();
}
