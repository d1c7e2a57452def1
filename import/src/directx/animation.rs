//! Animation sets: for each frame, keys of rotation, scale, position or the whole matrix.

use glam::{Quat, Vec3};
use rustc_hash::FxHashMap;

use super::document::{Document, Numbers};
use super::{MIRROR, matrix};
use crate::Error;
use crate::budget::ITEM;
use crate::model::{Channel, Clip, Keys, Model, Track};

const ROTATION: u32 = 0;
const SCALE: u32 = 1;
const POSITION: u32 = 2;
/// The specification says 3, and Microsoft's own exporters write 4.
const MATRIX: [u32; 2] = [3, 4];

/// Direct3D's rate for a file that states none.
const DEFAULT_TICKS_PER_SECOND: f32 = 4800.0;
/// Older exporters state none and count frames. Keys closer than this many ticks give them away:
/// at the default rate there would be over 120 a second.
const MIN_TICKS_BETWEEN_KEYS: f32 = 40.0;
const FRAMES_PER_SECOND: f32 = 30.0;

/// Adds a clip for each animation set. `nodes` has the node of each frame.
pub(super) fn read(
    document: &Document,
    nodes: &FxHashMap<usize, usize>,
    model: &mut Model,
) -> Result<(), Error> {
    // A rate holds for the sets after it, and the first also for those before.
    let (mut rate, mut first_rate) = (None, None);
    let mut clips = Vec::new();
    for (id, object) in document.objects.iter().enumerate() {
        match object.template.as_str() {
            "animtickspersecond" => {
                rate = Some(document.numbers(id)?.float()?).filter(|&rate| rate > 0.0);
                first_rate = first_rate.or(rate);
            }
            "animationset" => clips.push((read_set(document, id, nodes)?, rate)),
            _ => {}
        }
    }
    let mut closest = f32::INFINITY;
    for track in clips.iter_mut().flat_map(|(clip, _)| &mut clip.tracks) {
        let times = times(&mut track.channel);
        let gaps = times.windows(2).map(|pair| *pair[1] - *pair[0]);
        closest = gaps.filter(|&gap| gap > 0.0).fold(closest, f32::min);
    }
    let counts_frames = first_rate.is_none() && closest < MIN_TICKS_BETWEEN_KEYS;
    if counts_frames {
        document
            .context()
            .note(format!("the file states no tick rate; {FRAMES_PER_SECOND} a second is assumed"));
    }
    let assumed = if counts_frames { FRAMES_PER_SECOND } else { DEFAULT_TICKS_PER_SECOND };

    for (mut clip, rate) in clips.into_iter().filter(|(clip, _)| !clip.tracks.is_empty()) {
        let rate = rate.or(first_rate).unwrap_or(assumed);
        let times: Vec<_> =
            clip.tracks.iter_mut().flat_map(|track| times(&mut track.channel)).collect();
        let start = times.iter().map(|time| **time).fold(f32::INFINITY, f32::min);
        for time in times {
            *time = (*time - start) / rate;
            clip.duration = clip.duration.max(*time);
        }
        model.clips.push(clip);
    }
    Ok(())
}

/// A clip whose times are still ticks.
fn read_set(
    document: &Document,
    set: usize,
    nodes: &FxHashMap<usize, usize>,
) -> Result<Clip, Error> {
    let mut clip = Clip { name: document.objects[set].name.clone(), ..Clip::default() };
    for animation in document.children(set, &["animation"])? {
        let Some(frame) = document.children(animation, &["frame"])?.pop() else {
            document.context().note("animations of frames that do not exist are left out");
            continue;
        };
        for keys in document.children(animation, &["animationkey"])? {
            document.spend(keys, ITEM)?;
            let mut channel = read_channel(&mut document.numbers(keys)?)?;
            if !times(&mut channel).is_empty() {
                clip.tracks.push(Track { node: nodes[&frame], channel });
            }
        }
    }
    Ok(clip)
}

fn read_channel(numbers: &mut Numbers) -> Result<Channel, Error> {
    Ok(match numbers.whole()? {
        ROTATION => {
            let mut before = Quat::IDENTITY;
            Channel::Rotation(read_keys(numbers, |[w, x, y, z]| {
                // The file holds the inverse; undoing that and mirroring leaves only z negated.
                let turn =
                    glam::Vec4::new(x, y, -z, w).try_normalize().map_or(before, Quat::from_vec4);
                before = if turn.dot(before) < 0.0 { -turn } else { turn };
                before
            })?)
        }
        SCALE => Channel::Scale(read_keys(numbers, Vec3::from)?),
        POSITION => {
            Channel::Translation(read_keys(numbers, |position| Vec3::from(position) * MIRROR)?)
        }
        kind if MATRIX.contains(&kind) => Channel::Matrix(read_keys(numbers, matrix)?),
        kind => return Err(numbers.error(format!("{kind} is not a kind of key"))),
    })
}

fn read_keys<const N: usize, T>(
    numbers: &mut Numbers,
    mut value: impl FnMut([f32; N]) -> T,
) -> Result<Keys<T>, Error> {
    let mut keys = numbers.list(|key| {
        let (time, count) = (key.float()?, key.whole()?);
        if count as usize != N {
            return Err(key.error(format!("a key of this kind has {N} numbers, not {count}")));
        }
        Ok((time, key.floats()?))
    })?;
    keys.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(keys.into_iter().map(|(time, numbers)| (time, value(numbers))).collect())
}

fn times(channel: &mut Channel) -> Vec<&mut f32> {
    match channel {
        Channel::Translation(keys) | Channel::Scale(keys) => {
            keys.iter_mut().map(|key| &mut key.0).collect()
        }
        Channel::Rotation(keys) => keys.iter_mut().map(|key| &mut key.0).collect(),
        Channel::Matrix(keys) => keys.iter_mut().map(|key| &mut key.0).collect(),
    }
}
