//! `--upper` and `--prefix`: renaming a source's entries.

use std::collections::{HashMap, HashSet};

use super::{Content, Entry, Reading};
use crate::problem::{Position, Problem};
use crate::variable::Name;

pub fn prefix_names(entries: &mut [Entry], prefix: &Name, reading: &Reading) {
    rename_references(entries, reading, &|name| prefix.joined(name));
    for entry in entries {
        entry.name = prefix.joined(&entry.name);
    }
}

/// Two different names that become one are an error: one value would be lost.
pub fn upper_case_names(entries: &mut [Entry], reading: &Reading) -> Result<(), Problem> {
    rename_references(entries, reading, &Name::upper);
    let mut typed_names = HashMap::new();
    for entry in entries {
        let upper = entry.name.upper();
        let first = typed_names
            .entry(upper.clone())
            .or_insert_with(|| entry.name.clone());
        if *first != entry.name {
            let problem = Problem::new(format!("{first} and {} both become {upper}", entry.name));
            return Err(problem.at(entry.line.map(|line| Position { line, column: None })));
        }
        entry.name = upper;
    }
    Ok(())
}

/// `${a}` must still find this source's own `a`.
fn rename_references(entries: &mut [Entry], reading: &Reading, renamed: &dyn Fn(&Name) -> Name) {
    let in_sight = entries.iter().filter(|_| reading.expands_late);
    let all: HashSet<_> = in_sight.map(|entry| entry.name.clone()).collect();
    let mut earlier = HashSet::new();
    for Entry {
        name: own, content, ..
    } in entries
    {
        if let Content::Template(template) = content {
            let is_of_source =
                |name: &Name| earlier.contains(name) || name != own && all.contains(name);
            template.rename(&|name| is_of_source(name).then(|| renamed(name)));
        }
        earlier.insert(own.clone());
    }
}
