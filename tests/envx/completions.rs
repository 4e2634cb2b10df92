//! Completions of profiles and names, in real shells.

use crate::support::{REPOSITORY, Sandbox, Terminal};

fn with_a_project() -> Sandbox {
    let project = "sources: [{file: a.env}, {file: s.yaml}, {command: touch ran}, {vault: a/b}]\nvars: {TOKEN: {command: touch ran}, '$(touch ran)': 1}\nprofiles: {prod: {vars: {EXTRA: 1}}, ci: }";
    let sandbox = Sandbox::with(&[("envx.yaml", project), ("a.env", "PLAIN=1")]);
    sandbox.ok("echo 1 | envx secret set -f s.yaml -r $(envx secret keygen -o key) SEALED");
    sandbox
}

#[test]
fn completions_run_nothing() {
    let sandbox = with_a_project();
    assert_eq!(
        sandbox.ok("envx __complete profiles; envx __complete names get -p prod"),
        "ci\nprod\nEXTRA\nPLAIN\nSEALED\nTOKEN\n"
    );
    assert!(!sandbox.exists("ran"));
}

#[test]
#[ignore = "needs bash, fish and zsh"]
fn each_shell_offers_profiles_and_names() {
    let sandbox = with_a_project();
    let scripts = format!("{REPOSITORY}/completions");
    let bash = |words: &str, last: &str, before: &str| {
        sandbox.ok(&format!("bash -c '. {scripts}/envx.bash; COMP_WORDS=({words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _envx_or_its_command envx {last} {before}; echo ${{COMPREPLY[*]}}'"))
    };
    assert_eq!(
        [
            bash("envx run -p p", "p", "-p"),
            bash("envx get S", "S", "get"),
            bash("envx run --profile = pr", "pr", "="),
            bash("envx secret unset --profile = prod E", "E", "prod"),
            bash("envx secret set -f s.yaml \"\"", "\"\"", "s.yaml"),
        ],
        ["prod\n", "SEALED\n", "prod\n", "EXTRA\n", "SEALED\n"]
    );
    let fish = sandbox.ok(&format!("fish --no-config -c 'source {scripts}/envx.fish; complete -C \"envx run -p pr\"; complete -C \"envx get SE\"; complete -C \"envx secret set TO\"' | cut -f1"));
    assert_eq!(fish, "prod\nSEALED\nTOKEN\n");

    sandbox.write(
        "../home/.zshrc",
        format!("fpath=({scripts} $fpath); autoload compinit; compinit -u -D; PS1='ready> '"),
    );
    let mut terminal = Terminal::start(&sandbox, "env TERM=xterm zsh -d -i");
    terminal.screen.shows("ready> ");
    terminal.press("envx get -p pr\t");
    terminal.screen.shows("prod");
    terminal.press("EX\t");
    terminal.screen.shows("EXTRA");
    terminal.press("\x15envx secret set SEA\t");
    terminal.screen.shows("SEALED");

    sandbox.write("../bashrc", format!(". {scripts}/envx.bash; PS1='ready> '"));
    let mut terminal = Terminal::start(&sandbox, "env TERM=xterm bash --rcfile ../bashrc -i");
    terminal.screen.shows("ready> ");
    terminal.press("envx run --profile=pr\t");
    terminal.screen.shows("--profile=prod");
    terminal.press("\x15envx run --profile=\t\t");
    terminal.screen.shows("ci ");
    assert!(!sandbox.exists("ran"));
}
