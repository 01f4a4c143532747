//! Names may come from untrusted models, so they are shown with nothing in them that acts.

use std::fmt::{self, Write};

/// Shows a name with escapes for the characters that steer a terminal, reorder text or are illegal in XML.
pub(crate) struct Printable<'a>(pub(crate) &'a str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| {
            let separates_or_reorders = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
            if c.is_control() || separates_or_reorders || matches!(c, '\u{fffe}' | '\u{ffff}') {
                write!(f, "{}", c.escape_default())
            } else {
                f.write_char(c)
            }
        })
    }
}
