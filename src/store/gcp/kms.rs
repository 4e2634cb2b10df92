//! Cloud KMS, which holds the data keys of some SOPS files.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::api::{self, Api};
use super::{Google, login};
use crate::fetch::Fetcher;
use crate::format::json;
use crate::job::{DEFAULT_TIMEOUT, Program, Unread};
use crate::problem::Problem;
use crate::store::cloud::check_word;
use crate::store::http::Method;
use crate::store::{KeyFields, KeyKeeper, KeyService, Scope};
use crate::variable::Value;

pub static KEYS: KeyService = KeyService {
    section: "gcp_kms",
    title: "GCP KMS",
    rule_keys: &["gcp_kms"],
    from_rule: |id, _| Some(KeyFields::of([("resource_id", &*id.replace(' ', ""))])),
    renamed_fields: &[],
    version_field: None,
    full_name: |key| key.get("resource_id").into(),
    short_name: |key| key.get("resource_id").into(),
    login_option: None,
};

impl KeyKeeper for Google {
    fn wrap(
        &mut self,
        key: &KeyFields,
        data_key: &[u8],
        _: Scope,
        fetcher: &mut Fetcher,
    ) -> Result<KeyFields, Unread> {
        let wrapped = self.use_key(
            key,
            ["encrypt", "plaintext", "ciphertext"],
            data_key,
            fetcher,
        )?;
        Ok(key.with_copy(&Value::new(BASE64_STANDARD.encode(wrapped.expose()))))
    }

    fn unwrap(
        &mut self,
        key: &KeyFields,
        _: Scope,
        fetcher: &mut Fetcher,
    ) -> Result<Value, Unread> {
        let wrapped = BASE64_STANDARD.decode(key.get("enc"));
        let wrapped = wrapped.map_err(|_| Problem::new("its `enc` is not base64"))?;
        self.use_key(
            key,
            ["decrypt", "ciphertext", "plaintext"],
            &wrapped,
            fetcher,
        )
    }

    fn prepare_sops(
        &mut self,
        sops: &mut Program,
        keys: Option<&[&KeyFields]>,
        _: Scope,
        fetcher: &mut Fetcher,
    ) -> Result<(), Unread> {
        match login::file_unknown_to_sops(self.inherited).filter(|_| keys.is_none_or(|keys| !keys.is_empty())) {
            Some(path) if path.exists() => sops.environment.push((login::FILE.into(), Value::new(path.as_os_str().as_encoded_bytes()))),
            Some(_) if keys.is_some() => fetcher.note(
                Problem::note("CLOUDSDK_CONFIG has no login, so sops uses the one in ~/.config/gcloud, or this machine's")
                    .hint("run `gcloud auth application-default login`, or unset the variable"),
            ),
            _ => {}
        }
        Ok(())
    }
}

impl Google {
    fn use_key(
        &mut self,
        key: &KeyFields,
        [verb, given, wanted]: [&'static str; 3],
        bytes: &[u8],
        fetcher: &mut Fetcher,
    ) -> Result<Value, Unread> {
        let (resource, login) = (resource(key)?, self.login()?);
        let domain = self.inherited.text("SOPS_GCP_KMS_UNIVERSE_DOMAIN");
        let host = format!("cloudkms.{}", domain.as_ref().unwrap_or(&login.domain));
        let api = Api {
            base: api::endpoint(&login, "SOPS_GCP_KMS_ENDPOINT", &host)?,
            bearer: login.bearer("cloudkms", DEFAULT_TIMEOUT, fetcher)?,
            login,
        };
        let body = json::object(api::checksummed(given, bytes));
        let request = api
            .with_json(Method::POST, &format!("/v1/{resource}:{verb}"), body)?
            .hiding(&[Value::new(BASE64_STANDARD.encode(bytes))]);
        let identity = (api.login.identity.clone()).with_all([resource.as_bytes(), bytes]);
        let job = identity.call("Google's KMS", DEFAULT_TIMEOUT, move |deadline| {
            let reply = api.send(request.clone(), deadline)?;
            let role = "roles/cloudkms.cryptoKeyEncrypterDecrypter";
            let json = api.accepted(&reply, "use the key", role)?;
            json.get(wanted).ok_or_else(|| reply.unexpected())?;
            api::checked(&json, wanted, "the data key").map(Some)
        });
        Ok(fetcher.runner.output(&job)?.unwrap_or_default())
    }
}

/// Anyone can write this into a file, and it becomes part of an address.
fn resource(key: &KeyFields) -> Result<&str, Problem> {
    let resource = key.get("resource_id");
    let parts = Vec::from_iter(resource.split('/'));
    let [
        "projects",
        _,
        "locations",
        _,
        "keyRings",
        _,
        "cryptoKeys",
        _,
    ] = parts[..]
    else {
        return Err(Problem::new(
            "its `resource_id` is not projects/P/locations/L/keyRings/R/cryptoKeys/K",
        ));
    };
    let check = |part: &&str| check_word(part, "part of a key's name", "-_.:");
    parts.iter().try_for_each(check).map(|()| resource)
}
