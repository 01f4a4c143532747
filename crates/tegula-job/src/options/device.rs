//! Where and how the work is done. It changes the picture only by rounding.

use clap::Args;
use tegula::device::Family;
use tegula::{CommandEncoding, Culling, DeviceChoice, Settings, Simd, Technique};

use super::values::{DEFAULT, SWITCH, on_or_off, one_of, word_for};

/// More threads than this are a slip of the keyboard, and would take minutes to start.
const MOST_THREADS: i64 = 1024;

/// The values of `--technique`.
pub const TECHNIQUES: [(&str, Technique); 6] = [
    named(Technique::Auto),
    named(Technique::Deferred),
    named(Technique::TiledDeferred),
    named(Technique::TiledForward),
    named(Technique::ClusteredForward),
    named(Technique::Visibility),
];

const fn named(technique: Technique) -> (&'static str, Technique) {
    (technique.name(), technique)
}

const DEVICES: [(&str, DeviceChoice); 3] =
    [("auto", DeviceChoice::Auto), ("cpu", DeviceChoice::Cpu), ("gpu", DeviceChoice::Gpu)];
const ENCODINGS: [(&str, CommandEncoding); 2] =
    [("packed", CommandEncoding::Packed), ("sparse", CommandEncoding::Sparse)];

/// The values of `--culling`.
pub const CULLINGS: [(&str, Culling); 4] = [
    ("auto", Culling::Auto),
    ("none", Culling::None),
    ("frustum", Culling::Frustum),
    ("occlusion", Culling::Occlusion),
];

/// Clap would take an `Option` for an option that may be left out.
#[derive(Clone, Copy)]
struct SimdChoice(Option<Simd>);

#[derive(Args)]
#[command(next_help_heading = "Device")]
pub(crate) struct DeviceOptions {
    /// `auto` takes a hardware GPU if there is one; `gpu` also takes a software driver
    #[arg(long, default_value = word_for(&DEVICES, DeviceChoice::default()), value_parser = one_of(DEVICES))]
    device: DeviceChoice,
    /// The GPU, by its number in `tegula info` or a part of its name [default: the fastest]
    #[arg(long, value_name = "INDEX|NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    adapter: Option<String>,
    /// How surfaces meet their lights
    #[arg(long, default_value = DEFAULT.technique.name(), value_parser = one_of(TECHNIQUES))]
    technique: Technique,
    /// Which objects are not drawn
    #[arg(long, default_value = word_for(&CULLINGS, DEFAULT.culling), value_parser = one_of(CULLINGS))]
    culling: Culling,
    /// Where the culling kernel puts its commands
    #[arg(long, default_value = word_for(&ENCODINGS, DEFAULT.command_encoding), value_parser = one_of(ENCODINGS))]
    encoding: CommandEncoding,
    /// Whether passes merge in tile memory
    #[arg(long, default_value = word_for(&SWITCH, DEFAULT.merge_passes))]
    #[arg(value_parser = on_or_off(), action = clap::ArgAction::Set)]
    merge: bool,
    /// Whether one draw makes several views or shadow maps
    #[arg(long, default_value = word_for(&SWITCH, DEFAULT.amplify))]
    #[arg(value_parser = on_or_off(), action = clap::ArgAction::Set)]
    amplify: bool,
    /// Use only the features of this family, such as common2 or apple4
    #[arg(long, value_name = "NAME")]
    family: Option<Family>,
    /// Threads for loading and for the CPU device [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MOST_THREADS))]
    threads: Option<u16>,
    /// The CPU device's instruction set
    #[arg(long, default_value = "auto", value_parser = one_of([
        ("auto", SimdChoice(None)),
        ("avx512", SimdChoice(Some(Simd::Avx512))),
        ("avx2", SimdChoice(Some(Simd::Avx2))),
        ("neon", SimdChoice(Some(Simd::Neon))),
        ("baseline", SimdChoice(Some(Simd::Baseline))),
    ]))]
    simd: SimdChoice,
}

impl DeviceOptions {
    pub(crate) fn for_library(&self) -> tegula::DeviceOptions {
        let mut options = tegula::DeviceOptions::new(self.device);
        options.threads = self.threads.map(usize::from);
        options.simd = self.simd.0;
        options.family = self.family;
        options.adapter.clone_from(&self.adapter);
        options
    }

    pub(crate) fn apply(&self, settings: &mut Settings) {
        settings.technique = self.technique;
        settings.culling = self.culling;
        settings.command_encoding = self.encoding;
        settings.merge_passes = self.merge;
        settings.amplify = self.amplify;
    }
}
