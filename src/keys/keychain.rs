//! The system's keychain, through its own program. A key never goes into an argument.

use memchr::memmem;
use zeroize::Zeroizing;

use crate::job::{Failure, Job, JobRunner, Program, find_program};
use crate::problem::Problem;
use crate::sys::{KEYCHAIN, Keychain};
use crate::variable::{Value, holds};

pub(super) const LOCKED: &str = "the keychain is locked";

/// The private keys that envx has put there, one on each line. `None` if there are none.
pub fn read(runner: &mut JobRunner) -> Result<Option<Value>, Problem> {
    let arguments: &[&str] = match KEYCHAIN {
        // `lookup` says the same of a locked key as of none.
        Keychain::SecretService => &["search", "--all", "--unlock", "service", "envx"],
        Keychain::Apple => &["find-generic-password", "-s", "envx", "-a", "age", "-w"],
    };
    let job = job(arguments, None)?;
    let output = match runner.outcome_afresh(&job) {
        Err(failure) if failure.error_output_has("could not be found") => return Ok(None),
        outcome => outcome
            .map_err(|failure| explain(&failure, &job))?
            .unwrap_or_default(),
    };
    let lines = output.expose().split(|byte| *byte == b'\n');
    let keys = lines.filter_map(|line| Some(&line[memmem::find(line, b"AGE-SECRET-KEY-")?..]));
    let keys = Zeroizing::new(keys.collect::<Vec<_>>().join(&b'\n'));
    match output.expose() {
        _ if !keys.is_empty() => Ok(Some(Value::new(&*keys))),
        [] => Ok(None),
        listing if KEYCHAIN == Keychain::SecretService && !holds(listing, "\nsecret = ") => {
            Err(locked())
        }
        _ => Err(
            Problem::new("the keychain has an item for envx that is no age key")
                .hint("remove it there"),
        ),
    }
}

/// It cannot replace a key: `security` refuses to, and each Secret Service item has its own name.
pub fn add(private_key: &str, public_key: &str, runner: &mut JobRunner) -> Result<(), Problem> {
    let job = match KEYCHAIN {
        Keychain::SecretService => job(
            &[
                "store",
                "--label=envx: age key",
                "service",
                "envx",
                "recipient",
                public_key,
            ],
            Some(Value::new(private_key)),
        ),
        Keychain::Apple => {
            let command = Zeroizing::new(format!(
                "add-generic-password -s envx -a age -w {private_key}\n"
            ));
            job(&["-i"], Some(Value::new(&*command)))
        }
    }?;
    runner
        .outcome_afresh(&job)
        .map_err(|failure| explain(&failure.hiding(private_key), &job))?;
    // `security -i` may not report a command that failed.
    if read(runner)?.is_some_and(|keys| holds(keys.expose(), private_key)) {
        Ok(())
    } else {
        Err(Problem::new("the keychain did not keep the key").hint("unlock it, and try again"))
    }
}

fn job(arguments: &[&str], input: Option<Value>) -> Result<Job, Problem> {
    let (name, hint) = match KEYCHAIN {
        Keychain::SecretService => (
            "secret-tool",
            "install it, as with `apt install libsecret-tools`",
        ),
        Keychain::Apple => ("security", "add /usr/bin to PATH"),
    };
    let file = find_program(name).ok_or_else(|| {
        Problem::new(format!("the keychain is missing: `{name}` is not on PATH")).hint(hint)
    })?;
    Ok(Program {
        input,
        ..Program::new(format!("the keychain's `{name}`"), file, arguments)
    }
    .into())
}

fn explain(failure: &Failure, job: &Job) -> Problem {
    let says = |signs: &[&str]| signs.iter().any(|words| failure.error_output_has(words));
    if says(&["locked", "User interaction is not allowed"]) {
        locked()
    } else if says(&[
        "D-Bus",
        "org.freedesktop.secrets",
        "/org/freedesktop/secrets",
        "Could not connect",
        "machine-id",
    ]) {
        Problem::new(
            "the keychain is missing: this session has no Secret Service with a default keyring",
        )
        .hint("log in to a desktop, start gnome-keyring-daemon, or keep the key in a file")
    } else {
        failure.problem(job)
    }
}

pub(super) fn locked() -> Problem {
    Problem::new(LOCKED).hint("unlock it, and try again")
}
