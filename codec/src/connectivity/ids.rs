//! Codes which entry of an array each group of corners uses.
//!
//! Where the encoder may renumber, nearly every group takes the next fresh entry, and what is left
//! are the vertices that a cut made twice. Where it may not, the numbers usually follow a pattern,
//! or go with the points' numbers.

use rustc_hash::{FxHashMap, FxHashSet};

use super::creases::Groups;
use super::{Corner, NONE, Surface};
use crate::DecodeError;
use crate::entropy::contexts::{self, Count, Flag};
use crate::entropy::{Model, Pattern, given, known};

/// No array has this many entries.
const TOO_MANY: i64 = 1_000_000_000;

/// Codes the entries in the order of `firsts`, and returns that of each group. `wanted` is the
/// encoder's entry for each corner, and `points` the point of each, if these are an attribute's.
pub(crate) fn code<M: Model>(
    model: &mut M,
    surface: &Surface,
    firsts: &[Corner],
    groups: &Groups,
    points: Option<&[u32]>,
    wanted: &[u32],
) -> Result<Vec<u32>, DecodeError> {
    let group = |corner: Corner| groups.of[corner as usize] as usize;
    let mut ids = vec![NONE; groups.count];
    let fresh =
        known(model, || (0..).zip(firsts).all(|(id, &corner)| wanted[corner as usize] == id));
    if model.flag(Flag::FreshIds, fresh) {
        (0..).zip(firsts).for_each(|(id, &corner)| ids[group(corner)] = id);
        return Ok(ids);
    }

    let mut strides = Pattern::new(Count::Stride);
    let mut used = FxHashSet::default();
    let mut by_point = FxHashMap::default();
    let (mut fresh, mut latest, mut history) = (0, 0, 0_u32);
    for &corner in firsts {
        let point = points.map(|points| i64::from(points[corner as usize]));
        let candidates = [
            Some(fresh),
            point,
            point.and_then(|point| by_point.get(&point).copied()),
            point.and(Some(latest)),
        ];
        let target = i64::from(given(wanted, corner as usize));
        let at_border = usize::from(surface.in_hole(surface.swing(corner)));
        let asked = |&source: &usize| {
            let candidate = candidates[source];
            let contexts = [
                contexts::ID_SOURCE.at([source, at_border]),
                model.hashed(history & 0xF, source as u32),
                model.hashed(history & 0xFF_FFFF, source as u32 + 4),
            ];
            candidate.is_some()
                && !candidates[..source].contains(&candidate)
                && model.bit(contexts, candidate == Some(target))
        };
        let hit = (0..candidates.len()).find(asked);
        latest = hit
            .and_then(|source| candidates[source])
            .unwrap_or_else(|| latest + strides.code(model, target - latest));
        if !(0..TOO_MANY).contains(&latest) {
            return Err(DecodeError::Malformed("an index is out of range"));
        }

        ids[group(corner)] = latest as u32;
        if used.insert(latest) {
            fresh = latest + 1;
        }
        by_point.extend(point.map(|point| (point, latest)));
        history = history << 4 | hit.map_or(15, |source| source as u32);
    }
    Ok(ids)
}
