//! The slices of a vertex shader.
//!
//! Where varyings are put off or nothing reads them, `shared` and `position` place the triangles. Where they are kept,
//! `whole` does that for the first view and `next_view` for the others. So both ways run the one long slice, `whole`.

use super::kernels::{Goal, Kernels};
use crate::analysis::{Dependence, Slice, Split, place, split_views};
use crate::error::Fault;
use crate::ir::{BODY, Program, Value};
use crate::lower::{Entry, Output};

fn goal(entry: &Entry, wanted: impl Fn(Output) -> bool) -> Goal<'static> {
    Goal::new("VertexIo", entry, wanted)
}

impl Kernels {
    pub(super) fn vertex(&mut self, entry: &Entry) -> Result<String, Fault> {
        let position = goal(entry, |output| matches!(output, Output::Position(_)));
        let Split { shared: (program, words), per_view } = split_views(&entry.program, &position.roots(), |_| true);
        let outputs = words.into_iter().enumerate().map(|(row, word)| (Output::Shared(row), word)).collect();
        let shared = self.slice_if_any(&program, &Goal { outputs, ..goal(entry, |_| false) })?;
        let position = self.slice(&per_view, &position)?;
        let route = self.slice_if_any(&entry.program, &goal(entry, |output| matches!(output, Output::Route(_))))?;
        let flat = goal(entry, |output| matches!(output, Output::Varying { flat: true, .. }));
        let flat = self.slice(&entry.program, &flat)?;
        let dependence = Dependence::of(&entry.program);
        let [whole, next_view] = self.whole_and_next_view(entry, &dependence)?;
        let per_view = slots(entry, |_, value| dependence.differs_between_views(value));
        let per_instance =
            slots(entry, |flat, value| flat && !dependence.varies(value) && !dependence.follows_action(value));
        Ok(format!(
            "k::Kernel::Vertex(k::VertexKernel {{ shared: {shared}, position: {position}, route: {route}, flat: {flat}, \
             whole: {whole}, next_view: {next_view}, per_view: {per_view:#b}, per_instance: {per_instance:#b} }})"
        ))
    }

    fn whole_and_next_view(&mut self, entry: &Entry, dependence: &Dependence) -> Result<[String; 2], Fault> {
        let [mut whole, mut next] = [(); 2].map(|()| goal(entry, |output| !matches!(output, Output::Route(_))));
        next.outputs.retain(|&(_, value)| dependence.differs_between_views(value));
        // To hand over a value that only a branch needs, `whole` would have to compute it always.
        let roots = whole.roots();
        let placed = place(&entry.program, &Slice::of(&entry.program, &roots, &[]), &roots);
        let at_hand = |value| placed.get(&value).is_none_or(|&block| block == BODY);
        let Split { shared: (program, words), per_view } = split_views(&entry.program, &next.roots(), at_hand);
        whole.outputs.extend(words.into_iter().enumerate().map(|(row, word)| (Output::HandedOver(row), word)));
        Ok([self.slice(&program, &whole)?, self.slice_if_any(&per_view, &next)?])
    }

    /// An expression for the slice, or `None` if it has no outputs.
    fn slice_if_any(&mut self, program: &Program, goal: &Goal<'_>) -> Result<String, Fault> {
        Ok(if goal.outputs.is_empty() { "None".to_owned() } else { format!("Some({})", self.slice(program, goal)?) })
    }
}

/// A bit for the slot of each varying that `counts`, given whether it is flat and its value.
fn slots(entry: &Entry, counts: impl Fn(bool, Value) -> bool) -> u64 {
    let bit = |&(output, value): &(Output, Value)| match output {
        Output::Varying { slot, flat } if counts(flat, value) => 1 << slot,
        _ => 0,
    };
    entry.outputs.iter().map(bit).sum()
}
