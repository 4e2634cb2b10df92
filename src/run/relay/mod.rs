//! Under `--mask`: what the command gets in place of stdout and stderr.
//!
//! ```text
//! supervisor --requests, on a socket--> relay (one for each stream)
//! command --pipe or pty--> relay --masked--> envx's own stream
//! command <------pty------ relay <--keys---- terminal
//!
//! supervisor --forks--> monitor --forks--> command      (only on a terminal)
//! supervisor <--pid, stops and end, on a pipe-- monitor
//! supervisor --signals--> command
//! ```
//!
//! [`Streams`] and `process` are the supervisor's side of the relays; `copier`, `keyboard` and
//! `screen` run inside one. A relay hears no signals, and ends when its input does. The
//! [`Monitor`] leads the session of the command's pseudo-terminal.

mod binary;
mod copier;
mod keyboard;
mod monitor;
mod process;
mod request;
mod screen;

use std::collections::BTreeSet;
use std::io::{self, IsTerminal};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::time::{Duration, Instant};

use nix::sys::termios::{LocalFlags, OutputFlags, Termios, tcgetattr};
use nix::unistd::{Pid, fchown};

use crate::mask::{Patterns, forms};
use crate::problem::Problem;
use crate::run::state::{ProcessState, User};
use crate::support::console::Warnings;
use crate::sys::fd::{self, Interest, STDERR, STDIN, STDOUT};
use crate::sys::platform::Inbox;
use crate::sys::signal::{Received, Signal};
use crate::sys::terminal::{self, Pty, Terminal};
use crate::sys::{platform, startup};
use crate::variable::Value;
use copier::{Mask, Medium, PIPE_CAPACITY};
pub use monitor::Monitor;
use process::Relay;
pub use request::Request;

const BRIEF_WAIT: Duration = Duration::from_millis(500);

/// How long a stalled reader may hold envx up. The relay writes the rest afterwards, unless envx is
/// PID 1.
pub enum Patience<'a> {
    Brief,
    /// Until envx is asked to end, or `--timeout` passes.
    Until {
        inbox: &'a Inbox,
        timeout: Option<Instant>,
    },
}

pub enum Drained {
    Done,
    WriteFailed,
    Interrupted(Signal),
    TimedOut,
}

/// Empty when nothing is masked: the command then has envx's own streams.
#[derive(Default)]
pub struct Streams(Vec<Channel>);

struct Channel {
    relay: Relay,
    sink: BorrowedFd<'static>,
    /// Kept to set the size, if the channel is a pseudo-terminal.
    master: Option<OwnedFd>,
}

/// The command's side of the channels, each with the streams that it replaces.
#[derive(Default)]
pub struct Ends(Vec<(OwnedFd, Vec<BorrowedFd<'static>>)>);

impl Ends {
    pub fn install(&self, user: Option<&User>) -> io::Result<()> {
        for (end, streams) in &self.0 {
            if let Some(user) = user {
                // Opening /dev/stdout needs this. Writing does not, so a refusal is no error.
                let _ = fchown(end, Some(user.uid), None);
            }
            streams
                .iter()
                .try_for_each(|stream| fd::redirect(*stream, end))?;
        }
        Ok(())
    }

    /// The pseudo-terminal that is to be the command's input and its controlling terminal.
    pub fn terminal(&self) -> Option<BorrowedFd<'_>> {
        let is_input = |streams: &[BorrowedFd]| {
            streams
                .iter()
                .any(|stream| stream.as_raw_fd() == STDIN.as_raw_fd())
        };
        self.0
            .iter()
            .find(|(_, streams)| is_input(streams))
            .map(|(end, _)| end.as_fd())
    }
}

impl Streams {
    pub fn open(
        secrets: Option<BTreeSet<Value>>,
        state: &ProcessState,
        warnings: Warnings,
    ) -> Result<(Self, Ends), Problem> {
        let forms = forms::of_all(secrets.iter().flatten());
        if forms.whole.is_empty() {
            return Ok(Default::default());
        }
        let patterns = Patterns::new(forms)?.into();
        Self::open_channels(&Mask { patterns, warnings }, state)
            .map_err(|error| Problem::system("--mask: cannot set up the streams", error))
    }

    fn open_channels(mask: &Mask, state: &ProcessState) -> io::Result<(Self, Ends)> {
        let (mut channels, mut ends) = (Vec::new(), Vec::new());
        for mut streams in output_groups() {
            let sink = streams[0];
            let is_interactive = !state.leads_session
                && sink.as_raw_fd() == STDOUT.as_raw_fd()
                && [STDIN, STDOUT].iter().all(terminal::is_foreground);
            let (medium, (source, end)) = match is_interactive.then(unclaimed_modes).flatten() {
                Some(modes) => {
                    let pty = Pty::open(&modes, sink)?;
                    streams.push(STDIN);
                    (Medium::OwnTerminal, (pty.master, pty.slave))
                }
                None if sink.is_terminal() => (Medium::OutputTerminal, output_pty(sink)?),
                None => (Medium::Pipe, pipe()?),
            };
            let relay = Relay::start(source.as_fd(), sink, medium, mask)?;
            channels.push(Channel {
                relay,
                sink,
                master: sink.is_terminal().then_some(source),
            });
            ends.push((end, streams));
        }
        Ok((Self(channels), Ends(ends)))
    }

    /// Tells the relays that the command has started or gone on, and may want the keyboard.
    pub fn attend(&mut self, command: Pid) {
        let on_terminals = self.0.iter_mut().filter(|channel| channel.master.is_some());
        on_terminals.for_each(|channel| channel.relay.ask(&Request::Attend(command)));
    }

    /// Asks the relays to mask `secrets` from now on. Returns false if there is none to do that.
    pub fn teach(&mut self, secrets: BTreeSet<Value>) -> bool {
        let is_needless = self.0.is_empty() && forms::of_all(&secrets).whole.is_empty();
        let request = Request::Learn(secrets);
        self.0
            .iter_mut()
            .for_each(|channel| channel.relay.ask(&request));
        is_needless || !self.0.is_empty()
    }

    pub fn has_answered(&self) -> bool {
        self.0.iter().all(|channel| channel.relay.has_caught_up())
    }

    pub fn relay_pids(&self) -> impl Iterator<Item = Pid> {
        self.0.iter().map(|channel| channel.relay.pid)
    }

    /// Whether a pseudo-terminal takes its size from this stream.
    pub fn imitates(&self, stream: BorrowedFd) -> bool {
        self.0.iter().any(|channel| {
            channel.master.is_some() && channel.sink.as_raw_fd() == stream.as_raw_fd()
        })
    }

    /// Gives each pseudo-terminal the size of the real one. Returns whether there is any.
    pub fn resize(&self) -> bool {
        let sizes = self
            .0
            .iter()
            .filter_map(|channel| channel.master.as_ref().zip(terminal::size(channel.sink)));
        sizes
            .map(|(master, size)| terminal::set_size(master, &size))
            .count()
            > 0
    }

    pub fn interests(&self) -> impl Iterator<Item = Interest<'_>> {
        self.0.iter().map(|channel| channel.relay.interest())
    }

    /// Reads the answers of the relays. `ready` says, for each of [`Self::interests`], if it has
    /// one.
    pub fn serve(&mut self, ready: &[bool]) {
        for (channel, _) in self.0.iter_mut().zip(ready).filter(|(_, ready)| **ready) {
            channel.relay.serve();
            // With no reader left, the command must get a hangup rather than block.
            channel.master.take_if(|_| !channel.relay.is_running());
        }
    }

    /// Waits until all that the command has written so far has been passed on.
    pub fn drain(&mut self, request: Request, patience: Patience) -> io::Result<Drained> {
        let (mut inbox, mut deadline, mut gave_up) = match patience {
            Patience::Brief => (None, Some(Instant::now() + BRIEF_WAIT), Drained::Done),
            Patience::Until { inbox, timeout } => (Some(inbox), timeout, Drained::TimedOut),
        };
        self.0
            .iter_mut()
            .for_each(|channel| channel.relay.ask(&request));
        while !self.has_answered() {
            let interests: Vec<_> = [Interest::reading(inbox)]
                .into_iter()
                .chain(self.interests())
                .collect();
            let ready = fd::wait(&interests, deadline)?;
            self.serve(&ready[1..]);
            let is_fatal = |received: &Received| Signal::ENDING.contains(&received.signal);
            if let Some(received) = inbox.and_then(Inbox::take).filter(is_fatal) {
                (inbox, deadline, gave_up) = (
                    None,
                    Some(Instant::now() + BRIEF_WAIT),
                    Drained::Interrupted(received.signal),
                );
            } else if !ready.contains(&true)
                && deadline.is_some_and(|deadline| Instant::now() >= deadline)
            {
                return Ok(gave_up);
            }
        }
        Ok(if self.0.iter().any(|channel| channel.relay.failed) {
            Drained::WriteFailed
        } else {
            Drained::Done
        })
    }
}

/// The open output streams. Two that lead to one place share a channel, which keeps their order.
fn output_groups() -> Vec<Vec<BorrowedFd<'static>>> {
    let open: Vec<_> = [STDOUT, STDERR]
        .into_iter()
        .filter(|stream| !startup::was_closed(stream.as_raw_fd()))
        .collect();
    if open.len() == 2 && fd::same_file(STDOUT, STDERR) {
        vec![open]
    } else {
        open.into_iter().map(|stream| vec![stream]).collect()
    }
}

/// The terminal's modes, unless a program beside us, such as another envx, has made it raw.
fn unclaimed_modes() -> Option<Termios> {
    Terminal::open()?
        .modes()
        .ok()
        .filter(|modes| !terminal::is_raw(modes))
}

/// A terminal to write to, for a pipeline or a background job. The real one is left alone, and
/// still turns LF into CRLF itself.
fn output_pty(model: BorrowedFd) -> io::Result<(OwnedFd, OwnedFd)> {
    let mut modes = tcgetattr(model)?;
    modes.output_flags.remove(OutputFlags::OPOST);
    // So that a change to single keys can be told, whatever the real one's modes are just now.
    modes.local_flags.insert(LocalFlags::ICANON);
    Pty::open(&modes, model).map(|pty| (pty.master, pty.slave))
}

fn pipe() -> io::Result<(OwnedFd, OwnedFd)> {
    let (reader, writer) = io::pipe()?;
    fd::set_nonblocking(&reader)?;
    platform::enlarge_pipe(&reader, PIPE_CAPACITY);
    Ok((reader.into(), writer.into()))
}
