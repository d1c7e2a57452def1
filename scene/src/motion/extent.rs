//! How far each part of the rig reaches, and so how far an error above it throws a vertex.

use glam::DVec3;
use rustc_hash::FxHashMap;
use vrmlcode_vrml::{Field, FieldId};

use super::hull::{Bounds, Hull, Landmarks};
use super::instances::{Instance, Instances};
use super::pose::{Pose, Turn, Vector, quaternion};
use super::rig::{Channel, Lever, Obstacle, is_unseen, shown_field};
use super::shapes;
use super::signals::{Signals, built_in};

/// What a part shows, in the frame that it stands in.
#[derive(Clone, Default)]
pub(super) struct Extent<'d> {
    pub hull: Hull,
    pub landmarks: Landmarks,
    pub obstacle: Option<Obstacle<'d>>,
}

impl Extent<'_> {
    pub fn union<'e>(extents: impl Iterator<Item = &'e Self> + Clone) -> Self
    where
        Self: 'e,
    {
        Self {
            hull: Hull::union(extents.clone().map(|extent| &extent.hull)),
            landmarks: Landmarks::of(extents.clone().flat_map(|extent| extent.landmarks.points())),
            obstacle: extents.clone().find_map(|extent| extent.obstacle),
        }
    }
}

/// The summaries of an array of points or keys.
#[derive(Clone)]
struct Points {
    bounds: Bounds,
    hull: Hull,
    landmarks: Landmarks,
}

/// Works out what each node does to the extent of its children.
pub(super) struct Gauge<'a, 'd> {
    instances: &'a Instances<'d>,
    signals: &'a Signals<'d>,
    /// Each array is read once, however many instances share it.
    points: FxHashMap<FieldId, Points>,
}

impl<'a, 'd> Gauge<'a, 'd> {
    pub fn new(instances: &'a Instances<'d>, signals: &'a Signals<'d>) -> Self {
        Self { instances, signals, points: FxHashMap::default() }
    }

    fn is_foreign(&self, instance: Instance<'d>, name: &'static str) -> bool {
        self.signals.is_foreign(self.instances, instance, name)
    }

    /// What keeps us from knowing how much a node magnifies its children, if anything does.
    pub fn distorts(&self, instance: Instance<'d>) -> Option<Obstacle<'d>> {
        let node = instance.node;
        match built_in(node) {
            b"Transform" => self.is_foreign(instance, "scale").then_some(Obstacle::Steered(node)),
            b"Coordinate" => None,
            _ if shown_field(node).is_some() || self.instances.body(instance).is_some() => None,
            _ => Some(Obstacle::Below(node)),
        }
    }

    fn points(&mut self, field: Field<'d>) -> &Points {
        self.points.entry(field.id()).or_insert_with(|| {
            let numbers = field.floats().unwrap_or_default();
            Points {
                bounds: Bounds::of(shapes::points(&numbers)),
                hull: Hull::of(shapes::points(&numbers)),
                landmarks: Landmarks::of(shapes::points(&numbers)),
            }
        })
    }

    /// The `keyValue` of each interpolator that drives a field.
    fn key_values(&self, instance: Instance<'d>, name: &'static str) -> Vec<Field<'d>> {
        let drivers = self.signals.drivers(instance, name).iter();
        (drivers.filter_map(|&driver| Some(self.instances.value(driver, "keyValue")?.1))).collect()
    }

    pub fn pose(&mut self, transform: Instance<'d>) -> Pose {
        let turn = |name| Turn {
            written: quaternion(&self.instances.array(transform, name).unwrap_or([0.0; 4])),
            varies: !self.signals.drivers(transform, name).is_empty()
                || self.is_foreign(transform, name),
        };
        let (rotation, scale_orientation) = (turn("rotation"), turn("scaleOrientation"));
        let mut vector = |name, default: DVec3| {
            let written = (self.instances.array(transform, name)).map_or(default, DVec3::from);
            let keys = self.key_values(transform, name).into_iter();
            let corners = keys.flat_map(|keys| self.points(keys).bounds.corners());
            Vector { written, bounds: Bounds::of(corners).with(written) }
        };
        Pose {
            translation: vector("translation", DVec3::ZERO),
            center: vector("center", DVec3::ZERO),
            scale: vector("scale", DVec3::ONE),
            rotation,
            scale_orientation,
        }
    }

    /// Turns the extent of a node's children into its own, and returns its animated fields.
    pub fn extend(
        &mut self,
        instance: Instance<'d>,
        pose: Option<&Pose>,
        extent: &mut Extent<'d>,
    ) -> Vec<Channel> {
        let node = instance.node;
        let mut levers = Vec::new();
        match (pose, built_in(node)) {
            (Some(_), _) | (_, b"Billboard") if extent.hull.is_empty() => {}
            (Some(pose), _) => {
                let (hull, reach) = pose.sweep(&extent.hull);
                let written = pose.written();
                let landmarks = extent.landmarks.points();
                extent.landmarks =
                    Landmarks::of(landmarks.map(|point| written.transform_point3(point)));
                extent.hull = hull;
                levers = vec![
                    ("translation", Lever::Fixed(1.0)),
                    ("rotation", Lever::Fixed(reach.after_scale)),
                    // Turning the axes of an even scale changes nothing.
                    ("scaleOrientation", Lever::Fixed(pose.spread() * reach.before_scale)),
                    ("scale", Lever::Scale(reach.before_scale)),
                    ("center", Lever::Center),
                ];
            }
            (_, b"Billboard") => {
                extent.hull = Hull::ball(DVec3::ZERO, extent.hull.reach(DVec3::ZERO))
            }
            (_, b"Coordinate") => {
                if let Some((_, field)) = self.instances.value(instance, "point") {
                    let written = self.points(field).clone();
                    (extent.hull, extent.landmarks) = (written.hull, written.landmarks);
                }
                for frames in self.key_values(instance, "point") {
                    extent.hull = Hull::union([&extent.hull, &self.points(frames).hull]);
                }
                levers.push(("point", Lever::Fixed(1.0)));
            }
            _ if shown_field(node).is_some() || is_unseen(node) => {}
            _ if self.instances.body(instance).is_some() => {}
            _ => match shapes::extent(self.instances, instance) {
                Some(shape) => (extent.hull, extent.landmarks) = shape,
                None => {
                    // Its points may never show, such as a spline's, so they add nothing to a size.
                    extent.landmarks = Landmarks::default();
                    extent.obstacle = Some(Obstacle::Holds(node));
                }
            },
        }

        if self.is_steered(instance) {
            extent.obstacle = extent.obstacle.or(Some(Obstacle::Steered(node)));
        }
        let channels = levers.into_iter().map(|(name, lever)| {
            let drivers = self.signals.drivers(instance, name).iter();
            Channel { lever, drivers: drivers.map(|driver| driver.node.id()).collect() }
        });
        channels.filter(|channel| !channel.drivers.is_empty()).collect()
    }

    /// Whether a Script or a sensor can change the extent of a node.
    fn is_steered(&self, instance: Instance<'d>) -> bool {
        let sizing: &[_] = match built_in(instance.node) {
            b"Transform" => &["translation", "scale", "center"],
            b"Coordinate" => &["point"],
            b"ElevationGrid" => &["height"],
            b"Extrusion" => &["spine", "crossSection", "scale"],
            _ => &[],
        };
        let mut holding = shown_field(instance.node).into_iter().chain(["addChildren"]);
        sizing.iter().any(|name| self.is_foreign(instance, name))
            || holding.any(|name| self.signals.receives_foreign(instance, name))
    }
}
