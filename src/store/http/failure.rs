//! Why there was no reply.

use std::io;

use rustls::CertificateError;
use ureq::{Error, Timeout};

use super::{Retry, Trust};
use crate::problem::Problem;
use crate::support::limits;

pub enum Failure {
    /// Ours to mend: a proxy's address, or a file of certificates.
    Setting(Problem),
    BadHeader(String),
    Unreachable(Problem),
    Silent,
    Dropped,
    CutShort,
    Endless,
    NotHttp,
    BadRedirect(&'static str),
    Tls(rustls::Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let unreachable = |cause: &str| Self::Unreachable(Problem::new(cause));
        match error {
            Error::HostNotFound => unreachable("its host name was not found"),
            Error::Timeout(Timeout::Connect) => unreachable("the connection timed out"),
            Error::Timeout(_) => Self::Silent,
            Error::ConnectionFailed => unreachable("the connection failed"),
            Error::ConnectProxyFailed(cause) => {
                unreachable(&format!("{cause} to CONNECT; NO_PROXY goes round it"))
            }
            Error::Io(error) => Self::of_io(error),
            Error::Http(_) => Self::BadHeader("of a setting".into()),
            Error::Other(error) => error
                .downcast()
                .map_or(Self::NotHttp, |problem| Self::Setting(*problem)),
            _ => Self::NotHttp,
        }
    }
}

impl Failure {
    fn of_io(error: io::Error) -> Self {
        use io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
        match error.downcast::<rustls::Error>() {
            Ok(error) => Self::Tls(error),
            Err(error)
                if matches!(
                    error.kind(),
                    UnexpectedEof | ConnectionReset | ConnectionAborted | BrokenPipe
                ) =>
            {
                Self::Dropped
            }
            Err(error) => Self::Unreachable(Problem::system("the connection failed", error)),
        }
    }

    pub fn in_body(error: io::Error) -> Self {
        match Error::from(error) {
            Error::Timeout(_) => Self::Silent,
            _ => Self::CutShort,
        }
    }

    pub fn retry(&self) -> Retry {
        match self {
            Self::Dropped => Retry::Transient,
            Self::Unreachable(_) | Self::Silent | Self::CutShort => Retry::Unreachable,
            _ => Retry::Never,
        }
    }

    pub fn problem(self, server: &str, address_hint: &str, trust: &Trust) -> Problem {
        let said = |what: &str| Problem::new(format!("{server} {what}")).hint(address_hint);
        match self {
            Self::Setting(problem) => problem,
            Self::BadHeader(name) => Problem::new(format!(
                "the header {name} cannot be sent: it holds a line break or another control \
                 character"
            )),
            Self::Unreachable(problem) => problem
                .reworded(|cause| format!("{server} is unreachable: {cause}"))
                .hint(address_hint),
            Self::Silent => said("timed out: it did not answer within the time limit"),
            Self::Dropped => said("dropped the connection"),
            Self::CutShort => said("sent a reply that was cut short"),
            Self::Endless => {
                limits::too_large().reworded(|cause| format!("the reply from {server} is {cause}"))
            }
            Self::NotHttp => said("did not answer in HTTP"),
            Self::BadRedirect(how) => said(&format!("redirects {how}")),
            Self::Tls(rustls::Error::InvalidCertificate(error)) => untrusted(server, &error, trust),
            Self::Tls(rustls::Error::InvalidMessage(_)) => {
                said("does not speak TLS, so its address may need http://")
            }
            Self::Tls(error) => said(&format!("refused the TLS connection: {error}")),
        }
    }
}

fn untrusted(server: &str, error: &CertificateError, trust: &Trust) -> Problem {
    use CertificateError as Flaw;
    let name_the_ca = format!("name its CA's certificate in {}", trust.variable);
    let (flaw, fix) = match error {
        Flaw::Expired | Flaw::ExpiredContext { .. } => {
            ("it has expired", "renew it, or check this machine's clock")
        }
        Flaw::NotValidYet | Flaw::NotValidYetContext { .. } => {
            ("it is not valid yet", "check this machine's clock")
        }
        Flaw::NotValidForName | Flaw::NotValidForNameContext { .. } => (
            "it is for another name",
            "use a name that the certificate lists",
        ),
        Flaw::UnsupportedSignatureAlgorithmContext { .. }
        | Flaw::UnsupportedSignatureAlgorithmForPublicKeyContext { .. } => (
            "envx cannot check its kind of signature",
            "use RSA, P-256, P-384 or Ed25519, and not P-521",
        ),
        _ => ("no trusted CA has signed it", &*name_the_ca),
    };
    let problem = Problem::new(format!("the certificate of {server} is untrusted: {flaw}"));
    match trust.refused_variable {
        Some(refused) if fix == name_the_ca => {
            problem.hint(format!("envx does not honour {refused}; {fix}"))
        }
        Some(refused) => problem.hint(format!(
            "envx does not honour {refused}; {fix}, and {name_the_ca}"
        )),
        None => problem.hint(fix),
    }
}
