//! New values for a command that runs on: its files, and what a holding serves it. The relays
//! learn the new secrets first, and only then can the command see them.

use std::collections::BTreeSet;

use super::keeper::Keeper;
use crate::job::Hold;
use crate::run::Launch;
use crate::run::relay::Streams;
use crate::run::secret_files::SecretFiles;
use crate::support::console;
use crate::variable::Value;

pub struct Updates<'a> {
    files: Option<&'a mut SecretFiles>,
    /// The launch's secrets, if the output is masked.
    masked: Option<BTreeSet<Value>>,
    /// These two wait for the relays' answers.
    launch: Option<Launch>,
    holds: Vec<Hold>,
}

impl<'a> Updates<'a> {
    /// Adds to the mask of `launch` what the holdings serve.
    pub fn new(files: Option<&'a mut SecretFiles>, launch: &mut Launch, keeper: &Keeper) -> Self {
        let masked = launch.masked.clone();
        launch
            .masked
            .iter_mut()
            .for_each(|masked| masked.extend(keeper.secrets()));
        Self {
            files,
            masked,
            launch: None,
            holds: Vec::new(),
        }
    }

    pub fn has_files_waiting(&self) -> bool {
        self.launch.is_some()
    }

    /// Gives `launch` back if it needs a restart after all: the command's streams have no relay.
    pub fn begin(
        &mut self,
        launch: Launch,
        keeper: &Keeper,
        streams: &mut Streams,
    ) -> Option<Launch> {
        self.masked.clone_from(&launch.masked);
        if !self.teach(keeper, streams) {
            return Some(launch);
        }
        self.launch = Some(launch);
        None
    }

    /// `Some` once new files have been written. If they cannot be, it has the launch to restart with.
    pub fn advance(
        &mut self,
        keeper: &Keeper,
        streams: &mut Streams,
    ) -> Option<Result<(), Box<Launch>>> {
        loop {
            if !streams.has_answered() {
                return None;
            }
            self.holds.drain(..).for_each(|hold| hold.publish());
            self.holds = keeper.awaiting_the_mask();
            if self.holds.is_empty() {
                break;
            }
            self.teach(keeper, streams);
        }
        let launch = self.launch.take()?;
        let replaced = self
            .files
            .as_mut()
            .map_or(Ok(()), |files| files.replace(&launch.files));
        Some(replaced.map_err(|problem| {
            // A new directory may have room.
            console::report(problem.reworded(|cause| format!("{cause}; restarting")));
            launch.into()
        }))
    }

    fn teach(&self, keeper: &Keeper, streams: &mut Streams) -> bool {
        self.masked.clone().is_none_or(|mut secrets| {
            secrets.extend(keeper.secrets());
            streams.teach(secrets)
        })
    }
}
