//! age files, binary or armored.

use std::borrow::Cow;
use std::io::{BufRead, BufReader, Read, Write};

use age::armor::{ArmoredReader, ArmoredWriter, Format};
use age::secrecy::SecretString;
use age::{DecryptError, Decryptor, Encryptor};
use zeroize::Zeroizing;

use crate::format::decode;
use crate::problem::{Problem, printable};
use crate::support::prompt;
use crate::variable::Value;

const BINARY_START: &[u8] = b"age-encryption.org/";
const ARMOR_START: &[u8] = b"-----BEGIN AGE ENCRYPTED FILE-----";

/// The file as age wrote it, if it is one. Armor is text, so editors may have re-encoded it.
pub fn recognise(bytes: &[u8]) -> Option<Cow<'_, [u8]>> {
    if bytes.starts_with(BINARY_START) {
        return Some(Cow::Borrowed(bytes));
    }
    let may_be_armor = bytes.trim_ascii_start().starts_with(b"-----")
        || matches!(bytes.first(), Some(0xEF | 0xFE | 0xFF));
    let text = may_be_armor.then(|| decode::text(bytes).ok())??;
    // Pasting from a terminal or a document pads and indents the lines.
    let lines = text
        .trim_ascii()
        .split(|byte| *byte == b'\n')
        .flat_map(|line| [line.trim_ascii(), b"\n"]);
    text.trim_ascii()
        .starts_with(ARMOR_START)
        .then(|| Cow::Owned(lines.flatten().copied().collect()))
}

pub fn needs_passphrase(file: &[u8]) -> Result<bool, Problem> {
    Ok(Decryptor::new_buffered(ArmoredReader::new(file))
        .map_err(|_| damaged())?
        .is_scrypt())
}

/// `None` if the file is not for this identity.
pub fn decrypt(file: &[u8], identity: &dyn age::Identity) -> Result<Option<Value>, Problem> {
    let decryptor = Decryptor::new_buffered(ArmoredReader::new(file)).map_err(|_| damaged())?;
    let mut reader = match decryptor.decrypt([identity].into_iter()) {
        Ok(reader) => reader,
        Err(DecryptError::NoMatchingKeys | DecryptError::DecryptionFailed) => return Ok(None),
        Err(DecryptError::ExcessiveWork { .. }) => {
            return Err(Problem::new("its passphrase would take too long to check"));
        }
        Err(_) => return Err(damaged()),
    };
    // The plaintext is shorter than the file, so this never grows and leaves a copy behind.
    let mut plaintext = Zeroizing::new(Vec::with_capacity(file.len()));
    reader.read_to_end(&mut plaintext).map_err(|_| damaged())?;
    Ok(Some(Value::new(&*plaintext)))
}

pub fn decrypt_with_passphrase(file: &[u8], can_prompt: bool) -> Result<Value, Problem> {
    let identity = age::scrypt::Identity::new(ask_passphrase("the age file", can_prompt)?);
    decrypt(file, &identity)?.ok_or_else(|| Problem::new("the passphrase is wrong"))
}

pub fn ask_passphrase(what: &str, can_prompt: bool) -> Result<SecretString, Problem> {
    let answer = if can_prompt {
        prompt::ask_hidden(&format!("Passphrase for {what}: "))
    } else {
        Err(Problem::new("the running command has the terminal"))
    };
    let answer = answer.map_err(|problem| {
        problem.reworded(|cause| format!("{what} needs a passphrase, and {cause}"))
    })?;
    Ok(String::from_utf8_lossy(&answer).as_ref().into())
}

pub fn encrypt_armored(
    plaintext: &[u8],
    recipient: &dyn age::Recipient,
) -> Result<String, Problem> {
    let encrypt = || -> Option<String> {
        let armor = ArmoredWriter::wrap_output(Vec::new(), Format::AsciiArmor).ok()?;
        let mut writer = Encryptor::with_recipients([recipient].into_iter())
            .ok()?
            .wrap_output(armor)
            .ok()?;
        writer.write_all(plaintext).ok()?;
        String::from_utf8(writer.finish().ok()?.finish().ok()?).ok()
    };
    encrypt().ok_or_else(|| Problem::new("cannot encrypt to this recipient"))
}

/// The words of each recipient's line in the header; the first is its kind.
pub fn stanzas(file: &[u8]) -> impl Iterator<Item = Vec<String>> {
    let lines = BufReader::new(ArmoredReader::new(file))
        .split(b'\n')
        .map_while(Result::ok);
    let words = |line: Vec<u8>| {
        Some(
            line.strip_prefix(b"-> ")?
                .split(|byte| *byte == b' ')
                .map(printable)
                .collect(),
        )
    };
    lines
        .take_while(|line| !line.starts_with(b"---"))
        .filter_map(words)
}

/// An age file does not name its recipients; it shows only their kinds.
pub fn describe_recipients(file: &[u8]) -> String {
    let kinds = stanzas(file)
        .filter_map(|words| words.into_iter().next())
        .filter(|kind| !kind.ends_with("-grease"));
    format!(
        "keys that an age file does not name, of the kinds {}",
        kinds.take(20).collect::<Vec<_>>().join(", ")
    )
}

fn damaged() -> Problem {
    Problem::new("cannot decrypt: the age data is damaged, cut short or of an unknown version")
}
