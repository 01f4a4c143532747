//! Sets of pixels, stored as COCO stores them: the lengths of runs down the columns, outside and inside in turn.

use std::collections::BTreeMap;

use serde_json::{Value, json};

/// Some of the pixels of a picture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mask {
    size: [u32; 2],
    /// They add up to the picture's pixels. Only the first can be 0.
    runs: Vec<u32>,
}

/// A rectangle of pixels that is not empty.
#[derive(Clone, Copy)]
pub(crate) struct Region {
    pub first: [u32; 2],
    pub end: [u32; 2],
}

impl Region {
    pub(crate) fn around(regions: impl Iterator<Item = Self>) -> Option<Self> {
        regions.reduce(Self::union)
    }

    fn union(self, other: Self) -> Self {
        Self {
            first: [0, 1].map(|axis| self.first[axis].min(other.first[axis])),
            end: [0, 1].map(|axis| self.end[axis].max(other.end[axis])),
        }
    }
}

/// The region of each group of `ids`, in a picture of this width. An id of 0 is in none.
pub(crate) fn regions_of(ids: &[u32], width: u32, group_of: impl Fn(u32) -> u32) -> BTreeMap<u32, Region> {
    let mut regions = BTreeMap::<u32, Region>::new();
    // Most rows are empty, and this tells so a vector at a time.
    let has_any = |row: &[u32]| row.iter().fold(0, |any, id| any | id) != 0;
    for (row, y) in ids.chunks(width as usize).zip(0..).filter(|(row, _)| has_any(row)) {
        let mut x = 0;
        for run in row.chunk_by(|a, b| a == b) {
            let region = Region { first: [x, y], end: [x + run.len() as u32, y + 1] };
            if run[0] != 0 {
                regions.entry(group_of(run[0])).and_modify(|all| *all = all.union(region)).or_insert(region);
            }
            x = region.end[0];
        }
    }
    regions
}

impl Mask {
    /// The pixels within a region that `holds`, which is given their places row by row.
    pub(crate) fn within(size: [u32; 2], region: Option<Region>, holds: impl Fn(usize) -> bool) -> Self {
        let (mut runs, mut done) = (Vec::new(), 0);
        let Region { first, end } = region.unwrap_or(Region { first: [0; 2], end: [0; 2] });
        for x in first[0]..end[0] {
            for y in (first[1]..end[1]).filter(|&y| holds(y as usize * size[0] as usize + x as usize)) {
                let place = x * size[1] + y;
                match runs.last_mut() {
                    Some(last) if place == done => *last += 1,
                    _ => runs.extend([place - done, 1]),
                }
                done = place + 1;
            }
        }
        runs.extend(Some(size[0] * size[1] - done).filter(|&rest| rest > 0));
        Self { size, runs }
    }

    /// The width and the height of its picture.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The number of its pixels.
    pub fn count(&self) -> u64 {
        self.inside().map(|run| run.len() as u64).sum()
    }

    /// The left column, the top row, the width and the height of the box around it. Zeros if it is empty.
    pub fn bounding_box(&self) -> [u32; 4] {
        let height = self.size[1];
        let around = Region::around(self.inside().map(|run| {
            let (left, right) = (run.start / height, (run.end - 1) / height);
            let (top, bottom) =
                if left == right { (run.start % height, (run.end - 1) % height) } else { (0, height - 1) };
            Region { first: [left, top], end: [right + 1, bottom + 1] }
        }));
        around.map_or([0; 4], |Region { first: [x, y], end }| [x, y, end[0] - x, end[1] - y])
    }

    /// For each pixel of the picture, top row first, whether it is in the mask.
    pub fn to_pixels(&self) -> Vec<bool> {
        let [width, height] = self.size.map(|side| side as usize);
        let mut pixels = vec![false; width * height];
        self.inside()
            .flatten()
            .for_each(|place| pixels[place as usize % height * width + place as usize / height] = true);
        pixels
    }

    /// The runs of its pixels, as places down the columns.
    fn inside(&self) -> impl Iterator<Item = std::ops::Range<u32>> {
        self.runs.chunks_exact(2).scan(0, |done, pair| {
            *done += pair[0] + pair[1];
            Some(*done - pair[1]..*done)
        })
    }

    /// COCO's run-length encoding, with the counts as a list.
    pub(super) fn to_json(&self) -> Value {
        json!({"size": [self.size[1], self.size[0]], "counts": self.runs})
    }

    pub(super) fn from_json(mask: &Value) -> Option<Self> {
        let [height, width]: [u32; 2] = serde_json::from_value(mask["size"].clone()).ok()?;
        let runs: Vec<u32> = serde_json::from_value(mask["counts"].clone()).ok()?;
        let total = runs.iter().try_fold(0_u32, |total, &run| total.checked_add(run))?;
        (Some(total) == width.checked_mul(height) && !runs.get(1..)?.contains(&0))
            .then_some(Self { size: [width, height], runs })
    }

    /// The same with the counts as text, which all of COCO's tools take. From the fourth on, a count is relative to the
    /// one before the last. Each is written five bits at a time from the lowest, with a sixth that says that more follow.
    pub(crate) fn to_compressed_json(&self) -> Value {
        let mut text = String::new();
        for (place, &run) in self.runs.iter().enumerate() {
            let value = i64::from(run) - if place > 2 { self.runs[place - 2].into() } else { 0 };
            // With its sign.
            let digits = (65 - (value ^ (value >> 63)).leading_zeros()).div_ceil(5);
            let digit = |digit: u32| b'0' + (value >> (5 * digit) & 31) as u8 + if digit + 1 < digits { 32 } else { 0 };
            text.extend((0..digits).map(digit).map(char::from));
        }
        json!({"size": [self.size[1], self.size[0]], "counts": text})
    }
}
