//! What the supervisor and a relay say to each other.

use std::collections::BTreeSet;
use std::io::Read;

use nix::unistd::Pid;

use crate::variable::Value;

/// The bytes that the relay sends.
pub const DONE: u8 = b'C';
pub const WRITE_FAILED: u8 = b'F';

const CATCH_UP: i64 = 0;
const FINISH: i64 = -1;
const LEARN: i64 = -2;

/// What the supervisor sends.
pub enum Request {
    /// Write all that the command has written so far, leave the keyboard, and answer.
    CatchUp,
    /// Catch up, write the tail that was held back too, and exit.
    Finish,
    /// This command has started or gone on, and wants the keyboard. There is no answer.
    Attend(Pid),
    /// Mask these secrets from now on, and answer.
    Learn(BTreeSet<Value>),
}

impl Request {
    pub fn append_to(&self, out: &mut Vec<u8>) {
        let mut put = |number: i64| out.extend(number.to_ne_bytes());
        match self {
            Self::CatchUp => put(CATCH_UP),
            Self::Finish => put(FINISH),
            Self::Attend(command) => put(command.as_raw().into()),
            Self::Learn(secrets) => {
                put(LEARN);
                put(secrets.len() as i64);
                for secret in secrets {
                    out.extend((secret.len() as i64).to_ne_bytes());
                    out.extend(secret.expose());
                }
            }
        }
    }

    /// `None` once the supervisor has gone.
    pub fn read_from(mut supervisor: impl Read) -> Option<Self> {
        Some(match number_from(&mut supervisor)? {
            CATCH_UP => Self::CatchUp,
            FINISH => Self::Finish,
            LEARN => {
                let count = number_from(&mut supervisor)?;
                let secrets = (0..count).map(|_| value_from(&mut supervisor));
                Self::Learn(secrets.collect::<Option<_>>()?)
            }
            command => Self::Attend(Pid::from_raw(command.try_into().ok()?)),
        })
    }
}

fn number_from(supervisor: &mut impl Read) -> Option<i64> {
    let mut bytes = [0; 8];
    supervisor.read_exact(&mut bytes).ok()?;
    Some(i64::from_ne_bytes(bytes))
}

fn value_from(supervisor: &mut impl Read) -> Option<Value> {
    let mut bytes = vec![0; number_from(supervisor)?.try_into().ok()?];
    supervisor.read_exact(&mut bytes).ok()?;
    Some(Value::new(bytes))
}
