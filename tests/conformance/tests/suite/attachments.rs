//! Load and store actions, and levels and layers as targets.

use tegula_conformance::pixel;
use tegula_device::{Bindings, Format, Load, RenderPassDescriptor, Store, Usage};

use crate::support::*;

const SIZE: [u32; 2] = [130, 70];

#[test]
fn load_keeps_what_the_host_wrote_wherever_nothing_is_drawn() {
    each_device(|device| {
        for format in [Format::Rgba8Unorm, Format::Rgba8UnormSrgb] {
            let canvas = Canvas { format, ..Canvas::new(device, SIZE) };
            let texels = random_texels(5, SIZE);
            let texture = texture_with(device, target_descriptor(format, SIZE), &texels);
            run(device, RenderPassDescriptor::new("over").attach(&texture, Load::Load, Store::Store), |pass| {
                canvas.draw(pass, &canvas.pipeline("solid"), &canvas.column(3, 0.5, RED));
            });
            Picture::read(device, &texture).assert_is(&format!("{format:?}"), 0.0, |x, y| {
                if x == 3 { RED } else { unorm(texels[(y * SIZE[0] + x) as usize]) }
            });
        }
    });
}

#[test]
fn a_pass_without_draws_still_clears_every_attachment() {
    each_device(|device| {
        let textures =
            [Format::Rgba8Unorm, Format::Depth32Float, Format::Depth16Unorm].map(|format| target(device, format, SIZE));
        let loads = [clear(GREEN), clear_depth(0.25), clear_depth(1.0)];
        let attach = |pass: RenderPassDescriptor, (texture, load)| pass.attach(texture, load, Store::Store);
        run(device, textures.iter().zip(loads).fold(RenderPassDescriptor::new("clear"), attach), |_| {});
        for (texture, expected) in textures.iter().zip([GREEN, [0.25, 0.0, 0.0, 0.0], [1.0, 0.0, 0.0, 0.0]]) {
            Picture::read(device, texture).assert_is("cleared", 0.0, |_, _| expected);
        }
    });
}

#[test]
fn stored_depth_is_tested_against_in_a_later_pass() {
    each_device(|device| {
        for format in
            [Format::Depth16Unorm, Format::Depth24PlusStencil8, Format::Depth32Float, Format::Depth32FloatStencil8]
        {
            let canvas = Canvas::new(device, SIZE).with_depth(format);
            let (color, depth) = (target(device, canvas.format, SIZE), target(device, format, SIZE));
            let first = RenderPassDescriptor::new("first").attach(&color, Load::DontCare, Store::DontCare).attach(
                &depth,
                clear_depth(1.0),
                Store::Store,
            );
            let second = RenderPassDescriptor::new("second").attach(&color, clear(NOTHING), Store::Store).attach(
                &depth,
                Load::Load,
                Store::DontCare,
            );
            let mut commands = device.command_buffer();
            for (pass, vertices) in [(first, canvas.column(100, 0.25, RED)), (second, canvas.everywhere(0.5, GREEN))] {
                commands.render_pass(pass, |pass| canvas.draw(pass, &canvas.pipeline("solid"), &vertices)).unwrap();
            }
            commands.submit().unwrap();
            Picture::read(device, &color).assert_is(&format!("{format:?}"), 0.0, |x, _| only_if(x != 100, GREEN));
        }
    });
}

#[test]
fn memoryless_depth_hides_surfaces_in_pass_after_pass() {
    each_device(|device| {
        let canvas = Canvas::new(device, SIZE).with_depth(Format::Depth32Float);
        let depth =
            device.create_texture(target_descriptor(Format::Depth32Float, SIZE).usage(Usage::Memoryless)).unwrap();
        let color = target(device, canvas.format, SIZE);
        for (near, winner) in [(0.25, RED), (0.5, GREEN)] {
            let pass = RenderPassDescriptor::new("memoryless").attach(&color, Load::DontCare, Store::Store).attach(
                &depth,
                clear_depth(1.0),
                Store::DontCare,
            );
            let layers = [canvas.everywhere(near, winner), canvas.everywhere(0.75, BLUE)].concat();
            run(device, pass, |pass| canvas.draw(pass, &canvas.pipeline("solid"), &layers));
            Picture::read(device, &color).assert_is("winner", 0.0, |_, _| winner);
        }
    });
}

#[test]
fn a_pass_draws_to_one_level_of_one_layer() {
    each_device(|device| {
        let texture =
            device.create_texture(target_descriptor(Format::Rgba8Unorm, [21, 10]).levels(3).layers(3)).unwrap();
        let canvas = Canvas { format: Format::Rgba8Unorm, ..Canvas::new(device, [10, 5]) };
        let pass = RenderPassDescriptor::new("one").attach(texture.view().level(1).layer(2), clear(BLUE), Store::Store);
        run(device, pass, |pass| canvas.draw(pass, &canvas.pipeline("solid"), &canvas.column(9, 0.5, RED)));
        for (level, layer) in pixels([3, 3]) {
            Picture::read(device, texture.view().level(level).layer(layer))
                .assert_is("image", 0.0, |x, _| only_if((level, layer) == (1, 2), if x == 9 { RED } else { BLUE }));
        }
    });
}

#[test]
fn a_later_pass_samples_what_an_earlier_one_drew_in_other_tiles() {
    each_device(|device| {
        let canvas = Canvas::new(device, SIZE);
        let [first, second] = [(); 2].map(|()| target(device, canvas.format, SIZE));
        let pass = |texture| RenderPassDescriptor::new("chain").attach(texture, clear(NOTHING), Store::Store);
        let mut commands = device.command_buffer();
        commands
            .render_pass(pass(&first), |pass| {
                canvas.draw(pass, &canvas.pipeline("solid"), &canvas.column(62, 0.5, RED))
            })
            .unwrap();
        for (from, to) in [(&first, &second), (&second, &first), (&first, &second)] {
            let bindings = Bindings::new().texture(pixel::COLOR, from);
            commands
                .render_pass(pass(to), |pass| {
                    canvas.cover(pass, &pixel_pipeline("left_neighbour", canvas.format), &bindings)
                })
                .unwrap();
        }
        commands.submit().unwrap();
        Picture::read(device, &second).assert_is("moved thrice", 0.0, |x, _| only_if(x == 65, RED));
    });
}
