//! Keeps ElevationGrids that meet from parting.
//!
//! Tiles of a terrain each stand in a Transform of their own, so they are matched by their
//! heights: two grids meet if a border of one has the heights of a border of the other. Such grids
//! get one bound and are coded together. If their borders would still differ, they are kept exact.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use vrmlcode_codec::{self as codec, Terrain, Tolerances};
use vrmlcode_vrml::Node;

use super::sets::Sets;
use super::{Job, Survey};
use crate::nodes::grid::{GRID, HEIGHT, columns};
use crate::nodes::{Content, is_builtin};

/// The heights of a grid that is written out, whether it can be coded or not.
struct Tile {
    job: Option<usize>,
    columns: usize,
    heights: Vec<f32>,
}

impl Tile {
    fn read(node: Node<'_>, jobs: &[Job]) -> Option<Self> {
        let heights = HEIGHT.locate(node)?.floats().ok()?;
        Some(Self {
            job: jobs.binary_search_by_key(&node.id(), |job| job.node).ok(),
            columns: columns(node, &heights)?,
            heights,
        })
    }

    /// The bits of each border in both directions, for `heights` laid out as this tile's.
    fn borders(&self, heights: &[f32]) -> Vec<Vec<u32>> {
        let rows = || heights.chunks_exact(self.columns);
        let borders = [
            rows().next().unwrap_or_default().to_vec(),
            rows().next_back().unwrap_or_default().to_vec(),
            rows().map(|row| row[0]).collect(),
            rows().map(|row| row[self.columns - 1]).collect(),
        ];
        // Adding zero turns -0 into 0.
        let bits = |height: &f32| (height + 0.0).to_bits();
        borders
            .iter()
            .flat_map(|border| {
                [border.iter().map(bits).collect(), border.iter().rev().map(bits).collect()]
            })
            .collect()
    }

    fn after_coding(&self, tolerance: f64) -> Option<Vec<f32>> {
        let terrain = Terrain {
            columns: self.columns,
            heights: self.heights.clone(),
            tex_coords: None,
            normals: None,
            colors: None,
        };
        let coded = codec::encode_terrain(&terrain, tolerance, &Tolerances::default()).ok()?;
        Some(codec::decode_terrain(coded.data.as_bytes()).ok()?.heights)
    }
}

/// Tightens the bounds of the grids that meet another, and ties their jobs.
pub(super) fn keep_closed(survey: &Survey<'_>, jobs: &mut [Job]) {
    let grids: Vec<_> =
        survey.document.nodes().filter(|node| is_builtin(*node, GRID.name)).collect();
    if grids.len() < 2 || survey.options.lossless {
        return;
    }
    let tiles: Vec<_> = grids.into_par_iter().filter_map(|node| Tile::read(node, jobs)).collect();
    for terrain in terrains(&tiles).into_iter().filter(|tiles| tiles.len() > 1) {
        let bound = |tile: &&Tile| tile.job.map_or(0.0, |job| jobs[job].content.tolerance());
        let finest = terrain.iter().map(bound).fold(f64::INFINITY, f64::min);
        let is_lossy = finest > 0.0 && stays_closed(&terrain, finest);
        for job in terrain.iter().filter_map(|tile| tile.job) {
            if let Content::Terrain { tolerance, .. } = &mut jobs[job].content {
                *tolerance = if is_lossy { finest } else { 0.0 };
            }
            jobs[job].tie = terrain[0].job.filter(|_| is_lossy);
        }
    }
}

/// The sets of tiles that are connected by their borders.
fn terrains(tiles: &[Tile]) -> Vec<Vec<&Tile>> {
    let mut sets = Sets::new(tiles.len());
    let mut first_with = FxHashMap::default();
    for (index, tile) in tiles.iter().enumerate() {
        for border in tile.borders(&tile.heights) {
            sets.join(*first_with.entry(border).or_insert(index), index);
        }
    }
    let mut terrains: BTreeMap<usize, Vec<&Tile>> = BTreeMap::new();
    for (index, tile) in tiles.iter().enumerate() {
        terrains.entry(sets.find(index)).or_default().push(tile);
    }
    terrains.into_values().collect()
}

/// Whether equal borders are still equal after coding.
fn stays_closed(tiles: &[&Tile], tolerance: f64) -> bool {
    let moves: Option<Vec<_>> = tiles
        .par_iter()
        .map(|tile| {
            let after = tile.borders(&tile.after_coding(tolerance)?);
            Some(tile.borders(&tile.heights).into_iter().zip(after))
        })
        .collect();
    let mut moved = FxHashMap::default();
    moves.is_some_and(|moves| {
        moves
            .into_iter()
            .flatten()
            .all(|(before, after)| *moved.entry(before).or_insert_with(|| after.clone()) == after)
    })
}
