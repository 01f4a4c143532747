//! The body of a PLY file, one record at a time, whatever its encoding.

use super::header::{Element, Encoding, Header, Scalar};
use crate::error::LoadError;
use crate::input::{Lines, Tokens, decode_name, number};

/// The numbers of one vertex, face or other element.
#[derive(Default)]
pub(super) struct Record {
    values: Vec<f64>,
    /// Where each property's values start, and where the last one's end.
    starts: Vec<usize>,
}

impl Record {
    pub(super) fn scalar(&self, property: usize) -> f64 {
        self.values[self.starts[property]]
    }

    pub(super) fn floats<const N: usize>(&self, properties: [usize; N]) -> [f32; N] {
        properties.map(|property| self.scalar(property) as f32)
    }

    pub(super) fn list(&self, property: usize) -> &[f64] {
        &self.values[self.starts[property]..self.starts[property + 1]]
    }

    /// Reads each property with `next`, which gives `None` where the data ends.
    fn fill(&mut self, element: &Element, mut next: impl FnMut(Scalar, bool) -> Option<f64>) -> Option<()> {
        self.values.clear();
        self.starts.clear();
        for property in &element.properties {
            self.starts.push(self.values.len());
            for _ in 0..property.length.map_or(Some(1.0), |length| next(length, true))? as usize {
                self.values.push(next(property.scalar, false)?);
            }
        }
        self.starts.push(self.values.len());
        Some(())
    }
}

pub(super) struct Records<'a> {
    encoding: Encoding,
    /// What is left of a binary body.
    pub bytes: &'a [u8],
    /// What is left of a text body.
    lines: Lines<'a>,
    header_lines: usize,
    record: Record,
}

impl<'a> Records<'a> {
    pub(super) fn new(header: &Header, body: &'a [u8]) -> Self {
        let (encoding, header_lines) = (header.encoding, header.lines);
        Self { encoding, bytes: body, lines: Lines::new(body), header_lines, record: Record::default() }
    }

    /// The most records of this element that the rest of the file can hold.
    pub(super) fn room_for(&self, element: &Element) -> usize {
        match self.encoding {
            Encoding::Text => self.lines.rest().len().div_ceil(2),
            _ => self.bytes.len() / element.least_size().max(1),
        }
    }

    /// Whether the rest of a binary file is short of this element's records, but by no more than CRLF occurs in data.
    pub(super) fn lacks_a_few_bytes(&self, element: &Element) -> bool {
        /// Sixteen times rarer in random bytes.
        const ONE_IN: usize = 4096;
        let missing = element.count.saturating_mul(element.least_size()).saturating_sub(self.bytes.len());
        let has_lists = element.properties.iter().any(|property| property.length.is_some());
        self.encoding != Encoding::Text && !has_lists && (1..=self.bytes.len() / ONE_IN).contains(&missing)
    }

    /// Calls `visit` with each record of an element, which must be the next in the file.
    pub(super) fn each(
        &mut self,
        element: &Element,
        mut visit: impl FnMut(&Record) -> Result<(), LoadError>,
    ) -> Result<(), LoadError> {
        for index in 0..if element.properties.is_empty() { 0 } else { element.count } {
            let visited = self.next(element).and_then(&mut visit);
            visited.map_err(|error| error.within(format_args!("{} {index} of {}", element.name, element.count)))?;
        }
        Ok(())
    }

    pub(super) fn next(&mut self, element: &Element) -> Result<&Record, LoadError> {
        let filled = match self.encoding {
            Encoding::Text => return self.next_line(element),
            Encoding::LittleEndian => self.record.fill(element, |scalar, _| binary::<false>(&mut self.bytes, scalar)),
            Encoding::BigEndian => self.record.fill(element, |scalar, _| binary::<true>(&mut self.bytes, scalar)),
        };
        filled.map(|()| &self.record).ok_or_else(truncated)
    }

    /// A record starts a line, and may go on over further ones. A list that its line leaves out is empty.
    fn next_line(&mut self, element: &Element) -> Result<&Record, LoadError> {
        let (mut words, mut last) = (Tokens::new(&[]), None);
        let filled = self.record.fill(element, |_, is_length| {
            let word = match words.next() {
                None if is_length && last.is_some() => return Some(0.0),
                None => self.lines.find_map(|line| {
                    words = Tokens::new(line);
                    words.next().filter(|&word| word != b"comment")
                }),
                word => word,
            };
            last = word;
            number(word?)
        });
        let line = self.header_lines + self.lines.number();
        filled.map(|()| &self.record).ok_or_else(|| match last {
            Some(word) => LoadError::invalid(format_args!("line {line}: {:?} is not a number", decode_name(word))),
            None => truncated(),
        })
    }
}

fn truncated() -> LoadError {
    LoadError::invalid("the file is truncated")
}

fn binary<const BIG_ENDIAN: bool>(bytes: &mut &[u8], scalar: Scalar) -> Option<f64> {
    macro_rules! take {
        ($type:ty) => {{
            let (stored, rest) = bytes.split_first_chunk()?;
            *bytes = rest;
            (if BIG_ENDIAN { <$type>::from_be_bytes(*stored) } else { <$type>::from_le_bytes(*stored) }) as f64
        }};
    }
    Some(match scalar {
        Scalar::I8 => take!(i8),
        Scalar::U8 => take!(u8),
        Scalar::I16 => take!(i16),
        Scalar::U16 => take!(u16),
        Scalar::I32 => take!(i32),
        Scalar::U32 => take!(u32),
        Scalar::I64 => take!(i64),
        Scalar::U64 => take!(u64),
        Scalar::F32 => take!(f32),
        Scalar::F64 => take!(f64),
    })
}
