//! Certificates and redirects.

use rcgen::{BasicConstraints, Certificate, CertificateParams, IsCa, Issuer, KeyPair};
use serde_json::json;

use super::{TOKEN, kv, using_vault, vault_with};
use crate::support::server::{Answer, Asked, Server};

const GET: &str = "envx get --vault secret/a A";

fn one_secret(asked: &Asked) -> Answer {
    kv(asked, &json!({"a": {"A": "1"}}))
}

/// As `openssl req -x509` makes one: its own issuer, and marked as a CA's.
fn authority(name: &str, last_year: i32) -> (Certificate, CertificateParams, KeyPair) {
    let mut params = CertificateParams::new([name.to_owned()]).unwrap();
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    params.not_after = rcgen::date_time_ymd(last_year, 1, 1);
    let key = KeyPair::generate().unwrap();
    (params.self_signed(&key).unwrap(), params, key)
}

#[test]
fn a_certificate_is_always_checked() {
    let (ca, params, ca_key) = authority("ca.test", 2999);
    let key = KeyPair::generate().unwrap();
    let leaf = CertificateParams::new(["127.0.0.1".to_owned(), "vault.test".into()]).unwrap();
    let server = Server::with_tls(
        &leaf.signed_by(&key, &Issuer::new(params, ca_key)).unwrap(),
        &key,
        one_secret,
    );
    let sandbox = using_vault(&server);
    sandbox.write("deep/er/ca.pem", ca.pem());
    sandbox.write("cas/ca.pem", ca.pem().replace('\n', "\r\n"));
    sandbox.write("other.pem", authority("other.test", 2999).0.pem());

    sandbox
        .sh(GET)
        .fails(1, "is untrusted")
        .says("VAULT_CACERT");
    sandbox
        .sh(&format!("VAULT_SKIP_VERIFY=true {GET}"))
        .fails(1, "envx does not honour VAULT_SKIP_VERIFY")
        .says("VAULT_CACERT");
    sandbox
        .sh(&format!(
            "SSL_CERT_FILE=cas/ca.pem VAULT_CACERT=other.pem {GET}"
        ))
        .fails(1, "is untrusted");
    sandbox
        .sh(&format!(
            "VAULT_CACERT=cas/ca.pem VAULT_TLS_SERVER_NAME=other.test {GET}"
        ))
        .fails(1, "for another name");
    sandbox
        .sh(&format!("VAULT_CACERT=none.pem {GET}"))
        .fails(1, "VAULT_CACERT: none.pem: cannot read it");
    sandbox
        .sh(&format!("VAULT_CACERT=/dev/null {GET}"))
        .fails(1, "gives no certificate");
    sandbox
        .sh(&format!(
            "VAULT_CLIENT_CERT=other.pem VAULT_CLIENT_KEY=other.pem {GET}"
        ))
        .fails(1, "not an unlocked PEM key");
    assert!(server.asked().is_empty());
    for setting in [
        "VAULT_CACERT=cas/ca.pem",
        "VAULT_CAPATH=deep",
        "VAULT_CAPATH=cas VAULT_TLS_SERVER_NAME=vault.test",
        "VAULT_CACERT_BYTES=\"$(cat cas/ca.pem)\"",
        "SSL_CERT_FILE=cas/ca.pem",
        "SSL_CERT_DIR=none:cas",
    ] {
        assert_eq!(sandbox.ok(&format!("{setting} {GET}")), "1");
    }
}

#[test]
fn a_self_signed_certificate_counts_if_it_is_named_in_date_and_for_this_host() {
    for (name, last_year, flaw) in [
        ("127.0.0.1", 2999, None),
        ("127.0.0.1", 2001, Some("has expired")),
        ("other.test", 2999, Some("for another name")),
    ] {
        let (certificate, _, key) = authority(name, last_year);
        let sandbox = using_vault(&Server::with_tls(&certificate, &key, one_secret));
        sandbox.write("own.pem", certificate.pem());
        sandbox.write("twin.pem", authority(name, last_year).0.pem());
        sandbox
            .sh(&format!("VAULT_CACERT=twin.pem {GET}"))
            .fails(1, "is untrusted");
        let output = sandbox.sh(&format!("VAULT_CACERT=own.pem {GET}"));
        match flaw {
            Some(flaw) => _ = output.fails(1, flaw),
            None => assert_eq!(output.quiet().text(), "1"),
        }
    }
}

#[test]
fn a_token_follows_a_standby_but_never_from_https_to_http() {
    let (sandbox, active) = vault_with(json!({"a": {"A": "1"}}));
    let to = |url: String| {
        move |asked: &Asked| {
            Answer::Whole(
                307,
                vec![("location", format!("{url}{}", asked.path))],
                String::new(),
            )
        }
    };
    let (certificate, _, key) = authority("127.0.0.1", 2999);
    sandbox.write("own.pem", certificate.pem());
    let secure = Server::with_tls(&certificate, &key, to(active.url.clone()));
    sandbox
        .sh(&format!(
            "VAULT_CACERT=own.pem VAULT_ADDR={} {GET}",
            secure.url
        ))
        .fails(1, "from https to http")
        .hides(TOKEN);
    assert!(active.asked().is_empty());

    assert_eq!(
        sandbox.ok(&format!(
            "VAULT_ADDR={} {GET}",
            Server::start(to(active.url.clone())).url
        )),
        "1"
    );
    sandbox
        .sh(&format!(
            "VAULT_ADDR={} {GET}",
            Server::start(to(String::new())).url
        ))
        .fails(1, "too many times");
}
