//! Which values a file leaves in the clear.

pub mod matching;
pub mod pattern;

use crate::problem::{Problem, printable};
use pattern::Pattern;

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
    (
        "unencrypted_comment_regex",
        Form::CommentPattern,
        Effect::LeavesClear,
    ),
    (
        "encrypted_comment_regex",
        Form::CommentPattern,
        Effect::Encrypts,
    ),
];

enum Matcher {
    KeySuffix(String),
    Key(Pattern),
    Comment(Pattern),
}

#[derive(Clone)]
struct Setting {
    name: &'static str,
    text: String,
    form: Form,
}

type ReadPattern = fn(&'static str, &str) -> Result<Pattern, Problem>;

impl Setting {
    fn matcher(&self, read: ReadPattern) -> Result<Matcher, Problem> {
        match self.form {
            Form::KeySuffix => Ok(Matcher::KeySuffix(self.text.clone())),
            Form::KeyPattern => read(self.name, &self.text).map(Matcher::Key),
            Form::CommentPattern => read(self.name, &self.text).map(Matcher::Comment),
        }
    }
}

pub struct Rule {
    /// A pattern that envx cannot use is an error only when it is needed: sops may know it.
    matcher: Result<Matcher, Problem>,
    setting: Setting,
    pub effect: Effect,
    pub mac_only_encrypted: bool,
}

impl Rule {
    pub fn new<'a>(setting: impl Fn(&str) -> Option<&'a str>) -> Result<Self, Problem> {
        let mut given = SETTINGS
            .iter()
            .filter_map(|(name, form, effect)| Some((*name, setting(name)?, *form, *effect)));
        let default = (
            DEFAULT_SETTING.0,
            DEFAULT_SETTING.1,
            Form::KeySuffix,
            Effect::LeavesClear,
        );
        let (name, text, form, effect) = given.next().unwrap_or(default);
        if let Some((other, ..)) = given.next() {
            return Err(Problem::new(format!(
                "sops allows `{name}` or `{other}`, not both"
            )));
        }
        let mac_only_encrypted =
            setting(MAC_SETTING).is_some_and(|text| text.eq_ignore_ascii_case("true"));
        let setting = Setting {
            name,
            text: text.into(),
            form,
        };
        Ok(Self {
            matcher: setting.matcher(Pattern::new),
            setting,
            effect,
            mac_only_encrypted,
        })
    }

    /// The rule that envx 0.1 wrote files by. It gave patterns straight to regex-lite, which takes
    /// `(?x)` and `\<` where Go does not.
    pub fn untranslated(&self) -> Self {
        Self {
            matcher: self.setting.matcher(Pattern::untranslated),
            setting: self.setting.clone(),
            ..*self
        }
    }

    /// `None` for the default one.
    pub fn title(&self) -> Option<String> {
        let (name, text) = (self.setting.name, &*self.setting.text);
        ((name, text) != DEFAULT_SETTING).then(|| printable(format!("{name}: {text}").as_bytes()))
    }

    pub fn check(&self) -> Result<(), Problem> {
        self.matcher().map(drop)
    }

    pub fn matches_key(&self, key: &str) -> Result<bool, Problem> {
        match self.matcher()? {
            Matcher::KeySuffix(suffix) => Ok(key.ends_with(suffix)),
            Matcher::Key(pattern) => pattern.is_match(key),
            Matcher::Comment(_) => Ok(false),
        }
    }

    pub fn reads_comments(&self) -> bool {
        matches!(self.matcher, Ok(Matcher::Comment(_)))
    }

    /// `comment` is the text after `#`.
    pub fn matches_comment(&self, comment: &str) -> Result<bool, Problem> {
        if let Matcher::Comment(pattern) = self.matcher()? {
            pattern.is_match(comment)
        } else {
            Ok(false)
        }
    }

    /// Whether this comment decides if the value below it is encrypted.
    pub fn is_marker(&self, comment: &[u8]) -> bool {
        self.matches_comment(&String::from_utf8_lossy(comment)) == Ok(true)
    }

    fn matcher(&self) -> Result<&Matcher, Problem> {
        self.matcher.as_ref().map_err(Problem::clone)
    }

    /// `matched` is whether anything on the value's path matched.
    pub fn encrypts(&self, matched: bool) -> bool {
        matched == (self.effect == Effect::Encrypts)
    }
}
