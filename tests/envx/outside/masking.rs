//! `--mask` over what real programs make of a secret.

use crate::support::server::{Server, answer};
use crate::support::{Sandbox, Terminal};

#[test]
#[ignore = "needs bash, zsh, dash, jq, Python, Perl and Node"]
fn real_encoders_show_no_piece_of_a_secret() {
    let python = |code: &str| {
        format!(
            "python3 -c \"import os, html, json, re, shlex, urllib.parse as u; s = os.environ['S']; print({code})\""
        )
    };
    let node =
        |code: &str| format!("node -e \"s = process.env.S; u = new URL('db://a@b'); {code}\"");
    let mut printers = vec![
        "bash -xc ': \"$S\"'".to_owned(),
        "zsh -xc ': \"$S\"'".into(),
        "bash -c 'printf %q \"$S\"; echo \"${S@Q}\"; export -p | grep \" S=\"; set | grep ^S='"
            .into(),
        "zsh -c 'printf %q \"$S\"; export -p S'".into(),
        "dash -c 'export -p | grep \" S=\"'".into(),
        "jq -n 'env.S | ., tojson, @sh, @html, @uri, ([.] | @csv)' -r".into(),
        "perl -e 'print quotemeta $ENV{S}'".into(),
    ];
    let expressions = [
        "repr(s)",
        "s.encode()",
        "json.dumps(json.dumps(s))",
        "html.escape(s)",
        "re.escape(s)",
        "shlex.quote(s)",
        "u.quote_plus(s)",
    ];
    printers.push(python(&expressions.join(", ")));
    printers.push(node(
        "u.password = s; console.log(u.href, encodeURI(s), encodeURIComponent(s), JSON.stringify(s), [s])",
    ));
    for secret in [
        "zq'x $zq/x+zq&x",
        "'zq\"x\\zq!x#zq=x,(zq)'",
        "zq\u{e9}x;zq<x>~zq*x",
    ] {
        let sandbox = Sandbox::with(&[("d/S", secret)]);
        for printer in &printers {
            let output = sandbox
                .sh(&format!("envx exec --mask -d d -- {printer} 2>&1"))
                .status(0)
                .hides("zq");
            assert!(output.text().contains("***"), "{printer}");
        }
    }
}

#[test]
#[ignore = "needs GNU grep and jq"]
fn coloured_and_reformatted_secrets_are_hidden() {
    let sandbox = Sandbox::with(&[(
        ".env",
        "TOKEN=sk_live_abcdef123456\nJSON={\"user\":\"administrator\",\"key\":\"tigerlily\"}",
    )]);
    let grepped = sandbox.ok("envx exec --mask grep --color=always live .env");
    assert_eq!(grepped, "TOKEN=***\x1b[01;31m\x1b[K\x1b[m\x1b[K\n");
    let indented = sandbox.ok("envx exec --mask sh -c 'echo \"$JSON\" | jq .'");
    assert_eq!(
        indented,
        "{\n  \"user\": \"administrator\",\n  \"key\": \"***\"\n}\n"
    );
}

#[test]
#[ignore = "needs less"]
fn a_search_in_less_does_not_show_a_secret() {
    let sandbox = Sandbox::with(&[(".env", "TOKEN=sk_live_abcdef123456\n")]);
    let mut terminal = Terminal::start(&sandbox, "env TERM=xterm envx exec --mask less .env");
    terminal.screen.shows("(END)");
    terminal.press("/live\n");
    terminal.screen.shows("TOKEN=***\x1b[7m");
    terminal.press("q");
    assert_eq!(terminal.shell.line(), "exited with 0");
    assert!(!terminal.screen.seen().contains("abcdef") && terminal.has_its_first_modes());
}

#[test]
#[ignore = "needs ssh-keygen"]
fn openssh_takes_a_key_that_a_command_gave() {
    let sandbox = Sandbox::with(&[("envx.yaml", "vars: {KEY: {command: [cat, id]}}")]);
    sandbox.ok("ssh-keygen -q -t ed25519 -N '' -f id");
    assert_eq!(
        sandbox.ok("envx exec --as-file KEY sh -c 'ssh-keygen -y -f $KEY_FILE'"),
        sandbox.read("id.pub")
    );
}

#[test]
#[ignore = "needs pytest, rich and curl"]
fn programs_that_cut_or_wrap_a_token_show_no_piece_of_it() {
    const TOKEN: &str = "ghp_9fKq2mZ7pL4vXw81bNc3RtY5uHj6GdS0aEoI";
    let sandbox = Sandbox::with(&[
        (".env", &format!("TOKEN={TOKEN}")),
        (
            "test_it.py",
            "import os\ndef test_it():\n    assert {'readable': os.environ['TOKEN']}['readable'] == 'other'",
        ),
        (
            "boxed.py",
            "import os, rich.console, rich.panel\nrich.console.Console(width=30, force_terminal=True).print(rich.panel.Panel('readable ' + os.environ['TOKEN']))",
        ),
    ]);
    let server = Server::start(|_| answer(200, "readable"));
    let python = "\"$(dirname \"$(readlink \"$(command -v pytest)\")\")/python\"";
    for script in [
        "pytest -q -p no:cacheprovider; :".to_owned(),
        format!("{python} boxed.py"),
        format!(
            "curl -s --trace-ascii - -H \"Authorization: Bearer and-a-long-way-to-go $TOKEN\" {}",
            server.url
        ),
    ] {
        sandbox.write("script", &script);
        let pieces_in = |log: &str| {
            (0..=TOKEN.len() - 12)
                .filter(|start| log.contains(&TOKEN[*start..][..12]))
                .count()
        };
        let bare = sandbox.ok("envx run sh script");
        assert!(pieces_in(&bare.replace(TOKEN, "")) > 0, "{bare}");
        let masked = sandbox.ok("envx run --mask sh script");
        assert!(
            pieces_in(&masked) == 0 && masked.contains("readable"),
            "{masked}"
        );
    }
}

#[test]
#[ignore = "needs openssl"]
fn a_certificate_is_no_leak_of_its_key() {
    let sandbox = Sandbox::with(&[("envx.yaml", "vars: {TLS_KEY: {file: key.pem}}")]);
    // The subject's length shifts the key in the certificate's base64.
    sandbox.ok("openssl genrsa -out key.pem 2048; for name in a ab abc; do openssl req -x509 -key key.pem -subj /CN=$name -out $name.crt; done; envx scan *.crt");
    sandbox.sh("envx scan key.pem").status(1);
}
