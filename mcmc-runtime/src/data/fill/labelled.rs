//! A filled struct together with the labels of its sizes.

use std::ops::{Deref, DerefMut};

use crate::{Model, Sampler};

/// A model's struct as read from files, with the labels that its index fields had there.
///
/// It dereferences to the struct.
#[derive(Clone, Debug)]
pub struct Labelled<M> {
    pub(super) model: M,
    pub(super) labels: Vec<(&'static str, Vec<String>)>,
    pub(super) notes: Vec<String>,
}

impl<M: Model> Labelled<M> {
    /// Starts a fit whose summaries name elements by their labels, as in `effect[Leeds]`.
    pub fn sampler(&self) -> Sampler<M> {
        let labelled = |sampler: Sampler<M>, (size, labels): &(&str, Vec<String>)| {
            sampler.labels(size, labels)
        };
        self.labels.iter().fold(Sampler::new(&self.model), labelled)
    }

    /// The members of a size in the order of their indices, if the data name them.
    pub fn labels(&self, size: &str) -> Option<&[String]> {
        self.labels.iter().find(|(name, _)| *name == size).map(|(_, labels)| labels.as_slice())
    }

    /// What was passed over or assumed in reading, such as a title or a code page.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The struct alone.
    pub fn into_inner(self) -> M {
        self.model
    }
}

impl<M> Deref for Labelled<M> {
    type Target = M;

    fn deref(&self) -> &M {
        &self.model
    }
}

impl<M> DerefMut for Labelled<M> {
    fn deref_mut(&mut self) -> &mut M {
        &mut self.model
    }
}
