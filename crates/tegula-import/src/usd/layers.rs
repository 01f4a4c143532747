//! Gathering the layers that a stage names, and handing them to `openusd` from memory.

use std::collections::{HashMap, HashSet};
use std::io::{self, Cursor};
use std::time::SystemTime;

use openusd::ar::{Asset, ResolvedPath, Resolver};
use openusd::sdf::{self, AbstractData, FileFormat, Value};
use openusd::{usda, usdc};

use super::checks::{self, Arcs};
use super::{damaged, values};
use crate::error::{Error, ErrorKind, Result};
use crate::host::{Host, ITEM_BYTES};
use crate::input::{Archive, beside, excerpt};

/// Added to a layer's path, it makes `openusd` go by the content, whatever the layer's own ending is.
const SUFFIX: &str = ".usd";

/// The most layers of a stage. Links to folders can give one file ever more names.
const MAX_LAYERS: usize = 1 << 12;

/// The most characters of the parser's message, which may quote a token of any length.
const MAX_CAUSE_CHARS: usize = 200;

/// The checked layers, by their paths from the model's folder or the top of its package.
pub(super) struct Layers {
    root: String,
    files: HashMap<String, Vec<u8>>,
}

/// A layer that is missing or unreadable is left out with a warning, unless it is the root.
pub(super) fn gather(
    root: &str,
    file: Vec<u8>,
    mut package: Option<&mut Archive>,
    host: &mut dyn Host,
) -> Result<Layers> {
    let root = if root.is_empty() { "the model".to_owned() } else { beside("", root) };
    let (mut layers, mut arcs) = (Layers { root: root.clone(), files: HashMap::new() }, Arcs::default());
    let within_package = |error: Error| if package.is_some() { error.within(&root) } else { error };
    let mut wanted = layers.add(&root, file, &mut arcs, host).map_err(within_package)?;
    let mut tried = HashSet::from([root]);
    while let Some(path) = wanted.pop() {
        if !tried.insert(path.clone()) {
            continue;
        }
        if tried.len() > MAX_LAYERS {
            return Err(Error::too_many("layers", MAX_LAYERS));
        }
        let file = match &mut package {
            Some(archive) => archive.read(&path, host),
            None => host.read(&path),
        };
        match file.and_then(|file| layers.add(&path, file, &mut arcs, host).map_err(|error| error.within(&path))) {
            Ok(named) => wanted.extend(named),
            Err(error) if matches!(error.kind(), ErrorKind::TooLarge | ErrorKind::Forbidden) => return Err(error),
            Err(error) => host.mended(format_args!("a layer is left out: {error}")),
        }
    }
    arcs.check(host)?;
    Ok(layers)
}

impl Layers {
    pub(super) fn root_identifier(&self) -> String {
        self.root.clone()
    }

    pub(super) fn bytes(&self) -> usize {
        self.files.values().map(|file| file.len()).sum()
    }

    /// Checks a layer and keeps it. Gives the paths of the layers that it names.
    fn add(&mut self, path: &str, file: Vec<u8>, arcs: &mut Arcs, host: &mut dyn Host) -> Result<Vec<String>> {
        let data = if file.starts_with(usdc::MAGIC) {
            checks::binary(&file, host)?;
            self.files.insert(path.to_owned(), file);
            // Through the resolver, since `CrateData::open` would compile all its generic code a second time.
            usdc::UsdcFileFormat.read(self, &resolved(path)).map_err(damaged)
        } else if file.starts_with(b"PK") {
            Err(Error::unsupported("a package is read only as the model itself"))
        } else {
            let text = host.decode(&file).replace("\r\n", "\n").replace('\r', "\n");
            let (first_line, rest) = text.trim_start().split_once('\n').unwrap_or((&text, ""));
            // With a space after it, the signature would be taken for a comment.
            let text = format!("{}\n{rest}", first_line.trim());
            checks::text(&text, host)?;
            let data: sdf::LayerData = Box::new(parse(&text)?);
            self.files.insert(path.to_owned(), text.into_bytes());
            Ok(data)
        };
        data.and_then(|data| scan(&*data, path, arcs, host)).inspect_err(|_| _ = self.files.remove(path))
    }
}

fn resolved(path: &str) -> ResolvedPath {
    ResolvedPath::new(format!("{path}{SUFFIX}"))
}

fn parse(text: &str) -> Result<sdf::Data> {
    let mut parser = usda::parser::Parser::new(text);
    parser.parse().map(sdf::Data::from_specs).map_err(|error| {
        let cause: String = error.root_cause().to_string().chars().take(MAX_CAUSE_CHARS).collect();
        // The lexer's error is the empty tuple.
        let error = damaged(if cause.ends_with("()") { "a character that may not stand there" } else { &cause });
        match parser.last_error_highlight() {
            Some(place) => error.within(format_args!("line {}", place.line)),
            None => error,
        }
    })
}

/// Notes a layer's composition arcs, and gives the paths of the layers that they lead to.
fn scan(data: &dyn AbstractData, layer: &str, arcs: &mut Arcs, host: &mut dyn Host) -> Result<Vec<String>> {
    let field =
        |path: &sdf::Path, name: &str| Ok(data.try_field(path, name).map_err(damaged)?.map(|value| value.into_owned()));
    let mut named = Vec::new();
    let mut name_layer = |asset: &str, host: &mut dyn Host| {
        if asset.starts_with('`') {
            host.leave_out(format_args!("layers whose names are expressions, such as {:?},", excerpt(asset)));
        } else if !asset.is_empty() {
            named.push(beside(layer, asset));
        }
        if asset.is_empty() { layer.to_owned() } else { beside(layer, asset) }
    };
    let root = sdf::Path::abs_root();
    let sublayers = field(&root, "subLayers")?.map(values::texts).unwrap_or_default();
    let sublayers = sublayers.iter().map(|asset| name_layer(asset, host)).collect();
    arcs.add_layer(layer, field(&root, "defaultPrim")?.and_then(values::text), sublayers);
    for path in data.spec_paths().into_iter().filter(|path| !path.is_property_path()) {
        for name in checks::NAMING_FIELDS {
            field(&path, name)?.map(checks::check_names).transpose()?;
        }
        if data.has_field(&path, "layerRelocates") {
            return Err(Error::unsupported("relocates are not read; flatten the stage with `usdcat --flatten`"));
        }
        if data.has_field(&path, "clips") {
            host.leave_out("value clips");
        }
        for name in ["references", "payload", "inheritPaths", "specializes"] {
            let targets = match field(&path, name)? {
                Some(Value::ReferenceListOp(list)) => {
                    values::items(list).map(|to| (to.asset_path, to.prim_path)).collect()
                }
                Some(Value::PayloadListOp(list)) => {
                    values::items(list).map(|to| (to.asset_path, to.prim_path)).collect()
                }
                Some(Value::Payload(to)) => vec![(to.asset_path, to.prim_path)],
                Some(Value::PathListOp(list)) => values::items(list).map(|to| (String::new(), to)).collect(),
                _ => Vec::new(),
            };
            for (asset, prim) in targets {
                let prim = if prim.is_empty() || prim.is_abs() { prim } else { path.make_absolute(&prim) };
                if !prim.is_empty() && !checks::is_prim_path(prim.strip_all_variant_selections().as_str()) {
                    return Err(Error::invalid(format_args!("{path}: {:?} is no prim", excerpt(prim.as_str()))));
                }
                host.spend(1, ITEM_BYTES + path.as_str().len() + 2 * layer.len(), "its references")?;
                let from = path.strip_all_variant_selections();
                arcs.add([layer, from.as_str()], [&name_layer(&asset, host), prim.as_str()]);
            }
        }
    }
    Ok(named)
}

impl Resolver for Layers {
    fn create_identifier(&self, asset_path: &str, anchor: Option<&ResolvedPath>) -> String {
        anchor.map_or_else(|| asset_path.to_owned(), |anchor| beside(&anchor.to_string_lossy(), asset_path))
    }

    fn resolve(&self, asset_path: &str) -> Option<ResolvedPath> {
        self.files.contains_key(asset_path).then(|| resolved(asset_path))
    }

    fn resolve_for_new_asset(&self, _: &str) -> Option<ResolvedPath> {
        None
    }

    fn open_asset(&self, resolved_path: &ResolvedPath) -> io::Result<Box<dyn Asset>> {
        let file = resolved_path.to_str().and_then(|path| self.files.get(path.strip_suffix(SUFFIX)?));
        Ok(Box::new(Cursor::new(file.ok_or(io::ErrorKind::NotFound)?.clone())))
    }

    fn get_modification_timestamp(&self, _: &str, _: &ResolvedPath) -> Option<SystemTime> {
        None
    }
}
