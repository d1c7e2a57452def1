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

use glam::{Affine3A, Mat4, Vec3, Vec4};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::budget::ITEM;
use crate::context::Context;
use crate::cursor::Cursor;
use crate::model::{Instance, Model, Node};
use chunk::Chunk;
use keyframer::Placement;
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
    place(&objects, placements, &mut model, context)?;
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

/// Makes a mesh of each object, and hangs it from the nodes that show it.
fn place(
    objects: &[Object],
    placements: Vec<Placement>,
    model: &mut Model,
    context: &Context,
) -> Result<(), Error> {
    // Exporters cut names to ten letters, so several objects may share one. Nodes take them in
    // turn, and further nodes are instances of the last.
    let mut by_name = FxHashMap::<&str, Vec<usize>>::default();
    for (index, object) in objects.iter().enumerate().rev() {
        by_name.entry(&object.name).or_default().push(index);
    }
    let instance =
        |mesh: usize| Instance { mesh, materials: objects[mesh].materials.clone(), skin: None };
    // One node holds each object at each pivot, so that instances share it.
    let mut holders = FxHashMap::default();
    let mut to_local = vec![None; objects.len()];
    let mut is_placed = vec![false; objects.len()];
    let worlds = world_matrices(model);
    for Placement { node, object, pivot } in placements {
        let Some(namesakes) = by_name.get_mut(object.as_str()) else {
            context.note(format!("object {object:?} is placed but not defined"));
            continue;
        };
        let mesh = namesakes[namesakes.len() - 1];
        namesakes.truncate((namesakes.len() - 1).max(1));
        context.budget.spend(objects[mesh].materials.len(), |cause| {
            Error::in_item("object", &object, cause)
        })?;
        if !std::mem::replace(&mut is_placed[mesh], true) {
            to_local[mesh] = objects[mesh].to_local(worlds[node].transform_point3(-pivot));
        }
        if to_local[mesh].is_none() {
            context.note(format!("object {object:?} has a flat local matrix, and stays as stored"));
        } else if pivot == Vec3::ZERO {
            model.nodes[node].instances.push(instance(mesh));
        } else {
            let holder =
                *holders.entry((mesh, pivot.to_array().map(f32::to_bits))).or_insert_with(|| {
                    model.nodes.push(Node {
                        name: format!("{object}_pivot"),
                        transform: Mat4::from_translation(-pivot),
                        instances: vec![instance(mesh)],
                        ..Node::default()
                    });
                    model.nodes.len() - 1
                });
            model.nodes[node].children.push(holder);
        }
    }
    for (mesh, (object, to_local)) in objects.iter().zip(to_local).enumerate() {
        model.meshes.push(object.mesh(to_local.unwrap_or(Affine3A::IDENTITY)));
        if to_local.is_none() {
            model.roots.push(model.nodes.len());
            model.nodes.push(Node {
                name: object.name.clone(),
                instances: vec![instance(mesh)],
                ..Node::default()
            });
        }
    }
    Ok(())
}

/// From each node's frame to the file's, at rest.
fn world_matrices(model: &Model) -> Vec<Mat4> {
    let mut worlds = vec![Mat4::IDENTITY; model.nodes.len()];
    let mut pending: Vec<_> = model.roots.iter().map(|&root| (root, Mat4::IDENTITY)).collect();
    while let Some((index, parent)) = pending.pop() {
        let node = &model.nodes[index];
        worlds[index] = parent * node.transform;
        pending.extend(node.children.iter().map(|&child| (child, worlds[index])));
    }
    worlds
}
