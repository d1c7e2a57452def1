//! Finds an array whose users are all known and can all follow a new order, and gives it one.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use vrmlcode_codec::{Binding, Mesh};
use vrmlcode_vrml::{Node, NodeId};

use super::member::{Kind, Member, Members, Tracks, index, track_of, values};
use crate::nodes::mesh::{draws_nothing, is_bare_point_set};
use crate::nodes::slots::{POINTS, ROLES, Role};
use crate::nodes::{Content, Slot};
use crate::plan::{Job, Survey};

static NORMALS: &Role = &ROLES[1];

/// An array that may be renumbered.
pub(super) struct Shared {
    pub kind: Kind,
    count: usize,
    /// The jobs that index it, its holder first.
    pub users: Vec<usize>,
    /// The jobs whose frames are in its order.
    pub tracks: Vec<usize>,
}

fn slot(kind: Kind) -> &'static Slot {
    kind.map_or(&POINTS, |role| &role.values)
}

fn job_of(jobs: &[Job], node: NodeId) -> Option<usize> {
    jobs.binary_search_by_key(&node, |job| job.node).ok()
}

/// The jobs that index the `count` values in `holder`, the one that carries them first.
fn users_of(
    survey: &Survey<'_>,
    jobs: &[Job],
    holder: Node<'_>,
    kind: Kind,
    count: usize,
) -> Option<Vec<usize>> {
    let (slot, carrier) = (slot(kind), holder.parent()?);
    let mut users = vec![job_of(jobs, carrier.id())?];
    let carried = values(&mut Member::of(&jobs[users[0]])?.mesh, kind)?.len();
    if slot.owner(carrier)?.id() != holder.id() || carried != count * slot.width {
        return None;
    }
    for usage in holder.uses() {
        let field = survey.document.field(usage.field?);
        let user = field.owner()?;
        let holds = slot.held(user).is_some_and(|held| held.id() == holder.id());
        if field.name() != slot.holder.as_ref()?.field.as_bytes() || !holds {
            return None;
        }
        if !is_bare_point_set(user, survey) {
            users.push(job_of(jobs, user.id())?);
        }
    }
    Some(users)
}

/// The Normal node of a mesh, if it is morphed and has a vector for each point of that mesh alone.
fn morphed_normals<'d>(survey: &Survey<'d>, job: &Job) -> Option<Node<'d>> {
    let Content::Mesh { mesh, pinned, .. } = &job.content else {
        return None;
    };
    let holder = NORMALS.values.owner(survey.document.node(job.node))?;
    let follows = mesh.normals.as_ref()?.binding == Binding::Point && !draws_nothing(mesh);
    (follows && !pinned.normals && survey.is_morphed(holder) && holder.uses().next().is_none())
        .then_some(holder)
}

impl Shared {
    /// The array of `kind` that a job carries, if others USE or morph it and all can follow a
    /// new order. Arrays that one interpolator drives count as one, found at the first of them.
    pub fn find(survey: &Survey<'_>, jobs: &[Job], job: usize, kind: Kind) -> Option<Self> {
        let (document, slot) = (survey.document, slot(kind));
        let holder = slot.owner(document.node(jobs[job].node))?;
        let mut holders = match survey.morphs.of(holder) {
            Some(morph) => (morph.holders[0] == holder.id()).then(|| morph.holders.clone())?,
            None => holder.uses().next().map(|_| vec![holder.id()])?,
        };
        let count = values(&mut Member::of(&jobs[job])?.mesh, kind)?.len() / slot.width;

        let mut users = Vec::new();
        for &holder in &holders {
            users.extend(users_of(survey, jobs, document.node(holder), kind, count)?);
        }
        for &user in &users {
            let mut member = Member::of(&jobs[user])?;
            if let Some(normals) = morphed_normals(survey, &jobs[user]).filter(|_| kind.is_none()) {
                member.keep.normals = false;
                holders.push(normals.id());
            }
            if !member.can_follow(kind, count) {
                return None;
            }
        }

        holders.sort_unstable();
        let mut tracks = Vec::new();
        let mut morphs: Vec<_> = (holders.iter())
            .filter_map(|&holder| survey.morphs.of(document.node(holder)))
            .collect();
        morphs.sort_by_key(|morph| morph.holders[0]);
        morphs.dedup_by_key(|morph| morph.holders[0]);
        for morph in morphs {
            if !morph.holders.iter().all(|holder| holders.binary_search(holder).is_ok()) {
                return None;
            }
            for &interpolator in &morph.interpolators {
                let job = job_of(jobs, interpolator)?;
                let (track, _) = track_of(&jobs[job])?;
                (track.values.len() == track.keys.len() * count * slot.width)
                    .then(|| tracks.push(job))?;
            }
        }
        Some(Self { kind, count, users, tracks })
    }

    /// The entries as the users' decoded indices first name them, and then the unused ones.
    pub fn order(&self, decoded: &mut BTreeMap<usize, Mesh>, largest_first: bool) -> Vec<usize> {
        let mut users = self.users.clone();
        if largest_first {
            users.sort_by_key(|user| Reverse(decoded[user].coord_index.len()));
        }
        let (mut is_placed, mut order) = (vec![false; self.count], Vec::with_capacity(self.count));
        let mut place = |entry: usize| {
            if is_placed.get(entry) == Some(&false) {
                is_placed[entry] = true;
                order.push(entry);
            }
        };
        for user in users {
            let index = decoded.get_mut(&user).and_then(|mesh| index(mesh, self.kind));
            let entries = index.into_iter().flatten();
            entries.filter_map(|entry| usize::try_from(*entry).ok()).for_each(&mut place);
        }
        (0..self.count).for_each(place);
        order
    }

    /// Makes entry `order[i]` entry `i` for all users.
    pub fn apply(&self, order: &[usize], members: &mut Members, tracks: &mut Tracks) {
        let mut numbers = vec![0; order.len()];
        for (number, &entry) in (0..).zip(order) {
            numbers[entry] = number;
        }
        let permute = |values: &mut Vec<f32>| {
            let width = values.len() / order.len();
            *values = order
                .iter()
                .flat_map(|&entry| &values[entry * width..][..width])
                .copied()
                .collect();
        };
        for job in &self.tracks {
            if let Some((track, _)) = tracks.get_mut(job) {
                let frames = track.values.chunks(track.values.len() / track.keys.len());
                let reordered = frames.flat_map(|frame| {
                    let mut frame = frame.to_vec();
                    permute(&mut frame);
                    frame
                });
                track.values = reordered.collect();
            }
        }
        for user in &self.users {
            let Some(Member { mesh, .. }) = members.get_mut(user) else {
                continue;
            };
            for entry in index(mesh, self.kind).into_iter().flatten().filter(|entry| **entry >= 0) {
                *entry = numbers[*entry as usize];
            }
            values(mesh, self.kind).into_iter().for_each(permute);
            if self.kind.is_none() && !draws_nothing(mesh) {
                [&mut mesh.tex_coords, &mut mesh.normals, &mut mesh.colors]
                    .into_iter()
                    .flatten()
                    .filter(|attribute| attribute.binding == Binding::Point)
                    .filter_map(|attribute| attribute.values.as_mut())
                    .for_each(permute);
            }
        }
    }
}
