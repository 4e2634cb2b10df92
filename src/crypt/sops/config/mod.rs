//! Who a new file is for, and which of its values stay clear: `.sops.yaml` and sops's variables.

mod location;
mod rule_holders;
mod rules;

use crate::crypt::sops::rule::{MAC_SETTING, Rule, SETTINGS};
use crate::environment::Inherited;
use crate::format::tree::Node;
use crate::keys::recipient::{Recipient, same_key};
use crate::problem::{Problem, label};
pub use location::CONFIG_NAME;
pub use rules::{Config, Rules, Vantage, path_regex};

const AGE_VARIABLE: &str = "SOPS_AGE_RECIPIENTS";
const OTHER_KEY_VARIABLES: &str = "\
    SOPS_KMS_ARN SOPS_PGP_FP SOPS_GCP_KMS_IDS SOPS_AZURE_KEYVAULT_URLS SOPS_VAULT_URIS \
     SOPS_HUAWEICLOUD_KMS_IDS";

#[derive(Default)]
pub struct Creation {
    pub recipients: Vec<Recipient>,
    /// The setting that says which values stay clear, and its text.
    pub setting: Option<(&'static str, String)>,
    pub mac_only_encrypted: bool,
    pub warnings: Vec<Problem>,
}

/// As in sops, keys in the environment replace those of the matching rule, and its settings stay.
/// With neither, there are no recipients.
pub fn creation_for(config: Option<Config>, inherited: Inherited) -> Result<Creation, Problem> {
    let named = recipients_in_environment(inherited)?;
    match config {
        None => Ok(Creation {
            recipients: named,
            ..Creation::default()
        }),
        Some(
            ref config @ Config {
                rule: Some(ref rule),
                ..
            },
        ) => {
            let creation = creation(rule, named).map_err(|problem| config.locate(problem))?;
            Ok(Creation {
                warnings: Vec::from_iter(config.note_if_astray()),
                ..creation
            })
        }
        Some(Config { path: config, .. }) => {
            let readers = if named.is_empty() {
                "your own key"
            } else {
                AGE_VARIABLE
            };
            let warning = Problem::new(format!(
                "no rule in {} matches it, so only {readers} can read it",
                label(&config)
            ))
            .hint("let others in with `envx secret rekey --add`");
            Ok(Creation {
                recipients: named,
                warnings: vec![warning],
                ..Creation::default()
            })
        }
    }
}

fn recipients_in_environment(inherited: Inherited) -> Result<Vec<Recipient>, Problem> {
    if let Some(variable) = OTHER_KEY_VARIABLES
        .split(' ')
        .find(|name| inherited.setting(name).is_some())
    {
        return Err(needs_sops(&format!("{variable} is set")));
    }
    let Some(keys) = inherited.setting(AGE_VARIABLE) else {
        return Ok(Vec::new());
    };
    match parse_recipients([&*String::from_utf8_lossy(keys)]) {
        Ok(recipients) if recipients.is_empty() => {
            Err(Problem::new(format!("{AGE_VARIABLE} names no key")))
        }
        parsed => parsed
            .map_err(|problem| problem.reworded(|cause| format!("in {AGE_VARIABLE}, {cause}"))),
    }
}

fn creation(rule: &Node, named: Vec<Recipient>) -> Result<Creation, Problem> {
    let setting = |name: &str| rule.get(name)?.text().filter(|text| !text.is_empty());
    Rule::new(setting)?.check()?;
    Ok(Creation {
        recipients: if named.is_empty() {
            recipients_in_rule(rule)?
        } else {
            named
        },
        setting: SETTINGS
            .iter()
            .find_map(|(name, ..)| Some((*name, setting(name)?.to_owned()))),
        mac_only_encrypted: is_on(rule, MAC_SETTING)?,
        warnings: Vec::new(),
    })
}

/// sops reads its configuration with the booleans of YAML 1.1.
fn is_on(rule: &Node, name: &str) -> Result<bool, Problem> {
    let Some(node) = rule.get(name).filter(|node| !is_empty(node)) else {
        return Ok(false);
    };
    match node.text().map(str::to_ascii_lowercase).as_deref() {
        Some("true" | "yes" | "y" | "on") => Ok(true),
        Some("false" | "no" | "n" | "off") => Ok(false),
        _ => Err(Problem::new(format!("`{name}` must be true or false")).at(node.start)),
    }
}

fn recipients_in_rule(rule: &Node) -> Result<Vec<Recipient>, Problem> {
    let uses = |what: &str| needs_sops(&format!("the rule for this file uses {what}"));
    let group = match rule.get("key_groups").and_then(Node::items) {
        None | Some([]) => rule,
        Some([only]) => only,
        Some(_) => return Err(uses("several key groups")),
    };
    let is_other_key = |key: &str| {
        ["kms", "pgp", "vault", "merge"]
            .iter()
            .any(|kind| key.contains(kind))
    };
    let pairs = group.pairs().unwrap_or_default();
    if let Some(other) = pairs
        .iter()
        .find(|pair| is_other_key(&pair.key) && !is_empty(&pair.value))
    {
        return Err(uses(&format!("`{}`", other.key)));
    }
    let items = group
        .get("age")
        .map(|age| age.items().unwrap_or(std::slice::from_ref(age)))
        .unwrap_or_default();
    let recipients = parse_recipients(items.iter().filter_map(Node::text))?;
    if recipients.is_empty() {
        return Err(Problem::new("the rule for this file names no key")
            .hint("list public keys under `age`, or name them with -r"));
    }
    Ok(recipients)
}

fn parse_recipients<'a>(
    lists: impl IntoIterator<Item = &'a str>,
) -> Result<Vec<Recipient>, Problem> {
    let mut recipients = Vec::<Recipient>::new();
    for key in lists
        .into_iter()
        .flat_map(|list| list.split([',', '\n']))
        .filter(|key| !key.trim().is_empty())
    {
        if !recipients.iter().any(|known| same_key(&known.text, key)) {
            recipients.push(Recipient::parse(key)?);
        }
    }
    Ok(recipients)
}

fn is_empty(node: &Node) -> bool {
    node.is_blank() || node.text() == Some("") || node.items().is_some_and(<[_]>::is_empty)
}

fn needs_sops(because: &str) -> Problem {
    Problem::new(format!(
        "{because}, and envx writes only age and SSH keys into a new file"
    ))
    .hint("create the file with sops, or name its recipients with -r")
}
