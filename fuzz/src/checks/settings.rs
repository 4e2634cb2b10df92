//! The parsers of settings and addresses.

use envx::crypt::sops::rule::pattern::Pattern;
use envx::environment::Inherited;
use envx::hook::rows;
use envx::hook::shell::may_set;
use envx::hook::state::State;
use envx::store::aws::config::ini;
use envx::store::http::Url;
use envx::store::{kubernetes, reference};

/// Each section can be written out, as `--aws-refresh` does, and reads back the same.
pub fn aws_config(bytes: &[u8]) -> bool {
    let Ok(sections) = ini::parse(bytes) else {
        return false;
    };
    let plain = |text: &String| {
        text.chars()
            .all(|c| c.is_ascii_alphanumeric() || "_ \n".contains(c))
    };
    for (_, mut section) in sections {
        section.retain(|key, value| !key.is_empty() && plain(key) && plain(value));
        let again = ini::parse(format!("[a]\n{}", ini::text_of(&section)).as_bytes());
        assert_eq!(again, Ok(vec![("a".into(), section)]));
    }
    true
}

/// What is accepted has a label that no terminal obeys, and no parameter twice.
pub fn reference(bytes: &[u8]) -> bool {
    let Ok(address) = reference::parse(bytes) else {
        return false;
    };
    assert!(address.is_reference && !address.label().contains(char::is_control));
    let mut names = Vec::from_iter(address.parameters.iter().map(|(name, _)| name));
    names.sort();
    assert!(names.windows(2).all(|pair| pair[0] != pair[1]));
    true
}

/// The text before the first line break is an address. No path that is joined to it changes the server.
pub fn url(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let (address, path) = text.split_once('\n').unwrap_or((&text, ""));
    let Ok(url) = Url::parse(address, "it") else {
        return false;
    };
    assert!(!url.origin().contains('@'));
    if let Ok(joined) = url.join(&format!("/{path}")) {
        assert_eq!((joined.origin(), joined.port()), (url.origin(), url.port()));
    }
    true
}

/// The text before the first line break is a pattern, and the rest is matched. With a way out that
/// always matches, it must match.
pub fn go_pattern(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let (source, subject) = text.split_once('\n').unwrap_or((&text, ""));
    let Ok(pattern) = Pattern::new("it", source) else {
        return false;
    };
    let _ = pattern.is_match(subject);
    if let Ok(wider) = Pattern::new("it", &format!("|{source}")) {
        assert_ne!(wider.is_match(subject), Ok(false));
    }
    true
}

/// No error shows a token.
pub fn kubeconfig(bytes: &[u8]) -> bool {
    let start = b"current-context: x\ncontexts: [{name: x, context: {cluster: c, user: u}}]\nclusters: [{name: c, cluster: {server: a.test}}]\nusers:\n- name: u\n  user:\n    token: hunter2\n";
    let _ = kubernetes::check_kubeconfig(bytes);
    let result = kubernetes::check_kubeconfig(&[start, bytes].concat());
    let is_its_own = envx::variable::holds(bytes, "hunter2");
    assert!(
        is_its_own
            || !result
                .as_ref()
                .is_err_and(|problem| problem.to_string().contains("hunter2"))
    );
    result.is_ok()
}

/// Lines are rows, and spaces part their fields. Whatever a state says, it reads back the same, and
/// undoing it sets none of a shell's own variables.
pub fn hook_state(bytes: &[u8]) -> bool {
    let _ = State::decode(bytes);
    let fields = |line: &[u8]| line.split(|byte| *byte == b' ').map(Vec::from).collect();
    let text = rows::encode(bytes.split(|byte| *byte == b'\n').map(fields));
    let Some(state) = State::decode(text.as_bytes()) else {
        return false;
    };
    assert_eq!(
        State::decode(state.encode().as_bytes()).as_ref(),
        Some(&state)
    );
    for (name, value) in state.undoing(Inherited(&[b"PATH=a:b", b"PS1=a:b", b"A=a"])) {
        assert!(may_set(&name) && value.is_none_or(|value| value.check_for(&name).is_ok()));
    }
    true
}
