//! The extra outputs of a picture: which passes give them, and how their words become arrays.

use tegula_device::Format;

use crate::Aov;
use crate::resident::Part;

/// Each is there if it was asked for.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Outputs {
    pub(super) depth: Option<Vec<f32>>,
    pub(super) normal: Option<Vec<[f32; 3]>>,
    pub(super) albedo: Option<Vec<[f32; 3]>>,
    pub(super) instance: Option<Vec<u32>>,
    pub(super) primitive: Option<Vec<u32>>,
    pub(super) barycentric: Option<Vec<[f32; 3]>>,
}

/// An entry point of `shaders/passes/outputs.wgsl`, which says what its targets hold.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OutputPass {
    Depth,
    Surface,
    Triangle,
}

impl OutputPass {
    /// The fewest that give all of `aovs`.
    pub(crate) fn all_for(aovs: &[Aov]) -> impl Iterator<Item = Self> + use<> {
        let wants = |either: [Aov; 2]| either.iter().any(|aov| aovs.contains(aov));
        let has_surface = wants([Aov::Normal, Aov::Albedo]);
        let passes = [
            (Self::Depth, !has_surface && wants([Aov::Depth, Aov::Instance])),
            (Self::Surface, has_surface),
            (Self::Triangle, wants([Aov::Primitive, Aov::Barycentric])),
        ];
        passes.into_iter().filter_map(|(pass, is_needed)| is_needed.then_some(pass))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Depth => "depth and instance",
            Self::Surface => "normal and albedo",
            Self::Triangle => "primitive and barycentrics",
        }
    }

    pub(crate) fn entry_point(self) -> &'static str {
        match self {
            Self::Depth => "write_depth",
            Self::Surface => "write_surface",
            Self::Triangle => "write_triangle",
        }
    }

    pub(crate) fn formats(self) -> &'static [Format] {
        match self {
            Self::Depth => &[Format::Rg32Uint],
            Self::Surface => &[Format::Rgba32Uint; 2],
            Self::Triangle => &[Format::Rgba32Uint],
        }
    }
}

impl Outputs {
    /// Takes what `aovs` asks for from one picture's words in each of the targets of `pass`.
    pub(crate) fn fill(&mut self, pass: OutputPass, [first, second]: &[Vec<u32>; 2], aovs: &[Aov], parts: &[Part]) {
        fn unpack<T, const N: usize>(is_wanted: bool, words: &[u32], read: impl Fn([u32; N]) -> T) -> Option<Vec<T>> {
            is_wanted.then(|| words.as_chunks().0.iter().map(|&pixel| read(pixel)).collect())
        }
        let (wants, vector) = (|aov| aovs.contains(&aov), |[x, y, z, _]: [u32; 4]| [x, y, z].map(f32::from_bits));
        match pass {
            OutputPass::Depth => {
                self.depth = unpack(wants(Aov::Depth), first, |[depth, _]| f32::from_bits(depth));
                self.instance = unpack(wants(Aov::Instance), first, |[_, instance]| instance);
            }
            OutputPass::Surface => {
                self.normal = unpack(wants(Aov::Normal), first, vector);
                self.depth = unpack(wants(Aov::Depth), first, |[_, _, _, depth]| f32::from_bits(depth));
                self.albedo = unpack(wants(Aov::Albedo), second, vector);
                self.instance = unpack(wants(Aov::Instance), second, |[_, _, _, instance]| instance);
            }
            OutputPass::Triangle => {
                let part_of = |number: u32| parts.get(number.wrapping_sub(1) as usize);
                self.primitive = unpack(wants(Aov::Primitive), first, |[part, triangle, _, _]| {
                    part_of(part).map_or(u32::MAX, |part| part.element_of(triangle))
                });
                self.barycentric = unpack(wants(Aov::Barycentric), first, |[part, _, u, v]| {
                    let [u, v] = [u, v].map(f32::from_bits);
                    let is_triangle =
                        part_of(part).is_some_and(|part| part.topology == tegula_scene::Topology::Triangles);
                    if is_triangle { [1.0 - u - v, u, v] } else { [0.0; 3] }
                });
            }
        }
    }

    /// The words of an output that is there.
    pub(super) fn words_of(&self, aov: Aov) -> Option<&[u32]> {
        match aov {
            Aov::Depth => self.depth.as_deref().map(bytemuck::cast_slice),
            Aov::Normal => self.normal.as_deref().map(bytemuck::cast_slice),
            Aov::Albedo => self.albedo.as_deref().map(bytemuck::cast_slice),
            Aov::Instance => self.instance.as_deref(),
            Aov::Primitive => self.primitive.as_deref(),
            Aov::Barycentric => self.barycentric.as_deref().map(bytemuck::cast_slice),
        }
    }
}
