//! TEXS and BRUS: textures, and the brushes that become materials.

use glam::{Vec2, Vec3};

use crate::Error;
use crate::budget::ITEM;
use crate::context::Context;
use crate::cursor::Cursor;
use crate::model::{Material, Model};
use crate::texture::{Texture, TextureTransform};

const CLAMPS: [i32; 2] = [16, 32];
const REFLECTS: i32 = 64 | 128;
const SECOND_COORDINATES: i32 = 0x1_0000;

const FULL_BRIGHT: i32 = 1;
const VERTEX_COLORS: i32 = 2;
const FLAT: i32 = 4;
const TWO_SIDED: i32 = 16;
/// Blend modes above this one multiply or add.
const ALPHA_BLEND: i32 = 1;

struct Layer {
    file: String,
    flags: i32,
    position: Vec2,
    scale: Vec2,
    rotation: f32,
}

/// What a brush says of the faces that it paints.
#[derive(Clone, Copy)]
pub(super) struct Paint {
    pub material: usize,
    pub has_vertex_colors: bool,
    pub is_flat: bool,
}

#[derive(Default)]
pub(super) struct Brushes {
    layers: Vec<Layer>,
    paints: Vec<Paint>,
}

/// An index, or -1 for none.
fn optional(bytes: &mut Cursor<'_>, count: usize, what: &str) -> Result<Option<usize>, Error> {
    let mut start = *bytes;
    if bytes.i32()? == -1 { Ok(None) } else { Ok(Some(start.index(count, what)? as usize)) }
}

impl Brushes {
    /// Reads a reference to a brush.
    pub fn paint(&self, bytes: &mut Cursor<'_>) -> Result<Option<Paint>, Error> {
        Ok(optional(bytes, self.paints.len(), "brush")?.map(|index| self.paints[index]))
    }

    pub fn read_textures(&mut self, mut body: Cursor<'_>, context: &Context) -> Result<(), Error> {
        while !body.is_empty() {
            let (file, flags, _blend) = (body.string(context), body.i32()?, body.i32()?);
            let (position, scale, rotation) = (body.vec2()?, body.vec2()?, body.f32()?);
            self.layers.push(Layer { file, flags, position, scale, rotation });
        }
        Ok(())
    }

    pub fn read_brushes(
        &mut self,
        mut body: Cursor<'_>,
        model: &mut Model,
        context: &Context,
    ) -> Result<(), Error> {
        let layer_count = body.size("the number of texture layers")?;
        while !body.is_empty() {
            body.spend(ITEM, "a brush", context)?;
            let (name, color, alpha) = (body.string(context), body.vec3()?, body.f32()?);
            let (shininess, blend, effects) = (body.f32()?, body.i32()?, body.i32()?);
            let mut layers = Vec::new();
            for _ in 0..layer_count {
                layers.extend(
                    optional(&mut body, self.layers.len(), "texture")?
                        .map(|index| &self.layers[index]),
                );
            }
            let base =
                layers.iter().find(|layer| layer.flags & (REFLECTS | SECOND_COORDINATES) == 0);
            for (is_lost, what) in [
                (layers.len() > usize::from(base.is_some()), "further texture layers are"),
                (blend > ALPHA_BLEND, "its blend mode is"),
            ] {
                if is_lost {
                    context.note(format!("brush {name:?}: {what} left out"));
                }
            }
            self.paints.push(Paint {
                material: model.materials.len(),
                has_vertex_colors: effects & VERTEX_COLORS != 0,
                is_flat: effects & FLAT != 0,
            });
            model.materials.push(Material {
                name,
                diffuse: Some(color),
                specular: Some(Vec3::splat(shininess)),
                emissive: (effects & FULL_BRIGHT != 0).then_some(color),
                shininess: (shininess > 0.0).then_some(shininess),
                transparency: 1.0 - alpha,
                two_sided: effects & TWO_SIDED != 0,
                texture: base.and_then(|layer| layer.texture(context)),
                ..Material::default()
            });
        }
        Ok(())
    }
}

impl Layer {
    fn texture(&self, context: &Context) -> Option<Texture> {
        // Blitz3D turns, scales and then shifts coordinates that run down from the top left corner.
        // That corner is (0, 1) here, and goes to the position.
        let corner = self.scale * Vec2::from_angle(self.rotation).perp();
        let offset = Vec2::new(self.position.x, 1.0 - self.position.y) - corner;
        Some(Texture {
            clamp: CLAMPS.map(|flag| self.flags & flag != 0),
            transform: TextureTransform::new(self.rotation, self.scale, offset),
            ..Texture::at(&self.file, context)?
        })
    }
}
