//! What must hold in bash, zsh and fish alike.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};

use super::with_projects;
use crate::support::shell::{Shell, shown};
use crate::support::{Sandbox, until};

const NOTHING: [&str; 0] = [];

pub fn a_project_s_settings_and_tools_come_and_go_and_its_secrets_stay_out(name: &'static str) {
    let sandbox = with_projects();
    sandbox.ok("mkdir shop/bin shop/src");
    sandbox.executable("shop/bin/tool", "#!/bin/sh\necho tool-$PORT");
    let mut shell = Shell::start(name, &sandbox, "{hook}");
    let path = shell.has("PATH");
    assert_eq!(
        shell.hears("cd shop"),
        ["loaded shop: ~EDITOR, +HOST_NAME, ~PATH, +PORT; 1 secret waits for `envx run`"]
    );
    assert!(shell.run("tool").contains("tool-80"));
    assert_eq!(shell.hears("cd src"), NOTHING);
    let variables = shell.variables("");
    assert_eq!(
        shown(&variables, "HOST_NAME EDITOR TOKEN"),
        "shop.test ed -"
    );
    let state = shown(&variables, "ENVX_HOOK");
    let decoded = state
        .split([',', ':'])
        .flat_map(|field| BASE64_URL_SAFE_NO_PAD.decode(field).unwrap_or_default());
    assert!(!String::from_utf8_lossy(&Vec::from_iter(decoded)).contains("hunter2"));
    let of_run = shell.variables("envx run");
    assert_eq!(
        shown(&of_run, "TOKEN ENVX_HOOK PATH"),
        format!("hunter2-of-shop - {}", shown(&variables, "PATH"))
    );
    assert_eq!(
        shell.hears("cd ../.."),
        ["left shop: ~EDITOR, -HOST_NAME, ~PATH, -PORT"]
    );
    assert_eq!(
        shell.has("PORT EDITOR ENVX_HOOK PATH"),
        format!("- vi - {path}")
    );
}

pub fn what_the_user_has_set_since_stays(name: &'static str) {
    let sandbox = with_projects();
    let mut shell = Shell::start(name, &sandbox, "{hook}");
    let path = shell.has("PATH");
    shell.run("cd shop");
    shell.run("export PORT=9 PATH=\"/venv:$PATH\"");
    shell.run("echo MORE=1 >>.env");
    assert!(shell.has("PORT PATH").starts_with("9 /venv:"));
    shell.run("cd ..");
    assert_eq!(shell.has("PORT EDITOR PATH"), format!("9 vi /venv:{path}"));
}

pub fn projects_profiles_and_files_may_change(name: &'static str) {
    let sandbox = with_projects();
    sandbox.write(
        "shop/api/envx.yaml",
        "{include: [..], vars: {PORT: 82}, unset: [EDITOR]}",
    );
    sandbox.ok("envx allow shop/api");
    let mut shell = Shell::start(name, &sandbox, "{hook}");
    let path = shell.has("PATH");
    for (line, expected) in [
        ("cd shop", "80 shop.test - ed -"),
        ("export ENVX_PROFILE=prod", "443 shop.test - ed 1"),
        ("echo HOST_NAME=new.test >.env", "443 new.test - ed 1"),
        ("export ENVX_PROFILE=", "80 new.test - ed -"),
        ("cd api", "82 new.test - - -"),
        ("cd ../../blog", "81 - 1 vi -"),
        ("rm -r ../blog", "- - - vi -"),
    ] {
        assert_eq!(shell.hears(line).len(), 1, "{line}");
        assert_eq!(
            shell.has("PORT HOST_NAME BLOG EDITOR ONLY_PROD"),
            expected,
            "{line}"
        );
    }
    assert_eq!(shell.has("PATH"), path);
}

pub fn a_subshell_undoes_what_its_parent_loaded(name: &'static str) {
    let sandbox = with_projects();
    let mut shell = Shell::start(name, &sandbox, "export EDITOR=vi\n{hook}");
    shell.run("cd shop");
    let path = shell.has("PATH");
    shell.run(&format!("{name} -i"));
    assert_eq!(shell.has("PORT EDITOR PATH"), format!("80 ed {path}"));
    shell.run("cd ..");
    assert_eq!(shell.has("PORT EDITOR"), "- vi");
    shell.run("exit");
    assert_eq!(shell.has("PORT"), "80");
}

pub fn a_value_is_always_text(name: &'static str) {
    let (sandbox, odd) = (
        Sandbox::new(),
        "a 'b\" $(touch ran) `touch ran` \\ !! (touch ran)\nc",
    );
    let project = sandbox.path(odd);
    let value = [odd.as_bytes(), b"\\' ''\t\x01\x7f\xff \xc3\xa9\n\n"].concat();
    sandbox.write(project.join("env/ODD"), &value);
    sandbox.write(project.join("env/NUMBER"), "a[$(touch ran)]");
    let own = "PS1 PROMPT_COMMAND IFS BASH_ENV HOME precmd_functions fish_prompt_pwd_dir_length ENVX_PROFILE _envx_next a-b";
    for name in own.split(' ') {
        sandbox.write(project.join("env").join(name), "$(touch ran)");
    }
    sandbox.write(
        project.join("envx.yaml"),
        "{sources: [{dir: env, public: true}], path: [bin]}",
    );
    assert!(
        sandbox
            .ok("envx allow a*")
            .contains("no shell may be given them: BASH_ENV HOME IFS")
    );
    let integer = if name == "fish" {
        ""
    } else {
        "typeset -i NUMBER"
    };
    let mut shell = Shell::start(name, &sandbox, &format!("{integer}\n{{hook}}"));
    let before = shell.has(own);
    assert_eq!(shell.hears("cd a*").len(), 1);
    let variables = shell.variables("");
    assert_eq!(variables[&b"ODD"[..]], value);
    assert_eq!(shown(&variables, "NUMBER"), "a[$(touch ran)]");
    assert_eq!(shown(&variables, own), before);
    assert!(shown(&variables, "PATH").contains(odd));
    assert_eq!(sandbox.ok("find . -name ran"), "");
}

pub fn a_broken_project_is_told_once(name: &'static str) {
    let sandbox = with_projects();
    let mut shell = Shell::start(name, &sandbox, "{hook}");
    shell.run("cd shop");
    let said = shell.hears("echo \"A='hunter2\" >.env");
    assert!(
        matches!(&said[..], [line] if line.starts_with("shop/.env:1:") && line.ends_with("~PATH, -PORT)")),
        "{said:?}"
    );
    assert_eq!(shell.hears("true"), NOTHING);
    assert_eq!(shell.has("PORT EDITOR"), "- vi");
    shell.run("echo HOST_NAME=x >.env");
    assert_eq!(shell.has("PORT"), "80");
}

pub fn ctrl_c_ends_a_wait(name: &'static str) {
    let sandbox = with_projects();
    sandbox.write(
        "slow/envx.yaml",
        "{vars: {A: 1, KEY: {command: sh fetch}}, shell: [KEY]}",
    );
    sandbox.write("slow/fetch", "echo hunter2");
    sandbox.ok("envx allow slow");
    sandbox.write("slow/fetch", "echo >../started; exec sleep 600");
    let (mut started, mut shell) = (
        sandbox.log("started"),
        Shell::start(name, &sandbox, "{hook}"),
    );
    shell.run("cd shop");
    shell.terminal.press("cd ../slow\n");
    started.line();
    shell.terminal.press("\x03");
    shell.terminal.screen.shows("> ");
    assert_eq!(shell.has("PORT A KEY"), "- - -");
    assert_eq!(
        shell
            .terminal
            .screen
            .seen()
            .matches("loading was interrupted")
            .count(),
        1
    );
    sandbox.write("slow/fetch", "echo hunter2");
    shell.run("envx allow");
    assert_eq!(shell.has("A KEY"), "1 hunter2");
}

pub fn the_status_and_other_hooks_are_undisturbed(name: &'static str) {
    let sandbox = with_projects();
    let setup = match name {
        "bash" => "PROMPT_COMMAND='echo before-$?-${PORT-};'\n{hook}\n{hook}\nPS1='status-$? '",
        "zsh" => {
            "one() { echo before-$?-${PORT-} }; precmd_functions=(one)\n{hook}\n{hook}\nPS1='status-%? '"
        }
        _ => {
            "function one -e fish_prompt; echo before-$status; end\n{hook}\n{hook}\nfunction fish_prompt; echo status-$status; end"
        }
    };
    let mut shell = Shell::start(name, &sandbox, setup);
    let screen = shell.run("cd shop; sh -c 'exit 7'");
    assert!(
        screen.contains(if name == "fish" {
            "before-7"
        } else {
            "before-7-80"
        }) && screen.contains("status-7"),
        "{screen}"
    );
    assert_eq!(screen.matches("envx: ").count(), 1, "{screen}");
}

pub fn it_works_beside_direnv(name: &'static str) {
    let direnv = match name {
        "fish" => "direnv hook fish | source".into(),
        _ => format!("eval \"$(direnv hook {name})\""),
    };
    for setup in [format!("{direnv}\n{{hook}}"), format!("{{hook}}\n{direnv}")] {
        let sandbox = with_projects();
        sandbox.write("shop/.envrc", "PATH_add tools; export OTHER=1");
        sandbox.ok("direnv allow shop");
        let mut shell = Shell::start(name, &sandbox, &setup);
        let path = shell.has("PATH");
        shell.run("cd shop");
        let inside = shell.has("PORT OTHER PATH");
        assert!(
            inside.starts_with("80 1 ")
                && inside.contains("shop/bin:")
                && inside.contains("shop/tools:"),
            "{inside}"
        );
        shell.run("cd ..");
        assert_eq!(shell.has("PORT OTHER PATH"), format!("- - {path}"));
        sandbox.write("old/.envrc", "PATH_add tools; export PORT=1");
        sandbox.ok("direnv allow old");
        ["cd blog", "cd ../old"]
            .iter()
            .for_each(|line| _ = shell.run(line));
        assert_eq!(shell.has("PORT BLOG"), "1 -");
        shell.run("cd ..");
        assert_eq!(shell.has("PORT ENVX_HOOK PATH"), format!("- - {path}"));
        sandbox.write("shop/.envrc", "export PORT=2");
        ["direnv allow shop", "cd shop", "cd .."]
            .iter()
            .for_each(|line| _ = shell.run(line));
        assert_eq!(shell.has("PORT PATH"), format!("- {path}"));
    }
}

pub fn a_window_of_tmux_has_its_own_directory_s_project(name: &'static str) {
    let sandbox = with_projects();
    let mut shell = Shell::start(name, &sandbox, "{hook}");
    shell.run("cd shop");
    let tmux = "tmux -S $HOME/tmux";
    shell.run(&format!(
        "{tmux} new-session -d -c $HOME/../work/blog {name} -i"
    ));
    shell.run(&format!(
        "{tmux} send-keys 'echo $PORT $EDITOR $BLOG >$HOME/seen; exit' Enter"
    ));
    until("the window has answered", || {
        sandbox.exists("../home/seen") && sandbox.read("../home/seen").ends_with('\n')
    });
    assert_eq!(sandbox.read("../home/seen"), "81 vi 1\n");
}
