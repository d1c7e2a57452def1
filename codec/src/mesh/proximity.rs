//! Orders points that no face uses so that each lies near the last.

use glam::DVec3;

use crate::quantize::bounds;

/// How many points ahead the next one is looked for.
const WINDOW: usize = 64;

/// Sorts `entries` of `points` by halving space again and again, then takes the nearest of the
/// next few each time, which smooths the jumps between halves.
pub(super) fn sort(entries: &mut [u32], points: &[DVec3]) {
    halve(entries, points);
    for at in 1..entries.len() {
        let last = points[entries[at - 1] as usize];
        let distance = |other: &usize| points[entries[*other] as usize].distance_squared(last);
        let nearest =
            (at..entries.len().min(at + WINDOW)).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        entries[at..=nearest.unwrap_or(at)].rotate_right(1);
    }
}

fn halve(entries: &mut [u32], points: &[DVec3]) {
    if entries.len() <= WINDOW / 4 {
        return;
    }
    let point = |entry: u32| points[entry as usize];
    let (low, high) = bounds(entries.iter().map(|&entry| point(entry)));
    let axis = (high - low).max_position();
    entries.sort_by(|&a, &b| point(a)[axis].total_cmp(&point(b)[axis]));
    let (first, second) = entries.split_at_mut(entries.len() / 2);
    halve(first, points);
    halve(second, points);
}
