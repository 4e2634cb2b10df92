//! The data keys that AWS KMS or Vault's transit engine holds, which envx can fetch itself.

use base64::prelude::{BASE64_STANDARD, Engine};
use zeroize::Zeroizing;

use super::syntax::Fields;
use crate::job::JobRunner;
use crate::problem::{Problem, printable};
use crate::store::Stores;
use crate::store::aws::KmsKey;
use crate::store::vault::TransitKey;
use crate::variable::Value;

pub enum Service {
    Kms(KmsKey),
    Transit(TransitKey),
}

pub struct HeldKey {
    pub service: Service,
    /// The data key, as that service encrypted it.
    pub wrapped: String,
}

impl HeldKey {
    pub fn all_in(fields: &Fields) -> Vec<Self> {
        let held_key = |(name, wrapped): &(String, String)| {
            let item = name.strip_suffix("__map_enc")?;
            let section = item.rsplit("__map_").next()?.split("__list_").next()?;
            let service = Service::read(section, &format!("{item}__map_"), fields)?;
            Some(Self {
                service,
                wrapped: wrapped.clone(),
            })
        };
        fields.iter().filter_map(held_key).collect()
    }

    fn fetch(&self, stores: &mut Stores, runner: &mut JobRunner) -> Result<Value, Problem> {
        let key = runner.drive(|runner| match &self.service {
            Service::Kms(key) => stores.aws.decrypt(key, &self.wrapped, runner),
            Service::Transit(key) => {
                stores
                    .vault
                    .decrypt(key, &self.wrapped, stores.vault_login.as_ref(), runner)
            }
        });
        let decoded = |key: Value| {
            BASE64_STANDARD
                .decode(key.expose())
                .map(Zeroizing::new)
                .map(Value::new)
                .map_err(|_| Problem::new("the data key is not base64"))
        };
        key.and_then(decoded).map_err(|problem| {
            problem
                .reworded(|cause| format!("cannot decrypt with {}: {cause}", self.service.title()))
        })
    }
}

impl Service {
    /// The item's fields start with `prefix`.
    pub fn read(section: &str, prefix: &str, fields: &Fields) -> Option<Self> {
        let own = || {
            fields
                .iter()
                .filter_map(|(name, text)| Some((name.strip_prefix(prefix)?, text)))
        };
        let get = |key: &str| {
            own()
                .find(|(name, text)| *name == key && !text.is_empty())
                .map(|(_, text)| text.clone())
        };
        let in_context = |(name, text): (&str, &String)| {
            Some((name.strip_prefix("context__map_")?.into(), text.clone()))
        };
        match section {
            "kms" => Some(Self::Kms(KmsKey {
                arn: get("arn")?,
                role: get("role"),
                profile: get("aws_profile"),
                context: own().filter_map(in_context).collect(),
            })),
            "hc_vault" => Some(Self::Transit(TransitKey {
                address: get("vault_address")?,
                engine: get("engine_path")?,
                name: get("key_name")?,
            })),
            _ => None,
        }
    }

    /// The data key, as this service encrypts it.
    pub fn wrap(
        &self,
        data_key: &[u8],
        stores: &mut Stores,
        runner: &mut JobRunner,
    ) -> Result<String, Problem> {
        let plaintext = Zeroizing::new(BASE64_STANDARD.encode(data_key));
        let wrapped = runner.drive(|runner| match self {
            Self::Kms(key) => stores.aws.encrypt(key, &plaintext, runner),
            Self::Transit(key) => {
                stores
                    .vault
                    .encrypt(key, &plaintext, stores.vault_login.as_ref(), runner)
            }
        });
        let wrapped = wrapped.map_err(|problem| {
            problem.reworded(|cause| format!("cannot encrypt with {}: {cause}", self.title()))
        })?;
        Ok(String::from_utf8_lossy(wrapped.expose()).into())
    }

    pub fn title(&self) -> String {
        let title = match self {
            Self::Kms(key) => format!("AWS KMS ({})", key.arn),
            Self::Transit(key) => format!("Vault ({}/keys/{})", key.engine, key.name),
        };
        printable(title.as_bytes())
    }
}

/// The data key from the first service that gives it, or else the first failure. `None` if there
/// is none to ask.
pub fn fetch_any(
    keys: &[HeldKey],
    stores: &mut Stores,
    runner: &mut JobRunner,
) -> Result<Option<Value>, Problem> {
    let mut first_failure = None;
    for key in keys {
        match key.fetch(stores, runner) {
            Ok(data_key) => return Ok(Some(data_key)),
            Err(problem) => _ = first_failure.get_or_insert(problem),
        }
    }
    first_failure.map_or(Ok(None), Err)
}
