//! Keeps the work for handles linear, by cutting a surface with too many of them into patches.
//!
//! Each handle takes a step for every edge of the loop that it joins, in the encoder and in every
//! decoder. On a large lattice or sponge the loops grow with the mesh, and so the work with its
//! square. Patches bound the loops. Their borders are holes, and the points on them are repeated
//! entries, so a decoder needs to know nothing of this.

use super::NONE;
use super::labels::{self, Component};
use super::manifold::{Manifold, Polygons};

/// The steps that handles may ever take for each edge. Decoders of words refuse more.
pub(crate) const MOST_STEPS_AN_EDGE: u64 = 256;
/// Cutting costs bits, so a mesh stays whole within these steps, and some more for each edge.
const FREE_STEPS: u64 = 1 << 25;
const STEPS_AN_EDGE: u64 = 32;
/// The corners of the first patches, which fit in a processor's cache.
const PATCH_CORNERS: usize = 1 << 16;

/// Walks a manifold, after cutting it if its handles take too many steps.
pub(crate) fn walk(manifold: &mut Manifold, polygons: Polygons) -> Vec<Component> {
    let edges = manifold.face_corners as u64 / 2;
    let most_steps = (FREE_STEPS + STEPS_AN_EDGE * edges).min(MOST_STEPS_AN_EDGE * edges);
    let mut most_corners = PATCH_CORNERS;
    // This ends, since a patch of one face has no handle.
    loop {
        if let Some(components) = labels::walk(manifold, most_steps) {
            return components;
        }

        manifold.open_holes();
        let patch_of = grow_patches(manifold, polygons, most_corners);
        for (corner, twin) in manifold.twin.iter_mut().enumerate() {
            if *twin != NONE && patch_of[*twin as usize] != patch_of[corner] {
                *twin = NONE;
            }
        }
        manifold.close_holes(polygons);
        most_corners /= 4;
    }
}

/// The patch of each corner. A patch spreads from face to face until it has `most_corners`.
fn grow_patches(manifold: &Manifold, polygons: Polygons, most_corners: usize) -> Vec<u32> {
    let mut patch_of = vec![NONE; manifold.face_corners];
    let mut corners = Vec::new();
    for seed in polygons.ranges().map(|face| face.start as u32) {
        let mut claim_face = |corners: &mut Vec<u32>, mut corner: u32| {
            while corner != NONE && patch_of[corner as usize] == NONE {
                patch_of[corner as usize] = seed;
                corners.push(corner);
                corner = manifold.next[corner as usize];
            }
        };
        corners.clear();
        claim_face(&mut corners, seed);
        let mut crossed = 0;
        while crossed < corners.len() && corners.len() < most_corners {
            let beyond = manifold.twin[corners[crossed] as usize];
            claim_face(&mut corners, beyond);
            crossed += 1;
        }
    }
    patch_of
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Cloud, Keep, Mesh, Tolerances, decode_mesh, encode_mesh, words};

    const LARGE: u32 = 240;

    /// A sheet of `side` by `side` points, with tubes that join its cells far and wide.
    fn sponge(side: u32) -> Vec<[u32; 4]> {
        let cell = |at: u32| [at, at + 1, at + side + 1, at + side];
        let cells = (0..side * (side - 1)).filter(|at| at % side < side - 1);
        let (mut mouths, sheet): (Vec<u32>, Vec<u32>) =
            cells.partition(|at| at % 2 == 1 && at / side % 2 == 1);
        mouths.sort_by_key(|&at| crate::entropy::mix(at, 0));
        let tubes = mouths.chunks_exact(2).flat_map(|pair| {
            let (from, to) = (cell(pair[0]), cell(pair[1]));
            (0..4).map(move |at| [from[at], from[(at + 1) % 4], to[(6 - at) % 4], to[3 - at]])
        });
        sheet.into_iter().map(cell).chain(tubes).collect()
    }

    fn count_patches(quads: &[[u32; 4]]) -> usize {
        let starts = Vec::from_iter((0..=quads.len() as u32).map(|face| 4 * face));
        let polygons = Polygons { points: quads.as_flattened(), starts: &starts };
        walk(&mut Manifold::cut(polygons, |_| None), polygons).len()
    }

    #[test]
    fn only_a_large_sponge_is_cut() {
        assert_eq!(count_patches(&sponge(30)), 1);
        assert!(count_patches(&sponge(LARGE)) > 1);
    }

    #[test]
    fn a_sponge_that_is_cut_comes_back_in_both_styles() {
        let quads = sponge(LARGE);
        let ended = |quad: &[u32; 4]| quad.map(u32::cast_signed).into_iter().chain([-1]);
        let place = |at: u32| [at % LARGE, at / LARGE, 0].map(|number| number as f32);
        let points = Vec::from_iter((0..LARGE * LARGE).flat_map(place));
        let plans = words::plan_points(&[Cloud { points: &points, tolerance: 0.1, plain: false }]);
        let coord_index = quads.iter().flat_map(ended).collect();
        let mesh = Mesh { coord_index, points: Some(points), ..Mesh::default() };

        let data = encode_mesh(&mesh, None, &Tolerances::default(), Keep::ALL).unwrap().data;
        assert_eq!(decode_mesh(data.as_bytes(), None, mesh.primitive).unwrap(), mesh);

        let coded = words::encode_mesh(&mesh, &plans[0], 0.0).unwrap();
        let decoded = words::decode_mesh(&coded.words).unwrap().coord_index;
        let original =
            |face: &[i32]| std::array::from_fn(|at| coded.point_order[face[at] as usize]);
        let sorted = |mut quads: Vec<[u32; 4]>| {
            for quad in &mut quads {
                let least = (0..4).min_by_key(|&at| quad[at]).unwrap();
                quad.rotate_left(least);
            }
            quads.sort_unstable();
            quads
        };
        assert_eq!(sorted(decoded.chunks(5).map(original).collect()), sorted(quads));
    }
}
