//! From a group of views to its finished results: the device draws some, and the host derives the others from those.

use tegula_device::Feature;
use tegula_device::backend::PendingRows;
use tegula_scene::Scene;

use super::Renderer;
use super::annotator::Annotator;
use super::call::{Call, ViewGroup};
use super::canvas::{Canvas, Place};
use crate::error::require;
use crate::results::{Drawn, Motion, ResultType, objects_of_instances, require_memory, zeroed_words};
use crate::view::Sight;
use crate::{Annotation, Aov, Error, PendingFrame, Picture, Result, Settings, Statistics, View};

/// Groups that a GPU is given before the host waits for the first: one that is read, one that is drawn, and one that is
/// recorded.
const MOST_IN_FLIGHT: usize = 3;
/// The results of those are in staging memory, which takes at most this much.
const MOST_BYTES_IN_FLIGHT: u64 = 192 << 20;

/// What follows the last view of a list.
pub(super) type Next<'a> = Option<(&'a Scene, &'a View)>;

/// A group of views whose results the host does not have yet.
pub(super) enum Started {
    /// The device will draw it straight to the host's arrays.
    Waiting(ViewGroup),
    /// The device has it, and copies so many pictures out.
    InFlight(Box<PendingFrame>, usize, Vec<(Place, Box<dyn PendingRows>)>),
}

impl Started {
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Waiting(group) => group.len(),
            Self::InFlight(_, count, _) => *count,
        }
    }
}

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
    /// How many groups like this one may be started before the first is finished.
    pub(super) fn most_started(&self, group: &ViewGroup) -> usize {
        let settings = self.call.settings;
        let words: usize = settings.results().map(|result| result.words(settings.size)).sum();
        let fitting = MOST_BYTES_IN_FLIGHT / (4 * words * group.len()).max(1) as u64;
        if self.call.device.backend().runs_ahead() { (fitting as usize).clamp(1, MOST_IN_FLIGHT) } else { 1 }
    }

    /// Hands a group to the device now, so that the host can record the next, or finish the last, while it is drawn.
    pub(super) fn start(&mut self, group: ViewGroup) -> Result<Started> {
        let (device, settings, count) = (self.call.device, self.call.settings, group.len());
        let targets = self.canvas.provide(device, settings, count)?;
        let mut frame = self.call.submit(group, targets, &mut [])?;
        frame.statistics.attachment_bytes_allocated += self.canvas.bytes();
        let read = |place: Place| place.start_reading(device).map(|rows| (place, rows));
        let rows = self.canvas.places(settings.size, count).into_iter().map(read).collect::<Result<_>>()?;
        Ok(Started::InFlight(frame.into(), count, rows))
    }

    /// Waits for frames whose pictures nobody wants, since the light that they computed is kept unless they fail.
    pub(super) fn abandon(&mut self, groups: impl Iterator<Item = Started>) {
        for group in groups {
            if let Started::InFlight(frame, ..) = group {
                _ = self.call.wait(*frame);
            }
        }
    }

    /// Waits until `arrays` hold what the device draws of a group.
    fn receive<'w>(&mut self, group: Started, arrays: impl Iterator<Item = &'w mut [u32]>) -> Result<Statistics> {
        match group {
            Started::Waiting(group) => {
                let (settings, count) = (self.call.settings, group.len());
                let targets = self.canvas.provide(self.call.device, settings, count)?;
                let places = self.canvas.places(settings.size, count).into_iter().zip(arrays);
                let mut rows = Vec::from_iter(places.map(|(place, words)| place.bound_for(words)));
                let mut frame = self.call.submit(group, targets, &mut rows)?;
                frame.statistics.attachment_bytes_allocated += self.canvas.bytes();
                self.call.wait(frame)
            }
            Started::InFlight(frame, _, rows) => {
                let mut rows = rows.into_iter().zip(arrays);
                let received = rows.try_for_each(|((place, pending), words)| place.bound_for(words).receive(pending));
                let statistics = self.call.wait(*frame)?;
                Ok(received.map(|()| statistics)?)
            }
        }
    }

    /// Draws the next group to pictures.
    pub(super) fn pictures(&mut self, group: Started, pictures: &mut [Picture]) -> Result<Statistics> {
        // The device goes first, so that a size beyond its limits is refused as that.
        self.provide_canvas(&group)?;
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
        group: Started,
        mut arrays: Vec<&mut [u32]>,
        annotations: &mut Vec<Vec<Annotation>>,
    ) -> Result<Statistics> {
        let (settings, count) = (self.call.settings, group.len());
        self.provide_canvas(&group)?;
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
        let statistics = self.receive(group, taken)?;

        for mut all in pictures.into_iter().filter(|all| all.len() > drawn.len() || self.asked.annotations) {
            let (drawn, derived) = all.split_at_mut(drawn.len());
            annotations
                .extend(self.finish(drawn.iter().map(|(result, words)| (*result, &**words)).collect(), derived)?);
        }
        self.spare = spare;
        Ok(statistics)
    }

    fn provide_canvas(&mut self, group: &Started) -> Result<()> {
        if let Started::Waiting(group) = group {
            self.canvas.provide(self.call.device, self.call.settings, group.len())?;
        }
        Ok(())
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
