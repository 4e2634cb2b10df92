//! A small HTTP server on the loopback address, with a thread for each connection.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;

use percent_encoding::percent_decode_str;
use rcgen::{BasicConstraints, CertificateParams, DnType, IsCa, Issuer, KeyPair, KeyUsagePurpose};
use rustls::pki_types::PrivateKeyDer;
use rustls::{ServerConfig, ServerConnection, StreamOwned};
use serde_json::Value as Json;

#[derive(Clone, Debug)]
pub struct Asked {
    pub method: String,
    pub path: String,
    pub headers: HashMap<String, String>,
    pub body: String,
    /// How many requests came before it.
    pub number: usize,
}

impl Asked {
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", String::as_str)
    }

    pub fn json(&self) -> Json {
        serde_json::from_str(&self.body).unwrap_or_default()
    }

    /// The path, without its query.
    pub fn route(&self) -> &str {
        self.path.split('?').next().unwrap()
    }

    /// Of the query.
    pub fn parameter(&self, name: &str) -> String {
        in_form(self.path.split_once('?').unwrap_or_default().1, name)
    }

    /// Of a form in the body.
    pub fn field(&self, name: &str) -> String {
        in_form(&self.body, name)
    }

    /// Of an AWS operation.
    pub fn action(&self) -> &str {
        let in_form = self
            .body
            .strip_prefix("Action=")
            .and_then(|rest| rest.split('&').next());
        in_form
            .or(self.header("x-amz-target").rsplit('.').next())
            .unwrap()
    }
}

/// Empty if it is absent.
fn in_form(form: &str, name: &str) -> String {
    let decoded = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let mut pairs = form.split('&').filter_map(|pair| pair.split_once('='));
    let found = pairs.find(|(key, _)| decoded(key) == name);
    found.map(|(_, text)| decoded(text)).unwrap_or_default()
}

pub enum Answer {
    Whole(u16, Vec<(&'static str, String)>, String),
    /// These bytes, and then the connection is closed.
    Raw(String),
    Endless,
    /// Each of these, as it comes.
    Stream(mpsc::Receiver<String>),
    /// Nothing, until the client goes.
    Silence,
}

pub fn answer(status: u16, body: impl ToString) -> Answer {
    Answer::Whole(status, Vec::new(), body.to_string())
}

pub struct Server {
    pub url: String,
    pub port: u16,
    asked: Arc<Mutex<Vec<Asked>>>,
}

type Handler = dyn Fn(&Asked) -> Answer + Send + Sync;

#[derive(Clone)]
enum Tls {
    Never,
    Always(Arc<ServerConfig>),
    InTunnels(Arc<ServerConfig>),
}

fn configuration(certificate: &rcgen::Certificate, key: &KeyPair) -> Arc<ServerConfig> {
    let key = PrivateKeyDer::try_from(key.serialize_der()).unwrap();
    // It is deprecated for having no post-quantum key exchange.
    #[allow(deprecated)]
    let config = ServerConfig::builder()
        .with_no_client_auth()
        .with_single_cert(vec![certificate.der().clone()], key);
    Arc::new(config.unwrap())
}

fn opens_a_tunnel(mut socket: &TcpStream) -> Option<bool> {
    let mut first = [0];
    socket.peek(&mut first).ok()?;
    if first == *b"C" {
        read_request(&mut BufReader::new(socket))?;
        socket.write_all(b"HTTP/1.1 200 -\r\n\r\n").ok()?;
    }
    Some(first == *b"C")
}

impl Server {
    pub fn start(handler: impl Fn(&Asked) -> Answer + Send + Sync + 'static) -> Self {
        Self::listen(Tls::Never, Arc::new(handler))
    }

    pub fn with_tls(
        certificate: &rcgen::Certificate,
        key: &KeyPair,
        handler: impl Fn(&Asked) -> Answer + Send + Sync + 'static,
    ) -> Self {
        Self::listen(
            Tls::Always(configuration(certificate, key)),
            Arc::new(handler),
        )
    }

    /// A proxy that is itself the hosts of these `names`. It also gives their CA's certificate.
    pub fn as_proxy_for(
        names: &[&str],
        handler: impl Fn(&Asked) -> Answer + Send + Sync + 'static,
    ) -> (Self, String) {
        let [own_key, key] = [(); 2].map(|()| KeyPair::generate().unwrap());
        let mut authority = CertificateParams::default();
        authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        authority.key_usages = vec![KeyUsagePurpose::KeyCertSign];
        authority
            .distinguished_name
            .push(DnType::CommonName, "authority");
        let pem = authority.self_signed(&own_key).unwrap().pem();
        let mut leaf =
            CertificateParams::new(Vec::from_iter(names.iter().map(|name| name.to_string())))
                .unwrap();
        leaf.use_authority_key_identifier_extension = true;
        let leaf = leaf
            .signed_by(&key, &Issuer::new(authority, own_key))
            .unwrap();
        (
            Self::listen(
                Tls::InTunnels(configuration(&leaf, &key)),
                Arc::new(handler),
            ),
            pem,
        )
    }

    fn listen(tls: Tls, handler: Arc<Handler>) -> Self {
        let listener = {
            let _lock = super::job::descriptor_lock();
            TcpListener::bind("127.0.0.1:0").unwrap()
        };
        let port = listener.local_addr().unwrap().port();
        let url = format!(
            "{}://127.0.0.1:{port}",
            if matches!(tls, Tls::Always(_)) {
                "https"
            } else {
                "http"
            }
        );
        let asked = Arc::<Mutex<Vec<Asked>>>::default();
        let log = asked.clone();
        thread::spawn(move || {
            for socket in listener.incoming().flatten() {
                let (tls, handler, log) = (tls.clone(), handler.clone(), log.clone());
                thread::spawn(move || {
                    socket.set_nodelay(true).ok()?;
                    let tls = match tls {
                        Tls::Always(tls) => tls,
                        Tls::InTunnels(tls) if opens_a_tunnel(&socket)? => tls,
                        _ => return serve(socket, &*handler, &log),
                    };
                    serve(
                        StreamOwned::new(ServerConnection::new(tls).unwrap(), socket),
                        &*handler,
                        &log,
                    )
                });
            }
        });
        Self { url, port, asked }
    }

    pub fn asked(&self) -> Vec<Asked> {
        self.asked.lock().unwrap().clone()
    }

    /// The requests whose path or AWS action holds `part`.
    pub fn count(&self, part: &str) -> usize {
        self.asked()
            .iter()
            .filter(|asked| asked.path.contains(part) || asked.action() == part)
            .count()
    }
}

fn serve(stream: impl Read + Write, handler: &Handler, log: &Mutex<Vec<Asked>>) -> Option<()> {
    let mut stream = BufReader::new(stream);
    loop {
        let mut asked = read_request(&mut stream)?;
        {
            let mut log = log.lock().unwrap();
            asked.number = log.len();
            log.push(asked.clone());
        }
        let out = stream.get_mut();
        match handler(&asked) {
            Answer::Whole(status, headers, body) => {
                let headers: String = headers
                    .iter()
                    .map(|(name, value)| format!("{name}: {value}\r\n"))
                    .collect();
                let length = if asked.method == "CONNECT" {
                    String::new()
                } else {
                    format!("content-length: {}\r\n", body.len())
                };
                out.write_all(
                    format!("HTTP/1.1 {status} -\r\n{headers}{length}\r\n{body}").as_bytes(),
                )
                .ok()?;
            }
            Answer::Raw(text) => return out.write_all(text.as_bytes()).ok(),
            Answer::Endless => {
                out.write_all(b"HTTP/1.1 200 -\r\n\r\n").ok()?;
                while out.write_all(&[b' '; 65_536]).is_ok() {}
            }
            Answer::Stream(parts) => {
                out.write_all(b"HTTP/1.1 200 -\r\ntransfer-encoding: chunked\r\n\r\n")
                    .ok()?;
                let chunk = |part: String| format!("{:x}\r\n{part}\r\n", part.len());
                return parts
                    .into_iter()
                    .try_for_each(|part| out.write_all(chunk(part).as_bytes()).ok());
            }
            Answer::Silence => return out.read(&mut [0]).ok().map(drop),
        }
    }
}

fn read_request(stream: &mut impl BufRead) -> Option<Asked> {
    let mut lines = stream.lines().map_while(Result::ok);
    let first = lines.next()?;
    let mut words = first.split(' ').map(String::from);
    let header = |line: String| {
        line.split_once(": ")
            .map(|(name, value)| (name.to_lowercase(), value.into()))
    };
    let headers: HashMap<String, String> = lines.map_while(header).collect();
    let mut body = vec![
        0;
        headers
            .get("content-length")
            .map_or(0, |length| length.parse().unwrap())
    ];
    stream.read_exact(&mut body).ok()?;
    Some(Asked {
        method: words.next()?,
        path: words.next()?,
        headers,
        body: String::from_utf8(body).ok()?,
        number: 0,
    })
}
