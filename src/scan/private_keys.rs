//! Finds private keys in a stream, whoever's they are.

use memchr::memmem;

use crate::keys::identity::Identity;

/// Both an age key and the armor of a PEM key hold this, so one search finds both.
const COMMON: &[u8] = b"KEY-";
/// What tells a key lies this near to it, on each side.
const REACH: usize = 128;
const SHORTEST_BODY: usize = 40;

pub struct KeyFinder {
    common: memmem::Finder<'static>,
    /// The end of the last chunk, in which a key may have begun.
    tail: Vec<u8>,
}

impl Default for KeyFinder {
    fn default() -> Self {
        Self {
            common: memmem::Finder::new(COMMON),
            tail: Vec::new(),
        }
    }
}

impl KeyFinder {
    /// The line of each key, where `chunk` starts on `line`. One at a chunk's end may come twice. An
    /// empty chunk ends the stream.
    pub fn push(&mut self, chunk: &[u8], line: u64) -> Vec<u64> {
        let mut seam = std::mem::take(&mut self.tail);
        let (earlier, mut lines) = (seam.len(), Vec::new());
        seam.extend(chunk.iter().take(2 * REACH));
        self.find(
            &seam,
            line.saturating_sub(newlines(&seam[..earlier])),
            &mut lines,
        );
        self.find(chunk, line, &mut lines);
        if !chunk.is_empty() {
            seam.truncate(earlier);
            seam.extend_from_slice(&chunk[chunk.len().saturating_sub(2 * REACH)..]);
            self.tail = seam.split_off(seam.len().saturating_sub(2 * REACH));
        }
        lines
    }

    fn find(&self, text: &[u8], mut line: u64, lines: &mut Vec<u64>) {
        let mut counted = 0;
        for place in self.common.find_iter(text) {
            let (before, after) = (
                &text[place.saturating_sub(REACH)..place],
                &text[place + COMMON.len()..],
            );
            if is_a_key(before, &after[..after.len().min(REACH)]) {
                line += newlines(&text[counted..place]);
                counted = place;
                lines.push(line);
            }
        }
    }
}

fn newlines(text: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', text).count() as u64
}

/// A page that only names such keys has no valid one, and a key under a passphrase gives nothing away.
fn is_a_key(before: &[u8], after: &[u8]) -> bool {
    if before.ends_with(b"AGE-SECRET-") {
        let rest = after
            .iter()
            .take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'-');
        let key: Vec<u8> = b"AGE-SECRET-KEY-".iter().chain(rest).copied().collect();
        return Identity::parse_all(&key).is_ok_and(|keys| !keys.is_empty());
    }
    let opens_one = memmem::rfind(before, b"-----BEGIN ").is_some_and(|start| {
        matches!(
            &before[start + "-----BEGIN ".len()..],
            b"PRIVATE " | b"RSA PRIVATE " | b"EC PRIVATE " | b"DSA PRIVATE " | b"OPENSSH PRIVATE "
        )
    });
    let Some(mut body) = after.strip_prefix(b"----").filter(|_| opens_one) else {
        return false;
    };
    // In JSON or in a program, its line breaks are escaped.
    while let [b' ' | b'\t' | b'\r' | b'\n', rest @ ..] | [b'\\', b'n' | b'r', rest @ ..] = body {
        body = rest;
    }
    // OpenSSH names its cipher first, in base64.
    let is_locked = body.starts_with(b"b3BlbnNzaC1rZXktdjEAAAAAC");
    !is_locked
        && body
            .iter()
            .take_while(|byte| byte.is_ascii_alphanumeric() || b"+/".contains(byte))
            .count()
            >= SHORTEST_BODY
}
