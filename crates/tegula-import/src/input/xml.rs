//! The elements that `quick-xml` finds in a text, kept as a flat list of slices.
//!
//! Nothing recurses, so depth costs no stack. No entity is expanded but XML's own, so the text never grows.
//! Namespaces are passed over: an element or attribute goes by its local name.

use std::borrow::Cow;
use std::fmt::Display;
use std::hash::{Hash, Hasher};

use quick_xml::Reader;
use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;

use super::{number, whole_number};
use crate::error::{Error, Result};
use crate::host::Host;

pub(crate) struct Document<'a> {
    text: &'a str,
    /// In the order of their start tags, so an element's descendants follow it.
    records: Vec<Record<'a>>,
}

struct Record<'a> {
    /// The name and the attributes.
    tag: &'a str,
    /// What lies between the start tag and the end tag.
    content: &'a str,
    /// The index past the last descendant.
    end: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    document: &'a Document<'a>,
    index: usize,
}

impl<'a> Document<'a> {
    pub(crate) fn parse(text: &'a str, host: &dyn Host) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        let fault = |offset: usize, cause: &dyn Display| {
            Error::invalid(format_args!("line {}: invalid XML: {cause}", line_at(text, offset)))
        };
        let mut reader = Reader::from_str(text);
        reader.config_mut().allow_dangling_amp = true;
        let (mut records, mut open) = (Vec::<Record>::new(), Vec::new());
        // What follows the root's end is not looked at, since some writers pad their files.
        while records.is_empty() || !open.is_empty() {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|error| fault(reader.error_position() as usize, &error))?;
            let end = reader.buffer_position() as usize;
            match &event {
                Event::Start(tag) | Event::Empty(tag) => {
                    host.spend(1, size_of::<Record>() + size_of::<(usize, usize)>(), "its XML elements")?;
                    if matches!(event, Event::Start(_)) {
                        open.push((records.len(), end));
                    }
                    records.push(Record { tag: &text[start + 1..][..tag.len()], content: "", end: records.len() + 1 });
                }
                Event::End(_) => {
                    let (index, content_start) = open.pop().ok_or_else(|| fault(start, &"an end tag comes first"))?;
                    (records[index].content, records[index].end) = (&text[content_start..start], records.len());
                }
                Event::DocType(definition) if definition.contains("<!ENTITY") => {
                    return Err(Error::unsupported(
                        "the XML declares entities, which are never expanded; `xmllint --noent --dropdtd` does that",
                    ));
                }
                Event::Eof => return Err(fault(start, &"the file ends early")),
                _ => {}
            }
        }
        Ok(Self { text, records })
    }

    pub(crate) fn root(&self) -> Element<'_> {
        Element { document: self, index: 0 }
    }
}

impl<'a> Element<'a> {
    pub(crate) fn name(self) -> &'a str {
        local(self.qualified_name())
    }

    /// The qualified name and the raw value of each attribute, up to the first that is malformed.
    pub(crate) fn attributes(self) -> impl Iterator<Item = (&'a str, Cow<'a, str>)> {
        let mut attributes = Attributes::new(self.record().tag, self.qualified_name().len());
        attributes.with_checks(false);
        attributes.map_while(|attribute| attribute.ok()).map(|attribute| (attribute.key.0, attribute.value))
    }

    pub(crate) fn attribute(self, name: &str) -> Option<Cow<'a, str>> {
        match self.attributes().find(|(key, _)| local(key) == name && !key.starts_with("xmlns:"))?.1 {
            Cow::Borrowed(raw) => Some(unescape(raw)),
            owned => Some(owned),
        }
    }

    /// An attribute that holds a count or an index.
    pub(crate) fn whole_number(self, name: &str) -> Result<Option<usize>> {
        self.attribute(name).map(|value| whole_number(&value).map_err(|error| self.blame(error))).transpose()
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Self> {
        let within = move |index: usize| (index < self.record().end).then_some(Self { index, ..self });
        std::iter::successors(within(self.index + 1), move |child| within(child.record().end))
    }

    pub(crate) fn children_named(self, name: &'a str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.name() == name)
    }

    pub(crate) fn child(self, name: &'a str) -> Option<Self> {
        self.children_named(name).next()
    }

    pub(crate) fn descendants(self) -> impl ExactSizeIterator<Item = Self> {
        (self.index + 1..self.record().end).map(move |index| Self { index, ..self })
    }

    pub(crate) fn descendant(self, name: &str) -> Option<Self> {
        self.descendants().find(|descendant| descendant.name() == name)
    }

    /// Whether `other` is this element or lies within it.
    pub(crate) fn holds(self, other: Self) -> bool {
        (self.index..self.record().end).contains(&other.index)
    }

    /// The bytes of its start tag and content, which is what reading all of it costs.
    pub(crate) fn len(self) -> usize {
        self.record().tag.len() + self.record().content.len()
    }

    /// Whether this word stands anywhere in its content, markup included.
    pub(crate) fn mentions(self, word: &str) -> bool {
        self.record().content.contains(word)
    }

    /// The text within it, without markup and the spaces around it.
    pub(crate) fn text(self) -> Cow<'a, str> {
        let content = self.record().content.trim();
        if !content.contains('<') {
            return unescape(content);
        }
        let (mut reader, mut text) = (Reader::from_str(content), String::new());
        loop {
            match reader.read_event() {
                Ok(Event::Text(piece)) => text.push_str(&piece),
                Ok(Event::CData(piece)) => text.push_str(&piece),
                Ok(Event::GeneralRef(name)) => text.push_str(&unescape(&format!("&{};", &*name))),
                Ok(Event::Eof) | Err(_) => return text.trim().to_owned().into(),
                Ok(_) => {}
            }
        }
    }

    /// The words of its text, each as `parse` reads it.
    pub(crate) fn list<T>(self, host: &dyn Host, parse: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
        let text = self.text();
        let count = text.split_ascii_whitespace().count();
        host.spend(count, size_of::<T>(), "its lists of numbers")?;
        let mut list = Vec::with_capacity(count);
        for word in text.split_ascii_whitespace() {
            list.push(parse(word).map_err(|error| self.blame(error))?);
        }
        Ok(list)
    }

    /// The first `N` numbers of its text, if it has so many.
    pub(crate) fn numbers<const N: usize>(self) -> Option<[f64; N]> {
        let text = self.text();
        Vec::from_iter(text.split_ascii_whitespace().take(N).map_while(|word| number(word).ok())).try_into().ok()
    }

    /// Says that an error lies in this element. It counts lines, so it is too slow for a warning that can repeat.
    pub(crate) fn blame(self, error: Error) -> Error {
        let text = self.document.text;
        let line = line_at(text, self.record().tag.as_ptr().addr() - text.as_ptr().addr());
        error.within(format_args!("line {line}, <{}>", self.name()))
    }

    pub(crate) fn fault(self, cause: impl Display) -> Error {
        self.blame(Error::invalid(cause))
    }

    fn record(self) -> &'a Record<'a> {
        &self.document.records[self.index]
    }

    fn qualified_name(self) -> &'a str {
        let tag = self.record().tag;
        &tag[..tag.bytes().position(|byte| byte.is_ascii_whitespace()).unwrap_or(tag.len())]
    }
}

/// Elements are the same if they have one place in their document.
impl PartialEq for Element<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl Eq for Element<'_> {}

impl Hash for Element<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index.hash(state);
    }
}

fn local(name: &str) -> &str {
    &name[name.bytes().position(|byte| byte == b':').map_or(0, |colon| colon + 1)..]
}

/// A bare `&`, as exporters leave in names, stays as it is.
fn unescape(raw: &str) -> Cow<'_, str> {
    quick_xml::escape::unescape(raw).unwrap_or(raw.into())
}

fn line_at(text: &str, offset: usize) -> usize {
    let ends_of = |end: u8| text.bytes().take(offset).filter(|&byte| byte == end).count();
    1 + ends_of(b'\n').max(ends_of(b'\r'))
}
