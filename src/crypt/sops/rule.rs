//! Which values a file leaves in the clear.

use regex_lite::Regex;

use crate::problem::Problem;

pub const DEFAULT_SETTING: (&str, &str) = ("unencrypted_suffix", "_unencrypted");
pub const MAC_SETTING: &str = "mac_only_encrypted";

/// What a match does to a value and all below it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    Encrypts,
    LeavesClear,
}

#[derive(Clone, Copy)]
pub enum Form {
    KeySuffix,
    KeyPattern,
    CommentPattern,
}

/// sops allows one of these in a file.
pub const SETTINGS: [(&str, Form, Effect); 6] = [
    ("unencrypted_suffix", Form::KeySuffix, Effect::LeavesClear),
    ("encrypted_suffix", Form::KeySuffix, Effect::Encrypts),
    ("unencrypted_regex", Form::KeyPattern, Effect::LeavesClear),
    ("encrypted_regex", Form::KeyPattern, Effect::Encrypts),
    ("unencrypted_comment_regex", Form::CommentPattern, Effect::LeavesClear),
    ("encrypted_comment_regex", Form::CommentPattern, Effect::Encrypts),
];

enum Matcher {
    KeySuffix(String),
    Key(Regex),
    Comment(Regex),
}

pub struct Rule {
    matcher: Matcher,
    pub effect: Effect,
    pub mac_only_encrypted: bool,
}

impl Rule {
    pub fn new<'a>(setting: impl Fn(&str) -> Option<&'a str>) -> Result<Self, Problem> {
        let mut given =
            SETTINGS.iter().filter_map(|(name, form, effect)| Some((*name, setting(name)?, *form, *effect)));
        let default = (DEFAULT_SETTING.0, DEFAULT_SETTING.1, Form::KeySuffix, Effect::LeavesClear);
        let (name, text, form, effect) = given.next().unwrap_or(default);
        if let Some((other, ..)) = given.next() {
            return Err(Problem::new(format!("sops allows `{name}` or `{other}`, not both")));
        }
        let pattern =
            || Regex::new(text).map_err(|error| Problem::new(format!("cannot use `{name}`: {error}")));
        let matcher = match form {
            Form::KeySuffix => Matcher::KeySuffix(text.into()),
            Form::KeyPattern => Matcher::Key(pattern()?),
            Form::CommentPattern => Matcher::Comment(pattern()?),
        };
        Ok(Self { matcher, effect, mac_only_encrypted: setting(MAC_SETTING) == Some("true") })
    }

    pub fn matches_key(&self, key: &str) -> bool {
        match &self.matcher {
            Matcher::KeySuffix(suffix) => key.ends_with(suffix),
            Matcher::Key(pattern) => pattern.is_match(key),
            Matcher::Comment(_) => false,
        }
    }

    pub fn comment_pattern(&self) -> Option<&Regex> {
        if let Matcher::Comment(pattern) = &self.matcher { Some(pattern) } else { None }
    }

    /// `matched` is whether anything on the value's path matched.
    pub fn encrypts(&self, matched: bool) -> bool {
        matched == (self.effect == Effect::Encrypts)
    }
}
