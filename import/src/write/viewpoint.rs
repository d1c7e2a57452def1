//! A Viewpoint that frames the model at rest. Without one a viewer stands 10 metres from the
//! origin, which is inside many models and far from others.

use std::f32::consts::FRAC_PI_4;

use glam::{BVec3, Mat4, Vec3};

use super::check::Hierarchy;
use super::skin::Baked;
use super::text::Text;
use crate::model::Model;

/// VRML's default.
const FIELD_OF_VIEW: f32 = FRAC_PI_4;
/// Viewers clip what is nearer than half of this, their default collision distance.
const LEAST_GAP: f32 = 0.25;

/// The least and the greatest corner of a box.
type Bounds = [Vec3; 2];

pub(super) fn write(text: &mut Text, model: &Model, hierarchy: &Hierarchy, skins: &[Baked]) {
    let Some([least, greatest]) = scene_bounds(model, hierarchy, skins) else { return };
    let radius = least.distance(greatest) / 2.0;
    let distance = (radius / (FIELD_OF_VIEW / 2.0).sin()).max(radius + LEAST_GAP);
    let position = least.midpoint(greatest) + distance * Vec3::Z;
    if position.is_finite() {
        text.line("");
        text.open("", "Viewpoint", "");
        text.field("position", &position.to_array());
        text.line("description \"Whole model\"");
        text.close();
    }
}

/// Boxes are handed up the hierarchy, so a shared node is measured once.
fn scene_bounds(model: &Model, hierarchy: &Hierarchy, skins: &[Baked]) -> Option<Bounds> {
    let meshes: Vec<_> =
        model.meshes.iter().map(|mesh| around(mesh.points.iter().copied())).collect();
    let mut nodes = vec![None; model.nodes.len()];
    for &index in &hierarchy.upward {
        let node = &model.nodes[index];
        let rigid = node.instances.iter().filter(|instance| instance.skin.is_none());
        let own = rigid.map(|instance| meshes[instance.mesh]);
        nodes[index] =
            moved(own.chain(node.children.iter().map(|&child| nodes[child])), node.transform);
    }
    let skins = skins.iter().map(|skin| around(skin.rest.iter().copied()));
    moved(model.roots.iter().map(|&root| nodes[root]).chain(skins), model.to_world)
}

fn around(points: impl Iterator<Item = Vec3>) -> Option<Bounds> {
    let join =
        |[least, greatest]: Bounds, [low, high]: Bounds| [least.min(low), greatest.max(high)];
    points.map(|point| [point; 2]).reduce(join)
}

/// The box around some boxes, once they are transformed.
fn moved(boxes: impl Iterator<Item = Option<Bounds>>, transform: Mat4) -> Option<Bounds> {
    let corners = boxes.flatten().flat_map(|[least, greatest]| {
        let sides =
            (0..8).map(|corner| BVec3::new(corner & 1 != 0, corner & 2 != 0, corner & 4 != 0));
        sides.map(move |sides| Vec3::select(sides, greatest, least))
    });
    around(corners.map(|corner| transform.transform_point3(corner)))
}
