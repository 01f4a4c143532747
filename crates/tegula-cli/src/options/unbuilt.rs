//! Options whose features this version lacks. They are refused by name, except with the value that turns them off.

use clap::{Arg, ArgMatches, Args, Command, Error, FromArgMatches};

use crate::failure::Failure;

/// Each option with its off value.
const UNBUILT: [(&str, Option<&str>); 14] = [
    ("amplify", Some("off")),
    ("animation", None),
    ("anisotropy", Some("1")),
    ("aov", None),
    ("cameras", None),
    ("cascades", None),
    ("fps", None),
    ("lod", Some("off")),
    ("lod-distances", None),
    ("orbit", None),
    ("shadows", Some("off")),
    ("stereo", None),
    ("tessellate", None),
    ("time", None),
];

pub(crate) struct UnbuiltOptions {
    refusal: Option<String>,
}

impl UnbuiltOptions {
    pub(crate) fn refuse(&self) -> Result<(), Failure> {
        self.refusal.clone().map_or(Ok(()), |refusal| Err(Failure::Usage(refusal)))
    }
}

impl FromArgMatches for UnbuiltOptions {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let refusal = UNBUILT.into_iter().find_map(|(name, off)| {
            let value = matches.get_one::<String>(name).filter(|value| off != Some(value.as_str()))?;
            let way_out = off.map_or(String::new(), |off| format!("; only `--{name} {off}` is"));
            Some(format!("`--{name} {value}` is not supported by this version{way_out}"))
        });
        Ok(Self { refusal })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        Self::from_arg_matches(matches).map(|options| *self = options)
    }
}

impl Args for UnbuiltOptions {
    fn augment_args(command: Command) -> Command {
        command.args(UNBUILT.map(|(name, _)| Arg::new(name).long(name).allow_hyphen_values(true).hide(true)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}
