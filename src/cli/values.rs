//! Parsers for the options' values. Their errors never repeat what was typed.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{OsStringValueParser, TypedValueParser};
use nix::sys::resource::{RLIM_INFINITY, rlim_t};
use nix::sys::stat::Mode;

use crate::problem::Problem;
use crate::run::state::Limit;
use crate::run::supervise::Rewrite;
use crate::sys::process::RESOURCES;
use crate::sys::signal::Signal;
use crate::variable::Name;
use crate::variable::glob::Glob;

pub fn name_parser() -> impl TypedValueParser<Value = Name> {
    OsStringValueParser::new().try_map(|text: OsString| Name::new(text.as_bytes()))
}

fn or_expected<T>(parsed: Option<T>, what: &str) -> Result<T, Problem> {
    parsed.ok_or_else(|| Problem::new(format!("expected {what}")))
}

pub fn path(text: &OsStr) -> Result<PathBuf, Problem> {
    or_expected((!text.is_empty()).then(|| text.into()), "a path")
}

/// A pattern with `=` could match nothing, and is probably `NAME=value` given by mistake.
pub fn glob(text: &OsStr) -> Result<Glob, Problem> {
    Name::new(text.as_bytes()).and_then(|_| Glob::parse(text.as_bytes()))
}

pub fn duration(text: &OsStr) -> Result<Duration, Problem> {
    crate::support::duration::parse(&text.to_string_lossy()).map_err(Problem::new)
}

pub fn interval(text: &OsStr) -> Result<Duration, Problem> {
    or_expected(
        Some(duration(text)?).filter(|interval| !interval.is_zero()),
        "more than zero",
    )
}

pub fn umask(text: &str) -> Result<Mode, Problem> {
    let bits = libc::mode_t::from_str_radix(text, 8)
        .ok()
        .filter(|bits| *bits <= 0o777);
    or_expected(
        bits.map(Mode::from_bits_truncate),
        "an octal number up to 777",
    )
}

pub fn niceness(text: &str) -> Result<i32, Problem> {
    or_expected(
        text.parse()
            .ok()
            .filter(|number| (-40..=40).contains(number)),
        "a number from -40 to 40",
    )
}

pub fn status(text: &str) -> Result<u8, Problem> {
    or_expected(text.parse().ok(), "a number from 0 to 255")
}

fn signal(name: &str) -> Result<Signal, Problem> {
    Signal::from_name(name).ok_or_else(|| Problem::new("there is no such signal"))
}

pub fn signal_or_none(name: &str) -> Result<Option<Signal>, Problem> {
    (name != "0").then(|| signal(name)).transpose()
}

pub fn rewrite(text: &str) -> Result<Rewrite, Problem> {
    let (from, to) = or_expected(text.split_once(':'), "two signals, as in TERM:QUIT")?;
    let from = signal(from)?;
    if !from.is_catchable() {
        return Err(Problem::new(format!("{from} cannot be caught")));
    }
    Ok(Rewrite {
        from,
        to: signal_or_none(to)?,
    })
}

pub fn limit(text: &str) -> Result<Limit, Problem> {
    let (typed, amounts) = or_expected(text.split_once('='), "a limit such as nofile=1024")?;
    let Some(&(name, resource)) = RESOURCES
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(typed))
    else {
        let names: Vec<_> = RESOURCES.iter().map(|resource| resource.0).collect();
        return Err(Problem::new(format!("the limits are {}", names.join(", "))));
    };
    let (soft, hard) = match amounts.split_once(':') {
        Some((soft, hard)) => (amount(soft)?, Some(amount(hard)?)),
        None => (amount(amounts)?, None),
    };
    if hard.is_some_and(|hard| soft > hard) {
        return Err(Problem::new("the soft limit is above the hard one"));
    }
    Ok(Limit {
        name,
        resource,
        soft,
        hard,
    })
}

fn amount(text: &str) -> Result<rlim_t, Problem> {
    if matches!(text, "unlimited" | "infinity") {
        return Ok(RLIM_INFINITY);
    }
    let mut scaled = [("K", 10), ("M", 20), ("G", 30), ("", 0)]
        .into_iter()
        .filter_map(|(suffix, shift)| {
            text.to_ascii_uppercase()
                .strip_suffix(suffix)?
                .parse::<rlim_t>()
                .ok()?
                .checked_mul(1 << shift)
        });
    or_expected(
        scaled.next(),
        "a number, which may end in K, M or G, or `unlimited`",
    )
}
