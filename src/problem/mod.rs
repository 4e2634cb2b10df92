//! What went wrong and where. No cause or hint may hold a value or a line of a source.

mod position;
mod wording;

use std::fmt;
use std::io;
use std::path::Path;
use std::sync::Arc;

pub use position::Position;
pub use wording::{label, printable, shell_word, some_of, suggestion};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    source: Option<Arc<str>>,
    position: Option<Position>,
    cause: String,
    /// The error output of a program that failed.
    relayed: Option<String>,
    hint: Option<String>,
    is_note: bool,
}

impl Problem {
    pub fn new(cause: impl Into<String>) -> Self {
        Self {
            source: None,
            position: None,
            cause: cause.into(),
            relayed: None,
            hint: None,
            is_note: false,
        }
    }

    /// A warning that `--strict` leaves a warning, since the input loads and scripts may rely on
    /// that.
    pub fn note(cause: impl Into<String>) -> Self {
        Self {
            is_note: true,
            ..Self::new(cause)
        }
    }

    pub fn into_note(self) -> Self {
        Self {
            is_note: true,
            ..self
        }
    }

    pub fn is_note(&self) -> bool {
        self.is_note
    }

    /// "`action`: reason", in the system's words and without its error number.
    pub fn system(action: impl fmt::Display, error: impl Into<io::Error>) -> Self {
        let text = error.into().to_string();
        let reason = text.split(" (os error").next().unwrap_or(&text);
        Self::new(format!("{action}: {reason}"))
    }

    /// Sets the position, unless a more exact one is known.
    pub fn at(mut self, position: impl Into<Option<Position>>) -> Self {
        self.position = self.position.or(position.into());
        self
    }

    pub fn without_position(self) -> Self {
        Self {
            position: None,
            ..self
        }
    }

    /// Names the source, unless an inner one is named.
    pub fn in_source(mut self, source: &Arc<str>) -> Self {
        self.source.get_or_insert_with(|| source.clone());
        self
    }

    /// Places it at `position` in `source`, unless it already names another source.
    pub fn or_in_source(self, source: &Arc<str>, position: Position) -> Self {
        if self.source.is_some() {
            self
        } else {
            self.at(position).in_source(source)
        }
    }

    pub fn in_file(self, path: &Path) -> Self {
        self.in_source(&label(path))
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// Keeps the hint that it has, and adds this one.
    pub fn further_hint(self, hint: String) -> Self {
        let both = self.hint.as_ref().map(|first| format!("{first}; {hint}"));
        self.hint(both.unwrap_or(hint))
    }

    /// The same, for one that matters more.
    pub fn first_hint(self, hint: String) -> Self {
        let both = self.hint.as_ref().map(|second| format!("{hint}; {second}"));
        self.hint(both.unwrap_or(hint))
    }

    pub fn relaying(mut self, output: &[u8]) -> Self {
        let lines = output
            .split(|byte| *byte == b'\n')
            .map(<[u8]>::trim_ascii_end);
        let lines: Vec<_> = lines
            .filter(|line| !line.is_empty())
            .map(printable)
            .collect();
        self.relayed = (!lines.is_empty()).then(|| lines.join("\n  | "));
        self
    }

    /// Rewrites the cause, to say what it led to.
    pub fn reworded(mut self, reword: impl FnOnce(&str) -> String) -> Self {
        self.cause = reword(&self.cause);
        self
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (&self.source, self.position) {
            (Some(source), None) => write!(out, "{source}: ")?,
            (Some(source), Some(Position { line, column: None })) => {
                write!(out, "{source}:{line}: ")?
            }
            (
                Some(source),
                Some(Position {
                    line,
                    column: Some(column),
                }),
            ) => {
                write!(out, "{source}:{line}:{column}: ")?;
            }
            (None, Some(Position { line, .. })) => write!(out, "line {line}: ")?,
            (None, None) => {}
        }
        out.write_str(&printable(self.cause.as_bytes()))?;
        if let Some(relayed) = &self.relayed {
            write!(out, "\n  | {relayed}")?;
        }
        if let Some(hint) = &self.hint {
            write!(out, "\nhint: {}", printable(hint.as_bytes()))?;
        }
        Ok(())
    }
}

impl std::error::Error for Problem {}

/// Several problems, found in one pass.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Problems(pub Vec<Problem>);

impl Problems {
    pub fn in_source(self, source: &Arc<str>) -> Self {
        Self(
            self.0
                .into_iter()
                .map(|problem| problem.in_source(source))
                .collect(),
        )
    }

    pub fn with_each_hint_once(mut self) -> Self {
        let mut seen = std::collections::HashSet::new();
        for problem in self.0.iter_mut().rev() {
            problem.hint.take_if(|hint| !seen.insert(hint.clone()));
        }
        self
    }

    pub fn into_first(self) -> Problem {
        self.0
            .into_iter()
            .next()
            .unwrap_or_else(|| Problem::new("it failed"))
    }

    /// `success` if nothing was found.
    pub fn or<T>(self, success: T) -> Result<T, Self> {
        if self.0.is_empty() {
            Ok(success)
        } else {
            Err(self)
        }
    }
}

impl From<Problem> for Problems {
    fn from(problem: Problem) -> Self {
        Self(vec![problem])
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let lines: Vec<_> = self.0.iter().map(Problem::to_string).collect();
        out.write_str(&lines.join("\nenvx: "))
    }
}

impl std::error::Error for Problems {}
