//! What must hold for any input. The fuzz targets and the seeded property tests share these.
//! A check that returns a `bool` says whether the input was accepted.

pub mod settings;

use std::collections::HashSet;

use base64::prelude::{BASE64_STANDARD, Engine};
use envx::crypt::sops::config::Creation;
use envx::crypt::sops::document::{Document, Layout};
use envx::crypt::sops::{DataKey, SopsFile};
use envx::environment::{Builder, Built, Inherited, Policy, Precedence, Provenance};
use envx::export::{self, Changes};
use envx::format::template::{Escapes, Expand, Template};
use envx::format::{self, Content, Entry, Format, Reading, decode};
use envx::keys::recipient::Recipient;
use envx::keys::{age_file, identity};
use envx::mask::forms::{self, Forms};
use envx::mask::pieces::{PIECE, is_varied};
use envx::mask::{Masker, Patterns, STARS};
use envx::variable::{Name, Secrecy, Value, Values};

fn build(entries: &[Entry]) -> Built {
    let policy = Policy::default();
    let mut builder = Builder::new(Inherited(&[b"A=inherited"]), &policy, entries.len());
    builder.assign(
        &Provenance {
            follows_references: false,
            label: "input".into(),
            secrecy: Secrecy::Secret,
            precedence: Precedence::AlwaysApplies,
        },
        entries,
    );
    builder.finish()
}

fn load(bytes: &[u8], format: Option<Format>) -> Option<Built> {
    let parsed = format::parse(&decode::text(bytes).ok()?, format, &Reading::default()).ok()?;
    Some(build(&parsed.entries)).filter(|built| built.errors.is_empty())
}

fn pairs(built: &Built) -> Vec<(Vec<u8>, Vec<u8>)> {
    let loaded = built.environment.loaded();
    loaded
        .iter()
        .map(|variable| {
            (
                variable.name.bytes().to_vec(),
                variable.value.expose().to_vec(),
            )
        })
        .collect()
}

/// What parses can be exported, and reads back the same.
pub fn dotenv(bytes: &[u8]) -> bool {
    let Some(built) = load(bytes, Some(Format::Dotenv)) else {
        return false;
    };
    let Ok(exported) = export::dotenv::render(&Changes::of(&built.environment)) else {
        // `hosts[0]` and `'A B'` are read, but few other programs would read them back.
        assert!(
            pairs(&built)
                .iter()
                .any(|(name, _)| !format::dotenv::is_name(name))
        );
        return true;
    };
    assert_eq!(
        pairs(&load(&exported, Some(Format::Dotenv)).unwrap()),
        pairs(&built)
    );
    true
}

/// Text with no `${` is left as it is.
pub fn template(bytes: &[u8]) -> bool {
    let expand = |escapes, expand| {
        let content = Template::parse(bytes, escapes, expand).ok()?.into_content();
        pairs(&build(&[Entry {
            secrecy: None,
            name: Name::known("T"),
            line: None,
            content,
        }]))
        .pop()
        .map(|(_, value)| value)
    };
    assert_eq!(expand(Escapes::None, Expand::None).as_deref(), Some(bytes));
    if !bytes.windows(2).any(|pair| pair == b"${") {
        match expand(Escapes::None, Expand::Braces) {
            Some(value) => assert_eq!(value, bytes),
            None => assert!(bytes.contains(&0), "only a NUL is refused"),
        }
    }
    expand(Escapes::DoubleQuoted, Expand::All).is_some()
}

/// What parses as YAML or JSON reads back the same from both exports.
pub fn tree(bytes: &[u8]) -> bool {
    let _ = envx::project::plan("envx.yaml".as_ref(), bytes, None, Inherited(&[]));
    let results: Vec<_> = [
        Some(Format::Yaml),
        Some(Format::Json),
        Some(Format::Kubernetes),
        None,
    ]
    .into_iter()
    .filter_map(|format| load(bytes, format))
    .collect();
    for built in &results {
        let changes = Changes::of(&built.environment);
        for (exported, format) in [
            (export::json::render(&changes), Format::Json),
            (export::yaml::render(&changes), Format::Yaml),
        ] {
            if let Ok(exported) = exported {
                assert_eq!(pairs(&load(&exported, Some(format)).unwrap()), pairs(built));
            }
        }
    }
    !results.is_empty()
}

/// `bytes` as a Secret's value arrives as it is, and as its `data` is read or refused.
pub fn kubernetes(bytes: &[u8]) -> bool {
    let secret = |data: &[u8]| {
        load(
            &[b"kind: Secret\nmetadata: {name: a}\ndata:\n  ", data].concat(),
            Some(Format::Kubernetes),
        )
    };
    let encoded = format!("A: \"{}\"", BASE64_STANDARD.encode(bytes));
    if !bytes.contains(&0) && bytes.len() < 100_000 {
        assert_eq!(
            pairs(&secret(encoded.as_bytes()).unwrap()),
            [(b"A".to_vec(), bytes.to_vec())]
        );
    }
    secret(bytes).is_some()
}

/// The length of the colour or erase sequence that starts `text`.
fn style_length(text: &[u8]) -> Option<usize> {
    let Some(rest) = text.strip_prefix(b"\x1b[") else {
        return [&b"\x1b(B"[..], b"\x0f"]
            .iter()
            .find(|style| text.starts_with(style))
            .map(|style| style.len());
    };
    let parameters = rest
        .iter()
        .position(|byte| !b"0123456789:;".contains(byte))?;
    (parameters <= 64 && b"mKJX".contains(&rest[parameters])).then_some(parameters + 3)
}

/// `stream` as its bytes of text, and the styles before each of them and after the last.
fn separate(mut stream: &[u8]) -> (Vec<u8>, Vec<Vec<u8>>) {
    let (mut text, mut styles) = (Vec::new(), vec![Vec::new()]);
    while let Some(&byte) = stream.first() {
        let length = style_length(stream);
        match length {
            Some(length) => styles[text.len()].extend_from_slice(&stream[..length]),
            None => {
                text.push(byte);
                styles.push(Vec::new());
            }
        }
        stream = &stream[length.unwrap_or(1)..];
    }
    (text, styles)
}

/// Whatever is made of a secret's parts, the whole is among its forms.
pub fn secret_text(secret: &[u8]) {
    let value = Value::new(secret);
    export::github::masks([&value]);
    let text = separate(secret).0;
    if text.trim_ascii().len() >= 6 && text == secret {
        assert!(
            forms::of_all([&value])
                .whole
                .iter()
                .any(|form| form.trim_ascii() == text.trim_ascii())
        );
    }
}

/// However `text` is split into writes, the result is what masking it whole gives.
pub fn masker(secrets: &[Vec<u8>], text: &[u8], write_sizes: impl Iterator<Item = usize>) {
    let (plain, styles) = separate(text);
    let (mut expected, mut hidden_until) = (Vec::new(), 0);
    for (position, byte) in plain.iter().enumerate() {
        let longest = secrets
            .iter()
            .filter(|secret| plain[position..].starts_with(secret))
            .map(Vec::len)
            .max();
        expected.extend_from_slice(&styles[position]);
        if position >= hidden_until {
            expected.extend_from_slice(if longest.is_some() {
                STARS
            } else {
                std::slice::from_ref(byte)
            });
        }
        hidden_until = hidden_until.max(position + longest.unwrap_or(0));
    }
    expected.extend_from_slice(&styles[plain.len()]);

    let forms = Forms {
        whole: secrets.into(),
        ..Forms::default()
    };
    assert_eq!(
        masked(&forms, text, write_sizes).escape_ascii().to_string(),
        expected.escape_ascii().to_string()
    );
}

/// However `text` is split into writes, no piece of a token is left in it.
pub fn pieces(forms: &Forms, text: &[u8], write_sizes: impl Iterator<Item = usize>) -> Vec<u8> {
    let shown = separate(&masked(forms, text, write_sizes)).0;
    let all = forms.tokens.iter().flat_map(|token| token.windows(PIECE));
    // The masker's own stars may spell a piece that has some.
    let secret: HashSet<_> = all
        .filter(|piece| is_varied(piece) && !piece.contains(&b'*'))
        .collect();
    assert!(
        !shown.windows(PIECE).any(|piece| secret.contains(piece)),
        "{}",
        shown.escape_ascii()
    );
    shown
}

fn masked(forms: &Forms, text: &[u8], mut write_sizes: impl Iterator<Item = usize>) -> Vec<u8> {
    let patterns = Patterns::new(forms.clone()).unwrap();
    let (mut masker, mut output, mut rest) = (Masker::new(patterns.into()), Vec::new(), text);
    while !rest.is_empty() {
        let (write, later) =
            rest.split_at(write_sizes.next().unwrap_or(rest.len()).min(rest.len()));
        masker.push(write, &mut output);
        rest = later;
    }
    masker.finish(&mut output);
    output
}

/// A SOPS file with a new key.
pub struct SopsSample {
    text: Vec<u8>,
    key: DataKey,
    values: Values,
}

impl SopsSample {
    pub fn generate() -> Self {
        let (key_file, public_key) = identity::generate("now");
        let creation = Creation {
            recipients: vec![Recipient::parse(&public_key).unwrap()],
            ..Creation::default()
        };
        let values = Values::from(
            [("A", "one"), ("B", "two")]
                .map(|(name, value)| (Name::known(name), Some(Value::new(value)))),
        );
        let mut document = Document::create(&creation, Format::Yaml).unwrap();
        document.body.set_variables(&values).unwrap();
        let text = document.seal(Layout::Kept).unwrap().text.into_bytes();

        let identities = identity::Identity::parse_all(key_file.as_bytes()).unwrap();
        let file = SopsFile::recognise(&text).unwrap().unwrap();
        let key = age_file::decrypt(
            file.metadata.wrapped_keys().next().unwrap().file,
            identities[0].as_age().unwrap(),
        );
        Self {
            key: DataKey::from_bytes(key.unwrap().unwrap().expose()).unwrap(),
            text,
            values,
        }
    }

    /// With `length` bytes at `offset` replaced, the file is refused or gives no other text.
    pub fn check_splice(&self, offset: usize, length: usize, replacement: &[u8]) -> bool {
        let (mut text, start) = (self.text.clone(), offset % self.text.len());
        text.splice(
            start..text.len().min(start + length),
            replacement.iter().copied(),
        );
        let Ok(Some(file)) = SopsFile::recognise(&text) else {
            return false;
        };
        let Ok(plaintext) = file.decrypt(&self.key) else {
            return false;
        };
        // The format does not cover empty values, nor where a clear one's text is cut.
        for Entry { name, content, .. } in
            plaintext.entries(&Reading::default()).unwrap_or_default()
        {
            if let (Content::Text(value), Some(Some(original))) = (content, self.values.get(&name))
            {
                assert!(value == *original || value.is_empty());
            }
        }
        // An edit of whatever layout this is may be refused, and must not panic.
        if let Ok(mut document) = Document::open(&file, self.key.clone()) {
            let new = Values::from([(Name::known("A"), Some(Value::new("new")))]);
            let _ = document.body.set_variables(&new);
            let _ = document.unset_variable(&Name::known("B"));
            let _ = document.seal(Layout::Kept);
            let _ = document.set_plain_yaml(document.plain_yaml().as_bytes());
            let _ = document.seal(Layout::AsSops);
        }
        true
    }
}
