//! The plan as a picture: a column for each pass, a frame around each step, and a row for each resource.

use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use super::text::bytes;
use super::{Memory, PassKind, Plan, Resource};
use crate::declare::Role;
use crate::printable::Printable;

// The layout, in pixels.
const MARGIN: usize = 24;
const NAMES_WIDTH: usize = 190;
const HOMES_WIDTH: usize = 190;
const COLUMN: usize = 112;
const STEP_GAP: usize = 28;
const STEPS_TOP: usize = 144;
const STEP_HEADER: usize = 96;
const ROW: usize = 32;
const LINE: usize = 22;
const LEAST_WIDTH: usize = 860;
/// The mean width of a character of 12-pixel text, rounded up. A picture cannot measure its text.
const CHARACTER: usize = 7;

const STYLE: &str = "text{font:12px system-ui,'Segoe UI',Helvetica,Arial,sans-serif;fill:#1f2937}\
    .title{font-size:18px;font-weight:600}.figure{font-size:16px;font-weight:600}.note{font-size:11px;fill:#5b6472}\
    .middle{text-anchor:middle}.end{text-anchor:end}.action{font-size:9px;fill:#4b5563}\
    .number{font-size:10px;font-weight:600;fill:#fff;text-anchor:middle}.badge{fill:#c2410c}\
    .step{fill:#f6f7f9;stroke:#d5d9e0}.merged{fill:#f0faf4;stroke:#4ba876}\
    .render{fill:#dbeafe;stroke:#5b8fdb}.compute{fill:#fef0c7;stroke:#d09a2b}.tile{fill:#ece4fd;stroke:#9373dd}\
    .memoryless{fill:#a5e3bf}.allocated{fill:#fbc9a0}.imported{fill:#d3d8e0}\
    .write{fill:#1f2937}.read{fill:#fff;stroke:#1f2937;stroke-width:1.5}";

impl Plan {
    /// A self-contained SVG picture of the passes, what merged, and the life of each resource.
    pub fn to_svg(&self) -> String {
        Picture::new(self).to_string()
    }
}

/// Text that stays text in XML.
struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let text = Printable(self.0).to_string();
        f.write_str(&text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"))
    }
}

/// How a pass uses a resource.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    Read,
    ReadInTile,
    Write,
}

struct Picture<'a> {
    plan: &'a Plan,
    /// Where each step's frame lies.
    steps: Vec<Range<usize>>,
    resources: Vec<(usize, &'a Resource)>,
    right: usize,
}

impl<'a> Picture<'a> {
    fn new(plan: &'a Plan) -> Self {
        let mut right = MARGIN + NAMES_WIDTH;
        let mut steps = Vec::new();
        for step in &plan.steps {
            let left = right + if steps.is_empty() { 0 } else { STEP_GAP };
            right = left + step.passes.len() * COLUMN;
            steps.push(left..right);
        }
        let mut resources: Vec<_> = plan.resources.iter().enumerate().filter(|(_, r)| !r.steps.is_empty()).collect();
        resources.sort_by_key(|(_, resource)| resource.steps.start);
        Self { plan, steps, resources, right }
    }

    fn width(&self) -> usize {
        (self.right + HOMES_WIDTH + MARGIN).max(LEAST_WIDTH)
    }

    fn row_top(&self, row: usize) -> usize {
        STEPS_TOP + STEP_HEADER + row * ROW
    }

    fn heading(&self, f: &mut Formatter<'_>) -> fmt::Result {
        text(f, "title", [MARGIN, 40], &self.plan.headline())?;
        for (index, (name, [cost, unmerged, saved])) in self.plan.figures().into_iter().enumerate() {
            let x = MARGIN + index * 270;
            text(f, "note", [x, 72], name)?;
            text(f, "figure", [x, 93], &bytes(cost))?;
            text(f, "note", [x, 110], &format!("{} unmerged, {} saved", bytes(unmerged), bytes(saved)))?;
        }
        Ok(())
    }

    fn step(&self, f: &mut Formatter<'_>, index: usize) -> fmt::Result {
        let (step, frame) = (&self.plan.steps[index], &self.steps[index]);
        let (class, title) = match step.passes.len() {
            1 => ("step", format!("{}", index + 1)),
            count => ("merged", format!("{} ({count} passes merged)", index + 1)),
        };
        rect(f, class, frame.clone(), STEPS_TOP..self.row_top(self.resources.len()) + 6)?;
        text(f, "note", [frame.start + 9, STEPS_TOP + 17], &title)?;
        for (place, &pass) in step.passes.iter().enumerate() {
            let (left, name) = (frame.start + place * COLUMN, &self.plan.passes[pass].name);
            let class = match self.plan.passes[pass].kind {
                PassKind::Render => "render",
                PassKind::Compute => "compute",
                PassKind::PerTile => "tile",
            };
            write!(f, "<g><title>{}</title>", Escaped(name))?;
            rect(f, class, left + 5..left + COLUMN - 5, STEPS_TOP + 26..STEPS_TOP + 86)?;
            let lines = in_two_lines(name, (COLUMN - 14) / CHARACTER);
            for (number, line) in lines.iter().enumerate() {
                text(f, "middle", [left + COLUMN / 2, STEPS_TOP + 59 + number * 14 - lines.len() * 7], line)?;
            }
            text(f, "action middle", [left + COLUMN / 2, STEPS_TOP + 78], self.plan.manner(step, pass))?;
            writeln!(f, "</g>")?;
        }
        Ok(())
    }

    fn resource(&self, f: &mut Formatter<'_>, row: usize) -> fmt::Result {
        let ((index, resource), y) = (self.resources[row], self.row_top(row) + 12);
        let class = match resource.memory {
            Memory::Memoryless => "memoryless",
            Memory::Imported => "imported",
            _ => "allocated",
        };
        let names_end = MARGIN + NAMES_WIDTH - 12;
        write!(f, "<g><title>{}</title>", Escaped(&resource.name))?;
        text(f, "end", [names_end, y], &shortened(&resource.name, NAMES_WIDTH / CHARACTER - 2))?;
        text(f, "action end", [names_end, y + 12], &format!("{}, {}", resource.kind(), bytes(resource.bytes)))?;
        text(f, "note", [self.right + 12, y + 4], &shortened(&self.plan.home(resource), HOMES_WIDTH / CHARACTER))?;
        let life = self.steps[resource.steps.start].start + 6..self.steps[resource.steps.end - 1].end - 6;
        rect(f, class, life, y - 7..y + 7)?;
        for (step, frame) in self.plan.steps.iter().zip(&self.steps) {
            for (place, &pass) in step.passes.iter().enumerate() {
                let uses = self.plan.passes[pass].accesses.iter().filter(|access| access.resource() == index);
                if let Some(kind) = uses.map(|access| Mark::of(access.role)).max() {
                    kind.draw(f, [frame.start + place * COLUMN + COLUMN / 2, y])?;
                }
            }
            if let Some(attachment) = step.attachment_of(index).map(|attachment| &step.attachments[attachment]) {
                text(f, "action", [frame.start + 10, y + 17], attachment.load_action())?;
                text(f, "action end", [frame.end - 10, y + 17], attachment.store_action())?;
            }
        }
        writeln!(f, "</g>")
    }

    fn legend(&self, f: &mut Formatter<'_>, y: usize) -> fmt::Result {
        let mut x = MARGIN;
        for (kind, name) in [(Mark::Write, "writes"), (Mark::ReadInTile, "reads its own pixel"), (Mark::Read, "reads")]
        {
            kind.draw(f, [x + 8, y - 4])?;
            text(f, "note", [x + 20, y], name)?;
            x += 44 + name.len() * (CHARACTER - 1);
        }
        for (class, name) in
            [("memoryless", "tile memory only"), ("allocated", "main memory"), ("imported", "imported")]
        {
            rect(f, class, x..x + 26, y - 11..y + 3)?;
            text(f, "note", [x + 32, y], name)?;
            x += 56 + name.len() * (CHARACTER - 1);
        }
        Ok(())
    }

    /// Numbers each blocked merge in front of its later step, and explains it from `y` down.
    fn notes(&self, f: &mut Formatter<'_>, mut y: usize) -> fmt::Result {
        let room = (self.width() - 2 * MARGIN) / (CHARACTER - 1);
        for (index, blocked) in self.plan.blocked.iter().enumerate() {
            let above = self.plan.blocked[..index].iter().filter(|other| other.later == blocked.later).count();
            badge(f, [self.steps[blocked.later].start - STEP_GAP / 2, STEPS_TOP + 56 + above * LINE], index)?;
            badge(f, [MARGIN + 8, y - 4], index)?;
            let (earlier, later, reason) = (blocked.earlier + 1, blocked.later + 1, self.plan.reason(blocked.rule));
            text(f, "", [MARGIN + 24, y], &shortened(&format!("{earlier} and {later} stay apart: {reason}"), room))?;
            y += LINE;
        }
        for pass in self.plan.dropped() {
            let line = format!("Dropped, since nothing uses what it writes: `{}`", pass.name);
            text(f, "", [MARGIN, y], &shortened(&line, room))?;
            y += LINE;
        }
        Ok(())
    }
}

impl Display for Picture<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let legend = self.row_top(self.resources.len()) + 36;
        let notes = self.plan.blocked.len() + self.plan.dropped().count();
        let (width, height) = (self.width(), legend + notes * LINE + 10 + MARGIN);
        writeln!(
            f,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
        )?;
        writeln!(f, r##"<style>{STYLE}</style><rect width="100%" height="100%" fill="#fff"/>"##)?;
        self.heading(f)?;
        (0..self.steps.len()).try_for_each(|step| self.step(f, step))?;
        (0..self.resources.len()).try_for_each(|row| self.resource(f, row))?;
        self.legend(f, legend)?;
        self.notes(f, legend + 10 + LINE)?;
        writeln!(f, "</svg>")
    }
}

impl Mark {
    fn of(role: Role) -> Self {
        match role {
            _ if role.writes() => Self::Write,
            _ if role.is_in_tile() => Self::ReadInTile,
            _ => Self::Read,
        }
    }

    fn draw(self, f: &mut Formatter<'_>, [x, y]: [usize; 2]) -> fmt::Result {
        match self {
            Self::Write => write!(f, r#"<circle class="write" cx="{x}" cy="{y}" r="5"/>"#),
            Self::Read => write!(f, r#"<circle class="read" cx="{x}" cy="{y}" r="4.5"/>"#),
            Self::ReadInTile => write!(f, r#"<path class="read" d="M{x} {y}m0-5.5 5.5 5.5-5.5 5.5-5.5-5.5z"/>"#),
        }
    }
}

fn text(f: &mut Formatter<'_>, class: &str, [x, y]: [usize; 2], text: &str) -> fmt::Result {
    write!(f, r#"<text class="{class}" x="{x}" y="{y}">{}</text>"#, Escaped(text))
}

fn rect(f: &mut Formatter<'_>, class: &str, x: Range<usize>, y: Range<usize>) -> fmt::Result {
    let (width, height) = (x.len(), y.len());
    write!(f, r#"<rect class="{class}" x="{}" y="{}" width="{width}" height="{height}" rx="7"/>"#, x.start, y.start)
}

/// Steps have numbers, so notes have letters: a to z, then aa.
fn badge(f: &mut Formatter<'_>, [x, y]: [usize; 2], index: usize) -> fmt::Result {
    let mut letters: Vec<_> = std::iter::successors(Some(index), |rest| (rest / 26).checked_sub(1)).collect();
    letters.reverse();
    write!(f, r#"<circle class="badge" cx="{x}" cy="{y}" r="9"/>"#)?;
    text(f, "number", [x, y + 3], &letters.iter().map(|n| char::from(b'a' + (n % 26) as u8)).collect::<String>())
}

/// At most `room` characters, as they will be shown.
fn shortened(text: &str, room: usize) -> String {
    let shown = Printable(text).to_string();
    if shown.chars().count() <= room { shown } else { shown.chars().take(room - 1).chain(['…']).collect() }
}

/// One or two lines of at most `room` characters, broken at a space if there is one.
fn in_two_lines(text: &str, room: usize) -> Vec<String> {
    let shown = Printable(text).to_string();
    let Some((end, next)) = shown.char_indices().nth(room) else { return vec![shown] };
    let (first, rest) = shown.split_at(shown[..end + next.len_utf8()].rfind(' ').unwrap_or(end));
    vec![first.to_owned(), shortened(rest.trim_start(), room)]
}
