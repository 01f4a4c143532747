//! The settings as the options that give them.

use tegula::glam::DVec3;
use tegula::scene::AnimationId;
use tegula::{Lens, Settings, View};
use tegula_job::{CULLINGS, DEBUG_VIEWS, GLOBAL_LIGHTS, GROUNDS, SWITCH, TECHNIQUES, word_for};

/// The options that the window can change, as they give this picture.
pub(crate) fn options_for(view: &View, settings: &Settings, pose: Option<(AnimationId, f64)>) -> String {
    let (fov, ortho) = match view.lens {
        Lens::Perspective { fov } => (Some(fov), None),
        Lens::Orthographic { height } => (None, Some(height)),
        _ => (None, None),
    };
    let number = |number: f64| number.to_string();
    let options = [
        ("size", Some(format!("{}x{}", settings.size[0], settings.size[1]))),
        ("eye", view.eye.map(vector)),
        ("target", view.target.map(vector)),
        ("up", view.up.map(vector)),
        ("fov", fov.map(number)),
        ("ortho", ortho.map(number)),
        ("near", view.near.map(number)),
        ("far", view.far.map(number)),
        ("global-light", Some(word_for(&GLOBAL_LIGHTS, settings.global_light).into())),
        ("ground", Some(word_for(&GROUNDS, settings.ground).into())),
        ("supersample", Some(settings.supersample.to_string())),
        ("anisotropy", Some(settings.anisotropy.to_string())),
        ("technique", Some(word_for(&TECHNIQUES, settings.technique).into())),
        ("merge", Some(on_or_off(settings.merge_passes).into())),
        ("culling", Some(word_for(&CULLINGS, settings.culling).into())),
        ("lod", Some(on_or_off(settings.lod).into())),
        ("debug-view", settings.debug_view.map(|view| word_for(&DEBUG_VIEWS, view).into())),
        ("animation", pose.map(|(animation, _)| animation.index().to_string())),
        ("time", pose.map(|(_, time)| number(time))),
    ];
    Vec::from_iter(options.into_iter().filter_map(|(name, value)| Some(format!("--{name} {}", value?)))).join(" ")
}

pub(crate) fn on_or_off(is_on: bool) -> &'static str {
    word_for(&SWITCH, is_on)
}

/// `None` after the last.
pub(crate) fn after<T: Copy + PartialEq>(words: &[(&str, T)], value: T) -> Option<T> {
    words.iter().skip_while(|(_, known)| *known != value).nth(1).map(|&(_, next)| next)
}

fn vector(DVec3 { x, y, z }: DVec3) -> String {
    format!("{x},{y},{z}")
}
