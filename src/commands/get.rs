//! `envx get`.

use anyhow::Result;

use crate::cli::GetArgs;
use crate::environment::Inherited;
use crate::load::Loader;
use crate::plan::{Purpose, Request};
use crate::problem::{Problem, suggestion};
use crate::support::console;

pub fn run(args: GetArgs, mut request: Request, inherited: Inherited<'static>) -> Result<()> {
    request.plan.purpose = Purpose::OneValue(args.name.clone());
    let mut loader = Loader::new(request, inherited)?;
    let environment = loader.load()?.environment;
    let Some(variable) = environment.get(&args.name) else {
        let loaded: Vec<_> = environment
            .loaded()
            .iter()
            .map(|variable| variable.name.to_string())
            .collect();
        let problem = Problem::new(format!("{} is not set", args.name));
        let hint = suggestion(&args.name.to_string(), loaded.iter().map(String::as_str));
        return Err(if loaded.is_empty() {
            problem
        } else {
            problem.hint(hint)
        }
        .into());
    };
    let value = variable.value.expose();
    let ends_the_line = console::stdout_is_terminal() && !value.ends_with(b"\n");
    console::print([value, if ends_the_line { b"\n" } else { b"" }].concat())?;
    loader
        .resources
        .fetcher
        .holdings
        .hand_over(&[&variable.value]);
    Ok(())
}
