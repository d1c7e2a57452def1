//! Joins a file's two halves: hangs each object from the nodes that show it.

use glam::{Affine3A, Mat4, Vec3};
use rustc_hash::FxHashMap;

use super::keyframer::Placement;
use super::mesh::Object;
use crate::Error;
use crate::context::Context;
use crate::model::{Instance, Model, Node};

/// Makes a mesh of each object. One that no node can show becomes a root, as it is stored.
pub(super) fn place(
    objects: &[Object],
    placements: Vec<Placement>,
    model: &mut Model,
    context: &Context,
) -> Result<(), Error> {
    let worlds = world_matrices(model);
    // One node holds each object at each pivot, so that instances share it.
    let mut holders = FxHashMap::default();
    let mut to_local = FxHashMap::default();
    for (mesh, Placement { node, object: name, pivot }) in resolve(objects, placements, context) {
        let object = &objects[mesh];
        context
            .budget
            .spend(object.materials.len(), |cause| Error::in_item("object", &name, cause))?;
        let origin = worlds[node].transform_point3(-pivot);
        if to_local.entry(mesh).or_insert_with(|| object.to_local(origin)).is_none() {
            context.note(format!("object {name:?} has a flat local matrix, and stays as stored"));
        } else if pivot == Vec3::ZERO {
            model.nodes[node].instances.push(instance(objects, mesh));
        } else {
            let key = (mesh, pivot.to_array().map(f32::to_bits));
            let holder = *holders.entry(key).or_insert_with(|| {
                model.nodes.push(Node {
                    name: format!("{name}_pivot"),
                    transform: Mat4::from_translation(-pivot),
                    instances: vec![instance(objects, mesh)],
                    ..Node::default()
                });
                model.nodes.len() - 1
            });
            model.nodes[node].children.push(holder);
        }
    }
    for (mesh, object) in objects.iter().enumerate() {
        let to_local = to_local.get(&mesh).copied().flatten();
        model.meshes.push(object.mesh(to_local.unwrap_or(Affine3A::IDENTITY)));
        if to_local.is_none() {
            let instances = vec![instance(objects, mesh)];
            model.roots.push(model.nodes.len());
            model.nodes.push(Node { name: object.name.clone(), instances, ..Node::default() });
        }
    }
    Ok(())
}

/// The object of each placement. Exporters cut names to ten letters, so several objects may share
/// one. Nodes take them in turn, and further nodes are instances of the last.
fn resolve(
    objects: &[Object],
    placements: Vec<Placement>,
    context: &Context,
) -> Vec<(usize, Placement)> {
    let mut by_name = FxHashMap::<&str, Vec<usize>>::default();
    for (index, object) in objects.iter().enumerate().rev() {
        by_name.entry(&object.name).or_default().push(index);
    }
    let mut resolved = Vec::new();
    for placement in placements {
        let Some(namesakes) = by_name.get_mut(placement.object.as_str()) else {
            context.note(format!("object {:?} is placed but not defined", placement.object));
            continue;
        };
        resolved.push((namesakes[namesakes.len() - 1], placement));
        namesakes.truncate((namesakes.len() - 1).max(1));
    }
    resolved
}

fn instance(objects: &[Object], mesh: usize) -> Instance {
    Instance { mesh, materials: objects[mesh].materials.clone(), skin: None }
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
