//! Mocks of Google Cloud and Azure. `outside::clouds` holds them to the makers' own clients.

pub mod azure;
pub mod google;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use serde_json::Value as Json;

use super::Sandbox;
use super::server::{Answer, Asked, Server};

/// So that every list has several pages.
const PAGE: usize = 2;

#[derive(Clone, Default)]
pub struct Stored {
    /// Each value, and whether it is enabled.
    pub versions: Vec<(Vec<u8>, bool)>,
    /// Annotations, or tags and a content type.
    pub about: Json,
}

impl Stored {
    pub fn live(&self) -> Option<&[u8]> {
        let (value, is_enabled) = self.versions.last()?;
        is_enabled.then_some(value)
    }
}

/// One project or vault, by id.
pub type Secrets = BTreeMap<String, Stored>;

pub fn put(secrets: &mut Secrets, id: &str, value: impl AsRef<[u8]>) {
    let stored = secrets.entry(id.into()).or_default();
    stored.versions.push((value.as_ref().into(), true));
}

/// The ids on the page that starts at `from`, and where the next one starts.
fn page(secrets: &Secrets, from: usize) -> (Vec<(&String, &Stored)>, Option<usize>) {
    let next = Some(from + PAGE).filter(|next| *next < secrets.len());
    (secrets.iter().skip(from).take(PAGE).collect(), next)
}

/// What stands in for encrypting and for decrypting, under the key of this name.
fn scrambled(bytes: &[u8], key: &str) -> Vec<u8> {
    let pad = key
        .bytes()
        .fold(1_u8, |sum, byte| sum.wrapping_mul(31).wrapping_add(byte));
    bytes.iter().map(|byte| byte ^ pad ^ 0x5a).collect()
}

pub fn bearer(asked: &Asked) -> &str {
    let header = asked.header("authorization");
    header.strip_prefix("Bearer ").unwrap_or_default()
}

pub type Tampering = Box<dyn Fn(&Asked, Answer) -> Answer + Send>;

/// A cloud with one project or vault, which lets in every token but `stranger`.
pub struct Cloud {
    pub sandbox: Sandbox,
    pub server: Server,
    pub secrets: Arc<Mutex<Secrets>>,
    tampering: Arc<Mutex<Option<Tampering>>>,
}

pub type Serve = fn(&Asked, Option<&mut Secrets>) -> Answer;
pub type Start = fn(&mut Sandbox, Box<dyn Fn(&Asked) -> Answer + Send + Sync>) -> Server;

impl Cloud {
    pub fn google(secrets: &[(&str, &str)]) -> Self {
        Self::new(secrets, google::serve, google::start)
    }

    pub fn azure(secrets: &[(&str, &str)]) -> Self {
        Self::new(secrets, azure::serve, azure::start)
    }

    fn new(first: &[(&str, &str)], serve: Serve, start: Start) -> Self {
        let (mut sandbox, mut secrets) = (Sandbox::new(), Secrets::new());
        first
            .iter()
            .for_each(|(id, value)| put(&mut secrets, id, value));
        let secrets = Arc::new(Mutex::new(secrets));
        let tampering = Arc::<Mutex<Option<Tampering>>>::default();
        let (its_secrets, its_tampering) = (secrets.clone(), tampering.clone());
        let handler = move |asked: &Asked| {
            let mut secrets = its_secrets.lock().unwrap();
            let answer = serve(asked, (bearer(asked) != "stranger").then_some(&mut secrets));
            match &*its_tampering.lock().unwrap() {
                Some(tamper) => tamper(asked, answer),
                None => answer,
            }
        };
        Self {
            server: start(&mut sandbox, Box::new(handler)),
            sandbox,
            secrets,
            tampering,
        }
    }

    pub fn change(&self, id: &str, change: impl FnOnce(&mut Stored)) {
        change(self.secrets.lock().unwrap().entry(id.into()).or_default());
    }

    pub fn stored(&self, id: &str) -> Stored {
        self.secrets.lock().unwrap()[id].clone()
    }

    pub fn ids(&self) -> Vec<String> {
        self.secrets.lock().unwrap().keys().cloned().collect()
    }

    pub fn tamper(&self, tamper: impl Fn(&Asked, Answer) -> Answer + Send + 'static) {
        *self.tampering.lock().unwrap() = Some(Box::new(tamper));
    }

    /// In the body of every reply.
    pub fn replace(&self, old: &'static str, new: &'static str) {
        self.tamper(move |_, answer| match answer {
            Answer::Whole(status, headers, body) => {
                Answer::Whole(status, headers, body.replace(old, new))
            }
            other => other,
        });
    }

    /// The token of the last request.
    pub fn last_bearer(&self) -> String {
        bearer(self.server.asked().last().unwrap()).into()
    }
}
