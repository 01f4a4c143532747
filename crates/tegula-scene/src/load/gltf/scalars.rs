//! JSON values that files spell in more ways than serde takes by itself.

use std::fmt;

use serde::de::{Error, Unexpected, Visitor};
use serde::{Deserialize, Deserializer};

/// Characters kept of a name. Names are copied to every node that shares an item.
const MAX_NAME: usize = 1024;

/// An index, count, offset or code. glTF allows `3.0` and `3e0` for 3.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Int(pub usize);

impl<'de> Deserialize<'de> for Int {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct WholeNumber;

        impl Visitor<'_> for WholeNumber {
            type Value = Int;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a whole number that is not negative")
            }

            fn visit_u64<E: Error>(self, value: u64) -> Result<Int, E> {
                value.try_into().map(Int).map_err(|_| E::invalid_value(Unexpected::Unsigned(value), &self))
            }

            fn visit_f64<E: Error>(self, value: f64) -> Result<Int, E> {
                let whole = value as usize;
                if whole as f64 == value {
                    Ok(Int(whole))
                } else {
                    Err(E::invalid_value(Unexpected::Float(value), &self))
                }
            }
        }

        deserializer.deserialize_any(WholeNumber)
    }
}

/// A label that has no effect on the picture, so anything but a string is taken for none.
#[derive(Default)]
pub(super) struct Name(Option<String>);

impl Name {
    pub(super) const NONE: &Self = &Self(None);

    pub(super) fn get(&self) -> Option<String> {
        self.0.clone()
    }

    /// How messages refer to the item: `mesh 3 "Wheel"`.
    pub(super) fn label<'a>(&'a self, kind: &'a str, index: usize) -> impl fmt::Display + 'a {
        fmt::from_fn(move |f| match &self.0 {
            Some(name) => write!(f, "{kind} {index} {name:?}"),
            None => write!(f, "{kind} {index}"),
        })
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = serde_json::Value::deserialize(deserializer)?;
        Ok(Self(value.as_str().filter(|name| !name.is_empty()).map(|name| name.chars().take(MAX_NAME).collect())))
    }
}

/// The screen coverages of `MSFT_lod` in a node's extras, which may be anything.
#[derive(Default)]
pub(super) struct Coverages(pub Vec<f32>);

impl<'de> Deserialize<'de> for Coverages {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let extras = serde_json::Value::deserialize(deserializer)?;
        Ok(Self(Vec::deserialize(&extras["MSFT_screencoverage"]).unwrap_or_default()))
    }
}
