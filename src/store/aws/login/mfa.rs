//! MFA codes: from the terminal, or from the profile's `mfa_process`.

use crate::job::{Command, DEFAULT_TIMEOUT, JobRunner, Program, Unread, Words};
use crate::problem::{Problem, printable};
use crate::store::aws::client::refusal;
use crate::store::aws::config::chain::{Chain, Device};
use crate::support::prompt;
use crate::variable::Value;

/// What was typed or printed.
pub fn ask(device: &Device, runner: &JobRunner) -> Result<Value, Unread> {
    if let Some(script) = &device.process {
        let command = Command {
            words: Words::Script(script.into()),
            directory: None,
        };
        let program = Program {
            title: "the mfa_process".into(),
            ..command.program(DEFAULT_TIMEOUT)
        };
        return Ok(runner.output(&program.into())?.unwrap_or_default());
    }
    let serial = printable(device.serial.as_bytes());
    let answer = if runner.can_prompt() {
        prompt::ask_hidden(&format!("MFA code for {serial}: "))
    } else {
        Err(Problem::new("the running command has the terminal"))
    };
    Ok(Value::new(answer.map_err(|problem| {
        problem
            .reworded(|cause| format!("{serial} needs an MFA code, and {cause}"))
            .hint("run it once on a terminal, or give the profile an mfa_process")
    })?))
}

/// As for `aws`, a role does not take the `mfa_serial` of the profile that it comes from.
pub fn with_unused_device(chain: &Chain, problem: Problem) -> Problem {
    let is_unused = chain.device.is_some() && chain.steps.iter().all(|step| step.device.is_none());
    if is_unused && refusal::is_denial(&problem) {
        return problem.first_hint(
            "if the role needs MFA, give its own profile the mfa_serial, or pass --aws-session"
                .into(),
        );
    }
    problem
}

pub fn code_in(answer: &Value, device: &Device) -> Result<Value, Problem> {
    let mut digits = answer.expose().to_vec();
    digits.retain(|byte| !byte.is_ascii_whitespace());
    if digits.len() != 6 || !digits.iter().all(u8::is_ascii_digit) {
        return Err(Problem::new(format!(
            "the MFA code for {} is not six digits",
            device.serial
        )));
    }
    Ok(Value::new(digits))
}
