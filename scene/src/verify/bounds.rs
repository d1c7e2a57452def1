//! The error that the contract allows in each array.

use vrmlcode_vrml::Node;

use super::column::{Quantity, diagonal, longest_side};
use super::motion::Stage;
use super::placement::magnifications;
use super::wiring::Wiring;
use crate::Options;

/// The most that a morph's point may err, as a share of the diagonal of all its frames.
const MORPH_SHARE: f64 = 1.0 / 2000.0;
/// The most that a position or scalar may err, as a share of its track's range.
const RANGE_SHARE: f64 = 1.0 / 256.0;
/// The most that a rotation may err where its effect cannot be followed.
const UNFOLLOWED_DEGREES: f64 = 0.1;

pub(super) struct Bounds<'a> {
    options: &'a Options,
    stage: &'a Stage,
    /// Empty unless the tolerance is in world units.
    magnifications: Vec<f64>,
}

impl<'a> Bounds<'a> {
    pub fn new(options: &'a Options, wiring: &Wiring, stage: &'a Stage) -> Self {
        let magnifications = options.tolerance.map(|_| magnifications(wiring));
        Self { options, stage, magnifications: magnifications.unwrap_or_default() }
    }

    /// The bound on one of `node`'s arrays, in the unit of
    /// [`Column::bound`](super::column::Column).
    pub fn of(&self, node: Node<'_>, quantity: Quantity, original: &[f32]) -> f64 {
        let options = self.options;
        let range = || longest_side(original, quantity.width());
        let half_step = |side: f64| side / (f64::from(options.bits).exp2() - 1.0) / 2.0;
        // Three coordinates that each err by this much move a point by the tolerance in the world.
        let in_world =
            || Some(options.tolerance? / (3.0_f64.sqrt() * self.magnifications[node.id().index()]));
        let of_track = |cap: f64, fine: f64| {
            if self.stage.unfollowed.contains(&node.id()) { cap.min(fine) } else { cap }
        };
        match quantity {
            _ if options.lossless => 0.0,
            // Playing cannot show the effect of a changed clock, so none may change.
            _ if self.stage.timekeepers.contains(&node.id()) => 0.0,
            Quantity::Position => in_world().unwrap_or_else(|| half_step(range())),
            Quantity::Height => {
                in_world().unwrap_or_else(|| half_step(range().max(ground_side(node))))
            }
            Quantity::AnimatedPosition | Quantity::AnimatedScalar | Quantity::Time => {
                of_track(range() * RANGE_SHARE, half_step(range()))
            }
            Quantity::MorphPoint => {
                of_track(diagonal(original) * MORPH_SHARE, half_step(range()) * 3.0_f64.sqrt())
            }
            Quantity::Rotation => of_track(options.angle, UNFOLLOWED_DEGREES).to_radians(),
            Quantity::TexCoord => options.attribute_tolerances().tex_coord,
            Quantity::Normal => options.attribute_tolerances().normal,
            Quantity::Color => options.attribute_tolerances().color,
        }
    }
}

/// The longer of an ElevationGrid's two level sides.
pub(super) fn ground_side(grid: Node<'_>) -> f64 {
    let number = |name| grid.field(name)?.array().ok().map(|[value]| f64::from(value));
    let side = |count, spacing| {
        (number(count).unwrap_or(1.0) - 1.0) * number(spacing).unwrap_or(1.0).abs()
    };
    side("xDimension", "xSpacing").max(side("zDimension", "zSpacing"))
}
