//! Texture tables.

use tegula_conformance::sampling::Probe;
use tegula_device::{Bindings, Device, Format, Rect, Sampler, TextureDescriptor, TextureTable, Wrap};

use crate::support::*;

fn texel_of(entry: u32) -> [u8; 4] {
    [entry as u8, (entry >> 8) as u8, 99, 255]
}

fn numbered_table(device: &Device, entries: u32) -> TextureTable {
    let entry = |entry| (one_texel(device, texel_of(entry)).view(), Sampler::NEAREST);
    device.create_texture_table("numbered", (0..entries).map(entry).collect()).unwrap()
}

/// Reads one entry in each column.
fn read_entries(device: &Device, bindings: &Bindings, entries: &[u32]) -> Picture {
    let probes: Vec<_> = entries.iter().map(|&index| Probe { index, ..probe_at([0.5; 2]) }).collect();
    sample_picture(Canvas::new(device, [entries.len() as u32, 3]), "table_at_level", bindings, &probes)
}

#[test]
fn neighbouring_pixels_read_different_entries_of_a_long_table() {
    const ENTRIES: [u32; 12] = [2999, 0, 1, 256, 17, 2998, 1024, 5, 700, 2047, 2048, 3];
    each_device(|device| {
        let table = numbered_table(device, 3000);
        for count in [1, 5, 12] {
            let columns: Vec<_> = ENTRIES[..count].iter().copied().cycle().take(37).collect();
            let bindings = Bindings::new().table(&table).table_entries(columns.iter().copied());
            read_entries(device, &bindings, &columns)
                .assert_is("entries", 1e-6, |x, _| unorm(texel_of(columns[x as usize])));
        }
    });
}

#[test]
fn entries_past_the_end_read_zeros() {
    each_device(|device| {
        let bindings = Bindings::new().table(&numbered_table(device, 3)).table_entries([2]);
        read_entries(device, &bindings, &[3, 2, 4, 1 << 20, u32::MAX])
            .assert_is("entries", 1e-6, |x, _| only_if(x == 1, unorm(texel_of(2))));
        let empty = Bindings::new().table(&numbered_table(device, 0));
        read_entries(device, &empty, &[0, 1]).assert_is("an empty table", 0.0, |_, _| NOTHING);
    });
}

#[test]
fn each_entry_has_its_own_view_and_sampler() {
    each_device(|device| {
        let texture =
            texture_with(device, TextureDescriptor::new("step", Format::Rgba8Unorm, [2, 1]), &[[0; 4], [188; 4]]);
        let repeat = |sampler: Sampler| sampler.wrap(Wrap::Repeat, Wrap::Repeat);
        let bright = unorm([188; 4]);
        let cases = [
            (texture.view(), Sampler::NEAREST, bright),
            (texture.view(), repeat(Sampler::NEAREST), NOTHING),
            (texture.view(), repeat(Sampler::LINEAR), bright.map(|value| value / 4.0)),
            (texture.view().format(Format::Rgba8UnormSrgb), Sampler::LINEAR, linear_from_srgb(bright)),
            (ladder(device, 0).view().level(2), Sampler::LINEAR, unorm([80, 0, 0, 255])),
        ];
        let entries = cases.iter().map(|(view, sampler, _)| (view.clone(), *sampler)).collect();
        let bindings =
            Bindings::new().table(&device.create_texture_table("mixed", entries).unwrap()).table_entries(0..5);
        let probes = [0, 1, 2, 3, 4].map(|index| Probe { index, ..probe_at([1.375, 0.5]) });
        sample_picture(Canvas::new(device, [5, 2]), "table_at_level", &bindings, &probes).assert_is(
            "entries",
            STEP,
            |x, _| cases[x as usize].2,
        );
    });
}

/// Two ladders that differ in green.
fn ladders(device: &Device) -> Bindings {
    let entries =
        [0, 255].map(|green| (ladder(device, green).view(), Sampler::LINEAR.wrap(Wrap::Repeat, Wrap::Repeat)));
    Bindings::new().table(&device.create_texture_table("ladders", entries.into()).unwrap())
}

fn minified(index: u32, texels_per_pixel: f32) -> Probe {
    let change = texels_per_pixel / 64.0;
    Probe { index, ddx: [change, 0.0], ddy: [0.0, change], ..Default::default() }
}

#[test]
fn the_level_is_right_where_the_entry_changes_from_pixel_to_pixel() {
    each_device(|device| {
        let probes: Vec<_> = (0..16).map(|x| minified(x % 2, 8.0)).collect();
        let picture = sample_picture(
            Canvas::new(device, [16, 16]),
            "table_implicit",
            &ladders(device).table_entries(0..2),
            &probes,
        );
        for (x, y) in pixels(picture.size) {
            assert_level("level", picture.at(x, y), 3.0);
            assert_eq!(picture.at(x, y)[1].round(), (x % 2) as f32, "({x}, {y})");
        }
    });
}

#[test]
fn draws_that_share_quads_each_read_their_own_entry_at_their_own_level_under_a_branch() {
    each_device(|device| {
        let canvas = Canvas::new(device, [16, 16]);
        let materials = [minified(0, 4.0), minified(u32::MAX, 1.0), minified(1, 16.0)];
        let bindings = with_probes(device, &ladders(device), &materials);
        let frame = canvas.render(|pass| {
            for x in 0..16 {
                let named = Some(materials[x as usize % 3].index).filter(|&entry| entry != u32::MAX);
                canvas.set(pass, &sampling_pipeline("table_by_key"), &bindings.clone().table_entries(named));
                pass.set_scissor(Rect { origin: [x, 0], size: [1, 16] });
                pass.draw(0..3, x % 3..x % 3 + 1);
            }
        });
        // A tenth of a level is four steps of a ladder's red.
        let expected = [unorm([80, 0, 0, 255]), [0.25; 4], unorm([160, 255, 0, 255])];
        frame.color.assert_is("materials", 4.0 * STEP, |x, _| expected[x as usize % 3]);
    });
}

#[test]
fn a_table_sees_later_writes_to_its_textures() {
    each_device(|device| {
        let table = numbered_table(device, 2);
        let bindings = Bindings::new().table(&table).table_entries([1]);
        read_entries(device, &bindings, &[1]).assert_is("before", 1e-6, |_, _| unorm(texel_of(1)));
        device.write_texture(table.entries()[1].0.clone(), &[255_u8; 4]).unwrap();
        read_entries(device, &bindings, &[1]).assert_is("after", 1e-6, |_, _| WHITE);
    });
}
