//! KMS, which holds the data keys of some SOPS files.

use super::chain::Step;
use super::endpoint::{KMS, region_in};
use super::operation::{Field, Operation};
use super::{Aws, builtin, tree, unexpected_reply};
use crate::format::json;
use crate::job::{DEFAULT_TIMEOUT, JobRunner, Unread};
use crate::problem::Problem;
use crate::variable::Value;

#[derive(Clone)]
pub struct KmsKey {
    pub arn: String,
    pub role: Option<String>,
    pub profile: Option<String>,
    pub context: Vec<(String, String)>,
}

impl Aws {
    /// Both what is given and what is returned are base64.
    pub fn encrypt(
        &mut self,
        key: &KmsKey,
        plaintext: &str,
        runner: &JobRunner,
    ) -> Result<Value, Unread> {
        let mut operation = Operation::new(KMS, "Encrypt", &key.arn).text("Plaintext", plaintext);
        operation.secrets.push(Value::new(plaintext));
        self.use_key(key, operation, "CiphertextBlob", runner)
    }
    pub fn decrypt(
        &mut self,
        key: &KmsKey,
        ciphertext: &str,
        runner: &JobRunner,
    ) -> Result<Value, Unread> {
        let operation = Operation::new(KMS, "Decrypt", &key.arn).text("CiphertextBlob", ciphertext);
        self.use_key(key, operation, "Plaintext", runner)
    }

    /// Always by the built-in client, since `aws` takes no role.
    fn use_key(
        &mut self,
        key: &KmsKey,
        operation: Operation,
        wanted: &str,
        runner: &JobRunner,
    ) -> Result<Value, Unread> {
        let region = region_in(&key.arn)
            .ok_or_else(|| Problem::new("its KMS key is not named by a whole ARN"))?;
        let mut route = self
            .builtin
            .route(key.profile.as_deref(), DEFAULT_TIMEOUT)?;
        route.region = Some(region.into());
        route.chain.steps.extend(key.role.clone().map(|role| Step {
            role: Some(role),
            ..Step::default()
        }));
        let credentials = self.builtin.credentials(&route, runner)?;
        let api = self.builtin.api(
            KMS,
            region,
            &route.settings,
            Some(credentials),
            route.chain.title(),
        )?;

        let mut operation = operation.text("KeyId", &*key.arn);
        if !key.context.is_empty() {
            let context = key.context.iter().map(|(name, text)| (&**name, &**text));
            operation = operation.with("EncryptionContext", Field::Json(json::strings(context)));
        }
        let reply = runner
            .output(&builtin::call(api, operation, DEFAULT_TIMEOUT))?
            .unwrap_or_default();
        Ok(tree(&reply)?
            .get(wanted)
            .and_then(|answer| answer.value().cloned())
            .ok_or_else(unexpected_reply)?)
    }
}
