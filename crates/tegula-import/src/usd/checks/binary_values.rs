//! The values of a binary layer. Each is 64 bits: three flags, a type, and its data or the place of its data.

use super::binary::{Bytes, Tables, fault};
use crate::error::Result;
use crate::host::Host;

const IS_ARRAY: u64 = 1 << 63;
const IS_INLINED: u64 = 1 << 62;
const IS_COMPRESSED: u64 = 1 << 61;

/// The most levels of dictionaries and time samples within each other.
const MAX_NESTING: usize = 16;

/// A value or a name, without its data.
const VALUE_BYTES: usize = 128;

/// What follows the count of a list.
#[derive(Clone, Copy)]
enum Item {
    Plain(usize),
    Token,
    String,
    Path,
    /// Two strings.
    Selection,
    /// Two paths.
    Relocation,
    Payload,
    Reference,
}

/// How a value of some type is stored.
enum Layout {
    /// An array of items of this size, if it is flagged as one. Numbers may be packed from this version on.
    Array {
        size: usize,
        packed_from: Option<u8>,
    },
    List(Item),
    /// A byte of flags, and a list for each kind of edit.
    Edits(Item),
    Dictionary,
    TimeSamples,
    Fixed,
}

/// The layout of each type, by the number that the format gives it.
fn layout(kind: u8, is_array: bool) -> Layout {
    /// The sizes of matrices, quaternions and vectors, which are the types from 13 to 30.
    const SIZES: [usize; 18] = [32, 72, 128, 32, 16, 8, 16, 8, 4, 8, 24, 12, 6, 12, 32, 16, 8, 16];
    let array = |size, packed_from| Layout::Array { size, packed_from };
    match (kind, is_array) {
        (1 | 2, true) => array(1, None),
        (3 | 4, true) => array(4, Some(5)),
        (5 | 6, true) => array(8, Some(5)),
        (7, true) => array(2, Some(6)),
        (8, true) => array(4, Some(6)),
        (9 | 56, true) | (48, _) => array(8, Some(6)),
        (11, true) => array(4, None),
        (13..=30, true) => array(SIZES[usize::from(kind) - 13], None),
        (10 | 12 | 57, true) | (50, _) => Layout::List(Item::String),
        (31, _) => Layout::Dictionary,
        (32, _) => Layout::Edits(Item::Token),
        (33 | 54, _) => Layout::Edits(Item::String),
        (34, _) => Layout::Edits(Item::Path),
        (35, _) => Layout::Edits(Item::Reference),
        (36 | 38, _) => Layout::Edits(Item::Plain(4)),
        (37 | 39, _) => Layout::Edits(Item::Plain(8)),
        (40, _) => Layout::List(Item::Path),
        (41, _) => Layout::List(Item::Token),
        (45, _) => Layout::List(Item::Selection),
        (46, _) => Layout::TimeSamples,
        (49, _) => Layout::List(Item::Plain(16)),
        (55, _) => Layout::Edits(Item::Payload),
        (58, _) => Layout::List(Item::Relocation),
        _ => Layout::Fixed,
    }
}

/// Checks every count that decoding a value reads, and pays for what it gives.
pub(super) fn check(tables: &Tables, value: u64, depth: usize, host: &dyn Host) -> Result<()> {
    if depth > MAX_NESTING {
        return Err(fault("a value holds itself"));
    }
    host.spend(1, VALUE_BYTES, "its values")?;
    let (kind, place) = ((value >> 48) as u8, (value & ((1 << 48) - 1)).try_into().unwrap_or(usize::MAX));
    let mut reader = Reader { tables, bytes: tables.start.at(place), depth, host };
    match layout(kind, value & IS_ARRAY != 0) {
        Layout::Array { .. } if place == 0 => Ok(()),
        Layout::Array { size, packed_from } => {
            let is_packed = value & IS_COMPRESSED != 0 && packed_from.is_some_and(|from| tables.version >= from);
            reader.array(kind, size, is_packed)
        }
        // An empty array of strings. `openusd` would take the signature for its count, which is too large to allocate
        // and so only panics.
        Layout::List(Item::String) if place == 0 => Ok(()),
        Layout::List(item) => reader.list(item),
        Layout::Edits(item) => {
            let [flags] = reader.bytes.array()?;
            (0..(flags & 0b111_1110).count_ones()).try_for_each(|_| reader.list(item))
        }
        Layout::Dictionary if value & IS_INLINED != 0 => Ok(()),
        Layout::Dictionary => reader.dictionary(),
        Layout::TimeSamples => {
            reader.skip_ahead()?;
            reader.nested_value()?;
            reader.skip_ahead()?;
            (0..reader.bytes.count()?).try_for_each(|_| reader.nested_value())
        }
        Layout::Fixed => {
            let table = if kind == 10 { &tables.strings } else { &tables.tokens };
            host.spend(table.get(place).filter(|_| (10..=12).contains(&kind)).map_or(0, |&bytes| bytes), 1, "its names")
        }
    }
}

struct Reader<'a> {
    tables: &'a Tables<'a>,
    bytes: Bytes<'a>,
    depth: usize,
    host: &'a dyn Host,
}

impl Reader<'_> {
    fn array(&mut self, kind: u8, size: usize, is_packed: bool) -> Result<()> {
        // Early versions have a rank first, and shorter counts.
        self.bytes.items(usize::from(self.tables.version < 5), 4)?;
        let count = if self.tables.version < 7 { self.short_count()? } else { self.bytes.count()? };
        if kind == 11 {
            return self.names(count, &self.tables.tokens);
        }
        if !is_packed || count < 4 {
            self.bytes.items(count, size)?;
            return self.host.spend(count, size, "its arrays");
        }
        // Packed floats are whole numbers, or indices into a table.
        if kind > 6 && self.bytes.array()? == *b"t" {
            let entries = self.short_count()?;
            self.bytes.items(entries, size)?;
        }
        self.bytes.packed_integers(count, self.host).map(drop)
    }

    fn list(&mut self, item: Item) -> Result<()> {
        let (count, Tables { tokens, strings, paths, version, .. }) = (self.bytes.count()?, self.tables);
        match item {
            Item::Plain(size) => self.bytes.items(count, size).and_then(|_| self.host.spend(count, size, "its arrays")),
            Item::Token => self.names(count, tokens),
            Item::String => self.names(count, strings),
            Item::Path => self.names(count, paths),
            Item::Selection => self.names(count.saturating_mul(2), strings),
            Item::Relocation => self.names(count.saturating_mul(2), paths),
            Item::Payload | Item::Reference => (0..count).try_for_each(|_| {
                self.names(1, strings)?;
                self.names(1, paths)?;
                let is_reference = matches!(item, Item::Reference);
                // The offset and the scale of its time.
                self.bytes.items(usize::from(is_reference || *version >= 8), 16)?;
                if is_reference { self.dictionary() } else { Ok(()) }
            }),
        }
    }

    /// Indices into a table, each of which becomes a copy of its name.
    fn names(&mut self, count: usize, lengths: &[usize]) -> Result<()> {
        let bytes = self.bytes.indices(count)?.map(|index| VALUE_BYTES + lengths.get(index).copied().unwrap_or(0));
        self.host.spend(bytes.fold(0, usize::saturating_add), 1, "its names")
    }

    fn dictionary(&mut self) -> Result<()> {
        (0..self.bytes.count()?).try_for_each(|_| {
            self.names(1, &self.tables.strings)?;
            self.skip_ahead()?;
            self.nested_value()
        })
    }

    fn nested_value(&mut self) -> Result<()> {
        check(self.tables, u64::from_le_bytes(self.bytes.array()?), self.depth + 1, self.host)
    }

    /// Follows the offset that leads past a nested value's data. One that led back could loop.
    fn skip_ahead(&mut self) -> Result<()> {
        let offset = self.bytes.count()?.checked_sub(8).ok_or_else(|| fault("an offset leads back"))?;
        self.bytes.items(offset, 1).map(drop)
    }

    fn short_count(&mut self) -> Result<usize> {
        Ok(u32::from_le_bytes(self.bytes.array()?) as usize)
    }
}
