//! Channels and clips.
//!
//! A channel drives some of the numbers of one transform element, and VRML has no such stack of
//! elements. So all channels of a node are played together into one track of matrices: with a key
//! wherever a channel has one, two at a jump, and samples only where the node strays from the
//! straight way between keys. The channels of a morph's weights are played together likewise.

use std::collections::{BTreeMap, HashMap, HashSet};

use glam::{FloatExt, Mat4, Vec3};

use super::curve::{Curve, Side};
use super::document::Document;
use super::morph::Blend;
use super::scene::Scene;
use super::transform::{self, ANGLE, Kind, Step};
use super::xml::{Element, Xml};
use crate::Error;
use crate::budget::ITEM;
use crate::encoding::cut;
use crate::model::{Channel, Clip, Keys, Morph, Track};

/// The widest turn between two keys, in degrees: an interpolator takes the short way round.
const WIDEST_TURN: f32 = 90.0;
/// Where between two keys the motion is compared with a straight one.
const PROBES: [f32; 3] = [0.2, 0.5, 0.8];
/// Either side of a key is posed to measure the turn, and again for the track.
const POSES_A_KEY: usize = 4;

/// What a channel moves, by the number of its element in the file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Subject {
    Node(u32),
    Weights(u32),
}

/// A curve, and the numbers that it drives.
struct Driver<'a> {
    channel: Element<'a>,
    subject: Subject,
    /// The place among a node's transform elements.
    step: usize,
    member: usize,
    curve: Curve,
}

pub(super) fn read<'a>(document: &Document<'a>, scene: &'a Scene) -> Result<Vec<Clip>, Error> {
    let channels =
        |animation: Element<'a>| animation.descendants().filter(|node| node.is("channel"));
    let mut drivers = Vec::new();
    for channel in document.library("library_animations", "animation").flat_map(channels) {
        drivers.extend(Driver::read(document, scene, channel)?);
    }
    let by_channel: HashMap<_, _> =
        drivers.iter().map(|driver| (driver.channel.id(), driver)).collect();

    let mut clips = Vec::new();
    let mut used = HashSet::new();
    for element in document.library("library_animation_clips", "animation_clip") {
        let mut members = Vec::new();
        for instance in element.all("instance_animation") {
            if let Some(animation) = document.instanced(instance, "animation")? {
                document.spend(instance, animation.descendants().len())?;
                members.extend(
                    channels(animation)
                        .filter_map(|channel| by_channel.get(&channel.id()).copied()),
                );
            }
        }
        used.extend(members.iter().map(|driver| driver.channel.id()));
        let start = element.number("start")?.unwrap_or(0.0);
        let end = element.number("end")?.filter(|&end| end > start);
        clips.extend(clip(document, scene, element.label(), &members, (start, end))?);
    }
    let rest: Vec<_> =
        drivers.iter().filter(|driver| !used.contains(&driver.channel.id())).collect();
    let start = rest.iter().map(|driver| driver.curve.times[0]).fold(f32::INFINITY, f32::min);
    clips.extend(clip(document, scene, "Animation".into(), &rest, (start, None))?);
    Ok(clips)
}

/// Without an end, a clip lasts until its last key.
fn clip(
    document: &Document,
    scene: &Scene,
    name: String,
    drivers: &[&Driver],
    (start, end): (f32, Option<f32>),
) -> Result<Option<Clip>, Error> {
    let last_keys = drivers.iter().filter_map(|driver| driver.curve.times.last().copied());
    let end = end.unwrap_or_else(|| last_keys.fold(start, f32::max));
    let mut by_subject: BTreeMap<Subject, Vec<&Driver>> = BTreeMap::new();
    for driver in drivers {
        by_subject.entry(driver.subject).or_default().push(driver);
    }
    let mut clip = Clip { name, duration: end - start, ..Clip::default() };
    for (subject, drivers) in by_subject {
        let times = key_times(document, &drivers, start, end)?;
        match subject {
            Subject::Node(element) => {
                let (node, steps) = scene.nodes[&element.into()].clone();
                let keys = Player { document, drivers, steps }.keys(&times)?;
                clip.tracks.push(Track { node, channel: Channel::Matrix(keys) });
            }
            Subject::Weights(source) => {
                document.spend(drivers[0].channel, scene.blends.len())?;
                for blend in scene.blends.iter().filter(|blend| blend.source.get() == source) {
                    clip.morphs.push(morph(document, blend, &drivers, &times)?);
                }
            }
        }
    }
    Ok((!drivers.is_empty()).then_some(clip))
}

fn samples(document: &Document, seconds: f32) -> usize {
    (seconds * document.context.options.fps).round() as usize
}

/// The start, the end, and every key of any channel between them.
fn key_times(
    document: &Document,
    drivers: &[&Driver],
    start: f32,
    end: f32,
) -> Result<Vec<f32>, Error> {
    let mut times = vec![start, end];
    for driver in drivers {
        document.spend(driver.channel, driver.curve.times.len())?;
        times.extend(driver.curve.times.iter().filter(|&&time| start < time && time < end));
    }
    times.sort_by(f32::total_cmp);
    times.dedup();
    Ok(times)
}

/// Points are linear in the weights, so only cubics need samples.
fn morph(
    document: &Document,
    blend: &Blend,
    drivers: &[&Driver],
    times: &[f32],
) -> Result<Morph, Error> {
    let channel = drivers[0].channel;
    let mut points: Keys<Vec<Vec3>> = Vec::new();
    let cost: usize = drivers.iter().map(|driver| driver.curve.cost()).sum();
    let mut weights = blend.weights.clone();
    let mut add_key = |time: f32, side| {
        document.spend(channel, ITEM + cost)?;
        for driver in drivers {
            driver.curve.evaluate(time, side, &mut weights[driver.member..]);
        }
        let key = (time - times[0], blend.points(document, channel, &weights)?);
        if points.last() != Some(&key) {
            points.push(key);
        }
        Ok::<_, Error>(())
    };
    add_key(times[0], Side::After)?;
    for span in times.windows(2) {
        let (from, to) = (span[0], span[1]);
        if drivers.iter().any(|driver| driver.curve.bends_after(from)) {
            let pieces = samples(document, to - from);
            document.spend(channel, pieces)?;
            for piece in 1..pieces {
                add_key(from.lerp(to, piece as f32 / pieces as f32), Side::After)?;
            }
        }
        add_key(to, Side::Before)?;
        add_key(to, Side::After)?;
    }
    Ok(Morph { mesh: blend.mesh, points })
}

impl<'a> Driver<'a> {
    /// A target is `id/sid`, then perhaps `.X`, `(3)` or `(3)(0)`.
    fn read(
        document: &Document<'a>,
        scene: &'a Scene,
        channel: Element<'a>,
    ) -> Result<Option<Self>, Error> {
        let target = channel.get("target").unwrap_or_default();
        let last = target.rfind('/').unwrap_or(0);
        let split = target[last..].find(['.', '(']).map_or(target.len(), |place| last + place);
        let (path, selector) = target.split_at(split);
        let mut names = path.split('/');
        let mut element =
            names.next().and_then(|id| document.find(id, "node").or_else(|| document.find_any(id)));
        for sid in names {
            element =
                element.map(|scope| document.scoped(scope, "sid", sid)).transpose()?.flatten();
        }
        let Some(element) = element else {
            document.note(format!(
                "the animation of {:?}, which is not in the file, is left out",
                cut(path)
            ));
            return Ok(None);
        };
        let Some((subject, step, size)) = Subject::of(document, scene, element)? else {
            document
                .note("animation of anything but the scene's transforms and morphs is left out");
            return Ok(None);
        };
        let sampler = document.follow(channel, "source", "sampler")?;
        let Some(mut curve) = Curve::read(document, sampler)? else {
            return Ok(None);
        };
        curve.is_matrix = element.is("matrix") && curve.width() == size;
        let member = match selector {
            "" if curve.width() == 1 && element.is("rotate") => Some(ANGLE),
            "" => (curve.width() == size).then_some(0),
            _ => member(selector).filter(|member| member + curve.width() <= size),
        };
        let member = member.ok_or_else(|| {
            channel.error(format!(
                "has keys of {} numbers, which do not fit {target:?}",
                curve.width()
            ))
        })?;
        Ok(Some(Self { channel, subject, step, member, curve }))
    }
}

impl Subject {
    /// What `element` is part of, its place there, and how many numbers it has.
    fn of(
        document: &Document,
        scene: &Scene,
        element: Element,
    ) -> Result<Option<(Self, usize, usize)>, Error> {
        let parent = element.parent().unwrap_or(element).id();
        if let Some((_, steps)) = scene.nodes.get(&parent) {
            document.spend(element, steps.len())?;
            let place = steps.iter().position(|step| step.element == element.id());
            return Ok(
                place.map(|place| (Self::Node(parent.get()), place, steps[place].values.len()))
            );
        }
        document.spend(element, scene.blends.len())?;
        // Exporters point at the source of the weights, or at its array.
        let blend =
            scene.blends.iter().find(|blend| [element.id(), parent].contains(&blend.source));
        Ok(blend.map(|blend| (Self::Weights(blend.source.get()), 0, blend.weights.len())))
    }
}

/// The place that a selector names among an element's numbers.
fn member(selector: &str) -> Option<usize> {
    let index = |text: &str| text.parse::<u16>().ok().map(usize::from);
    match selector {
        ".X" => Some(0),
        ".Y" => Some(1),
        ".Z" => Some(2),
        ".ANGLE" => Some(ANGLE),
        _ => {
            let inner = selector.strip_prefix('(')?.strip_suffix(')')?;
            match inner.split_once(")(") {
                // Exporters put the column first: (3)(0) is the shift along x.
                Some((column, row)) => {
                    Some(index(row)? * 4 + index(column).filter(|&column| column < 4)?)
                }
                None => index(inner),
            }
        }
    }
}

/// Plays the channels of one node.
struct Player<'d, 'a> {
    document: &'d Document<'a>,
    drivers: Vec<&'d Driver<'a>>,
    steps: Vec<Step>,
}

impl Player<'_, '_> {
    fn keys(&mut self, times: &[f32]) -> Result<Keys<Mat4>, Error> {
        let start = times[0];
        self.spend(times.len(), POSES_A_KEY)?;

        let mut keys = vec![(0.0, self.pose(start, Side::After))];
        for span in times.windows(2) {
            let (from, to) = (span[0], span[1]);
            let mut pieces = ((self.turn(from, to) / WIDEST_TURN).ceil() as usize).max(1);
            let samples = samples(self.document, to - from);
            self.spend(pieces - 1, 1)?;
            if samples > pieces {
                self.spend(pieces, 2 + PROBES.len())?;
                if !self.is_straight(from, to, pieces) {
                    pieces = samples;
                    self.spend(pieces, 1)?;
                }
            }
            for piece in 1..pieces {
                let time = from.lerp(to, piece as f32 / pieces as f32);
                keys.push((time - start, self.pose(time, Side::After)));
            }
            let (before, after) = (self.pose(to, Side::Before), self.pose(to, Side::After));
            keys.push((to - start, before));
            if after != before {
                keys.push((to - start, after));
            }
        }
        if keys.iter().any(|(time, pose)| !time.is_finite() || !pose.is_finite()) {
            return Err(self.drivers[0].channel.error("moves its node out of range"));
        }
        Ok(keys)
    }

    /// Counts keys, for each of which the node is posed so often.
    fn spend(&self, keys: usize, poses: usize) -> Result<(), Error> {
        let pose =
            self.steps.len() + self.drivers.iter().map(|driver| driver.curve.cost()).sum::<usize>();
        self.document.spend(self.drivers[0].channel, keys.saturating_mul(ITEM + poses * pose))
    }

    fn pose(&mut self, time: f32, side: Side) -> Mat4 {
        for driver in &self.drivers {
            driver.curve.evaluate(time, side, &mut self.steps[driver.step].values[driver.member..]);
        }
        transform::product(&self.steps)
    }

    /// The degrees that all `<rotate>` elements together turn between two neighbouring keys.
    fn turn(&mut self, from: f32, to: f32) -> f32 {
        let mut angles = |time, side| -> Vec<f32> {
            self.pose(time, side);
            let turns = self.steps.iter().filter(|step| step.kind == Kind::Rotate);
            turns.map(|step| step.values[ANGLE]).collect()
        };
        let (first, last) = (angles(from, Side::After), angles(to, Side::Before));
        first.iter().zip(last).map(|(first, last)| (last - first).abs()).sum()
    }

    /// Whether interpolators follow the node if the span is cut into this many pieces.
    fn is_straight(&mut self, from: f32, to: f32, pieces: usize) -> bool {
        (0..pieces).all(|piece| {
            let time = |share: f32| from.lerp(to, (piece as f32 + share) / pieces as f32).min(to);
            let (first, last) =
                (self.pose(time(0.0), Side::After), self.pose(time(1.0), Side::Before));
            PROBES.iter().all(|&share| {
                transform::is_close(
                    self.pose(time(share), Side::After),
                    transform::blend(first, last, share),
                )
            })
        })
    }
}
