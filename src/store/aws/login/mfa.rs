//! MFA codes: from the terminal, or from the profile's `mfa_process`.

use crate::job::{Command, DEFAULT_TIMEOUT, JobRunner, Program, Unread, Words};
use crate::problem::{Problem, printable};
use crate::store::aws::config::chain::Device;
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
            .hint(
                "run it once on a terminal with --aws-session, or give the profile an mfa_process",
            )
    })?))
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
