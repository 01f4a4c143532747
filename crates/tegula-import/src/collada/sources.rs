//! Sources: arrays of numbers, and the accessors that cut them into items.

use std::collections::HashMap;
use std::rc::Rc;

use super::Import;
use crate::error::Result;
use crate::input::xml::Element;
use crate::input::{number, whole_number};

pub(super) struct Source {
    numbers: Vec<f64>,
    offset: usize,
    stride: usize,
}

impl Source {
    /// The number of whole items. The counts that the file states are often wrong, and are not looked at.
    pub(super) fn len(&self) -> usize {
        self.numbers.len().saturating_sub(self.offset) / self.stride
    }

    pub(super) fn item(&self, index: usize) -> Option<&[f64]> {
        (index < self.len()).then(|| &self.numbers[self.offset + index * self.stride..][..self.stride])
    }

    /// The first `N` numbers of an item, with 0 for those that it lacks.
    pub(super) fn vector<const N: usize>(&self, index: usize) -> Option<[f64; N]> {
        self.item(index).map(|item| std::array::from_fn(|place| item.get(place).copied().unwrap_or(0.0)))
    }
}

/// The sources of one mesh or skin. They come before the rest of the document, whose ids need not be unique.
pub(super) struct Sources<'a> {
    own: HashMap<String, Element<'a>>,
    read: HashMap<Element<'a>, Rc<Source>>,
}

impl<'a> Sources<'a> {
    pub(super) fn of(owner: Element<'a>) -> Self {
        let own = owner.children_named("source").filter_map(|source| Some((source.attribute("id")?.into(), source)));
        Self { own: own.collect(), read: HashMap::new() }
    }

    /// The source that an `<input>` names.
    pub(super) fn element(&self, import: &Import<'a, '_>, input: Element<'a>) -> Option<Element<'a>> {
        let url = input.attribute("source").unwrap_or_default();
        self.own.get(url.trim_start_matches('#')).copied().or_else(|| import.find("source", &url))
    }

    /// The numbers that an `<input>` names. `width` is the stride of a source that states none.
    pub(super) fn numbers(&mut self, import: &Import<'a, '_>, input: Element<'a>, width: usize) -> Result<Rc<Source>> {
        let element = self.element(import, input).ok_or_else(|| input.fault("the source that it names is missing"))?;
        if let Some(source) = self.read.get(&element) {
            return Ok(source.clone());
        }
        let accessor = element.descendant("accessor");
        let shared = || import.find("float_array", &accessor?.attribute("source")?);
        let array = element.child("float_array").or_else(|| element.child("int_array")).or_else(shared);
        let array = array.ok_or_else(|| element.fault("it has no array of numbers"))?;
        let stated = |name| accessor.map_or(Ok(None), |accessor| accessor.whole_number(name));
        let (offset, stride) = (stated("offset")?.unwrap_or(0), stated("stride")?.unwrap_or(width).max(1));
        let source = Rc::new(Source { numbers: array.list(import.host, number)?, offset, stride });
        self.read.insert(element, source.clone());
        Ok(source)
    }
}

/// The `<input>` of an element that has this meaning.
pub(super) fn input<'a>(owner: Element<'a>, semantic: &str) -> Option<Element<'a>> {
    owner.children_named("input").find(|input| input.attribute("semantic").as_deref() == Some(semantic))
}

/// The number of indices that each corner has in an element's lists.
pub(super) fn indices_per_corner(owner: Element) -> Result<usize> {
    let widen = |most: usize, input: Element| Ok(most.max(offset(input)?.saturating_add(1)));
    owner.children_named("input").try_fold(1, widen)
}

/// Which of a corner's indices an `<input>` takes.
pub(super) fn offset(input: Element) -> Result<usize> {
    Ok(input.whole_number("offset")?.unwrap_or(0))
}

/// An index of a list. -1 stands for "none", and becomes one that no source has.
pub(super) fn index(word: &str) -> Result<u32> {
    let index = if word == "-1" { usize::MAX } else { whole_number(word)? };
    Ok(index.try_into().unwrap_or(u32::MAX))
}
