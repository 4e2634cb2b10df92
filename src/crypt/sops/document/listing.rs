//! A file's values by name, and which of them are stored as plain text.

use super::tree::{Block, Tree};
use super::{Document, Parts, read};
use crate::crypt::sops::rule::Rule;
use crate::crypt::sops::{DataKey, SopsFile, envelope};
use crate::format::tree::Node;
use crate::format::{Format, detect};
use crate::problem::{Position, Problem};
use crate::variable::Value;

/// One value of a file, under its variable's name.
pub struct Listed {
    /// In a file of several documents, it says which.
    pub name: String,
    /// `None` is null.
    pub value: Option<Value>,
    /// It is stored as plain text.
    pub is_clear: bool,
}

/// With a `key`, the plain values, and without, as they are stored.
pub fn list(file: &SopsFile, key: Option<DataKey>) -> Result<Vec<Listed>, Problem> {
    let variables = |body: &Block, later: &[(Position, Block)]| {
        let mut all = Vec::new();
        for (block, number) in [body]
            .into_iter()
            .chain(later.iter().map(|(_, block)| block))
            .zip(1..)
        {
            let suffix = if number > 1 {
                format!(" (document {number})")
            } else {
                String::new()
            };
            all.extend(
                block
                    .variables()
                    .into_iter()
                    .map(|(name, value)| (name + &suffix, value.cloned())),
            );
        }
        all
    };
    let Parts { body, later, .. } = Parts::of(file)?;
    let stored = variables(&body, &later);
    let opened = key.map(|key| Document::open_all(file, key)).transpose()?;
    let shown = opened.map_or_else(
        || stored.clone(),
        |opened| variables(&opened.body, &opened.later),
    );
    let listed = shown
        .into_iter()
        .zip(stored)
        .map(|((name, value), (_, stored))| Listed {
            name,
            value,
            is_clear: stored.as_ref().is_some_and(is_clear),
        });
    Ok(listed.collect())
}

/// The values that the file's own rule says to encrypt, and that are plain text. What envx cannot
/// judge, such as a pattern that only sops knows, has none.
pub fn left_unencrypted(file: &SopsFile) -> Result<Vec<String>, Problem> {
    // The second reading, with the comments, takes longer than all else that a check does.
    let is_one_document = file.format != Format::Yaml || file.documents.len() == 1;
    if is_one_document && !file.documents.iter().any(has_clear_value) {
        return Ok(Vec::new());
    }
    match Parts::of(file) {
        Ok(Parts { body, later, .. }) => {
            Ok(unencrypted_in(body, later, &file.metadata.rule).unwrap_or_default())
        }
        Err(problem) if problem == joined_documents() => Err(problem),
        Err(_) => Ok(Vec::new()),
    }
}

fn has_clear_value(node: &Node) -> bool {
    let mut children = node
        .items()
        .into_iter()
        .flatten()
        .chain(node.pairs().into_iter().flatten().map(|pair| &pair.value));
    node.value().is_some_and(is_clear) || children.any(has_clear_value)
}

pub fn joined_documents() -> Problem {
    Problem::new("its YAML documents were not encrypted together, so sops cannot open it")
        .hint("give each a file of its own, or decrypt each and encrypt them as one")
}

fn unencrypted_in(
    body: Block,
    later: Vec<(Position, Block)>,
    rule: &Rule,
) -> Result<Vec<String>, Problem> {
    let mut names = Vec::new();
    for block in [body]
        .into_iter()
        .chain(later.into_iter().map(|(_, block)| block))
    {
        find_unencrypted(&block, None, rule, false, &mut names)?;
    }
    Ok(names)
}

fn is_clear(stored: &Value) -> bool {
    !stored.is_empty() && !stored.expose().starts_with(envelope::PREFIX.as_bytes())
}

/// Under a rule about comments this finds nothing, since a comment may be encrypted itself.
fn find_unencrypted(
    block: &Block,
    parent: Option<&str>,
    rule: &Rule,
    matched: bool,
    names: &mut Vec<String>,
) -> Result<(), Problem> {
    for member in block.members.iter().filter(|_| !rule.reads_comments()) {
        let is_item = member.key.is_empty();
        let matched = matched || !is_item && rule.matches_key(&member.key)?;
        let name =
            Vec::from_iter(parent.into_iter().chain((!is_item).then_some(&*member.key))).join("_");
        match &member.value {
            Tree::Leaf(text, _) if rule.encrypts(matched) && is_clear(text) => names.push(name),
            Tree::Map(inner) | Tree::List(inner) => {
                find_unencrypted(inner, Some(&name), rule, matched, names)?
            }
            Tree::Leaf(..) | Tree::Null => {}
        }
    }
    Ok(())
}

/// Whether `rule`, of a `.sops.yaml`, would encrypt a value of this plain file.
pub fn would_encrypt_any(text: &[u8], rule: &Node) -> bool {
    let find = || {
        let rule = Rule::new(|name| rule.get(name)?.text().filter(|text| !text.is_empty()))?;
        let (body, later) = read::read_all(text, detect::by_content(text))?;
        unencrypted_in(body, later, &rule)
    };
    !find().is_ok_and(|names| names.is_empty())
}
