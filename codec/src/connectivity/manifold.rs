//! Cuts any list of polygons into closed, oriented manifolds.
//!
//! Two half-edges become twins when they join the same points in opposite directions. Whatever
//! finds no twin (a border, the third face on an edge, a flipped neighbour) borders a hole. A
//! vertex is then a fan of corners, so a point where fans meet is simply used by several vertices.
//!
//! A second round pairs leftover edges whose ends merely lie at the same places. That welds the
//! seams along which exporters split their meshes, and the splits are coded as creases.

use std::ops::Range;

use super::NONE;

/// How many faces on one edge are looked at to find the best twin.
const TWIN_CHOICES: usize = 8;

/// Half-edges of faces, numbered as the input's corners, followed by those of holes.
pub(crate) struct Manifold {
    pub(crate) next: Vec<u32>,
    pub(crate) twin: Vec<u32>,
    /// The number of the input's corners. Those of faces below three corners have no twin.
    pub(crate) face_corners: usize,
}

/// Polygons as corners in a row.
#[derive(Clone, Copy)]
pub(crate) struct Polygons<'a> {
    /// The point of each corner.
    pub(crate) points: &'a [u32],
    /// The first corner of each face, then the number of corners.
    pub(crate) starts: &'a [u32],
}

impl Polygons<'_> {
    pub(crate) fn ranges(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        self.starts.windows(2).map(|ends| ends[0] as usize..ends[1] as usize)
    }
}

impl Manifold {
    /// `sites` gives points that lie at the same place the same number; it is called only if
    /// there are edges left to weld, with the points at their ends.
    pub(crate) fn cut(polygons: Polygons, sites: impl FnOnce(&[u32]) -> Option<Vec<u32>>) -> Self {
        let face_corners = polygons.points.len();
        let mut next: Vec<u32> = (1..=face_corners as u32).collect();
        let mut open = Vec::with_capacity(face_corners);
        for face in polygons.ranges() {
            next[face.end - 1] = face.start as u32;
            if face.len() >= 3 {
                open.extend(face.map(|corner| corner as u32));
            }
        }
        let mut manifold = Self { next, twin: vec![NONE; face_corners], face_corners };
        let mut pinched = manifold.pair(&open, |corner| polygons.points[corner as usize]);

        open.retain(|&corner| manifold.twin[corner as usize] == NONE);
        let ends = open.iter().flat_map(|&corner| [corner, manifold.next[corner as usize]]);
        let ends: Vec<u32> = ends.map(|corner| polygons.points[corner as usize]).collect();
        if !open.is_empty()
            && let Some(sites) = sites(&ends)
        {
            manifold.pair(&open, |corner| sites[polygons.points[corner as usize] as usize]);
            pinched = true;
        }
        if pinched {
            manifold.free_pinched_faces(polygons);
        }
        manifold.close_holes(polygons);
        manifold
    }

    /// Pairs the half-edges in `open` by the names of their ends. Returns whether any of them
    /// starts and ends at the same name.
    fn pair(&mut self, open: &[u32], name: impl Fn(u32) -> u32) -> bool {
        // Counting sort by the lower end; names can be sparse, so several may share a bucket.
        let ends = |corner: u32| (name(corner), name(self.next[corner as usize]));
        let highest = open.iter().map(|&corner| name(corner)).max().unwrap_or(0) as usize;
        let shift = (highest / open.len().max(1)).checked_ilog2().unwrap_or(0);
        let bucket = |(from, to): (u32, u32)| (from.min(to) >> shift) as usize;
        let mut bounds = vec![0_u32; (highest >> shift) + 2];
        for &corner in open {
            bounds[bucket(ends(corner)) + 1] += 1;
        }
        for at in 1..bounds.len() {
            bounds[at] += bounds[at - 1];
        }
        let mut edges = vec![(0_u64, 0_u32); open.len()];
        let mut pinched = false;
        for &corner in open {
            let (from, to) = ends(corner);
            pinched |= from == to;
            let place = &mut bounds[bucket((from, to))];
            let key =
                u64::from(from.min(to)) << 33 | u64::from(from.max(to)) << 1 | u64::from(from > to);
            edges[*place as usize] = (key, corner);
            *place += 1;
        }

        let mut start = 0;
        for &end in &bounds[..bounds.len() - 1] {
            let bucket = &mut edges[start..end as usize];
            start = end as usize;
            bucket.sort_by_key(|edge| edge.0);
            for same in bucket.chunk_by_mut(|a, b| a.0 >> 1 == b.0 >> 1) {
                let (forward, backward) =
                    same.split_at_mut(same.partition_point(|edge| edge.0 & 1 == 0));
                self.pair_on_one_edge(forward, backward, &name);
            }
        }
        pinched
    }

    fn pair_on_one_edge(
        &mut self,
        forward: &[(u64, u32)],
        backward: &mut [(u64, u32)],
        name: &impl Fn(u32) -> u32,
    ) {
        for (at, &(_, corner)) in forward.iter().enumerate().take(backward.len()) {
            let choices = &mut backward[at..];
            if choices.len() > 1 {
                // The two sides of a sheet each continue into their neighbour, not into each other.
                let apex = |corner: u32| name(self.next[self.next[corner as usize] as usize]);
                let onward = choices
                    .iter()
                    .take(TWIN_CHOICES)
                    .position(|other| apex(other.1) != apex(corner));
                choices[..=onward.unwrap_or(0)].rotate_right(1);
            }
            self.twin[corner as usize] = choices[0].1;
            self.twin[choices[0].1 as usize] = corner;
        }
    }

    /// Face Fixer has no label for an edge from a vertex to itself, so its face is cut loose.
    fn free_pinched_faces(&mut self, polygons: Polygons) {
        let mut fans = vec![NONE; self.face_corners];
        let border_first = (0..self.face_corners).filter(|&corner| self.twin[corner] == NONE);
        let fan_starts = border_first.map(|corner| self.next[corner] as usize);
        for start in fan_starts.chain(0..self.face_corners) {
            let mut corner = start;
            while fans[corner] == NONE {
                fans[corner] = start as u32;
                if self.twin[corner] != NONE {
                    corner = self.next[self.twin[corner] as usize] as usize;
                }
            }
        }
        for face in polygons.ranges() {
            if face.clone().any(|corner| fans[corner] == fans[self.next[corner] as usize]) {
                self.cut_loose(face);
            }
        }
    }

    /// Parts a face's edges from their twins. Holes must not be closed yet.
    pub(crate) fn cut_loose(&mut self, face: Range<usize>) {
        for corner in face {
            let twin = std::mem::replace(&mut self.twin[corner], NONE);
            if twin != NONE {
                self.twin[twin as usize] = NONE;
            }
        }
    }

    /// Undoes [`Self::close_holes`].
    pub(crate) fn open_holes(&mut self) {
        let corners = self.face_corners;
        self.next.truncate(corners);
        self.twin.truncate(corners);
        self.twin
            .iter_mut()
            .filter(|twin| **twin as usize >= corners)
            .for_each(|twin| *twin = NONE);
    }

    /// Gives each edge without a twin one in a hole, and links those into loops.
    pub(crate) fn close_holes(&mut self, polygons: Polygons) {
        for corner in polygons.ranges().filter(|face| face.len() >= 3).flatten() {
            if self.twin[corner] == NONE {
                self.twin[corner] = self.twin.len() as u32;
                self.twin.push(corner as u32);
            }
        }
        self.next.resize(self.twin.len(), NONE);
        for hole_edge in self.face_corners..self.twin.len() {
            // Cross the fan at the vertex that this edge leaves, to the hole edge that enters it.
            let mut entering = hole_edge as u32;
            loop {
                let leaving = self.next[self.twin[entering as usize] as usize];
                if self.in_hole(self.twin[leaving as usize]) {
                    self.next[self.twin[leaving as usize] as usize] = hole_edge as u32;
                    break;
                }
                entering = leaving;
            }
        }
    }

    #[inline]
    pub(crate) fn in_hole(&self, half_edge: u32) -> bool {
        half_edge as usize >= self.face_corners
    }
}
