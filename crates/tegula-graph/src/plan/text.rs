//! The plan in words.

use std::fmt;

use tegula_device::{Feature, Load};

use super::{Attachment, Memory, PassKind, Plan, Resource, Rule, Step, Store};
use crate::printable::Printable;

/// A size in binary units.
pub(super) fn bytes(count: u64) -> String {
    match count.checked_ilog(1024).unwrap_or(0).min(3) {
        0 => format!("{count} B"),
        power => format!("{:.1} {}iB", count as f64 / 1024f64.powi(power as i32), ["K", "M", "G"][power as usize - 1]),
    }
}

impl Resource {
    pub(super) fn kind(&self) -> String {
        self.format.map_or_else(|| "buffer".to_owned(), |format| format!("{format:?}"))
    }
}

impl Attachment {
    pub(super) fn load_action(&self) -> &'static str {
        match self.load {
            Load::Load => "load",
            Load::Clear(_) => "clear",
            Load::DontCare => "don't care",
        }
    }

    pub(super) fn store_action(&self) -> &'static str {
        match self.store {
            Store::Store => "store",
            Store::DontCare => "discard",
            Store::Resolve(_) => "resolve",
        }
    }
}

impl Plan {
    pub(super) fn headline(&self) -> String {
        let (declared, dropped, executed) = (self.passes.len(), self.dropped().count(), self.steps.len());
        format!(
            "{declared} {} declared, {dropped} dropped, {executed} executed",
            if declared == 1 { "pass" } else { "passes" }
        )
    }

    /// Each figure's name, and its value in this plan, without merging and saved.
    pub(super) fn figures(&self) -> [(&'static str, [u64; 3]); 3] {
        let costs = [self.cost, self.unmerged_cost, self.saved()];
        [
            ("attachments allocated", costs.map(|cost| cost.attachment_bytes_allocated)),
            ("attachments moved", costs.map(|cost| cost.attachment_bytes_moved)),
            ("buffers allocated", costs.map(|cost| cost.buffer_bytes_allocated)),
        ]
    }

    pub(super) fn reason(&self, rule: Rule) -> String {
        let pass = |pass: usize| Printable(&self.passes[pass].name);
        let name = |resource: usize| Printable(&self.resources[resource].name);
        match rule {
            Rule::TurnedOff => "merging is turned off".to_owned(),
            Rule::Compute { pass: index } => format!("`{}` is a compute pass", pass(index)),
            Rule::Between { pass: index } => format!("`{}` has to run between them", pass(index)),
            Rule::OtherTargets => "their targets differ, and no own-pixel read links them".to_owned(),
            Rule::OtherView { resource } => format!("they use different layers or views of `{}`", name(resource)),
            Rule::Sampled { resource } => format!("`{}` is a target of one and sampled by the other", name(resource)),
            Rule::Resolved { resource } => format!("the resolve with `{}` has to end a pass", name(resource)),
            Rule::Buffer { resource } => {
                format!("one writes `{}` in main memory, and the other uses it", name(resource))
            }
            Rule::NotNative(feature @ Feature::ProgrammableBlending) => {
                format!("their targets differ, and the device has no native {feature}")
            }
            Rule::NotNative(feature) => format!("the device has no native {feature}"),
            Rule::TileMemory { bytes, limit } => {
                format!("together they need {bytes} bytes a sample, and tile memory holds {limit}")
            }
        }
    }

    /// How a pass runs in its step.
    pub(super) fn manner(&self, step: &Step, pass: usize) -> &'static str {
        match self.passes[pass].kind {
            PassKind::Render => "render",
            PassKind::Compute => "compute",
            PassKind::PerTile if step.attachments.is_empty() => "compute, per tile",
            PassKind::PerTile => "tile shader",
        }
    }

    /// Where a resource lives, and whose memory it takes over.
    pub(super) fn home(&self, resource: &Resource) -> String {
        match resource.memory {
            Memory::Unused => "unused".to_owned(),
            Memory::Imported => "imported".to_owned(),
            Memory::Memoryless => "memoryless".to_owned(),
            Memory::Slot(_) => {
                let tenants = self.resources.iter().filter(|other| other.memory == resource.memory);
                match tenants
                    .filter(|other| other.steps.end <= resource.steps.start)
                    .max_by_key(|other| other.steps.end)
                {
                    Some(last) => format!("reuses `{}`", Printable(&last.name)),
                    None => "allocated".to_owned(),
                }
            }
        }
    }

    fn attachment_row(&self, attachment: &Attachment) -> [String; 4] {
        let resource = &self.resources[attachment.resource];
        let store = match attachment.store {
            Store::Resolve(into) => format!("resolve to `{}`", Printable(&self.resources[into].name)),
            _ => attachment.store_action().to_owned(),
        };
        let note = if resource.memory == Memory::Memoryless { "memoryless" } else { "" };
        [
            Printable(&resource.name).to_string(),
            attachment.load_action().to_owned(),
            format!("-> {store}"),
            note.to_owned(),
        ]
    }

    fn write_step(&self, f: &mut fmt::Formatter<'_>, index: usize, step: &Step) -> fmt::Result {
        let names =
            step.passes.iter().map(|&pass| match (Printable(&self.passes[pass].name), self.manner(step, pass)) {
                (name, "render") => name.to_string(),
                (name, manner) => format!("{name} ({manner})"),
            });
        writeln!(f, "\n{:>2}. {}", index + 1, names.collect::<Vec<_>>().join(" + "))?;
        table(f, "      ", step.attachments.iter().map(|attachment| self.attachment_row(attachment)).collect())?;
        for blocked in self.blocked.iter().filter(|blocked| blocked.later == index) {
            writeln!(f, "    not merged with {}: {}", blocked.earlier + 1, self.reason(blocked.rule))?;
        }
        Ok(())
    }

    fn resource_row(&self, resource: &Resource) -> [String; 5] {
        let life = match resource.steps.len() {
            0 => String::new(),
            1 => format!("in {}", resource.steps.end),
            _ => format!("in {}-{}", resource.steps.start + 1, resource.steps.end),
        };
        [Printable(&resource.name).to_string(), resource.kind(), bytes(resource.bytes), life, self.home(resource)]
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.headline())?;
        self.steps.iter().enumerate().try_for_each(|(index, step)| self.write_step(f, index, step))?;
        if self.dropped().next().is_some() {
            writeln!(f, "\nDropped, since nothing uses what they write:")?;
            self.dropped().try_for_each(|pass| writeln!(f, "  {}", Printable(&pass.name)))?;
        }
        if !self.resources.is_empty() {
            writeln!(f, "\nResources:")?;
            table(f, "  ", self.resources.iter().map(|resource| self.resource_row(resource)).collect())?;
        }
        writeln!(f)?;
        let figures = self.figures().map(|(name, values)| {
            let [cost, unmerged, saved] = values.map(bytes);
            [name.to_owned(), cost, unmerged, saved]
        });
        table(f, "", [["", "this plan", "unmerged", "saved"].map(str::to_owned)].into_iter().chain(figures).collect())
    }
}

fn table<const COLUMNS: usize>(f: &mut fmt::Formatter<'_>, indent: &str, rows: Vec<[String; COLUMNS]>) -> fmt::Result {
    /// A longer cell pushes its own row out of line, and leaves the others alone.
    const WIDEST: usize = 48;
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count().min(WIDEST)).max().unwrap_or(0);
    let widths: [usize; COLUMNS] = std::array::from_fn(width);
    rows.iter().try_for_each(|row| {
        let line: String = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        writeln!(f, "{indent}{}", line.trim_end())
    })
}
