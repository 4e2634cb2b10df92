//! Variables to the bytes that another program reads back unchanged. Only `output` does I/O.

pub mod aws;
pub mod docker;
pub mod dotenv;
pub mod envdir;
pub mod fish;
pub mod github;
pub mod json;
pub mod listing;
pub mod make;
pub mod output;
pub mod sh;
pub mod systemd;
pub mod yaml;

use crate::environment::{Environment, Variable};
use crate::problem::{Problem, Problems};
use crate::variable::{Name, Value};

/// Why a format cannot hold a variable.
type Refusal = &'static str;

/// What the layers did to the inherited environment.
pub struct Changes<'a> {
    /// By name.
    pub set: Vec<&'a Variable>,
    pub removed: Vec<&'a Name>,
}

impl<'a> Changes<'a> {
    pub fn of(environment: &'a Environment) -> Self {
        let mut removed: Vec<_> = environment.removed.iter().collect();
        removed.sort();
        Self {
            set: environment.loaded(),
            removed,
        }
    }

    /// Converts each variable, or names every one that `format` cannot hold.
    fn each<T>(
        &self,
        format: &str,
        convert: impl Fn(&Name, &Value) -> Result<T, Refusal>,
    ) -> Result<Vec<T>, Problems> {
        let (mut converted, mut problems) = (Vec::new(), Problems::default());
        for Variable {
            name,
            value,
            origin,
            ..
        } in &self.set
        {
            let binary = refuse_if(
                value.check_for(name).is_err(),
                "it is binary, and can only go into a file",
            );
            match binary.and_then(|()| convert(name, value)) {
                Ok(item) => converted.push(item),
                Err(refusal) => {
                    let problem =
                        Problem::new(format!("the {format} format cannot hold {name}: {refusal}"));
                    let leave_out = format!("leave it out with -u {name}");
                    let hint = if !name.is_identifier() && name.upper().is_identifier() {
                        format!("rename it with --upper, or {leave_out}")
                    } else {
                        leave_out
                    };
                    problems.0.push(origin.locate(problem).hint(hint));
                }
            }
        }
        problems.or(converted)
    }
}

fn identifier(name: &Name) -> Result<&str, Refusal> {
    text(name.bytes())
        .ok()
        .filter(|_| name.is_identifier())
        .ok_or("its name may hold only letters, digits and `_`, and not start with a digit")
}

fn text(bytes: &[u8]) -> Result<&str, Refusal> {
    str::from_utf8(bytes).map_err(|_| "it is not UTF-8")
}

fn refuse_if(condition: bool, refusal: Refusal) -> Result<(), Refusal> {
    if condition { Err(refusal) } else { Ok(()) }
}

/// `bytes` between `quote`s, with each byte that `escape` knows replaced.
fn quoted(quote: &[u8], bytes: &[u8], escape: impl Fn(u8) -> Option<&'static [u8]>) -> Vec<u8> {
    let mut out = quote.to_vec();
    bytes
        .iter()
        .for_each(|byte| out.extend_from_slice(escape(*byte).unwrap_or(&[*byte])));
    out.extend_from_slice(quote);
    out
}
