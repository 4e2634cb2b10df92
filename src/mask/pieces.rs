//! Every piece of every token, in four bytes each.

/// This many bytes of a token in a row are hidden. Fewer would turn up in ordinary text.
pub const PIECE: usize = 12;
/// A piece with fewer different bytes is padding or a rule, such as base64 makes of zeros.
const FEWEST_DIFFERENT_BYTES: u32 = 4;

pub struct Pieces {
    /// The tokens, end to end.
    text: Vec<u8>,
    /// Where each token ends in `text`.
    ends: Vec<u32>,
    /// Where each piece starts in `text`, in the order of the pieces.
    starts: Vec<u32>,
}

impl Pieces {
    /// `None` if the tokens are too large.
    pub fn new(tokens: &[Vec<u8>]) -> Option<Self> {
        let text = tokens.concat();
        u32::try_from(text.len()).ok()?;
        let (mut ends, mut starts) = (
            Vec::with_capacity(tokens.len()),
            Vec::with_capacity(text.len()),
        );
        for token in tokens {
            let first = ends.last().copied().unwrap_or(0);
            let pieces = token.windows(PIECE).zip(first..);
            starts.extend(
                pieces
                    .filter(|(piece, _)| is_varied(piece))
                    .map(|(_, start)| start),
            );
            ends.push(first + token.len() as u32);
        }
        let piece = |start: &u32| key(&text[*start as usize..]);
        starts.sort_unstable_by_key(piece);
        starts.dedup_by_key(|start| piece(start));
        starts.shrink_to_fit();
        Some(Self { text, ends, starts })
    }

    /// The index of a token that has the piece with which `text` starts.
    pub fn token_of(&self, text: &[u8]) -> Option<usize> {
        let piece = |start: &u32| key(&self.text[*start as usize..]);
        let place = self
            .starts
            .binary_search_by_key(&Some(key(text)?), piece)
            .ok()?;
        Some(self.ends.partition_point(|end| *end <= self.starts[place]))
    }
}

/// The first piece of `text`, as numbers, which compare quickly.
#[inline(always)]
fn key(text: &[u8]) -> Option<(u64, u32)> {
    let (first, rest) = text.split_first_chunk()?;
    Some((
        u64::from_le_bytes(*first),
        u32::from_le_bytes(*rest.first_chunk()?),
    ))
}

pub fn is_varied(piece: &[u8]) -> bool {
    let seen = piece
        .iter()
        .fold(0_u128, |seen, byte| seen | 1 << (byte % 128));
    seen.count_ones() >= FEWEST_DIFFERENT_BYTES
}
