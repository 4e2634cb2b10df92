//! Addresses, and the text that goes into them.

use std::fmt::Display;
use std::net::IpAddr;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use ureq::http::Uri;

use crate::problem::Problem;

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// An http or https address with a host, and with no password.
#[derive(Clone, PartialEq, Eq)]
pub struct Url(Uri);

impl Url {
    /// `origin` names the setting. The text is never shown: it may be a token in the wrong place.
    pub fn parse(text: &str, origin: &str) -> Result<Self, Problem> {
        Self::checked(text.trim()).ok_or_else(|| {
            Problem::new(format!(
                "{origin} is not an address such as https://host:port"
            ))
        })
    }

    fn checked(text: &str) -> Option<Self> {
        let uri: Uri = text.parse().ok()?;
        let (authority, host) = (uri.authority()?.as_str(), uri.host()?);
        let is_plain = authority == host || uri.port_u16().is_some() && !authority.contains('@');
        let is_http = matches!(uri.scheme_str()?, "http" | "https");
        (is_http && is_plain && !host.is_empty()).then_some(Self(uri))
    }

    pub fn uri(&self) -> &Uri {
        &self.0
    }

    pub fn is_https(&self) -> bool {
        self.0.scheme_str() == Some("https")
    }

    pub fn host(&self) -> &str {
        bare_host(&self.0)
    }

    pub fn port(&self) -> u16 {
        port(&self.0)
    }

    /// What the `Host` header holds.
    pub fn authority(&self) -> String {
        let host = self.0.host().unwrap_or_default();
        match (self.is_https(), self.port()) {
            (true, 443) | (false, 80) => host.into(),
            (_, port) => format!("{host}:{port}"),
        }
    }

    /// All that messages show of it.
    pub fn origin(&self) -> String {
        format!(
            "{}://{}",
            self.0.scheme_str().unwrap_or_default(),
            self.authority()
        )
    }

    /// With no query, and no final slash.
    pub fn base(&self) -> String {
        self.origin() + self.0.path().trim_end_matches('/')
    }

    pub fn is_loopback(&self) -> bool {
        self.host() == "localhost"
            || self
                .host()
                .parse()
                .is_ok_and(|address: IpAddr| address.is_loopback())
    }

    /// `rest` starts with `/`, and is encoded already.
    pub fn join(&self, rest: &str) -> Result<Self, Problem> {
        Self::checked(&(self.base() + rest))
            .ok_or_else(|| Problem::new("this path cannot be part of an address"))
    }

    pub(super) fn redirected_to(&self, location: &str) -> Option<Self> {
        if location.starts_with('/') && !location.starts_with("//") {
            Self::checked(&(self.origin() + location))
        } else {
            Self::checked(location)
        }
    }
}

/// Without the brackets of an IPv6 address.
pub fn bare_host(uri: &Uri) -> &str {
    uri.host().unwrap_or_default().trim_matches(['[', ']'])
}

pub fn port(uri: &Uri) -> u16 {
    uri.port_u16()
        .unwrap_or(if uri.scheme_str() == Some("https") {
            443
        } else {
            80
        })
}

pub fn encode(text: impl AsRef<[u8]>) -> String {
    percent_encode(text.as_ref(), RESERVED).to_string()
}

/// Each segment is encoded, and the slashes stay.
pub fn encode_path(path: &str) -> String {
    path.split('/').map(encode).collect::<Vec<_>>().join("/")
}

pub fn form(fields: &[(impl Display, String)]) -> String {
    let pairs: Vec<_> = fields
        .iter()
        .map(|(name, value)| format!("{name}={}", encode(value)))
        .collect();
    pairs.join("&")
}
