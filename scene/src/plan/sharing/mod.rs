//! Renumbers the arrays that several meshes share, or that interpolators morph.
//!
//! The mesh that holds a shared array codes it in order, and every user spells out its indices.
//! That is cheap only if the entries are numbered as the codec meets them. So where all users are
//! known, the array is put in that order beforehand, and all indices into it are rewritten. A few
//! orders are tried by coding them. The users are then tied: none can stay as written alone.
//! The frames of a morph are users too, and gain most: each point then follows its neighbours.

mod array;
mod member;

use std::collections::BTreeMap;

use rayon::prelude::*;
use vrmlcode_codec::{self as codec, Mesh, Tolerances};

use self::array::Shared;
use self::member::{Member, Members, NODE_CHARACTERS, Tracks, track_of, tracks_cost};
use super::sets::Sets;
use super::{Job, Survey};
use crate::nodes::Content;
use crate::nodes::slots::ROLES;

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

    let numberings = numberings(arrays, &mut decoded);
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

/// The new order of some arrays, each with its place among all.
type Numbering = Vec<(usize, Vec<usize>)>;

/// The distinct numberings that are worth a trial. A palette may be better off in its own order,
/// so the points are also tried alone.
fn numberings(arrays: &[Shared], decoded: &mut BTreeMap<usize, Mesh>) -> Vec<Numbering> {
    let mut numberings: Vec<Numbering> = Vec::new();
    for (largest_first, points_only) in [(false, false), (false, true), (true, false), (true, true)]
    {
        let numbering: Vec<_> = arrays
            .iter()
            .enumerate()
            .filter(|(_, array)| array.kind.is_none() || !points_only)
            .map(|(at, array)| (at, array.order(decoded, largest_first)))
            .filter(|(_, order)| !order.is_sorted())
            .collect();
        if !numbering.is_empty() && !numberings.contains(&numbering) {
            numberings.push(numbering);
        }
    }
    numberings
}
