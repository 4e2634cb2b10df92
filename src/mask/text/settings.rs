//! Tells a credential from a setting, by a variable's name and value.

use super::connection::Connection;
use super::words::Role;
use super::{SHORTEST, is_setting, runs, tokens};
use crate::variable::{Name, Value, holds};

const CREDENTIAL_PARTS: [&str; 9] = [
    "PASS",
    "PWD",
    "SECRET",
    "TOKEN",
    "KEY",
    "CREDENTIAL",
    "AUTH",
    "PRIVATE",
    "_PIN_",
];
/// A name that ends so is about a credential at most, and does not hold one: `KEY_PREFIX`.
const ASPECTS: &str = "\
    PREFIX SUFFIX PROVIDER MODEL PATH DIR FILE HEADER REALM HASHER ALGORITHM BACKEND ENGINE DRIVER TYPE \
    METHOD FORMAT LENGTH SIZE LIMIT TTL TIMEOUT SECONDS MINUTES HOURS DAYS ENABLED DISABLED REQUIRED";
/// These end a setting's name, unless it has a credential's word too: `API_KEY_STAGE`.
const SETTINGS: &str = "\
    ENV ENVIRONMENT MODE STAGE HOST HOSTNAME HOSTS DOMAIN PORT REGION ZONE LEVEL DEBUG TZ TIMEZONE \
    LANG LOCALE NAME TITLE VERSION BUCKET MODULE APP ROOT QUEUE SCHEMA DB USER USERNAME OPTIONS OPTS \
    ADDOPTS FLAGS PYTHONPATH PYTHONWARNINGS";
/// Only a setting has one of these values.
const SETTINGS_VALUES: &str =
    "localhost 127.0.0.1 0.0.0.0 production development staging true false";
/// A longer path in a web address may be what lets its holder in.
const LONGEST_PLAIN_PATH: usize = 12;

fn is_one_of(words: &str, text: &[u8]) -> bool {
    words
        .split(' ')
        .any(|word| text.eq_ignore_ascii_case(word.as_bytes()))
}

fn last_word(name: &Name) -> &[u8] {
    name.bytes()
        .rsplit(|byte| b"_-.".contains(byte))
        .next()
        .unwrap_or_default()
}

pub fn sounds_like_a_credential(name: &Name) -> bool {
    let upper = format!("_{}_", name.upper());
    let is_a_bound = upper.contains("_MAX_") || upper.contains("_MIN_");
    CREDENTIAL_PARTS.iter().any(|part| upper.contains(part))
        && !is_a_bound
        && !is_one_of(ASPECTS, last_word(name))
}

fn sounds_like_a_setting(name: &Name) -> bool {
    is_one_of(ASPECTS, last_word(name))
        || is_one_of(SETTINGS, last_word(name)) && !sounds_like_a_credential(name)
}

fn looks_random(text: &[u8]) -> bool {
    runs::all(text).any(runs::is_random) || !tokens::of(text).is_empty()
}

/// A credential that is too short to be masked deserves a warning.
pub fn is_short_credential(name: &Name, value: &Value) -> bool {
    (1..SHORTEST).contains(&value.len())
        && sounds_like_a_credential(name)
        && !is_one_of("true false", value.expose())
}

/// Those of a URL or a connection string.
pub fn passwords_in(value: &Value) -> Vec<Value> {
    Connection::of(value.expose())
        .passwords
        .iter()
        .map(Value::new)
        .collect()
}

/// What is worth a search: the value, or of an ordinary setting, only the passwords in it.
pub fn worth_finding(name: &Name, value: &Value) -> Vec<Value> {
    let text = value.expose();
    let role = match Role::of_key(name.bytes()) {
        Role::Unknown if sounds_like_a_credential(name) => Role::Credential,
        role => role,
    };
    let is_all = |belongs: fn(&u8) -> bool| text.iter().all(belongs);
    let is_word_or_number = text.len() <= 12
        && (is_all(u8::is_ascii_alphabetic)
            || is_all(|byte| byte.is_ascii_digit() || *byte == b'.'));
    let is_host_or_path = is_all(|byte| byte.is_ascii_alphanumeric() || b"./-_@:,~".contains(byte))
        && text.iter().any(|byte| b"./".contains(byte))
        && !runs::all(text).any(runs::is_random);
    let is_surely_a_path = text.contains(&b'/') && (text.starts_with(b"/") || text.contains(&b'.'));
    if is_setting(text, role)
        || sounds_like_a_setting(name) && !looks_random(text)
        || is_host_or_path && is_surely_a_path
        || role != Role::Credential && (is_word_or_number || is_host_or_path)
    {
        passwords_in(value)
    } else {
        vec![value.clone()]
    }
}

/// Whether `init` may offer it as public. `values` are those that the name has in each file. It then
/// stays public in files that `init` never saw, so doubt means secret.
pub fn is_plain_setting(name: &Name, values: &[Vec<u8>]) -> bool {
    let is_harmless = |value: &Vec<u8>| {
        Connection::of(value).passwords.is_empty()
            && !value.iter().any(|byte| b"@?".contains(byte))
            && !looks_random(value)
            && web_path(value).is_none_or(|path| path.len() <= LONGEST_PLAIN_PATH)
    };
    // Elsewhere these hold a token, whatever they hold here.
    let may_hold_a_token = ["HOOK", "DSN"]
        .iter()
        .any(|word| holds(name.upper().bytes(), word));
    let is_telling = |value: &Vec<u8>| {
        is_one_of(SETTINGS_VALUES, value) || web_path(value).is_some() || value.starts_with(b"/")
    };
    !sounds_like_a_credential(name)
        && !may_hold_a_token
        && values.iter().all(is_harmless)
        && (sounds_like_a_setting(name) || values.iter().any(is_telling))
}

/// `None` unless it is a web address.
fn web_path(value: &[u8]) -> Option<&[u8]> {
    let address = value
        .strip_prefix(b"http://")
        .or(value.strip_prefix(b"https://"))?;
    Some(
        address
            .splitn(2, |byte| *byte == b'/')
            .nth(1)
            .unwrap_or_default(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_is_for_credentials_and_not_for_what_is_about_them() {
        for (name, value, expected) in [
            ("KEY_PREFIX", "session", false),
            ("AUTH_PROVIDER", "keycloak", false),
            ("OPENAI_MODEL", "gpt-4o-mini-2024-07-18", false),
            (
                "NODE_OPTIONS",
                "--max-old-space-size=4096 --enable-source-maps",
                false,
            ),
            (
                "GOOGLE_APPLICATION_CREDENTIALS",
                "secrets/service-account.json",
                false,
            ),
            ("TOKEN_URL", "/api/v1/login/access-token", false),
            ("AUTH_HEADER", "Authorization", false),
            ("AUTH_HEADER", "Bearer x9Kq2mZ7pL4v", true),
            ("JAVA_OPTS", "-Xmx1g -Ddb.password=hunter22", true),
            ("API_KEY_STAGE", "hunter22", true),
            ("DB_PASSWORD", "correct.horse", true),
        ] {
            assert_eq!(
                !worth_finding(&Name::known(name), &Value::new(value)).is_empty(),
                expected,
                "{name}"
            );
        }
    }

    #[test]
    fn doubt_means_secret() {
        for (name, values, expected) in [
            ("NODE_ENV", "qa", true),
            ("H", "localhost prod.db", true),
            (
                "API_URL",
                "http://localhost:3000 https://api.example.com/v1",
                true,
            ),
            (
                "API_URL",
                "http://localhost https://api.example.com/?key=abc",
                false,
            ),
            ("DATABASE_URL", "postgres://localhost/app", false),
            ("SLACK_WEBHOOK", "http://localhost", false),
            ("DB_PASSWORD", "development", false),
            ("NTFY_URL", "https://ntfy.sh/shop-alerts-xk2", false),
            ("API_KEY_STAGE", "hunter22", false),
            ("POSTGRES_USER", "postgres", true),
            ("ACCESS_TOKEN_EXPIRE_MINUTES", "30", true),
            ("STATIC_URL", "/static/", true),
            ("SALT", "pepper", false),
            ("REPORT", "1", false),
            ("APP_NAME", "shop x9Kq2mZ7pL4v", false),
        ] {
            let values: Vec<_> = values.split(' ').map(Vec::from).collect();
            assert_eq!(
                is_plain_setting(&Name::known(name), &values),
                expected,
                "{name}"
            );
        }
    }
}
