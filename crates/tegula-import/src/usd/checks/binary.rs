//! The sections of a binary layer, which USD calls a crate. `openusd` allocates whatever a count in them says, so
//! each count is first held against the bytes that are there, and paid for.

use std::collections::HashSet;

use super::{binary_values, check_expression};
use crate::error::{Error, Result};
use crate::host::{Host, ITEM_BYTES};
use crate::usd::MAX_DEPTH;

/// The most that LZ4 shrinks data by.
const MAX_LZ4_RATIO: usize = 255;

/// What is left to read of a layer.
#[derive(Clone, Copy)]
pub(super) struct Bytes<'a> {
    file: &'a [u8],
    pub position: usize,
}

/// What the values of a layer point into.
pub(super) struct Tables<'a> {
    pub start: Bytes<'a>,
    /// The minor version of the format.
    pub version: u8,
    /// The length of each token, string and path.
    pub tokens: Vec<usize>,
    pub strings: Vec<usize>,
    pub paths: Vec<usize>,
}

pub(in crate::usd) fn check(file: &[u8], host: &dyn Host) -> Result<()> {
    let start = Bytes { file, position: 0 };
    let mut header = start.at(8);
    let [major, version, patch, ..] = header.array::<8>()?;
    if major > 0 || !(4..=12).contains(&version) {
        let found = format_args!("{major}.{version}.{patch}");
        return Err(Error::unsupported(format_args!("binary USD {found} is not read, only 0.4 to 0.12")));
    }
    let mut contents = start.at(header.count()?);
    let count = contents.count()?;
    let entries = contents.items(count, 32)?.as_chunks::<32>().0;
    let section = |name: &str| -> Result<Bytes> {
        let entry = entries.iter().find(|entry| entry.split(|&byte| byte == 0).next() == Some(name.as_bytes()));
        Ok(start.at(Bytes { file: entry.ok_or_else(|| fault("a section is missing"))?, position: 16 }.count()?))
    };

    let tokens = token_lengths(section("TOKENS")?, host)?;
    let mut strings = section("STRINGS")?;
    let count = strings.count()?;
    let strings = strings.indices(count)?.map(|token| tokens.get(token).copied().unwrap_or(0)).collect();
    let paths = path_lengths(section("PATHS")?, &tokens, host)?;
    for (name, lists, item_bytes) in [("FIELDSETS", 1, size_of::<Option<usize>>()), ("SPECS", 3, ITEM_BYTES)] {
        let mut section = section(name)?;
        let count = section.count()?;
        (0..lists).try_for_each(|_| section.packed_integers(count, host).map(drop))?;
        host.spend(count, item_bytes, "its prims")?;
    }

    let mut fields = section("FIELDS")?;
    let count = fields.count()?;
    fields.packed_integers(count, host)?;
    let values = unpack(fields.packed()?, count * 8, host)?;
    let (tables, mut seen) = (Tables { start, version, tokens, strings, paths }, HashSet::new());
    let mut values = values.as_chunks().0.iter().map(|&value| u64::from_le_bytes(value));
    values.try_for_each(|value| if seen.insert(value) { binary_values::check(&tables, value, 0, host) } else { Ok(()) })
}

pub(super) fn fault(cause: &str) -> Error {
    Error::invalid(format_args!("the binary USD data is damaged or cut short: {cause}"))
}

impl<'a> Bytes<'a> {
    pub(super) fn at(self, position: usize) -> Self {
        Self { position, ..self }
    }

    /// The next `count` items of `size` bytes.
    pub(super) fn items(&mut self, count: usize, size: usize) -> Result<&'a [u8]> {
        let items = self.file.get(self.position..).and_then(|rest| rest.get(..count.checked_mul(size)?));
        let items = items.ok_or_else(|| fault("a count or an offset reaches past its end"))?;
        self.position += items.len();
        Ok(items)
    }

    pub(super) fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        Ok(self.items(1, N)?.as_chunks().0[0])
    }

    pub(super) fn count(&mut self) -> Result<usize> {
        Ok(u64::from_le_bytes(self.array()?).try_into().unwrap_or(usize::MAX))
    }

    pub(super) fn indices(&mut self, count: usize) -> Result<impl Iterator<Item = usize> + use<'a>> {
        Ok(self.items(count, 4)?.as_chunks().0.iter().map(|&index| u32::from_le_bytes(index) as usize))
    }

    /// A run of LZ4 data, after its length.
    fn packed(&mut self) -> Result<&'a [u8]> {
        let length = self.count()?;
        self.items(length, 1)
    }

    /// The packed data of `count` integers, which take at least two bits each.
    pub(super) fn packed_integers(&mut self, count: usize, host: &dyn Host) -> Result<&'a [u8]> {
        let packed = self.packed()?;
        if count / 4 > packed.len().saturating_mul(MAX_LZ4_RATIO) {
            return Err(fault("it counts more integers than their data can hold"));
        }
        host.spend(count, size_of::<u64>(), "its arrays")?;
        Ok(packed)
    }

    /// Packed integers: the commonest step, two bits for the width of each step, and then the other steps.
    fn integers(&mut self, count: usize, host: &dyn Host) -> Result<Vec<i32>> {
        let data = unpack(self.packed_integers(count, host)?, 4 + count.div_ceil(4) + 4 * count, host)?;
        let mut steps = Bytes { file: &data, position: 0 };
        let (common, widths) = (i32::from_le_bytes(steps.array()?), steps.items(count.div_ceil(4), 1)?);
        let mut value = 0i32;
        let next = |index: usize| {
            value = value.wrapping_add(match widths[index / 4] >> (index % 4 * 2) & 3 {
                0 => common,
                1 => i8::from_le_bytes(steps.array()?).into(),
                2 => i16::from_le_bytes(steps.array()?).into(),
                _ => i32::from_le_bytes(steps.array()?),
            });
            Ok(value)
        };
        (0..count).map(next).collect()
    }
}

/// LZ4 data of at most `most` bytes. Its first byte counts further chunks, which only data of 2 GiB has.
fn unpack(packed: &[u8], most: usize, host: &dyn Host) -> Result<Vec<u8>> {
    host.spend(most, 1, "its tables")?;
    let [0, block @ ..] = packed else { return Err(fault("compressed data is not one chunk")) };
    let mut data = vec![0; most.min(packed.len().saturating_mul(MAX_LZ4_RATIO))];
    let length = lz4_flex::decompress_into(block, &mut data).map_err(|_| fault("compressed data does not unpack"))?;
    data.truncate(length);
    Ok(data)
}

fn token_lengths(mut section: Bytes, host: &dyn Host) -> Result<Vec<usize>> {
    let (count, size, packed) = (section.count()?, section.count()?, section.packed()?);
    if size > packed.len().saturating_mul(MAX_LZ4_RATIO) {
        return Err(fault("its names are longer than their data can hold"));
    }
    let names = unpack(packed, size, host)?;
    if names.iter().filter(|&&byte| byte == 0).count() != count {
        return Err(fault("its names are not as many as it counts"));
    }
    host.spend(count, size_of::<(String, usize)>(), "its tables")?;
    names.split(|&byte| byte == 0).map(|name| check_expression(name).map(|()| name.len())).collect()
}

/// Follows the tree of paths, in which each entry says whether a child is next, and how far it is to a sibling.
fn path_lengths(mut section: Bytes, tokens: &[usize], host: &dyn Host) -> Result<Vec<usize>> {
    let (total, count) = (section.count()?, section.count()?);
    let [places, names, jumps] = [(); 3].map(|()| section.integers(count, host));
    let (places, names, jumps) = (places?, names?, jumps?);
    // Only the empty path has no entry.
    if total > count + 1 {
        return Err(fault("it counts more paths than it has"));
    }
    let (mut lengths, mut is_visited) = (vec![0; total], vec![false; count]);
    let mut pending = Vec::from_iter((count > 0).then_some((0, 0, 0)));
    while let Some((entry, parent_length, depth)) = pending.pop() {
        if is_visited.get_mut(entry).is_none_or(|visited| std::mem::replace(visited, true)) {
            return Err(fault("its paths are no tree"));
        }
        if depth > MAX_DEPTH {
            return Err(Error::too_many("levels of prims", MAX_DEPTH));
        }
        let length = parent_length + 1 + tokens.get(names[entry].unsigned_abs() as usize).copied().unwrap_or(0);
        // The table of paths, that of specs and a list of them each keep a copy.
        host.spend(3, length + size_of::<String>(), "its paths")?;
        *lengths.get_mut(places[entry] as usize).ok_or_else(|| fault("a path has no place"))? = length;
        let (child, sibling) = ((entry + 1, length, depth + 1), |jump| (entry + jump, parent_length, depth));
        match jumps[entry] {
            -1 => pending.push(child),
            0 => pending.push(sibling(1)),
            jump @ 1.. => pending.extend([sibling(jump as usize), child]),
            _ => {}
        }
    }
    Ok(lengths)
}
