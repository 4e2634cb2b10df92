//! The options that every command which builds an environment takes.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::steps::Steps;
use super::values;
use crate::console::Warnings;
use crate::environment::Policy;
use crate::environment::rules::Demands;
use crate::format::template::Expand;
use crate::glob::Glob;
use crate::plan::{Plan, Step};
use crate::resolve::{Request, Search};
use crate::variable::Name;

#[derive(Args)]
#[group(skip)]
#[command(next_help_heading = "Environment")]
pub struct EnvArgs {
    #[command(flatten)]
    steps: Steps,
    /// Inherit nothing
    #[arg(short = 'i', long)]
    clean: bool,
    /// Under --clean, still inherit the variables that match
    #[arg(long, value_name = "GLOB", value_parser = values::glob())]
    keep: Vec<Glob>,
    /// Let inherited variables win over sources; -e and -u still apply
    #[arg(long)]
    no_override: bool,
    /// Read only this subtree of the YAML and JSON on the command line
    #[arg(long, value_name = "A.B")]
    select: Option<String>,
    /// Upper-case the names from sources, and turn - and . into _
    #[arg(long)]
    upper: bool,
    /// Which references dotenv files expand: ${V} (the default), $V too, or neither
    #[arg(long, value_name = "WHICH", value_parser = values::choice(&Expand::NAMES))]
    expand: Option<Expand>,
    /// Fail unless NAME ends up set and not empty
    #[arg(long, value_name = "NAME", value_parser = values::name())]
    require: Vec<Name>,
    /// Use this project file, even beside other sources [env: ENVX_CONFIG]
    #[arg(short, long, value_name = "PATH", value_hint = ValueHint::FilePath, overrides_with = "no_config")]
    config: Option<PathBuf>,
    /// Look for neither envx.yaml nor .env
    #[arg(long)]
    no_config: bool,
    /// Use this profile of the project file [env: ENVX_PROFILE]
    #[arg(short, long, value_name = "NAME", conflicts_with = "no_config")]
    profile: Option<String>,
    /// Treat the variables that match as secret, inherited ones too
    #[arg(long, value_name = "GLOB", value_parser = values::glob())]
    secret: Vec<Glob>,
    /// Treat the loaded variables that match as public
    #[arg(long, value_name = "GLOB", value_parser = values::glob())]
    public: Vec<Glob>,
    /// An age or SSH private key, tried before those that sops would find
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    identity: Vec<PathBuf>,
    /// Make warnings errors
    #[arg(long)]
    strict: bool,
    /// Print no warnings
    #[arg(short, long)]
    quiet: bool,
    /// No option at all was given. The parser fills it in.
    #[arg(skip)]
    pub(super) is_bare: bool,
}

impl From<EnvArgs> for Request {
    fn from(args: EnvArgs) -> Self {
        let EnvArgs { steps: Steps(mut steps), clean, keep, no_override, secret, public, .. } = args;
        for step in &mut steps {
            if let Step::Source(source) = step {
                source.reading.select.clone_from(&args.select);
            }
        }
        let policy = Policy { clean, keep, no_override, secret, public };
        Self {
            plan: Plan {
                steps,
                policy,
                demands: Demands { required: args.require, rules: Vec::new() },
                ..Plan::default()
            },
            search: if args.no_config {
                Search::Off
            } else {
                args.config.map_or(Search::Automatic, Search::ProjectFile)
            },
            profile: args.profile,
            upper: args.upper,
            expand: args.expand,
            identities: args.identity,
            warnings: match (args.strict, args.quiet) {
                (true, _) => Warnings::Fail,
                (false, true) => Warnings::Hide,
                (false, false) => Warnings::Print,
            },
            is_bare: args.is_bare,
        }
    }
}
