//! How the project's framework reads its `.env` files.

use std::path::Path;

use crate::format::{decode, json};
use crate::support::file;
use crate::variable::Name;

/// Where `.env.local` stands. `.env` is always lowest, and `.env.MODE.local` highest.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Local {
    /// It is not read for tests.
    AboveMode,
    BelowMode,
}

pub struct Framework {
    pub title: &'static str,
    package: &'static str,
    /// It sends the names that start so to the browser.
    pub public_prefixes: &'static [&'static str],
    pub local: Local,
    /// Its commands set `NODE_ENV` to the mode, whatever a file says.
    pub sets_node_env: bool,
}

/// Each has these, whether or not there is a file for it.
pub const MODES: [&str; 3] = ["development", "production", "test"];

const fn framework(
    title: &'static str,
    package: &'static str,
    public_prefixes: &'static [&'static str],
    local: Local,
) -> Framework {
    Framework {
        title,
        package,
        public_prefixes,
        local,
        sets_node_env: matches!(local, Local::AboveMode),
    }
}

/// Vite is last, since the others' projects use it too.
static FRAMEWORKS: [Framework; 6] = [
    framework("Next.js", "next", &["NEXT_PUBLIC_"], Local::AboveMode),
    framework(
        "Create React App",
        "react-scripts",
        &["REACT_APP_"],
        Local::AboveMode,
    ),
    framework(
        "Vue CLI",
        "@vue/cli-service",
        &["VUE_APP_"],
        Local::BelowMode,
    ),
    framework("Astro", "astro", &["PUBLIC_"], Local::BelowMode),
    framework(
        "SvelteKit",
        "@sveltejs/kit",
        &["PUBLIC_", "VITE_"],
        Local::BelowMode,
    ),
    framework("Vite", "vite", &["VITE_"], Local::BelowMode),
];

/// With one of these, Node only builds the assets, and another language reads `.env`.
const OTHER_LANGUAGES: [&str; 3] = ["composer.json", "Gemfile", "manage.py"];

/// By `package.json`, or else by the `names` in the files.
pub fn find(names: &[&Name]) -> Option<&'static Framework> {
    let bytes = file::read_if_regular(Path::new("package.json"));
    let documents = bytes
        .and_then(|bytes| json::parse(&decode::text(bytes.expose()).ok()?).ok())
        .unwrap_or_default();
    let is_a_dependency = |framework: &&Framework| {
        let mut lists = documents
            .iter()
            .flat_map(|root| [root.get("dependencies"), root.get("devDependencies")])
            .flatten();
        lists.any(|list| list.get(framework.package).is_some())
    };
    // `PUBLIC_` alone says nothing of a framework.
    let is_in_the_names = |framework: &&Framework| match framework.public_prefixes {
        [prefix] if *prefix != "PUBLIC_" => names
            .iter()
            .any(|name| name.bytes().starts_with(prefix.as_bytes())),
        _ => false,
    };
    FRAMEWORKS
        .iter()
        .find(is_a_dependency)
        .or_else(|| FRAMEWORKS.iter().find(is_in_the_names))
}

pub fn is_read_by_node() -> bool {
    !OTHER_LANGUAGES.iter().any(|name| Path::new(name).exists())
}
