//! `envx secret`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgAction, Args, Subcommand, ValueHint};

pub use super::store_args::{LoginArgs, StoreArgs};
use super::values;
use crate::support::console::Warnings;
use crate::variable::Name;

#[derive(Subcommand)]
#[command(defer = true)]
pub enum SecretCommand {
    /// Make a private key, and print its public key
    Keygen {
        /// Where to write it [default: where sops and envx look for it]
        #[arg(short, long, value_name = "PATH", value_hint = ValueHint::FilePath, action = ArgAction::Append)]
        output: Option<PathBuf>,
        /// Keep it in the system's keychain, and not in a file
        #[arg(long, conflicts_with = "output")]
        keychain: bool,
    },
    /// Store one value, read from standard input or a hidden prompt
    Set {
        #[command(flatten)]
        target: ChangeArgs,
        /// The variable
        #[arg(value_parser = values::name_parser())]
        name: Name,
        /// Store 32 random bytes as URL-safe text; a name that has a value is an error
        #[arg(long)]
        generate: bool,
        /// Refused: an argument shows in `ps` and in the shell's history.
        #[arg(hide = true, allow_hyphen_values = true)]
        value: Vec<OsString>,
        #[command(flatten)]
        recipients: RecipientArgs,
    },
    /// Remove one value
    Unset {
        #[command(flatten)]
        target: ChangeArgs,
        /// The variable
        #[arg(value_parser = values::name_parser())]
        name: Name,
    },
    /// Store every variable of a plain file or envdir
    Import {
        #[command(flatten)]
        target: ChangeArgs,
        /// A YAML, JSON or dotenv file, or an envdir; - is standard input
        #[arg(value_hint = ValueHint::AnyPath)]
        plain: PathBuf,
        #[command(flatten)]
        recipients: RecipientArgs,
    },
    /// Change who can read one file, several or all; with no --add, or any --remove, each gets a new data key
    Rekey(RekeyArgs),
    /// With no key: fail if a file's recipients differ from its rule, or if git has plain text or a private key
    Check(CheckArgs),
    /// Edit the plain values in $VISUAL or $EDITOR
    Edit {
        #[command(flatten)]
        file: FileArgs,
        #[command(flatten)]
        recipients: RecipientArgs,
    },
    /// List the names and the recipients that differ between two versions in git
    Diff {
        #[command(flatten)]
        file: FileArgs,
        /// The old version [default: HEAD], and the new [default: the work tree]
        #[arg(value_name = "REV", num_args = 0..=2, action = ArgAction::Set)]
        revisions: Vec<OsString>,
        /// Show the values too
        #[arg(long)]
        reveal: bool,
    },
    /// Finish the files that git left in conflict, and stage them
    Merge {
        #[command(flatten)]
        file: FileArgs,
        #[command(flatten)]
        choices: MergeArgs,
    },
    /// Make git merge and diff this repository's SOPS files by name
    GitSetup,
    /// The merge driver that git-setup installs
    #[command(hide = true)]
    GitMerge {
        base: PathBuf,
        ours: PathBuf,
        theirs: PathBuf,
        path: PathBuf,
    },
    /// The text that git-setup has git diff show
    #[command(hide = true)]
    GitText { path: PathBuf },
}

#[derive(Args)]
#[group(skip)]
pub struct RekeyArgs {
    #[command(flatten)]
    pub file: FileArgs,
    /// Let this public key read the file
    #[arg(long, value_name = "RECIPIENT")]
    pub add: Vec<String>,
    /// Stop this public key from reading the file
    #[arg(long, value_name = "RECIPIENT")]
    pub remove: Vec<String>,
    /// Make the recipients those of the file's rule in .sops.yaml, and list the changes
    #[arg(long, conflicts_with_all = ["add", "remove"])]
    pub from_rules: bool,
    /// Do every SOPS file of the repository and of the project's profiles
    #[arg(long, conflicts_with = "file")]
    pub all: bool,
}

#[derive(Args)]
#[group(skip)]
pub struct CheckArgs {
    /// Use this project file [env: ENVX_CONFIG]
    #[arg(short, long, value_name = "PATH", value_hint = ValueHint::FilePath, action = ArgAction::Append)]
    pub config: Option<PathBuf>,
    /// Print no warnings
    #[arg(short, long)]
    pub quiet: bool,
}

#[derive(Args, Default)]
#[group(skip)]
pub struct MergeArgs {
    /// Where both sides changed this name, take ours; in a rebase, that is the upstream
    #[arg(long, value_name = "NAME")]
    pub ours: Vec<String>,
    /// Where both sides changed this name, take theirs
    #[arg(long, value_name = "NAME")]
    pub theirs: Vec<String>,
    /// Let the recipients that either side added read the result
    #[arg(long)]
    pub accept_recipients: bool,
}

#[derive(Args, Default)]
#[group(skip)]
pub struct FileArgs {
    /// The SOPS file: YAML, JSON or dotenv [default: the project's own]
    #[arg(short, long, value_hint = ValueHint::FilePath)]
    pub file: Vec<PathBuf>,
    /// Use this project file: its sources and its logins [env: ENVX_CONFIG]
    #[arg(short, long, value_name = "PATH", value_hint = ValueHint::FilePath, action = ArgAction::Append)]
    pub config: Option<PathBuf>,
    /// Use this profile of the project [env: ENVX_PROFILE]
    #[arg(short, long, value_name = "NAME", action = ArgAction::Append)]
    pub profile: Option<String>,
    /// An age or SSH private key, tried before those that sops would find
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    pub identity: Vec<PathBuf>,
    /// Print no warnings
    #[arg(short, long)]
    pub quiet: bool,
    #[command(flatten)]
    pub logins: LoginArgs,
}

impl FileArgs {
    pub fn warnings(&self) -> Warnings {
        if self.quiet {
            Warnings::Hide
        } else {
            Warnings::Print
        }
    }
}

#[derive(Args)]
#[group(skip)]
pub struct RecipientArgs {
    /// A public key that can read a new file [default: from .sops.yaml, else your own]
    #[arg(short, long)]
    pub recipient: Vec<String>,
}

#[derive(Args)]
#[group(skip)]
pub struct ChangeArgs {
    #[command(flatten)]
    pub file: FileArgs,
    #[command(flatten)]
    pub store: StoreArgs,
}
