//! Unfolds a scene into its animated objects, each a tree of joints with the meshes that they
//! carry.
//!
//! A joint is one appearance of a driven Transform or Coordinate. The Transforms that stand still
//! between two joints become one matrix. USE and PROTO can multiply a scene beyond any memory, so
//! past an allowance the work is given up.

use std::rc::Rc;
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};
use vrmlcode_vrml::{FieldId, Node, NodeId};

use super::curve::Curve;
use super::instances::{Instances, Live, Port};
use super::pose::{Channel, Pose};
use super::scenery::still_nodes;
use super::vertices::Vertices;
use crate::verify::arrays::{Arrays, built_in_type};
use crate::verify::effort::Effort;
use crate::verify::wiring::Wiring;

/// The steps that unfolding may take in any scene. Each few bytes of the scene add one.
const STEPS: usize = 2_000_000;
const BYTES_A_STEP: usize = 2;
/// How many vertices can be placed in the time of a step.
const VERTICES_A_STEP: usize = 50;
/// What a joint costs, mostly in memory.
const STEPS_A_JOINT: usize = 8;

const VRML97_TYPES: &str = "Anchor Appearance AudioClip Background Billboard Box Collision Color \
    ColorInterpolator Cone Coordinate CoordinateInterpolator Cylinder CylinderSensor \
    DirectionalLight ElevationGrid Extrusion Fog FontStyle Group ImageTexture IndexedFaceSet \
    IndexedLineSet Inline LOD Material MovieTexture NavigationInfo Normal NormalInterpolator \
    OrientationInterpolator PixelTexture PlaneSensor PointLight PointSet PositionInterpolator \
    ProximitySensor ScalarInterpolator Script Shape Sound Sphere SphereSensor SpotLight Switch \
    Text TextureCoordinate TextureTransform TimeSensor TouchSensor Transform Viewpoint \
    VisibilitySensor WorldInfo";

/// The animated part of a scene.
#[derive(Default)]
pub(in crate::verify) struct Stage {
    pub(super) objects: Vec<Object>,
    /// The node behind each clock.
    pub(super) clocks: Vec<NodeId>,
    /// Whether unfolding was given up. There are then no objects.
    pub(super) is_partial: bool,
    /// The interpolators that move something whose size we cannot know.
    pub unfollowed: FxHashSet<NodeId>,
    /// The interpolators that tell another one the time.
    pub timekeepers: FxHashSet<NodeId>,
}

/// A joint with no other above it, and all below it.
pub(super) struct Object {
    /// Each is followed by its descendants.
    pub joints: Vec<Joint>,
    /// The box around its vertices in the world, as written.
    bounds: [DVec3; 2],
    /// The node of its first joint.
    pub root: Live,
}

impl Object {
    /// The diagonal of its box, unless that is empty.
    pub fn size(&self) -> Option<f64> {
        let [low, high] = self.bounds;
        Some(low.distance(high)).filter(|size| size.is_normal())
    }
}

pub(super) struct Joint {
    /// The Transform, or the geometry that morphs.
    pub node: NodeId,
    pub parent: Option<usize>,
    /// The first later joint that is not below this one.
    pub end: usize,
    /// From the frame that it stands in to that of its parent's children, or to the world.
    pub lead: DAffine3,
    pub rest: Pose,
    pub drivers: Vec<Driver>,
    /// The Coordinate that morphs.
    pub coordinate: Option<NodeId>,
    pub meshes: Vec<Placed>,
    carries_unknown: bool,
}

/// A track on one field of a joint.
#[derive(Clone)]
pub(super) struct Driver {
    pub channel: Channel,
    pub curve: Arc<Curve>,
    /// Tracks with the same clock are always at the same fraction.
    pub clock: usize,
    /// How many earlier tracks of the same clock drive the same field.
    pub rank: usize,
    track: NodeId,
}

/// Geometry that moves with a joint.
pub(super) struct Placed {
    pub node: NodeId,
    pub lead: DAffine3,
    pub vertices: Arc<Vertices>,
}

/// Where a node appears.
#[derive(Clone, Copy)]
struct Frame {
    /// The nearest joint above, in the latest object.
    joint: Option<usize>,
    to_joint: DAffine3,
    to_world: DAffine3,
}

enum Step {
    Enter(Live, Rc<Frame>),
    Leave(Live),
    Close(usize),
}

/// What decides the vertices of a mesh.
#[derive(PartialEq, Eq, Hash)]
enum Source {
    /// The points of a Coordinate, which many instances of a PROTO may share.
    Points(FieldId),
    Node(Live),
}

struct Builder<'d> {
    stage: Stage,
    instances: Instances<'d>,
    arrays: &'d Arrays<'d>,
    is_still: Vec<bool>,
    pending: Vec<Step>,
    curves: FxHashMap<[FieldId; 2], Option<Arc<Curve>>>,
    vertices: FxHashMap<Source, Option<Arc<Vertices>>>,
    drivers: FxHashMap<Live, Vec<Driver>>,
    clocks: FxHashMap<Port<'d>, usize>,
}

impl Stage {
    pub fn new<'d>(wiring: &'d Wiring<'d>, arrays: &'d Arrays<'d>) -> Self {
        let effort = Effort::new(STEPS + wiring.document.source().len() / BYTES_A_STEP);
        let mut builder = Builder {
            stage: Self::default(),
            instances: Instances::new(wiring, effort),
            arrays,
            is_still: still_nodes(wiring),
            pending: Vec::new(),
            curves: FxHashMap::default(),
            vertices: FxHashMap::default(),
            drivers: FxHashMap::default(),
            clocks: FxHashMap::default(),
        };
        builder.unfold();
        let is_opaque = |node: Node| {
            is_unknown(node) || matches!(built_in_type(node), Some(b"Script" | b"Viewpoint"))
        };
        let heard = builder.instances.heard_by(is_opaque);
        builder.stage.unfollowed.extend(heard);
        if builder.instances.effort.is_exhausted() {
            builder.stage.is_partial = true;
            builder.stage.objects.clear();
        }
        builder.stage
    }
}

fn is_unknown(node: Node<'_>) -> bool {
    match node.proto() {
        Some(proto) => proto.is_extern(),
        None => !(VRML97_TYPES.split(' ')).any(|name| name.as_bytes() == node.type_name()),
    }
}

impl Builder<'_> {
    fn unfold(&mut self) {
        let top = Frame { joint: None, to_joint: DAffine3::IDENTITY, to_world: DAffine3::IDENTITY };
        self.enter_all(self.instances.roots().collect(), top);
        let mut above = FxHashSet::default();
        while let Some(step) = self.pending.pop().filter(|_| self.instances.effort.spend(0)) {
            match step {
                Step::Enter(live, frame) => {
                    let is_scenery = frame.joint.is_none() && self.is_still[live.node.index()];
                    // A node that holds itself is shown once.
                    if !is_scenery && above.insert(live) {
                        self.pending.push(Step::Leave(live));
                        self.enter(live, *frame);
                    }
                }
                Step::Leave(live) => {
                    above.remove(&live);
                }
                Step::Close(joint) => self.close(joint),
            }
        }
    }

    fn enter_all(&mut self, nodes: Vec<Live>, frame: Frame) {
        let frame = Rc::new(frame);
        let steps = nodes.into_iter().rev().map(|live| Step::Enter(live, frame.clone()));
        self.pending.extend(steps);
    }

    fn enter(&mut self, live: Live, mut frame: Frame) {
        let node = self.instances.node(live);
        if is_unknown(node) || matches!(built_in_type(node), Some(b"Inline" | b"Viewpoint")) {
            if let Some((object, joint)) = self.stage.objects.last_mut().zip(frame.joint) {
                object.joints[joint].carries_unknown = true;
            }
            return;
        }
        let slot = match built_in_type(node) {
            None => {
                let result = self.instances.result(live);
                return self.enter_all(Vec::from_iter(result), frame);
            }
            Some(b"Transform") => {
                frame = self.enter_transform(live, frame);
                "children"
            }
            Some(b"Anchor" | b"Billboard" | b"Collision" | b"Group") => "children",
            Some(b"LOD") if node.field("level").is_some() => "level",
            Some(b"Switch") if node.field("choice").is_some() => "choice",
            Some(b"LOD" | b"Switch") => "children",
            Some(b"Shape") => "geometry",
            Some(_) => return self.enter_geometry(live, frame),
        };
        self.enter_all(self.instances.children(live, slot), frame);
    }

    /// Returns the frame of its children.
    fn enter_transform(&mut self, live: Live, frame: Frame) -> Frame {
        let rest = Pose::as_written(&self.instances, live);
        let drivers = self.drivers_of(live, &Channel::OF_TRANSFORM);
        let to_world = frame.to_world * rest.matrix();
        let (joint, to_joint) = if drivers.is_empty() {
            (frame.joint, frame.to_joint * rest.matrix())
        } else {
            let joint = self.open(live, frame, rest, drivers, None);
            (Some(joint), DAffine3::IDENTITY)
        };
        Frame { joint, to_joint, to_world }
    }

    fn enter_geometry(&mut self, live: Live, mut frame: Frame) {
        let held = self.instances.children(live, "coord").first().copied();
        let coordinate = held.and_then(|held| self.instances.built_in(held));
        if let Some(coordinate) = coordinate {
            let drivers = self.drivers_of(coordinate, &[Channel::Points]);
            if !drivers.is_empty() {
                let morphs = Some(coordinate.node);
                frame.joint = Some(self.open(live, frame, Pose::IDENTITY, drivers, morphs));
                frame.to_joint = DAffine3::IDENTITY;
            }
        }
        let Some((object, joint)) = self.stage.objects.last_mut().zip(frame.joint) else {
            return;
        };
        let source = coordinate.unwrap_or(live);
        let read = || Vertices::of(&self.instances, source).map(Arc::new);
        let points = coordinate.and_then(|coordinate| self.instances.field(coordinate, "point"));
        let key = points.map_or(Source::Node(source), |points| Source::Points(points.id()));
        let Some(vertices) = self.vertices.entry(key).or_insert_with(read).clone() else {
            return;
        };
        self.instances.effort.spend(vertices.points.len() / VERTICES_A_STEP);
        for &point in &vertices.points {
            let (point, [low, high]) = (frame.to_world.transform_point3(point), object.bounds);
            object.bounds = [low.min(point), high.max(point)];
        }
        object.joints[joint].meshes.push(Placed {
            node: live.node,
            lead: frame.to_joint,
            vertices,
        });
    }

    /// Adds a joint, which closes once all that is pushed after this has been entered.
    fn open(
        &mut self,
        live: Live,
        frame: Frame,
        rest: Pose,
        drivers: Vec<Driver>,
        coordinate: Option<NodeId>,
    ) -> usize {
        let objects = &mut self.stage.objects;
        if frame.joint.is_none() {
            objects.push(Object {
                joints: Vec::new(),
                bounds: [DVec3::INFINITY, DVec3::NEG_INFINITY],
                root: live,
            });
        }
        let latest = objects.len() - 1;
        let joints = &mut objects[latest].joints;
        let joint = joints.len();
        self.instances.effort.spend(STEPS_A_JOINT + drivers.len());
        joints.push(Joint {
            node: live.node,
            parent: frame.joint,
            end: joint + 1,
            lead: frame.to_joint,
            rest,
            drivers,
            coordinate,
            meshes: Vec::new(),
            carries_unknown: false,
        });
        self.pending.push(Step::Close(joint));
        joint
    }

    fn close(&mut self, joint: usize) {
        let Some(Object { joints, .. }) = self.stage.objects.last_mut() else {
            return;
        };
        joints[joint].end = joints.len();
        if joints[joint].carries_unknown {
            let tracks = joints[joint].drivers.iter().map(|driver| driver.track);
            self.stage.unfollowed.extend(tracks);
            if let Some(parent) = joints[joint].parent {
                joints[parent].carries_unknown = true;
            }
        }
    }

    fn drivers_of(&mut self, live: Live, channels: &[Channel]) -> Vec<Driver> {
        if let Some(known) = self.drivers.get(&live) {
            return known.clone();
        }
        let mut drivers = Vec::new();
        for &channel in channels {
            let mut ranks: FxHashMap<usize, usize> = FxHashMap::default();
            for (track, event) in self.instances.senders((live, channel.name().as_bytes())) {
                let sender = built_in_type(self.instances.node(track));
                if event == b"value"
                    && sender == Some(channel.interpolator())
                    && let Some(curve) = self.curve(track, channel)
                {
                    let clock = self.clock(track);
                    let rank = *ranks.entry(clock).and_modify(|rank| *rank += 1).or_default();
                    drivers.push(Driver { channel, curve, clock, rank, track: track.node });
                }
            }
        }
        self.drivers.insert(live, drivers.clone());
        drivers
    }

    /// A track that has not exactly one source of time is given a clock of its own.
    fn clock(&mut self, track: Live) -> usize {
        let own = (track, &b"fraction"[..]);
        let senders = self.instances.senders(own);
        let timekeepers = senders.iter().filter(|(_, event)| *event == b"value");
        (self.stage.timekeepers).extend(timekeepers.map(|(sender, _)| sender.node));
        let source = match senders[..] {
            [only] => only,
            _ => own,
        };
        *self.clocks.entry(source).or_insert_with(|| {
            self.stage.clocks.push(source.0.node);
            self.stage.clocks.len() - 1
        })
    }

    fn curve(&mut self, track: Live, channel: Channel) -> Option<Arc<Curve>> {
        let [keys, values] = ["key", "keyValue"].map(|name| self.instances.field(track, name));
        let (keys, values) = (keys?, values?);
        let read = || {
            // An array that comes through IS is text, and so the same in both scenes.
            let [keys, values] = [("key", keys), ("keyValue", values)].map(|(name, field)| {
                match self.arrays.floats(self.instances.node(track), name) {
                    Some(sides) => Some(sides.map(<[f32]>::to_vec)),
                    None => self.instances.floats(field).map(|both| [both.clone(), both]),
                }
            });
            Curve::new(channel, keys?, values?).map(Arc::new)
        };
        let known = self.curves.entry([keys.id(), values.id()]);
        known.or_insert_with(read).clone()
    }
}
