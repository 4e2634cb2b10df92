//! The two clients. Both answer with the JSON that `aws` prints.
//!
//! ```text
//! operation --> program
//!           --> api --> endpoint, signature, refusal
//! ```

pub(super) mod api;
pub mod endpoint;
pub(super) mod operation;
pub(super) mod program;
pub(super) mod refusal;
pub(super) mod signature;

use super::options;
use crate::format::json;
use crate::format::tree::Node;
use crate::job::find_program;
use crate::problem::Problem;
use crate::store::Scope;
use crate::variable::Value;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Client {
    Builtin,
    Program,
}

impl Client {
    pub fn chosen(scope: Scope) -> Self {
        match choice(scope) {
            "builtin" => Self::Builtin,
            "auto" if find_program("aws").is_none() => Self::Builtin,
            _ => Self::Program,
        }
    }
}

pub(super) fn choice<'a>(scope: Scope<'a>) -> &'a str {
    scope
        .settings
        .get(&options::CLIENT)
        .map_or("auto", String::as_str)
}

pub(super) fn tree(reply: &Value) -> Result<Node, Problem> {
    json::parse_object(reply.expose()).ok_or_else(unexpected_reply)
}

pub(super) fn unexpected_reply() -> Problem {
    Problem::new("the reply is not the JSON that was expected")
        .hint("check the endpoint, and any proxy on the way")
}
