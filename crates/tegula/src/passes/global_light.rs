//! Computing global light: maps of what blocks the sky, surfels, and their light on its way through the lattice.

use bytemuck::Pod;
use tegula_device::{
    Bindings, Buffer, Compare, ComputePipelineDescriptor, DepthState, Device, RenderPipelineDescriptor,
    TextureDescriptor,
};
use tegula_graph::{BufferHandle, ComputePass, Graph, RenderPass};
use tegula_shading::lattice::{LATTICE, PROBE_WORDS};
use tegula_shading::sky::SKY_LIGHTS;
use tegula_shading::surfels::SURFEL_WORDS;
use tegula_shading::{heights, nodes, scatter, splat, surfaces, transport};

use super::culling::{Keep, cull};
use super::{DEPTH_FORMAT, FARTHEST, NEAREST_WINS, Surfaces, ground};
use crate::frame::{Frame, Illumination, SkyMap, Sources, Viewers};
use crate::{Error, Result};

/// For each time that the probes gather, the weight of its bounced light against that of the times before. The first
/// finds only the sky, and the last are averaged.
const BOUNCE_WEIGHTS: [f32; 4] = [0.0, 1.0, 1.0, 0.6];
/// How often they gather if nothing bounces.
const SKY_GATHERINGS: usize = 2;

/// Returns the buffers that passes which light surfaces read.
pub(super) fn illuminate<'a>(graph: &mut Graph<'a, Error>, frame: &'a Frame<'a>) -> Result<Vec<BufferHandle>> {
    let Some(light) = &frame.illumination else { return Ok(Vec::new()) };
    let (heights, probes) =
        (graph.import_buffer(&light.heights), light.probes.as_ref().map(|probes| graph.import_buffer(probes)));
    if let Some(sources) = &frame.light_sources {
        for maps in sources.maps.chunk_by(|a, b| a.camera.size == b.camera.size) {
            draw_sky_maps(graph, frame, maps, heights)?;
        }
        if let Some(probes) = probes {
            let surfels = find_surfels(graph, frame, light)?;
            carry_light(graph, frame.device, (light, sources), [surfels, probes]);
        }
        if let Some(shadow) = frame.ground() {
            ground::cast_shadow(graph, frame.device, shadow, heights);
        }
    }
    Ok(probes.into_iter().flat_map(|probes| [heights, probes]).collect())
}

/// All the maps have one size.
fn draw_sky_maps<'a>(
    graph: &mut Graph<'a, Error>,
    frame: &'a Frame<'a>,
    maps: &'a [SkyMap],
    all_heights: BufferHandle,
) -> Result<()> {
    let (size, at_once) = (maps[0].camera.size, Viewers::most_layered(frame.device, frame.settings).min(maps.len()));
    let depths = graph.texture(TextureDescriptor::new("sky depths", DEPTH_FORMAT, size).layers(at_once as u32));
    for maps in maps.chunks(at_once) {
        let (count, cameras) = (maps.len() as u32, maps.iter().map(|map| map.camera.clone()));
        let (depths, draws) =
            (depths.layers(0..count), cull(graph, frame, Viewers::layered(cameras.collect()), Keep::Casters)?);
        graph.render(draws.declare(RenderPass::new("sky maps").depth(depths, FARTHEST)), move |pass, _| {
            let pipeline = RenderPipelineDescriptor::new("sky maps", &surfaces::MODULE, "place_vertex");
            draws.draw(pass, Surfaces::SunCasters, pipeline.depth(NEAREST_WINS), &draws.viewers.bindings())
        });
        graph.compute(ComputePass::new("pack heights").samples(depths).writes(all_heights), move |pass, resources| {
            let mut packing = heights::Packing { first_word: maps[0].light.first_word, ..Default::default() };
            packing.ranges.iter_mut().zip(maps).for_each(|(range, map)| range[..2].copy_from_slice(&map.heights));
            let bindings = Bindings::new()
                .bytes(heights::PACKING, &packing)
                .texture(heights::DEPTH_MAPS, resources.texture(depths)?)
                .buffer(heights::PACKED_HEIGHTS, resources.buffer(all_heights)?);
            let kernel = ComputePipelineDescriptor::new("pack heights", &heights::MODULE, "pack_heights");
            let workgroups = [size[0] / heights::HEIGHTS_PER_WORKGROUP, size[1], count];
            pass.dispatch(&frame.device.compute_pipeline(&kernel)?, &bindings, workgroups);
            Ok(())
        });
    }
    Ok(())
}

fn find_surfels<'a>(
    graph: &mut Graph<'a, Error>,
    frame: &'a Frame<'a>,
    light: &'a Illumination,
) -> Result<BufferHandle> {
    let surfels = graph.zeroed_buffer("surfels", 4 * u64::from(6 * SURFEL_WORDS * light.lattice.node_count()));
    for axis in 0..3 {
        let camera = light.lattice.camera_along(axis)?;
        // It only gives the pass its size.
        let rows = graph.texture(TextureDescriptor::new("rows of nodes", DEPTH_FORMAT, camera.size));
        let draws = cull(graph, frame, Viewers::layered(vec![camera]), Keep::Casters)?;
        let pass = draws.declare(RenderPass::new("find surfels").depth(rows, FARTHEST).writes(surfels));
        graph.render(pass, move |pass, resources| {
            let pipeline = RenderPipelineDescriptor::new("find surfels", &splat::MODULE, "place_vertex")
                .fragment("splat")
                .depth(DepthState::new(DEPTH_FORMAT, Compare::Always).read_only());
            let bindings = draws
                .viewers
                .bindings()
                .bytes(LATTICE, &light.lattice.uniform(&draws.viewers.cameras))
                .buffer(splat::FOUND_SURFELS, resources.buffer(surfels)?);
            draws.draw(pass, Surfaces::Surfels, pipeline, &bindings)
        });
    }
    Ok(surfels)
}

fn carry_light<'a>(
    graph: &mut Graph<'a, Error>,
    device: &'a Device,
    (light, sources): (&'a Illumination, &'a Sources),
    [surfels, probes]: [BufferHandle; 2],
) {
    let count = light.lattice.node_count();
    // Each has its words for a node, a slot to be written in, and one to be read in.
    let buffers = [
        ("reaches", 1, [nodes::NODE_REACHES, nodes::KNOWN_REACHES]),
        ("nodes of probes", 1, [nodes::PROBE_NODES, nodes::KNOWN_NODES]),
        ("sent light", 12, [nodes::SENT, nodes::KNOWN_SENT]),
    ]
    .map(|(name, words, slots)| (graph.zeroed_buffer(name, 4 * u64::from(words * count)), slots));
    let spare = graph.buffer("half-smoothed probes", 4 * u64::from(PROBE_WORDS * count));
    let pass = ComputePass::new("carry light").reads(surfels).writes(probes).writes(spare);
    graph.compute(buffers.iter().fold(pass, |pass, &(buffer, _)| pass.writes(buffer)), move |pass, resources| {
        let mut bindings = Bindings::new()
            .bytes(LATTICE, &light.lattice.uniform(&[]))
            .buffer(SKY_LIGHTS, &light.sky_lights)
            .buffer(nodes::SURFELS, resources.buffer(surfels)?)
            .buffer(nodes::GATHERED, resources.buffer(probes)?)
            .buffer(nodes::DISTANT_SOURCES, &list_of(device, &sources.distant)?)
            .buffer(nodes::LOCAL_SOURCES, &list_of(device, &sources.local)?);
        for (buffer, slot) in buffers.into_iter().flat_map(|(buffer, slots)| slots.map(|slot| (buffer, slot))) {
            bindings = bindings.buffer(slot, resources.buffer(buffer)?);
        }
        let mut run_between = |name: &str, round: usize, [from, to]: [BufferHandle; 2]| -> Result<()> {
            let step = nodes::Step {
                round: round as u32,
                sky_light_count: light.uniform.sky_light_count,
                directional_count: sources.distant.len() as u32,
                local_count: sources.local.len() as u32,
                weights: [1.0 / (round + 1) as f32, BOUNCE_WEIGHTS[round]],
            };
            let kernel = ComputePipelineDescriptor::new(name, &transport::MODULE, name)
                .constant(scatter::IS_FIRST_BOUNCE, round == 1);
            let bindings = bindings
                .clone()
                .bytes(nodes::TRANSPORT_STEP, &step)
                .buffer(nodes::KNOWN_PROBES, resources.buffer(from)?)
                .buffer(nodes::SMOOTHED, resources.buffer(to)?);
            pass.dispatch(
                &device.compute_pipeline(&kernel)?,
                &bindings,
                [count.div_ceil(nodes::NODES_PER_WORKGROUP), 1, 1],
            );
            Ok(())
        };
        let mut run = |name, round| run_between(name, round, [probes, spare]);
        run("find_probes", 0)?;
        if sources.bounces {
            run("light_directly", 0)?;
        }
        for round in 0..if sources.bounces { BOUNCE_WEIGHTS.len() } else { SKY_GATHERINGS } {
            if sources.bounces && round > 0 {
                run("send_on", round)?;
            }
            run("gather_light", round)?;
        }
        if sources.bounces {
            run("look_along_edges", 0)?;
        }
        run("smooth_probes", 0)?;
        run_between("smooth_probes", 0, [spare, probes])
    });
}

/// A shader cannot be given an empty buffer, so this has one more item.
fn list_of<T: Pod>(device: &Device, items: &[T]) -> Result<Buffer> {
    Ok(device.create_buffer_with("lights that bounce", &[items, &[T::zeroed()]].concat())?)
}
