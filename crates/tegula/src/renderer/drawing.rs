//! From a group of views to its finished results: the device draws some, and the host derives the others from those.

use tegula_device::Feature;
use tegula_scene::Scene;

use super::Renderer;
use super::annotator::Annotator;
use super::call::{Call, ViewGroup};
use super::canvas::Canvas;
use crate::error::require;
use crate::results::{Drawn, Motion, ResultType, objects_of_instances, require_memory, zeroed_words};
use crate::view::Sight;
use crate::{Annotation, Aov, Error, Picture, Result, Settings, Statistics, View};

/// What follows the last view of a list.
pub(super) type Next<'a> = Option<(&'a Scene, &'a View)>;

/// One call, as far as it has come.
pub(super) struct Drawing<'a> {
    /// Its settings are those of what the device draws.
    pub call: Call<'a>,
    pub canvas: &'a mut Canvas,
    asked: &'a Settings,
    /// Those that are still to be drawn.
    views: &'a [View],
    next: Next<'a>,
    /// For the results that are only drawn for others to follow from.
    spare: Vec<Vec<u32>>,
    objects: Vec<u32>,
    annotator: Annotator,
}

impl Renderer {
    /// Brings the device up to date, and hands a call to `work`.
    pub(super) fn draw<T, E: From<Error>>(
        &mut self,
        scene: &Scene,
        views: &[View],
        next: Next<'_>,
        work: impl FnOnce(&mut Drawing<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        let asked = &self.settings;
        asked.validate_all_but_lights()?;
        let next = next.filter(|_| asked.aovs.contains(&Aov::Flow));
        let drawn = asked.for_device(next.map_or(Ok(false), |(next, _)| self.needs_hits(scene, next))?);
        let resident = self.resident.update(&self.device, scene, &drawn)?;
        let names_objects = asked.annotations || asked.aovs.contains(&Aov::Object);
        work(&mut Drawing {
            call: Call::new(&self.device, (&drawn, &self.passes), resident, &mut self.kept)?,
            canvas: &mut self.canvas,
            asked,
            views,
            next,
            spare: Vec::new(),
            objects: if names_objects { objects_of_instances(scene) } else { Vec::new() },
            annotator: Annotator::default(),
        })
    }

    /// Whether the flow to `next` has to know the triangle at each pixel. Fails if it cannot be found.
    fn needs_hits(&self, scene: &Scene, next: &Scene) -> Result<bool> {
        require(
            next.revision().has_structure_of(scene.revision()),
            "the next scene",
            "a copy of this one in another pose",
        )?;
        if Motion::deformed_nodes(scene, next).next().is_none() {
            return Ok(false);
        }
        let keeps_triangles = !self.settings.lod && self.settings.tessellation.is_none();
        require(keeps_triangles, "level of detail and tessellation", "off for the flow of skins and morph targets")?;
        for feature in [Feature::PrimitiveId, Feature::Barycentrics] {
            let supported = self.device.capabilities().require(feature);
            supported.map_err(|reason| Error::Unsupported { what: "the flow of skins and morph targets", reason })?;
        }
        Ok(true)
    }
}

impl Drawing<'_> {
    /// Draws the next group to pictures.
    pub(super) fn pictures(&mut self, group: ViewGroup, pictures: &mut [Picture]) -> Result<Statistics> {
        // The device goes first, so that a size beyond its limits is refused as that.
        self.canvas.provide(self.call.device, self.call.settings, group.len())?;
        Picture::reshape_all(pictures, self.asked)?;
        let mut annotations = Vec::new();
        let statistics =
            self.arrays(group, pictures.iter_mut().flat_map(Picture::arrays_mut).collect(), &mut annotations)?;
        let mut annotations = annotations.into_iter();
        pictures.iter_mut().for_each(|picture| picture.annotations = annotations.next());
        Ok(statistics)
    }

    /// Draws it to an array for each result of each view. If annotations are asked for, appends each view's.
    pub(super) fn arrays(
        &mut self,
        group: ViewGroup,
        mut arrays: Vec<&mut [u32]>,
        annotations: &mut Vec<Vec<Annotation>>,
    ) -> Result<Statistics> {
        let (settings, count) = (self.call.settings, group.len());
        let targets = self.canvas.provide(self.call.device, settings, count)?;
        let (asked, drawn) = (Vec::from_iter(self.asked.results()), Vec::from_iter(settings.results()));
        let unasked = Vec::from_iter(drawn.iter().copied().filter(|result| !asked.contains(result)));
        let mut spare = self.take_spare(&unasked.repeat(count))?;
        let mut spare_arrays = spare.iter_mut().map(Vec::as_mut_slice);

        // Each picture's arrays: those that are drawn, in their order, and then those that are derived.
        let mut pictures = Vec::from_iter(arrays.chunks_mut(asked.len()).map(|own| {
            let own = asked.iter().copied().zip(own.iter_mut().map(|words| &mut **words));
            let mut all = Vec::from_iter(own.chain(unasked.iter().copied().zip(&mut spare_arrays)));
            all.sort_by_key(|(result, _)| drawn.iter().position(|other| other == result).unwrap_or(usize::MAX));
            all
        }));
        let taken = pictures.iter_mut().flat_map(|all| &mut all[..drawn.len()]).map(|(_, words)| &mut **words);
        let mut frame = self.call.submit(group, targets, &mut self.canvas.rows_for(settings.size, taken))?;
        frame.statistics.attachment_bytes_allocated += self.canvas.bytes();
        let statistics = self.call.wait(frame)?;

        for mut all in pictures.into_iter().filter(|all| all.len() > drawn.len() || self.asked.annotations) {
            let (drawn, derived) = all.split_at_mut(drawn.len());
            annotations
                .extend(self.finish(drawn.iter().map(|(result, words)| (*result, &**words)).collect(), derived)?);
        }
        self.spare = spare;
        Ok(statistics)
    }

    /// An array for each of these results.
    fn take_spare(&mut self, results: &[&ResultType]) -> Result<Vec<Vec<u32>>> {
        let mut spare = std::mem::take(&mut self.spare);
        let missing = results.iter().skip(spare.len()).map(|result| result.words(self.asked.size));
        let bytes = missing.clone().map(|words| 4 * words as u64).sum();
        require_memory(bytes)?;
        for words in missing {
            spare.push(zeroed_words(words).ok_or(Error::OutOfMemory { bytes })?);
        }
        Ok(spare)
    }

    /// Derives the rest of the next view's results from its `arrays`.
    fn finish(
        &mut self,
        arrays: Vec<(&'static ResultType, &[u32])>,
        derived: &mut [(&'static ResultType, &mut [u32])],
    ) -> Result<Option<Vec<Annotation>>> {
        let (settings, resident) = (self.asked, self.call.resident);
        let framed = |scene, view: &View| view.or_world_up(settings.world_up).framed(scene, settings.size);
        let view = framed(resident.source, &self.views[0])?;
        self.views = &self.views[1..];
        let next = self.views.first().map(|view| (resident.source, view)).or(self.next);
        let next = match next.filter(|_| settings.aovs.contains(&Aov::Flow)) {
            Some((scene, view)) => Some((
                Sight::new(&framed(scene, view)?, settings.size)?,
                Motion::new(resident.source, scene, resident.scene),
            )),
            None => None,
        };
        let drawn = Drawn { sight: Sight::new(&view, settings.size)?, arrays, objects: &self.objects };
        for (aov, words) in derived.iter_mut().filter_map(|(result, words)| Some((result.aov?, words))) {
            drawn.derive(aov, words, next.as_ref());
        }
        settings.annotations.then(|| self.annotator.annotate(&self.call, &view, &drawn)).transpose()
    }
}
