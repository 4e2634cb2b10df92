//! A YAML, JSON or dotenv file, plain or encrypted.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use super::{Context, Flag, Kind, Reader, Source, SourceOption, Subject, Unread, document};
use crate::format::{Format, Parsed};
use crate::problem;
use crate::support::file::Input;

pub static KIND: Kind = Kind {
    key: "file",
    about: "A YAML, JSON or dotenv file, plain or encrypted.",
    subject: Subject::File(|input| Arc::new(File(input))),
    flags: &[
        Flag::new(
            "file",
            "A YAML, JSON or dotenv file, plain or encrypted (age, SOPS); - is stdin",
        )
        .short('f')
        .usual(),
        Flag::new("env-file", "The same as --file"),
        Flag::new(
            "kubernetes",
            "Kubernetes Secrets and ConfigMaps, as envFrom gives them to a pod",
        )
        .format(Format::Kubernetes),
        Flag::new("yaml", "A file that is YAML, whatever its name").format(Format::Yaml),
        Flag::new("json-file", "A file that is JSON, whatever its name").format(Format::Json),
        Flag::new("dotenv", "A file that is dotenv, whatever its name").format(Format::Dotenv),
        Flag::new("file-if-exists", "As --file, but skipped when absent").optional(),
    ],
    options: &[
        SourceOption::Select,
        SourceOption::Expand,
        SourceOption::Format,
        SourceOption::Refs,
        SourceOption::Prefix,
    ],
    overlooks_select: false,
};

struct File(Input);

pub fn source(input: Input) -> Source {
    Source::new(KIND, Arc::new(File(input)), &"")
}

impl Reader for File {
    fn label(&self, _declared: &dyn Display) -> Arc<str> {
        match &self.0 {
            Input::Path(path) => problem::label(path),
            Input::Stdin => "stdin".into(),
        }
    }

    fn path(&self) -> Option<&Path> {
        if let Input::Path(path) = &self.0 {
            Some(path)
        } else {
            None
        }
    }

    fn read(&self, source: &Source, context: &mut Context) -> Result<Parsed, Unread> {
        let files = &mut context.resources.files;
        let (bytes, path) = match &self.0 {
            Input::Path(path) => (files.read(path, source.optional)?, Some(path.as_path())),
            Input::Stdin => (Some(files.read_stdin()?), None),
        };
        match bytes {
            Some(bytes) => document::parse(bytes.expose(), path, source, context),
            None => Ok(Parsed::default()),
        }
    }
}
