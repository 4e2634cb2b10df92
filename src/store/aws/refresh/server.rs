//! The container protocol, on loopback. One thread serves all connections and waits for none, so a
//! slow or oversized request holds nobody up.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, SystemTime};

use sha2::{Digest, Sha256};

use crate::format::json;
use crate::store::aws::login::credentials::Credentials;
use crate::support::{clock, lock};
use crate::sys::fd::{self, Interest};
use crate::variable::Value;

const LONGEST_REQUEST: usize = 16 << 10;
/// One more ends the oldest.
const MOST_CONNECTIONS: usize = 128;
/// The protocol demands an expiry, even of keys that have none.
const LIFE_OF_LASTING_KEYS: Duration = Duration::from_secs(3600);
const PAUSE_WITHOUT_DESCRIPTORS: Duration = Duration::from_millis(50);

pub struct Stock {
    pub credentials: Credentials,
    pub next_fetch: Option<SystemTime>,
}

pub struct Server {
    pub port: u16,
    stock: Arc<Mutex<Option<Stock>>>,
    /// A byte says that the stock has changed, and its end stops the thread.
    bell: UnixStream,
    unstarted: Mutex<Option<Counter>>,
}

/// The thread's side.
struct Counter {
    listener: TcpListener,
    bell: UnixStream,
    /// Hashes are compared, so that the time which that takes tells nothing.
    token_hash: [u8; 32],
    stock: Arc<Mutex<Option<Stock>>>,
    connections: VecDeque<(TcpStream, Vec<u8>)>,
}

impl Server {
    /// Connections queue up until it is started.
    pub fn bind(token: &Value) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        listener.set_nonblocking(true)?;
        let ((bell, its_bell), stock) = (UnixStream::pair()?, Arc::<Mutex<_>>::default());
        bell.set_nonblocking(true)?;
        Ok(Self {
            port: listener.local_addr()?.port(),
            stock: stock.clone(),
            bell,
            unstarted: Mutex::new(Some(Counter {
                listener,
                bell: its_bell,
                token_hash: Sha256::digest(token.expose()).into(),
                stock,
                connections: VecDeque::new(),
            })),
        })
    }

    /// Call it on a thread that has its signals blocked, which the new one inherits.
    pub fn start(&self) -> io::Result<()> {
        let Some(counter) = lock(&self.unstarted).take() else {
            return Ok(());
        };
        thread::Builder::new()
            .spawn(move || counter.run())
            .map(drop)
    }

    pub fn offer(&self, stock: Stock) {
        *lock(&self.stock) = Some(stock);
        let _ = (&self.bell).write(&[0]);
    }

    pub fn stop(&self) {
        *lock(&self.stock) = None;
        let _ = self.bell.shutdown(Shutdown::Write);
    }
}

impl Counter {
    fn run(mut self) {
        loop {
            let streams = self.connections.iter().map(|(stream, _)| stream.as_fd());
            let all = [self.bell.as_fd(), self.listener.as_fd()]
                .into_iter()
                .chain(streams);
            let Ok(ready) = fd::wait(&Vec::from_iter(all.map(Interest::Read)), None) else {
                return;
            };
            if ready[0] && !matches!(self.bell.read(&mut [0; 64]), Ok(1..)) {
                return;
            }
            let mut connections = std::mem::take(&mut self.connections);
            connections.retain_mut(|(stream, request)| self.keeps_waiting(stream, request));
            self.connections = connections;
            if ready[1] {
                self.accept();
            }
        }
    }

    fn accept(&mut self) {
        match self.listener.accept() {
            Ok((stream, _)) if stream.set_nonblocking(true).is_ok() => {
                if self.connections.len() == MOST_CONNECTIONS {
                    self.connections.pop_front();
                }
                self.connections.push_back((stream, Vec::new()));
            }
            Err(error) if matches!(error.raw_os_error(), Some(libc::EMFILE | libc::ENFILE)) => {
                self.connections.pop_front();
                thread::sleep(PAUSE_WITHOUT_DESCRIPTORS);
            }
            _ => {}
        }
    }

    fn keeps_waiting(&self, stream: &mut TcpStream, request: &mut Vec<u8>) -> bool {
        let room = (LONGEST_REQUEST + 1).saturating_sub(request.len());
        let read = Read::take(&*stream, room as u64).read_to_end(request);
        let may_send_more = read.is_err_and(|error| error.kind() == ErrorKind::WouldBlock);
        let Some((status, body)) = self.reply_to(request) else {
            return may_send_more;
        };
        let reply = format!(
            "HTTP/1.1 {status}\r\nContent-Type: application/json\r\nContent-Length: {}\r\nConnection: close\r\n\r\n{body}",
            body.len()
        );
        // It fits in the socket's buffer.
        let _ = stream.write_all(reply.as_bytes());
        false
    }

    /// `None` while the request is unfinished, or new credentials are on their way.
    fn reply_to(&self, bytes: &[u8]) -> Option<(&'static str, String)> {
        let refusal = |status: &'static str, message| {
            Some((
                status,
                json::strings([("code", &status[4..]), ("message", message)]),
            ))
        };
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut request = httparse::Request::new(&mut headers);
        match request.parse(bytes) {
            _ if bytes.len() > LONGEST_REQUEST => {
                return refusal("400 Bad Request", "it is too long");
            }
            Ok(status) if status.is_partial() => return None,
            Ok(_) => {}
            Err(_) => return refusal("400 Bad Request", "it is not HTTP"),
        }
        let has_token = request.headers.iter().any(|header| {
            header.name.eq_ignore_ascii_case("authorization")
                && Sha256::digest(header.value)[..] == self.token_hash
        });
        if !has_token {
            return refusal("403 Forbidden", "the token is wrong");
        } else if request.method != Some("GET") {
            return refusal("405 Method Not Allowed", "use GET");
        }
        let (stock, now) = (lock(&self.stock), SystemTime::now());
        let Stock {
            credentials,
            next_fetch,
        } = stock.as_ref()?;
        match credentials.expires().unwrap_or(now + LIFE_OF_LASTING_KEYS) {
            end if end > now => Some(("200 OK", as_json(credentials, end))),
            // As after the machine's sleep.
            _ if next_fetch.is_some_and(|time| time <= now) => None,
            _ => refusal(
                "503 Service Unavailable",
                "the credentials have expired, and envx cannot get new ones",
            ),
        }
    }
}

fn as_json(credentials: &Credentials, end: SystemTime) -> String {
    let [key_id, secret_key, token, _] = credentials
        .values()
        .map(|value| value.and_then(Value::expose_text).unwrap_or_default());
    json::strings([
        ("AccessKeyId", key_id),
        ("SecretAccessKey", secret_key),
        ("Token", token),
        ("Expiration", &clock::format(end)),
    ])
}
