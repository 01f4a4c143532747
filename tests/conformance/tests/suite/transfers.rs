//! Copies between host and device, their order among submissions, and use from several threads.

use tegula_conformance::compute;
use tegula_device::backend::HostRows;
use tegula_device::{Bindings, Format, Load, RenderPassDescriptor, Store, TextureDescriptor};

use crate::compute::{buffer, dispatch, words};
use crate::support::*;

#[test]
fn new_resources_hold_zeros() {
    each_device(|device| {
        assert_eq!(words(device, &device.create_buffer("zeros", 10).unwrap()), [0; 3]);
        assert_eq!(words(device, &device.create_buffer("empty", 0).unwrap()), []);
        for format in [Format::Rgba8UnormSrgb, Format::Rg32Uint, Format::Depth16Unorm, Format::Depth32FloatStencil8] {
            let texture =
                device.create_texture(TextureDescriptor::new("zeros", format, [9, 5]).levels(2).layers(2)).unwrap();
            Picture::read(device, texture.view().level(1).layer(1))
                .assert_is(&format!("{format:?}"), 0.0, |_, _| NOTHING);
        }
    });
}

#[test]
fn parts_of_a_buffer_are_written_and_read() {
    each_device(|device| {
        let buffer = device.create_buffer_with("bytes", &[1_u8, 0, 0, 0, 2, 0, 0, 0, 3, 0, 0, 0, 4]).unwrap();
        device.write_buffer(&buffer, 4, &[9_u32]).unwrap();
        let mut part = [0_u32; 3];
        device.read_buffer(&buffer, 4, &mut part).unwrap();
        assert_eq!(part, [9, 3, 4]);
    });
}

#[test]
fn every_image_of_a_texture_keeps_its_own_bytes() {
    each_device(|device| {
        for format in [Format::Bgra8UnormSrgb, Format::Rgb10a2Unorm, Format::Rg32Uint, Format::Rgba32Uint] {
            let texture =
                device.create_texture(TextureDescriptor::new("images", format, [67, 9]).mipmapped().layers(2)).unwrap();
            let image = |(level, layer)| {
                let view = texture.view().level(level).layer(layer);
                let [width, height] = view.size();
                (view, random_texels((2 * level + layer).into(), [width * format.bytes_per_texel() / 4, height]))
            };
            let images: Vec<_> = pixels([7, 2]).map(image).collect();
            images.iter().for_each(|(view, words)| device.write_texture(view.clone(), words).unwrap());
            for (view, words) in images {
                let mut found = vec![[0_u8; 4]; words.len()];
                device.read_texture(view.clone(), &mut found).unwrap();
                assert_eq!(found, words, "{format:?}");
                let height = view.size()[1];
                let lower = &words[words.len() / height as usize * (height / 2) as usize..];
                device.read_texture_rows(view, height / 2..height, &mut found[..lower.len()]).unwrap();
                assert_eq!(&found[..lower.len()], lower, "{format:?}");
            }
        }
    });
}

#[test]
fn copies_of_tens_of_megabytes_arrive_whole() {
    const SIZE: [u32; 2] = [2501, 1803];
    let sent: Vec<u32> = (0..SIZE[0] * SIZE[1]).collect();
    each_device(|device| {
        assert!(words(device, &buffer(device, &sent)) == sent);
        let texture = device.create_texture(TextureDescriptor::new("large", Format::R32Uint, SIZE)).unwrap();
        device.write_texture(&texture, &sent).unwrap();
        let mut found = vec![0_u32; sent.len()];
        device.read_texture(&texture, &mut found).unwrap();
        assert!(found == sent);
    });
}

#[test]
fn a_write_is_seen_by_later_submissions_and_not_by_earlier_ones() {
    each_device(|device| {
        let input = buffer(device, &[0]);
        let outputs = [1, 2, 3].map(|value: u32| {
            device.write_buffer(&input, 0, &[value]).unwrap();
            let output = buffer(device, &[0; 8]);
            // The places are dropped while the dispatch may still be waiting to run.
            let bindings =
                Bindings::new().buffer(compute::INPUT, &input).buffer(compute::PLACES, &buffer(device, &[0; 8]));
            dispatch(device, "gather", &bindings.buffer(compute::OUTPUT, &output), [1; 3]);
            output
        });
        assert_eq!(outputs.map(|output| words(device, &output)), [[1; 8], [2; 8], [3; 8]]);
    });
}

#[test]
fn resources_that_are_written_and_dropped_at_once_do_not_disturb_later_work() {
    each_device(|device| {
        drop((buffer(device, &[1; 100]), one_texel(device, [1; 4])));
        assert_eq!(words(device, &buffer(device, &[2])), [2]);
    });
}

#[test]
fn threads_upload_draw_and_read_side_by_side() {
    each_device(|device| {
        let work = |seed: u8| {
            for round in 0..10 {
                let texel = [seed, round, 0, 255];
                let texture = texture_with(
                    device,
                    TextureDescriptor::new("own", Format::Rgba8Unorm, [8, 8]).mipmapped(),
                    &[texel; 64],
                );
                device.generate_mipmaps(&texture).unwrap();
                let bindings = image_bindings(texture.view().level(3), tegula_device::Sampler::NEAREST);
                assert_near(
                    "own texel",
                    sample(device, "at_level", &bindings, &[probe_at([0.5; 2])])[0],
                    unorm(texel),
                    1e-6,
                );
            }
        };
        std::thread::scope(|scope| (0..4).for_each(|seed| _ = scope.spawn(move || work(seed))));
    });
}

#[test]
fn a_report_holds_bytes_as_they_were_at_the_end_of_its_own_command_buffer() {
    each_device(|device| {
        let (buffer, mut commands) = (crate::compute::buffer(device, &[1, 2, 3, 4]), device.command_buffer());
        for bytes in [4..16, 8..8, 0..4] {
            commands.read_back(&buffer, bytes).unwrap();
        }
        assert!(commands.read_back(&buffer, 0..20).is_err() && commands.read_back(&buffer, 2..6).is_err());
        commands.clear_buffer(buffer.range(8..12)).unwrap();
        let submission = commands.submit().unwrap();
        device.write_buffer(&buffer, 0, &[9_u32; 4]).unwrap();
        device.command_buffer().submit().unwrap();
        let expected = [&[2_u32, 0, 4][..], &[], &[1]].map(bytemuck::cast_slice::<u32, u8>);
        assert_eq!(submission.wait().unwrap().read_back, expected);
    });
}

#[test]
fn taking_a_texture_gives_what_reading_it_would() {
    each_device(|device| {
        for (format, load) in [Format::Rgba8Unorm, Format::Rgba16Float]
            .map(|format| [(format, clear(WHITE)), (format, Load::Load)])
            .concat()
        {
            let canvas = Canvas { format, ..Canvas::new(device, [131, 70]) };
            let triangle = canvas.triangle([[3.0, 2.0], [9.0, 69.0], [130.0, 40.0]], [0.25, 0.5, 0.75, 1.0]);
            let recorded = || {
                let (texture, mut commands) = (target(device, format, canvas.size), device.command_buffer());
                for load in [clear([1.0, 0.0, 0.0, 1.0]), load] {
                    let pass = RenderPassDescriptor::new("drawn").attach(&texture, load, Store::Store);
                    commands.render_pass(pass, |pass| canvas.draw(pass, &canvas.pipeline("solid"), &triangle)).unwrap();
                }
                (texture, commands, vec![7_u32; 131 * 70 * format.bytes_per_texel() as usize / 4])
            };
            let ((kept, first, mut read), (moved, second, mut taken)) = (recorded(), recorded());
            first.submit().and_then(|_| device.read_texture(&kept, &mut read)).unwrap();
            let texel_words = format.bytes_per_texel() as usize / 4;
            let all = HostRows { view: moved.view(), top: 0, texel_words, words: &mut taken };
            second.submit_and_take(&mut [all]).unwrap().wait().unwrap();
            assert!(taken == read, "{format:?} after {load:?}");
            let ragged = HostRows { view: moved.view(), top: 0, texel_words, words: &mut taken[2..] };
            assert!(device.command_buffer().submit_and_take(&mut [ragged]).is_err());
        }
    });
}

#[test]
fn bands_of_rows_are_taken_to_places_of_their_own_without_their_fourth_channel() {
    each_device(|device| {
        let canvas = Canvas { format: Format::Rgba32Float, ..Canvas::new(device, [131, 200]) };
        let triangle = canvas.triangle([[3.0, 2.0], [9.0, 199.0], [130.0, 140.0]], [0.25, 0.5, 0.75, 1.0]);
        let recorded = || {
            let (texture, mut commands) = (target(device, canvas.format, canvas.size), device.command_buffer());
            let pass = RenderPassDescriptor::new("drawn").attach(&texture, clear([1.0, 2.0, 3.0, 4.0]), Store::Store);
            commands.render_pass(pass, |pass| canvas.draw(pass, &canvas.pipeline("solid"), &triangle)).unwrap();
            (texture, commands)
        };
        let ((kept, commands), mut read) = (recorded(), vec![[0_u32; 4]; 131 * 200]);
        commands.submit().and_then(|_| device.read_texture(&kept, &mut read)).unwrap();
        // The first pair starts at rows of tiles, and the others cannot be stored tile by tile.
        for tops in [[0, 128], [128, 0], [5, 100]] {
            let ((moved, commands), mut bands) = (recorded(), [(); 2].map(|()| vec![7; 131 * 70 * 3]));
            let rows = |(words, top)| HostRows { view: moved.view(), top, texel_words: 3, words };
            let mut taken = Vec::from_iter(bands.iter_mut().map(Vec::as_mut_slice).zip(tops).map(rows));
            commands.submit_and_take(&mut taken).unwrap().wait().unwrap();
            for (band, top) in bands.iter().zip(tops) {
                let expected = read[131 * top as usize..][..131 * 70].iter().flat_map(|texel| &texel[..3]);
                assert!(band.iter().eq(expected), "from row {top} of {tops:?}");
            }
        }
    });
}
