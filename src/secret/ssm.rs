//! Changes to the parameters under one path, one at a time.

use super::change::{Change, already_there, as_text};
use crate::job::DEFAULT_TIMEOUT;
use crate::problem::Problem;
use crate::source::Resources;
use crate::store::aws::Caller;
use crate::store::aws::parameters::Root;
use crate::variable::{Name, Value, is_identifier_byte};

pub fn write(
    path: &str,
    profile: Option<&str>,
    change: &Change,
    resources: &mut Resources,
) -> Result<(), Problem> {
    let Resources { stores, runner, .. } = resources;
    let aws = &mut stores.aws;
    let login =
        profile.map(|name| runner.drive(|runner| aws.login(name, false, DEFAULT_TIMEOUT, runner)));
    let caller = Caller {
        login: login.transpose()?.flatten(),
        region: None,
        timeout: DEFAULT_TIMEOUT,
    };
    let root = Root::new(path);
    let existing = aws.existing_parameters(&root, &caller, runner)?;
    let find = |name: &Name| existing.iter().find(|parameter| parameter.name == *name);
    change.check_presence(|name| find(name).is_some())?;
    let values = change.values(|name| Some(find(name)?.value.clone()))?;

    // All that can be refused here is refused before the first write.
    let mut writes = Vec::new();
    for (name, value) in &values {
        let text = value
            .as_ref()
            .map(|value| storable(name, value, find(name).is_some()))
            .transpose()?;
        writes.extend((text.is_some() || find(name).is_some()).then_some((name, text)));
    }
    for (done, (name, text)) in writes.iter().enumerate() {
        let path = find(name).map_or_else(|| root.new_path(name), |old| old.path.clone());
        let result = match text {
            Some(text) if find(name).is_some() => {
                aws.overwrite_parameter(&path, text, &caller, runner)
            }
            Some(text) => match aws.create_parameter(&path, text, &caller, runner) {
                // Another writer came first.
                Ok(false) if matches!(change, Change::Generate(..)) => Err(already_there(name)),
                Ok(false) => aws.overwrite_parameter(&path, text, &caller, runner),
                created => created.map(drop),
            },
            None => aws.delete_parameter(&path, &caller, runner),
        };
        let names = |writes: &[(&Name, _)]| {
            writes
                .iter()
                .map(|(name, _)| name.to_string())
                .collect::<Vec<_>>()
                .join(", ")
        };
        let progress = match (change, done) {
            (Change::Import(_), 0) => "; nothing was written".into(),
            (Change::Import(_), _) => format!(
                "; written: {}; not written: {}",
                names(&writes[..done]),
                names(&writes[done..])
            ),
            _ => String::new(),
        };
        result.map_err(|problem| problem.reworded(|cause| format!("{name}: {cause}{progress}")))?;
    }
    Ok(())
}

fn storable<'a>(name: &Name, value: &'a Value, exists: bool) -> Result<&'a str, Problem> {
    let loads_as = name.upper();
    if !exists
        && !loads_as
            .bytes()
            .iter()
            .all(|byte| is_identifier_byte(*byte))
    {
        return Err(
            Problem::new(format!("Parameter Store cannot hold the name {name}"))
                .hint("use capitals, digits and `_`"),
        );
    } else if loads_as != *name {
        return Err(
            Problem::new(format!("{name} would load again as {loads_as}"))
                .hint(format!("name it {loads_as}")),
        );
    } else if value.is_empty() {
        return Err(Problem::new(format!(
            "the value of {name} is empty, which Parameter Store cannot hold"
        ))
        .hint("check the input, or leave that name out"));
    }
    as_text(name, value)
}
