//! Lines, words and numbers of the plain-text formats. They work on bytes, so that only names are ever decoded.

use memchr::memchr2;

/// Lines that end in LF, CRLF or CR.
pub(crate) struct Lines<'a> {
    rest: &'a [u8],
    number: usize,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(text: &'a [u8]) -> Self {
        Self { rest: text, number: 0 }
    }

    /// The number of the last line given, counting from 1.
    pub(crate) fn number(&self) -> usize {
        self.number
    }

    /// What follows the last line given.
    pub(crate) fn rest(&self) -> &'a [u8] {
        self.rest
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        if self.rest.is_empty() {
            return None;
        }
        let (line, rest) = self.rest.split_at(memchr2(b'\n', b'\r', self.rest).unwrap_or(self.rest.len()));
        self.rest = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or(rest);
        self.number += 1;
        Some(line)
    }
}

/// The words between spaces and control characters.
#[derive(Clone)]
pub(crate) struct Tokens<'a>(&'a [u8]);

impl<'a> Tokens<'a> {
    pub(crate) fn new(line: &'a [u8]) -> Self {
        Self(line)
    }

    /// All that has not been given, as one name that may hold spaces.
    pub(crate) fn rest(&self) -> &'a [u8] {
        let start = self.0.iter().position(|&byte| byte > b' ').unwrap_or(0);
        &self.0[start..self.0.iter().rposition(|&byte| byte > b' ').map_or(0, |last| last + 1)]
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let text = &self.0[self.0.iter().position(|&byte| byte > b' ')?..];
        let (word, rest) = text.split_at(text.iter().position(|&byte| byte <= b' ').unwrap_or(text.len()));
        self.0 = rest;
        Some(word)
    }
}

/// A number, also as programs print one in a locale with a decimal comma, or in the C library of Windows.
pub(crate) fn number(word: &[u8]) -> Option<f64> {
    fast_float2::parse(word).ok().or_else(|| {
        let word = std::str::from_utf8(word).ok()?.trim_end_matches(',');
        if word.contains(".#") || word.ends_with("nan(ind)") {
            Some(f64::NAN)
        } else {
            word.replace(',', ".").parse().ok()
        }
    })
}
