//! The syntax of `~/.aws/config` and `~/.aws/credentials`, as `aws` reads it.

use std::collections::BTreeMap;

use crate::format::decode;
use crate::problem::{Position, Problem};

/// An indented `b = 1` under `a =` has the key `a.b`.
pub type Section = BTreeMap<String, String>;

/// A `#` after a value is part of it. As for Python, the keys of `[DEFAULT]` count in every section.
pub fn parse(bytes: &[u8]) -> Result<Vec<(String, Section)>, Problem> {
    let text = decode::text(bytes)?;
    let mut sections: Vec<(String, Section)> = Vec::new();
    // The last key that was not nested, and how far it was indented.
    let mut parent: Option<(String, usize)> = None;
    for (whole_line, number) in String::from_utf8_lossy(&text).lines().zip(1..) {
        let wrong = |cause: &str| Problem::new(cause).at(Position::line(number));
        let line = whole_line.trim();
        let indent = whole_line.len() - whole_line.trim_start().len();
        if line.is_empty() || line.starts_with(['#', ';']) {
            continue;
        }
        let above = parent.as_ref().filter(|(_, outer)| indent > *outer);
        if above.is_none()
            && let Some((name, _)) = line
                .strip_prefix('[')
                .and_then(|rest| rest.rsplit_once(']'))
        {
            if sections.iter().any(|(other, _)| other == name) {
                return Err(wrong("this section is given twice"));
            }
            sections.push((name.into(), Section::new()));
            parent = None;
            continue;
        }
        let (_, section) = sections
            .last_mut()
            .ok_or_else(|| wrong("this line is in no [section]"))?;
        if let Some(value) = above
            .and_then(|(key, _)| section.get_mut(key))
            .filter(|value| !value.is_empty())
        {
            value.extend(["\n", line]);
            continue;
        }
        let (key, value) = line
            .split_once(['=', ':'])
            .ok_or_else(|| wrong("expected `key = value`"))?;
        let key = key.trim().to_lowercase();
        let key = match above {
            Some((outer, _)) => format!("{outer}.{key}"),
            None => parent.insert((key, indent)).0.clone(),
        };
        if section.insert(key, value.trim().into()).is_some() {
            return Err(wrong("this key is given twice"));
        }
    }
    let shared = sections
        .extract_if(.., |(name, _)| name == "DEFAULT")
        .next();
    for (key, value) in shared.into_iter().flat_map(|(_, section)| section) {
        for (_, section) in &mut sections {
            section.entry(key.clone()).or_insert_with(|| value.clone());
        }
    }
    Ok(sections)
}

/// The lines under a section's heading.
pub fn text_of(section: &Section) -> String {
    let line = |(key, value): (&String, &String)| {
        let key = key
            .split_once('.')
            .map_or(key.clone(), |(_, inner)| format!("  {inner}"));
        format!("{key} = {}\n", value.replace('\n', "\n    "))
    };
    section.iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_section_is_read_back_from_its_text() {
        let sections = parse(b"[a]\ns3 =\n  style = path\ns3_x = 1\nlong = one\n  two").unwrap();
        let again = format!("[a]\n{}", text_of(&sections[0].1));
        assert_eq!(parse(again.as_bytes()).unwrap(), sections);
    }

    #[test]
    fn a_section_has_the_shared_keys_that_it_lacks() {
        let sections = parse(b"[a]\nx = own\n[DEFAULT]\nx = shared\ny = shared # all").unwrap();
        let expected = Section::from([
            ("x".into(), "own".into()),
            ("y".into(), "shared # all".into()),
        ]);
        assert_eq!(sections, [("a".into(), expected)]);
    }
}
