//! JSON that breaks glTF's schema in ways that viewers written in JavaScript never notice.

use serde_json::Value;

use super::schema::Document;

/// Properties that hold an index, for which some exporters write -1 to mean none.
const INDICES: &[&str] =
    &["bufferView", "camera", "index", "indices", "material", "mesh", "sampler", "scene", "skin", "source"];

const FLAGS: &[&str] = &["doubleSided", "normalized"];

/// What [`document`] forgives, for a warning.
pub(super) const FAULTS: &str = "null, NaN, a repeated property, -1 for an index or a number for a flag";

pub(super) fn document(text: &str) -> Option<Document> {
    let mut json: Value = serde_json::from_str(&without_non_finite(text)).ok()?;
    mend(&mut json);
    // Through text, since each further kind of reader compiles the whole schema once more.
    serde_json::from_str(&json.to_string()).ok()
}

/// The parser limits how deep values nest, and so how deep this recurses.
fn mend(json: &mut Value) {
    match json {
        Value::Array(items) => items.iter_mut().for_each(mend),
        Value::Object(properties) => properties.retain(|name, value| {
            if let Some(number) = value.as_f64().filter(|_| FLAGS.contains(&name.as_str())) {
                *value = (number != 0.0).into();
            }
            mend(value);
            !(value.is_null() || *value == -1 && INDICES.contains(&name.as_str()))
        }),
        _ => {}
    }
}

/// Python writes `NaN` and `Infinity` into JSON, mostly as the bounds of an empty accessor. They become null.
fn without_non_finite(mut text: &str) -> String {
    let (mut mended, mut in_string, mut escaped) = (String::with_capacity(text.len()), false, false);
    while let Some(character) = text.chars().next() {
        let words = if in_string { &[][..] } else { &["NaN", "Infinity", "-Infinity"] };
        if let Some(rest) = words.iter().find_map(|word| text.strip_prefix(word)) {
            mended.push_str("null");
            text = rest;
            continue;
        }
        in_string ^= character == '"' && !escaped;
        escaped = character == '\\' && !escaped;
        mended.push(character);
        text = &text[character.len_utf8()..];
    }
    mended
}
