//! The budget, the confinement of other files and the warnings, as an importer sees them.

use std::borrow::Cow;
use std::fmt::Display;

use tegula_import::{self as described, Error, ErrorKind};

use crate::error::{LoadError, LoadErrorKind, WarningKind};
use crate::input::decode_text;
use crate::load::plain::Import;
use crate::load::resources::Role;

pub(super) struct Host<'a, 'b>(pub &'a mut Import<'b>);

impl described::Host for Host<'_, '_> {
    fn spend(&self, count: usize, size: usize, what: &str) -> Result<(), Error> {
        self.0.resources.budget.spend(count, size, what).map_err(import_error)
    }

    fn remaining(&self) -> u64 {
        self.0.resources.budget.remaining()
    }

    fn read(&mut self, name: &str) -> Result<Vec<u8>, Error> {
        let file = self.0.resources.open(name, Role::Data).map_err(import_error)?;
        self.spend(file.len(), 1, "the files that it names")?;
        file.read().map(Cow::into_owned).map_err(|error| import_error(LoadError::io(error)))
    }

    fn decode<'a>(&self, bytes: &'a [u8]) -> Cow<'a, str> {
        decode_text(bytes).0
    }

    fn warn(&mut self, kind: described::WarningKind, message: &dyn Display) {
        let kind = match kind {
            described::WarningKind::Texture => WarningKind::Texture,
            described::WarningKind::NotDrawn => WarningKind::NotDrawn,
            described::WarningKind::Mended => WarningKind::Mended,
        };
        self.0.warnings.add(kind, message);
    }
}

fn import_error(error: LoadError) -> Error {
    let kind = match error.kind() {
        LoadErrorKind::Io(kind) => ErrorKind::Io(kind),
        LoadErrorKind::Invalid => ErrorKind::Invalid,
        LoadErrorKind::Unsupported => ErrorKind::Unsupported,
        LoadErrorKind::TooLarge => ErrorKind::TooLarge,
        LoadErrorKind::Forbidden => ErrorKind::Forbidden,
    };
    Error::new(kind, error)
}

pub(super) fn load_error(error: Error) -> LoadError {
    let kind = match error.kind() {
        ErrorKind::Io(kind) => LoadErrorKind::Io(kind),
        ErrorKind::Invalid => LoadErrorKind::Invalid,
        ErrorKind::Unsupported => LoadErrorKind::Unsupported,
        ErrorKind::TooLarge => LoadErrorKind::TooLarge,
        ErrorKind::Forbidden => LoadErrorKind::Forbidden,
    };
    LoadError::new(kind, error)
}
