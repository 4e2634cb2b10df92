//! What `set`, `unset` and `import` ask of a file or a store.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use zeroize::Zeroizing;

use crate::problem::Problem;
use crate::sys;
use crate::variable::{Name, Value, Values};

#[derive(Clone)]
pub enum Change {
    /// `None` if there was no input at all.
    Set(Name, Option<Value>),
    Generate(Name, Value),
    Unset(Name),
    Import(Values),
}

pub fn already_there(name: &Name) -> Problem {
    Problem::new(format!(
        "{name} has a value, and --generate never replaces one"
    ))
    .hint("unset it first")
}

pub fn not_there(name: &Name) -> Problem {
    Problem::new(format!("there is no {name} here"))
}

impl Change {
    pub fn generate(name: Name) -> Result<Self, Problem> {
        let mut bytes = Zeroizing::new([0; 32]);
        sys::fill_random(&mut *bytes)
            .map_err(|error| Problem::system("cannot get random bytes", error))?;
        Ok(Self::Generate(
            name,
            Value::new(Zeroizing::new(BASE64_URL_SAFE_NO_PAD.encode(&bytes[..])).as_bytes()),
        ))
    }
    /// The new values, where `None` removes one. `old` says what a name holds now.
    pub fn values(&self, old: impl Fn(&Name) -> Option<Value>) -> Result<Values, Problem> {
        match self {
            // That is what a failed command leaves in a pipeline, whose status does not show it.
            Self::Set(name, None) if old(name).is_some_and(|old| !old.is_empty()) => {
                let problem =
                    Problem::new(format!("there was no input, so {name} keeps its value"));
                Err(problem.hint(
                    "check the command before the pipe; to store an empty value, use `echo |`",
                ))
            }
            Self::Set(name, input) => {
                Ok([(name.clone(), Some(input.clone().unwrap_or_default()))].into())
            }
            Self::Generate(name, _) if old(name).is_some() => Err(already_there(name)),
            Self::Generate(name, value) => Ok([(name.clone(), Some(value.clone()))].into()),
            Self::Unset(name) => Ok([(name.clone(), None)].into()),
            Self::Import(values) => Ok(values.clone()),
        }
    }

    /// What was done, before the words that say where.
    pub fn done(&self) -> String {
        match self {
            Self::Set(name, _) | Self::Generate(name, _) => format!("stored {name} in"),
            Self::Unset(name) => format!("removed {name} from"),
            Self::Import(values) => {
                let plural = if values.len() == 1 { "" } else { "s" };
                format!("imported {} name{plural} into", values.len())
            }
        }
    }

    /// The names that it gives a value.
    pub fn stored_names(&self) -> Vec<&Name> {
        match self {
            Self::Set(name, _) | Self::Generate(name, _) => vec![name],
            Self::Unset(_) => Vec::new(),
            Self::Import(values) => values
                .iter()
                .filter(|(_, value)| value.is_some())
                .map(|(name, _)| name)
                .collect(),
        }
    }

    pub fn warning(&self) -> Option<Problem> {
        let Self::Set(name, input) = self else {
            return None;
        };
        input
            .as_ref()
            .is_none_or(Value::is_empty)
            .then(|| Problem::new(format!("the value of {name} is empty")))
    }

    /// Refuses to unset what is not there, which is probably a slip.
    pub fn check_presence(&self, is_there: impl Fn(&Name) -> bool) -> Result<(), Problem> {
        match self {
            Self::Unset(name) if !is_there(name) => Err(not_there(name)),
            _ => Ok(()),
        }
    }
}

/// Stores hold text, and no other bytes.
pub fn as_text<'a>(name: &Name, value: &'a Value) -> Result<&'a str, Problem> {
    value.expose_text().ok_or_else(|| {
        Problem::new(format!(
            "the value of {name} is not UTF-8, which this store cannot hold"
        ))
        .hint("encode it, as with base64")
    })
}
