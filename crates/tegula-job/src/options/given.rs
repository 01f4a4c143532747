//! Options as text again, to hand to another process and to compare with those of an earlier run.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args};

use super::Options;
use super::device::DeviceOptions;

/// The options that differ from their defaults. Paths are absolute, so they hold in any working folder.
#[derive(Clone, Debug)]
pub struct Given(BTreeMap<String, Value>);

#[derive(Clone, Debug)]
enum Value {
    Flag,
    Text(String),
    File(OsString),
    Folder(OsString),
}

impl Given {
    /// From the matches of any command that has [`Options`].
    pub fn of(matches: &ArgMatches) -> Self {
        // A look has defaults of its own, from which the usual one differs.
        let has_look = matches.get_one::<String>("look").is_some_and(|look| look != super::look::STANDARD);
        let given = |option: &clap::Arg| {
            let id = option.get_id().as_str();
            let is_given = matches.value_source(id) == Some(ValueSource::CommandLine);
            let raw = matches.get_raw(id).filter(|_| is_given)?.next_back()?;
            let kind = option.get_value_names().and_then(<[_]>::first).map_or("", |name| name.as_str());
            let absolute = || std::path::absolute(raw).map_or(raw.to_owned(), Into::into);
            let value = match kind {
                _ if !option.get_action().takes_values() => Value::Flag,
                _ if !has_look && option.get_default_values().iter().any(|default| **default == *raw) => return None,
                "FOLDER" => Value::Folder(absolute()),
                // `studio|none|FILE` has words beside its files.
                _ if kind.ends_with("FILE") && !kind.split('|').any(|word| word != "FILE" && word == raw) => {
                    Value::File(absolute())
                }
                _ => Value::Text(raw.to_string_lossy().into_owned()),
            };
            Some((option.get_long()?.to_owned(), value))
        };
        Self(Options::command().get_arguments().filter_map(given).collect())
    }

    /// Words that [`Options::parse`] turns into the same options.
    pub fn words(&self) -> Vec<OsString> {
        let word = |(name, value): (&String, &Value)| match value {
            Value::Flag => format!("--{name}").into(),
            Value::Text(text) => format!("--{name}={text}").into(),
            Value::File(path) | Value::Folder(path) => OsString::from_iter([format!("--{name}=").into(), path.clone()]),
        };
        self.0.iter().map(word).collect()
    }

    /// The file that an option names.
    pub fn file(&self, name: &str) -> Option<&Path> {
        if let Value::File(path) = self.0.get(name)? { Some(Path::new(path)) } else { None }
    }

    /// All files that the options name.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.0.keys().filter_map(|name| self.file(name))
    }

    /// Those that change what is written, spelt in one way: `1.0` is `1`, and extra outputs are sorted.
    pub fn that_change_output(&self) -> BTreeMap<String, String> {
        let device = DeviceOptions::augment_args(clap::Command::new("device"));
        let is_of_device = |name| device.get_arguments().any(|option| option.get_long() == Some(name));
        // A debug view shows how the work is done.
        let shows_device = self.0.contains_key("debug-view");
        let mut changing = BTreeMap::new();
        for (name, value) in &self.0 {
            if matches!(name.as_str(), "max-memory" | "threads") || (is_of_device(name.as_str()) && !shows_device) {
                continue;
            }
            let text = match value {
                Value::Flag => "on".into(),
                Value::Text(text) => spelt_alike(name, text),
                Value::File(path) | Value::Folder(path) => path.to_string_lossy().into_owned(),
            };
            changing.insert(name.clone(), text);
        }
        changing
    }
}

fn spelt_alike(name: &str, text: &str) -> String {
    let number = |part: &str| part.trim().parse::<f64>().map_or(part.trim().to_owned(), |number| number.to_string());
    let span = |part: &str| Vec::from_iter(part.split("..").map(number)).join("..");
    let mut parts = Vec::from_iter(text.split(',').map(span));
    match name {
        "animation" | "camera" | "seed" | "variant" => return text.into(),
        "aov" => parts.sort_unstable(),
        _ => {}
    }
    parts.join(",").to_ascii_lowercase()
}
