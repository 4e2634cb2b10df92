//! Which cluster, and as whom: from the kubeconfig, or else from what a pod is given.

use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use zeroize::Zeroizing;

use super::plugin::Plugin;
use crate::environment::Inherited;
use crate::format::tree::{Node, fields};
use crate::format::{self, decode};
use crate::problem::{Problem, printable, suggestion};
use crate::store::http::{ClientCertificate, Pem, Proxies, Roots, Trust, Url};
use crate::support::atomic::directory_of;
use crate::support::file::{self, Files};
use crate::variable::Value;

pub const PATHS: &str = "KUBECONFIG";
const POD_FILES: &str = "/var/run/secrets/kubernetes.io/serviceaccount";

/// Where two files name the same thing, the first counts.
pub struct Config(Vec<(PathBuf, Node)>);

#[derive(Clone)]
pub struct Context {
    /// `None` for a pod's own login.
    pub name: Option<String>,
    pub title: String,
    pub server: Url,
    pub namespace: String,
    pub trust: Trust,
    pub proxies: Proxies,
    pub token: Token,
    /// Those that ask to act as someone else.
    pub headers: Vec<(&'static str, String)>,
}

#[derive(Clone)]
pub enum Token {
    None,
    Text(Value),
    /// A pod's is replaced while it runs.
    File(PathBuf),
    From(Box<Plugin>),
}

/// One cluster, user or context, and the file that it is in.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    file: &'a Path,
    pub node: &'a Node,
}

impl<'a> Entry<'a> {
    pub fn text(self, key: &str) -> Option<&'a str> {
        self.node.text_at(key).filter(|text| !text.is_empty())
    }

    pub fn path(self, key: &str) -> Option<PathBuf> {
        Some(directory_of(self.file).join(self.text(key)?))
    }

    pub fn under(self, key: &str) -> Option<Self> {
        let node = self.node.get(key).filter(|node| !node.is_blank())?;
        Some(Self { node, ..self })
    }

    pub fn place(self, problem: Problem) -> Problem {
        problem.at(self.node.start).in_file(self.file)
    }

    /// `data_key` holds in base64 what the key without `-data` names the file of.
    pub fn pem(self, data_key: &'static str) -> Result<Option<Pem>, Problem> {
        let Some(encoded) = self.text(data_key) else {
            return Ok(self.path(data_key.trim_end_matches("-data")).map(Pem::File));
        };
        let joined = Zeroizing::new(String::from_iter(encoded.split_ascii_whitespace()));
        let text = BASE64_STANDARD.decode(&*joined).map(Zeroizing::new);
        let text =
            text.map_err(|_| self.place(Problem::new(format!("`{data_key}` is not base64"))))?;
        Ok(Some(Pem::Text(data_key, Value::new(text))))
    }
}

fn parse(bytes: &[u8]) -> Result<Option<Node>, Problem> {
    let text = decode::text(bytes)?;
    let root = match format::json::parse_object(&text) {
        Some(root) => Some(root),
        None => format::yaml::parse(&text)?.into_iter().next(),
    };
    let root = root.filter(|root| !root.is_blank());
    root.iter()
        .try_for_each(|root| fields::map(root, "a kubeconfig").map(drop))?;
    Ok(root)
}

/// Reads a kubeconfig's current context, and nothing that it names. It is for fuzzing.
pub fn check_kubeconfig(bytes: &[u8]) -> Result<(), Problem> {
    let root = parse(bytes)?.ok_or_else(|| Problem::new("it is empty"))?;
    Config(vec![("config".into(), root)])
        .context(None, Inherited(&[]))
        .map(drop)
}

impl Config {
    pub fn find(inherited: Inherited) -> Result<Self, Problem> {
        let named = inherited.path(PATHS);
        if inherited.setting(PATHS).is_some_and(is_no_list_of_paths) {
            return Err(Problem::new(format!(
                "{PATHS} must name files, and not hold their text"
            )));
        }
        let paths = match &named {
            Some(list) => Vec::from_iter(std::env::split_paths(list)),
            None => Vec::from_iter(inherited.path("HOME").map(|home| home.join(".kube/config"))),
        };
        let mut files = Vec::new();
        for path in paths
            .into_iter()
            .filter(|path| !path.as_os_str().is_empty())
        {
            let bytes = Files::default().read(&path, true);
            let root = bytes.and_then(|bytes| parse(bytes.unwrap_or_default().expose()));
            let root = root.map_err(|problem| problem.in_file(&path))?;
            files.extend(root.map(|root| (path, root)));
        }
        if files.is_empty() && named.is_some() {
            return Err(
                Problem::new(format!("{PATHS} names no file that has a kubeconfig")).hint(
                    "correct it; without it envx reads ~/.kube/config, or uses the pod's login",
                ),
            );
        }
        Ok(Self(files))
    }

    /// Those in the list `KINDs`, with their names.
    fn all(&self, kind: &'static str) -> impl Iterator<Item = (&str, Entry<'_>)> {
        self.0.iter().flat_map(move |(file, root)| {
            let items = root.get(&format!("{kind}s")).and_then(Node::items);
            items.into_iter().flatten().filter_map(move |item| {
                let node = item.get(kind).unwrap_or(item);
                Some((item.text_at("name")?, Entry { file, node }))
            })
        })
    }

    fn named(&self, kind: &'static str, name: &str) -> Result<Entry<'_>, Problem> {
        let found = self.all(kind).find(|(other, _)| *other == name);
        found.map(|(_, entry)| entry).ok_or_else(|| {
            Problem::new(format!(
                "the kubeconfig has no {kind} `{}`",
                printable(name.as_bytes())
            ))
            .hint(suggestion(name, self.all(kind).map(|(name, _)| name)))
        })
    }

    /// With no `name`, the current one.
    pub fn context(&self, name: Option<&str>, inherited: Inherited) -> Result<Context, Problem> {
        let mut current = self
            .0
            .iter()
            .filter_map(|(_, root)| root.text_at("current-context"));
        let Some(name) = name.or_else(|| current.find(|name| !name.is_empty())) else {
            if self.all("context").next().is_none() {
                return in_pod(inherited);
            }
            return Err(Problem::new("the kubeconfig has no current context")
                .hint("name one with --k8s-context, or run `kubectl config use-context`"));
        };
        if self.0.is_empty() {
            return Err(Problem::new(format!(
                "there is no kubeconfig to have the context `{name}`"
            ))
            .hint("a pod needs no context, so name it only in the profiles that do"));
        }
        let entry = self.named("context", name)?;
        let namespace = entry
            .text("namespace")
            .map_or_else(|| usual_namespace(inherited), String::from);
        let Some(cluster) = entry.text("cluster") else {
            let name = Some(name.into());
            return in_pod(inherited).map(|pod| Context {
                name,
                namespace,
                ..pod
            });
        };
        let cluster = self.named("cluster", cluster)?;
        let mut context = Context {
            name: Some(name.into()),
            title: format!("the context `{name}`"),
            namespace,
            ..of_cluster(cluster, inherited)?
        };
        // As for kubectl, no proof is sent in the clear. `kubectl proxy` adds its own.
        if let Some(user) = entry.text("user").filter(|_| context.server.is_https()) {
            context.title += &format!(" (user {user})");
            add_user(&mut context, self.named("user", user)?, cluster, inherited)?;
        }
        Ok(context)
    }
}

/// CI often has the file itself in the variable, as it is or in base64. No error may show that.
fn is_no_list_of_paths(text: &[u8]) -> bool {
    let mut names = text.split(|byte| b"/:".contains(byte));
    text.contains(&b'\n') || text.starts_with(b"{") || names.any(|name| name.len() > 255)
}

fn of_cluster(cluster: Entry, inherited: Inherited) -> Result<Context, Problem> {
    let server = cluster.text("server").unwrap_or_default();
    let scheme = if server.contains("://") {
        ""
    } else {
        "https://"
    };
    let server = Url::parse(&format!("{scheme}{server}"), "the cluster's `server`");
    let roots = match cluster.pem("certificate-authority-data")? {
        Some(Pem::Text(key, text)) => Roots::In(key, text),
        Some(Pem::File(path)) => Roots::At("certificate-authority", path),
        None => Roots::system(inherited),
    };
    let skips = "insecure-skip-tls-verify";
    Ok(Context {
        name: None,
        title: String::new(),
        server: server.map_err(|problem| cluster.place(problem))?,
        namespace: String::new(),
        trust: Trust {
            refused_variable: (cluster.text(skips) == Some("true")).then_some(skips),
            server_name: cluster.text("tls-server-name").map(String::from),
            ..Trust::new(roots, "the cluster's certificate-authority")
        },
        proxies: match cluster.text("proxy-url") {
            Some(address) => Proxies::always(("proxy-url", address.into())),
            None => Proxies::as_in_go(inherited),
        },
        token: Token::None,
        headers: Vec::new(),
    })
}

fn add_user(
    context: &mut Context,
    user: Entry,
    cluster: Entry,
    inherited: Inherited,
) -> Result<(), Problem> {
    for key in ["auth-provider", "password", "as-user-extra"] {
        if let Some(entry) = user
            .under(key)
            .filter(|entry| entry.node.pairs().is_none_or(|pairs| !pairs.is_empty()))
        {
            return Err(entry
                .place(Problem::new(format!("envx cannot log in with `{key}`")))
                .hint("use a token, a certificate or an `exec` plugin, or a context that goes through `kubectl proxy`"));
        }
    }
    context.trust.client = match (
        user.pem("client-certificate-data")?,
        user.pem("client-key-data")?,
    ) {
        (Some(chain), Some(key)) => Some(ClientCertificate { chain, key }),
        (None, None) => None,
        _ => return Err(user.place(Problem::new("a client's certificate and key go together"))),
    };
    context.token = match (
        user.path("tokenFile"),
        user.text("token"),
        user.under("exec"),
    ) {
        (Some(path), ..) => Token::File(path),
        (_, Some(token), _) => Token::Text(Value::new(token)),
        (.., Some(exec)) if context.trust.client.is_none() => {
            Token::From(Plugin::read(exec, cluster, inherited)?.into())
        }
        _ => Token::None,
    };
    let groups = user
        .node
        .get("as-groups")
        .and_then(Node::items)
        .into_iter()
        .flatten();
    let acting = [
        ("impersonate-user", user.text("as")),
        ("impersonate-uid", user.text("as-uid")),
    ];
    let acting = acting
        .into_iter()
        .chain(groups.map(|group| ("impersonate-group", group.text())));
    context.headers = acting
        .filter_map(|(header, text)| Some((header, text?.into())))
        .collect();
    context
        .title
        .extend(user.text("as").map(|other| format!(" as {other}")));
    Ok(())
}

/// As for kubectl, a pod's own counts even beside a kubeconfig.
fn usual_namespace(inherited: Inherited) -> String {
    let of_pod = || {
        inherited.setting("KUBERNETES_SERVICE_HOST")?;
        let text = file::read_if_regular(&Path::new(POD_FILES).join("namespace"))?;
        (inherited.text("POD_NAMESPACE")).or_else(|| Some(printable(text.expose().trim_ascii())))
    };
    of_pod().unwrap_or_else(|| "default".into())
}

fn in_pod(inherited: Inherited) -> Result<Context, Problem> {
    let files = Path::new(POD_FILES);
    let address =
        ["KUBERNETES_SERVICE_HOST", "KUBERNETES_SERVICE_PORT"].map(|name| inherited.text(name));
    let [Some(host), Some(port)] = address else {
        return Err(
            Problem::new("no kubeconfig names a cluster, and this is not a pod")
                .hint(format!("name one in {PATHS}")),
        );
    };
    if !files.join("token").exists() {
        return Err(
            Problem::new("found no kubeconfig, and this pod has no token")
                .hint("set automountServiceAccountToken: true"),
        );
    }
    let host = if host.contains(':') {
        format!("[{host}]")
    } else {
        host
    };
    Ok(Context {
        name: None,
        title: "the pod's service account".into(),
        server: Url::parse(&format!("https://{host}:{port}"), "KUBERNETES_SERVICE_HOST")?,
        namespace: usual_namespace(inherited),
        trust: Trust::new(
            Roots::At("the pod's CA", files.join("ca.crt")),
            "the pod's ca.crt",
        ),
        proxies: Proxies::as_in_go(inherited),
        token: Token::File(files.join("token")),
        headers: Vec::new(),
    })
}
