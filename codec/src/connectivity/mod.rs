//! Which corner belongs to which face, vertex, point and attribute value.
//!
//! The encoder cuts its faces into manifolds ([`manifold`]) and walks them to get Face Fixer
//! labels ([`labels`], within the bounds of [`patches`]). Both sides then replay the labels
//! ([`fixer`], coded by [`label_model`]) into the same [`Surface`]. All else is told on that
//! surface: the order of faces ([`order`]), where values change around a vertex ([`creases`]) and
//! what they are numbered ([`ids`]).

pub(crate) mod creases;
pub(crate) mod fixer;
pub(crate) mod ids;
pub(crate) mod label_model;
pub(crate) mod labels;
pub(crate) mod manifold;
pub(crate) mod order;
pub(crate) mod patches;
mod surface;

pub(crate) use surface::{Corner, Surface};

/// No corner, face, vertex or value.
pub(crate) const NONE: u32 = u32::MAX;
