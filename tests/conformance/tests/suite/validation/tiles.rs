//! Tile shaders, tile buffers and clears inside a pass.

use tegula_conformance::tiles;
use tegula_device::Violation::{Attachments, Hazard, Interface, Limit, Misaligned, TileBuffer, TileShader};
use tegula_device::{Bindings, ClearValue, Family, Feature, Format, IndexFormat, Load, Store, Violation};

use super::{PASS, SIZE, checked, record};
use crate::support::*;
use crate::tile_writes::writing_shader;
use crate::tiles::{sums_bindings, tile_shader, tiles_pipeline};

const SUMS: &str = "buffer `sums`";
const FLOAT: Format = Format::Rgba32Float;

#[test]
fn a_tile_buffer_has_a_limit_and_is_never_copied() {
    each_device(|device| {
        let too_much = device.capabilities().limits().tile_memory + 4;
        refused!(device.create_tile_buffer("sums", SIZE, 1, too_much), SUMS, Limit { .. });
        refused!(device.create_tile_buffer("sums", SIZE, 1, 6), SUMS, Misaligned { .. });
        let sums = device.create_tile_buffer("sums", SIZE, 1, 16).unwrap();
        refused!(device.write_buffer(&sums, 0, &[0_u32]), SUMS, TileBuffer { .. });
        refused!(device.read_buffer(&sums, 0, &mut [0_u32]), SUMS, TileBuffer { .. });
        refused!(device.command_buffer().clear_buffer(&sums), SUMS, TileBuffer { .. });
    });
}

#[test]
fn a_tile_buffer_is_bound_whole_to_fragments_of_a_pass_of_its_size() {
    each_device(|device| {
        let create = |size| device.create_tile_buffer("sums", size, 1, 64).unwrap();
        let (sums, other) = (create(SIZE), create([65, 4]));
        let draw = |slot, range| {
            record(device, |canvas, pass| {
                let bindings = sums_bindings(canvas, &sums).buffer(slot, range);
                canvas.cover(pass, &tiles_pipeline("show_totals", FLOAT), &bindings);
            })
        };
        draw(tiles::TOTALS, sums.range(0..64)).unwrap();
        refused!(draw(tiles::TOTALS, sums.range(0..16)), PASS, TileBuffer { purpose: "bound in part", .. });
        refused!(
            draw(tiles::TOTALS, other.range(0..128)),
            PASS,
            TileBuffer { purpose: "used in a pass of another size", .. }
        );
        refused!(draw(0, sums.range(0..64)), PASS, TileBuffer { purpose: "read by a vertex shader", .. });
        let as_indices = record(device, |canvas, pass| {
            pass.set_index_buffer(&sums, IndexFormat::U32);
            canvas.draw(pass, &canvas.pipeline("solid"), &canvas.everywhere(0.5, RED));
        });
        refused!(as_indices, PASS, TileBuffer { purpose: "an index buffer", .. });
    });
}

#[test]
fn only_a_tile_buffer_is_read_after_it_was_written_and_only_in_a_later_subpass() {
    each_device(|device| {
        let write_and_read = |sums, starts_subpass| {
            record(device, |canvas, pass| {
                canvas.cover(pass, &tiles_pipeline("count", FLOAT), &sums_bindings(canvas, sums));
                if starts_subpass {
                    pass.set_targets(&[0], None);
                }
                canvas.cover(pass, &tiles_pipeline("show_totals", FLOAT), &sums_bindings(canvas, sums));
            })
        };
        let (tiled, ordinary) =
            (device.create_tile_buffer("sums", SIZE, 1, 16).unwrap(), device.create_buffer("sums", 16).unwrap());
        write_and_read(&tiled, true).unwrap();
        refused!(write_and_read(&tiled, false), PASS, Hazard(_));
        refused!(write_and_read(&ordinary, true), PASS, Hazard(_));
    });
}

#[test]
fn a_clear_names_an_attachment_and_a_value_of_its_kind() {
    each_device(|device| {
        refused!(record(device, |_, pass| pass.clear(1, ClearValue::Color(RED))), PASS, Attachments(_));
        refused!(record(device, |_, pass| pass.clear(0, ClearValue::Depth(1.0, 0))), PASS, Violation::Format { .. });
    });
}

#[test]
fn tile_shaders_and_tile_buffers_need_apple4() {
    each_device(|device| {
        let older = &device.restricted_to(Family::Apple3);
        let sums = device.restricted_to(Family::Apple4).create_tile_buffer("sums", SIZE, 1, 16).unwrap();
        refused!(
            older.create_tile_buffer("sums", SIZE, 1, 16),
            SUMS,
            Violation::Family { feature: Feature::TileShaders, .. }
        );
        let dispatched = record(older, |canvas, pass| {
            pass.dispatch_tiles(&tile_shader(older, "add_pixels"), &sums_bindings(canvas, &sums))
        });
        let drawn = record(older, |canvas, pass| {
            canvas.cover(pass, &tiles_pipeline("count", FLOAT), &sums_bindings(canvas, &sums))
        });
        for outcome in [dispatched, drawn] {
            refused!(outcome, PASS, Violation::Family { feature: Feature::TileShaders, .. });
        }
    });
}

#[test]
fn a_tile_shader_writes_colour_targets_of_its_types_and_of_one_sample_count() {
    each_device(|device| {
        let mark = writing_shader(device, "mark");
        let onto = |targets: &[(Format, u32)]| {
            let create =
                |&(format, samples)| device.create_texture(target_descriptor(format, SIZE).samples(samples)).unwrap();
            let pass =
                targets.iter().fold(checked(), |pass, target| pass.attach(&create(target), Load::Load, Store::Store));
            device.command_buffer().render_pass(pass, |pass| pass.dispatch_tiles(&mark, &Bindings::new()))
        };
        onto(&[(FLOAT, 1), (Format::R32Uint, 1)]).unwrap();
        refused!(onto(&[(FLOAT, 1)]), PASS, Interface { location: 1, .. });
        refused!(onto(&[(Format::R32Uint, 1); 2]), PASS, Interface { location: 0, .. });
        refused!(onto(&[(Format::Rgba8Unorm, 4), (Format::R32Uint, 1)]), PASS, Interface { location: 1, .. });
        let apart =
            device.command_buffer().compute_pass("checked", |pass| pass.dispatch(&mark, &Bindings::new(), [1; 3]));
        refused!(apart, PASS, TileShader(_));
    });
}
