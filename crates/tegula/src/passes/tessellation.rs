//! Runs the dispatches that the culling kernel encoded for tessellated objects: once for their factors, and once for
//! their vertices and draws.

use tegula_device::{Bindings, BufferRange, ComputeEncoder, DispatchState};
use tegula_graph::{BufferHandle, Graph};
use tegula_shading::{curves, tessellation as shader};

use super::culling::Run;
use crate::resident::{Page, tessellation_kernel};
use crate::{Error, Result};

pub(super) fn ledger(graph: &mut Graph<'_, Error>) -> BufferHandle {
    graph.zeroed_buffer("tessellation ledger", size_of::<shader::Ledger>() as u64)
}

pub(super) fn tessellate(
    run: Run<'_>,
    pass: &mut ComputeEncoder<'_>,
    bindings: Bindings,
    pool: &Page,
    ledger: impl Into<BufferRange>,
) -> Result<()> {
    let scene = run.frame.resident.scene;
    let bindings = bindings
        .buffer(shader::LEDGER, ledger)
        .buffer(shader::POOL_POSITIONS, &pool.positions)
        .buffer(shader::POOL_ATTRIBUTES, &pool.attributes)
        .buffer(shader::POOL_INDICES, &pool.indices)
        .table_entries(scene.materials.height_entries.iter().copied());
    let sources = &scene.geometry.pages[..scene.geometry.pages.len() - 1];
    for name in ["compute_factors", "tessellate"] {
        let kernel = run
            .kernel(&shader::MODULE, name)
            .constant(curves::HAS_HEIGHT_MAPS, !scene.materials.height_entries.is_empty());
        let pipeline = run.frame.device.compute_pipeline(&kernel)?;
        let state = |(number, page): (usize, &Page)| {
            let bindings =
                page.bind(bindings.clone()).buffer(curves::SEAMS, &page.seams).buffer(curves::INDICES, &page.indices);
            DispatchState::new(tessellation_kernel(number), &pipeline, &bindings)
        };
        pass.execute_commands(&run.hierarchy.dispatches, &Vec::from_iter(sources.iter().enumerate().map(state)));
    }
    Ok(())
}
