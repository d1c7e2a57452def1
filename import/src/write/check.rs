//! What must hold of a model before it is written: good indices, finite keys in order, and a
//! hierarchy without cycles. The rest of the writer relies on it.

use crate::Error;
use crate::context::Context;
use crate::model::{Channel, Clip, Instance, Keys, Mesh, Model};

/// The nodes that the roots reach, in two orders.
#[derive(Default)]
pub(super) struct Hierarchy {
    /// Each with its first parent, and after it.
    pub downward: Vec<(usize, Option<usize>)>,
    /// Each after all its children.
    pub upward: Vec<usize>,
}

pub(super) fn check(model: &Model, context: &Context) -> Result<Hierarchy, Error> {
    if !model.to_world.is_finite() {
        return Err(Error::new("the unit is not a finite number"));
    }
    for mesh in &model.meshes {
        check_mesh(mesh).map_err(|cause| Error::in_item("mesh", &mesh.name, cause))?;
    }
    for node in &model.nodes {
        require(node.transform.is_finite(), "its transform is not finite")
            .and_then(|()| node.instances.iter().try_for_each(|one| check_instance(one, model)))
            .map_err(|cause| Error::in_item("node", &node.name, cause))?;
    }
    for clip in &model.clips {
        check_clip(clip, model).map_err(|cause| Error::in_item("clip", &clip.name, cause))?;
    }
    descend(model, context)
}

type Checked = Result<(), &'static str>;

fn require(holds: bool, cause: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(cause) }
}

fn check_mesh(mesh: &Mesh) -> Checked {
    require(mesh.points.iter().all(|point| point.is_finite()), "a point is not finite")?;
    for part in &mesh.parts {
        let corners: u64 = part.degrees.iter().copied().map(u64::from).sum();
        require(corners == part.points.len() as u64, "its faces and corners disagree")?;
        for (indices, count) in [
            (&part.points, mesh.points.len()),
            (&part.normals, mesh.normals.len()),
            (&part.tex_coords, mesh.tex_coords.len()),
            (&part.colors, mesh.colors.len()),
        ] {
            require(
                [0, part.points.len()].contains(&indices.len()),
                "its index lists differ in length",
            )?;
            require(
                indices.iter().all(|&index| (index as usize) < count),
                "an index is out of range",
            )?;
        }
    }
    Ok(())
}

fn check_instance(instance: &Instance, model: &Model) -> Checked {
    let mesh = model.meshes.get(instance.mesh).ok_or("its mesh does not exist")?;
    let mut materials = instance.materials.iter().flatten();
    require(materials.all(|&index| index < model.materials.len()), "a material does not exist")?;
    for joint in instance.skin.iter().flat_map(|skin| &skin.joints) {
        require(joint.node < model.nodes.len(), "a joint does not exist")?;
        require(joint.inverse_bind.is_finite(), "a joint's matrix is not finite")?;
        for &(point, weight) in &joint.weights {
            require((point as usize) < mesh.points.len(), "a weight's point does not exist")?;
            require(weight.is_finite(), "a weight is not finite")?;
        }
    }
    Ok(())
}

fn check_clip(clip: &Clip, model: &Model) -> Checked {
    require(clip.duration.is_finite(), "its duration is not finite")?;
    for track in &clip.tracks {
        require(track.node < model.nodes.len(), "a track's node does not exist")?;
        match &track.channel {
            Channel::Translation(keys) | Channel::Scale(keys) => {
                check_keys(keys, |v| v.is_finite())
            }
            Channel::Rotation(keys) => check_keys(keys, |turn| turn.normalize().is_finite()),
            Channel::Matrix(keys) => check_keys(keys, |matrix| matrix.is_finite()),
        }?;
    }
    for morph in &clip.morphs {
        let mesh = model.meshes.get(morph.mesh).ok_or("a morph's mesh does not exist")?;
        check_keys(&morph.points, |points| {
            points.len() == mesh.points.len() && points.iter().all(|point| point.is_finite())
        })?;
    }
    Ok(())
}

fn check_keys<T>(keys: &Keys<T>, is_good: impl Fn(&T) -> bool) -> Checked {
    require(keys.iter().all(|key| key.0.is_finite() && is_good(&key.1)), "a key is not finite")?;
    require(keys.is_sorted_by(|a, b| a.0 <= b.0), "its keys are not in order of time")
}

/// The number of levels from a node down, with its own.
#[derive(Clone, Copy)]
enum Height {
    Unseen,
    Open,
    Known(usize),
}

/// Walks the hierarchy depth first, each node once, with a stack of its own.
fn descend(model: &Model, context: &Context) -> Result<Hierarchy, Error> {
    /// A node on the way down: its unvisited children, and the height of its tallest so far.
    struct Level<'a> {
        node: Option<usize>,
        children: std::slice::Iter<'a, usize>,
        tallest: usize,
    }
    let mut heights = vec![Height::Unseen; model.nodes.len()];
    let mut hierarchy = Hierarchy::default();
    let mut above = Vec::new();
    let mut level = Level { node: None, children: model.roots.iter(), tallest: 0 };
    loop {
        let Some(&index) = level.children.next() else {
            let (Some(node), Some(parent)) = (level.node, above.pop()) else {
                return Ok(hierarchy);
            };
            hierarchy.upward.push(node);
            let height = level.tallest + 1;
            heights[node] = Height::Known(height);
            level = parent;
            level.tallest = level.tallest.max(height);
            continue;
        };
        let node = model.nodes.get(index).ok_or_else(|| Error::new("a node does not exist"))?;
        let blame = |cause: String| Error::in_item("node", &node.name, cause);
        match heights[index] {
            Height::Open => return Err(blame("it contains itself".into())),
            Height::Known(height) => {
                context.check_depth(above.len() + height, blame)?;
                level.tallest = level.tallest.max(height);
            }
            Height::Unseen => {
                context.check_depth(above.len() + 1, blame)?;
                heights[index] = Height::Open;
                hierarchy.downward.push((index, level.node));
                above.push(level);
                level = Level { node: Some(index), children: node.children.iter(), tallest: 0 };
            }
        }
    }
}
