//! A job that is another program.

use std::borrow::Cow;
use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::DEFAULT_TIMEOUT;
use crate::support::file;
use crate::variable::Value;

/// Not `Debug`: a script may hold a secret.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Program {
    /// What messages call it.
    pub title: String,
    pub file: OsString,
    pub arguments: Vec<OsString>,
    pub directory: Option<PathBuf>,
    /// Added to the inherited environment.
    pub environment: Vec<(Cow<'static, str>, Value)>,
    /// Taken out of the inherited environment.
    pub withheld: Vec<&'static str>,
    pub input: Option<Value>,
    /// Zero means no limit.
    pub timeout: Duration,
    pub absence: Option<Absence>,
    /// If it fails with one of these in its error output, it is run again until its time is up.
    pub throttling: &'static [&'static str],
}

impl Program {
    pub fn new(
        title: impl Into<String>,
        file: impl Into<OsString>,
        arguments: impl IntoIterator<Item: Into<OsString>>,
    ) -> Self {
        Self {
            title: title.into(),
            file: file.into(),
            arguments: arguments.into_iter().map(Into::into).collect(),
            directory: None,
            environment: Vec::new(),
            withheld: Vec::new(),
            input: None,
            timeout: DEFAULT_TIMEOUT,
            absence: None,
            throttling: &[],
        }
    }
}

/// As [`Program::environment`] has them.
pub fn variables(
    named: impl IntoIterator<Item = (&'static str, Value)>,
) -> Vec<(Cow<'static, str>, Value)> {
    let named = named.into_iter();
    named.map(|(name, value)| (name.into(), value)).collect()
}

/// The first executable file of that name on the inherited `PATH`.
pub fn find_program(name: &str) -> Option<PathBuf> {
    // As in bash, `~` counts. It is never asked of the account database, which a static binary
    // cannot load.
    let expanded = |directory: PathBuf| match directory.strip_prefix("~") {
        Ok(rest) => Some(PathBuf::from(env::var_os("HOME")?).join(rest)),
        Err(_) => Some(Path::new(".").join(directory)),
    };
    let path = env::var_os("PATH")?;
    let mut candidates = env::split_paths(&path)
        .filter_map(expanded)
        .map(|directory| directory.join(name));
    candidates.find(|candidate| file::is_executable(candidate))
}

/// The failure that means "there is no such thing", for a job whose result is optional.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Absence {
    NotInstalled,
    /// The shell says that it cannot find this program. Status 127 alone may be any program's.
    ShellLacks(String),
    /// Its error output holds `words`, and not `unless`, which marks them as another program's.
    Says {
        words: String,
        unless: &'static str,
    },
    /// It exits with any status but 0.
    AnyFailure,
}
