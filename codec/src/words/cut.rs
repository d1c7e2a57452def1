//! Cuts manifolds further, until words can spell them.
//!
//! A component ends when its loop has two edges that are not twins, so two edges between the same
//! vertices (a hole of two edges is one case) could end it early. And a face must not touch a
//! vertex twice. Each face at fault becomes a piece of its own. That only ever splits the other
//! faces' vertices, so it causes no new fault.

use crate::connectivity::NONE;
use crate::connectivity::manifold::{Manifold, Polygons};

pub(super) fn cut(polygons: Polygons) -> Manifold {
    let mut manifold = Manifold::cut(polygons, |_| None);
    let at_fault = faulty_half_edges(&manifold, polygons);
    if !at_fault.contains(&true) {
        return manifold;
    }
    manifold.open_holes();
    for face in polygons.ranges().filter(|face| at_fault[face.clone()].contains(&true)) {
        manifold.cut_loose(face);
    }
    manifold.close_holes(polygons);
    manifold
}

fn faulty_half_edges(manifold: &Manifold, polygons: Polygons) -> Vec<bool> {
    let size = manifold.twin.len();
    let around = |start: usize| {
        std::iter::successors(Some(start), move |&edge| {
            Some(manifold.next[manifold.twin[edge] as usize] as usize).filter(|&next| next != start)
        })
    };
    // A vertex is named after the first half-edge that leaves it.
    let mut vertex = vec![NONE; size];
    for start in 0..size {
        if vertex[start] == NONE {
            around(start).for_each(|edge| vertex[edge] = start as u32);
        }
    }

    let mut at_fault = vec![false; size];
    let mut last_seen_from = vec![NONE; size];
    for start in (0..size).filter(|&start| vertex[start] == start as u32) {
        for edge in around(start) {
            let twin = manifold.twin[edge] as usize;
            let seen = std::mem::replace(&mut last_seen_from[vertex[twin] as usize], start as u32);
            // Both ends see a repeated edge, and only one of them may choose which stays.
            if seen == start as u32 && vertex[twin] >= start as u32 {
                (at_fault[edge], at_fault[twin]) = (true, true);
            }
        }
    }
    last_seen_from.fill(NONE);
    for face in polygons.ranges() {
        let name = face.start as u32;
        for corner in face {
            at_fault[corner] |=
                std::mem::replace(&mut last_seen_from[vertex[corner] as usize], name) == name;
        }
    }
    at_fault
}
