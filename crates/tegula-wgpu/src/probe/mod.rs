//! Small draws with known answers, which find out what a driver gets wrong. Each runs once, when it is first needed.

mod multiview;
mod sample_depths;

pub(crate) use multiview::multiview_count;
pub(crate) use sample_depths::mirrors_sample_depths;
