//! `.sops.yaml`: who a new file is for, and which of its values stay clear.

use std::path::{Path, PathBuf};

use regex_lite::Regex;

use super::rule::{MAC_SETTING, SETTINGS};
use crate::crypt::recipient::Recipient;
use crate::format::tree::Node;
use crate::format::{decode, yaml};
use crate::problem::{Problem, label};
use crate::{atomic, file};

#[derive(Default)]
pub struct Creation {
    pub recipients: Vec<Recipient>,
    /// Lines for the new file's `sops` section.
    pub settings: Vec<(&'static str, String)>,
    pub warnings: Vec<Problem>,
}

/// The first creation rule that matches `target`, in `chosen` or else the nearest `.sops.yaml`.
pub fn creation_for(target: &Path, chosen: Option<PathBuf>) -> Result<Creation, Problem> {
    let absolute =
        |path: &Path| Some(atomic::directory_of(path).canonicalize().ok()?.join(path.file_name()?));
    let target = absolute(target).unwrap_or_else(|| target.to_owned());
    // sops looks upward from the current directory.
    let current = std::env::current_dir().unwrap_or_default();
    let mut candidates =
        current.ancestors().chain(target.ancestors().skip(1)).map(|directory| directory.join(".sops.yaml"));
    let Some(path) = chosen.or_else(|| candidates.find(|candidate| candidate.exists())) else {
        return Ok(Creation::default());
    };

    let root = absolute(&path).unwrap_or_default();
    let relative = target.strip_prefix(atomic::directory_of(&root)).unwrap_or(&target).to_string_lossy();
    let rule = matching_rule(file::read_path(&path)?.expose(), &relative)
        .map_err(|problem| problem.in_file(&path))?;
    Ok(rule.unwrap_or_else(|| {
        let warning =
            Problem::new(format!("no rule in {} matches it, so only your own key can read it", label(&path)))
                .hint("let others in with `envx secret rekey --add`");
        Creation { warnings: vec![warning], ..Creation::default() }
    }))
}

fn matching_rule(bytes: &[u8], target: &str) -> Result<Option<Creation>, Problem> {
    let documents = yaml::parse(&decode::text(bytes)?)?;
    for rule in documents.first().and_then(|root| root.get("creation_rules")?.items()).unwrap_or_default() {
        let pattern = Regex::new(rule.get("path_regex").and_then(Node::text).unwrap_or_default());
        if pattern
            .map_err(|error| Problem::new(format!("cannot use `path_regex`: {error}")).at(rule.start))?
            .is_match(target)
        {
            return creation(rule).map(Some).map_err(|problem| problem.at(rule.start));
        }
    }
    Ok(None)
}

fn creation(rule: &Node) -> Result<Creation, Problem> {
    let needs_sops = |what: &str| {
        Problem::new(format!("the rule for this file uses {what}, and envx writes only age and SSH keys"))
            .hint("create the file with sops, or name its recipients with -r")
    };
    let group = match rule.get("key_groups").and_then(Node::items) {
        None | Some([]) => rule,
        Some([only]) => only,
        Some(_) => return Err(needs_sops("several key groups")),
    };
    let is_other_key = |key: &str| ["kms", "pgp", "vault", "merge"].iter().any(|kind| key.contains(kind));
    let is_empty =
        |node: &Node| node.is_blank() || node.text() == Some("") || node.items().is_some_and(<[_]>::is_empty);
    if let Some(other) = group
        .pairs()
        .unwrap_or_default()
        .iter()
        .find(|pair| is_other_key(&pair.key) && !is_empty(&pair.value))
    {
        return Err(needs_sops(&format!("`{}`", other.key)));
    }
    let items =
        group.get("age").map(|age| age.items().unwrap_or(std::slice::from_ref(age))).unwrap_or_default();
    let keys = items
        .iter()
        .filter_map(Node::text)
        .flat_map(|text| text.split([',', '\n']))
        .filter(|key| !key.trim().is_empty());
    let names = SETTINGS.iter().map(|setting| setting.0).chain([MAC_SETTING]);
    Ok(Creation {
        warnings: Vec::new(),
        recipients: keys.map(Recipient::parse).collect::<Result<_, _>>()?,
        settings: names
            .filter_map(|name| {
                Some((name, rule.get(name)?.text().filter(|text| !text.is_empty())?.to_owned()))
            })
            .collect(),
    })
}
