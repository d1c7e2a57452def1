//! Skins baked to points, since VRML97 has no bones.

use std::collections::BTreeMap;

use glam::{Mat4, Vec3};
use rustc_hash::FxHashMap;

use super::check::Hierarchy;
use super::motion::{Motion, Rig, sample, shorten};
use crate::Error;
use crate::budget::ITEM;
use crate::context::Context;
use crate::model::{Clip, Keys, Model, Skin};

/// What posing a node or a joint counts as, and how many weights count as one value.
const POSE_VALUES: usize = 4;
const WEIGHTS_A_VALUE: usize = 8;
/// Baked numbers keep this many digits of the largest.
const DIGITS: i32 = 6;

/// A skinned instance, in the frame of the model's roots.
pub(super) struct Baked {
    pub node: usize,
    /// Its place among the node's instances.
    pub instance: usize,
    pub rest: Vec<Vec3>,
    /// Whether the skeleton turns it inside out.
    pub mirrored: bool,
    /// For each clip.
    pub clips: Vec<Keys<Vec<Vec3>>>,
}

pub(super) fn bake(
    model: &Model,
    rig: &Rig,
    hierarchy: &Hierarchy,
    context: &Context,
) -> Result<Vec<Baked>, Error> {
    let mut skins = Vec::new();
    for &(node, _) in &hierarchy.downward {
        for (place, instance) in model.nodes[node].instances.iter().enumerate() {
            let skinned = |skin| Skinned { node, place, mesh: instance.mesh, skin };
            skins.extend(instance.skin.as_ref().map(skinned));
        }
    }
    if skins.is_empty() {
        return Ok(Vec::new());
    }
    let baker = Baker { model, rig, hierarchy, skins, fps: context.options.fps };
    baker.spend(context)?;
    let mut baked = baker.at_rest();
    for (clip, motions) in model.clips.iter().zip(&rig.clips) {
        for (skin, mut keys) in baked.iter_mut().zip(baker.play(clip, motions)) {
            shorten(&mut keys);
            skin.clips.push(keys);
        }
    }
    Ok(baked)
}

struct Skinned<'a> {
    node: usize,
    place: usize,
    mesh: usize,
    skin: &'a Skin,
}

struct Baker<'a> {
    model: &'a Model,
    rig: &'a Rig,
    hierarchy: &'a Hierarchy,
    skins: Vec<Skinned<'a>>,
    fps: f32,
}

impl Baker<'_> {
    /// The number of gaps between a clip's keys.
    fn spans(&self, clip: &Clip) -> usize {
        ((clip.duration * self.fps).round() as usize).max(1)
    }

    /// Counts all the baking, and writing each point once.
    fn spend(&self, context: &Context) -> Result<(), Error> {
        let keys = self.model.clips.iter().map(|clip| self.spans(clip).saturating_add(1));
        let keys = keys.fold(1, usize::saturating_add);
        let values = self.skins.iter().map(|&Skinned { mesh, skin, .. }| {
            let weights: usize = skin.joints.iter().map(|joint| joint.weights.len()).sum();
            let points = self.model.meshes[mesh].points.len();
            ITEM + 3 * points + POSE_VALUES * skin.joints.len() + weights / WEIGHTS_A_VALUE
        });
        let values = values.fold(POSE_VALUES * self.model.nodes.len(), usize::saturating_add);
        context.budget.spend(keys.saturating_mul(values), |cause| {
            let fps = self.fps;
            Error::new(format!("baking the skins at {fps} keys a second {cause}"))
        })
    }

    fn at_rest(&self) -> Vec<Baked> {
        let worlds = worlds(self.model, self.hierarchy, |_| None);
        let baked = self.skins.iter().map(|&Skinned { node, place, mesh, skin }| {
            let leading = skin.joints.iter().find(|joint| !joint.weights.is_empty());
            let frame =
                leading.map_or(worlds[node], |joint| worlds[joint.node] * joint.inverse_bind);
            Baked {
                node,
                instance: place,
                rest: deform(&self.model.meshes[mesh].points, skin, &worlds, node),
                mirrored: frame.determinant() < 0.0,
                clips: Vec::new(),
            }
        });
        baked.collect()
    }

    /// The keys of each skin. The skeleton is posed once a key, for all of them.
    fn play(&self, clip: &Clip, motions: &BTreeMap<usize, Motion>) -> Vec<Keys<Vec<Vec3>>> {
        let morphs: FxHashMap<_, _> = clip.morphs.iter().map(|morph| (morph.mesh, morph)).collect();
        let spans = self.spans(clip);
        let mut tracks = vec![Keys::new(); self.skins.len()];
        for key in 0..=spans {
            let time = clip.duration.max(0.0) * (key as f32 / spans as f32);
            let posed = worlds(self.model, self.hierarchy, |node| {
                Some(motions.get(&node)?.pose(&self.rig.rest[node], time).matrix())
            });
            for (&Skinned { node, mesh, skin, .. }, keys) in self.skins.iter().zip(&mut tracks) {
                let morphed = morphs.get(&mesh).and_then(|morph| sample(&morph.points, time));
                let points = morphed.as_ref().unwrap_or(&self.model.meshes[mesh].points);
                keys.push((time, deform(points, skin, &posed, node)));
            }
        }
        tracks
    }
}

/// From each node's frame to that of the roots.
fn worlds(
    model: &Model,
    hierarchy: &Hierarchy,
    moved: impl Fn(usize) -> Option<Mat4>,
) -> Vec<Mat4> {
    let local = |node: usize| moved(node).unwrap_or(model.nodes[node].transform);
    let mut worlds: Vec<_> = (0..model.nodes.len()).map(local).collect();
    for &(node, parent) in &hierarchy.downward {
        if let Some(parent) = parent {
            worlds[node] = worlds[parent] * worlds[node];
        }
    }
    worlds
}

fn deform(points: &[Vec3], skin: &Skin, worlds: &[Mat4], owner: usize) -> Vec<Vec3> {
    let mut sums = vec![(Vec3::ZERO, 0.0); points.len()];
    for joint in &skin.joints {
        let matrix = worlds[joint.node] * joint.inverse_bind;
        for &(point, weight) in &joint.weights {
            let sum = &mut sums[point as usize];
            sum.0 += weight * matrix.transform_point3(points[point as usize]);
            sum.1 += weight;
        }
    }
    let mut moved: Vec<_> = sums
        .into_iter()
        .zip(points)
        .map(
            |((sum, weight), &point)| {
                if weight > 0.0 { sum / weight } else { worlds[owner].transform_point3(point) }
            },
        )
        .collect();
    let largest =
        moved.iter().map(|point| point.abs().max_element()).fold(f32::MIN_POSITIVE, f32::max);
    let steps = 10f64.powf(f64::from(DIGITS) - f64::from(largest).log10().floor());
    for point in &mut moved {
        *point = ((point.as_dvec3() * steps).round() / steps).as_vec3();
    }
    moved
}
