//! The options that each add one layer.

use std::ffi::OsStr;

use super::Operand::{self, Text};
use super::{Action, Declared, Flag, Group, Options, bytes, text, valued};
use crate::cli::values;
use crate::environment::{Precedence, Provenance};
use crate::format::Entry;
use crate::job::{Command, Words};
use crate::plan::Step;
use crate::problem::Problem;
use crate::source::{self, Kind, Source, Subject, stored};
use crate::support::file::Input;
use crate::variable::{Name, Secrecy, Value, split_assignment};

pub const GROUP: Group = Group {
    heading: "Layers (the last one typed wins)",
    declared: Declared::Sources,
    flags: &[
        valued(
            "env",
            Text("NAME=VALUE"),
            "Set one variable",
            |options, assignment| {
                let step = literal(bytes(assignment))?;
                options.request.plan.steps.push(step);
                Ok(())
            },
        )
        .short('e')
        .usual(),
        valued(
            "unset",
            Text("GLOB"),
            "Remove the variables that match",
            |options, glob| {
                let glob = values::glob(glob)?;
                options.request.plan.steps.push(Step::Unset(glob));
                Ok(())
            },
        )
        .short('u'),
    ],
};

pub fn flags_of(kind: Kind) -> impl Iterator<Item = Flag> {
    kind.all_flags().map(move |flag| Flag {
        long: flag.long,
        short: flag.short,
        help: flag.help,
        is_usual: flag.is_usual,
        action: Action::Source(kind, flag),
    })
}

pub fn operand_of(kind: Kind) -> Operand {
    match kind.subject {
        Subject::File(_) => Operand::File("PATH"),
        Subject::Directory(_) => Operand::Directory,
        Subject::Command(_) => Text("SCRIPT"),
        Subject::Stored(_, form) => Text(form.placeholder),
    }
}

impl Options {
    pub(super) fn add_source(
        &mut self,
        kind: Kind,
        flag: source::Flag,
        value: &OsStr,
    ) -> Result<(), Problem> {
        // An empty word is usually a shell variable that was not set.
        if value.is_empty() && !flag.optional {
            return Err(Problem::new("it is empty"));
        }
        let reader = match kind.subject {
            Subject::File(reader) => reader(Input::typed(value.into())),
            Subject::Directory(reader) => reader(value.into()),
            Subject::Command(reader) => reader(Command {
                words: Words::Script(value.into()),
                directory: None,
            }),
            Subject::Stored(service, _) => stored::reader(service, text(value)?),
        };
        let is_same_kind = |source: &&Source| source.kind.key == kind.key;
        let declared = match self.request.plan.sources().filter(is_same_kind).count() {
            0 => format!("--{}", flag.long),
            earlier => format!("--{} #{}", flag.long, earlier + 1),
        };
        let source = Source {
            optional: flag.optional,
            format: flag.format,
            ..Source::new(kind, reader, &declared)
        };
        self.request.plan.steps.push(Step::Source(source));
        Ok(())
    }
}

fn literal(assignment: &[u8]) -> Result<Step, Problem> {
    let (name, value) = split_assignment(assignment).ok_or_else(|| {
        Problem::new("expected NAME=VALUE")
            .hint("an inherited variable is passed on as it is; under --clean, use --keep NAME")
    })?;
    let provenance = Provenance::new("-e".into(), Secrecy::Public, Precedence::AlwaysApplies);
    Ok(Step::Literal(
        provenance,
        Entry::new(Name::new(name)?, Some(Value::new(value))),
    ))
}
