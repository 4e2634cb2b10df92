//! Runs the user's editor on a private file, which is gone afterwards.
//!
//! ```text
//! terminal --Ctrl-C, Ctrl-Z--> envx and the editor, which decides what Ctrl-C means
//! a process --any signal that would end envx--> envx --TERM--> the editor
//! ```

use std::ffi::OsStr;
use std::os::fd::AsFd;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use nix::unistd::Pid;

use super::editor_command::EditorCommand;
use crate::environment::Inherited;
use crate::problem::Problem;
use crate::run::secret_files::SecretFiles;
use crate::support::{atomic, file};
use crate::sys::fd::{self, Interest};
use crate::sys::platform::Inbox;
use crate::sys::signal::{Sender, Signal, Target};
use crate::sys::{own_signals, process};
use crate::variable::Value;

const TICK: Duration = Duration::from_millis(10);
/// How long an editor has to put the terminal in order.
const PATIENCE_AFTER_TERM: Duration = Duration::from_secs(1);

pub struct Saved {
    pub text: Value,
    /// For a text that has not changed, if the editor may be open still.
    pub note_if_hasty: Option<Problem>,
}

/// What the editor left in a file called `name`, which held `text`.
pub fn edit(text: &[u8], name: &OsStr, inherited: Inherited) -> Result<Saved, Problem> {
    let (command, started) = (EditorCommand::chosen(inherited), Instant::now());
    let inbox = Inbox::open(own_signals::fatal())
        .map_err(|error| Problem::system("cannot catch signals", error))?;
    let (directory, path) = SecretFiles::with_room_for(|directory| {
        let path = directory.join(name);
        atomic::write_private(&path, text).map(|_| path)
    })?;
    let result = run(&path, &command, &inbox);
    let edited = file::read_path(&path);
    drop(directory);
    match result? {
        Some(signal) => own_signals::die_by(signal),
        None => Ok(Saved {
            text: edited?,
            note_if_hasty: command.note_if_hasty(started.elapsed()),
        }),
    }
}

/// Returns the signal that asked envx to end, if one did.
fn run(path: &Path, editor: &EditorCommand, inbox: &Inbox) -> Result<Option<Signal>, Problem> {
    let mut command = Command::new("/bin/sh");
    command
        .arg("-c")
        .arg(editor.script())
        .arg("editor")
        .arg(path);
    let failed = |error| Problem::system("cannot run the editor", error);
    let mut child = process::spawn_unblocked(&mut command).map_err(failed)?;

    let mut ending = None;
    loop {
        fd::wait(
            &[Interest::Read(inbox.as_fd())],
            Some(Instant::now() + TICK),
        )
        .map_err(failed)?;
        let is_a_key = |signal, sender| {
            sender == Sender::Kernel && matches!(signal, Signal::INT | Signal::QUIT)
        };
        if let Some(received) = inbox
            .take()
            .filter(|received| !is_a_key(received.signal, received.sender))
        {
            let _ = Signal::TERM.send(Target::Process(Pid::from_raw(child.id().cast_signed())));
            ending.get_or_insert((received.signal, Instant::now()));
        }
        match (child.try_wait().map_err(failed)?, ending) {
            (Some(_), Some((signal, _))) => return Ok(Some(signal)),
            (None, Some((signal, since))) if since.elapsed() > PATIENCE_AFTER_TERM => {
                return Ok(Some(signal));
            }
            (Some(status), None) if status.success() => return Ok(None),
            (Some(status), None) => {
                let problem = Problem::new(format!(
                    "the editor failed ({status}), so nothing was changed"
                ));
                return Err(problem.hint("the editor is $VISUAL, else $EDITOR, else vi"));
            }
            (None, _) => {}
        }
    }
}
