//! Collecting warnings without repeats, and without burying the reader.

use std::collections::HashSet;
use std::fmt::Display;

use crate::error::{Warning, WarningKind};
use crate::image::Image;

/// Warnings of one kind that are listed. A fault of an exporter can repeat in each of 100,000 meshes.
const MAX_PER_KIND: usize = 100;

#[derive(Default)]
pub(super) struct Warnings {
    listed: Vec<Warning>,
    /// Those that are listed. The others are only counted, so that they take no memory.
    seen: HashSet<Warning>,
    /// How many of each kind there were, in order of first appearance.
    counts: Vec<(WarningKind, usize)>,
}

impl Warnings {
    pub(super) fn add(&mut self, kind: WarningKind, message: impl Display) {
        let warning = Warning::new(kind, message);
        if self.seen.contains(&warning) {
            return;
        }
        let place = self.counts.iter().position(|&(counted, _)| counted == kind).unwrap_or_else(|| {
            self.counts.push((kind, 0));
            self.counts.len() - 1
        });
        self.counts[place].1 += 1;
        if self.counts[place].1 <= MAX_PER_KIND {
            self.seen.insert(warning.clone());
            self.listed.push(warning);
        }
    }

    /// Warns of a named image whose file ends early.
    pub(super) fn check_image(&mut self, image: &Image) {
        if image.is_cut_short() {
            let name = image.name().unwrap_or_default();
            self.add(WarningKind::Texture, format_args!("the image {name:?} ends early, so part of it may be missing"));
        }
    }

    pub(super) fn finish(mut self) -> Vec<Warning> {
        for (kind, count) in self.counts.into_iter().filter(|&(_, count)| count > MAX_PER_KIND) {
            let topic = match kind {
                WarningKind::Texture => "textures",
                WarningKind::Extension => "extensions",
                WarningKind::NotDrawn => "content that is not drawn",
                WarningKind::Mended => "mended faults",
            };
            self.listed.push(Warning::new(kind, format_args!("{} more warnings about {topic}", count - MAX_PER_KIND)));
        }
        self.listed
    }
}
