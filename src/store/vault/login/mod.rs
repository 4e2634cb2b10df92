//! `vault-login`: how envx logs in, as the user says it.

mod proof;

use std::path::PathBuf;
use std::sync::Arc;

use crate::fetch::Locator;
use crate::format::tree::Node;
use crate::format::tree::fields::{choice, expected, refuse_idle, text, unknown_key};
use crate::problem::{Problem, printable};
use crate::store::{self, Operand, ResolvePath, StoreOption};
use crate::support::hex;
pub use proof::{GITHUB_TOKEN, Proof};

pub static LOGIN: StoreOption = StoreOption {
    is_in_layers: true,
    beside: &["vault", "vault-lease"],
    ..StoreOption::new(
        "vault-login",
        Operand::Custom {
            placeholder: "METHOD:ROLE",
            schema: include_str!("schema.txt"),
            read: |node, resolve| Ok(Arc::new(Login::read(node, resolve)?)),
        },
        "Log in to Vault first, with jwt, kubernetes, approle, aws or cert",
    )
};

pub static MOUNT: StoreOption = StoreOption {
    needs: &["vault-login"],
    ..StoreOption::new(
        "vault-login-mount",
        Operand::Text("PATH"),
        "Where the login's method is mounted [default: the method's name]",
    )
};

const KEYS: [&str; 6] = [
    "method",
    "role",
    "mount",
    "audience",
    "token-file",
    "region",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Jwt,
    Kubernetes,
    AppRole,
    Aws,
    Certificate,
}

impl Method {
    /// Each is also the default mount.
    pub const NAMES: [(&str, Self); 5] = [
        ("jwt", Self::Jwt),
        ("kubernetes", Self::Kubernetes),
        ("approle", Self::AppRole),
        ("aws", Self::Aws),
        ("cert", Self::Certificate),
    ];

    /// Vault can tell the role of the others from the identity.
    fn needs_a_role(self) -> bool {
        !matches!(self, Self::Aws | Self::Certificate)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Login {
    pub method: Method,
    pub role: String,
    pub mount: String,
    /// Whom the proof is for: the audience of GitHub's token, or the server id in AWS's signature.
    pub audience: Option<String>,
    /// Where the JWT or the secret id is, in place of the usual.
    pub token_file: Option<PathBuf>,
    /// That of the STS which Vault asks. `None` is the global one.
    pub region: Option<String>,
}

impl Login {
    /// From the first of `settings` that has one.
    pub fn chosen(settings: &[&store::Settings]) -> Option<Self> {
        let mut login: Self = settings
            .iter()
            .find_map(|settings| settings.get(&LOGIN))
            .cloned()?;
        if let Some(mount) = settings.iter().find_map(|settings| settings.get(&MOUNT)) {
            login.mount.clone_from(mount);
        }
        Some(login)
    }

    /// `METHOD:ROLE`, or a map.
    fn read(node: &Node, resolve: ResolvePath) -> Result<Self, Problem> {
        let Some(pairs) = node.pairs() else {
            return Self::parse(text(node)?);
        };
        if let Some(unknown) = pairs.iter().find(|pair| !KEYS.contains(&&*pair.key)) {
            return Err(unknown_key(unknown, &KEYS));
        }
        let needed = |key| {
            node.get(key)
                .ok_or_else(|| expected("a login with `method` and `role`", node))
        };
        let method = choice(needed("method")?, &Method::NAMES)?;
        let method_name = text(needed("method")?)?;
        for (key, takers) in [
            ("audience", &["jwt", "aws"][..]),
            ("token-file", &["jwt", "kubernetes", "approle"]),
            ("region", &["aws"]),
        ] {
            if !takers.contains(&method_name) {
                refuse_idle(node, key, takers)?;
            }
        }
        if method.needs_a_role() {
            needed("role")?;
        }
        let given = |key| {
            node.get(key)
                .map(|node| text(node).map(String::from))
                .transpose()
        };
        Ok(Self {
            method,
            role: given("role")?.unwrap_or_default(),
            mount: given("mount")?.unwrap_or(method_name.into()),
            audience: given("audience")?,
            token_file: node.get("token-file").map(resolve).transpose()?,
            region: given("region")?,
        })
    }

    fn parse(text: &str) -> Result<Self, Problem> {
        let (name, role) = text.split_once(':').unwrap_or((text, ""));
        let fits = |(known, method): &(&str, Method)| {
            *known == name && !(role.is_empty() && method.needs_a_role())
        };
        let (mount, method) = Method::NAMES.into_iter().find(fits).ok_or_else(|| {
            Problem::new(
                "expected jwt:ROLE, kubernetes:ROLE, approle:ROLE_ID, aws[:ROLE] or cert[:ROLE]",
            )
        })?;
        Ok(Self {
            method,
            role: role.into(),
            mount: mount.into(),
            audience: None,
            token_file: None,
            region: None,
        })
    }

    /// A role id is half of a credential, so it is not shown.
    pub fn title(&self) -> String {
        let mount = printable(self.mount.as_bytes());
        match self.method {
            _ if self.method == Method::AppRole || self.role.is_empty() => {
                format!("the login at auth/{mount}")
            }
            _ => format!(
                "the login at auth/{mount} as `{}`",
                printable(self.role.as_bytes())
            ),
        }
    }

    /// It tells two roles apart, those of AppRole too.
    pub fn full_title(&self) -> String {
        if self.method != Method::AppRole {
            return self.title();
        }
        let hash = Locator::new("role id").with(&self.role);
        format!("{} (role #{})", self.title(), hex(&hash.as_ref()[..3]))
    }
}
