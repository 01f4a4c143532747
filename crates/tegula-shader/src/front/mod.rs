//! From files to a validated naga module and its interface.

mod interface;
mod link;
mod source;

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};

pub(crate) use interface::{Interface, Resource, bound_members};
pub(crate) use link::as_written;
pub(crate) use source::{PRELUDE, Source};

use crate::Error;
use crate::error::Fault;

/// A parsed and validated shader.
pub(crate) struct Module {
    pub(crate) source: Source,
    pub(crate) naga: naga::Module,
    pub(crate) info: ModuleInfo,
    pub(crate) interface: Interface,
}

impl Module {
    pub(crate) fn parse(source: Source) -> Result<Self, Error> {
        let parsed = parse(&format!("{}{PRELUDE}", source.text()));
        let (naga, info, interface) = parsed.map_err(|fault| source.error(fault))?;
        Ok(Self { source, naga, info, interface })
    }

    /// The name of `function` if it is one of the prelude's markers.
    pub(crate) fn marker(&self, function: naga::Handle<naga::Function>) -> Option<&str> {
        let start = self.naga.functions.get_span(function).to_range()?.start;
        self.naga.functions[function].name.as_deref().filter(|_| start >= self.source.text().len())
    }
}

fn parse(text: &str) -> Result<(naga::Module, ModuleInfo, Interface), Fault> {
    let own_length = text.len() - PRELUDE.len();
    let is_own = |span: &naga::Span| span.to_range().is_some_and(|range| range.start < own_length);
    let module = naga::front::wgsl::parse_str(text).map_err(|error| {
        let span = error.labels().map(|(span, _)| span).find(is_own);
        Fault::new(span.unwrap_or_default(), error.message())
    })?;
    // Everything is let through here: lowering refuses what it cannot do, with a plainer message.
    let info = Validator::new(ValidationFlags::all(), Capabilities::all()).validate(&module).map_err(|error| {
        // Spans go from the function inwards, and causes from the general to the particular.
        let span = error.spans().map(|(span, _)| *span).filter(is_own).last();
        let first: &dyn std::error::Error = error.as_inner();
        let causes: Vec<_> =
            std::iter::successors(Some(first), |cause| cause.source()).map(ToString::to_string).collect();
        Fault::new(span.unwrap_or_default(), causes.join(": "))
    })?;
    let interface = Interface::of(&module)?;
    Ok((module, info, interface))
}
