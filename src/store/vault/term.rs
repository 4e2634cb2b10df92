//! How long a token or a lease lasts, and when to act on it.

use std::time::{Duration, SystemTime};

use crate::format::tree::Node;
use crate::support::clock::{next_try_around, part_of};

/// Its times are times of day, so that they hold across the machine's sleep.
#[derive(Clone, Copy)]
pub struct Term {
    pub end: SystemTime,
    /// What each renewal asks for. Less could shorten it.
    pub length: Duration,
    /// `None` if it cannot be made longer.
    pub renewal: Option<SystemTime>,
    /// From then on it is running out. Each full renewal puts that off.
    pub replacement: SystemTime,
}

impl Term {
    /// From a reply, or its `auth`, to a request that was sent at `start`. `None` if it has no end.
    pub fn granted(reply: &Node, start: SystemTime) -> Option<Self> {
        let length = reply
            .seconds_at("lease_duration")
            .filter(|time| !time.is_zero())?;
        Some(Self::new(start, length, is_renewable(reply)))
    }

    pub fn new(start: SystemTime, length: Duration, is_renewable: bool) -> Self {
        Self {
            end: start + length,
            length,
            // About half way, which leaves time to try again.
            renewal: is_renewable.then(|| start + part_of(length, 0.4..0.6)),
            replacement: start
                + match is_renewable {
                    true => length * 3 / 4,
                    false => part_of(length, 0.5..0.75),
                },
        }
    }

    /// For what is replaced only once a look has shown that it has changed.
    pub fn checked_at_its_end(start: SystemTime, length: Duration) -> Self {
        Self {
            renewal: Some(start + length),
            replacement: start + length + Duration::from_secs(u32::MAX.into()),
            ..Self::new(start, length, false)
        }
    }

    pub fn checked_again(self) -> Self {
        Self {
            renewal: Some(next_try_around(self.end)),
            ..self
        }
    }

    /// Near its maximum, Vault grants less than was asked for, and still calls it renewable.
    pub fn renewed(self, reply: &Node, start: SystemTime) -> Self {
        match reply.seconds_at("lease_duration") {
            Some(granted) if granted >= self.length => {
                Self::new(start, granted, is_renewable(reply))
            }
            Some(granted) => Self {
                end: start + granted,
                ..self
            }
            .for_the_last_time(),
            None => self.to_be_tried_again(),
        }
    }

    pub fn for_the_last_time(self) -> Self {
        Self {
            renewal: None,
            replacement: SystemTime::now() + part_of(self.left(), 0.1..0.4),
            ..self
        }
    }

    pub fn to_be_tried_again(self) -> Self {
        Self {
            renewal: (!self.is_over()).then(|| next_try_around(self.end)),
            ..self
        }
    }

    pub fn ended_now(self) -> Self {
        Self {
            end: self.end.min(SystemTime::now()),
            ..self
        }
        .for_the_last_time()
    }

    pub fn left(self) -> Duration {
        let left = self.end.duration_since(SystemTime::now());
        left.unwrap_or_default()
    }

    pub fn is_over(self) -> bool {
        self.left().is_zero()
    }

    pub fn is_due(self) -> bool {
        self.renewal.is_some_and(|time| time <= SystemTime::now())
    }

    pub fn is_running_out(self) -> bool {
        self.replacement <= SystemTime::now()
    }

    /// How long a renewal may wait for Vault, so that there is time for another.
    pub fn patience(self) -> Duration {
        (self.left() / 3).clamp(Duration::from_secs(1), Duration::from_secs(30))
    }
}

pub fn is_renewable(object: &Node) -> bool {
    object.text_at("renewable") == Some("true")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::json;

    const HOUR: Duration = Duration::from_secs(3600);

    fn renewed_for(seconds: u32) -> Term {
        let reply = format!(r#"{{"lease_duration": {seconds}, "renewable": true}}"#);
        let reply = json::parse_object(reply.as_bytes()).unwrap();
        Term::new(SystemTime::now() - HOUR / 2, HOUR, true).renewed(&reply, SystemTime::now())
    }

    #[test]
    fn a_shortened_renewal_is_the_last_and_leaves_time_to_replace_it() {
        assert!(renewed_for(3600).renewal.is_some());
        let last = renewed_for(1800);
        assert!(last.renewal.is_none() && !last.is_running_out());
        assert!(last.replacement < last.end - HOUR / 4);
    }

    #[test]
    fn terms_that_start_together_are_renewed_apart() {
        let start = SystemTime::now();
        let renewal = |_| Term::new(start, HOUR, true).renewal.unwrap();
        let times: Vec<_> = (0..200).map(renewal).collect();
        let (first, last) = (*times.iter().min().unwrap(), *times.iter().max().unwrap());
        assert!(first + HOUR / 10 < last && last < start + HOUR * 2 / 3);
    }

    #[test]
    fn one_that_ended_while_the_machine_slept_is_tried_once() {
        let term = Term::new(SystemTime::now() - 2 * HOUR, HOUR, true);
        assert!(term.is_due() && term.is_running_out());
        assert!(term.to_be_tried_again().renewal.is_none());
    }
}
