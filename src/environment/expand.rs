//! Fills in a template.

use crate::format::template::{Missing, Operator, Part, Template};
use crate::problem::Problem;
use crate::support::limits;
use crate::variable::{Name, Value};

/// Where references are looked up.
pub trait Scope {
    /// The value, and whether it is secret.
    fn look_up(&mut self, name: &Name) -> Option<(Value, bool)>;
    fn is_set(&self, name: &Name) -> bool;
    /// Whether it has each name's last value.
    fn is_late(&self) -> bool;
}

#[derive(Default)]
pub struct Expansion {
    pub text: Vec<u8>,
    /// The secret values that are part of the text.
    pub secrets: Vec<Value>,
    /// Each name that was looked up, with what it had then.
    pub ingredients: Vec<Ingredient>,
    pub warnings: Vec<Problem>,
}

#[derive(Clone, Debug)]
pub struct Ingredient {
    pub name: Name,
    pub value: Option<Value>,
    /// It stood in a plain `${NAME}`, which has no default.
    pub is_plain: bool,
}

impl Expansion {
    /// `room` is the most bytes that the result may have.
    pub fn of(template: &Template, scope: &mut dyn Scope, room: usize) -> Result<Self, Problem> {
        let mut expansion = Self::default();
        expansion.append(template, scope, room)?;
        Ok(expansion)
    }

    fn append(
        &mut self,
        template: &Template,
        scope: &mut dyn Scope,
        room: usize,
    ) -> Result<(), Problem> {
        for part in &template.0 {
            match part {
                Part::Text(text) => self.push(text, room)?,
                Part::Unexpanded(name) if scope.is_set(name) => self.warn(|| {
                    Problem::new(format!("`${name}` is kept as text, though {name} is set")).hint(
                        format!(
                            "write `${{{name}}}` to expand it, or give its source `expand: all` \
                             (--expand all); single quotes in dotenv, or `\\$` in a template, \
                             keep it"
                        ),
                    )
                }),
                Part::Unexpanded(_) => {}
                Part::Reference(name, None) => match self.look_up(name, true, scope) {
                    Some(found) => self.push_found(found, room)?,
                    None => self.warn(|| unset(name, scope.is_late())),
                },
                Part::Reference(name, Some(modifier)) => {
                    let counts = |found: &(Value, bool)| {
                        modifier.missing == Missing::Unset || !found.0.is_empty()
                    };
                    match (
                        modifier.operator,
                        self.look_up(name, false, scope).filter(counts),
                    ) {
                        (Operator::Default | Operator::Required, Some(found)) => {
                            self.push_found(found, room)?
                        }
                        (Operator::Default, None) | (Operator::Alternative, Some(_)) => {
                            self.append(&modifier.word, scope, room)?;
                        }
                        (Operator::Alternative, None) => {}
                        // The word after `?` is part of a source's line, so it is not shown.
                        (Operator::Required, None) => {
                            return Err(Problem::new(format!(
                                "{name} is required here, and has no value"
                            )));
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn look_up(
        &mut self,
        name: &Name,
        is_plain: bool,
        scope: &mut dyn Scope,
    ) -> Option<(Value, bool)> {
        let found = scope.look_up(name);
        if self
            .ingredients
            .last()
            .is_none_or(|last| (&last.name, last.is_plain) != (name, is_plain))
        {
            let value = found.as_ref().map(|(value, _)| value.clone());
            self.ingredients.push(Ingredient {
                name: name.clone(),
                value,
                is_plain,
            });
        }
        found
    }

    fn push_found(&mut self, (value, secret): (Value, bool), room: usize) -> Result<(), Problem> {
        self.push(&value, room)?;
        if secret && !value.is_empty() && self.secrets.last() != Some(&value) {
            self.secrets.push(value);
        }
        Ok(())
    }

    fn push(&mut self, text: &Value, room: usize) -> Result<(), Problem> {
        if self.text.len() + text.len() > room {
            return Err(limits::expands_too_far());
        }
        self.text.extend_from_slice(text.expose());
        Ok(())
    }

    fn warn(&mut self, warning: impl FnOnce() -> Problem) {
        if self.warnings.len() < limits::PROBLEMS {
            self.warnings.push(warning());
        }
    }
}

fn unset(name: &Name, is_late: bool) -> Problem {
    let (what, fix) = match name.is_hidden() {
        true => (
            "a name after `$`".into(),
            "write `${NAME:-}` if that is meant, or `\\$` inside double quotes for a dollar sign"
                .into(),
        ),
        false => (
            name.to_string(),
            format!("write `${{{name}:-}}` if that is meant"),
        ),
    };
    let problem = Problem::new(format!(
        "{what} is not set when it is needed, so it expands to nothing"
    ))
    .hint(fix);
    if is_late {
        return problem;
    }
    problem.further_hint(
        "if a later line or layer sets it, pass --late-expand, or give the project `late-expand: true`"
            .into(),
    )
}
