//! What a name in a model can mean.

use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, UTF_8, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
use percent_encoding::percent_decode_str;

use crate::error::LoadError;
use crate::input::decode_name;

/// What follows `data:`, if this is a data URI.
pub(in crate::load) fn data_uri(uri: &str) -> Option<&str> {
    after(uri, "data:")
}

fn after<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    text.split_at_checked(prefix.len()).filter(|(start, _)| start.eq_ignore_ascii_case(prefix)).map(|(_, rest)| rest)
}

pub(super) fn decode_data(data: &str) -> Result<Vec<u8>, LoadError> {
    let (header, payload) = data.split_once(',').ok_or(LoadError::invalid("the data URI has no comma"))?;
    if !header.to_ascii_lowercase().trim_end().ends_with("base64") {
        return Ok(percent_decode_str(payload).collect());
    }
    base64_simd::forgiving_decode_to_vec(payload.as_bytes())
        .or_else(|_| base64_simd::forgiving_decode_to_vec(&Vec::from_iter(percent_decode_str(payload))))
        .or(Err(LoadError::invalid("the data URI is not valid base64")))
}

/// The paths that a name may stand for, the likeliest first, with forward slashes. `None` if it is on a network.
pub(super) fn spellings(name: &str, prefer_unescaped: bool) -> Option<Vec<String>> {
    // Exporters differ in whether they escape names.
    let mut names = vec![name.to_owned(), decode_name(&Vec::from_iter(percent_decode_str(name))).into_owned()];
    if prefer_unescaped {
        names.reverse();
    }
    // Text that is not UTF-8 was read as Windows-1252, which keeps its bytes. The file that exists tells the code page.
    for name in names.clone().iter().filter(|name| !name.is_ascii()) {
        if let (bytes, _, false) = WINDOWS_1252.encode(name) {
            let pages = [UTF_8, WINDOWS_1251, WINDOWS_1250, SHIFT_JIS, GBK, EUC_KR, BIG5];
            let readings =
                pages.iter().filter_map(|page| page.decode_without_bom_handling_and_without_replacement(&bytes));
            names.extend(readings.map(String::from));
        }
    }
    names.dedup();
    names.iter().map(|name| local_path(&name.replace('\\', "/"))).collect()
}

fn local_path(name: &str) -> Option<String> {
    let path = match after(name, "file://") {
        Some(path) if has_drive(path.trim_start_matches('/')) => path.trim_start_matches('/'),
        Some(path) if path.starts_with('/') => path,
        _ => name,
    };
    (!is_remote(path)).then(|| path.to_owned())
}

fn has_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic())
}

/// A URL, or a path that Windows would look up on another machine. One letter before a colon is a drive.
fn is_remote(name: &str) -> bool {
    let is_scheme =
        |text: &str| text.len() > 1 && text.bytes().all(|c| c.is_ascii_alphanumeric() || b"+-.".contains(&c));
    name.starts_with("//")
        || name.starts_with("/??/")
        || name.split_once(":/").is_some_and(|(scheme, _)| is_scheme(scheme))
}
