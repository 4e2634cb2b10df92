//! The table and the JSON that `envx list` prints.

use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use unicode_width::UnicodeWidthStr;

use crate::environment::{Origin, Variable};
use crate::format::quote;
use crate::problem::printable;
use crate::support::duration;
use crate::variable::Value;

const HEADINGS: [&str; 4] = ["NAME", "SOURCE", "OVERRIDES", "VALUE"];
const HIDDEN: &str = "***";
const BOLD: &str = "1";
const DIM: &str = "2";
const CYAN: &str = "36";
/// One very long cell must not push the others off the screen.
const WIDEST_PADDING: usize = 120;

pub struct Row<'a> {
    pub variable: &'a Variable,
    name: &'a [u8],
    shown: Option<&'a Value>,
    cache_age: Option<Duration>,
}

impl<'a> Row<'a> {
    pub fn new(variable: &'a Variable, reveal: bool, cache_ages: &[(Origin, Duration)]) -> Self {
        let is_shown = reveal || variable.is_loaded() && !variable.secret;
        let hides_name = variable.name.is_hidden() && !is_shown;
        let cached = cache_ages
            .iter()
            .rfind(|(origin, _)| origin.covers(&variable.origin));
        Self {
            variable,
            name: if hides_name {
                HIDDEN.as_bytes()
            } else {
                variable.name.bytes()
            },
            shown: is_shown.then_some(&variable.value),
            cache_age: cached.map(|(_, age)| *age),
        }
    }

    /// Each with its style.
    fn cells(&self) -> [(String, Option<&'static str>); 4] {
        let age = self
            .cache_age
            .map(|age| format!(" (cached {} ago)", duration::roughly(age)));
        let overrides = self.variable.overrides.iter().rev().map(Origin::to_string);
        let overrides = overrides.reduce(|list, origin| format!("{list}, {origin}"));
        [
            (printable(self.name), Some(CYAN)),
            (
                self.variable.origin.to_string() + &age.unwrap_or_default(),
                None,
            ),
            (overrides.unwrap_or_else(|| "-".into()), Some(DIM)),
            self.shown.map_or_else(
                || (HIDDEN.into(), Some(DIM)),
                |value| (printable(value.expose()), None),
            ),
        ]
    }
}

pub fn table(rows: &[Row], coloured: bool) -> String {
    let headings = HEADINGS.map(|heading| (heading.to_owned(), Some(BOLD)));
    let lines: Vec<_> = [headings]
        .into_iter()
        .chain(rows.iter().map(Row::cells))
        .collect();
    let width = |column: usize| {
        lines
            .iter()
            .map(|line| line[column].0.width())
            .max()
            .unwrap_or(0)
            .min(WIDEST_PADDING)
    };
    let widths = [width(0), width(1), width(2)];

    let mut table = String::new();
    for line in &lines {
        for (column, (text, style)) in line.iter().enumerate() {
            match style.filter(|_| coloured) {
                Some(style) => table.extend(["\x1b[", style, "m", text, "\x1b[0m"]),
                None => table.push_str(text),
            }
            match widths.get(column) {
                Some(width) => table.push_str(&" ".repeat(width.saturating_sub(text.width()) + 2)),
                None => table.push('\n'),
            }
        }
    }
    table
}

pub fn json(rows: &[Row]) -> String {
    let mut objects = Vec::new();
    for Row {
        variable,
        name,
        shown,
        cache_age,
    } in rows
    {
        let name = str::from_utf8(name).map_or_else(|_| printable(name), String::from);
        let overrides: Vec<_> = variable
            .overrides
            .iter()
            .rev()
            .map(|origin| quote::json(&origin.to_string()))
            .collect();
        // JSON cannot hold other bytes, and a lossy string would pass for the value.
        let value = shown.map_or_else(String::new, |value| match value.expose_text() {
            Some(text) => format!(", \"value\": {}", quote::json(text)),
            None => format!(
                ", \"value_base64\": \"{}\"",
                BASE64_STANDARD.encode(value.expose())
            ),
        });
        let age = cache_age
            .map(|age| format!(", \"cache_age\": {}", age.as_secs()))
            .unwrap_or_default();
        objects.push(format!(
            "\n  {{\"name\": {}, \"source\": {}, \"secret\": {}, \"overrides\": [{}]{age}{value}}}",
            quote::json(&name),
            quote::json(&variable.origin.to_string()),
            variable.secret,
            overrides.join(", "),
        ));
    }
    format!("[{}\n]\n", objects.join(","))
}
