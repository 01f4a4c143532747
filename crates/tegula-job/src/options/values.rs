//! The values that options take.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use tegula::glam::DVec3;
use tegula::{Aov, Background, PointSize, Settings, Sun};

use crate::Failure;

/// One of some words, each standing for a value.
pub(super) fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    words: [(&'static str, T); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(words.map(|(word, _)| word)).try_map(move |given: String| {
        words.into_iter().find(|(word, _)| *word == given).map(|(_, value)| value).ok_or("no such word")
    })
}

/// The word that stands for `value`.
pub fn word_for<T: PartialEq>(words: &[(&'static str, T)], value: T) -> &'static str {
    words.iter().find(|(_, known)| *known == value).map_or("", |(word, _)| word)
}

/// The values of a switch.
pub const SWITCH: [(&str, bool); 2] = [("on", true), ("off", false)];

pub(super) fn on_or_off() -> impl TypedValueParser<Value = bool> {
    one_of(SWITCH)
}

/// The options' defaults are the library's.
pub(super) static DEFAULT: LazyLock<Settings> = LazyLock::new(Settings::default);

pub(super) fn number(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone + Send + Sync {
    move |text| {
        let limits = match (*range.start(), *range.end()) {
            (f64::MIN, _) => String::new(),
            (_, f64::MAX) => " above 0".into(),
            (least, most) => format!(" from {least} to {most}"),
        };
        text.trim().parse().ok().filter(|number| range.contains(number)).ok_or(format!("expected a number{limits}"))
    }
}

pub(super) fn aov_names(separator: &str) -> String {
    Vec::from_iter(tegula::results::aovs().map(Aov::name)).join(separator)
}

pub(super) fn aovs(text: &str) -> Result<Vec<Aov>, String> {
    let named = |name: &str| tegula::results::aovs().find(|aov| aov.name() == name.trim().replace('_', "-"));
    let refusal = || format!("expected some of {}", aov_names(","));
    text.split(',').map(named).collect::<Option<_>>().ok_or_else(refusal)
}

pub(super) fn vector(text: &str) -> Result<DVec3, &'static str> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    let vector = numbers.and_then(|numbers| <[f64; 3]>::try_from(numbers).ok()).map(DVec3::from);
    vector.filter(|vector| vector.is_finite()).ok_or("expected three numbers, as in 0,1.5,-2")
}

/// A number, or a range `A..B` that a number is drawn from for each view.
pub(crate) type Span = RangeInclusive<f64>;

pub(super) fn span(text: &str) -> Result<Span, &'static str> {
    let (low, high) = text.split_once("..").unwrap_or((text, text));
    ordered([low, high]).ok_or("expected a finite number, or a range from low to high, as in 2..3.5")
}

pub(super) fn elevations(text: &str) -> Result<Span, &'static str> {
    let ends = text.split_once(',').or(text.split_once("..")).and_then(|ends| ordered(ends.into()));
    ends.ok_or("expected the lowest and the highest, as in -10,60")
}

fn ordered(ends: [&str; 2]) -> Option<Span> {
    let [low, high] = ends.map(|end| end.trim().parse().ok().filter(|number: &f64| number.is_finite()));
    Some(low?..=high?).filter(|span| !span.is_empty())
}

/// The span, if it has more than one number.
pub(crate) fn if_random(span: &Span) -> Option<&Span> {
    (span.start() != span.end()).then_some(span)
}

pub(super) fn size(text: &str) -> Result<[u32; 2], &'static str> {
    match text.split_once(['x', 'X']).map(|(width, height)| (width.parse(), height.parse())) {
        Some((Ok(width @ 1..), Ok(height @ 1..))) => Ok([width, height]),
        _ => Err("expected a width and a height, as in 1280x720"),
    }
}

pub(super) fn sun(text: &str) -> Result<Sun, &'static str> {
    if text == "none" {
        return Ok(Sun::None);
    }
    let direction = vector(text).ok().and_then(DVec3::try_normalize);
    direction.map(|way| Sun::Travelling(way.as_vec3())).ok_or("expected `none` or a direction, as in 0.3,-1,0.2")
}

/// The backgrounds that are no colour.
pub(super) const BACKGROUNDS: [(&str, Background); 2] =
    [("transparent", Background::Transparent), ("environment", Background::Environment)];

pub(super) fn color(text: &str) -> Result<[u8; 3], &'static str> {
    let digits = text.strip_prefix('#').filter(|digits| digits.len() == 6 && !digits.starts_with('+'));
    let [_, color @ ..] = digits
        .and_then(|digits| u32::from_str_radix(digits, 16).ok())
        .map(u32::to_be_bytes)
        .ok_or("expected a colour, as in '#20a0ff'")?;
    Ok(color)
}

pub(super) fn background(text: &str) -> Result<Background, &'static str> {
    match BACKGROUNDS.into_iter().find(|(word, _)| *word == text) {
        Some((_, background)) => Ok(background),
        None => color(text)
            .map(Background::Color)
            .or(Err("expected `transparent`, `environment` or a colour, as in '#20a0ff'")),
    }
}

/// The value of `--exposure`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Exposure {
    Stops(f32),
    Auto,
}

pub(super) fn exposure(text: &str) -> Result<Exposure, &'static str> {
    if text == "auto" {
        Ok(Exposure::Auto)
    } else {
        text.parse().map(Exposure::Stops).or(Err("expected a number or `auto`"))
    }
}

pub(super) fn point_size(text: &str) -> Result<PointSize, &'static str> {
    if text == "auto" {
        Ok(PointSize::Auto)
    } else {
        text.parse().map(PointSize::Pixels).or(Err("expected a number or `auto`"))
    }
}

/// A number of bytes, or of K, M, G or T of them: powers of 1024, with or without `iB` or `B`.
pub(super) fn bytes(text: &str) -> Result<u64, String> {
    let lower = text.trim().to_ascii_lowercase();
    let (number, unit) = lower.split_at(lower.find(char::is_alphabetic).unwrap_or(lower.len()));
    let power =
        ["", "k", "m", "g", "t"].iter().position(|known| *known == unit.trim_end_matches('b').trim_end_matches('i'));
    match (number.trim().parse::<f64>(), power) {
        (Ok(number @ 0.0..), Some(power)) => Ok((number * 1024_f64.powi(power as i32)) as u64),
        _ => Err("expected a size such as 512M or 4G".into()),
    }
}

/// Which of a model's `count` things `wanted` stands for. `named` is the first with that name. An index wins over a
/// name, so that each can be chosen whatever they are called.
pub(crate) fn index_or_name(thing: &str, wanted: &str, count: usize, named: Option<usize>) -> Result<usize, Failure> {
    wanted.parse().ok().filter(|&index| index < count).or(named).ok_or_else(|| {
        Failure::Unfit(format!("the model has no {thing} {wanted:?}; it has {count}, which `tegula info` lists"))
    })
}
