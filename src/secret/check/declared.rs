//! Whether a plain file should have been encrypted.

use std::path::Path;

use crate::crypt::sops::config::{self, CONFIG_NAME, Config, Rules};
use crate::crypt::sops::document::listing;
use crate::format::{self, Reading, detect};
use crate::problem::Problem;
use crate::project::FILE_NAMES;
use crate::secret::repository;
use crate::support::file;
use crate::variable::holds;

/// With one of these in its `path_regex`, a rule is meant for secrets alone.
const WORDS_FOR_SECRETS: [&str; 5] = ["secret", "sops", ".enc", "crypt", "credential"];
const WORDS_FOR_SAMPLES: [&str; 5] = ["example", "sample", "template", "schema", "dist"];
/// sops takes these as they are, and envx knows no format for them.
const OTHER_DATA: [&str; 4] = [".tfvars", ".ini", ".toml", ".properties"];

/// What says so, if anything does.
pub fn by_what(
    path: &Path,
    text: &[u8],
    rules: &mut Rules,
) -> Result<Option<&'static str>, Problem> {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let is_envx_s_own = name == CONFIG_NAME || FILE_NAMES.contains(&&*name);
    let is_data = detect::by_name(path).is_some() && !is_envx_s_own
        || OTHER_DATA.iter().any(|ending| name.ends_with(ending));
    let is_named = is_data && repository::is_named_as_encrypted(path)
        || name.ends_with(".sops")
        || (name.ends_with(".age") || name.ends_with(".enc") && is_data)
            && holds_variables(path, text);
    Ok(if is_a_sample(&name) {
        None
    } else if is_named {
        Some("its name")
    } else {
        (is_data && is_singled_out(path, &name, text, rules)?).then_some("its rule in .sops.yaml")
    })
}

/// `secrets.example.yaml` or `secrets-sample.yaml`, and not `example.com.sops.yaml`.
fn is_a_sample(name: &str) -> bool {
    let mut later_words = name.split(['.', '-', '_']).skip(1);
    later_words.any(|word| WORDS_FOR_SAMPLES.contains(&word)) || name.starts_with("kustomization.")
}

/// Rails and openssl call their own formats `.enc`, and those hold none.
fn holds_variables(path: &Path, text: &[u8]) -> bool {
    format::parse(text, detect::by_name(path), &Reading::default())
        .is_ok_and(|parsed| parsed.warnings.is_empty() && !parsed.entries.is_empty())
}

/// Most rules match more than the secrets, as `\.yaml$` does. A file counts if the rule would encrypt
/// something in it, and it is a Kubernetes Secret, or the rule speaks of secrets or spells its name out.
fn is_singled_out(
    path: &Path,
    name: &str,
    text: &[u8],
    rules: &mut Rules,
) -> Result<bool, Problem> {
    let Some(Config {
        rule: Some(rule), ..
    }) = rules.config_for(path)?
    else {
        return Ok(false);
    };
    let regex = config::path_regex(&rule).to_lowercase().replace('\\', "");
    let whole = file::absolute(path)?.to_string_lossy().to_lowercase();
    let lines = || {
        text.split(|byte| *byte == b'\n')
            .map(<[u8]>::trim_ascii_end)
    };
    let has_line = |start: &str| lines().any(|line| line.starts_with(start.as_bytes()));
    let is_meant =
        if holds(text, "{{") && whole.contains("/templates/") || whole.contains("/.github/") {
            false
        } else if lines().any(|line| line == b"kind: Secret") {
            has_line("data:") || has_line("stringData:")
        } else if has_line("kind: ") && has_line("apiVersion: ") {
            false
        } else {
            // `\.env$` spells out `.env`, and is only an ending.
            regex.contains(name) && name.get(1..).is_some_and(|rest| rest.contains('.'))
                || WORDS_FOR_SECRETS
                    .iter()
                    .any(|word| regex.contains(word) && whole.contains(word))
        };
    Ok(is_meant && (detect::by_name(path).is_none() || listing::would_encrypt_any(text, &rule)))
}
