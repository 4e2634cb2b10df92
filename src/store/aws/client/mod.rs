//! The two clients. Both answer with the JSON that `aws` prints.
//!
//! ```text
//! operation --> program
//!           --> api --> endpoint, signature, refusal
//! ```

pub(super) mod api;
pub mod endpoint;
pub(super) mod installation;
pub(super) mod operation;
pub(super) mod program;
pub(super) mod refusal;
pub(super) mod signature;

use super::login::Logins;
use super::{Aws, options};
use crate::format::json;
use crate::format::tree::Node;
use crate::job::find_program;
use crate::problem::Problem;
use crate::store::Scope;
use crate::variable::Value;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Client {
    Builtin,
    /// The built-in client does the work of AWS's own `aws`, and finds the logins that it would.
    InPlaceOfProgram,
    Program,
}

impl Client {
    pub fn chosen(scope: Scope, aws: &mut Aws) -> Self {
        match choice(scope) {
            "builtin" => Self::Builtin,
            "cli" => Self::Program,
            _ => *aws
                .automatic_client
                .get_or_insert_with(|| Self::automatic(&mut aws.logins)),
        }
    }

    fn automatic(logins: &mut Logins) -> Self {
        let Some(program) = find_program("aws") else {
            return Self::Builtin;
        };
        let inherited = logins.inherited;
        let is_plain = logins
            .files()
            .is_ok_and(|files| !installation::has_extras(files, inherited));
        if is_plain && installation::is_aws_s_own(&program) {
            Self::InPlaceOfProgram
        } else {
            Self::Program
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
