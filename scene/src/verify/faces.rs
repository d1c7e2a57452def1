//! Compares faces as multisets, once it is known which point is which.
//!
//! A quick pass finds nearly every face among the few that share its lowest point. The thorough
//! way sorts both sides by a hash of their edges, which does not depend on the first corner, and
//! leaves repeated faces, which may differ in their attributes, to the general pairing.

use glam::DVec3;

use super::column::{Column, DECODED, ORIGINAL, Pair, Quantity, SIDES, point};
use super::effort::{Effort, too_alike};
use super::group::Group;
use super::matching::{FaceId, Sketcher, pair_up};
use super::mesh::{Mesh, Topology, mix};
use super::verdict::{Fault, Rule, WorstErrors};

/// How far rounding may lift a point off its polygon's plane, as a share of its coordinates.
const PLANE_SLACK: f64 = 1e-12;
const CORNERS_QUOTED: usize = 8;
/// The quick pass looks at this many candidates for a face at most.
const QUICK_CANDIDATES: usize = 16;
const END_OF_LIST: u32 = u32::MAX;

/// Why two faces do not match.
#[derive(Clone, Copy)]
enum Mismatch<'a> {
    Points,
    FirstCorner,
    Entry(Quantity),
    Value(&'a Column<'a>, Pair<usize>),
}

pub(super) struct FaceComparer<'a> {
    pub group: &'a Group<'a>,
    /// The original of each decoded point, or `None` if the order was kept.
    pub originals: Option<&'a [u32]>,
    pub effort: &'a Effort,
}

impl<'a> FaceComparer<'a> {
    pub fn compare_mesh(&self, number: usize, worst: &mut WorstErrors) -> Result<(), Fault> {
        let mesh = &self.group.meshes[number];
        let faces = 0..mesh.face_count() as u32;
        let outcome = if mesh.ordered {
            faces.into_iter().try_for_each(|face| {
                self.compare_pair(mesh, [face as usize; 2], worst).map_err(|why| (face, why))
            })
        } else {
            let rest = self.pair_quickly(mesh, worst).map(Vec::into_iter);
            // The quick pass may have given a repeated face the counterpart that its twin needs.
            self.compare_sets(number, rest, worst)
                .or_else(|_| self.compare_sets(number, [faces.clone(), faces], worst))
        };
        outcome.map_err(|(face, why)| self.explain(mesh, face as usize, why))
    }

    /// Gives each face the first counterpart that fits, and returns the faces that are left.
    ///
    /// Filing faces under a point, not a hash, keeps neighbours close together in memory.
    fn pair_quickly(&self, mesh: &'a Mesh<'a>, worst: &mut WorstErrors) -> Pair<Vec<u32>> {
        let count = mesh.face_count();
        let mask = count.next_power_of_two() - 1;
        let list_and_sum = |side: usize, face: usize| {
            let points = mesh.points(side, face).iter().map(|&index| self.as_original(side, index));
            let (lowest, sum) = points.fold((u32::MAX, 0_u32), |(lowest, sum), point| {
                (lowest.min(point), sum.wrapping_add(point))
            });
            (count + (lowest as usize & mask), sum)
        };
        // First the link that follows each decoded face, then the head of each list.
        let mut links = vec![END_OF_LIST; count + mask + 1];
        let mut sums = Vec::with_capacity(count);
        for face in 0..count {
            let (head, sum) = list_and_sum(DECODED, face);
            links[face] = std::mem::replace(&mut links[head], face as u32);
            sums.push(sum);
        }

        let mut take_counterpart = |face: usize| {
            let (mut link, sum) = list_and_sum(ORIGINAL, face);
            for _ in 0..QUICK_CANDIDATES {
                let candidate = links[link] as usize;
                let Some(&other_sum) = sums.get(candidate) else {
                    break;
                };
                if other_sum == sum && self.compare_pair(mesh, [face, candidate], worst).is_ok() {
                    links[link] = links[candidate];
                    return true;
                }
                link = candidate;
            }
            false
        };
        let original: Vec<u32> =
            (0..count as u32).filter(|&face| !take_counterpart(face as usize)).collect();
        if original.is_empty() {
            return Pair::default();
        }
        let listed = |face: u32| (face != END_OF_LIST).then_some(face);
        let list =
            |&head: &u32| std::iter::successors(listed(head), |&face| listed(links[face as usize]));
        [original, links[count..].iter().flat_map(list).collect()]
    }

    /// Whether some faces of one mesh are the same multiset on both sides.
    pub fn are_same(&self, number: usize, faces: Pair<impl Iterator<Item = u32>>) -> bool {
        self.compare_sets(number, faces, &mut WorstErrors::default()).is_ok()
    }

    /// The two sides must be equally many. Fails with an original face that has no counterpart.
    fn compare_sets(
        &self,
        number: usize,
        [original, decoded]: Pair<impl Iterator<Item = u32>>,
        worst: &mut WorstErrors,
    ) -> Result<(), (u32, Mismatch<'a>)> {
        let mesh = &self.group.meshes[number];
        let original = self.sorted(mesh, ORIGINAL, original);
        let decoded = self.sorted(mesh, DECODED, decoded);
        let hash = |key: &u64| key >> 32;
        let mut rest = &decoded[..];
        for run in original.chunk_by(|a, b| hash(a) == hash(b)) {
            let surplus = rest.iter().take_while(|key| hash(key) < hash(&run[0])).count();
            rest = &rest[surplus..];
            let length = rest.iter().take_while(|key| hash(key) == hash(&run[0])).count();
            let candidates;
            (candidates, rest) = rest.split_at(length);
            match (run, candidates) {
                (&[face], &[candidate]) => self
                    .compare_pair(mesh, [face, candidate].map(|key| key as u32 as usize), worst)
                    .map_err(|why| (face as u32, why))?,
                _ if candidates.len() < run.len() => return Err((run[0] as u32, Mismatch::Points)),
                _ => self.compare_repeats(number, [run, candidates], worst)?,
            }
        }
        Ok(())
    }

    /// Sorts faces by their hash. The low half of each key is the face.
    fn sorted(&self, mesh: &Mesh, side: usize, faces: impl Iterator<Item = u32>) -> Vec<u64> {
        let key = |face: u32| {
            let points = mesh.points(side, face as usize);
            let mut hash = mesh.label(side, face as usize);
            let mut previous = points.last().map_or(0, |&last| self.as_original(side, last));
            for &index in points {
                let current = self.as_original(side, index);
                hash = hash.wrapping_add(mix(previous.into(), current.into()));
                previous = current;
            }
            mix(hash, hash) << 32 | u64::from(face)
        };
        let mut keys: Vec<u64> = faces.map(key).collect();
        keys.sort_unstable();
        keys
    }

    fn as_original(&self, side: usize, index: i32) -> u32 {
        match self.originals {
            Some(originals) if side == DECODED => originals[index as usize],
            _ => index as u32,
        }
    }

    fn compare_repeats(
        &self,
        number: usize,
        keys: Pair<&[u64]>,
        worst: &mut WorstErrors,
    ) -> Result<(), (u32, Mismatch<'a>)> {
        let mesh = &self.group.meshes[number];
        let face = |side: usize, item: usize| keys[side][item] as u32;
        let sketcher = Sketcher::for_attributes(mesh);
        let sketches = SIDES.map(|side| {
            let mut sketches = Vec::new();
            for item in 0..keys[side].len() {
                let faces = [FaceId { mesh: number as u32, face: face(side, item) }];
                sketcher.sketch(self.group, side, &[], &faces, &mut sketches);
            }
            sketches
        });
        let compare = |items: Pair<usize>| {
            let mut errors = WorstErrors::default();
            let faces = SIDES.map(|side| face(side, items[side]) as usize);
            self.compare_pair(mesh, faces, &mut errors).map(|()| errors)
        };
        match pair_up(sketches, sketcher.radii(), self.effort, |items| compare(items).ok()) {
            Ok(pairs) => {
                pairs.iter().for_each(|errors| worst.merge(errors));
                Ok(())
            }
            Err(item) => {
                let why = (0..keys[DECODED].len()).find_map(|other| compare([item, other]).err());
                Err((face(ORIGINAL, item), why.unwrap_or(Mismatch::Points)))
            }
        }
    }

    /// Tries each corner of the decoded face as the counterpart of the original's first.
    fn compare_pair(
        &self,
        mesh: &'a Mesh<'a>,
        faces: Pair<usize>,
        worst: &mut WorstErrors,
    ) -> Result<(), Mismatch<'a>> {
        let [original, decoded] = SIDES.map(|side| mesh.points(side, faces[side]));
        let degree = original.len();
        if decoded.len() != degree {
            return Err(Mismatch::Points);
        }
        let differs = |corner: usize, other: usize| {
            original[corner] as u32 != self.as_original(DECODED, decoded[other])
        };
        let shifts = if mesh.topology == Topology::Polygons { degree.max(1) } else { 1 };
        let mut why = Mismatch::Points;
        let mut flat = None;
        // Where the last shift failed, the next is likely to fail too. Looking there first keeps
        // a huge polygon that mostly repeats one point from taking quadratic time.
        let mut suspects = None;
        for shift in 0..shifts {
            let shifted = |corner: usize| wrap(corner + shift, degree);
            if suspects.is_some_and(|[corner, other]: Pair<usize>| {
                differs(corner, shifted(corner))
                    || differs(wrap(other + degree - shift, degree), other)
            }) {
                continue;
            }
            let difference = (0..degree).find(|&corner| differs(corner, shifted(corner)));
            if !self.effort.spend(difference.unwrap_or(degree)) {
                break;
            }
            if let Some(corner) = difference {
                suspects = Some([corner, shifted(corner)]);
                continue;
            }
            let same_triangles = degree <= 3 || (degree == 4 && shift == 2);
            let may_shift = shift == 0
                || !mesh.ordered
                    && (same_triangles
                        || self.group.any_diagonal
                        || *flat.get_or_insert_with(|| self.is_flat(original)));
            if !may_shift {
                why = Mismatch::FirstCorner;
                continue;
            }
            match compare_attributes(mesh, faces, shift, worst) {
                Ok(()) => return Ok(()),
                Err(mismatch) => why = mismatch,
            }
        }
        Err(why)
    }

    /// Whether a polygon is known to be flat within the error bound, in every morph frame.
    fn is_flat(&self, polygon: &[i32]) -> bool {
        let Some(positions) = self.group.columns.first() else {
            return false;
        };
        let exists = |&index: &i32| index >= 0 && (index as usize) < positions.count(ORIGINAL);
        let is_pose =
            |column: &&Column| matches!(column.quantity, Quantity::Position | Quantity::MorphPoint);
        !self.group.all_bent
            && polygon.iter().all(exists)
            && self.group.columns.iter().filter(is_pose).all(|pose| {
                let points =
                    polygon.iter().map(|&index| point(pose.vector(ORIGINAL, index as usize)));
                lie_in_plane(points, pose.bound.max(positions.bound))
            })
    }

    fn explain(&self, mesh: &Mesh, face: usize, why: Mismatch) -> Fault {
        if self.effort.is_exhausted() {
            return too_alike();
        }
        let points = mesh.points(ORIGINAL, face);
        let mut quoted: Vec<_> = points.iter().take(CORNERS_QUOTED).map(i32::to_string).collect();
        if points.len() > CORNERS_QUOTED {
            quoted.push("...".to_owned());
        }
        let (rule, what) = match why {
            Mismatch::Points if mesh.ordered => {
                (Rule::Order, "is no longer in its place".to_owned())
            }
            Mismatch::Points => (Rule::Faces, "is missing, or wound the other way".to_owned()),
            Mismatch::FirstCorner if mesh.ordered => {
                (Rule::Order, "starts at another corner".to_owned())
            }
            Mismatch::FirstCorner => (
                Rule::Order,
                "starts at another corner, which changes its triangles unless it is flat"
                    .to_owned(),
            ),
            Mismatch::Entry(quantity) => (
                Rule::Order,
                format!("uses another {} of an array that keeps its order", quantity.noun()),
            ),
            Mismatch::Value(column, entries) => {
                (Rule::Error, format!("differs: {}", column.describe(entries)))
            }
        };
        Fault::new(rule, format!("{} {face} [{}] {what}", mesh.noun(), quoted.join(" ")))
    }
}

/// Raises `worst` only if all attributes match.
fn compare_attributes<'a>(
    mesh: &'a Mesh<'a>,
    faces: Pair<usize>,
    shift: usize,
    worst: &mut WorstErrors,
) -> Result<(), Mismatch<'a>> {
    if mesh.channels.is_empty() {
        return Ok(());
    }
    let [original, decoded] = SIDES.map(|side| mesh.corners(side, faces[side]));
    let degree = original.len();
    let mut errors = *worst;
    for channel in &mesh.channels {
        for corner in 0..if channel.per_vertex { degree } else { degree.min(1) } {
            let corners = [original.start + corner, decoded.start + wrap(corner + shift, degree)];
            let entries = SIDES.map(|side| channel.entry(side, faces[side], corners[side]));
            if channel.columns.is_empty() && entries[ORIGINAL] != entries[DECODED] {
                return Err(Mismatch::Entry(channel.quantity));
            }
            for column in &channel.columns {
                let error = column.error(entries).ok_or(Mismatch::Value(column, entries))?;
                column.record(error, &mut errors);
            }
        }
    }
    *worst = errors;
    Ok(())
}

/// `corner % degree` for a corner below twice the degree.
fn wrap(corner: usize, degree: usize) -> usize {
    if corner >= degree { corner - degree } else { corner }
}

/// Whether all points are within `bound` of the plane that has their Newell normal and goes
/// through their centroid. A polygon without area has no plane to leave.
fn lie_in_plane(points: impl ExactSizeIterator<Item = DVec3> + Clone, bound: f64) -> bool {
    let centroid = points.clone().sum::<DVec3>() / points.len() as f64;
    let mut spokes = points.map(|point| point - centroid);
    let edges = spokes.clone().zip(spokes.clone().cycle().skip(1));
    let area: DVec3 = edges.map(|(from, to)| from.cross(to)).sum();
    let reach = spokes.clone().map(DVec3::length_squared).fold(0.0, f64::max).sqrt();
    if area.length() <= PLANE_SLACK * reach * reach {
        return true;
    }
    let normal = area.normalize();
    let bound = bound + PLANE_SLACK * (reach + centroid.length());
    spokes.all(|spoke| spoke.dot(normal).abs() <= bound)
}
