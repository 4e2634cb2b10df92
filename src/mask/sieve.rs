//! Skips the text in which no pattern can start.
//!
//! If every match has at least `n` bytes, it must cover one of the short grams that are
//! sampled every `n - gram + 1` bytes. So only those are looked up, in a Bloom filter.

use std::ops::Range;

use super::forms::Forms;
use super::pieces::PIECE;
use super::text::SHORTEST;

const WORD: usize = size_of::<u64>();
/// Using more of each pattern would skip further, but fill the filter.
const LONGEST_USED: usize = 32;
const SHORTEST_GRAM: usize = 4;
/// The filter has at least two words for each gram, and between 64 KiB and 2 MiB.
const FEWEST_WORDS: usize = 1 << 13;
const MOST_WORDS: usize = 1 << 18;
const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
/// How many samples share one check of the chunk's bounds.
const GROUP: usize = 4;

pub struct Sieve {
    stride: usize,
    /// Its low bytes are zero, so that what follows a gram in its word overflows.
    multiplier: u64,
    /// Its length is a power of two.
    filter: Box<[u64]>,
    /// It leaves the bits of a hash that pick a word of the filter.
    shift: u32,
}

impl Sieve {
    pub fn new(forms: &Forms) -> Self {
        let lengths = forms
            .whole
            .iter()
            .map(Vec::len)
            .chain(forms.tokens.first().map(|_| PIECE));
        let used = lengths
            .min()
            .unwrap_or(LONGEST_USED)
            .clamp(SHORTEST, LONGEST_USED);
        let gram = (used / 2 - 1).clamp(SHORTEST_GRAM, WORD);
        let stride = used - gram + 1;
        let of_whole = forms
            .whole
            .iter()
            .flat_map(|form| form.windows(gram).take(stride));
        let grams = of_whole.chain(forms.tokens.iter().flat_map(|token| token.windows(gram)));
        let words = (2 * grams.clone().count())
            .next_power_of_two()
            .clamp(FEWEST_WORDS, MOST_WORDS);
        let ignored_bits = 8 * (WORD - gram);
        let mut sieve = Self {
            stride,
            multiplier: (GOLDEN_RATIO >> ignored_bits | 1) << ignored_bits,
            filter: vec![0; words].into(),
            shift: u64::BITS - words.ilog2(),
        };
        for bytes in grams {
            let mut word = [0; WORD];
            word[..gram].copy_from_slice(bytes);
            let (index, first_bit, second_bit) = sieve.locate(word);
            sieve.filter[index] |= 1 << first_bit | 1 << second_bit;
        }
        sieve
    }

    /// A word of the filter, and two of its bits.
    #[inline(always)]
    fn locate(&self, word: [u8; WORD]) -> (usize, u64, u64) {
        let hash = u64::from_le_bytes(word).wrapping_mul(self.multiplier);
        (
            (hash >> self.shift) as usize,
            hash >> 40 & 63,
            hash >> 34 & 63,
        )
    }

    #[inline(always)]
    fn has(&self, word: [u8; WORD]) -> bool {
        let (index, first_bit, second_bit) = self.locate(word);
        self.filter[index] >> first_bit & self.filter[index] >> second_bit & 1 == 1
    }

    /// Every gram of a token is in the filter, so two of a piece's rule out most other text.
    #[inline(always)]
    pub fn may_be_a_piece(&self, text: &[u8], start: usize) -> bool {
        let piece = text.get(start..).and_then(<[u8]>::first_chunk::<PIECE>);
        let ends = piece.and_then(|piece| piece.first_chunk().zip(piece.last_chunk()));
        ends.is_some_and(|(first, last)| self.has(*first) && self.has(*last))
    }

    /// The first sample, from `sample` on, whose first bit is set; else one near the end.
    /// Most of the masker's time is spent here, and one bit is far cheaper to test than two.
    #[inline(never)]
    fn skip_misses(&self, chunk: &[u8], mut sample: usize) -> usize {
        // This changes nothing, and shows the compiler that each sample is inside its window.
        let stride = self.stride % LONGEST_USED;
        while let Some(window) = chunk.get(sample..).and_then(<[u8]>::first_chunk) {
            // Spelled out, because a build for size unrolls no loop.
            if self.has_first_bit(window, 0) {
                return sample;
            } else if self.has_first_bit(window, stride) {
                return sample + stride;
            } else if self.has_first_bit(window, 2 * stride) {
                return sample + 2 * stride;
            } else if self.has_first_bit(window, 3 * stride) {
                return sample + 3 * stride;
            }
            sample += GROUP * stride;
        }
        sample
    }

    #[inline(always)]
    fn has_first_bit(&self, window: &[u8; GROUP * LONGEST_USED], offset: usize) -> bool {
        window[offset..].first_chunk().is_some_and(|word| {
            let (index, first_bit, _) = self.locate(*word);
            self.filter[index] >> first_bit & 1 == 1
        })
    }

    /// The next positions, from `from` on, at which a match may start. At the end of the chunk
    /// that is all the rest and one more, since a match may go on in the next chunk.
    pub fn next_starts(&self, chunk: &[u8], from: usize) -> Range<usize> {
        let mut sample = self.skip_misses(chunk, from + self.stride - 1);
        while let Some(word) = chunk.get(sample..).and_then(<[u8]>::first_chunk) {
            if self.has(*word) {
                return sample + 1 - self.stride..sample + 1;
            }
            sample = self.skip_misses(chunk, sample + self.stride);
        }
        sample + 1 - self.stride..chunk.len() + 1
    }
}
