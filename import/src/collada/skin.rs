//! A `<skin>`: its joints, their bind matrices, and the weights of each point.
//!
//! A point goes to the weighted sum of `joint * inverse bind * bind shape * point`. The joints are
//! named by sid under the instance's `<skeleton>` roots, so one skin can serve several skeletons.

use std::collections::HashMap;

use glam::Mat4;

use super::document::Document;
use super::scene::{Scene, Skinned};
use super::xml::{Element, Xml};
use super::{source, transform};
use crate::Error;

use crate::model::{Joint, Skin};

/// The joint index that stands for the bind shape itself.
const BIND_SHAPE: i64 = -1;

pub(super) fn attach<'a>(
    document: &Document<'a>,
    visual_scene: Element<'a>,
    skinned: &Skinned<'a>,
    scene: &mut Scene,
) -> Result<(), Error> {
    let skin = skinned.skin;
    document.visit(skin)?;
    let bind_shape = match skin.child("bind_shape_matrix") {
        Some(matrix) => transform::from_rows(&document.exactly(matrix, 16)?),
        None => Mat4::IDENTITY,
    };
    let list = skin.required("joints")?;
    let names = source::names(document, list.required_input("JOINT")?)?;
    let binds = source::numbers(document, list.required_input("INV_BIND_MATRIX")?)?;
    if binds.width != 16 || binds.len() < names.len() {
        return Err(
            list.error(format!("needs a 4 by 4 bind matrix for each of {} joints", names.len()))
        );
    }
    let skeletons = skinned.instance.all("skeleton");
    let mut scopes: Vec<_> =
        skeletons.filter_map(|root| document.find(root.content(), "node")).collect();
    scopes.push(visual_scene);

    let mut joints = Vec::new();
    let mut by_name = HashMap::new();
    for (&name, bind) in names.firsts().zip(binds.rows()) {
        let found =
            find_joint(document, &scopes, name)?.and_then(|joint| scene.nodes.get(&joint.id()));
        let Some(&(node, _)) = found else {
            return Err(list.error(format!("names the joint {name:?}, which is not in the scene")));
        };
        by_name.insert(name, joints.len());
        joints.push(Joint {
            node,
            inverse_bind: transform::from_rows(bind) * bind_shape,
            weights: Vec::new(),
        });
    }
    // What no joint moves keeps its bind shape, in the instance's node.
    joints.push(Joint { node: skinned.node, inverse_bind: bind_shape, weights: Vec::new() });

    let instance = &mut scene.model.nodes[skinned.node].instances[skinned.place];
    let points = scene.model.meshes[instance.mesh].points.len();
    weigh(document, skin.required("vertex_weights")?, &by_name, points, &mut joints)?;
    joints.retain(|joint| !joint.weights.is_empty());
    instance.skin = Some(Skin { joints });
    Ok(())
}

/// By sid in each scope in turn, and by id or name for the exporters that mean those.
fn find_joint<'a>(
    document: &Document<'a>,
    scopes: &[Element<'a>],
    name: &'a str,
) -> Result<Option<Element<'a>>, Error> {
    for &scope in scopes {
        if let Some(joint) = document.scoped(scope, "sid", name)?.filter(|joint| joint.is("node")) {
            return Ok(Some(joint));
        }
    }
    if let Some(joint) = document.find(name, "node") {
        return Ok(Some(joint));
    }
    for &scope in scopes {
        if let Some(joint) = document.scoped(scope, "name", name)? {
            return Ok(Some(joint));
        }
    }
    Ok(None)
}

/// Hands each point's weights to `joints`, of which the last is the bind shape.
fn weigh<'a>(
    document: &Document<'a>,
    element: Element<'a>,
    by_name: &HashMap<&str, usize>,
    points: usize,
    joints: &mut [Joint],
) -> Result<(), Error> {
    document.spend(element, points)?;
    let (joint_input, weight_input) =
        (element.required_input("JOINT")?, element.required_input("WEIGHT")?);
    let names = source::names(document, joint_input)?;
    let places: Vec<_> = names.firsts().map(|name| by_name.get(name).copied()).collect();
    let weights: Vec<f32> = source::numbers(document, weight_input)?.firsts().copied().collect();
    let offset = |input: Element| Ok::<_, Error>(input.count("offset")?.unwrap_or(0));
    let (joint_offset, weight_offset) = (offset(joint_input)?, offset(weight_input)?);
    let stride = element.all("input").try_fold(1, |stride, input| {
        Ok::<_, Error>(offset(input)?.saturating_add(1).max(stride))
    })?;

    let counts: Vec<u32> =
        element.child("vcount").map_or(Ok(Vec::new()), |list| document.integers(list))?;
    let indices: Vec<i64> =
        element.child("v").map_or(Ok(Vec::new()), |list| document.integers(list))?;
    element.check_count(counts.len())?;
    if counts.len() > points {
        return Err(
            element.error(format!("weighs {} points, but the mesh has {points}", counts.len()))
        );
    }
    let needed = counts.iter().copied().map(u64::from).sum::<u64>().saturating_mul(stride as u64);
    if needed != indices.len() as u64 {
        return Err(element.error(format!("needs {needed} indices but holds {}", indices.len())));
    }

    let bind_shape = joints.len() - 1;
    let stray =
        |what, index| element.error(format!("has the {what} index {index}, which names nothing"));
    let mut tuples = indices.chunks_exact(stride);
    for point in 0..points {
        let mut is_bound = false;
        for tuple in tuples.by_ref().take(counts.get(point).map_or(0, |&count| count as usize)) {
            let joint = match tuple[joint_offset] {
                BIND_SHAPE => bind_shape,
                index => at(&places, index).flatten().ok_or_else(|| stray("JOINT", index))?,
            };
            let index = tuple[weight_offset];
            let weight = at(&weights, index).ok_or_else(|| stray("WEIGHT", index))?;
            if weight > 0.0 {
                joints[joint].weights.push((point as u32, weight));
                is_bound = true;
            }
        }
        if !is_bound {
            joints[bind_shape].weights.push((point as u32, 1.0));
        }
    }
    Ok(())
}

fn at<T: Copy>(list: &[T], index: i64) -> Option<T> {
    list.get(usize::try_from(index).ok()?).copied()
}
