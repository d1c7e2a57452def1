//! Finds out which decoded point is which original point.
//!
//! Distance alone cannot tell: seams repeat points, parts are stacked, and at few bits whole
//! neighbourhoods fall on one spot. The problem is graph isomorphism with a tolerance, and is
//! solved exactly: [`search`] pairs whatever is forced and guesses only where nothing is, and
//! [`pairing`] assigns interchangeable pieces to each other, guided by their [`sketch`]es in a
//! [`kd_tree`]. As the worst case is exponential, the work is capped by an [`Effort`].

mod kd_tree;
mod pairing;
mod pieces;
mod search;
mod sketch;

pub(super) use kd_tree::KdTree;
pub(super) use pairing::pair_up;
pub(super) use search::find_bijection;
pub(super) use sketch::Sketcher;

use super::effort::Effort;

/// A face within a group.
#[derive(Clone, Copy, Debug)]
pub(super) struct FaceId {
    pub mesh: u32,
    pub face: u32,
}
