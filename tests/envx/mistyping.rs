//! What people type for the peers, or by mistake.

use crate::support::Sandbox;

#[test]
fn aliases_work_and_slips_get_the_corrected_command() {
    let sandbox = Sandbox::with(&[("a.env", "A=1")]);
    assert_eq!(
        sandbox.ok("envx run --env-file a.env -- printenv A; envx run --env-file=a.env printenv A"),
        "1\n1\n"
    );
    sandbox.sh("envx run -f none true").status(125);
    for (typed, status, corrected) in [
        ("-- npm 'run dev'", 2, "envx exec -- npm 'run dev'"),
        (
            "-f a.env -e B=hunter2 exec -- list",
            2,
            "envx exec -f a.env -e B=… -- list",
        ),
        (
            "exec -e a.env -- ls -e a.env",
            125,
            "envx exec -f a.env -- ls -e a.env",
        ),
        ("-e .env.local -- ls", 2, "envx exec -f .env.local -- ls"),
        ("set A hunter2", 2, "envx secret set"),
        ("sh app.sh -e a.env", 2, "envx exec -- sh app.sh -e a.env"),
        ("./server", 2, "envx exec -- ./server"),
        ("export --format env", 2, "--format dotenv"),
        ("export --format=shell", 2, "--format sh"),
        (
            "run -c .. true",
            125,
            "name the project file in it: -c ../envx.yaml",
        ),
    ] {
        sandbox
            .sh(&format!("envx {typed}"))
            .fails(status, &format!("hint: {corrected}\n"))
            .hides("hunter2");
    }
}
