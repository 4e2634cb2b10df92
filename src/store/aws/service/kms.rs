//! KMS, which holds the data keys of some SOPS files.

use base64::prelude::{BASE64_STANDARD, Engine};
use zeroize::Zeroizing;

use crate::fetch::Fetcher;
use crate::format::json;
use crate::format::tree::Node;
use crate::job::{self, Program, Unread};
use crate::problem::Problem;
use crate::store::aws::caller::Caller;
use crate::store::aws::client::endpoint::{KMS, region_in};
use crate::store::aws::client::operation::{Field, Operation};
use crate::store::aws::client::{self, program, tree, unexpected_reply};
use crate::store::aws::login::deeper;
use crate::store::aws::{Aws, options};
use crate::store::{KeyFields, KeyKeeper, KeyService, Scope, decode_data_key};
use crate::variable::Value;

pub static KEYS: KeyService = KeyService {
    section: "kms",
    title: "AWS KMS",
    rule_keys: &["kms"],
    from_rule,
    renamed_fields: &[],
    version_field: None,
    full_name: |key| match key.get("role") {
        "" => key.get("arn").into(),
        role => format!("{}+{role}", key.get("arn")),
    },
    short_name: |key| key.get("arn").into(),
    login_option: Some("aws-login"),
};

/// `KEY_ARN`, or `KEY_ARN+ROLE_ARN`.
fn from_rule(text: &str, rule: &Node) -> Option<KeyFields> {
    let (arn, role) = text.find("+arn:").map_or((text, None), |plus| {
        (&text[..plus], Some(("role", &text[plus + 1..])))
    });
    let profile = (
        "aws_profile",
        rule.text_at("aws_profile").unwrap_or_default(),
    );
    Some(KeyFields::of(
        [("arn", arn)].into_iter().chain(role).chain([profile]),
    ))
}

impl KeyKeeper for Aws {
    fn wrap(
        &mut self,
        key: &KeyFields,
        data_key: &[u8],
        scope: Scope,
        fetcher: &mut Fetcher,
    ) -> Result<KeyFields, Unread> {
        let plaintext = Zeroizing::new(BASE64_STANDARD.encode(data_key));
        let mut operation =
            Operation::new(KMS, "Encrypt", key.get("arn")).text("Plaintext", &**plaintext);
        operation.secrets.push(Value::new(&*plaintext));
        Ok(key.with_copy(&self.use_key(key, operation, "CiphertextBlob", scope, fetcher)?))
    }

    fn unwrap(
        &mut self,
        key: &KeyFields,
        scope: Scope,
        fetcher: &mut Fetcher,
    ) -> Result<Value, Unread> {
        let operation =
            Operation::new(KMS, "Decrypt", key.get("arn")).text("CiphertextBlob", key.get("enc"));
        Ok(decode_data_key(&self.use_key(
            key,
            operation,
            "Plaintext",
            scope,
            fetcher,
        )?)?)
    }

    fn differs_from_sops(&self, keys: &[&KeyFields], scope: Scope) -> bool {
        client::choice(scope) == "builtin"
            || !keys.is_empty() && scope.settings.has(options::LOGIN.key)
    }

    fn prepare_sops(
        &mut self,
        sops: &mut Program,
        keys: Option<&[&KeyFields]>,
        scope: Scope,
        fetcher: &mut Fetcher,
    ) -> Result<(), Unread> {
        sops.environment
            .extend(job::variables([deeper(fetcher.inherited)?]));
        if keys.is_some_and(|keys| !keys.is_empty())
            && let Some(login) = Caller::of_layers(self, scope, None).login(fetcher)?
        {
            program::use_login(sops, &login);
        }
        Ok(())
    }
}

impl Aws {
    /// Always by the built-in client, since `aws` takes no role.
    fn use_key(
        &mut self,
        key: &KeyFields,
        mut operation: Operation,
        wanted: &str,
        scope: Scope,
        fetcher: &mut Fetcher,
    ) -> Result<Value, Unread> {
        let given = |name| Some(key.get(name)).filter(|text| !text.is_empty());
        let region = region_in(key.get("arn"))
            .ok_or_else(|| Problem::new("its KMS key is not named by a whole ARN"))?;
        // As for sops, an `aws-profile` source does not count here.
        let mut caller = Caller::of_layers(self, scope, given("aws_profile"));
        (caller.region, caller.role) = (Some(region.into()), given("role").map(String::from));

        operation = operation.text("KeyId", key.get("arn"));
        let context = key
            .0
            .iter()
            .filter_map(|(name, text)| Some((name.strip_prefix("context__map_")?, &**text)));
        if context.clone().next().is_some() {
            operation = operation.with("EncryptionContext", Field::Json(json::strings(context)));
        }
        let job = caller.api(KMS, fetcher)?.job(operation, caller.timeout);
        let reply = tree(&fetcher.runner.output(&job)?.unwrap_or_default())?;
        Ok(reply
            .get(wanted)
            .and_then(Node::value)
            .cloned()
            .ok_or_else(unexpected_reply)?)
    }
}
