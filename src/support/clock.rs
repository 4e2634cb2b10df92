//! Times, as files and services write them.

use std::ops::Range;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::sys;

/// The last second of the year 9999.
const LATEST: Duration = Duration::from_secs(253_402_300_799);

const SHORTEST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(20);

/// A random part of `time`, so that runs which start together do not act together.
pub fn part_of(time: Duration, fraction: Range<f64>) -> Duration {
    let mut bytes = [0; 2];
    let _ = sys::fill_random(&mut bytes);
    let chance = f64::from(u16::from_ne_bytes(bytes)) / f64::from(u16::MAX);
    time.mul_f64(fraction.start + chance * (fraction.end - fraction.start))
}

/// When to try again to extend what stops at `end`: the nearer that is, before or after, the sooner.
pub fn next_try_around(end: SystemTime) -> SystemTime {
    let distance = end.elapsed().unwrap_or_else(|ahead| ahead.duration());
    SystemTime::now()
        + part_of(
            (distance / 4).clamp(SHORTEST_PAUSE, LONGEST_PAUSE),
            0.75..1.25,
        )
}

pub fn now() -> String {
    format(SystemTime::now())
}

pub fn from_unix_milliseconds(count: u64) -> Option<SystemTime> {
    let since = Duration::from_millis(count);
    (since <= LATEST).then(|| UNIX_EPOCH + since)
}

/// RFC 3339, in UTC.
pub fn format(time: SystemTime) -> String {
    humantime::format_rfc3339_seconds(time.clamp(UNIX_EPOCH, UNIX_EPOCH + LATEST)).to_string()
}

/// RFC 3339, with any offset. A time that has none is in UTC, and may say so.
pub fn parse(text: &str) -> Option<SystemTime> {
    let text = text.strip_suffix("UTC").unwrap_or(text).trim_end();
    let after_date = "2000-01-01".len();
    let sign = text.get(after_date..)?.find(['+', '-']);
    let (local, offset) = text.split_at(sign.map_or(text.len(), |sign| after_date + sign));
    let local = humantime::parse_rfc3339_weak(local.trim_end()).ok()?;
    if offset.is_empty() {
        return Some(local);
    }
    let digits: u16 = offset[1..].replace(':', "").parse().ok()?;
    let shift = Duration::from_secs(u64::from(digits / 100 * 60 + digits % 100) * 60);
    if offset.starts_with('+') {
        local.checked_sub(shift)
    } else {
        local.checked_add(shift)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_and_fractions_are_read() {
        for text in [
            "2030-01-01T12:00:00Z",
            "2030-01-01T12:00:00.123456Z",
            "2030-01-01T12:00:00+00:00",
            "2030-01-01T17:30:00+05:30",
            "2030-01-01T04:00:00-0800",
            "2030-01-01 12:00:00",
            "2030-01-01T12:00:00UTC",
            "2030-01-01 12:00:00 +0000 UTC",
        ] {
            assert_eq!(
                parse(text).map(format).as_deref(),
                Some("2030-01-01T12:00:00Z"),
                "{text}"
            );
        }
        for text in ["", "soon", "2030-01-01T12:00:00+x", "2030-01-0é"] {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
