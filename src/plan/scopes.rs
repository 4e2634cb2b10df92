//! What a store may know of a plan.

use super::Plan;
use crate::store::{Neighbour, Scope, Settings};

pub struct Scopes {
    settings: Settings,
    neighbours: Vec<Neighbour>,
    layer_starts: Vec<usize>,
}

impl Scopes {
    pub fn of(plan: &Plan) -> Self {
        let mut scopes = Self {
            settings: plan.settings.clone(),
            neighbours: Vec::new(),
            layer_starts: plan.layer_starts.clone(),
        };
        for (step, source) in plan.indexed_sources() {
            let layer = scopes.at(step).layer;
            scopes
                .neighbours
                .extend(source.declaration().map(|declared| Neighbour {
                    declared,
                    step,
                    layer,
                }));
        }
        scopes
    }

    pub fn at(&self, step: usize) -> Scope<'_> {
        Scope {
            settings: &self.settings,
            neighbours: &self.neighbours,
            step,
            layer: self.layer_starts.partition_point(|start| *start <= step),
        }
    }

    pub fn at_the_end(&self) -> Scope<'_> {
        self.at(usize::MAX)
    }
}
