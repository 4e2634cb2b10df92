//! One job's process and its pipes.

use std::ffi::OsStr;
use std::io::{self, PipeReader, PipeWriter};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::unistd::Pid;
use zeroize::Zeroizing;

use super::{ErrorOutput, Failure, Outcome, Program};
use crate::problem::Problem;
use crate::support::limits;
use crate::sys::fd::{self, Interest};
use crate::sys::process::{self, Change, Ending};
use crate::sys::signal::{Signal, Target};
use crate::variable::Value;

/// How much of the end of its error output is kept.
const ERROR_BYTES: usize = 8192;

pub struct JobProcess {
    /// It leads a process group, so that all that it started can be ended.
    pub pid: Pid,
    /// The signal that stopped it, until it is continued.
    pub stopped: Option<Signal>,
    pub ending: Option<Ending>,
    deadline: Option<Instant>,
    input: Option<Feed>,
    output: Capture,
    errors: Capture,
    /// How many bytes at the end of `errors` the terminal has not been shown.
    unshown: usize,
    unshown_since: Option<Instant>,
    has_shown_errors: bool,
    paused_since: Option<Instant>,
}

struct Feed {
    bytes: Value,
    written: usize,
    writer: PipeWriter,
    /// Held open so that a write never raises SIGPIPE.
    _reader: PipeReader,
}

struct Capture {
    reader: Option<PipeReader>,
    bytes: Zeroizing<Vec<u8>>,
}

impl Capture {
    fn open() -> io::Result<(Self, PipeWriter)> {
        let (reader, writer) = io::pipe()?;
        fd::set_nonblocking(&reader)?;
        Ok((
            Self {
                reader: Some(reader),
                bytes: Zeroizing::new(Vec::with_capacity(4096)),
            },
            writer,
        ))
    }

    fn read(&mut self) {
        let mut chunk = Zeroizing::new([0; 65_536]);
        match self
            .reader
            .as_ref()
            .map(|reader| fd::read(reader, &mut *chunk))
        {
            None | Some(Err(Errno::EAGAIN)) => {}
            Some(Ok(0) | Err(_)) => self.reader = None,
            Some(Ok(count)) => self.bytes.extend_from_slice(&chunk[..count]),
        }
    }
}

impl JobProcess {
    pub fn start(program: &Program) -> Result<Self, Failure> {
        Self::spawn(program).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => Failure::NotInstalled,
            _ => Failure::System(Problem::system("cannot start it", error)),
        })
    }

    fn spawn(program: &Program) -> io::Result<Self> {
        let (output, stdout) = Capture::open()?;
        let (errors, stderr) = Capture::open()?;
        let mut command = Command::new(&program.file);
        command
            .args(&program.arguments)
            .stdin(Stdio::null())
            .stdout(stdout)
            .stderr(stderr);
        for name in &program.withheld {
            command.env_remove(name);
        }
        command.envs(
            program
                .environment
                .iter()
                .map(|(name, value)| (&**name, OsStr::from_bytes(value.expose()))),
        );
        if let Some(directory) = &program.directory {
            command.current_dir(directory);
        }
        let mut input = None;
        if let Some(bytes) = &program.input {
            let (reader, writer) = io::pipe()?;
            fd::set_nonblocking(&writer)?;
            command.stdin(reader.try_clone()?);
            input = Some(Feed {
                bytes: bytes.clone(),
                written: 0,
                writer,
                _reader: reader,
            });
        }
        let pid = Pid::from_raw(
            process::spawn_unblocked(command.process_group(0))?
                .id()
                .cast_signed(),
        );
        let deadline = (!program.timeout.is_zero()).then(|| Instant::now() + program.timeout);
        Ok(Self {
            pid,
            stopped: None,
            ending: None,
            deadline,
            input,
            output,
            errors,
            unshown: 0,
            unshown_since: None,
            has_shown_errors: false,
            paused_since: None,
        })
    }

    pub fn interests(&self) -> [Interest<'_>; 3] {
        let input = self.input.as_ref().map_or(Interest::Nothing, |feed| {
            Interest::Write(feed.writer.as_fd())
        });
        [
            input,
            Interest::reading(self.output.reader.as_ref()),
            Interest::reading(self.errors.reader.as_ref()),
        ]
    }

    /// Whether it has closed its output, and so will probably exit in a moment.
    pub fn is_finishing(&self) -> bool {
        self.output.reader.is_none()
    }

    pub fn wants_terminal(&self) -> bool {
        matches!(self.stopped, Some(Signal::TTIN | Signal::TTOU))
    }

    /// Moves whatever bytes can move without waiting. Returns the outcome once there is one.
    pub fn advance(&mut self) -> Option<Outcome> {
        if self.ending.is_none() {
            match process::poll_change(Some(self.pid)) {
                Some((_, Change::Ended(ending))) => self.ending = Some(ending),
                Some((_, Change::Stopped(signal))) => self.stopped = Some(signal),
                None => {}
            }
        }
        self.input.take_if(|feed| {
            feed.written +=
                nix::unistd::write(&feed.writer, &feed.bytes.expose()[feed.written..]).unwrap_or(0);
            feed.written == feed.bytes.len()
        });
        self.output.read();
        self.read_errors();

        let errors = || ErrorOutput {
            bytes: self.errors.bytes.to_vec(),
            was_shown: self.has_shown_errors,
        };
        let is_overdue = self.paused_since.is_none()
            && self
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline);
        match self.ending {
            _ if self.output.bytes.len() > limits::SOURCE_BYTES => Some(Err(Failure::Flooded)),
            // A daemon that it started may hold its error output for ever, so that is not awaited.
            Some(Ending::Exited(0)) if self.is_finishing() => {
                Some(Ok(Some(Value::new(&*self.output.bytes))))
            }
            Some(ending) if ending != Ending::Exited(0) => {
                Some(Err(Failure::Ended(ending, errors())))
            }
            _ if is_overdue => Some(Err(Failure::TimedOut(errors()))),
            _ => None,
        }
    }

    fn read_errors(&mut self) {
        let before = self.errors.bytes.len();
        self.errors.read();
        self.unshown = (self.unshown + self.errors.bytes.len() - before).min(ERROR_BYTES);
        if self.unshown > 0 {
            self.unshown_since.get_or_insert_with(Instant::now);
        }
        let excess = self.errors.bytes.len().saturating_sub(ERROR_BYTES);
        self.errors.bytes.drain(..excess);
    }

    /// Whether it wrote to stderr at least `time` ago, and that has not been shown.
    pub fn has_errors_older_than(&self, time: Duration) -> bool {
        self.unshown_since
            .is_some_and(|since| since.elapsed() >= time)
    }

    pub fn has_shown_errors(&self) -> bool {
        self.has_shown_errors
    }

    pub fn take_unshown_errors(&mut self) -> &[u8] {
        self.has_shown_errors |= self.unshown_since.take().is_some();
        &self.errors.bytes[self.errors.bytes.len() - std::mem::take(&mut self.unshown)..]
    }

    /// Stops it, and its time limit.
    pub fn pause(&mut self) {
        self.paused_since.get_or_insert_with(Instant::now);
        let _ = Signal::STOP.send(Target::Group(self.pid));
    }

    pub fn resume(&mut self) {
        let pause = self
            .paused_since
            .take()
            .map_or(Duration::ZERO, |since| since.elapsed());
        self.deadline = self.deadline.map(|deadline| deadline + pause);
        self.stopped = None;
        let _ = Signal::CONT.send(Target::Group(self.pid));
    }

    /// Ends it and all that it started.
    pub fn kill(&self) {
        let _ = Signal::KILL.send(Target::Group(self.pid));
        if self.ending.is_none() {
            // It may have left its group.
            let _ = Signal::KILL.send(Target::Process(self.pid));
            process::reap(self.pid);
        }
    }
}
