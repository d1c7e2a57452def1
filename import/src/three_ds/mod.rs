//! Autodesk 3D Studio files.
//!
//! The editor's half of a file holds materials, and meshes as they stood in the world. The
//! keyframer's half holds the hierarchy. A mesh that a node shows is taken back through its local
//! matrix, moved by the node's pivot, and then placed by the node's tracks; any other stays where
//! it is stored.

mod chunk;
mod curve;
mod keyframer;
mod material;
mod mesh;
mod placing;

use glam::{Mat4, Vec4};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::budget::ITEM;
use crate::context::Context;
use crate::cursor::Cursor;
use crate::model::Model;
use chunk::Chunk;

use mesh::Object;

const VERSION: u16 = 0x0002;
const MASTER_SCALE: u16 = 0x0100;
const EDITOR: u16 = 0x3D3D;
const NAMED_OBJECT: u16 = 0x4000;
const TRIANGLE_MESH: u16 = 0x4100;
const LIGHT: u16 = 0x4600;
const CAMERA: u16 = 0x4700;
const MATERIAL: u16 = 0xAFFF;
const KEYFRAMER: u16 = 0xB000;

const Z_UP_TO_Y_UP: Mat4 = Mat4::from_cols(Vec4::X, Vec4::NEG_Z, Vec4::Y, Vec4::W);

/// What faces need to know of the model's materials.
#[derive(Default)]
struct Palette {
    by_name: FxHashMap<String, usize>,
    faceted: Vec<bool>,
}

pub(crate) fn matches(bytes: &[u8]) -> bool {
    // TIFF starts with the same two letters, so the first inner chunk must fit as well.
    matches!(bytes, &[b'M', b'M', _, _, _, _, low, high, ..]
        if [VERSION, EDITOR, KEYFRAMER].contains(&u16::from_le_bytes([low, high])))
}

pub(crate) fn read(file: &[u8], context: &Context) -> Result<Model, Error> {
    let mut model = Model { to_world: Z_UP_TO_Y_UP, ..Model::default() };
    let (mut editor, mut keyframer) = (Vec::new(), Vec::new());
    // Padding after the outermost chunk is ignored.
    let (_, outermost) = chunk::next(&mut Cursor::new(file, context)?)?;
    for (id, body) in chunk::children(outermost)? {
        match id {
            EDITOR => editor.extend(chunk::children(body)?),
            KEYFRAMER => keyframer.extend(chunk::children(body)?),
            _ => {}
        }
    }
    let objects = read_editor(&editor, &mut model, context)?;
    let placements = keyframer::read(&keyframer, &mut model, context)?;
    placing::place(&objects, placements, &mut model, context)?;
    Ok(model)
}

fn read_editor(
    chunks: &[Chunk],
    model: &mut Model,
    context: &Context,
) -> Result<Vec<Object>, Error> {
    let mut palette = Palette::default();
    for &(_, chunk) in chunks.iter().filter(|&&(id, _)| id == MATERIAL) {
        chunk.spend(ITEM, "a material", context)?;
        let (material, faceted) = material::read(chunk, context)?;
        palette.by_name.insert(material.name.clone(), model.materials.len());
        palette.faceted.push(faceted);
        model.materials.push(material);
    }
    let mut objects = Vec::new();
    for (id, mut chunk) in chunks.iter().copied() {
        if id == MASTER_SCALE {
            // It names no unit that programs agree on, so applying it could only surprise.
            let scale = chunk.f32()?;
            if scale != 1.0 {
                context.note(format!("lengths are kept as stored; the master scale is {scale}"));
            }
        } else if id == NAMED_OBJECT {
            let name = chunk.string(context);
            let kinds = [TRIANGLE_MESH, LIGHT, CAMERA];
            match chunk::children(chunk)?.into_iter().find(|(kind, _)| kinds.contains(kind)) {
                Some((TRIANGLE_MESH, body)) => {
                    body.spend(2 * ITEM, "an object", context)?;
                    objects.push(Object::read(name, body, &palette, context)?);
                }
                Some(_) => context.note("lights and cameras are left out"),
                None => {}
            }
        }
    }
    Ok(objects)
}
