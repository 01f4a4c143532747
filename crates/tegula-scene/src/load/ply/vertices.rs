//! The `vertex` element, under the names that different programs give its properties.

use glam::{DVec3, Vec3};

use super::header::{Element, Scalar};
use super::records::{Record, Records};
use crate::error::{LoadError, WarningKind};
use crate::load::plain::{Import, RawPrimitive, decode_colors};
use crate::load::splats::{HARMONIC, LEAST_OPACITY};

const UV_NAMES: &[[&str; 2]] = &[["s", "t"], ["u", "v"], ["texture_u", "texture_v"], ["texture_s", "texture_t"]];

const COLOR_NAMES: &[[&str; 3]] =
    &[["red", "green", "blue"], ["diffuse_red", "diffuse_green", "diffuse_blue"], ["r", "g", "b"]];

/// Where an element keeps its colour, and how it is scaled.
pub(super) struct ColorColumns {
    rgb: [usize; 3],
    alpha: Option<(usize, f32)>,
    scale: f32,
    offset: f32,
}

impl ColorColumns {
    pub(super) fn of(element: &Element) -> Option<Self> {
        // Wider types hold fractions, bytes or 16 bits, which `decode_colors` tells apart.
        let scale = |property: usize| match element.properties[property].scalar {
            Scalar::U8 => 1.0 / 255.0,
            _ => 1.0,
        };
        let alpha = element.scalar(&["alpha", "diffuse_alpha"]).map(|alpha| (alpha, scale(alpha)));
        let plain = element.scalars(COLOR_NAMES).map(|rgb| Self { rgb, alpha, scale: scale(rgb[0]), offset: 0.0 });
        let splat = || element.scalars(&[["f_dc_0", "f_dc_1", "f_dc_2"]]);
        plain.or_else(|| splat().map(|rgb| Self { rgb, alpha: None, scale: HARMONIC, offset: 0.5 }))
    }

    pub(super) fn read(&self, record: &Record) -> [f32; 4] {
        let most = if self.offset == 0.0 { f32::INFINITY } else { 1.0 };
        let [r, g, b] = record.floats(self.rgb).map(|value| (value * self.scale + self.offset).min(most));
        [r, g, b, self.alpha.map_or(0.0, |(alpha, scale)| (record.scalar(alpha) * f64::from(scale)) as f32)]
    }
}

/// The vertices, as a raw primitive without indices. `is_cloud` says that nothing refers to or follows them.
pub(super) fn read(
    element: &Element,
    is_cloud: bool,
    records: &mut Records,
    import: &mut Import,
) -> Result<RawPrimitive, LoadError> {
    if element.scalar(&["packed_position"]).is_some() {
        return Err(LoadError::unsupported("this is a compressed splat PLY; export the splats without compression"));
    }
    let position = element.scalars(&[["x", "y", "z"]]).ok_or(LoadError::invalid("the vertices have no x, y and z"))?;
    let normal = element.scalars(&[["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]]);
    let (uv, color) = (element.scalars(UV_NAMES), ColorColumns::of(element));
    let room = records.room_for(element);
    let vertex_bytes = size_of::<DVec3>() + 28 + uv.map_or(0, |_| 8) + color.as_ref().map_or(0, |_| 16);
    import.resources.budget.spend(element.count.min(room), vertex_bytes, "its vertices")?;

    let (mut positions, mut raw) = (Vec::with_capacity(element.count.min(room)), RawPrimitive::default());
    // A splat stores the logit of its opacity.
    let logit = element.scalar(&["opacity"]).filter(|_| is_cloud && element.scalar(&["f_dc_0", "scale_0"]).is_some());
    let least_logit = f64::from(LEAST_OPACITY / (1.0 - LEAST_OPACITY)).ln();
    let mut add = |record: &Record| {
        if logit.is_some_and(|logit| record.scalar(logit) < least_logit) {
            return;
        }
        positions.push(DVec3::from(position.map(|property| record.scalar(property))));
        raw.normals.extend(normal.map(|normal| record.floats(normal)));
        raw.uvs.extend(uv.map(|uv| record.floats(uv)).map(|[u, v]| [u, 1.0 - v]));
        raw.colors.extend(color.as_ref().map(|color| color.read(record)));
    };
    match normal {
        Some(normal) if is_cloud && records.lacks_a_few_bytes(element) => {
            let kept = salvage(element, normal, records, &mut add);
            let note = format_args!(
                "bytes are missing, as after a copy in text mode; {kept} of {} points are read",
                element.count
            );
            import.warnings.add(WarningKind::Mended, note);
        }
        _ => records.each(element, |record| {
            add(record);
            Ok(())
        })?,
    }
    decode_colors(&mut raw.colors);
    Ok(RawPrimitive { positions: import.narrow(positions), ..raw })
}

/// Reads a binary cloud in which each CRLF has become LF. A normal that is not of unit length shows that a byte is
/// gone; that point is dropped, and the next one starts a byte early. Returns how many points were kept.
fn salvage(element: &Element, normal: [usize; 3], records: &mut Records, mut add: impl FnMut(&Record)) -> usize {
    let mut kept = 0;
    loop {
        let start = records.bytes;
        let Ok(record) = records.next(element) else { return kept };
        if (0.99..1.01).contains(&Vec3::from(record.floats(normal)).length_squared()) {
            add(record);
            kept += 1;
        } else {
            records.bytes = &start[element.least_size() - 1..];
        }
    }
}
