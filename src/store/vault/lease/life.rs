//! One lease, from the request for it to its revocation.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use super::request::{self, Ending, Issued, Order, texts_in};
use crate::format::json;
use crate::job::{Answer, Deadline, Holding};
use crate::problem::Problem;
use crate::store::vault::client::Client;
use crate::store::vault::grant::Grant;
use crate::store::vault::session::Credential;
use crate::store::vault::term::Term;
use crate::support::{clock, lock};
use crate::variable::Value;

/// Vault looks for passwords that are due every five seconds.
const ROTATION_DELAY: Duration = Duration::from_secs(10);

pub struct Lease {
    order: Order,
    /// It tells this one from others of the same order.
    pub number: u64,
    /// Held while it is taken or revoked, so that a release waits for a request that is under way.
    stage: Mutex<Stage>,
    held: Mutex<Option<Held>>,
}

#[derive(PartialEq, Eq)]
enum Stage {
    Wanted,
    Taken,
    /// Revoked, or left to the user.
    Over,
}

#[derive(Clone)]
struct Held {
    issued: Issued,
    client: Arc<Client>,
    /// The token that owns it, if it is a real lease.
    owner: Option<Arc<Grant>>,
    is_running_out: bool,
    /// Why the last renewal failed.
    trouble: Option<Problem>,
}

impl Held {
    fn terms(&self) -> impl Iterator<Item = Term> {
        self.issued.term.into_iter().chain(self.owner_s_term())
    }

    fn owner_s_term(&self) -> Option<Term> {
        self.owner.as_ref()?.term()
    }

    fn end(&self) -> Option<SystemTime> {
        self.terms().map(|term| term.end).min()
    }

    fn ends_with_its_token(&self) -> bool {
        self.owner_s_term()
            .is_some_and(|token| token.is_running_out() && Some(token.end) == self.end())
    }

    fn when_it_ends(&self) -> String {
        match self.end() {
            Some(end) if end <= SystemTime::now() => format!("ended at {}", clock::format(end)),
            Some(end) => format!("ends at {}", clock::format(end)),
            None => "has no end".into(),
        }
    }
}

impl Lease {
    pub fn new(order: Order) -> Self {
        static MADE: AtomicU64 = AtomicU64::new(0);
        Self {
            order,
            number: MADE.fetch_add(1, Ordering::Relaxed),
            stage: Mutex::new(Stage::Wanted),
            held: Mutex::default(),
        }
    }

    fn held(&self) -> Option<Held> {
        lock(&self.held).clone()
    }

    /// `None` until it has been granted.
    pub fn data(&self) -> Option<Value> {
        Some(self.held()?.issued.data)
    }

    pub fn length(&self) -> Option<Duration> {
        Some(self.held()?.issued.term?.length)
    }

    /// It logs in anew if the token would not last for `length`.
    pub fn take(&self, client: &Arc<Client>, length: Duration, deadline: &Deadline) -> Answer {
        // There, parameters would replace a secret.
        if self.order.parameters.is_some() && client.is_in_a_kv_mount(&self.order.path, deadline) {
            return Err(request::in_kv());
        }
        loop {
            let grant = client.shared_grant(length, deadline)?;
            let answer = self.take_as(client, &grant, deadline);
            if self
                .held()
                .is_none_or(|held| held.owner.is_none_or(|own| !Arc::ptr_eq(&own, &grant)))
            {
                // The session still has it, or else this is an exit, where the session reports.
                let _ = grant.let_go(client, deadline);
            }
            if let Some(answer) = answer {
                return answer;
            }
        }
    }

    /// `None` if the token of an earlier load has died, and a new login may do.
    fn take_as(
        &self,
        client: &Arc<Client>,
        grant: &Arc<Grant>,
        deadline: &Deadline,
    ) -> Option<Answer> {
        let mut stage = lock(&self.stage);
        if *stage != Stage::Wanted {
            return Some(Ok(self.data()));
        }
        let start = SystemTime::now();
        let reply = match self.order.send(client, grant, deadline) {
            Ok(reply) => reply,
            Err(problem) => return Some(Err(problem)),
        };
        if client.must_log_in_again(&reply, grant.token.as_ref(), deadline) {
            return None;
        }
        Some(
            self.order
                .read(&reply, start, client, deadline)
                .map(|issued| {
                    let issued = issued?;
                    *stage = Stage::Taken;
                    *lock(&self.held) = Some(Held {
                        owner: matches!(issued.ending, Ending::Lease(_)).then(|| grant.clone()),
                        issued,
                        client: client.clone(),
                        is_running_out: false,
                        trouble: None,
                    });
                    self.data()
                }),
        )
    }

    /// A restart would gain nothing from a lease that ends with the same token of the user's.
    pub fn why_no_successor(&self, client: &Client) -> Option<Problem> {
        let held = self.held()?;
        let is_same_token = matches!(client.credential, Credential::Token(Some(_)))
            && client.identity == held.client.identity;
        (is_same_token && held.ends_with_its_token()).then(|| Self::warning(&held))
    }

    fn warning(held: &Held) -> Problem {
        let when = held.when_it_ends();
        if held.ends_with_its_token() {
            let token = held.owner.as_ref().and_then(|owner| owner.token.as_ref());
            let origin = token.map_or("the agent's token", |token| &token.origin);
            return Problem::new(format!(
                "the lease {when} with its token, which cannot be renewed: {origin}"
            ))
            .hint(
                "use a token that lasts longer; --watch can replace only one from --vault-login or VAULT_TOKEN_FILE",
            );
        }
        let hint = "with --watch, envx fetches new credentials in time, and restarts the command";
        match (&held.trouble, &held.issued.ending) {
            (Some(trouble), _) => trouble
                .clone()
                .reworded(|cause| format!("the lease {when}, and could not be renewed: {cause}")),
            (None, Ending::Rotation) => Problem::new(format!("the password {when}")).hint(hint),
            (None, _) => {
                Problem::new(format!("the lease {when}, and cannot be made longer")).hint(hint)
            }
        }
    }

    fn renew(&self, held: &mut Held, term: Term, deadline: &Deadline) {
        let deadline = &deadline.within(term.patience());
        let (term, trouble) = match (&held.issued.ending, &held.owner) {
            (Ending::Lease(id), Some(owner)) => {
                request::renew(id, term, &held.client, owner, deadline)
            }
            _ => (
                self.after_a_look_at_the_password(held, term, deadline),
                None,
            ),
        };
        (held.issued.term, held.trouble) = (Some(term), trouble);
    }

    /// Vault changes it some seconds after it is due, or later if the database is down.
    fn after_a_look_at_the_password(&self, held: &Held, term: Term, deadline: &Deadline) -> Term {
        let rotation = |data: &Value| {
            let data = json::parse_object(data.expose())?;
            data.text_at("last_vault_rotation").map(String::from)
        };
        let again = Self::new(self.order.clone());
        match again.take(&held.client, Duration::ZERO, deadline) {
            Ok(Some(data)) if rotation(&data) != rotation(&held.issued.data) => term.ended_now(),
            Err(_) if term.end + ROTATION_DELAY < SystemTime::now() => term.ended_now(),
            _ => term.checked_again(),
        }
    }
}

impl Holding for Lease {
    fn due(&self) -> Option<SystemTime> {
        let held = self.held()?;
        let replacements = held.terms().map(|term| term.replacement);
        let of_owner = held.owner.as_ref().and_then(|owner| owner.due());
        let of_lease = held.issued.term.and_then(|term| term.renewal);
        // The token's renewal may have been made for another of its users.
        let change = match held.is_running_out {
            false => replacements.min(),
            true => held
                .terms()
                .all(|term| !term.is_running_out())
                .then_some(SystemTime::UNIX_EPOCH),
        };
        [of_owner, of_lease, change].into_iter().flatten().min()
    }

    fn tend(&self, deadline: &Deadline) -> Result<(), Problem> {
        let Some(mut held) = self.held() else {
            return Ok(());
        };
        if let Some(owner) = &held.owner {
            owner.tend(&held.client, deadline);
        }
        if let Some(term) = held.issued.term.filter(|term| term.is_due()) {
            self.renew(&mut held, term, deadline);
        }
        let is_running_out = held.terms().any(Term::is_running_out);
        let warning = is_running_out.then(|| Self::warning(&held));
        *lock(&self.held) = Some(Held {
            is_running_out,
            ..held
        });
        warning.map_or(Ok(()), |warning| Err(warning.in_source(&self.order.label)))
    }

    fn release(&self, deadline: &Deadline) -> Result<(), Problem> {
        let mut stage = lock(&self.stage);
        let was_taken = std::mem::replace(&mut *stage, Stage::Over) == Stage::Taken;
        let Some(held) = self.held().filter(|_| was_taken) else {
            return Ok(());
        };
        let (Ending::Lease(id), Some(owner)) = (&held.issued.ending, &held.owner) else {
            return Ok(());
        };
        // Revoking the token would end it too, but a moment later, and with no word if that fails.
        let revoked = match held.terms().any(Term::is_over) {
            true => Ok(()),
            false => request::revoke(id, &held.client, owner, deadline),
        };
        revoked.and(owner.let_go(&held.client, deadline))
    }

    fn unreleased(&self, cause: Problem) -> Problem {
        let state = match self.held() {
            Some(held) => format!("the lease was not revoked, and {}", held.when_it_ends()),
            None => "Vault may still make a lease, which will last until it expires".into(),
        };
        let note = cause
            .into_note()
            .reworded(|cause| format!("{state}: {cause}"));
        note.in_source(&self.order.label)
    }

    fn label(&self) -> Option<Arc<str>> {
        Some(self.order.label.clone())
    }

    fn end(&self) -> Option<SystemTime> {
        self.held()?.end()
    }

    fn wants_replacing(&self) -> bool {
        self.held().is_some_and(|held| held.is_running_out)
    }

    fn outlive_envx(&self, printed: &[&Value], deadline: &Deadline) -> Option<Problem> {
        let held = self.held()?;
        let is_printed = |text: &Value| {
            printed
                .iter()
                .any(|value| memchr::memmem::find(value.expose(), text.expose()).is_some())
        };
        if !texts_in(&held.issued.data).iter().any(is_printed) {
            return None;
        }
        *lock(&self.stage) = Stage::Over;
        held.owner
            .iter()
            .for_each(|owner| owner.look_up(&held.client, deadline));
        let note = Problem::note(format!(
            "the lease is left alive, and {}",
            held.when_it_ends()
        ));
        Some(note.in_source(&self.order.label))
    }
}
