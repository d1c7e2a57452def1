//! Searches for the pose in which a vertex is farthest from where it should be.
//!
//! One clock at a time is swept through its keys and the moments between them, while the others
//! stand still, and is then left where the error was largest. Clocks run at unrelated phases, so
//! with several this climb is repeated, also from scattered starts. Every pose tried is one that a
//! viewer can show, so the error found is real, although a larger one may have been missed.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};
use vrmlcode_vrml::{Document, NodeId};

use super::curve::{Blend, Curve, Moment};
use super::pose::{Channel, Pose};
use super::stage::{Driver, Joint, Stage};
use crate::Options;
use crate::place::Locator;
use crate::verify::column::{BOUND_SLACK, DECODED, ORIGINAL, Pair, SIDES};
use crate::verify::effort::Effort;
use crate::verify::verdict::{Fault, MotionError, Rule};

/// The default tolerance, as a share of an object's size.
const DEFAULT_SHARE: f64 = 1e-3;
/// The work allowed in any scene, and for each of its bytes. Placing a vertex is one unit.
const WORK: usize = 200_000_000;
const WORK_A_BYTE: usize = 40;
const JOINT_WORK: usize = 50;
const DRIVER_WORK: usize = 25;
const MESH_WORK: usize = 20;
/// Copies of an object whose scales agree to this share are played once.
const SAME_SCALE: f64 = 1e-9;
/// The share of a world coordinate that a few steps in double precision leave uncertain.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// However few the keys, a sweep stops at about this many moments.
const MOMENTS_A_CYCLE: f64 = 64.0;
/// How often an object with several clocks is swept. Every second round starts afresh.
const ROUNDS: usize = 4;
/// Multiples of the golden ratio spread evenly over a cycle.
const SCATTER: f64 = 0.618_033_988_749_895;

/// For each Coordinate that was reordered, the original of each decoded point.
pub(in crate::verify) type Orders<'a> = FxHashMap<NodeId, &'a [u32]>;

/// What playing found.
#[derive(Default)]
pub(in crate::verify) struct Playback {
    pub worst: Option<MotionError>,
    /// One for each object that strays too far, at its worst mesh.
    pub faults: Vec<(NodeId, Fault)>,
    /// Whether the work ran out before all was played.
    pub is_partial: bool,
}

#[derive(Clone, Copy)]
struct Finding {
    distance: f64,
    /// How much of the distance rounding alone may explain.
    noise: f64,
    mesh: NodeId,
    clock: usize,
    moment: Moment,
}

/// The tracks of one clock. Where several drive one field, the last up to `rank` wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Take {
    clock: usize,
    rank: usize,
}

impl Take {
    fn plays(self, driver: &Driver) -> bool {
        driver.clock == self.clock && driver.rank <= self.rank
    }
}

pub(in crate::verify) fn play(
    stage: &Stage,
    orders: &Orders,
    document: &Document,
    options: &Options,
) -> Playback {
    let effort = Effort::new(WORK + WORK_A_BYTE * document.source().len());
    let mut played = FxHashMap::default();
    let mut findings = Vec::new();
    for object in &stage.objects {
        let mut drivers = object.joints.iter().flat_map(|joint| &joint.drivers);
        if drivers.any(|driver| driver.curve.changed) {
            let key = (object.root, object.joints.len(), stretch_of(object.joints[0].lead));
            let search = || Player::new(&object.joints, orders, &effort).search();
            let default = object.size().map(|size| size * DEFAULT_SHARE);
            let tolerance = options.motion_tolerance.or(default);
            let finding = *played.entry(key).or_insert_with(search);
            findings.extend(finding.map(|finding| (finding, tolerance)));
        }
    }
    let is_partial = stage.is_partial || effort.is_exhausted();
    let mut playback = Playback { is_partial, ..Playback::default() };
    for &(finding, tolerance) in &findings {
        let Finding { distance, noise, .. } = finding;
        if let Some(tolerance) =
            tolerance.filter(|allowed| distance - noise > allowed * BOUND_SLACK)
        {
            let message = format!(
                "animation moves a vertex {distance:.3e} out of place where {tolerance:.3e} is \
                 allowed, at fraction {:.4} of the cycle of the node on line {}",
                finding.moment.fraction,
                document.node(stage.clocks[finding.clock]).line(),
            );
            let fault = Fault::new(Rule::Motion, message);
            playback.faults.push((finding.mesh, fault));
        }
    }
    let gravity = |(finding, tolerance): &(Finding, Option<f64>)| {
        let share = tolerance.map_or(0.0, |tolerance| finding.distance / tolerance);
        (share, finding.distance)
    };
    let worse = |first, second| {
        if gravity(&second) > gravity(&first) { second } else { first }
    };
    let place = |node| Locator::new(document).place(document.node(node));
    playback.worst = (findings.into_iter().reduce(worse)).map(|(finding, tolerance)| MotionError {
        distance: finding.distance,
        tolerance,
        mesh: place(finding.mesh),
        clock: place(stage.clocks[finding.clock]),
        fraction: finding.moment.fraction,
    });
    playback
}

/// What `map` does to lengths, as a key. Shifting and turning an object changes no distance in it,
/// so a crowd of copies is played once.
fn stretch_of(map: DAffine3) -> (u32, [i64; 9]) {
    let metric = map.matrix3.transpose() * map.matrix3;
    let trace = metric.x_axis.x + metric.y_axis.y + metric.z_axis.z;
    let shape = metric.to_cols_array().map(|entry| (entry / trace / SAME_SCALE).round() as i64);
    ((trace.sqrt() as f32).to_bits(), shape)
}

/// One joint as it stands at present, in both scenes.
struct State<'a> {
    poses: Pair<Pose>,
    /// From the frame of its children to the world.
    to_world: Pair<DAffine3>,
    morph: Option<(&'a Curve, Pair<Blend>)>,
}

struct Player<'a> {
    joints: &'a [Joint],
    orders: &'a Orders<'a>,
    states: Vec<State<'a>>,
    effort: &'a Effort,
}

impl<'a> Player<'a> {
    fn new(joints: &'a [Joint], orders: &'a Orders<'a>, effort: &'a Effort) -> Self {
        let at_rest = |joint: &Joint| State {
            poses: [joint.rest; 2],
            to_world: [DAffine3::IDENTITY; 2],
            morph: None,
        };
        Self { joints, orders, states: joints.iter().map(at_rest).collect(), effort }
    }

    fn search(&mut self) -> Option<Finding> {
        // For each take, the subtrees of joints that it moves.
        let mut takes: BTreeMap<Take, Vec<Range<usize>>> = BTreeMap::new();
        for (index, joint) in self.joints.iter().enumerate() {
            for &Driver { clock, rank, .. } in &joint.drivers {
                let subtrees = takes.entry(Take { clock, rank }).or_default();
                if subtrees.last().is_none_or(|last| last.end <= index) {
                    subtrees.push(index..joint.end);
                }
            }
        }
        let mut worst: Option<Finding> = None;
        for round in 0..if takes.len() > 1 { ROUNDS } else { 1 } {
            if round % 2 == 0 {
                self.scatter(round);
            }
            for (&take, subtrees) in &takes {
                let found = self.sweep(take, subtrees);
                let distance = |finding: Option<Finding>| finding.map(|finding| finding.distance);
                if distance(found) > distance(worst) {
                    worst = found;
                }
            }
        }
        worst
    }

    /// Puts each clock at a phase of its own.
    fn scatter(&mut self, round: usize) {
        let joints = self.joints;
        for (index, joint) in joints.iter().enumerate() {
            for driver in joint.drivers.iter().filter(|driver| driver.rank == 0) {
                let moment = Moment {
                    fraction: (((driver.clock + 1) * round) as f64 * SCATTER).fract(),
                    after_step: true,
                };
                self.apply(index, driver, moment);
            }
            self.place(index);
        }
    }

    fn sweep(&mut self, take: Take, subtrees: &[Range<usize>]) -> Option<Finding> {
        if self.effort.is_exhausted() {
            return None;
        }
        let moved: Vec<usize> = subtrees.iter().cloned().flatten().collect();
        let joints = moved.iter().map(|&index| &self.joints[index]);
        let work_a_moment: usize = joints.clone().map(least_work).sum();
        let drivers = joints.flat_map(|joint| &joint.drivers);
        let mut seen = FxHashSet::default();
        let curves = drivers
            .filter(|driver| take.plays(driver) && seen.insert(Arc::as_ptr(&driver.curve)))
            .map(|driver| &*driver.curve);
        let (moments, effort) = (moments(curves), self.effort);

        let mut worst: Option<Finding> = None;
        for &moment in moments.iter().take_while(|_| effort.spend(work_a_moment)) {
            self.pose(take, &moved, moment);
            for &index in &moved {
                let to_beat = worst.map_or(0.0, |worst| worst.distance);
                if let Some((distance, mesh)) = self.measure(index, to_beat) {
                    let noise =
                        ROUNDING * self.states[index].to_world[ORIGINAL].translation.length();
                    worst = Some(Finding { distance, noise, mesh, clock: take.clock, moment });
                }
            }
        }
        if let Some(worst) = worst {
            self.pose(take, &moved, worst.moment);
        }
        worst
    }

    fn pose(&mut self, take: Take, moved: &[usize], moment: Moment) {
        let joints = self.joints;
        for &index in moved {
            let drivers = joints[index].drivers.iter();
            for driver in drivers.filter(|driver| take.plays(driver)) {
                self.apply(index, driver, moment);
            }
            self.place(index);
        }
    }

    fn apply(&mut self, index: usize, driver: &'a Driver, moment: Moment) {
        let (state, blends) = (&mut self.states[index], driver.curve.blends(moment));
        if driver.channel == Channel::Points {
            state.morph = Some((&driver.curve, blends));
        }
        for side in SIDES {
            state.poses[side].set(driver.channel, &driver.curve, side, blends[side]);
        }
    }

    fn place(&mut self, index: usize) {
        let joint = &self.joints[index];
        self.states[index].to_world = SIDES.map(|side| {
            let local = joint.lead * self.states[index].poses[side].matrix();
            let above = joint.parent.map(|parent| self.states[parent].to_world[side]);
            above.map_or(local, |above| above * local)
        });
    }

    /// The largest error among a joint's own vertices, with its mesh, if it is above `to_beat`.
    fn measure(&self, index: usize, mut to_beat: f64) -> Option<(f64, NodeId)> {
        let (joint, state) = (&self.joints[index], &self.states[index]);
        if let Some((curve, blends)) = state.morph {
            let order = joint.coordinate.and_then(|node| self.orders.get(&node));
            let order = order.filter(|order| order.len() == curve.vectors_a_key);
            let gap = |decoded: usize| {
                let points = [order.map_or(decoded, |all| all[decoded] as usize), decoded];
                let [before, after] = SIDES.map(|side| {
                    let point = curve.vector(side, blends[side], points[side]);
                    state.to_world[side].transform_point3(point)
                });
                before - after
            };
            let distance = longest((0..curve.vectors_a_key).map(gap));
            return (distance > to_beat).then_some((distance, joint.node));
        }
        let [before, after] = [ORIGINAL, DECODED].map(|side| state.to_world[side]);
        let difference = DAffine3::from_mat3_translation(
            before.matrix3 - after.matrix3,
            before.translation - after.translation,
        );
        let mut worst = None;
        for mesh in &joint.meshes {
            let gap = difference * mesh.lead;
            let farthest =
                |points: &[DVec3]| longest(points.iter().map(|&at| gap.transform_point3(at)));
            // The error is convex in the vertex, so none is worse than a corner of their box.
            if farthest(&mesh.vertices.corners) > to_beat
                && self.effort.spend(mesh.vertices.points.len())
            {
                let distance = farthest(&mesh.vertices.points);
                if distance > to_beat {
                    (to_beat, worst) = (distance, Some((distance, mesh.node)));
                }
            }
        }
        worst
    }
}

fn longest(vectors: impl Iterator<Item = DVec3>) -> f64 {
    let squares = vectors.map(DVec3::length_squared);
    squares.fold(0.0, f64::max).sqrt()
}

/// What a joint costs at each moment, even if none of its meshes needs a closer look.
fn least_work(joint: &Joint) -> usize {
    let sizes = joint.drivers.iter().map(|driver| driver.curve.vectors_a_key);
    let morph = sizes.max().unwrap_or(0) * SIDES.len();
    JOINT_WORK + joint.drivers.len() * DRIVER_WORK + joint.meshes.len() * MESH_WORK + morph
}

/// Every key of the curves, and at least one moment between any two.
fn moments<'a>(curves: impl Iterator<Item = &'a Curve>) -> Vec<Moment> {
    let mut keys: Vec<Moment> = curves.flat_map(Curve::key_moments).collect();
    keys.sort_unstable_by(|first, second| {
        (first.fraction.total_cmp(&second.fraction)).then(first.after_step.cmp(&second.after_step))
    });
    keys.dedup();
    let fraction = |moment: Option<&Moment>| moment.map_or(0.0, |moment| moment.fraction);
    let cycle = fraction(keys.last()) - fraction(keys.first());
    let mut moments = Vec::from_iter(keys.first().copied());
    for (from, &to) in keys.iter().zip(keys.iter().skip(1)) {
        let gap = to.fraction - from.fraction;
        if gap > 0.0 {
            let parts = 2 * (gap / cycle * MOMENTS_A_CYCLE / 2.0).ceil() as u32;
            moments.extend((1..parts).map(|part| Moment {
                fraction: from.fraction + gap * f64::from(part) / f64::from(parts),
                after_step: true,
            }));
        }
        moments.push(to);
    }
    moments
}
