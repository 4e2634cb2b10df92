//! For `eval` in dash, bash and zsh.

use super::{Changes, Refusal, identifier, quoted, refuse_if};
use crate::problem::Problems;
use crate::variable::{Name, Value};

/// The shell would run these values, reject them or replace them.
const RESERVED: &str = "\
    _ PS0 PS1 PS2 PS3 PS4 PROMPT_COMMAND MAILPATH OPTIND RANDOM SRANDOM SECONDS LINENO \
     HISTCMD PPID UID EUID GROUPS FUNCNAME DIRSTACK PIPESTATUS SHELLOPTS BASHOPTS BASHPID \
     EPOCHSECONDS EPOCHREALTIME BASH_ALIASES BASH_ARGC BASH_ARGV BASH_ARGV0 BASH_CMDS \
     BASH_COMMAND BASH_LINENO BASH_SOURCE BASH_SUBSHELL BASH_VERSINFO ZSH_VERSION";
/// An interactive bash evaluates it as arithmetic, which can run a command.
const NUMERIC: &str = "MAILCHECK";
/// Ordinary in other shells. In zsh, assigning `USERNAME` changes user and `path` is `PATH`.
const ZSH_RESERVED: &str = "\
    USERNAME GID EGID ARGC ERRNO TTYIDLE TRY_BLOCK_ERROR TRY_BLOCK_INTERRUPT ZSH_EVAL_CONTEXT \
     ZSH_SUBSHELL HISTCHARS KEYBOARD_HACK PROMPT PROMPT2 PROMPT3 PROMPT4 RPROMPT RPROMPT2 RPS1 \
     RPS2 SPROMPT aliases argv builtins cdpath commands dirstack dis_aliases dis_builtins \
     dis_functions dis_functions_source dis_galiases dis_patchars dis_reswords dis_saliases \
     fignore fpath funcfiletrace funcsourcetrace funcstack functions functions_source \
     functrace galiases histchars history historywords jobdirs jobstates jobtexts keymaps \
     mailpath manpath module_path modules nameddirs options parameters patchars path \
     pipestatus prompt psvar reswords saliases signals status termcap terminfo userdirs \
     usergroups watch widgets zsh_eval_context zsh_scheduled_events chpwd_functions \
     periodic_functions precmd_functions preexec_functions zshaddhistory_functions \
     zshexit_functions";
/// zsh evaluates these as arithmetic.
const ZSH_NUMERIC: &str = "\
    COLUMNS LINES HISTSIZE SAVEHIST SHLVL FUNCNEST KEYTIMEOUT LISTMAX LOGCHECK \
     ZLE_RPROMPT_INDENT TMOUT REPORTTIME REPORTMEMORY PERIOD BAUD DIRSTACKSIZE";

pub fn render(changes: &Changes) -> Result<Vec<u8>, Problems> {
    // A name that the shell cannot have set needs no unsetting.
    let removed = changes
        .removed
        .iter()
        .filter(|name| name.is_identifier() && !name.is_any_of(RESERVED));
    let mut lines: Vec<_> = removed
        .map(|name| guarded(name, &Value::new("0"), format!("unset -v {name}").into()))
        .collect();
    lines.extend(changes.each("sh", assignment)?);
    Ok(lines.concat())
}

fn assignment(name: &Name, value: &Value) -> Result<Vec<u8>, Refusal> {
    let name_text = identifier(name)?;
    refuse_if(
        name.is_any_of(RESERVED),
        "the shell keeps that name for itself",
    )?;
    refuse_if(
        name.is_any_of(NUMERIC) && !is_number(value),
        "the shell would evaluate it as arithmetic",
    )?;
    let value_text = word(value.expose());
    Ok(guarded(
        name,
        value,
        [b"export ", name_text.as_bytes(), b"=", &value_text].concat(),
    ))
}

pub fn word(text: &[u8]) -> Vec<u8> {
    quoted(b"'", text, |byte| (byte == b'\'').then_some(b"'\\''"))
}

/// Whether bash or zsh takes this name for more than a variable's.
pub fn has_a_meaning(name: &Name) -> bool {
    [RESERVED, NUMERIC, ZSH_RESERVED, ZSH_NUMERIC]
        .iter()
        .any(|names| name.is_any_of(names))
}

/// `statement` as a line, which zsh refuses if the name means something to it.
fn guarded(name: &Name, value: &Value, statement: Vec<u8>) -> Vec<u8> {
    if !name.is_any_of(ZSH_RESERVED) && (!name.is_any_of(ZSH_NUMERIC) || is_number(value)) {
        return [&statement[..], b"\n"].concat();
    }
    let refusal = format!(
        "if [ -n \"${{ZSH_VERSION-}}\" ]; then echo 'envx: zsh keeps {name} for itself' >&2; false; else "
    );
    [refusal.as_bytes(), &statement, b"; fi\n"].concat()
}

fn is_number(value: &Value) -> bool {
    !value.is_empty() && value.expose().iter().all(u8::is_ascii_digit)
}
