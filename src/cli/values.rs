//! Parsers for the options' values.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::time::Duration;

use clap::builder::{OsStringValueParser, PossibleValuesParser, TypedValueParser};
use nix::sys::resource::{RLIM_INFINITY, rlim_t};
use nix::sys::stat::Mode;

use crate::duration;
use crate::glob::Glob;
use crate::plan::AsFile;
use crate::problem::Problem;
use crate::run::state::Limit;
use crate::run::supervise::Rewrite;
use crate::sys::process::RESOURCES;
use crate::sys::signal::Signal;
use crate::variable::Name;

fn from_bytes<T: Clone + Send + Sync + 'static>(
    parse: fn(&[u8]) -> Result<T, Problem>,
) -> impl TypedValueParser<Value = T> {
    OsStringValueParser::new().try_map(move |text: OsString| parse(text.as_bytes()))
}

pub fn name() -> impl TypedValueParser<Value = Name> {
    from_bytes(Name::new)
}

pub fn glob() -> impl TypedValueParser<Value = Glob> {
    from_bytes(parse_glob)
}

pub fn as_file() -> impl TypedValueParser<Value = AsFile> {
    from_bytes(AsFile::parse)
}

pub fn choice<T: Copy + Send + Sync>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let find = |typed: String| {
        choices.iter().find(|choice| choice.0 == typed).map(|choice| choice.1).ok_or("unknown choice")
    };
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).try_map(find)
}

/// A pattern with `=` could match nothing, and is probably `NAME=value` given by mistake.
pub fn parse_glob(text: &[u8]) -> Result<Glob, Problem> {
    Name::new(text).map(|_| Glob::new(text))
}

pub fn parse_interval(text: &str) -> Result<Duration, &'static str> {
    Some(duration::parse(text)?).filter(|interval| !interval.is_zero()).ok_or("it must be more than zero")
}

pub fn parse_umask(text: &str) -> Result<Mode, &'static str> {
    let bits = libc::mode_t::from_str_radix(text, 8).ok().filter(|bits| *bits <= 0o777);
    bits.map(Mode::from_bits_truncate).ok_or("expected an octal number up to 777")
}

pub fn parse_rewrite(text: &str) -> Result<Rewrite, &'static str> {
    let (from, to) = text.split_once(':').ok_or("expected two signals, as in TERM:QUIT")?;
    let signal = |name| Signal::from_name(name).ok_or("there is no such signal");
    let from =
        Some(signal(from)?).filter(|from| from.is_catchable()).ok_or("KILL and STOP cannot be caught")?;
    Ok(Rewrite { from, to: if to == "0" { None } else { Some(signal(to)?) } })
}

pub fn parse_limit(text: &str) -> Result<Limit, String> {
    let (typed, amounts) = text.split_once('=').ok_or("expected a limit such as nofile=1024")?;
    let Some(&(name, resource)) = RESOURCES.iter().find(|(name, _)| name.eq_ignore_ascii_case(typed)) else {
        return Err(format!(
            "the limits are {}",
            RESOURCES.iter().map(|resource| resource.0).collect::<Vec<_>>().join(", ")
        ));
    };
    let (soft, hard) = match amounts.split_once(':') {
        Some((soft, hard)) => (amount(soft)?, Some(amount(hard)?)),
        None => (amount(amounts)?, None),
    };
    if hard.is_some_and(|hard| soft > hard) {
        return Err("the soft limit is above the hard one".into());
    }
    Ok(Limit { name, resource, soft, hard })
}

fn amount(text: &str) -> Result<rlim_t, &'static str> {
    if matches!(text, "unlimited" | "infinity") {
        return Ok(RLIM_INFINITY);
    }
    let mut scaled = [("K", 10), ("M", 20), ("G", 30), ("", 0)].into_iter().filter_map(|(suffix, shift)| {
        text.to_ascii_uppercase().strip_suffix(suffix)?.parse::<rlim_t>().ok()?.checked_mul(1 << shift)
    });
    scaled.next().ok_or("expected a number, which may end in K, M or G, or `unlimited`")
}
