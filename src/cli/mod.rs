//! The command line. Help, the man page and the completions are all made from these definitions.

mod correction;
mod options;
pub mod secret;
mod store_args;
mod usage;
mod values;

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum, ValueHint};

use crate::variable::Name;
pub use options::{Options, RunOptions};
use secret::SecretCommand;
pub use usage::{Usage, definition, parse, split_shebang};

const EXEC_EXAMPLES: &str = "\
Examples:
  envx exec -- npm start                           # with the nearest envx.yaml, else .env
  envx exec -f config.yaml -d /run/secrets -- app  # with these sources
  envx exec --mask --vault secret/app -- ./deploy  # and keep the secrets out of its output";

const HOOK_EXAMPLES: &str = "\
Examples:
  eval \"$(envx hook bash)\"   # in ~/.bashrc
  eval \"$(envx hook zsh)\"    # in ~/.zshrc
  envx hook fish | source    # in ~/.config/fish/config.fish";

/// Run a command with variables and secrets from files, directories and secret managers
#[derive(Parser)]
#[command(
    name = "envx",
    bin_name = "envx",
    version,
    max_term_width = 100,
    args_override_self = true
)]
#[command(after_help = "Example:\n  envx exec -f config.yaml -d /run/secrets -- mybinary args")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Build the environment and run a command in it
    #[command(override_usage = "envx exec [OPTIONS] [--] COMMAND [ARG]...")]
    #[command(visible_alias = "run", after_help = EXEC_EXAMPLES)]
    Exec(ExecArgs),
    /// Show each variable and where it came from, with secrets hidden
    List(ListArgs),
    /// Print one variable's value
    Get(GetArgs),
    /// Load everything and report all that is wrong, without running anything
    Check(CheckArgs),
    /// Write the loaded variables in another program's format
    Export(ExportArgs),
    /// Look for the loaded secrets in what git tracks, in what is staged, or under paths
    Scan(ScanArgs),
    /// Write an envx.yaml that adopts the .env or envdir that is already here
    Init,
    /// Print the script with which a shell loads a project's settings on `cd`
    #[command(after_help = HOOK_EXAMPLES)]
    Hook(ShellArgs),
    /// Let the shell hook load this project, and show what that covers
    Allow(ProjectArgs),
    /// Stop the shell hook from loading this project
    Deny(ProjectArgs),
    /// Keep secrets in an encrypted file that can be committed, or in a store
    #[command(subcommand)]
    Secret(Box<SecretCommand>),
    /// Manage what `cache:` has kept
    #[command(subcommand)]
    Cache(CacheCommand),
    /// Run a command exactly as daemontools' envdir does
    #[command(override_usage = "envx envdir DIR COMMAND [ARG]...")]
    Envdir(EnvdirArgs),
    /// Print a shell's completion script
    Completions(ShellArgs),
}

#[derive(Subcommand)]
#[command(defer = true)]
pub enum CacheCommand {
    /// Remove every entry
    Clear,
}

#[derive(Args)]
#[group(skip)]
pub struct ExecArgs {
    /// The command and its arguments; all that follows it belongs to it
    #[arg(required = true, trailing_var_arg = true, value_hint = ValueHint::CommandWithArguments)]
    pub command: Vec<OsString>,
}

#[derive(Args)]
#[group(skip)]
pub struct ListArgs {
    /// Show inherited variables too, with their values hidden
    #[arg(long)]
    pub all: bool,
    /// Show hidden values
    #[arg(long)]
    pub reveal: bool,
    /// Print a JSON array instead of a table
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
#[group(skip)]
pub struct CheckArgs {
    /// First say which project and profile are used, and where and as whom each source is read
    #[arg(short, long)]
    pub verbose: bool,
}

#[derive(Args)]
#[group(skip)]
pub struct ScanArgs {
    /// Look in what the next commit would add or change
    #[arg(long)]
    pub staged: bool,
    /// Look for the secrets of every profile
    #[arg(long)]
    pub all_profiles: bool,
    /// Pass over a source that you cannot open, with a note
    #[arg(long)]
    pub skip_unreadable: bool,
    /// Files and directories to look in [default: what git tracks]
    #[arg(value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub paths: Vec<PathBuf>,
}

#[derive(Args)]
#[group(skip)]
pub struct GetArgs {
    /// The variable; its exact bytes are printed, with a newline added only on a terminal
    #[arg(value_parser = values::name_parser())]
    pub name: Name,
}

#[derive(Args)]
#[group(skip)]
pub struct ExportArgs {
    /// What will read the output
    #[arg(long, value_enum, default_value_t = ExportFormat::Sh)]
    pub format: ExportFormat,
    /// Write here, atomically and with mode 0600, instead of to standard output
    #[arg(short, long, value_name = "PATH", required_if_eq("format", "envdir"), action = ArgAction::Append)]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ExportFormat {
    Sh,
    Fish,
    Dotenv,
    Json,
    Yaml,
    Docker,
    Systemd,
    Make,
    Envdir,
    Github,
    Aws,
}

#[derive(Args)]
#[group(skip)]
pub struct EnvdirArgs {
    /// The directory, then the command and its arguments
    #[arg(value_name = "DIR COMMAND", value_hint = ValueHint::AnyPath)]
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    pub words: Vec<OsString>,
}

#[derive(Args)]
#[group(skip)]
pub struct ShellArgs {
    /// The shell that will read it
    #[arg(value_enum)]
    pub shell: Shell,
}

#[derive(Args)]
#[group(skip)]
pub struct ProjectArgs {
    /// The project's directory or file [default: the nearest envx.yaml]
    #[arg(value_hint = ValueHint::AnyPath)]
    pub path: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Shell {
    Bash,
    Zsh,
    Fish,
}
