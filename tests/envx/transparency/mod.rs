//! Can a command, or its caller, tell that envx stands between them? Each scenario runs in each
//! mode, and bare too, which shows that it asks for what the bare command does.

mod inherited;
mod signals;
mod streams;
mod terminals;

use std::sync::LazyLock;

use crate::support::leasing::{AN_HOUR, LeasingVault, OWN_TOKEN};

static VAULT: LazyLock<LeasingVault> = LazyLock::new(|| LeasingVault::start(AN_HOUR));

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Bare,
    Exec,
    Supervise,
    Group,
    Mask,
    Lease,
}

impl std::fmt::Display for Mode {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(match self {
            Self::Bare => "env",
            Self::Exec => "envx exec -e A=1 --",
            Self::Supervise => "envx exec --supervise -e A=1 --",
            Self::Group => "envx exec --group -e A=1 --",
            Self::Mask => "envx exec --mask -e S=some-long-secret --secret S --",
Self::Lease => return write!(out, "env VAULT_ADDR={} VAULT_TOKEN={OWN_TOKEN} envx exec --vault-lease db/creds/app --", VAULT.server.url),
        })
    }
}

/// Makes a test of each scenario in each of the modes, which default to all.
macro_rules! in_modes {
    ($($scenario:ident),+ $(,)?) => {
        $(in_modes!($scenario: bare = Bare, exec = Exec, supervise = Supervise, group = Group, mask = Mask, lease = Lease);)+
    };
    ($scenario:ident: $($test:ident = $mode:ident),+) => {
        mod $scenario {
            $(#[test]
            fn $test() {
                super::$scenario(super::Mode::$mode);
            })+
        }
    };
}
use in_modes;
