//! The material editor's entries.

use glam::{Vec2, Vec3};

use super::chunk;
use crate::Error;
use crate::context::Context;
use crate::cursor::Cursor;
use crate::model::Material;
use crate::texture::{Texture, TextureTransform};

const COLOR_FLOATS: u16 = 0x0010;
const COLOR_BYTES: u16 = 0x0011;
const LINEAR_COLOR_BYTES: u16 = 0x0012;
const LINEAR_COLOR_FLOATS: u16 = 0x0013;
const PERCENT_WORD: u16 = 0x0030;
const PERCENT_FLOAT: u16 = 0x0031;
const NAME: u16 = 0xA000;
const AMBIENT: u16 = 0xA010;
const DIFFUSE: u16 = 0xA020;
const SPECULAR: u16 = 0xA030;
const SHININESS: u16 = 0xA040;
const SHININESS_STRENGTH: u16 = 0xA041;
const TRANSPARENCY: u16 = 0xA050;
const TWO_SIDED: u16 = 0xA081;
const SELF_ILLUMINATION: u16 = 0xA084;
const SHADING: u16 = 0xA100;
const TEXTURE: u16 = 0xA200;
const MAP_FILE: u16 = 0xA300;
const MAP_TILING: u16 = 0xA351;
const MAP_U_SCALE: u16 = 0xA354;
const MAP_V_SCALE: u16 = 0xA356;
const MAP_U_OFFSET: u16 = 0xA358;
const MAP_V_OFFSET: u16 = 0xA35A;
const MAP_ANGLE: u16 = 0xA35C;

const FLAT_SHADING: u16 = 1;
const NO_TILING: u16 = 0x10;

const OTHER_MAPS: [(u16, &str); 7] = [
    (0xA204, "specular maps"),
    (0xA210, "opacity maps"),
    (0xA220, "reflection maps"),
    (0xA230, "bump maps"),
    (0xA33A, "second texture layers"),
    (0xA33C, "shininess maps"),
    (0xA33D, "self-illumination maps"),
];

/// The material, and whether it makes faces flat whatever their smoothing groups.
pub(super) fn read(entry: Cursor, context: &Context) -> Result<(Material, bool), Error> {
    let mut material = Material::default();
    let (mut ambient, mut strength, mut glow, mut faceted) = (None, 1.0, 0.0, false);
    for (id, mut chunk) in chunk::children(entry)? {
        match id {
            NAME => material.name = chunk.string(context),
            AMBIENT => ambient = color(chunk)?,
            DIFFUSE => material.diffuse = color(chunk)?,
            SPECULAR => material.specular = color(chunk)?,
            SHININESS => material.shininess = Some(share(chunk)?),
            SHININESS_STRENGTH => strength = share(chunk)?,
            TRANSPARENCY => material.transparency = share(chunk)?,
            TWO_SIDED => material.two_sided = true,
            SELF_ILLUMINATION => glow = share(chunk)?,
            SHADING => faceted = chunk.u16()? == FLAT_SHADING,
            TEXTURE => material.texture = texture(chunk, context)?,
            _ => {
                if let Some((_, maps)) = OTHER_MAPS.iter().find(|map| map.0 == id) {
                    context.note(format!("{maps} are left out"));
                }
            }
        }
    }
    material.specular = material.specular.map(|specular| specular * strength);
    if let Some(diffuse) = material.diffuse.filter(|&diffuse| diffuse != Vec3::ZERO) {
        material.emissive = (glow > 0.0).then_some(diffuse * glow);
        material.ambient_intensity =
            ambient.map(|ambient| (ambient.element_sum() / diffuse.element_sum()).min(1.0));
    }
    Ok((material, faceted))
}

/// A colour may come twice; the first is the one meant for the screen.
fn color(holder: Cursor) -> Result<Option<Vec3>, Error> {
    for (id, mut chunk) in chunk::children(holder)? {
        let color = match id {
            COLOR_FLOATS | LINEAR_COLOR_FLOATS => chunk.vec3()?,
            COLOR_BYTES | LINEAR_COLOR_BYTES => {
                Vec3::from([chunk.u8()?, chunk.u8()?, chunk.u8()?].map(f32::from)) / 255.0
            }
            _ => continue,
        };
        return Ok(Some(color.clamp(Vec3::ZERO, Vec3::ONE)));
    }
    Ok(None)
}

/// A percentage, from 0 to 1.
fn share(holder: Cursor) -> Result<f32, Error> {
    for (id, mut chunk) in chunk::children(holder)? {
        let share = match id {
            PERCENT_WORD => f32::from(chunk.u16()? as i16) / 100.0,
            // Writers disagree on whether the whole is 1 or 100.
            PERCENT_FLOAT => match chunk.f32()? {
                percent if percent > 1.0 => percent / 100.0,
                share => share,
            },
            _ => continue,
        };
        return Ok(share.clamp(0.0, 1.0));
    }
    Ok(0.0)
}

fn texture(map: Cursor, context: &Context) -> Result<Option<Texture>, Error> {
    let (mut path, mut clamp) = (String::new(), [false; 2]);
    let (mut shift, mut rotation, mut scale) = (Vec2::ZERO, 0.0, Vec2::ONE);
    for (id, mut chunk) in chunk::children(map)? {
        match id {
            MAP_FILE => path = chunk.string(context),
            MAP_TILING => clamp = [chunk.u16()? & NO_TILING != 0; 2],
            MAP_U_SCALE => scale.x = chunk.f32()?,
            MAP_V_SCALE => scale.y = chunk.f32()?,
            // These move the picture right, down and counter-clockwise, so the coordinates go the
            // other way.
            MAP_U_OFFSET => shift.x = -chunk.f32()?,
            MAP_V_OFFSET => shift.y = chunk.f32()?,
            MAP_ANGLE => rotation = -chunk.f32()?.to_radians(),
            _ => {}
        }
    }
    let scale = Vec2::select(scale.cmpeq(Vec2::ZERO), Vec2::ONE, scale);
    // Coordinates are shifted first, and then turned and scaled about the picture's middle.
    let middle = Vec2::splat(0.5);
    let offset = middle + scale * Vec2::from_angle(rotation).rotate(shift - middle);
    let transform = TextureTransform::new(rotation, scale, offset);
    Ok(Texture::at(&path, context).map(|texture| Texture { clamp, transform, ..texture }))
}
