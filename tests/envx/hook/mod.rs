//! The shell hook. `scenarios` runs in each real shell, and `allowing` needs only bash.

mod allowing;
mod scenarios;

use crate::support::Sandbox;
use crate::support::shell::Shell;

const SHOP: &str = "
sources: [{file: .env}]
public: [HOST_NAME]
path: [bin]
vars: {PORT: 80, EDITOR: ed}
profiles: {prod: {vars: {PORT: 443, ONLY_PROD: 1}}}
";

/// `shop` and `blog` are allowed.
fn with_projects() -> Sandbox {
    let mut sandbox = Sandbox::with(&[
        ("shop/envx.yaml", SHOP),
        ("shop/.env", "HOST_NAME=shop.test\nTOKEN=hunter2-of-shop\n"),
        ("blog/envx.yaml", "vars: {PORT: 81, BLOG: 1}\npath: [bin]"),
    ]);
    sandbox.set("EDITOR", "vi");
    sandbox.ok("envx allow shop && envx allow blog/envx.yaml");
    sandbox
}

fn bash(sandbox: &Sandbox) -> Shell<'_> {
    Shell::start("bash", sandbox, "{hook}")
}

macro_rules! in_each_shell {
    ($($(#[$attribute:meta])* $scenario:ident),*) => {
        mod in_bash {$(
            #[test]
            $(#[$attribute])*
            fn $scenario() { super::scenarios::$scenario("bash") }
        )*}
        mod in_zsh {$(
            #[test]
            #[ignore = "needs zsh"]
            fn $scenario() { super::scenarios::$scenario("zsh") }
        )*}
        mod in_fish {$(
            #[test]
            #[ignore = "needs fish"]
            fn $scenario() { super::scenarios::$scenario("fish") }
        )*}
    };
}

in_each_shell!(
    a_project_s_settings_and_tools_come_and_go_and_its_secrets_stay_out,
    what_the_user_has_set_since_stays,
    projects_profiles_and_files_may_change,
    a_subshell_undoes_what_its_parent_loaded,
    a_value_is_always_text,
    a_broken_project_is_told_once,
    ctrl_c_ends_a_wait,
    the_status_and_other_hooks_are_undisturbed,
    #[ignore = "needs direnv"]
    it_works_beside_direnv,
    #[ignore = "needs tmux"]
    a_window_of_tmux_has_its_own_directory_s_project
);
