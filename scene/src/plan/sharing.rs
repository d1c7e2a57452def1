//! Renumbers the arrays that several meshes share, or that interpolators morph.
//!
//! The mesh that holds a shared array codes it in order, and every user spells out its indices.
//! That is cheap only if the entries are numbered as the codec meets them. So where all users are
//! known, the array is put in that order beforehand, and all indices into it are rewritten. A few
//! orders are tried by coding them. The users are then tied: none can stay as written alone.
//! The frames of a morph are users too, and gain most: each point then follows its neighbours.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rayon::prelude::*;
use vrmlcode_codec::{self as codec, Binding, Cloud, Keep, Mesh, Tolerances, Track};
use vrmlcode_vrml::{Node, NodeId};

use super::sets::Sets;
use super::{Job, Survey};
use crate::nodes::mesh::{draws_nothing, is_bare_point_set};
use crate::nodes::slots::{POINTS, ROLES, Role};
use crate::nodes::{Content, Slot};

/// What a Coded node costs after gzip beside its string, in characters of a string.
const NODE_CHARACTERS: usize = 14;
/// What an index that stays text costs after gzip, in the same unit.
const INDEX_CHARACTERS: f64 = 1.3;

static NORMALS: &Role = &ROLES[1];

/// The points (`None`), or one kind of attribute.
type Kind = Option<&'static Role>;

/// An array that may be renumbered.
struct Shared {
    kind: Kind,
    count: usize,
    /// The jobs that index it, its holder first.
    users: Vec<usize>,
    /// The jobs whose frames are in its order.
    tracks: Vec<usize>,
}

/// One user's arrays, with what coding them needs.
#[derive(Clone)]
struct Member {
    mesh: Mesh,
    keep: Keep,
    pinned: Keep,
    tolerance: f64,
}

/// The meshes that shared arrays link, by their jobs.
type Members = BTreeMap<usize, Member>;

/// The tracks that morph those arrays, with their tolerances, by their jobs.
type Tracks = BTreeMap<usize, (Track, f64)>;

/// Renumbers what is shared wherever that is safe and pays.
pub(super) fn renumber(survey: &Survey<'_>, jobs: &mut [Job]) {
    let kinds = || std::iter::once(None).chain(ROLES.iter().map(Some));
    let arrays: Vec<_> = (0..jobs.len())
        .into_par_iter()
        .flat_map_iter(|job| kinds().map(move |kind| (job, kind)))
        .filter_map(|(job, kind)| Shared::find(survey, jobs, job, kind))
        .collect();
    let mut sets = Sets::new(jobs.len());
    for array in &arrays {
        array.users.iter().for_each(|&user| sets.join(array.users[0], user));
    }
    let mut families: BTreeMap<usize, Vec<Shared>> = BTreeMap::new();
    for array in arrays {
        families.entry(sets.find(array.users[0])).or_default().push(array);
    }

    let tolerances = survey.options.attribute_tolerances();
    let improved: Vec<_> = families
        .into_par_iter()
        .filter_map(|(_, arrays)| best_numbering(&arrays, jobs, &tolerances))
        .collect();
    for (members, tracks) in improved {
        let tie = members.keys().next().copied();
        for (job, member) in members {
            if let Content::Mesh { mesh, .. } = &mut jobs[job].content {
                **mesh = member.mesh;
            }
            jobs[job].tie = tie;
        }
        for (job, (renumbered, _)) in tracks {
            if let Content::Track { track, .. } = &mut jobs[job].content {
                *track = renumbered;
            }
            jobs[job].tie = tie;
        }
    }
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
    fn find(survey: &Survey<'_>, jobs: &[Job], job: usize, kind: Kind) -> Option<Self> {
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
    fn order(&self, decoded: &mut BTreeMap<usize, Mesh>, largest_first: bool) -> Vec<usize> {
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
    fn apply(&self, order: &[usize], members: &mut Members, tracks: &mut Tracks) {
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

fn track_of(job: &Job) -> Option<(&Track, f64)> {
    match &job.content {
        Content::Track { track, tolerance, .. } => Some((track, *tolerance)),
        _ => None,
    }
}

/// The length of the strings of all `tracks`.
fn tracks_cost(tracks: &Tracks) -> Option<usize> {
    (tracks.par_iter())
        .map(|(_, (track, tolerance))| {
            Some(codec::encode_track(track, *tolerance).ok()?.data.len())
        })
        .sum()
}

fn values(mesh: &mut Mesh, kind: Kind) -> Option<&mut Vec<f32>> {
    match kind {
        None => mesh.points.as_mut(),
        Some(role) => (role.attribute)(mesh).as_mut()?.values.as_mut(),
    }
}

fn index(mesh: &mut Mesh, kind: Kind) -> Option<&mut Vec<i32>> {
    match kind {
        None => Some(&mut mesh.coord_index),
        Some(role) => {
            Some(&mut (role.attribute)(mesh).as_mut()?.index).filter(|index| !index.is_empty())
        }
    }
}

impl Member {
    fn of(job: &Job) -> Option<Self> {
        match &job.content {
            Content::Mesh { mesh, keep, pinned, tolerance } => Some(Self {
                mesh: (**mesh).clone(),
                keep: *keep,
                pinned: *pinned,
                tolerance: *tolerance,
            }),
            _ => None,
        }
    }

    /// Whether its string carries all that depends on the order of an array of `count` entries.
    fn can_follow(mut self, kind: Kind, count: usize) -> bool {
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

    fn code(&self, tolerances: &Tolerances) -> Option<String> {
        let cloud = self.mesh.points.as_deref().map(|points| Cloud {
            points,
            tolerance: self.tolerance,
            plain: false,
        });
        let plans = codec::plan_points(cloud.as_slice());
        Some(codec::encode_mesh(&self.mesh, plans.first(), tolerances, self.keep).ok()?.data)
    }

    /// Its cost with a string of `length`, or as text if it has only indices and that is less.
    fn untied_cost(&self, length: usize) -> usize {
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

/// The users of `arrays` under the best new numbering, if there is one that beats the old.
fn best_numbering(
    arrays: &[Shared],
    jobs: &[Job],
    tolerances: &Tolerances,
) -> Option<(Members, Tracks)> {
    let users = arrays.iter().flat_map(|array| &array.users);
    let members: Members =
        users.map(|&job| Some((job, Member::of(&jobs[job])?))).collect::<Option<_>>()?;
    let tracks: Tracks = (arrays.iter().flat_map(|array| &array.tracks))
        .map(|&job| {
            track_of(&jobs[job]).map(|(track, tolerance)| (job, (track.clone(), tolerance)))
        })
        .collect::<Option<_>>()?;
    let as_written: Vec<_> = members
        .par_iter()
        .map(|(&job, member)| {
            let data = member.code(tolerances)?;
            let primitive = member.mesh.primitive;
            let decoded = codec::decode_mesh(data.as_bytes(), None, primitive).ok()?;
            Some((member.untied_cost(data.len()), (job, decoded)))
        })
        .collect::<Option<_>>()?;
    let (costs, mut decoded): (Vec<usize>, BTreeMap<_, _>) = as_written.into_iter().unzip();

    // A palette may be better off in its own order, so the points are also tried alone.
    let mut numberings: Vec<Vec<(usize, Vec<usize>)>> = Vec::new();
    for (largest_first, points_only) in [(false, false), (false, true), (true, false), (true, true)]
    {
        let numbering: Vec<_> = arrays
            .iter()
            .enumerate()
            .filter(|(_, array)| array.kind.is_none() || !points_only)
            .map(|(at, array)| (at, array.order(&mut decoded, largest_first)))
            .filter(|(_, order)| !order.is_sorted())
            .collect();
        if !numbering.is_empty() && !numberings.contains(&numbering) {
            numberings.push(numbering);
        }
    }
    let trials = numberings.par_iter().filter_map(|numbering| {
        let (mut members, mut tracks) = (members.clone(), tracks.clone());
        for (at, order) in numbering {
            arrays[*at].apply(order, &mut members, &mut tracks);
        }
        let cost: Option<usize> = members
            .par_iter()
            .map(|(_, member)| Some(member.code(tolerances)?.len() + NODE_CHARACTERS))
            .sum();
        Some((cost? + tracks_cost(&tracks)?, (members, tracks)))
    });
    let (cost, best) = trials.min_by_key(|(cost, _)| *cost)?;
    (cost < costs.iter().sum::<usize>() + tracks_cost(&tracks)?).then_some(best)
}
