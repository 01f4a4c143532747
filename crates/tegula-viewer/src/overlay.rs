//! The text over the picture: the keys with what they are set to, the frame's time and its counters.

use tegula_job::{CULLINGS, DEBUG_VIEWS, TECHNIQUES, word_for};

use crate::canvas::{Canvas, Corner};
use crate::refinement::Refinement;
use crate::viewer::Viewer;
use crate::words::on_or_off;

pub(crate) fn draw(viewer: &Viewer, canvas: &mut Canvas<'_>) {
    if viewer.shows_overlay {
        let (keys, counters) = (keys(viewer), counters(viewer));
        if canvas.fits_side_by_side(&keys, &counters) {
            canvas.panel(Corner::TopLeft, &keys);
            canvas.panel(Corner::TopRight, &counters);
        } else {
            canvas.panel(Corner::TopLeft, &[counters, keys].concat());
        }
    }
    canvas.panel(Corner::BottomLeft, &wrapped(&viewer.message, canvas.columns()));
}

/// Lines break between words, and inside one that is longer than a line.
fn wrapped(text: &str, columns: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace().map(|word| Vec::from_iter(word.chars())) {
        match lines.last_mut().filter(|line| line.chars().count() + word.len() < columns) {
            Some(line) => line.extend([' '].iter().chain(&word)),
            None => lines.extend(word.chunks(columns).map(String::from_iter)),
        }
    }
    lines
}

fn keys(viewer: &Viewer) -> Vec<String> {
    let (settings, sequence) = (&viewer.job.renderer.settings, &viewer.job.sequence);
    let animations = sequence.scene.animations();
    let animation = match viewer.playback.pose() {
        Some((animation, time)) => {
            format!(
                "{:.12} {time:.2} s",
                sequence.scene[animation].name().map_or(animation.index().to_string(), Into::into)
            )
        }
        None => format!("{} in all", animations.len()),
    };
    let is_animated = !animations.is_empty();
    let rows = [
        Some(("drag", "orbit, with Ctrl look".into())),
        Some(("right drag", "pan".into())),
        Some(("wheel", "zoom".into())),
        Some(("WASD QE", "fly".into())),
        Some(("F", "frame the model".into())),
        (sequence.views.len() > 1)
            .then(|| ("Tab", format!("view: {} of {}", viewer.view_index + 1, sequence.views.len()))),
        Some(("K", format!("studio look: {}", on_or_off(Refinement::of(settings).is_studio())))),
        Some(("T", format!("technique: {}", word_for(&TECHNIQUES, settings.technique)))),
        Some(("M", format!("merging: {}", on_or_off(settings.merge_passes)))),
        Some(("C", format!("culling: {}", word_for(&CULLINGS, settings.culling)))),
        Some(("L", format!("LOD: {}", on_or_off(settings.lod)))),
        Some(("V", format!("debug view: {}", settings.debug_view.map_or("none", |view| word_for(&DEBUG_VIEWS, view))))),
        is_animated.then(|| ("Space", if viewer.playback.is_playing { "pause" } else { "play" }.into())),
        is_animated.then(|| ("N", format!("animation: {animation}"))),
        Some(("P", "screenshot".into())),
        Some(("H", "hide this".into())),
        Some(("Esc", "quit".into())),
    ];
    rows.into_iter().flatten().map(|(key, does): (_, String)| format!("{key:<12}{does}")).collect()
}

fn counters(viewer: &Viewer) -> Vec<String> {
    let (statistics, [width, height]) = (&viewer.statistics, viewer.picture.size());
    let counters = statistics.device.counters;
    let rows = [
        ("frame", Some(format!("{:.1} ms", viewer.frame_time().as_secs_f64() * 1e3))),
        ("size", Some(format!("{width}x{height}"))),
        ("technique", Some(statistics.technique.to_string())),
        ("passes", Some(format!("{} of {}", counters.passes_executed, statistics.passes_declared))),
        ("instances", Some(format!("{} of {}", statistics.instances_drawn, statistics.instances_total))),
        ("triangles", counters.triangles_drawn.map(|count| count.to_string())),
        ("fragments", counters.fragments_shaded.map(|count| count.to_string())),
        ("moved", counters.attachment_bytes_moved.map(|bytes| format!("{:.1} MiB", bytes as f64 / f64::from(1 << 20)))),
    ];
    let rows = rows.into_iter().filter_map(|(name, value)| Some(format!("{name:<10}{:>17}", value?)));
    [format!("{:.27}", viewer.job.renderer.device().info().name)].into_iter().chain(rows).collect()
}
