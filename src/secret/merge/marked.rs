//! The conflict markers that the driver leaves: around three whole versions, so that each can be
//! opened again when git makes the base of a later merge out of them.

use crate::format::decode;
use crate::variable::Value;

const MARKERS: [&[u8]; 4] = [
    b"<<<<<<< ours\n",
    b"||||||| base\n",
    b"=======\n",
    b">>>>>>> theirs\n",
];

pub fn write([base, ours, theirs]: [&Value; 3]) -> Vec<u8> {
    let clean = |version: &Value| {
        decode::text(version.expose()).map_or_else(|_| version.expose().into(), Vec::from)
    };
    let [opening, before_base, before_theirs, closing] = MARKERS;
    [
        opening,
        &clean(ours),
        before_base,
        &clean(base),
        before_theirs,
        &clean(theirs),
        closing,
    ]
    .concat()
}

/// The base, ours and theirs. Each may be marked again.
pub fn read(text: &[u8]) -> Option<[Value; 3]> {
    let inner = text.strip_prefix(MARKERS[0])?.strip_suffix(MARKERS[3])?;
    let (mut versions, mut depth) = (vec![Vec::new()], 0_usize);
    for line in inner.split_inclusive(|byte| *byte == b'\n') {
        depth = (depth + usize::from(line == MARKERS[0]))
            .checked_sub(usize::from(line == MARKERS[3]))?;
        if depth == 0 && versions.len() < 3 && line == MARKERS[versions.len()] {
            versions.push(Vec::new());
        } else {
            versions.last_mut()?.extend_from_slice(line);
        }
    }
    let [ours, base, theirs] = <[Vec<u8>; 3]>::try_from(versions).ok()?;
    Some([base, ours, theirs].map(Value::new))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_written_is_read_back_at_any_depth() {
        let [empty, one, two] = ["", "a: 1\n", "b: 2\n"].map(Value::new);
        let inner = Value::new(write([&empty, &one, &two]));
        assert_eq!(read(inner.expose()), Some([empty, one.clone(), two]));
        assert_eq!(
            read(&write([&inner, &one, &inner])),
            Some([inner.clone(), one, inner])
        );
    }
}
