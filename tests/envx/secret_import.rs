//! `envx secret import`.

use crate::support::{Sandbox, Terminal};

#[test]
fn an_import_says_what_may_be_lost() {
    let sandbox = Sandbox::with(&[
        ("a.env", "A=1\nB=${HOST}\nD=${A}${NONE:-}\nE='${A}'"),
        ("b.env", "A=2\nB=\nC=3"),
        ("c.env", "A=1\nC=$A"),
    ]);
    sandbox.ok("envx secret keygen");
    sandbox
        .sh("envx secret import -f s.yaml a.env")
        .fails(1, "a.env:2: B refers to a name that is not set");
    assert!(!sandbox.exists("s.yaml"));
    sandbox
        .sh("HOST= envx secret import -f s.yaml a.env")
        .fails(0, "will not follow a change, nor a profile: B, D\n");
    sandbox
        .sh("envx secret import -f t.yaml c.env")
        .fails(0, "keep the plain file");
    Terminal::start(&sandbox, "envx secret import -f s.yaml b.env")
        .screen
        .shows("these had other values: A\r\n");
    sandbox
        .sh("envx secret import -f absent/s.yaml b.env")
        .fails(1, "its directory does not exist");
}
