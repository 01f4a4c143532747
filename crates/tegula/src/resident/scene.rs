//! A scene's geometry, instances and materials on the device.

use tegula_device::{Bindings, Device, Feature, Support};
use tegula_scene::{Revision, Scene, SceneId};
use tegula_shading::{geometry as geometry_slots, material};

use super::geometry::Geometry;
use super::hierarchy::{Contents, Hierarchy};
use super::instances::Instances;
use super::materials::{Detail, Materials};
use super::style::Styles;
use super::textures::Textures;
use crate::{CommandEncoding, Culling, DebugView, Result, Settings};

/// Below this many objects the host culls quickly, and too little is hidden to pay for drawing the occluders.
const MANY_OBJECTS: usize = 4096;

pub(crate) struct ResidentScene {
    id: SceneId,
    revision: Revision,
    detail: Detail,
    pub geometry: Geometry,
    pub instances: Instances,
    pub textures: Textures,
    materials: Materials,
    pub styles: Styles,
    /// What the settings come to for this scene. Never `Auto`.
    pub culling: Culling,
    /// Only while the scene is culled in kernels.
    pub hierarchy: Option<Hierarchy>,
    /// The quality weight in the hierarchy. `None` if objects have moved or changed their style since its update.
    hierarchy_weight: Option<f32>,
}

impl ResidentScene {
    pub(super) fn update(old: Option<Self>, device: &Device, scene: &Scene, settings: &Settings) -> Result<Self> {
        let detail = Detail::of(settings);
        let mut resident = match old.filter(|old| old.id == scene.id()) {
            None => return Self::upload(device, scene, detail, Textures::default()),
            Some(old) if scene.changes_since(old.revision).structure() => {
                // Images are never replaced, so those that are there stay. The rest is freed first.
                let textures = { old }.textures;
                return Self::upload(device, scene, detail, textures);
            }
            Some(old) => old,
        };
        let changes = scene.changes_since(resident.revision);
        resident.instances.update(device, scene, &resident.geometry, changes.instances())?;
        if changes.instances().next().is_some() {
            resident.hierarchy_weight = None;
        }
        if resident.detail != detail || changes.materials().next().is_some() {
            resident.textures.provide(device, scene, detail.maps_in(scene))?;
            resident.materials.update(device, scene, detail, &mut resident.textures)?;
            resident.styles = styles(device, &resident.geometry, &resident.materials);
            resident.hierarchy_weight = None;
        }
        Ok(Self { revision: scene.revision(), detail, ..resident })
    }

    fn upload(device: &Device, scene: &Scene, detail: Detail, mut textures: Textures) -> Result<Self> {
        let limits = device.capabilities().limits();
        let (provided, geometry) = rayon::join(
            || textures.provide(device, scene, detail.maps_in(scene)),
            || Geometry::upload(device, scene, limits.binding_size.min(limits.buffer_size)),
        );
        provided?;
        let geometry = geometry?;
        let instances = Instances::upload(device, scene, &geometry)?;
        let mut materials = Materials::new(device)?;
        materials.update(device, scene, detail, &mut textures)?;
        let styles = styles(device, &geometry, &materials);
        let (id, revision) = (scene.id(), scene.revision());
        Ok(Self {
            id,
            revision,
            detail,
            geometry,
            instances,
            textures,
            materials,
            styles,
            culling: Culling::None,
            hierarchy: None,
            hierarchy_weight: None,
        })
    }

    /// Decides how the scene is culled, and prepares for it.
    pub(super) fn update_culling(&mut self, device: &Device, settings: &Settings) -> Result<()> {
        let (support, objects) =
            (device.capabilities().support(Feature::IndirectCommands), self.instances.objects().len());
        let is_large = support == Support::Native && objects >= MANY_OBJECTS;
        let is_asked_for =
            settings.culling == Culling::Occlusion || settings.command_encoding == CommandEncoding::Sparse;
        let culls_in_kernel = is_large || (is_asked_for && support != Support::Absent && objects > 0);
        self.culling = match settings.culling {
            Culling::None => Culling::None,
            // That view counts hidden surfaces too.
            _ if settings.debug_view == Some(DebugView::Overdraw) => Culling::Frustum,
            Culling::Auto if is_large => Culling::Occlusion,
            Culling::Auto => Culling::Frustum,
            asked => asked,
        };
        let Self { geometry, instances, styles, .. } = self;
        let contents = Contents { geometry, instances, styles, quality_weight: settings.quality_weight };
        match &mut self.hierarchy {
            _ if !culls_in_kernel => self.hierarchy = None,
            None => self.hierarchy = Some(Hierarchy::new(device, contents)?),
            Some(_) if self.hierarchy_weight == Some(settings.quality_weight) => {}
            Some(hierarchy) => hierarchy.update(device, contents)?,
        }
        self.hierarchy_weight = Some(settings.quality_weight);
        Ok(())
    }

    /// Adds what the vertex and material stages read, apart from the page of geometry.
    pub(crate) fn bind(&self, bindings: Bindings) -> Bindings {
        let bindings = bindings
            .buffer(geometry_slots::INSTANCES, self.instances.buffer())
            .buffer(geometry_slots::PRIMITIVES, &self.geometry.primitives)
            .buffer(material::MATERIALS, self.materials.buffer());
        self.textures.table().into_iter().fold(bindings, Bindings::table)
    }
}

fn styles(device: &Device, geometry: &Geometry, materials: &Materials) -> Styles {
    let names_entries = device.capabilities().support(Feature::TextureTables) != Support::Native;
    Styles::new(geometry.parts.iter().map(|part| materials.style_of(part, names_entries)))
}
