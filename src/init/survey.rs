//! What the current directory has to build a project from.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use super::above::Above;
use super::framework::{self, Framework};
use super::neighbours::{self, Neighbours};
use crate::environment::{Inherited, Policy, is_typed_as_reference};
use crate::format::envdir::is_skipped;
use crate::format::template::{Expand, Part};
use crate::format::{Content, Entry};
use crate::job::OnFailure;
use crate::load::{Loader, peek};
use crate::mask::text;
use crate::plan::{Plan, Request, Search, Step};
use crate::problem::Problem;
use crate::source::{self, Source};
use crate::support::file::{self, Input};
use crate::variable::Name;
use crate::variable::glob::Glob;

pub const FILES: [&str; 2] = [".env", ".env.local"];
const DIRECTORIES: [&str; 6] = ["env", "envdir", ".envdir", ".env", "env.d", "secrets"];

pub struct Survey {
    pub adopted: Vec<Candidate>,
    pub unloadable: Vec<(Candidate, Problem)>,
    /// Those of [`FILES`] that someone may yet make.
    pub to_come: Vec<&'static str>,
    pub files: Neighbours,
    pub above: Above,
    /// The modes whose files do not load, with the reason.
    pub unloadable_modes: Vec<(String, Problem)>,
    pub framework: Option<&'static Framework>,
    pub expand: Expand,
    /// False for files that load only line by line.
    pub expands_late: bool,
    /// Names and globs.
    pub public: Vec<String>,
    /// By the name of the file or the directory.
    entries: BTreeMap<String, Vec<Entry>>,
}

/// A source as envx.yaml names it.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub key: &'static str,
    pub name: &'static str,
}

impl Survey {
    pub fn here(inherited: Inherited<'static>) -> Self {
        let (candidates, files) = (candidates(), Neighbours::here());
        let all = Vec::from_iter(
            files
                .all()
                .chain(candidates.iter().map(|candidate| candidate.name)),
        );
        let read = |expand| {
            all.iter()
                .map(move |name| (name.to_string(), peek::entries(&source_of(name, expand))))
        };
        let as_typed: Vec<_> = read(Expand::Braces)
            .flat_map(|(_, entries)| entries)
            .collect();
        let names: Vec<_> = as_typed.iter().map(|entry| &entry.name).collect();
        let framework = framework::find(&names);
        let expand = match framework {
            Some(_) if framework::is_read_by_node() => Expand::Node,
            _ if as_typed
                .iter()
                .any(|entry| has_bare_reference(entry, &names)) =>
            {
                Expand::All
            }
            _ => Expand::Braces,
        };
        let entries = read(expand).collect();
        let has_only_directories =
            !candidates.is_empty() && candidates.iter().all(|candidate| candidate.key == "dir");
        let uses_dotenv = framework.is_some() || !files.modes.is_empty() || !has_only_directories;
        let above = Above::find(inherited);
        let mut survey = Self {
            adopted: Vec::new(),
            unloadable: Vec::new(),
            to_come: FILES
                .into_iter()
                .filter(|name| uses_dotenv && fs::symlink_metadata(name).is_err())
                .collect(),
            public: public_names(framework, &entries, &above.names),
            files,
            expands_late: above.late_expand != Some(false),
            above,
            unloadable_modes: Vec::new(),
            framework,
            expand,
            entries,
        };
        survey.adopt(candidates, inherited);
        survey
    }

    pub fn modes(&self) -> BTreeSet<&str> {
        let usual = framework::MODES
            .into_iter()
            .filter(|_| self.framework.is_some());
        let own = self
            .files
            .modes
            .keys()
            .chain(self.files.encrypted_modes.keys());
        own.chain(&self.above.profiles)
            .map(String::as_str)
            .chain(usual)
            .collect()
    }

    pub fn may_hold_a_secret(&self, name: &str) -> bool {
        let is_public = |name: &Name| {
            self.public
                .iter()
                .any(|glob| Glob::new(glob.as_str()).matches(name))
        };
        let is_harmless =
            |entry: &Entry| is_public(&entry.name) || is_typed_as_reference(&entry.content);
        let entries = self.entries.get(name).filter(|entries| !entries.is_empty());
        neighbours::is_plain(name) && entries.is_none_or(|entries| !entries.iter().all(is_harmless))
    }

    pub fn holds_references(&self, name: &str) -> bool {
        let mut entries = self.entries.get(name).into_iter().flatten();
        entries.any(|entry| is_typed_as_reference(&entry.content))
    }

    pub fn sets(&self, name: &str) -> bool {
        self.entries
            .values()
            .flatten()
            .any(|entry| entry.name.is_any_of(name))
    }

    /// Takes the candidates that load together, and keeps the others with the reason.
    fn adopt(&mut self, candidates: Vec<Candidate>, inherited: Inherited<'static>) {
        let expand = self.expand;
        let load = |candidates: &[Candidate], more: &[String], late| {
            let plain = more
                .iter()
                .map(String::as_str)
                .filter(|name| !neighbours::is_encrypted(name));
            try_loading(
                candidates
                    .iter()
                    .map(|candidate| candidate.name)
                    .chain(plain),
                expand,
                late,
                inherited,
            )
        };
        let mut cascades = self
            .files
            .modes
            .values()
            .map(Vec::as_slice)
            .chain([&[][..]]);
        self.expands_late &= !cascades.any(|more| {
            load(&candidates, more, true).is_err() && load(&candidates, more, false).is_ok()
        });
        let all_load = load(&candidates, &[], self.expands_late).is_ok();
        for candidate in candidates {
            self.adopted.push(candidate);
            if !all_load && let Err(problem) = load(&self.adopted, &[], self.expands_late) {
                self.adopted.pop();
                self.unloadable.push((candidate, problem));
            }
        }
        let failure = |(mode, files): (&String, &Vec<String>)| {
            Some((
                mode.clone(),
                load(&self.adopted, files, self.expands_late).err()?,
            ))
        };
        self.unloadable_modes = self.files.modes.iter().filter_map(failure).collect();
    }
}

fn candidates() -> Vec<Candidate> {
    let is_file = |name: &&str| fs::metadata(name).is_ok_and(|status| !status.is_dir());
    let directories = DIRECTORIES
        .into_iter()
        .filter(|name| is_envdir(Path::new(name)));
    let directories = directories.map(|name| Candidate { key: "dir", name });
    let files = FILES
        .into_iter()
        .filter(is_file)
        .map(|name| Candidate { key: "file", name });
    directories.chain(files).collect()
}

fn source_of(name: &str, expand: Expand) -> Source {
    let mut source = if Path::new(name).is_dir() {
        source::envdir::source(name.into())
    } else {
        source::file::source(Input::Path(name.into()))
    };
    source.reading.expand = expand;
    source
}

fn try_loading<'a>(
    names: impl Iterator<Item = &'a str>,
    expand: Expand,
    late: bool,
    inherited: Inherited<'static>,
) -> Result<(), Problem> {
    // Reading a FIFO would wait for its writer, and use up what that writes.
    let names = names.filter(|name| !file::is_fifo(Path::new(name)));
    let plan = Plan {
        steps: names
            .map(|name| Step::Source(source_of(name, expand)))
            .collect(),
        policy: Policy {
            late_expand: Some(late),
            ..Policy::default()
        },
        ..Plan::default()
    };
    let request = Request {
        plan,
        search: Search::Off,
        ..Request::default()
    };
    let errors = Loader::new(request, inherited)?
        .try_load(OnFailure::CancelTheRest)
        .errors;
    errors.into_iter().next().map_or(Ok(()), Err)
}

/// Whether it has a `$NAME`, for one of `names`.
fn has_bare_reference(entry: &Entry, names: &[&Name]) -> bool {
    let is_one = |part: &Part| matches!(part, Part::Unexpanded(name) if names.contains(&name));
    matches!(&entry.content, Content::Template(template) if template.0.iter().any(is_one))
}

fn public_names(
    framework: Option<&Framework>,
    entries: &BTreeMap<String, Vec<Entry>>,
    names_above: &[Name],
) -> Vec<String> {
    let prefixes = framework.map_or(&[][..], |framework| framework.public_prefixes);
    let mut values = BTreeMap::<_, Vec<_>>::new();
    let mut unseen = BTreeSet::from_iter(names_above);
    for Entry { name, content, .. } in entries.values().flatten() {
        match typed_text(content) {
            Some(text) => values.entry(name).or_default().push(text),
            None => _ = unseen.insert(name),
        }
    }
    values.retain(|name, values| {
        let is_published = prefixes
            .iter()
            .any(|prefix| name.bytes().starts_with(prefix.as_bytes()));
        name.is_identifier()
            && !name.is_hidden()
            && !is_published
            && !unseen.contains(name)
            && text::is_plain_setting(name, values)
    });
    let globs = prefixes.iter().map(|prefix| format!("{prefix}*"));
    globs
        .chain(values.into_keys().map(Name::to_string))
        .collect()
}

/// What a reference brings in has a secrecy of its own, so only the text around it counts. `None`
/// for a value that cannot be seen.
fn typed_text(content: &Content) -> Option<Vec<u8>> {
    match content {
        _ if is_typed_as_reference(content) => None,
        Content::Text(text) => {
            Some(text.expose().into()).filter(|text: &Vec<u8>| !text.starts_with(b"ENC["))
        }
        Content::Template(template) => Some(template.typed_text()),
        Content::Output(_) | Content::Unset => None,
    }
}

/// `env` is as often a Python virtual environment, or a folder of other files.
fn is_envdir(path: &Path) -> bool {
    let entries = fs::read_dir(path)
        .into_iter()
        .flatten()
        .flatten()
        .filter(|entry| !entry.path().is_dir());
    let names: Vec<_> = entries
        .map(|entry| entry.file_name().into_encoded_bytes())
        .filter(|name| !is_skipped(name))
        .collect();
    !names.is_empty() && names.iter().all(|name| !name.contains(&b'.'))
}
