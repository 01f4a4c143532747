//! The number of sources that one prim is composed from. Prims that each refer to the next twice double it each time.

use std::collections::HashMap;

use crate::error::{Error, Result};
use crate::host::{Host, ITEM_BYTES};

/// The most sources of one prim.
const MAX_SOURCES: usize = 1 << 12;

/// The longest chain of references and sublayers.
const MAX_CHAIN: usize = 32;

/// A layer, and the path of a prim in it. As a target, an empty path stands for the layer's default prim.
type Site = [String; 2];

/// The references, payloads, inherits and specializes of all layers, whichever variant they are in.
#[derive(Default)]
pub(in crate::usd) struct Arcs {
    targets: HashMap<Site, Vec<Site>>,
    default_prims: HashMap<String, String>,
    sublayers: HashMap<String, Vec<String>>,
}

impl Arcs {
    pub(in crate::usd) fn add_layer(&mut self, layer: &str, default_prim: Option<String>, sublayers: Vec<String>) {
        let default_path = default_prim.map(|name| format!("/{}", name.trim_start_matches('/')));
        self.default_prims.extend(default_path.map(|path| (layer.to_owned(), path)));
        self.sublayers.insert(layer.to_owned(), sublayers);
    }

    pub(in crate::usd) fn add(&mut self, from: [&str; 2], to: [&str; 2]) {
        self.targets.entry(from.map(str::to_owned)).or_default().push(to.map(str::to_owned));
    }

    pub(in crate::usd) fn check(&self, host: &dyn Host) -> Result<()> {
        let tops = self.sublayers.keys().map(|layer| [layer.clone(), String::new()]);
        let mut sites = Vec::from_iter(self.targets.keys().cloned().chain(tops));
        sites.sort_unstable();
        let mut measured = HashMap::new();
        sites.into_iter().try_for_each(|site| self.measure(site, 0, &mut measured, host).map(drop))
    }

    /// The number of a site's sources, and the length of the longest chain of them. A cycle counts as one source.
    fn measure(
        &self,
        site: Site,
        depth: usize,
        measured: &mut HashMap<Site, (usize, usize)>,
        host: &dyn Host,
    ) -> Result<(usize, usize)> {
        if let Some(&known) = measured.get(&site) {
            return Ok(known);
        }
        let too_long = || Error::too_many("references or sublayers in a chain", MAX_CHAIN);
        if depth > MAX_CHAIN {
            return Err(too_long());
        }
        host.spend(1, ITEM_BYTES + site[0].len() + site[1].len(), "its references")?;
        let (mut sources, mut chain) = (1, 0);
        measured.insert(site.clone(), (sources, chain));
        for source in self.direct_sources(&site) {
            let (more, length) = self.measure(source, depth + 1, measured, host)?;
            (sources, chain) = (sources + more, chain.max(length + 1));
            if sources > MAX_SOURCES {
                return Err(Error::too_many("sources of one prim", MAX_SOURCES));
            }
        }
        measured.insert(site, (sources, chain));
        if chain > MAX_CHAIN { Err(too_long()) } else { Ok((sources, chain)) }
    }

    /// The same path in each sublayer, and where the arcs of a prim and of its ancestors lead it.
    fn direct_sources(&self, [layer, path]: &Site) -> impl Iterator<Item = Site> {
        let ancestors = path.match_indices('/').map(|(slash, _)| slash).chain([path.len()]);
        let through_arcs = ancestors.map(|end| path.split_at(end)).flat_map(move |(ancestor, below)| {
            self.targets.get(&[layer.clone(), ancestor.to_owned()]).into_iter().flatten().map(move |[layer, prim]| {
                let prim = self.default_prims.get(layer).filter(|_| prim.is_empty()).unwrap_or(prim);
                [layer.clone(), format!("{prim}{below}")]
            })
        });
        let sublayers = self.sublayers.get(layer).into_iter().flatten();
        through_arcs.chain(sublayers.map(|sublayer| [sublayer.clone(), path.clone()]))
    }
}
