//! A PLY header: the encoding, and the elements with their properties.

use crate::error::{LoadError, LoadErrorKind};
use crate::input::{Lines, Tokens, decode_name};

/// Each costs time in every record, even as an empty list. Gaussian splats have about sixty.
const MAX_PROPERTIES: usize = 1024;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Scalar {
    fn parse(name: &str) -> Result<Self, LoadError> {
        Ok(match name {
            "char" | "int8" => Self::I8,
            "uchar" | "uint8" => Self::U8,
            "short" | "int16" => Self::I16,
            "ushort" | "uint16" => Self::U16,
            "int" | "int32" => Self::I32,
            "uint" | "uint32" => Self::U32,
            "int64" => Self::I64,
            "uint64" => Self::U64,
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            _ => return Err(LoadError::invalid(format_args!("{name:?} is not a type"))),
        })
    }

    pub(super) fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }
}

pub(super) struct Property {
    /// In lower case.
    pub name: String,
    pub scalar: Scalar,
    /// The type of a list's length.
    pub length: Option<Scalar>,
}

pub(super) struct Element {
    /// In lower case.
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
}

impl Element {
    /// The place of the first of these properties that it has as a single number.
    pub(super) fn scalar(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.properties.iter().position(|p| p.name == *name && p.length.is_none()))
    }

    /// The places of the first of these sets of properties that it has in full.
    pub(super) fn scalars<const N: usize>(&self, sets: &[[&str; N]]) -> Option<[usize; N]> {
        sets.iter()
            .find_map(|set| set.iter().map(|name| self.scalar(&[name])).collect::<Option<Vec<_>>>()?.try_into().ok())
    }

    /// The place of the first list with one of these names.
    pub(super) fn list(&self, names: &[&str]) -> Option<usize> {
        self.properties.iter().position(|property| property.length.is_some() && names.contains(&&*property.name))
    }

    /// The bytes of a binary record whose lists are empty.
    pub(super) fn least_size(&self) -> usize {
        self.properties.iter().map(|property| property.length.unwrap_or(property.scalar).size()).sum()
    }
}

pub(super) struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// The images that `TextureFile` comments name.
    pub textures: Vec<String>,
    /// The number of lines up to its end.
    pub lines: usize,
}

/// The header, and the bytes after it.
pub(super) fn parse(file: &[u8]) -> Result<(Header, &[u8]), LoadError> {
    let mut header = Header { encoding: Encoding::Text, elements: Vec::new(), textures: Vec::new(), lines: 0 };
    let mut lines = Lines::new(file);
    let mut ends_in_cr = false;
    while let Some(line) = lines.next() {
        let ending = &file[..file.len() - lines.rest().len()];
        if Tokens::new(line).next().is_some_and(|word| word.eq_ignore_ascii_case(b"end_header")) {
            header.lines = lines.number();
            // Where lines end in CR alone, an LF after the last one is the first byte of the data.
            let start = ending.len() - usize::from(ends_in_cr && ending.ends_with(b"\r\n"));
            return Ok((header, &file[start..]));
        }
        ends_in_cr = ending.ends_with(b"\r");
        header.line(line).map_err(|error| error.within(format_args!("line {}", lines.number())))?;
    }
    Err(LoadError::invalid("the PLY header has no `end_header`"))
}

impl Header {
    /// Lines of other kinds are passed over: exporters write remarks without `comment`.
    fn line(&mut self, line: &[u8]) -> Result<(), LoadError> {
        let text = decode_name(line).to_lowercase().replace(char::is_control, " ");
        let mut add = |length: Option<&str>, scalar: &str, name: &str| {
            let element = self.elements.last_mut().ok_or(LoadError::invalid("a property comes before any element"))?;
            let (length, scalar) = (length.map(Scalar::parse).transpose()?, Scalar::parse(scalar)?);
            if element.properties.len() == MAX_PROPERTIES {
                let cause = format_args!("an element has more than {MAX_PROPERTIES} properties");
                return Err(LoadError::new(LoadErrorKind::TooLarge, cause));
            }
            element.properties.push(Property { name: name.into(), scalar, length });
            Ok(())
        };
        match Vec::from_iter(text.split_whitespace().take(5))[..] {
            ["property", "list", length, scalar, name] => return add(Some(length), scalar, name),
            ["property", scalar, name, ..] => return add(None, scalar, name),
            ["format", "ascii", ..] => self.encoding = Encoding::Text,
            ["format", "binary_little_endian", ..] => self.encoding = Encoding::LittleEndian,
            ["format", "binary_big_endian", ..] => self.encoding = Encoding::BigEndian,
            ["element", name, count, ..] => {
                let count = count.parse().map_err(|_| LoadError::invalid(format_args!("{count:?} is not a count")))?;
                self.elements.push(Element { name: name.into(), count, properties: Vec::new() });
            }
            ["comment", "texturefile", _, ..] => {
                let mut words = Tokens::new(line);
                words.nth(1);
                self.textures.push(decode_name(words.rest()).into());
            }
            ["comment" | "obj_info", ..] => {}
            // Passing over a garbled declaration would shift all that follows it.
            [first, ..] if !["format", "element", "property"].iter().any(|keyword| first.contains(keyword)) => {}
            [] => {}
            _ => return Err(LoadError::invalid(format_args!("{:?} is not understood", decode_name(line)))),
        }
        Ok(())
    }
}
