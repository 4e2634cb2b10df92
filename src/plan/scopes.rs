//! What a store may know of a plan.

use super::{LayerStart, Plan};
use crate::store::{Neighbour, Scope, Settings};

pub struct Scopes {
    settings: Settings,
    neighbours: Vec<Neighbour>,
    setting_layers: Vec<usize>,
    layer_starts: Vec<LayerStart>,
}

impl Scopes {
    pub fn of(plan: &Plan) -> Self {
        let layer_of = |setting| {
            plan.layer_starts
                .partition_point(|start| start.setting <= setting)
        };
        let mut scopes = Self {
            setting_layers: (0..plan.settings.0.len()).map(layer_of).collect(),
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
            setting_layers: &self.setting_layers,
            neighbours: &self.neighbours,
            step,
            layer: self
                .layer_starts
                .partition_point(|start| start.step <= step),
        }
    }

    pub fn at_the_end(&self) -> Scope<'_> {
        self.at(usize::MAX)
    }
}
