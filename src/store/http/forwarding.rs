//! Sends a plain HTTP request through a proxy as curl and Go do: `GET http://host/path`. ureq would
//! ask for a tunnel, which Vault Proxy cannot give and most others give only to port 443.
//!
//! ureq is given `http://proxy/http://host/path`, and the transport drops that first slash.

use base64::prelude::{BASE64_STANDARD, Engine};
use ureq::http::request::Builder;
use ureq::unversioned::transport::{self, Buffers, ConnectionDetails, NextTimeout, Transport};
use ureq::{Error, Proxy, ProxyProtocol};

use super::Request;

pub fn address(mut head: Builder, request: &Request, proxy: &Proxy) -> Builder {
    if request.headers.iter().all(|(name, _)| name != "host") {
        head = head.header("host", request.url.authority());
    }
    if let Some(user) = proxy.username() {
        let login = format!("{user}:{}", proxy.password().unwrap_or_default());
        head = head.header(
            "proxy-authorization",
            format!("Basic {}", BASE64_STANDARD.encode(login)),
        );
    }
    let scheme = if proxy.protocol() == ProxyProtocol::Https {
        "https"
    } else {
        "http"
    };
    head.uri(format!(
        "{scheme}://{}:{}/{}",
        proxy.host(),
        proxy.port(),
        request.url.uri()
    ))
}

#[derive(Debug)]
pub struct Connector;

impl<Inner: Transport> transport::Connector<Inner> for Connector {
    type Out = Forwarding<Inner>;

    fn connect(
        &self,
        _: &ConnectionDetails,
        inner: Option<Inner>,
    ) -> Result<Option<Self::Out>, Error> {
        Ok(inner.map(|inner| Forwarding {
            inner,
            starts_a_request: true,
        }))
    }
}

#[derive(Debug)]
pub struct Forwarding<Inner> {
    inner: Inner,
    starts_a_request: bool,
}

impl<Inner: Transport> Transport for Forwarding<Inner> {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.inner.buffers()
    }

    fn transmit_output(&mut self, mut amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        let output = &mut self.inner.buffers().output()[..amount];
        if std::mem::take(&mut self.starts_a_request)
            && let Some(space) = output.iter().position(|byte| *byte == b' ')
            && output[space..].starts_with(b" /http://")
        {
            output.copy_within(space + 2.., space + 1);
            amount -= 1;
        }
        self.inner.transmit_output(amount, timeout)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.starts_a_request = true;
        self.inner.await_input(timeout)
    }

    fn is_open(&mut self) -> bool {
        self.inner.is_open()
    }

    fn is_tls(&self) -> bool {
        self.inner.is_tls()
    }
}
