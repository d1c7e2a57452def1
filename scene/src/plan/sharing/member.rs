//! One user of a shared array: a copy of its arrays, to be renumbered and coded on trial.

use std::collections::BTreeMap;

use rayon::prelude::*;
use vrmlcode_codec::{self as codec, Binding, Cloud, Keep, Mesh, Tolerances, Track};

use crate::nodes::Content;
use crate::nodes::mesh::draws_nothing;
use crate::nodes::slots::{ROLES, Role};
use crate::plan::Job;

/// What a Coded node costs after gzip beside its string, in characters of a string.
pub(super) const NODE_CHARACTERS: usize = 14;
/// What an index that stays text costs after gzip, in the same unit.
const INDEX_CHARACTERS: f64 = 1.3;

/// The points (`None`), or one kind of attribute.
pub(super) type Kind = Option<&'static Role>;

/// One user's arrays, with what coding them needs.
#[derive(Clone)]
pub(super) struct Member {
    pub mesh: Mesh,
    pub keep: Keep,
    pinned: Keep,
    tolerance: f64,
}

/// The meshes that shared arrays link, by their jobs.
pub(super) type Members = BTreeMap<usize, Member>;

/// The tracks that morph those arrays, with their tolerances, by their jobs.
pub(super) type Tracks = BTreeMap<usize, (Track, f64)>;

impl Member {
    pub fn of(job: &Job) -> Option<Self> {
        match &job.content {
            Content::Mesh { mesh, keep, pinned, tolerance } if !job.is_kept => Some(Self {
                mesh: (**mesh).clone(),
                keep: *keep,
                pinned: *pinned,
                tolerance: *tolerance,
            }),
            _ => None,
        }
    }

    /// Whether its string carries all that depends on the order of an array of `count` entries.
    pub fn can_follow(mut self, kind: Kind, count: usize) -> bool {
        if draws_nothing(&self.mesh) {
            return !kind.map_or(self.pinned.points, |role| *(role.kept)(&mut self.pinned));
        }
        let is_in_range = index(&mut self.mesh, kind)
            .is_some_and(|index| index.iter().all(|&entry| i64::from(entry) < count as i64));
        let moves_with_points = |role: &Role| {
            let is_kept = *(role.kept)(&mut self.keep);
            (role.attribute)(&mut self.mesh).as_ref().is_none_or(|attribute| {
                let length = attribute.values.as_ref().map(Vec::len);
                attribute.binding != Binding::Point
                    || !is_kept && length == Some(count * role.values.width)
            })
        };
        is_in_range
            && match kind {
                None => !self.pinned.points && ROLES.iter().all(moves_with_points),
                Some(role) => !*(role.kept)(&mut self.pinned),
            }
    }

    pub fn code(&self, tolerances: &Tolerances) -> Option<String> {
        let cloud = self.mesh.points.as_deref().map(|points| Cloud {
            points,
            tolerance: self.tolerance,
            plain: false,
        });
        let plans = codec::plan_points(cloud.as_slice());
        Some(codec::encode_mesh(&self.mesh, plans.first(), tolerances, self.keep).ok()?.data)
    }

    /// Its cost with a string of `length`, or as text if it has only indices and that is less.
    pub fn untied_cost(&self, length: usize) -> usize {
        let mesh = &self.mesh;
        let attributes = || [&mesh.tex_coords, &mesh.normals, &mesh.colors].into_iter().flatten();
        let coded = length + NODE_CHARACTERS;
        if mesh.points.is_some() || attributes().any(|attribute| attribute.values.is_some()) {
            return coded;
        }
        let indices = mesh.coord_index.len()
            + attributes().map(|attribute| attribute.index.len()).sum::<usize>();
        coded.min((indices as f64 * INDEX_CHARACTERS) as usize)
    }
}

pub(super) fn values(mesh: &mut Mesh, kind: Kind) -> Option<&mut Vec<f32>> {
    match kind {
        None => mesh.points.as_mut(),
        Some(role) => (role.attribute)(mesh).as_mut()?.values.as_mut(),
    }
}

pub(super) fn index(mesh: &mut Mesh, kind: Kind) -> Option<&mut Vec<i32>> {
    match kind {
        None => Some(&mut mesh.coord_index),
        Some(role) => {
            Some(&mut (role.attribute)(mesh).as_mut()?.index).filter(|index| !index.is_empty())
        }
    }
}

pub(super) fn track_of(job: &Job) -> Option<(&Track, f64)> {
    match &job.content {
        Content::Track { track, tolerance, .. } if !job.is_kept => Some((track, *tolerance)),
        _ => None,
    }
}

/// The length of the strings of all `tracks`.
pub(super) fn tracks_cost(tracks: &Tracks) -> Option<usize> {
    (tracks.par_iter())
        .map(|(_, (track, tolerance))| {
            Some(codec::encode_track(track, *tolerance).ok()?.data.len())
        })
        .sum()
}
