//! Function constants, the cache of pipelines, and inline bytes.

use tegula_conformance::constants as shader;
use tegula_device::{Bindings, ComputePipelineDescriptor, Device, Format, Rect, RenderPipelineDescriptor, Sampler};

use crate::support::*;

pub(crate) fn pipeline(fragment: &str) -> RenderPipelineDescriptor {
    let pipeline = RenderPipelineDescriptor::new("constants", &shader::MODULE, "cover");
    pipeline.fragment(fragment).color(Format::Rgba32Float).constant(shader::SCALE, 2.0_f32)
}

fn shade(device: &Device, pipeline: &RenderPipelineDescriptor, bindings: &Bindings) -> Color {
    let canvas = Canvas::new(device, [2, 2]);
    canvas.render(|pass| canvas.cover(pass, pipeline, bindings)).color.at(1, 0)
}

#[test]
fn constants_take_their_defaults_their_given_values_and_values_derived_from_those() {
    each_device(|device| {
        let values = |pipeline| shade(device, &pipeline, &Bindings::new());
        let defaults = || pipeline("show_values");
        assert_eq!(values(defaults()), [2.0, -3.0, 4.0, 0.0]);
        let given = defaults().constant(shader::SCALE, -0.1_f32).constant(shader::SHIFT, i32::MIN);
        assert_eq!(values(given), [-0.1, i32::MIN as f32, 4.0, 0.0]);
        assert_eq!(
            values(defaults().constant(shader::COUNT, 21_u32).constant(shader::HAS_TABLE, true)),
            [2.0, -3.0, 42.0, 1.0]
        );
        let underived = defaults().constant(shader::TWICE_COUNT, 1_u32 << 31).constant(shader::HAS_ANY, true);
        assert_eq!(values(underived), [2.0, -3.0, 2_147_483_648.0, 1.0]);
    });
}

#[test]
fn kernels_take_constants_too() {
    each_device(|device| {
        let descriptor = ComputePipelineDescriptor::new("values", &shader::MODULE, "store_values");
        let kernel = device
            .compute_pipeline(&descriptor.constant(shader::SCALE, 0.5_f32).constant(shader::COUNT, 5_u32))
            .unwrap();
        let results = device.create_buffer("results", 16).unwrap();
        let mut commands = device.command_buffer();
        commands
            .compute_pass("values", |pass| {
                pass.dispatch(&kernel, &Bindings::new().buffer(shader::RESULTS, &results), [1; 3])
            })
            .unwrap();
        commands.submit().unwrap();
        let mut found = NOTHING;
        device.read_buffer(&results, 0, &mut found).unwrap();
        assert_eq!(found, [0.5, -3.0, 10.0, 0.0]);
    });
}

/// The `optional` shader with these three constants, and no more bound than it then needs.
fn optional(device: &Device, [texture, buffer, table]: [bool; 3]) -> (RenderPipelineDescriptor, Bindings) {
    let white = one_texel(device, [255; 4]);
    let mut bindings = Bindings::new();
    if texture {
        bindings = bindings.texture(shader::IMAGE, &white).sampler(shader::FILTERING, Sampler::NEAREST);
    }
    if buffer {
        bindings = bindings.buffer(shader::EXTRA, &device.create_buffer_with("extra", &[3.0_f32]).unwrap());
    }
    if table {
        let table = device.create_texture_table("table", vec![(white.view(), Sampler::NEAREST)]).unwrap();
        bindings = bindings.table(&table).table_entries([0]);
    }
    if texture || buffer || table {
        bindings = bindings.bytes(shader::BASE, &[5.0_f32; 4]);
    }
    let flags = [(shader::HAS_TEXTURE, texture), (shader::HAS_BUFFER, buffer), (shader::HAS_TABLE, table)];
    (flags.into_iter().fold(pipeline("optional"), |pipeline, (name, value)| pipeline.constant(name, value)), bindings)
}

fn combinations() -> impl Iterator<Item = [bool; 3]> {
    (0..8).map(|bits| [0, 1, 2].map(|bit| bits >> bit & 1 == 1))
}

fn terms(flags: [bool; 3]) -> Color {
    let [texture, buffer, table] = flags.map(f32::from);
    [2.0 * texture, 6.0 * buffer, 2.0 * table, 10.0 * f32::from(flags.contains(&true))]
}

#[test]
fn bindings_behind_false_constants_need_not_be_bound() {
    each_device(|device| {
        for flags in combinations() {
            let (pipeline, bindings) = optional(device, flags);
            assert_near(&format!("{flags:?}"), shade(device, &pipeline, &bindings), terms(flags), 1e-5);
        }
        assert_eq!(shade(device, &pipeline("optional_by_argument"), &Bindings::new()), [2.0; 4]);
    });
}

#[test]
fn equal_descriptions_give_one_pipeline_from_any_thread() {
    each_device(|device| {
        let create =
            |count: u32| device.render_pipeline(&pipeline("show_values").constant(shader::COUNT, count)).unwrap();
        let pipelines = std::thread::scope(|scope| {
            [900, 900, 900, 901].map(|count| scope.spawn(move || create(count))).map(|thread| thread.join().unwrap())
        });
        assert!(pipelines[..3].iter().all(|pipeline| *pipeline == create(900)));
        assert_ne!(pipelines[3], pipelines[0]);
    });
}

#[test]
fn the_first_frame_with_new_pipelines_equals_the_hundredth() {
    each_device(|device| {
        let canvas = Canvas::new(device, [8, 2]);
        // No other test uses this value, so these pipelines are new.
        let fresh =
            |(pipeline, bindings): (RenderPipelineDescriptor, _)| (pipeline.constant(shader::SHIFT, 12345), bindings);
        let draws: Vec<_> = combinations().map(|flags| fresh(optional(device, flags))).collect();
        let frame = || {
            let encode = |pass: &mut tegula_device::RenderEncoder<'_>| {
                for (x, (pipeline, bindings)) in (0..).zip(&draws) {
                    pass.set_scissor(Rect { origin: [x, 0], size: [1, 2] });
                    canvas.cover(pass, pipeline, bindings);
                }
            };
            canvas.render(encode).color
        };
        let first = frame();
        first.assert_is("the first frame", 1e-5, |x, _| terms(combinations().nth(x as usize).unwrap()));
        assert!((1..100).all(|_| frame() == first));
    });
}

#[test]
fn every_draw_has_its_own_inline_bytes() {
    each_device(|device| {
        let canvas = Canvas::new(device, [20, 10]);
        for frame in [0.0, 0.5] {
            let rendered = canvas.render(|pass| {
                for (x, y) in pixels(canvas.size) {
                    // The shader adds the last of these, and together they fill more than any one page.
                    let mut longest = [0.0_f32; 1024];
                    longest[1023] = 100.0 * y as f32;
                    let bindings = Bindings::new()
                        .bytes(shader::BASE, &[x as f32, frame, 0.0, 1.0])
                        .bytes(shader::EXTRA, &longest);
                    pass.set_scissor(Rect { origin: [x, y], size: [1, 1] });
                    canvas.cover(pass, &pipeline("show_base"), &bindings);
                }
            });
            rendered
                .color
                .assert_is("bytes", 0.0, |x, y| [x as f32, frame, 0.0, 1.0].map(|value| value + 100.0 * y as f32));
        }
    });
}

#[test]
fn a_binding_covers_just_its_range_of_a_buffer() {
    each_device(|device| {
        let alignment = device.capabilities().limits().binding_alignment.max(16);
        let words: Vec<_> = (0..alignment).map(|index| index as f32).collect();
        let buffer = device.create_buffer_with("numbers", &words).unwrap();
        for start in [0, alignment, 2 * alignment] {
            let bindings = Bindings::new()
                .buffer(shader::BASE, buffer.range(start..start + 16))
                .buffer(shader::EXTRA, buffer.range(alignment..alignment + 12));
            let expected = [0, 1, 2, 3].map(|channel| (start / 4 + channel + alignment / 4 + 2) as f32);
            assert_eq!(shade(device, &pipeline("show_base"), &bindings), expected);
        }
    });
}
