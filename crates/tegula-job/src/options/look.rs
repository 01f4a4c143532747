//! `--look`, which changes the defaults of other options. So an option that is given wins.

use clap::builder::ArgPredicate;

pub(super) const STANDARD: &str = "standard";

/// Each look, with the options that it stands for.
pub(super) const LOOKS: [(&str, &[(&str, &str)]); 3] = [
    (
        "plain",
        &[("environment", "none"), ("model_lights", "off"), ("shadows", "off"), ("msaa", "1"), ("tonemap", "none")],
    ),
    (STANDARD, &[]),
    (
        "studio",
        &[
            ("global_light", "bounced"),
            ("ground", "shadow"),
            ("supersample", "2"),
            ("anisotropy", "8"),
            ("frame", "subject"),
            ("exposure", "auto"),
            ("world_up", "auto"),
            ("point_size", "auto"),
        ],
    ),
];

/// Gives an option the default that each look has for it.
pub(super) fn with_defaults_of_looks(mut option: clap::Arg) -> clap::Arg {
    // `--up` can say which way the world stands.
    if option.get_id() == "world_up" {
        option = option.default_value_if("up", ArgPredicate::IsPresent, None);
    }
    for (look, (name, value)) in LOOKS.iter().flat_map(|(look, options)| options.iter().map(move |own| (look, own))) {
        if option.get_id() == name {
            option = option.default_value_if("look", look, value);
        }
    }
    option
}

#[cfg(test)]
mod tests {
    use tegula::{Look, Settings};

    use crate::Options;

    fn settings(words: &[&str]) -> String {
        let (options, given) = Options::parse(&Vec::from_iter(words.iter().map(Into::into))).unwrap();
        let [own, passed_on] = [options, Options::parse(&given.words()).unwrap().0]
            .map(|options| format!("{:?}", options.settings().unwrap()));
        assert_eq!(own, passed_on);
        own
    }

    #[test]
    fn a_look_is_the_librarys_and_gives_way_to_any_option() {
        for (word, look) in [("plain", Look::Plain), ("standard", Look::Standard), ("studio", Look::Studio)] {
            assert_eq!(settings(&["--look", word]), format!("{:?}", Settings::for_look(look)));
        }
        let mut expected = Settings::for_look(Look::Studio);
        (expected.supersample, expected.world_up) = (1, tegula::WorldUp::Z);
        assert_eq!(settings(&["--supersample=1", "--up=0,0,1", "--look=studio"]), format!("{expected:?}"));
    }
}
