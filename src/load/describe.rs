//! What `check -v` says: what will be read, where, and as whom.

use std::collections::HashSet;
use std::path::Path;

use super::base::Base;
use super::{Loader, peek};
use crate::plan::{Plan, Scopes, Step};
use crate::problem::{label, printable};
use crate::source::Resources;
use crate::store::Query;

impl Loader {
    /// No line holds a value. What is wrong is left for the load to report.
    pub fn describe(&mut self) -> Vec<String> {
        let (project, profile) = match &self.base {
            Base::Project { path, profile } => (Some(label(path)), profile.as_deref()),
            Base::Nothing | Base::Dotenv => (None, None),
        };
        let mut lines = vec![
            format!("project: {}", project.as_deref().unwrap_or("none")),
            format!("profile: {}", profile.unwrap_or("none")),
        ];
        if let Ok(plan) = self.plan() {
            lines.extend(sources(&plan, &mut self.resources));
        }
        lines
            .iter()
            .map(|line| printable(line.as_bytes()))
            .collect()
    }
}

/// In the order of their layers. A step's references get one line for each login that they use.
fn sources(
    plan: &Plan,
    Resources {
        stores, fetcher, ..
    }: &mut Resources,
) -> Vec<String> {
    let (scopes, mut lines, mut seen) = (Scopes::of(plan), Vec::new(), HashSet::new());
    let mut reads = peek::store_reads(plan, fetcher.inherited)
        .into_iter()
        .peekable();
    for index in 0..=plan.steps.len() {
        let step = plan.steps.get(index);
        if let Some(Step::Source(source)) = step
            && source.reader.address().is_none()
        {
            let is_absent = |path: &Path| path.try_exists().is_ok_and(|exists| !exists);
            let is_skipped = source.optional && source.reader.path().is_some_and(is_absent);
            let remark = if is_skipped {
                ", which is absent and skipped"
            } else {
                ""
            };
            lines.push(format!("source: {}{remark}", source.provenance.label));
        }
        while let Some((_, declared)) = reads.next_if(|(step, _)| *step == index) {
            let destination = stores.destination(
                Query {
                    declared: &declared,
                    scope: scopes.at(index),
                },
                fetcher,
            );
            let destination =
                destination.map_or("which cannot be located".into(), |found| found.to_string());
            let line = if declared.address.is_reference {
                let origin = step.and_then(Step::origin);
                let origin = origin.map_or("the environment".into(), |origin| origin.to_string());
                format!(
                    "references in {origin}: {}, {destination}",
                    declared.address.service.name
                )
            } else {
                format!("source: {}, {destination}", declared.address.label())
            };
            lines.extend(seen.insert((index, line.clone())).then_some(line));
        }
    }
    lines
}
