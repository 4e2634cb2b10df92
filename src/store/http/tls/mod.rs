//! Joins rustls to ureq. ureq's own connector takes no server name and no verifier, and panics on
//! a client key that does not fit its certificate.

mod client_certificate;
mod roots;
mod verifier;

use std::fmt;
use std::io::{Read, Write};
use std::sync::{Arc, OnceLock};

use rustls::client::WebPkiServerVerifier;
use rustls::pki_types::ServerName;
use rustls::{ClientConfig, ClientConnection, RootCertStore, StreamOwned};
use ureq::unversioned::transport::{
    self, Buffers, ConnectionDetails, Either, LazyBuffers, NextTimeout, Transport, TransportAdapter,
};

use super::url::bare_host;
use crate::problem::Problem;
pub use client_certificate::{ClientCertificate, Pem};
pub use roots::{Roots, parse as certificates_in};
use verifier::Verifier;

#[derive(Clone)]
pub struct Trust {
    pub roots: Roots,
    /// Where a user would name a CA.
    pub variable: &'static str,
    /// A variable that is set, and asks for no check.
    pub refused_variable: Option<&'static str>,
    /// The name to expect, in place of the address's.
    pub server_name: Option<String>,
    pub client: Option<ClientCertificate>,
}

impl Trust {
    pub fn new(roots: Roots, variable: &'static str) -> Self {
        Self {
            roots,
            variable,
            refused_variable: None,
            server_name: None,
            client: None,
        }
    }

    fn configuration(&self) -> Result<ClientConfig, Problem> {
        let unusable = || {
            Problem::new(format!(
                "none of the trusted certificates can be used; check {}",
                self.variable
            ))
        };
        let trusted = self.roots.load()?;
        let mut anchors = RootCertStore::empty();
        anchors.add_parsable_certificates(trusted.iter().cloned());
        if trusted.is_empty() {
            anchors.roots = webpki_roots::TLS_SERVER_ROOTS.into();
        }
        // rustls prefers aws-lc, for its post-quantum key exchange. That is a large C library.
        #[allow(deprecated)]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let usual = WebPkiServerVerifier::builder_with_provider(anchors.into(), provider.clone());
        let verifier = Verifier {
            usual: usual.build().map_err(|_| unusable())?,
            trusted,
        };
        let builder = ClientConfig::builder_with_provider(provider.clone())
            .with_safe_default_protocol_versions()
            .map_err(|_| unusable())?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        Ok(match &self.client {
            Some(client) => builder.with_client_cert_resolver(Arc::new(client.load(&provider)?)),
            None => builder.with_no_client_auth(),
        })
    }
}

pub struct Connector {
    trust: Trust,
    configuration: OnceLock<Result<Arc<ClientConfig>, Problem>>,
}

impl Connector {
    pub fn new(trust: Trust) -> Self {
        Self {
            trust,
            configuration: OnceLock::new(),
        }
    }

    fn begin(&self, host: &str) -> Result<ClientConnection, Problem> {
        let configuration = self
            .configuration
            .get_or_init(|| self.trust.configuration().map(Arc::new));
        let name = self.trust.server_name.as_deref().unwrap_or(host);
        let name = ServerName::try_from(name.to_owned()).map_err(|_| {
            Problem::new("the server's name is not one that a certificate can hold")
        })?;
        ClientConnection::new(configuration.clone()?, name)
            .map_err(|error| Problem::new(format!("cannot start TLS: {error}")))
    }
}

impl<Plain: Transport> transport::Connector<Plain> for Connector {
    type Out = Either<Plain, Encrypted>;

    fn connect(
        &self,
        details: &ConnectionDetails,
        plain: Option<Plain>,
    ) -> Result<Option<Self::Out>, ureq::Error> {
        let plain = match plain {
            Some(plain) if details.needs_tls() => plain,
            other => return Ok(other.map(Either::A)),
        };
        let mut connection = self
            .begin(bare_host(details.uri))
            .map_err(|problem| ureq::Error::Other(problem.into()))?;
        let mut socket = TransportAdapter::new(plain.boxed(), details.current_time.clone());
        socket.set_timeout(details.timeout);
        connection.complete_io(&mut socket)?;
        let buffers = LazyBuffers::new(
            details.config.input_buffer_size(),
            details.config.output_buffer_size(),
        );
        Ok(Some(Either::B(Encrypted {
            buffers,
            stream: StreamOwned::new(connection, socket),
        })))
    }
}

pub struct Encrypted {
    buffers: LazyBuffers,
    stream: StreamOwned<ClientConnection, TransportAdapter>,
}

impl Transport for Encrypted {
    fn buffers(&mut self) -> &mut dyn Buffers {
        &mut self.buffers
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), ureq::Error> {
        self.stream.sock.set_timeout(timeout);
        Ok(self.stream.write_all(&self.buffers.output()[..amount])?)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, ureq::Error> {
        self.stream.sock.set_timeout(timeout);
        let amount = self.stream.read(self.buffers.input_append_buf())?;
        self.buffers.input_appended(amount);
        Ok(amount > 0)
    }

    fn is_open(&mut self) -> bool {
        self.stream.sock.get_mut().is_open()
    }

    fn is_tls(&self) -> bool {
        true
    }
}

impl fmt::Debug for Connector {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Connector")
    }
}

impl fmt::Debug for Encrypted {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("Encrypted")
    }
}
