//! A real interactive shell on a terminal, with envx's hook.

use super::{Sandbox, Terminal, Variables};

pub struct Shell<'a> {
    pub terminal: Terminal,
    sandbox: &'a Sandbox,
    lines: usize,
}

impl<'a> Shell<'a> {
    /// `{hook}` in `setup` stands for envx's own line. bash and zsh have `set -u`.
    pub fn start(name: &'static str, sandbox: &'a Sandbox, setup: &str) -> Self {
        let (file, start, hook) = match name {
            "bash" => (".bashrc", "set -u; PS1='> '", "eval \"$(envx hook bash)\""),
            "zsh" => (
                ".zshrc",
                "set -u; PS1='> '; unsetopt zle",
                "eval \"$(envx hook zsh)\"",
            ),
            _ => (
                ".config/fish/config.fish",
                "set fish_greeting; function fish_prompt; printf '> '; end",
                "envx hook fish | source",
            ),
        };
        sandbox.write(
            format!("../home/{file}"),
            format!("{start}\n{}\n", setup.replace("{hook}", hook)),
        );
        // Or else fish would spend minutes on making completions.
        sandbox.write("../home/.local/share/fish/generated_completions/none", "");
        let terminal = Terminal::start(sandbox, &format!("env TERM=dumb LANG=C.UTF-8 {name} -i"));
        let mut shell = Self {
            terminal,
            sandbox,
            lines: 0,
        };
        shell.run("true");
        shell
    }

    /// What it and the prompts after it print.
    #[track_caller]
    pub fn run(&mut self, line: &str) -> String {
        self.terminal.press(&format!("{line}\n"));
        self.settle()
    }

    /// Waits until the shell has read all that was typed.
    #[track_caller]
    pub fn settle(&mut self) -> String {
        self.lines += 1;
        self.terminal
            .press(&format!("printf 'mark-%s.' {}\n", self.lines));
        self.terminal.screen.shows(&format!("mark-{}.", self.lines))
    }

    /// The lines that envx says.
    #[track_caller]
    pub fn hears(&mut self, line: &str) -> Vec<String> {
        let screen = self.run("true") + &self.run(line);
        let said = screen.lines().filter_map(|line| line.split_once("envx: "));
        let root = self.sandbox.path("").canonicalize().unwrap();
        said.map(|(_, text)| text.trim().replace(&format!("{}/", root.display()), ""))
            .collect()
    }

    /// What a program that is started through `wrapper` gets.
    #[track_caller]
    pub fn variables(&mut self, wrapper: &str) -> Variables {
        self.run(&format!("{wrapper} probe env >$HOME/variables"));
        self.sandbox.sh("cat ../home/variables").variables()
    }

    /// Their values, with `-` for one that is not set, and a space between them.
    #[track_caller]
    pub fn has(&mut self, names: &str) -> String {
        shown(&self.variables(""), names)
    }
}

pub fn shown(variables: &Variables, names: &str) -> String {
    let value = |name: &str| {
        variables
            .get(name.as_bytes())
            .map_or("-".into(), |value| String::from_utf8_lossy(value))
    };
    Vec::from_iter(names.split(' ').map(value)).join(" ")
}
