//! Notes on a write that the project's next run would not show.

use super::target::TargetContext;
use crate::fetch;
use crate::load::{Loader, notes, peek};
use crate::plan::{Plan, Request, Scopes, Step};
use crate::problem::Problem;
use crate::source::{Context, Resources, Source};
use crate::store::{Change, Declaration, Destination, Query, Shape};
use crate::support::limits;
use crate::variable::Name;

/// If the profile has sources, and the write that it was named for goes to none of them.
pub fn shared_file(context: &TargetContext) -> Option<Problem> {
    let plan = &context.plan;
    let step = context.chosen_step()?;
    let (last, _) = plan.indexed_sources().next_back()?;
    (plan.is_in_a_profile(last) && !plan.is_in_a_profile(step)).then(|| {
        Problem::note("this changes a file of the top level, which every profile reads")
            .hint("to change one of the profile's own, name it")
    })
}

/// Each sign that the project's reads go elsewhere than this write, or as someone else.
pub fn other_login(
    declared: &Declaration,
    writer: &mut Destination,
    context: &TargetContext,
    resources: &mut Resources,
) -> impl Iterator<Item = Problem> + use<> {
    let unused_program = writer.through.take().map(|program| {
        Problem::note(format!(
            "reads go through {program}, and this write does not: it is made {writer}"
        ))
        .hint("if that program changes the account or the address, give envx the same ones")
    });
    let plan = &context.plan;
    let on_loaded = notes::on_logins(plan, &mut resources.fetcher, None);
    let written = Written {
        declared,
        name: context.name.as_ref(),
        writer,
    };
    let other_reader = if context.uses_project {
        written.other_reader(&written.readers(plan, resources))
    } else {
        written.other_reader_in_nearest_project(resources)
    };
    unused_program
        .into_iter()
        .chain(other_reader)
        .chain(on_loaded)
}

struct Written<'a> {
    declared: &'a Declaration,
    name: Option<&'a Name>,
    writer: &'a Destination,
}

impl Written<'_> {
    /// If the highest layer among `readers` uses another server or login.
    fn other_reader(&self, readers: &[(usize, Destination)]) -> Option<Problem> {
        let writer = self.writer;
        let (highest, _) = readers.last()?;
        let (_, reader) = readers
            .iter()
            .find(|(layer, reader)| layer == highest && !reader.is_like(writer))?;
        Some(Problem::note(format!(
            "this writes {writer}, and the project reads it {reader}"
        )))
    }

    /// The same for a write that the project has no say in. Its profiles count only if the one in use
    /// does not read that path. A project that cannot be read has no readers.
    fn other_reader_in_nearest_project(&self, resources: &mut Resources) -> Option<Problem> {
        let inherited = resources.fetcher.inherited;
        let loader = |profile| {
            Loader::new(
                Request {
                    profile,
                    ..Request::default()
                },
                inherited,
            )
            .ok()
        };
        let note_for = |readers: &[_], flag: &str| {
            Some(self.other_reader(readers)?.hint(advice_to_pass(flag)))
        };
        let in_use = loader(None).and_then(|mut loader| loader.plan().ok());
        let readers = in_use
            .as_ref()
            .map(|plan| self.readers(plan, resources))
            .unwrap_or_default();
        if !readers.is_empty() {
            return note_for(&readers, "-c with its file");
        } else if let Some(note) = self.unused_variable(in_use.as_ref(), resources) {
            return Some(note);
        }
        let mut note = None;
        for profile in loader(None)?.profiles() {
            let plan = loader(Some(profile.clone()))?.plan().ok()?;
            let readers = self.readers(&plan, resources);
            if !readers.is_empty() {
                note.get_or_insert(note_for(&readers, &format!("-p {profile}"))?);
            }
        }
        note
    }

    /// These variables choose the login of a read, and not that of a write to a store that is named.
    fn unused_variable(&self, plan: Option<&Plan>, resources: &mut Resources) -> Option<Problem> {
        let Resources {
            stores, fetcher, ..
        } = resources;
        let variables = [("ENVX_PROFILE", "-p"), ("ENVX_CONFIG", "-c")];
        let (variable, flag) = variables
            .into_iter()
            .find(|(name, _)| fetcher.inherited.setting(name).is_some())?;
        let reader = plan.map(Scopes::of).and_then(|scopes| {
            let query = Query {
                declared: self.declared,
                scope: scopes.at_the_end(),
            };
            stores.destination(query, fetcher).ok()
        });
        let read = match reader {
            Some(reader) if reader.is_like(self.writer) => return None,
            Some(reader) => format!("is made {reader}"),
            None => "would fail".into(),
        };
        let cause = format!(
            "this writes {}, and under {variable} a read {read}",
            self.writer
        );
        Some(Problem::note(cause).hint(advice_to_pass(flag)))
    }

    /// With their layers, lowest first.
    fn readers(&self, plan: &Plan, resources: &mut Resources) -> Vec<(usize, Destination)> {
        let Resources {
            stores, fetcher, ..
        } = resources;
        let scopes = Scopes::of(plan);
        let reads = peek::store_reads(plan, fetcher.inherited)
            .into_iter()
            .filter(|(_, read)| {
                read.address.reads(&self.declared.address, self.name) != Some(false)
            });
        let own_notes = fetcher.take_notes();
        let locate = |(step, read): (usize, Declaration)| {
            let scope = scopes.at(step);
            let reader = stores.destination(
                Query {
                    declared: &read,
                    scope,
                },
                fetcher,
            );
            Some((scope.layer, reader.ok()?))
        };
        let readers = reads.filter_map(locate).collect();
        // Those about reading are not this command's to give.
        fetcher.take_notes();
        own_notes.into_iter().for_each(|note| fetcher.note(note));
        readers
    }
}

fn advice_to_pass(flag: &str) -> String {
    format!("to write as the project reads, pass {flag}")
}

/// For each name that was written to the source at `step`, and will not load as it is.
pub fn unseen(
    change: &Change,
    plan: &Plan,
    step: usize,
    resources: &mut Resources,
) -> Vec<Problem> {
    let Some(Step::Source(source)) = plan.steps.get(step) else {
        return Vec::new();
    };
    let mut names = change.stored_names();
    if let Some(select) = &source.reading.select {
        // `set` can name a value inside the subtree by its flattened name.
        let start = select.replace('.', "_") + "_";
        names.retain(|name| !name.bytes().starts_with(start.as_bytes()));
        let outside = |name: &&Name| {
            Problem::note(format!(
                "{name} will not load: the project selects only `{select}`"
            ))
            .hint(format!("a value that is there already has a name like {start}{name}; add a new one with an editor"))
        };
        return names.iter().take(limits::PROBLEMS).map(outside).collect();
    }
    let (scopes, mut notes) = (Scopes::of(plan), Vec::new());
    let mut names: Vec<_> = names
        .into_iter()
        .map(|name| (name, source.reading.final_name(name)))
        .collect();
    for (index, higher) in plan.steps.iter().enumerate().skip(step + 1).rev() {
        if names.is_empty() {
            break;
        }
        let given = match higher {
            Step::Source(other) if other.reader.address().is_some() => stored_names(
                other,
                Context {
                    resources,
                    scope: scopes.at(index),
                },
            ),
            _ => peek::names(higher),
        };
        let hides = |name: &Name| {
            given.contains(name) || matches!(higher, Step::Unset(glob) if glob.matches(name))
        };
        for (_, name) in names.extract_if(.., |(_, name)| hides(name)) {
            notes.push(Problem::note(format!(
                "{name} was written, and {} hides it",
                title(higher)
            )));
        }
    }
    let renamed = names.into_iter().filter(|(name, loaded)| *name != loaded);
    notes.extend(
        renamed.map(|(name, loaded)| Problem::note(format!("{name} will load as {loaded}"))),
    );
    notes.truncate(limits::PROBLEMS);
    notes
}

/// None if the source cannot be read, or reading it would use up a login.
fn stored_names(source: &Source, mut context: Context) -> Vec<Name> {
    let Some(declared) = &source.declaration() else {
        return Vec::new();
    };
    let Resources {
        stores, fetcher, ..
    } = context.resources;
    let destination = stores.destination(
        Query {
            declared,
            scope: context.scope,
        },
        fetcher,
    );
    if matches!(
        declared.address.service.shape(),
        Some(Shape::Credentials(_) | Shape::Leased)
    ) || !destination.is_ok_and(|place| !place.spends_a_login)
    {
        return Vec::new();
    }
    let entries = fetch::drive(&mut context, |context| source.read(context))
        .unwrap_or_default()
        .entries;
    entries.into_iter().map(|entry| entry.name).collect()
}

fn title(step: &Step) -> String {
    match (step, step.origin()) {
        (_, Some(origin)) => origin.to_string(),
        (Step::Literal(provenance, entry), _) => provenance.origin(entry.line).to_string(),
        _ => "the project's `unset`".into(),
    }
}
