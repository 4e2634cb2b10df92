//! Looks for whole forms and for pieces of tokens, only where the sieve sees a possible start.

use super::automaton::{Automaton, State};
use super::forms::{BASE64_WIDTHS, Forms};
use super::pieces::{PIECE, Pieces};
use super::sieve::Sieve;
use crate::problem::Problem;

/// From one line of base64 to the next, there may be a border, an indent or a log's prefix.
const FURTHEST_LAST_LINE: usize = 256;

pub struct Patterns {
    automaton: Automaton,
    pieces: Pieces,
    sieve: Sieve,
}

/// What one chunk of a stream leaves for the next.
#[derive(Default)]
pub struct Cursor {
    state: State,
    /// The last bytes, in which a piece may have begun.
    tail: Vec<u8>,
    /// Up to here in the chunk, the automaton sees every byte, for the sake of a last line.
    unsieved_until: usize,
    /// In the last chunk, in the order of their ends.
    pub matches: Vec<Match>,
}

#[derive(Clone, Copy)]
pub struct Match {
    /// In the chunk. The start may lie before it.
    pub end: usize,
    pub length: usize,
    pub form: Form,
}

/// An index in one of the lists of [`Forms`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Whole(usize),
    Token(usize),
}

impl Cursor {
    /// How many of the last bytes could be the start of a whole form.
    pub fn depth(&self) -> usize {
        self.state.depth()
    }

    /// Pieces that overlap are one match.
    fn add_piece(&mut self, end: usize, token: usize) {
        match self.matches.last_mut() {
            Some(last) if matches!(last.form, Form::Token(_)) && last.end + 1 == end => {
                (last.end, last.length) = (end, last.length + 1)
            }
            _ => self.matches.push(Match {
                end,
                length: PIECE,
                form: Form::Token(token),
            }),
        }
    }
}

impl Patterns {
    /// Each whole form has at least [`super::text::SHORTEST`] bytes.
    pub fn new(mut forms: Forms) -> Result<Self, Problem> {
        let too_large = || Problem::new("the secrets are too large to mask");
        let sieve = Sieve::new(&forms);
        forms.whole.append(&mut forms.last_lines);
        Ok(Self {
            automaton: Automaton::new(&forms.whole).ok_or_else(too_large)?,
            pieces: Pieces::new(&forms.tokens).ok_or_else(too_large)?,
            sieve,
        })
    }

    /// Lets a cursor of `former` go on here, even in the middle of a secret.
    pub(super) fn take_over(&self, cursor: &mut Cursor, former: &Self) {
        let begun = former.automaton.spelling(cursor.state).into_iter();
        cursor.state = begun.fold(State::default(), |state, byte| {
            self.automaton.next(state, byte)
        });
    }

    pub(super) fn is_under_half(&self, cursor: &Cursor) -> bool {
        let shortest = self.automaton.shortest_ahead(cursor.state);
        shortest.is_none_or(|length| cursor.depth() < length as usize / 2)
    }

    /// Finds the pieces, and the longest whole form at each place where one ends.
    pub(super) fn scan(&self, cursor: &mut Cursor, chunk: &[u8]) {
        cursor.matches.clear();
        self.find_begun_pieces(cursor, chunk);
        let mut position = 0;
        // Any match that starts before this is found, or is being followed by the automaton.
        let mut sieved = 0;
        loop {
            position = self.follow(cursor, chunk, position, sieved);
            if sieved > chunk.len() {
                break;
            }
            let starts = self.sieve.next_starts(chunk, sieved);
            if starts.start > position {
                (cursor.state, position) = (State::default(), starts.start);
            }
            sieved = starts.end;
            for start in starts.filter(|start| self.sieve.may_be_a_piece(chunk, *start)) {
                if let Some(token) = self.pieces.token_of(&chunk[start..]) {
                    cursor.add_piece(start + PIECE, token);
                }
            }
        }
        cursor.unsieved_until = cursor.unsieved_until.saturating_sub(chunk.len());
        cursor.matches.sort_by_key(|found| found.end);
    }

    /// Runs the automaton from `position` until it has seen the end of each match that starts before
    /// `sieved`. Returns where it stopped.
    fn follow(
        &self,
        cursor: &mut Cursor,
        chunk: &[u8],
        mut position: usize,
        sieved: usize,
    ) -> usize {
        let mut state = cursor.state;
        while let Some(byte) = chunk
            .get(position)
            .filter(|_| position < sieved.max(cursor.unsieved_until) + state.depth())
        {
            state = self.automaton.next(state, *byte);
            position += 1;
            if let Some(longest) = self.automaton.longest_match(state) {
                if longest.length as usize >= BASE64_WIDTHS[0] {
                    cursor.unsieved_until = position + FURTHEST_LAST_LINE;
                }
                cursor.matches.push(Match {
                    end: position,
                    length: longest.length as usize,
                    form: Form::Whole(longest.pattern as usize),
                });
            }
        }
        cursor.state = state;
        position
    }

    /// Those that begin in an earlier chunk.
    fn find_begun_pieces(&self, cursor: &mut Cursor, chunk: &[u8]) {
        let mut seam = std::mem::take(&mut cursor.tail);
        let earlier = seam.len();
        seam.extend(chunk.iter().take(PIECE - 1));
        for start in (0..earlier).filter(|start| self.sieve.may_be_a_piece(&seam, *start)) {
            if let Some(token) = self.pieces.token_of(&seam[start..]) {
                cursor.add_piece(start + PIECE - earlier, token);
            }
        }
        seam.truncate(earlier);
        seam.extend_from_slice(&chunk[chunk.len().saturating_sub(PIECE - 1)..]);
        seam.drain(..seam.len().saturating_sub(PIECE - 1));
        cursor.tail = seam;
    }
}
