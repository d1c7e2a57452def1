//! The scene as a graph of parts, each with the animated fields that move what is below it.
//!
//! A part is one node in one copy of its scope, however often it is USEd. Extents are gathered
//! from the leaves up, and only below something that is animated.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use vrmlcode_vrml::{Node, NodeId};

use super::extent::{Extent, Gauge};
use super::instances::{FILE, Instance, InstanceId, Instances};
use super::signals::{Signals, built_in};
use crate::nodes::shown_at_top;
use crate::place::show_short;

/// The fields that interpolators can move vertices by.
const DRIVEN: [&str; 6] =
    ["translation", "rotation", "scale", "scaleOrientation", "center", "point"];

/// The standard nodes that draw nothing and can stand among children.
const UNSEEN: &str = "AudioClip Background ColorInterpolator CoordinateInterpolator CylinderSensor \
    DirectionalLight Fog NavigationInfo NormalInterpolator OrientationInterpolator PlaneSensor \
    PointLight PositionInterpolator ProximitySensor ScalarInterpolator Script Sound SphereSensor \
    SpotLight TimeSensor TouchSensor VisibilitySensor WorldInfo";

/// How far one unit of error in a field throws a vertex, in the frame that its node stands in.
#[derive(Clone, Copy)]
pub(super) enum Lever {
    Fixed(f64),
    /// The field is the scale, so its error also adds to the stretch.
    Scale(f64),
    /// One more than the stretch.
    Center,
}

/// One field with the interpolators that drive it, one at a time.
pub(super) struct Channel {
    pub lever: Lever,
    pub drivers: Vec<NodeId>,
}

#[derive(Default)]
pub(super) struct Part {
    /// They come earlier in the rig.
    pub children: Vec<usize>,
    pub is_root: bool,
    pub channels: Vec<Channel>,
    /// The most that it lengthens its children at any time.
    pub stretch: f64,
    /// The least that it lengthens them as written.
    pub shrink: f64,
    /// The size of what it shows as written, in the frame that it stands in, if it is animated.
    pub size: f64,
}

/// What keeps the motion of a part from being followed.
#[derive(Clone, Copy)]
pub(super) enum Obstacle<'d> {
    Holds(Node<'d>),
    Below(Node<'d>),
    /// A Script or a sensor changes the extent of this node.
    Steered(Node<'d>),
    NoSize,
}

pub(super) struct Rig<'d> {
    pub parts: Vec<Part>,
    numbers: FxHashMap<InstanceId, Option<usize>>,
    obstacles: Vec<Option<Obstacle<'d>>>,
}

/// `the Script Mover on line 3`.
pub(super) fn named(node: Node<'_>) -> String {
    let name = node.name().map_or(String::new(), |name| format!(" {}", show_short(name)));
    format!("the {}{name} on line {}", show_short(node.type_name()), node.line())
}

/// The field that holds what a standard node shows.
pub(super) fn shown_field(node: Node<'_>) -> Option<&'static str> {
    match built_in(node) {
        b"Anchor" | b"Billboard" | b"Collision" | b"Group" | b"Transform" => Some("children"),
        b"Switch" => Some("choice"),
        b"LOD" => Some("level"),
        b"Shape" => Some("geometry"),
        b"IndexedFaceSet" | b"IndexedLineSet" | b"PointSet" => Some("coord"),
        _ => None,
    }
}

pub(super) fn is_unseen(node: Node<'_>) -> bool {
    (UNSEEN.split(' ')).any(|name| name.as_bytes() == built_in(node))
}

impl<'d> Rig<'d> {
    pub fn new(instances: &Instances<'d>, signals: &Signals<'d>) -> Self {
        let mut rig =
            Self { parts: Vec::new(), numbers: FxHashMap::default(), obstacles: Vec::new() };
        let members = rig.connect(instances);
        rig.obstacles = vec![None; members.len()];
        let mut gauge = Gauge::new(instances, signals);

        let mut is_moved = vec![false; members.len()];
        let mut above = vec![None; members.len()];
        for (index, &member) in members.iter().enumerate().rev() {
            is_moved[index] |=
                (DRIVEN.iter()).any(|name| !signals.drivers(member, name).is_empty());
            above[index] = above[index].or(gauge.distorts(member));
            for &child in &rig.parts[index].children {
                is_moved[child] |= is_moved[index];
                above[child] = above[child].or(above[index]);
            }
        }

        let mut parents_left = rig.parent_counts();
        let mut extents: Vec<Extent> = Vec::with_capacity(members.len());
        for (index, &member) in members.iter().enumerate() {
            let part = &mut rig.parts[index];
            let pose = (built_in(member.node) == b"Transform").then(|| gauge.pose(member));
            (part.stretch, part.shrink) =
                pose.as_ref().map_or((1.0, 1.0), |pose| (pose.stretch(), pose.shrink()));
            let mut extent = Extent::default();
            if is_moved[index] && instances.spend(part.children.len()) {
                extent = Extent::union(part.children.iter().map(|&child| &extents[child]));
                part.channels = gauge.extend(member, pose.as_ref(), &mut extent);
            }
            for &child in &part.children {
                parents_left[child] -= 1;
                if parents_left[child] == 0 {
                    extents[child] = Extent::default();
                }
            }
            if !part.channels.is_empty() {
                part.size = extent.landmarks.span();
            }
            let has_no_size = pose.is_some()
                && part.size == 0.0
                && instances.survey.options.motion_tolerance.is_none()
                && !extent.hull.is_empty();
            rig.obstacles[index] =
                (extent.obstacle.or(above[index])).or(has_no_size.then_some(Obstacle::NoSize));
            extents.push(extent);
        }
        rig
    }

    /// How often each part is a child.
    pub fn parent_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.parts.len()];
        for &child in self.parts.iter().flat_map(|part| &part.children) {
            counts[child] += 1;
        }
        counts
    }

    /// Why the effect of driving `target` cannot be followed, if so.
    pub fn obstacle(&self, target: InstanceId) -> Option<String> {
        let Some(&Some(part)) = self.numbers.get(&target) else {
            return Some("what it moves is not shown".into());
        };
        Some(match self.obstacles[part]? {
            Obstacle::Holds(node) => format!("it moves {}", named(node)),
            Obstacle::Below(node) => format!("what it moves is placed by {}", named(node)),
            Obstacle::Steered(node) => format!("a Script or a sensor can change {}", named(node)),
            Obstacle::NoSize => "what it moves has no size as written".into(),
        })
    }

    /// Makes a part of all that is shown, children first. A node that holds itself is shown once.
    fn connect(&mut self, instances: &Instances<'d>) -> Vec<Instance<'d>> {
        let roots =
            || shown_at_top(instances.survey.document).map(|node| Instance { scope: FILE, node });
        let mut members = Vec::new();
        let mut pending: Vec<(_, Option<Vec<Instance>>)> =
            roots().map(|root| (root, None)).collect();
        while let Some((instance, children)) = pending.pop() {
            if let Some(children) = children {
                let numbers = children.iter().filter_map(|child| self.numbers[&child.id()]);
                self.parts.push(Part { children: numbers.collect(), ..Part::default() });
                self.numbers.insert(instance.id(), Some(members.len()));
                members.push(instance);
            } else if let Entry::Vacant(number) = self.numbers.entry(instance.id()) {
                number.insert(None);
                let children = shown_by(instances, instance);
                pending.push((instance, Some(children.clone())));
                pending.extend(children.into_iter().map(|child| (child, None)));
            }
        }
        for root in roots().filter_map(|root| self.numbers[&root.id()]) {
            self.parts[root].is_root = true;
        }
        members
    }
}

/// What a node shows. An unknown node is taken to show all that it holds.
fn shown_by<'d>(instances: &Instances<'d>, instance: Instance<'d>) -> Vec<Instance<'d>> {
    if let Some(body) = instances.body(instance) {
        return vec![body];
    }
    let node = instance.node;
    let fields: Vec<_> = match shown_field(node) {
        Some(name) => node.field(name).into_iter().collect(),
        None if is_unseen(node) || matches!(built_in(node), b"Text" | b"ElevationGrid") => {
            Vec::new()
        }
        None => node.fields().collect(),
    };
    let values = (fields.into_iter()).filter_map(|field| instances.resolve(instance.scope, field));
    let children = values.flat_map(|(scope, field)| {
        let nodes = field.children().filter_map(|child| child.node());
        nodes.map(move |node| Instance {
            scope: if node.scope().is_none() { FILE } else { scope },
            node,
        })
    });
    children.take_while(|_| instances.spend(1)).collect()
}
