//! One of the project's `vars` that is not a literal.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::reference::Lookup;
use super::{Context, Unread, command, document};
use crate::environment::Provenance;
use crate::format::template::Template;
use crate::format::{Content, Entry, Parsed};
use crate::job::Command;
use crate::problem::{Position, Problem};
use crate::variable::{Name, Value, without_line_ending};

#[derive(Clone)]
pub struct Computed {
    pub name: Name,
    pub provenance: Provenance,
    pub line: u32,
    pub recipe: Recipe,
    /// Zero means no limit.
    pub timeout: Duration,
    pub cache: Option<Duration>,
    /// `--as-file` takes it, so a file may hold any bytes.
    pub goes_into_a_file: bool,
}

#[derive(Clone)]
pub enum Recipe {
    Template(Template),
    File(PathBuf),
    Command(Command),
    Reference(Value),
}

impl Computed {
    /// Whether it is worth reading only if the result depends on it.
    pub fn is_costly(&self) -> bool {
        matches!(self.recipe, Recipe::Command(_) | Recipe::Reference(_))
    }

    /// A template gives nothing here: it is filled in with the other layers.
    pub fn read(&self, context: &mut Context) -> Result<Parsed, Unread> {
        let place = |problem: Problem| {
            let position = Position {
                line: self.line,
                column: None,
            };
            let named = problem.reworded(|cause| format!("{}: {cause}", self.name));
            named.or_in_source(&self.provenance.label, position)
        };
        let parsed = match &self.recipe {
            Recipe::Template(_) => Ok(Parsed::default()),
            Recipe::File(path) => self.read_file(path, context),
            Recipe::Command(command) => self.run(command, context),
            Recipe::Reference(text) => return self.look_up(text, context),
        };
        let mut parsed = parsed.map_err(|unread| unread.map(place))?;
        parsed.warnings = parsed.warnings.into_iter().map(place).collect();
        Ok(parsed)
    }

    fn with(&self, content: Content) -> Parsed {
        vec![Entry::on_line(self.name.clone(), self.line, content)].into()
    }

    fn read_file(&self, path: &Path, context: &mut Context) -> Result<Parsed, Unread> {
        let value = value_in(path, &self.name, self.goes_into_a_file, context)?;
        Ok(self.with(Content::Text(value)))
    }

    fn run(&self, command: &Command, context: &mut Context) -> Result<Parsed, Unread> {
        let job = command.program(self.timeout).into();
        command::output(command, &job, self.cache, context, |output, _| {
            let output = output.cloned().unwrap_or_default();
            output.check_for(&self.name)?;
            // A pipeline's status is that of its last part, so this may be the only sign of a
            // failure.
            let is_empty = without_line_ending(output.expose()).is_empty();
            let warnings =
                Vec::from_iter(is_empty.then(|| Problem::new("its command printed nothing")));
            Ok(Parsed {
                warnings,
                ..self.with(Content::Output(output))
            })
        })
    }

    fn look_up(&self, text: &Value, context: &mut Context) -> Result<Parsed, Unread> {
        let origin = &self.provenance.origin(Some(self.line));
        let lookup = Lookup {
            text,
            name: &self.name,
            origin,
            timeout: self.timeout,
            cache: self.cache,
        };
        let mut parsed = lookup.read(context)?;
        parsed
            .entries
            .iter_mut()
            .for_each(|entry| entry.line = Some(self.line));
        Ok(parsed)
    }
}

/// The file at `path`, as the value of `name`.
pub fn value_in(
    path: &Path,
    name: &Name,
    goes_into_a_file: bool,
    context: &mut Context,
) -> Result<Value, Unread> {
    let bytes = context
        .resources
        .files
        .read(path, false)
        .map_err(Unread::from);
    let value = bytes.and_then(|bytes| {
        document::parse_value(
            bytes.unwrap_or_default().expose(),
            goes_into_a_file,
            context,
        )
    });
    let value = value.map_err(|unread| unread.map(|problem| problem.in_file(path)))?;
    if !goes_into_a_file {
        value
            .check_for(name)
            .map_err(|problem| problem.hint(format!("pass it in a file, with --as-file {name}")))?;
    }
    Ok(value)
}
