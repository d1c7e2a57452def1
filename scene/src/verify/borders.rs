//! Checks that ElevationGrids which have the same heights along a whole border still have.

use rustc_hash::FxHashMap;
use vrmlcode_vrml::Node;

use super::arrays::{Arrays, Role};
use super::column::{DECODED, ORIGINAL};
use super::verdict::{Fault, Rule};

/// The grids among `nodes` that have parted from an earlier one.
pub(super) fn find_gaps<'d>(arrays: &Arrays<'_>, nodes: &[Node<'d>]) -> Vec<(Node<'d>, Fault)> {
    // For each border as it was: the first grid that has it, and what it became there.
    let mut first_with = FxHashMap::default();
    let mut gaps = Vec::new();
    for &grid in nodes.iter().filter(|&&node| matches!(Role::of(node), Some(Role::Grid))) {
        let (Some(heights), Some(columns)) = (arrays.floats(grid, "height"), columns(grid)) else {
            continue;
        };
        let [before, after] = [ORIGINAL, DECODED].map(|side| borders(heights[side], columns));
        for (before, after) in before.into_iter().zip(after) {
            let (other, theirs) = first_with.entry(before).or_insert_with(|| (grid, after.clone()));
            if other.id() != grid.id() && *theirs != after {
                let message = format!(
                    "one of its borders had the heights of one of the grid on line {}, and has no longer",
                    other.line()
                );
                gaps.push((grid, Fault::new(Rule::Cracks, message)));
            }
        }
    }
    gaps
}

fn columns(grid: Node<'_>) -> Option<usize> {
    let [columns] = grid.field("xDimension")?.array().ok()?;
    Some(columns as usize).filter(|&columns| columns > 0)
}

/// The four borders by their bits, each in both directions. There are none without a whole row.
fn borders(heights: &[f32], columns: usize) -> Vec<Vec<u32>> {
    let Some(last_row) = (heights.len() / columns).checked_sub(1) else {
        return Vec::new();
    };
    let line = |first: usize, stride: usize, count: usize| -> Vec<u32> {
        (0..count).map(|step| (heights[first + step * stride] + 0.0).to_bits()).collect()
    };
    let rows = [0, last_row].map(|row| line(row * columns, 1, columns));
    let sides = [0, columns - 1].map(|column| line(column, columns, last_row + 1));
    let both_ways = |border: Vec<u32>| [border.iter().rev().copied().collect(), border];
    rows.into_iter().chain(sides).flat_map(both_ways).collect()
}
