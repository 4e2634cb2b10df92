//! Exchanges one proof of identity for temporary credentials.

use std::time::SystemTime;

use crate::job::Deadline;
use crate::problem::Problem;
use crate::store::aws::client::api::Api;
use crate::store::aws::client::refusal::xml_text;
use crate::store::aws::config::chain::Step;
use crate::store::aws::login::credentials::Credentials;
use crate::store::http::{self, Repeat};
use crate::variable::Value;

/// What goes with a step, beside the signature.
pub enum Proof {
    None,
    Code(Value),
    WebIdentity(Value),
}

/// The credentials, as JSON.
pub fn exchange(
    api: &Api,
    step: &Step,
    proof: &Proof,
    deadline: &Deadline,
) -> Result<Value, Problem> {
    let action = match (proof, &step.role) {
        (Proof::WebIdentity(_), _) => "AssumeRoleWithWebIdentity",
        (_, Some(_)) => "AssumeRole",
        (_, None) => "GetSessionToken",
    };
    let mut fields = vec![
        ("Action".into(), action.into()),
        ("Version".into(), "2011-06-15".into()),
    ];
    fields.extend(fields_of(step));
    let secret = match proof {
        Proof::None => None,
        Proof::Code(code) => Some(("TokenCode", code)),
        Proof::WebIdentity(token) => Some(("WebIdentityToken", token)),
    };
    fields.extend(
        secret.map(|(key, value)| (key.into(), String::from_utf8_lossy(value.expose()).into())),
    );

    let request = api.post(
        "application/x-www-form-urlencoded; charset=utf-8",
        http::form(&fields),
        if matches!(proof, Proof::Code(_)) {
            Repeat::Unsafe
        } else {
            Repeat::Safe
        },
    );
    let reply = api.send(
        &request.hiding(secret.map(|(_, value)| value.clone()).as_slice()),
        deadline,
    )?;
    if !reply.is_success() {
        return Err(api.refused(&reply, action));
    }
    let credentials = Credentials::gather(|key, _| xml_text(&reply, key).map(Value::new));
    let whole = credentials.filter(|credentials| credentials.values().iter().all(Option::is_some));
    let unexpected = || {
        Problem::new(format!(
            "the reply from {} holds no credentials",
            reply.origin
        ))
        .hint("check the endpoint for STS")
    };
    Ok(whole.ok_or_else(unexpected)?.to_json())
}

fn fields_of(step: &Step) -> Vec<(String, String)> {
    let usual_name = || {
        format!(
            "envx-{}",
            SystemTime::UNIX_EPOCH
                .elapsed()
                .unwrap_or_default()
                .as_secs()
        )
    };
    let name = step
        .role
        .as_ref()
        .map(|_| step.session_name.clone().unwrap_or_else(usual_name));
    let single = [
        ("RoleArn", step.role.clone()),
        ("RoleSessionName", name),
        ("ExternalId", step.external_id.clone()),
        (
            "DurationSeconds",
            step.duration.map(|duration| duration.as_secs().to_string()),
        ),
        ("SourceIdentity", step.source_identity.clone()),
        (
            "SerialNumber",
            step.device.as_ref().map(|device| device.serial.clone()),
        ),
    ];
    let mut fields: Vec<_> = single
        .into_iter()
        .filter_map(|(key, text)| Some((key.into(), text?)))
        .collect();
    for ((key, value), number) in step.tags.iter().zip(1..) {
        fields.push((format!("Tags.member.{number}.Key"), key.clone()));
        fields.push((format!("Tags.member.{number}.Value"), value.clone()));
    }
    for (key, number) in step.transitive_tags.iter().zip(1..) {
        fields.push((format!("TransitiveTagKeys.member.{number}"), key.clone()));
    }
    fields
}
