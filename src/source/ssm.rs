//! Every parameter under a path in AWS Parameter Store.

use std::fmt::Display;
use std::sync::Arc;

use super::{
    Context, Flag, Kind, Reader, Resources, Source, SourceOption, Subject, Unread, aws_profile,
};
use crate::format::{Entry, Parsed};
use crate::problem::Problem;
use crate::store::aws::parameters::{Parameter, Root};

pub static KIND: Kind = Kind {
    key: "ssm",
    about: "A path in AWS Parameter Store.",
    subject: Subject::Name("PATH", |path| Arc::new(Parameters { path })),
    flags: &[Flag::new("ssm", "Every AWS Parameter Store parameter under PATH").usual()],
    options: &[
        SourceOption::Prefix,
        SourceOption::Timeout,
        SourceOption::Cache,
    ],
    overlooks_select: true,
};

struct Parameters {
    path: String,
}

impl Reader for Parameters {
    fn kind(&self) -> &'static Kind {
        &KIND
    }

    fn label(&self, _declared: &dyn Display) -> Arc<str> {
        KIND.label(&self.path)
    }

    fn read(&self, source: &Source, context: &mut Context) -> Result<Parsed, Unread> {
        let root = Root::new(&self.path);
        let fetch = |context: &mut Context| {
            let caller = aws_profile::nearest_caller(context, source.timeout)?;
            let Resources { stores, runner, .. } = context.resources;
            stores.aws.parameters(&root, &caller, runner).map(Some)
        };
        let declared = format!(
            "ssm {} {:?}",
            self.path,
            aws_profile::nearest_names(context)
        );
        context.cached(source.caching(&[declared.as_bytes()]), fetch, |reply, _| {
            let mut entries = Vec::new();
            for Parameter { name, value, .. } in
                root.parameters_in(&reply.cloned().unwrap_or_default())?
            {
                value.check_for(&name)?;
                entries.push(Entry::new(name, Some(value)));
            }
            if entries.is_empty() && !source.optional {
                let hint = "\
             check the path, the region and the profile; in envx.yaml, `optional: true` allows \
             none";
                return Err(Problem::new("there are no parameters under this path")
                    .hint(hint)
                    .into());
            }
            Ok(entries.into())
        })
    }
}
