//! AWS's options.

use crate::store::{Flagged, Operand, StoreOption};

pub static LOGIN: StoreOption = StoreOption {
    is_in_layers: true,
    beside: &["ssm", "aws-secret"],
    ..StoreOption::new(
        "aws-login",
        Operand::Text("PROFILE"),
        "Read and write AWS as this profile, KMS too; the command does not get its credentials",
    )
};

pub static SESSION: StoreOption = StoreOption {
    is_in_layers: true,
    beside: &["aws-profile", "ssm", "aws-secret"],
    flag_beats_source: true,
    needs: &["aws-profile", "aws-login"],
    ..StoreOption::new(
        "aws-session",
        Operand::Time,
        "Use the AWS profile through temporary credentials that last this long, and keep them for later runs",
    )
};

pub static REFRESH: StoreOption = StoreOption {
    beside: &["aws-profile"],
    flag_beats_source: true,
    needs: &["aws-profile"],
    flagged: Flagged::OnReads,
    ..StoreOption::new(
        "aws-refresh",
        Operand::On,
        "Under exec, serve the AWS profile's credentials on loopback and renew them; the command gets no keys",
    )
};

pub static CLIENT: StoreOption = StoreOption {
    is_in_layers: true,
    variable: Some("ENVX_AWS_CLIENT"),
    ..StoreOption::new(
        "aws-client",
        Operand::OneOf(&["auto", "builtin", "cli"]),
        "Reach AWS with envx's own client, or with the aws program; auto runs that only for what envx cannot do",
    )
};

pub static RECURSIVE: StoreOption = StoreOption {
    beside: &["ssm"],
    flag_beats_source: true,
    ..StoreOption::new(
        "recursive",
        Operand::OffBy("no-recursive"),
        "Read one level of Parameter Store, and not the paths below it",
    )
};

pub static KMS_KEY: StoreOption = StoreOption {
    beside: &["ssm"],
    flagged: Flagged::OnWrites,
    ..StoreOption::new(
        "kms-key",
        Operand::Text("KEY"),
        "The KMS key for a new parameter [default: the account's own]",
    )
};
