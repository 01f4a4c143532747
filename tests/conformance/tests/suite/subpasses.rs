//! Subpasses, and reads of a fragment's own pixel.

use tegula_conformance::pixel;
use tegula_device::{
    Bindings, Blend, ClearValue, Compare, DepthState, Device, Error, Feature, Format, Load, RenderPassDescriptor,
    Store, Support, Texture, Usage, Violation,
};

use crate::support::*;

const SIZE: [u32; 2] = [130, 70];
const HALF: Format = Format::Rgba16Float;
const DEPTH: Format = Format::Depth32Float;

fn memoryless(device: &Device, format: Format, samples: u32) -> Texture {
    device.create_texture(target_descriptor(format, SIZE).samples(samples).usage(Usage::Memoryless)).unwrap()
}

fn color(texture: &Texture) -> Bindings {
    Bindings::new().texture(pixel::COLOR, texture)
}

#[test]
fn a_memoryless_g_buffer_is_read_by_a_later_subpass() {
    each_device(|device| {
        let canvas = Canvas::new(device, SIZE);
        let [albedo, id, depth] = [HALF, Format::R32Uint, DEPTH].map(|format| memoryless(device, format, 1));
        let lit = target(device, HALF, SIZE);
        let pass = RenderPassDescriptor::new("deferred")
            .attach(&albedo, clear([9.0; 4]), Store::DontCare)
            .attach(&id, Load::Clear(ClearValue::Uint([7; 4])), Store::DontCare)
            .attach(&depth, clear_depth(1.0), Store::DontCare)
            .attach(&lit, Load::DontCare, Store::Store);
        run(device, pass, |pass| {
            pass.set_targets(&[0], Some(2));
            let surface = mesh_pipeline("solid").color(HALF).depth(DepthState::new(DEPTH, Compare::Less));
            canvas.draw(pass, &surface, &canvas.column(70, 0.25, [2.0, 3.0, 0.0, 0.0]));
            pass.set_targets(&[1], None);
            canvas.draw(pass, &mesh_pipeline("integer").color(Format::R32Uint), &canvas.column(5, 0.5, [200.0; 4]));
            pass.set_targets(&[3], None);
            let bindings = color(&albedo).texture(pixel::ID, &id).texture(pixel::DEPTH, &depth);
            canvas.cover(pass, &pixel_pipeline("gathered", HALF), &bindings);
        });
        Picture::read(device, &lit).assert_is("lit", 0.0, |x, _| match x {
            70 => [2.0, 3.0, 7.0, 0.25],
            5 => [9.0, 9.0, 200.0, 1.0],
            _ => [9.0, 9.0, 7.0, 1.0],
        });
    });
}

#[test]
fn subpasses_go_back_and_forth_between_attachments() {
    each_device(|device| {
        let canvas = Canvas::new(device, SIZE);
        let textures = [target(device, HALF, SIZE), memoryless(device, HALF, 1)];
        // The first subpass reads a clear that no draw has touched.
        let pass = RenderPassDescriptor::new("ping-pong").attach(&textures[0], clear(WHITE), Store::Store).attach(
            &textures[1],
            Load::DontCare,
            Store::DontCare,
        );
        run(device, pass, |pass| {
            for from in [0, 1, 0, 1] {
                pass.set_targets(&[1 - from], None);
                canvas.cover(pass, &pixel_pipeline("doubled", HALF), &color(&textures[from]));
            }
            pass.set_targets(&[0], None);
            canvas.draw(pass, &mesh_pipeline("solid").color(HALF), &canvas.column(1, 0.5, RED));
        });
        Picture::read(device, &textures[0]).assert_is(
            "doubled four times",
            0.0,
            |x, _| if x == 1 { RED } else { [16.0; 4] },
        );
    });
}

#[test]
fn an_own_pixel_read_sees_the_value_as_its_format_holds_it() {
    each_device(|device| {
        let canvas = Canvas::new(device, SIZE);
        let (coarse, fine) = (memoryless(device, Format::Rgba8Unorm, 1), target(device, canvas.format, SIZE));
        let pass = RenderPassDescriptor::new("rounded").attach(&coarse, Load::DontCare, Store::DontCare).attach(
            &fine,
            Load::DontCare,
            Store::Store,
        );
        run(device, pass, |pass| {
            pass.set_targets(&[0], None);
            let value = [10.3 * STEP, 10.7 * STEP, 5.0, -1.0];
            canvas.draw(pass, &mesh_pipeline("solid").color(Format::Rgba8Unorm), &canvas.everywhere(0.5, value));
            pass.set_targets(&[1], None);
            canvas.cover(pass, &pixel_pipeline("doubled", canvas.format), &color(&coarse));
        });
        Picture::read(device, &fine).assert_is("rounded", 1e-6, |_, _| [20.0 * STEP, 22.0 * STEP, 2.0, 0.0]);
    });
}

#[test]
fn attachments_that_no_subpass_draws_to_are_cleared_resolved_or_kept() {
    each_device(|device| {
        let canvas = Canvas::new(device, SIZE);
        let [drawn, cleared, resolved, kept] = [(); 4].map(|()| target(device, HALF, SIZE));
        run(device, RenderPassDescriptor::new("fill").attach(&kept, clear(WHITE), Store::Store), |_| {});
        let pass = RenderPassDescriptor::new("bystanders")
            .attach(&drawn, Load::DontCare, Store::Store)
            .attach(&cleared, clear(GREEN), Store::Store)
            .attach(&memoryless(device, HALF, 4), clear(BLUE), Store::Resolve(resolved.view()))
            .attach(&kept, Load::Load, Store::Store);
        run(device, pass, |pass| {
            pass.set_targets(&[0], None);
            canvas.draw(pass, &mesh_pipeline("solid").color(HALF), &canvas.everywhere(0.5, RED));
        });
        for (texture, expected) in [(drawn, RED), (cleared, GREEN), (resolved, BLUE), (kept, WHITE)] {
            Picture::read(device, &texture).assert_is("attachment", 0.0, |_, _| expected);
        }
    });
}

#[test]
fn depth_is_read_while_it_is_the_target_between_draws_that_write_it() {
    each_device(|device| {
        for format in [DEPTH, Format::Depth24PlusStencil8, Format::Depth32FloatStencil8] {
            let canvas = Canvas::new(device, SIZE).half_float(1);
            let (sum, depth) = (target(device, HALF, SIZE), memoryless(device, format, 1));
            let mut write = canvas.pipeline("solid").depth(DepthState::new(format, Compare::Less));
            write.colors[0].write = [false; 4];
            // This one lies at depth 0.5, and adds the stored depth where that is behind it.
            let mut add = pixel_pipeline("own_depth", HALF).depth(DepthState::new(format, Compare::Less).read_only());
            add.colors[0].blend = Some(Blend::ADDITIVE);
            let pass = RenderPassDescriptor::new("soft").attach(&sum, clear(NOTHING), Store::Store).attach(
                &depth,
                clear_depth(1.0),
                Store::DontCare,
            );
            run(device, pass, |pass| {
                let bindings = Bindings::new().texture(pixel::DEPTH, &depth);
                canvas.cover(pass, &add, &bindings);
                canvas.draw(pass, &write, &canvas.column(1, 0.75, WHITE));
                canvas.cover(pass, &add, &bindings);
                canvas.draw(pass, &write, &canvas.column(2, 0.25, WHITE));
                canvas.cover(pass, &add, &bindings);
            });
            Picture::read(device, &sum).assert_is(&format!("{format:?}"), 2e-3, |x, _| match x {
                1 => [2.5; 4],
                2 => [2.0; 4],
                _ => [3.0; 4],
            });
        }
    });
}

#[test]
fn a_subpass_reads_each_sample_and_the_resolve_comes_last() {
    each_device(|device| {
        let canvas = Canvas::new(device, SIZE).half_float(4);
        let (samples, spread, resolved) =
            (memoryless(device, HALF, 4), target(device, HALF, SIZE), target(device, HALF, SIZE));
        let pass = RenderPassDescriptor::new("mixed counts")
            .attach(&samples, clear(NOTHING), Store::Resolve(resolved.view()))
            .attach(&spread, Load::DontCare, Store::Store);
        run(device, pass, |pass| {
            pass.set_targets(&[0], None);
            canvas.draw(pass, &canvas.pipeline("solid"), &canvas.rectangle([0.0, 0.0, 0.5, 70.0], 0.5, WHITE));
            pass.set_targets(&[1], None);
            canvas.cover(
                pass,
                &pixel_pipeline("red_of_samples", HALF),
                &Bindings::new().texture(pixel::COLOR_SAMPLES, &samples),
            );
            pass.set_targets(&[0], None);
            canvas.draw(pass, &canvas.pipeline("solid"), &canvas.column(100, 0.5, WHITE));
        });
        Picture::read(device, &spread).assert_is("samples", 0.0, |x, _| only_if(x == 0, [1.0, 0.0, 1.0, 0.0]));
        Picture::read(device, &resolved)
            .assert_is("resolved", 0.0, |x, _| if x == 0 { [0.5; 4] } else { only_if(x == 100, WHITE) });
    });
}

#[test]
fn a_texture_that_is_not_attached_is_read_at_the_own_pixel_from_memory() {
    each_device(|device| {
        let canvas = Canvas::new(device, SIZE);
        let texels = random_texels(6, SIZE);
        let texture = texture_with(device, target_descriptor(Format::Rgba8Unorm, SIZE), &texels);
        let frame =
            canvas.render(|pass| canvas.cover(pass, &pixel_pipeline("doubled", canvas.format), &color(&texture)));
        frame
            .color
            .assert_is("doubled", 1e-6, |x, y| unorm(texels[(y * SIZE[0] + x) as usize]).map(|value| 2.0 * value));
    });
}

#[test]
fn a_draw_reads_its_own_target_in_order_or_the_device_says_that_it_cannot() {
    each_device(|device| {
        let canvas = Canvas::new(device, SIZE);
        let texture = target(device, HALF, SIZE);
        let mut commands = device.command_buffer();
        let recorded = commands.render_pass(
            RenderPassDescriptor::new("own").attach(&texture, clear(WHITE), Store::Store),
            |pass| {
                canvas.set(pass, &pixel_pipeline("doubled", HALF), &color(&texture));
                pass.draw(0..3, 0..3);
            },
        );
        if device.capabilities().support(Feature::RasterOrderGroups) == Support::Absent {
            let violation = Violation::Unsupported(Feature::RasterOrderGroups);
            assert_eq!(recorded, Err(Error::Invalid { object: "pass `own`".into(), violation }));
        } else {
            recorded.unwrap();
            commands.submit().unwrap();
            Picture::read(device, &texture).assert_is("doubled thrice", 0.0, |_, _| [8.0; 4]);
        }
    });
}
