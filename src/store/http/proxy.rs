//! Which proxy a request goes through.

use std::net::IpAddr;

use ureq::{Proxy, ProxyProtocol};

use super::Url;
use crate::environment::Inherited;
use crate::problem::Problem;

/// A variable's name, and the address in it.
type Setting = (&'static str, String);

/// By default there are none.
#[derive(Clone, Default)]
pub struct Proxies {
    http: Option<Setting>,
    https: Option<Setting>,
    exceptions: String,
}

impl Proxies {
    /// As Python has them: a name in lower case wins.
    pub fn usual(inherited: Inherited) -> Self {
        Self::from_names(inherited, |[lower, upper]| [lower, upper])
    }

    /// As Go has them: a name in upper case wins, and loopback is spared.
    pub fn as_in_go(inherited: Inherited) -> Self {
        let mut proxies = Self::from_names(inherited, |[lower, upper]| [upper, lower]);
        proxies.exceptions += ",localhost,127.0.0.0/8,::1";
        proxies
    }

    fn from_names(
        inherited: Inherited,
        in_order: fn([&'static str; 2]) -> [&'static str; 2],
    ) -> Self {
        let first = |names| {
            in_order(names)
                .into_iter()
                .find_map(|name| Some((name, inherited.text(name)?)))
        };
        Self {
            http: first(["http_proxy", "HTTP_PROXY"]),
            https: first(["https_proxy", "HTTPS_PROXY"]),
            exceptions: first(["no_proxy", "NO_PROXY"]).unwrap_or_default().1,
        }
    }

    pub fn always(setting: Setting) -> Self {
        Self {
            http: Some(setting.clone()),
            https: Some(setting),
            exceptions: String::new(),
        }
    }

    pub(super) fn for_url(&self, url: &Url) -> Result<Option<Proxy>, Problem> {
        let setting = if url.is_https() {
            &self.https
        } else {
            &self.http
        };
        let mut exceptions = self.exceptions.split([',', ' ']);
        let is_excepted = exceptions.any(|pattern| covers(pattern, url));
        let Some((variable, address)) = setting.as_ref().filter(|_| !is_excepted) else {
            return Ok(None);
        };
        let is_http =
            |proxy: &Proxy| matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https);
        let proxy = Proxy::new(address.trim()).ok().filter(is_http);
        proxy.map(Some).ok_or_else(|| {
            Problem::new(format!(
                "{variable} is not the address of an http or https proxy"
            ))
        })
    }
}

/// One item of `NO_PROXY`: `*`, a domain, an address or a network, with a port or without.
fn covers(pattern: &str, url: &Url) -> bool {
    let port = format!(":{}", url.port());
    let pattern = pattern
        .strip_suffix(&port)
        .unwrap_or(pattern)
        .to_ascii_lowercase();
    if let Some((network, bits)) = pattern.split_once('/') {
        return is_in_network(url.host(), network, bits).unwrap_or(false);
    }
    let domain = pattern
        .trim_start_matches(['*', '.'])
        .trim_matches(['[', ']']);
    let host = url.host().to_ascii_lowercase();
    let is_within = |rest: &str| rest.is_empty() || rest.ends_with('.');
    pattern == "*" || !domain.is_empty() && host.strip_suffix(domain).is_some_and(is_within)
}

fn is_in_network(host: &str, network: &str, bits: &str) -> Option<bool> {
    let shared_bits = match (host.parse().ok()?, network.parse().ok()?) {
        (IpAddr::V4(host), IpAddr::V4(network)) => {
            (host.to_bits() ^ network.to_bits()).leading_zeros()
        }
        (IpAddr::V6(host), IpAddr::V6(network)) => {
            (host.to_bits() ^ network.to_bits()).leading_zeros()
        }
        _ => return None,
    };
    Some(shared_bits >= bits.parse().ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exceptions_are_domains_addresses_and_networks() {
        for (pattern, address, expected) in [
            ("*", "https://a.test", true),
            ("", "https://a.test", false),
            ("a.test", "https://vault.A.test", true),
            (".a.test", "https://a.test", true),
            ("*.a.test", "https://x.a.test", true),
            ("a.test", "https://ba.test", false),
            ("a.test:8200", "https://a.test:8200", true),
            ("a.test:8200", "https://a.test", false),
            ("10.0.0.0/8", "https://10.2.3.4", true),
            ("10.0.0.0/8", "https://11.2.3.4", false),
            ("::1", "https://[::1]:8200", true),
        ] {
            let url = Url::parse(address, "it").unwrap();
            assert_eq!(covers(pattern, &url), expected, "{pattern} {address}");
        }
    }
}
