//! A scene's geometry, instances and materials on the device.

use tegula_device::{Bindings, Device, Feature, Support};
use tegula_scene::{Revision, Scene, SceneId};
use tegula_shading::{geometry as geometry_slots, material, vertex};

use super::geometry::{Geometry, Preparation};
use super::hierarchy::{Contents, Hierarchy};
use super::instances::Instances;
use super::materials::{MapSettings, Materials};
use super::new_version;
use super::pipeline_key::PipelineKeys;
use super::textures::Textures;
use crate::{Aov, CommandEncoding, Culling, DebugView, Error, Result, Settings};

/// Below this many objects, too little is hidden to pay for drawing the occluders.
const MANY_OBJECTS: usize = 4096;
/// A device that emulates indirect commands looks through all of them for each pipeline key.
const MANY_KEYS: usize = 256;

pub(crate) struct ResidentScene {
    id: SceneId,
    revision: Revision,
    map_settings: MapSettings,
    pub geometry: Geometry,
    pub instances: Instances,
    pub textures: Textures,
    pub materials: Materials,
    pub keys: PipelineKeys,
    /// What the settings come to for this scene. Never `Auto`.
    pub culling: Culling,
    /// Only while the scene is culled in kernels.
    pub hierarchy: Option<Hierarchy>,
    /// It is another number whenever a shadow map of the scene might come out otherwise.
    pub caster_version: u64,
    /// Whether objects have moved or changed their pipeline key since the hierarchy's update.
    has_changed: bool,
}

impl ResidentScene {
    pub(super) fn update(old: Option<Self>, device: &Device, scene: &Scene, settings: &Settings) -> Result<Self> {
        if settings.tessellation.is_some() {
            let supported = device.capabilities().require(Feature::Tessellation);
            supported.map_err(|reason| Error::Unsupported { what: "tessellation", reason })?;
        }
        // A clone that is only posed otherwise needs no other geometry and images.
        let is_related = |old: &Self| old.id == scene.id() || old.revision.has_structure_of(scene.revision());
        let mut resident = match old.filter(is_related) {
            None => Self::upload(device, scene, settings, None, Textures::default())?,
            Some(old)
                if scene.changes_since(old.revision).structure() || !old.geometry.serves(Preparation::of(settings)) =>
            {
                // The rest is freed first.
                let (is_reshaped, (geometry, mut textures)) =
                    (scene.changes_since(old.revision).meshes(), old.into_data());
                textures.drop_released(device, scene);
                Self::upload(device, scene, settings, Some(geometry).filter(|_| !is_reshaped), textures)?
            }
            Some(old) => old.follow_edits(device, scene, MapSettings::of(settings))?,
        };
        if settings.aovs.contains(&Aov::Primitive) || settings.tells_hits {
            resident.geometry.number_elements(device)?;
        }
        resident.update_culling(device, settings)?;
        Ok(resident)
    }

    /// One for a clone of its scene, with the same geometry and images and with instances of its own.
    pub(super) fn twin(&self, device: &Device, clone: &Scene, settings: &Settings) -> Result<Self> {
        Self::assemble(device, clone, self.geometry.clone(), self.textures.clone(), MapSettings::of(settings))
    }

    fn into_data(self) -> (Geometry, Textures) {
        (self.geometry, self.textures)
    }

    fn upload(
        device: &Device,
        scene: &Scene,
        settings: &Settings,
        old: Option<Geometry>,
        mut textures: Textures,
    ) -> Result<Self> {
        let map_settings = MapSettings::of(settings);
        let (provided, geometry) = rayon::join(
            || textures.provide(device, scene, map_settings.maps_in(scene)),
            || Geometry::upload(old, device, scene, Preparation::of(settings)),
        );
        provided?;
        Self::assemble(device, scene, geometry?, textures, map_settings)
    }

    fn assemble(
        device: &Device,
        scene: &Scene,
        geometry: Geometry,
        mut textures: Textures,
        map_settings: MapSettings,
    ) -> Result<Self> {
        let instances = Instances::upload(device, scene, &geometry)?;
        let mut materials = Materials::new(device)?;
        materials.update(device, scene, map_settings, &mut textures)?;
        let keys = keys(device, &geometry, &materials, map_settings);
        Ok(Self {
            id: scene.id(),
            revision: scene.revision(),
            map_settings,
            geometry,
            instances,
            textures,
            materials,
            keys,
            culling: Culling::None,
            hierarchy: None,
            caster_version: new_version(),
            has_changed: false,
        })
    }

    fn follow_edits(mut self, device: &Device, scene: &Scene, map_settings: MapSettings) -> Result<Self> {
        let changes = scene.changes_since(self.revision);
        self.geometry.pose(device, scene, changes.deformations())?;
        self.instances.update(device, scene, &self.geometry, changes.instances())?;
        self.has_changed = changes.instances().next().is_some();
        let mut casts_alike = !self.has_changed && changes.deformations().next().is_none();
        if self.map_settings != map_settings || changes.materials().next().is_some() {
            let (casters, reaches) = (self.materials.as_casters(), self.materials.reaches());
            self.textures.provide(device, scene, map_settings.maps_in(scene))?;
            self.materials.update(device, scene, map_settings, &mut self.textures)?;
            self.keys = keys(device, &self.geometry, &self.materials, map_settings);
            casts_alike &= self.materials.as_casters().starts_with(&casters);
            self.has_changed = true;
            // A material's height map moves what is tessellated, and its own shader anything.
            if self.geometry.pool().is_some() || self.materials.reaches() != reaches {
                self.geometry.refit_all(scene);
                self.instances.update(device, scene, &self.geometry, std::iter::once(0..scene.instance_count()))?;
            }
        }
        let caster_version = if casts_alike { self.caster_version } else { new_version() };
        Ok(Self { id: scene.id(), revision: scene.revision(), map_settings, caster_version, ..self })
    }

    /// Decides how the scene is culled, and prepares for it.
    fn update_culling(&mut self, device: &Device, settings: &Settings) -> Result<()> {
        let (capabilities, objects) = (device.capabilities(), self.instances.objects().len());
        let (support, is_large) = (capabilities.support(Feature::IndirectCommands), objects >= MANY_OBJECTS);
        let is_asked_for =
            settings.culling == Culling::Occlusion || settings.command_encoding == CommandEncoding::Sparse;
        // Emulated commands cost a small scene more than the host's culling does, and so they do one of many keys.
        let suits_emulation = is_asked_for || (is_large && self.keys.len() < MANY_KEYS);
        let pays = support == Support::Native || (support == Support::Emulated && suits_emulation);
        let culls_in_kernel = settings.tessellation.is_some() || pays;
        self.culling = match settings.culling {
            Culling::None => Culling::None,
            // That view counts hidden surfaces too.
            _ if settings.debug_view == Some(DebugView::Overdraw) => Culling::Frustum,
            Culling::Auto if is_large => Culling::Occlusion,
            Culling::Auto => Culling::Frustum,
            asked => asked,
        };
        let Self { geometry, instances, keys, .. } = self;
        let contents = Contents { geometry, instances, keys };
        match &mut self.hierarchy {
            _ if !culls_in_kernel || objects == 0 => self.hierarchy = None,
            None => self.hierarchy = Some(Hierarchy::new(device, contents)?),
            Some(hierarchy) if self.has_changed => hierarchy.update(device, contents)?,
            Some(_) => {}
        }
        Ok(())
    }

    /// Adds the records of one part, for a draw that shows no other.
    pub(crate) fn bind_part(&self, part: usize, bindings: Bindings) -> Bindings {
        let record = &self.geometry.records[part];
        bindings
            .bytes(vertex::DRAW_PRIMITIVE, record)
            .bytes(material::DRAW_MATERIAL, &self.materials.records.items()[record.material as usize])
    }

    /// Adds what the vertex and material stages read, apart from the page of geometry and the draw list.
    pub(crate) fn bind(&self, bindings: Bindings) -> Bindings {
        let bindings = bindings
            .buffer(geometry_slots::INSTANCES, self.instances.buffer())
            .buffer(geometry_slots::PRIMITIVES, &self.geometry.primitives)
            .buffer(material::MATERIALS, self.materials.records.buffer());
        self.textures.table().into_iter().fold(bindings, Bindings::table)
    }
}

fn keys(device: &Device, geometry: &Geometry, materials: &Materials, map_settings: MapSettings) -> PipelineKeys {
    let names_entries = device.capabilities().support(Feature::TextureTables) != Support::Native;
    // A part that has gone must not add a key: that all are unlit, or that none transmits, decides how a frame is drawn.
    let shown = geometry.parts.iter().find(|part| geometry.shows(part));
    let parts = geometry.parts.iter().map(|part| shown.filter(|_| !geometry.shows(part)).unwrap_or(part));
    PipelineKeys::new(parts.map(|part| materials.keys_of(part, names_entries, map_settings.normals)))
}

#[cfg(test)]
mod tests {
    use tegula_scene::{Placement, Scene};

    use crate::{DeviceChoice, DeviceOptions, Renderer};

    /// A mark in a buffer would be lost if its model were uploaded again.
    #[test]
    fn adding_or_removing_a_model_uploads_no_other() {
        let (device, mut scene) = (DeviceOptions::new(DeviceChoice::Cpu).open().unwrap(), Scene::new());
        let (mut renderer, [first, second]) = (Renderer::with_device(device.clone()), [(); 2].map(|()| Scene::demo()));
        let mut pages_of = |scene: &Scene| {
            renderer.prepare(scene).unwrap();
            Vec::from_iter(
                renderer.resident().scene.iter().flat_map(|it| &it.geometry.pages).map(|it| it.positions.clone()),
            )
        };
        scene.add_model(&first, Placement::new()).unwrap();
        device.write_buffer(&pages_of(&scene)[0], 0, &[0xdead_beef_u32]).unwrap();
        scene.add_model(&first, Placement::new()).unwrap();
        assert_eq!(pages_of(&scene).len(), 1);
        let other = scene.add_model(&second, Placement::new()).unwrap();
        assert!(pages_of(&scene)[1].size() > 1000);
        scene.remove_node(other).unwrap();
        let (pages, mut mark) = (pages_of(&scene), [0_u32]);
        device.read_buffer(&pages[0], 0, &mut mark).unwrap();
        assert!(mark == [0xdead_beef] && pages[1].size() < 100);
    }
}
