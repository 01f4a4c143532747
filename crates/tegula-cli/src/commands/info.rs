//! `tegula info`.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Map, Value, json};
use tegula::device::{Capabilities, Device, Family, Feature, Limits};
use tegula::{DeviceChoice, DeviceOptions};
use tegula_job::terminal::print;
use tegula_job::{Failure, ModelOptions, describe_device};

pub(super) const EXAMPLES: &str = "\
Examples:
  tegula info
  tegula info model.glb --json";

#[derive(Args)]
pub(crate) struct Info {
    /// A glTF, OBJ, STL, PLY, FBX, USD, COLLADA, 3MF or OFF file. Without one, the devices are described
    model: Option<PathBuf>,
    /// Describe the devices as if they had only the features of this family
    #[arg(long, value_name = "NAME", conflicts_with = "model")]
    family: Option<Family>,
    /// Describe this GPU, by its number or a part of its name [default: the fastest]
    #[arg(long, value_name = "INDEX|NAME", conflicts_with = "model")]
    adapter: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: ModelOptions,
}

/// A device's kind, and the device or why there is none.
type Opened = (&'static str, tegula::Result<Device>);

impl Info {
    pub(super) fn run(self) -> Result<(), Failure> {
        if self.model.is_some() {
            let summary = self.options.load(self.model.as_deref())?.summary();
            return print(&if self.json { format!("{:#}\n", json!(summary)) } else { summary.to_string() });
        }
        self.options.need_no_model()?;
        let devices = [("cpu", DeviceChoice::Cpu), ("gpu", DeviceChoice::Gpu)].map(|(kind, choice)| {
            let mut options = DeviceOptions::new(choice);
            options.family = self.family;
            options.adapter = self.adapter.clone().filter(|_| choice == DeviceChoice::Gpu);
            (kind, options.open())
        });
        let adapters = DeviceOptions::adapter_names();
        print(&if self.json { format!("{:#}\n", as_json(&devices, &adapters)) } else { as_text(&devices, &adapters) })
    }
}

fn as_json(devices: &[Opened], adapters: &[String]) -> Value {
    let (mut available, mut unavailable) = (Vec::new(), Map::new());
    for (kind, opened) in devices {
        match opened {
            Ok(device) => {
                let (mut entry, capabilities) = (describe_device(device), device.capabilities());
                let features = capabilities.features();
                entry["api_version"] = capabilities.version().to_string().into();
                entry["families"] = capabilities.families().map(Family::name).collect();
                entry["features"] = features.map(|(feature, support)| (feature.name(), support.to_string())).collect();
                entry["limits"] = capabilities.limits().iter().collect();
                available.push(entry);
            }
            Err(error) => _ = unavailable.insert((*kind).into(), error.to_string().into()),
        }
    }
    json!({"version": env!("CARGO_PKG_VERSION"), "devices": available, "unavailable": unavailable, "adapters": adapters})
}

fn as_text(devices: &[Opened], adapters: &[String]) -> String {
    let mut text = String::new();
    let mut columns: Vec<(&str, &Capabilities)> = Vec::new();
    for (kind, opened) in devices {
        match opened {
            Ok(device) => {
                text += &format!("{kind}  {}", heading(device));
                columns.push((kind, device.capabilities()));
            }
            Err(error) => text += &format!("{kind}  {error}\n"),
        }
    }
    text.extend(adapters.iter().enumerate().map(|(index, name)| format!("     adapter {index}: {name}\n")));
    let row = |label: &str, cell: &dyn Fn(&(&str, &Capabilities)) -> String| {
        columns.iter().fold(format!("{label:<32}"), |row, column| format!("{row}{:>14}", cell(column))) + "\n"
    };
    text += &format!("\n{}", row("Feature", &|(kind, _)| (*kind).into()));
    text.extend(Feature::all().map(|feature| row(feature.name(), &|(_, can)| can.support(feature).to_string())));
    text += &format!("\n{}", row("Limit", &|(kind, _)| (*kind).into()));
    for (name, _) in Limits::default().iter() {
        let value = |limits: &Limits| limits.iter().find(|(other, _)| *other == name).map_or(0, |(_, value)| value);
        text += &row(&name.replace('_', " "), &|(_, can)| value(can.limits()).to_string());
    }
    text
}

fn heading(device: &Device) -> String {
    let (info, capabilities) = (device.info(), device.capabilities());
    let details = info.simd.zip(info.threads).map(|(simd, threads)| format!(" ({simd}, {threads} threads)"));
    let families = Vec::from_iter(capabilities.families().map(Family::name)).join(" ");
    let version = capabilities.version();
    format!("{}{}\n     API {version}; families: {families}\n", info.name, details.unwrap_or_default())
}
