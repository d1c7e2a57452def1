//! Chooses the steps of all meshes in one coordinate frame, so that no cracks open.
//!
//! A mesh in words has one step. So meshes that have a point in common, directly or through
//! others, all take the step of the most demanding. If text holds one of their points off its
//! multiples, they all stay text.

use rustc_hash::FxHashMap;

use super::deltas::{Deltas, exact_step, snap};
use crate::quantize::{Grid, Scale, bits_of, vectors};
use crate::{Cloud, EncodeError, PointPlan};

/// Plans every cloud of one coordinate frame for [`encode_mesh`](super::encode_mesh).
pub fn plan_points(clouds: &[Cloud]) -> Vec<PointPlan> {
    let is_coded: Vec<bool> = clouds.iter().map(Cloud::is_coded).collect();
    let mut plans = vec![PointPlan::default(); clouds.len()];
    let mut leaders: Vec<usize> = (0..clouds.len()).collect();
    let mut pinned = vec![Vec::new(); clouds.len()];

    // Text comes first, so that it owns the points that it has.
    let mut turns = Vec::from_iter((0..clouds.len()).filter(|_| clouds.len() > 1));
    turns.sort_by_key(|&at| is_coded[at]);
    let mut owners = FxHashMap::default();
    for at in turns {
        // The origin is a multiple of every step.
        for point in vectors(clouds[at].points, 3).filter(|point| point.length_squared() > 0.0) {
            let owner = *owners.entry(bits_of(point + 0.0)).or_insert(at);
            if owner == at || !is_coded[at] {
                continue;
            }
            plans[at].touches_others = true;
            if is_coded[owner] {
                plans[owner].touches_others = true;
                let [own, other] = [at, owner].map(|cloud| leader(&mut leaders, cloud));
                leaders[own] = other;
            } else {
                pinned[at].extend(point.as_vec3().to_array());
            }
        }
    }

    let mut parties = vec![Vec::new(); clouds.len()];
    for at in (0..clouds.len()).filter(|&at| is_coded[at]) {
        parties[leader(&mut leaders, at)].push(at);
    }
    for party in parties.iter().filter(|party| !party.is_empty()) {
        let tolerance = party.iter().map(|&at| clouds[at].tolerance).fold(f64::MAX, f64::min);
        let arrays: Vec<_> = party.iter().map(|&at| clouds[at].points).collect();
        let mut pins = party.iter().flat_map(|&at| &pinned[at]);
        let step = exact_step(&arrays, 3, tolerance)
            .filter(|&step| pins.all(|&pin| snap(pin, step) == f64::from(pin)));
        for &at in party {
            plans[at].tolerance = clouds[at].tolerance;
            plans[at].points.grids.extend(step.map(grid));
        }
    }
    plans
}

/// Codes points, which may have been reordered, by their plan.
pub(super) fn quantize(points: &[f32], plan: &PointPlan) -> Result<Deltas, EncodeError> {
    if !plan.touches_others {
        return Deltas::within(points, 3, plan.tolerance)
            .ok_or(EncodeError::NoWords("these points so exactly"));
    }
    (plan.points.grids.first())
        .and_then(|grid| Deltas::on_multiples(points, 3, grid.0[0].spacing(0.0), plan.tolerance))
        .ok_or(EncodeError::NoWords("the exact points that it shares with a plain or finer mesh"))
}

/// The multiples of `step`, which is a 32-bit float.
fn grid(step: f64) -> Grid {
    let exponent = step.log2().floor() as i32 - f32::MANTISSA_DIGITS as i32;
    Grid::cubic(Scale::plain(2, exponent, (step / 2_f64.powi(exponent)) as u32))
}

/// The cloud that stands for all that are joined with `cloud`.
fn leader(leaders: &mut [usize], mut cloud: usize) -> usize {
    while leaders[cloud] != cloud {
        leaders[cloud] = leaders[leaders[cloud]];
        cloud = leaders[cloud];
    }
    cloud
}
