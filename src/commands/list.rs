//! `envx list`.

use anyhow::Result;

use crate::cli::ListArgs;
use crate::environment::Inherited;
use crate::export::listing::{self, Row};
use crate::load::Loader;
use crate::plan::{Purpose, Request};
use crate::support::console;

pub fn run(args: ListArgs, mut request: Request, inherited: Inherited<'static>) -> Result<()> {
    request.plan.purpose = Purpose::AllValues;
    let loaded = Loader::new(request, inherited)?.load()?;
    let variables = loaded.environment.variables.iter();
    let mut rows: Vec<_> = variables
        .filter(|variable| args.all || variable.is_loaded())
        .map(|variable| Row::new(variable, args.reveal, &loaded.cache_ages))
        .collect();
    rows.sort_by_key(|row| &row.variable.name);

    let wants_colour =
        inherited.setting("NO_COLOR").is_none() && inherited.get(b"TERM") != Some(b"dumb");
    Ok(console::print(if args.json {
        listing::json(&rows)
    } else {
        listing::table(&rows, wants_colour && console::stdout_is_terminal())
    })?)
}
