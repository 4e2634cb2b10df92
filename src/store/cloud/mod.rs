//! What Google Cloud and Azure share.

pub mod oauth;
pub mod shelf;

use crate::environment::Inherited;
use crate::problem::{Problem, printable};
use crate::store::http::{Client, Proxies, Roots, Trust};

/// A list that has more is taken for an endless one.
pub const MOST_PAGES: usize = 2000;

pub fn http_client(inherited: Inherited, address_hint: &str) -> Client {
    Client::new(trust(inherited), Proxies::as_in_go(inherited), address_hint)
}

fn trust(inherited: Inherited) -> Trust {
    Trust::new(Roots::system(inherited), "SSL_CERT_FILE")
}

pub fn endless_list() -> Problem {
    Problem::new("the list of secrets has more than 2,000 pages")
}

/// Refuses a `word` that could change an address. It may have letters, digits and `punctuation`.
pub fn check_word(word: &str, what: &str, punctuation: &str) -> Result<(), Problem> {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || punctuation.contains(c);
    if word.chars().all(is_allowed) && !word.trim_matches('.').is_empty() {
        return Ok(());
    }
    let marks = Vec::from_iter(punctuation.chars().map(|mark| format!("`{mark}`")));
    let problem = Problem::new(format!("`{}` is not {what}", printable(word.as_bytes())));
    Err(problem.hint(if word.contains("${") {
        "`${…}` is not expanded here; give each environment a profile".into()
    } else {
        format!("that has only letters, digits and {}", marks.join(", "))
    }))
}
