//! Saved pictures read back as they were rendered.

use std::fs;
use std::io::Cursor;

use tegula::glam::{DVec3, Vec3};
use tegula::scene::{Environment, Image};
use tegula::{Encoding, Error};

use crate::support::{difference, glowing, head_on, on_each_device, swatches};

#[test]
fn each_format_holds_the_picture() {
    on_each_device(|renderer| {
        let folder = tempfile::tempdir().unwrap();
        let scene = swatches(renderer, &[(glowing(Vec3::new(8.0, 0.5, 0.25)), DVec3::Z)]);
        renderer.settings.size = [48, 16];
        let picture = renderer.render(&scene, &head_on()).unwrap();
        let pixels = picture.rgba8().unwrap();
        let saved = |name: &str| {
            picture.save(folder.path().join(name)).unwrap();
            fs::read(folder.path().join(name)).unwrap()
        };
        assert_eq!(Image::from_encoded(saved("a.PNG")).unwrap().decode().unwrap(), pixels.as_flattened());

        let jpeg = Image::from_encoded(saved("a.jpg")).unwrap().decode().unwrap();
        let jpeg = jpeg.as_chunks().0;
        assert!(difference(&[jpeg[0], jpeg[24]], &[[255; 4], pixels[24]]) <= 2);

        let mut webp = vec![0; pixels.len() * 4];
        image_webp::WebPDecoder::new(Cursor::new(saved("a.webp"))).unwrap().read_image(&mut webp).unwrap();
        assert_eq!(webp, pixels.as_flattened());

        let exr = folder.path().join("a.exr");
        assert!(matches!(picture.save(&exr), Err(Error::Invalid { .. })));
        assert!(matches!(picture.save(folder.path().join("no/folder.png")), Err(Error::Write { .. })));
        renderer.settings.encoding = Encoding::Linear;
        renderer.render(&scene, &head_on()).unwrap().save(&exr).unwrap();
        assert_eq!(Environment::load(&exr).unwrap().pixels()[24], [8.0, 0.5, 0.25]);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4, "a temporary file is left");
    });
}
