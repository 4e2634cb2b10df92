//! The text of a reference, to an address. The `ref+` forms are those of helmfile's vals.

use percent_encoding::percent_decode_str;

use super::{Address, Scheme, Service, services};
use crate::problem::{Problem, printable};
use crate::variable::holds_reference;

pub fn parse(text: &[u8]) -> Result<Address, Problem> {
    let text = str::from_utf8(text)
        .ok()
        .filter(|text| !text.contains(char::is_control));
    let text = text.ok_or_else(|| Problem::new("a reference is one line of text"))?;
    let text = text
        .strip_prefix("secret")
        .filter(|rest| rest.starts_with("ref+"))
        .unwrap_or(text);
    let known = schemes().find_map(|(service, scheme)| {
        Some((service, scheme, text.strip_prefix(&scheme.prefix())?))
    });
    let (service, scheme, rest) = known.ok_or_else(|| unknown(text))?;
    let mut address = Address {
        is_reference: true,
        ..Address::of_source(service, text.into())
    };
    match scheme {
        Scheme::Own { check, .. } => check(text)?,
        Scheme::Vals {
            name,
            parameters,
            refine,
        } => {
            let typed = split(rest, &mut address)?;
            for (typed_name, text) in typed {
                let honoured = parameters.iter().find(|known| **known == typed_name);
                let honoured = honoured.filter(|name| address.parameter(name).is_none());
                let honoured = honoured.ok_or_else(|| unhonoured(&typed_name, name, parameters))?;
                address.parameters.retain(|(name, _)| name != honoured);
                address.parameters.push((*honoured, text));
            }
            refine(&mut address)?;
        }
    }
    Ok(address)
}

/// What the references that envx knows start with.
pub fn prefixes() -> Vec<String> {
    schemes().map(|(_, scheme)| scheme.prefix()).collect()
}

fn schemes() -> impl Iterator<Item = (&'static Service, &'static Scheme)> {
    services().filter_map(|service| Some((service, service.scheme.as_ref()?)))
}

/// Puts the path and the keys of `PATH?PARAMETERS#KEYS` into `address`, and returns the parameters.
fn split(text: &str, address: &mut Address) -> Result<Vec<(String, String)>, Problem> {
    // For vals, either ends a reference that stands inside other text.
    let text = text.strip_suffix('+').unwrap_or(text);
    if text.contains(['+', ' ']) {
        return Err(inside_text());
    }
    let decode = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let (text, fragment) = text.split_once('#').unwrap_or((text, ""));
    let (path, query) = text.split_once('?').unwrap_or((text, ""));
    if path.is_empty() || fragment.contains('?') {
        return Err(Problem::new(
            "expected a path, then any ?parameters, then any #/key",
        ));
    }
    address.path = decode(path);
    address.keys = fragment
        .split('/')
        .filter(|key| !key.is_empty())
        .map(decode)
        .collect();
    let parameter = |pair: &str| {
        let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
        (decode(name), decode(value))
    };
    Ok(query
        .split('&')
        .filter(|pair| !pair.is_empty())
        .map(parameter)
        .collect())
}

fn unknown(text: &str) -> Problem {
    let known = prefixes().join(", ");
    match text
        .strip_prefix("ref+")
        .and_then(|rest| rest.split_once("://"))
    {
        Some((scheme, _)) => Problem::new(format!(
            "envx does not know the scheme ref+{}",
            word(scheme)
        ))
        .hint(format!("it knows {known}")),
        None if holds_reference(text.as_bytes()) => inside_text(),
        None => {
            Problem::new("this is not a reference").hint(format!("start it with one of {known}"))
        }
    }
}

fn unhonoured(parameter: &str, scheme: &str, honoured: &[&str]) -> Problem {
    Problem::new(format!(
        "envx does not honour the parameter `{}` of ref+{scheme}",
        word(parameter)
    ))
    .hint(match honoured {
        [] => "it takes none; set the store's own variables".into(),
        _ => format!(
            "it takes each of these once: {}; for the rest, set the store's own variables",
            honoured.join(", ")
        ),
    })
}

fn inside_text() -> Problem {
    Problem::new("a reference is a whole value, and this one has other text beside it").hint(
        "give it a variable of its own, and join values with ${NAME}; in a path, write `+` \
             as %2B and a space as %20",
    )
}

fn word(text: &str) -> String {
    printable(text.chars().take(32).collect::<String>().as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parts(text: &str) -> Result<String, Problem> {
        let address = parse(text.as_bytes())?;
        Ok(format!(
            "{} {:?} {:?}",
            address.label(),
            address.parameters,
            address.keys
        ))
    }

    #[test]
    fn each_scheme_says_what_is_path_and_what_is_key() {
        for (text, expected) in [
            ("ref+vault://kv/a%20b/key", r#"vault kv/a b [] ["key"]"#),
            (
                "secretref+vault://kv/a?version=2#/x/y+",
                r#"vault kv/a [("version", "2")] ["x", "y"]"#,
            ),
            ("ref+awsssm://app#/db/host", "ssm /app/db/host [] []"),
            (
                "ref+awssecrets://db?region=#/user",
                r#"aws-secret db [("region", "")] ["user"]"#,
            ),
            ("op://v/my item/f", "1Password [] []"),
        ] {
            assert_eq!(parts(text).as_deref(), Ok(expected));
        }
    }

    #[test]
    fn a_parameter_is_honoured_or_refused() {
        for text in [
            "ref+vault://a/b/c?region=x",
            "ref+vault://a/b/c?version=x",
            "ref+awsssm://a?region=a&region=b",
        ] {
            assert!(parts(text).is_err(), "{text}");
        }
    }
}
