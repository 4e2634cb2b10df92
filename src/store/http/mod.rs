//! HTTP for the stores: time limits, retries and redirects here, and `proxy` and `tls` beside it.

mod failure;
mod forwarding;
mod message;
mod proxy;
mod retry;
mod tls;
mod url;

use std::io::Read;
use std::net::ToSocketAddrs;
use std::sync::OnceLock;
use std::time::Duration;

use ureq::Agent;
use ureq::config::Config;
use ureq::http::{self, HeaderValue, Uri};
use ureq::unversioned::resolver::{ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{ConnectProxyConnector, Connector, NextTimeout, TcpConnector};
use zeroize::Zeroizing;

use crate::job::Deadline;
use crate::problem::Problem;
use crate::support::limits;
use crate::sys;
use crate::variable::Value;
use failure::Failure;
pub use message::{Repeat, Reply, Request};
pub use proxy::Proxies;
pub use retry::{Retry, jittered};
pub use tls::{ClientCertificate, Pem, Roots, Trust, certificates_in};
pub use ureq::http::Method;
pub use url::{Url, encode, encode_path, form};

const MOST_REDIRECTS: usize = 3;

/// How long one server is worth waiting for, within the source's time limit.
#[derive(Clone, Copy)]
pub struct Patience {
    pub connection: Duration,
    pub reply: Duration,
    /// How often to try while there is no reply at all.
    pub attempts_unanswered: u32,
}

impl Default for Patience {
    fn default() -> Self {
        Self {
            connection: Duration::from_secs(10),
            reply: Duration::from_secs(30),
            attempts_unanswered: u32::MAX,
        }
    }
}

/// It does no work until its first request, and keeps its connections open until it is dropped.
pub struct Client {
    trust: Trust,
    proxies: Proxies,
    pub patience: Patience,
    /// Where to look when the server cannot be reached.
    address_hint: String,
    agent: OnceLock<Agent>,
}

impl Client {
    pub fn new(trust: Trust, proxies: Proxies, address_hint: impl Into<String>) -> Self {
        Self {
            trust,
            proxies,
            patience: Patience::default(),
            address_hint: address_hint.into(),
            agent: OnceLock::new(),
        }
    }

    /// The last reply, whatever its status. `request` is asked for each attempt, since a signature
    /// holds the time.
    pub fn send(
        &self,
        request: impl Fn() -> Request,
        judge: impl Fn(&Reply) -> Retry,
        deadline: &Deadline,
    ) -> Result<Reply, Problem> {
        let (mut attempts, mut failures) = (0, 0);
        let mut last_reply = None;
        loop {
            attempts += 1;
            let mut request = request();
            let result = self.follow_redirects(&mut request, deadline);
            let retry = result.as_ref().map_or_else(Failure::retry, &judge);
            let asked_for = result.as_ref().ok().and_then(Reply::retry_after);
            let pause = retry.pause_after(attempts) + asked_for.unwrap_or_default();
            // Throttling uses up only time.
            failures += u32::from(retry != Retry::Throttled);
            let has_patience = result.is_ok() || failures < self.patience.attempts_unanswered;
            let was_not_served =
                retry == Retry::Throttled || matches!(result, Err(Failure::Unreachable(_)));
            let may_repeat = request.repeat == Repeat::Safe || was_not_served;
            let may_retry = may_repeat && has_patience && failures < retry.attempts();
            if may_retry && deadline.pause(pause) {
                last_reply = result.ok();
                continue;
            }
            return result.or_else(|failure| match last_reply {
                // It says more than the time limit that cut this attempt short.
                Some(reply) if matches!(failure, Failure::Silent) => Ok(reply),
                _ => Err(self.explain(failure, &request.url)),
            });
        }
    }

    fn follow_redirects(
        &self,
        request: &mut Request,
        deadline: &Deadline,
    ) -> Result<Reply, Failure> {
        for _ in 0..=MOST_REDIRECTS {
            let reply = self.exchange(request, deadline)?;
            let Some(location) = reply.location().filter(|_| request.follows_redirects) else {
                return Ok(reply);
            };
            let next = request
                .url
                .redirected_to(location)
                .ok_or(Failure::BadRedirect("to an invalid address"))?;
            if request.url.is_https() && !next.is_https() {
                return Err(Failure::BadRedirect(
                    "from https to http, where the token must not go",
                ));
            }
            request.url = next;
        }
        Err(Failure::BadRedirect("too many times"))
    }

    /// For a reply that goes on and on. It calls `is_wanted` as a success begins, and as each part
    /// arrives, until that returns false or `time` is up. Returns the status, if there was a reply.
    pub fn listen(
        &self,
        request: &Request,
        time: Duration,
        is_wanted: impl Fn() -> bool,
    ) -> Option<u16> {
        let mut response = self.begin(request, time, &Deadline::after(time)).ok()?;
        let (status, mut part) = (response.status(), Zeroizing::new([0; 16 << 10]));
        let mut body = response.body_mut().as_reader();
        while status.is_success()
            && is_wanted()
            && body.read(&mut *part).is_ok_and(|count| count > 0)
        {}
        Some(status.as_u16())
    }

    fn begin(
        &self,
        request: &Request,
        time_for_the_body: Duration,
        deadline: &Deadline,
    ) -> Result<http::Response<ureq::Body>, Failure> {
        let mut proxy = self
            .proxies
            .for_url(&request.url)
            .map_err(Failure::Setting)?;
        let mut head = http::Request::builder().method(request.method.clone());
        // A proxy gets a plain request as it is, and only TLS needs a tunnel.
        head = match proxy.take_if(|_| !request.url.is_https()) {
            Some(proxy) => forwarding::address(head, request, &proxy),
            None => head.uri(request.url.uri()),
        };
        for (name, value) in &request.headers {
            let value = HeaderValue::from_bytes(value.expose());
            head = head.header(name, value.map_err(|_| Failure::BadHeader(name.clone()))?);
        }
        if request.method == Method::GET {
            self.run(head.body(()), proxy, time_for_the_body, deadline)
        } else {
            self.run(
                head.body(request.body.expose()),
                proxy,
                time_for_the_body,
                deadline,
            )
        }
    }

    fn exchange(&self, request: &Request, deadline: &Deadline) -> Result<Reply, Failure> {
        let mut response = self.begin(request, self.patience.reply, deadline)?;
        let mut body = Zeroizing::new(Vec::with_capacity(16 << 10));
        let mut reader = response
            .body_mut()
            .as_reader()
            .take(limits::SOURCE_BYTES as u64 + 1);
        reader.read_to_end(&mut body).map_err(Failure::in_body)?;
        if body.len() > limits::SOURCE_BYTES {
            return Err(Failure::Endless);
        }
        let (head, _) = response.into_parts();
        Ok(Reply::new(request, head, Value::new(&*body)))
    }

    fn run(
        &self,
        request: http::Result<http::Request<impl ureq::AsSendBody>>,
        tunnel: Option<ureq::Proxy>,
        time_for_the_body: Duration,
        deadline: &Deadline,
    ) -> Result<http::Response<ureq::Body>, Failure> {
        let agent = self.agent.get_or_init(|| self.new_agent());
        let configured = agent
            .configure_request(request.map_err(ureq::Error::from)?)
            .proxy(tunnel)
            .timeout_recv_body(Some(time_for_the_body))
            .timeout_global(deadline.remaining());
        Ok(agent.run(configured.build())?)
    }

    fn new_agent(&self) -> Agent {
        let config = Config::builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .proxy(None)
            .user_agent(concat!("envx/", env!("CARGO_PKG_VERSION")))
            .timeout_connect(Some(self.patience.connection))
            .timeout_recv_response(Some(self.patience.reply))
            .input_buffer_size(72 << 10)
            .output_buffer_size(32 << 10);
        let connector =
            ().chain(ConnectProxyConnector::default())
                .chain(TcpConnector::default())
                .chain(tls::Connector::new(self.trust.clone()))
                .chain(forwarding::Connector);
        Agent::with_parts(config.build(), connector, HostResolver)
    }

    fn explain(&self, failure: Failure, url: &Url) -> Problem {
        let proxy = self.proxies.for_url(url).ok().flatten();
        let server = match proxy {
            Some(proxy) => format!(
                "{} (through the proxy {}:{})",
                url.origin(),
                proxy.host(),
                proxy.port()
            ),
            None => url.origin(),
        };
        failure.problem(&server, &self.address_hint, &self.trust)
    }
}

/// It blocks, where ureq's own would start a thread: the call has one already.
#[derive(Debug)]
struct HostResolver;

impl Resolver for HostResolver {
    fn resolve(
        &self,
        uri: &Uri,
        _: &Config,
        _: NextTimeout,
    ) -> Result<ResolvedSocketAddrs, ureq::Error> {
        sys::keep_to_built_in_host_lookups();
        let found = (url::bare_host(uri), url::port(uri)).to_socket_addrs();
        let mut addresses = self.empty();
        for address in found.map_err(|_| ureq::Error::HostNotFound)?.take(16) {
            addresses.push(address);
        }
        Ok(addresses)
    }
}
