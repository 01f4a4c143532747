//! One flag for each level of each layer of each resource, for the steps that follow data through the frame.

use std::ops::Range;

use crate::declare::{Declaration, Frame, Part};

#[derive(Clone)]
pub(super) struct Contents {
    /// For each resource, its first flag and its number of layers.
    layout: Vec<(usize, usize)>,
    flags: Vec<bool>,
}

impl Contents {
    /// Flags what is imported: that is all that is written before the frame, and all that is needed after it.
    pub(super) fn imported(frame: &Frame) -> Self {
        let mut contents = Self { layout: Vec::with_capacity(frame.resources.len()), flags: Vec::new() };
        for resource in &frame.resources {
            let ([levels, layers], first) = (resource.images().map(|count| count as usize), contents.flags.len());
            contents.layout.push((first, layers));
            contents.flags.resize(first + levels * layers, resource.is_imported());
        }
        contents
    }

    pub(super) fn any(&self, view: (usize, Part)) -> bool {
        self.levels(view).any(|level| self.flags[level].contains(&true))
    }

    pub(super) fn all(&self, view: (usize, Part)) -> bool {
        self.levels(view).all(|level| !self.flags[level].contains(&false))
    }

    pub(super) fn set(&mut self, view: (usize, Part), flag: bool) {
        self.levels(view).for_each(|level| self.flags[level].fill(flag));
    }

    /// Goes from what is needed after `pass` to what is needed before it.
    pub(super) fn step_back_over(&mut self, pass: &Declaration) {
        pass.accesses
            .iter()
            .filter(|access| access.role.overwrites())
            .for_each(|access| self.set(access.view(), false));
        pass.inputs().for_each(|access| self.set(access.view(), true));
    }

    fn levels(&self, (resource, part): (usize, Part)) -> impl Iterator<Item = Range<usize>> + use<> {
        let (first, layers) = self.layout[resource];
        let starts = part.levels.range().map(move |level| first + level as usize * layers);
        starts.map(move |start| start + part.layers.start as usize..start + part.layers.end as usize)
    }
}
