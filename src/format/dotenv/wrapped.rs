//! Tells the last line of a base64 value that was wrapped by accident. Its padding makes it look
//! like an assignment, whose name would be part of a secret.

/// A shorter line is not one that an editor or `base64` would have wrapped.
const SHORTEST_WRAPPED_LINE: usize = 16;
/// From this length on, random letters are told from a name without the line above.
const TELLING_LENGTH: usize = 20;

pub fn is_padded_tail(line: &[u8], previous_line: &[u8]) -> bool {
    let line = line.trim_ascii();
    let Some(body) = line.strip_suffix(b"==").or(line.strip_suffix(b"=")) else {
        return false;
    };
    if body.is_empty() || !body.iter().all(is_base64_byte) {
        return false;
    }
    let above = previous_line
        .trim_ascii_end()
        .iter()
        .rev()
        .take_while(|byte| is_base64_byte(byte))
        .count();
    let follows_base64 = above >= SHORTEST_WRAPPED_LINE;
    let completes_a_group = line.len().is_multiple_of(4) || (above + line.len()).is_multiple_of(4);
    if line.ends_with(b"==") {
        // Hardly anyone sets a variable to `=`.
        return follows_base64 && completes_a_group || looks_random(body);
    }
    looks_random(body) && (follows_base64 && completes_a_group || body.len() >= TELLING_LENGTH)
}

fn is_base64_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"+/-_".contains(byte)
}

/// Names are made of words. In random text, small letters and digits often stand alone.
fn looks_random(text: &[u8]) -> bool {
    let class = |byte: &u8| {
        (
            byte.is_ascii_lowercase(),
            byte.is_ascii_uppercase(),
            byte.is_ascii_digit(),
        )
    };
    let stands_alone = |run: &&[u8]| matches!(run, [b'a'..=b'z' | b'0'..=b'9']);
    let loners = text
        .chunk_by(|left, right| class(left) == class(right))
        .filter(stands_alone)
        .count();
    let has_both_cases =
        text.iter().any(u8::is_ascii_lowercase) && text.iter().any(u8::is_ascii_uppercase);
    has_both_cases && loners > usize::from(text.len() >= 8) && loners * 16 >= text.len()
}

/// Whether `text` is base64, padded or not, in a mix of cases that hardly a name has.
pub fn is_base64_data(text: &[u8]) -> bool {
    let body = text
        .strip_suffix(b"==")
        .or(text.strip_suffix(b"="))
        .unwrap_or(text);
    let is_padded_rightly = body.len() == text.len() || text.len().is_multiple_of(4);
    let count = |is_of_case: fn(&u8) -> bool| body.iter().filter(|byte| is_of_case(byte)).count();
    body.len() >= 12
        && is_padded_rightly
        && body
            .iter()
            .all(|byte| byte.is_ascii_alphanumeric() || b"+/-_".contains(byte))
        && count(u8::is_ascii_lowercase) >= 2
        && count(u8::is_ascii_uppercase) >= 4
}
