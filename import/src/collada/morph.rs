//! A `<morph>`: a base mesh, targets with the same points, and a weight for each target.
//!
//! Both methods come down to `base + sum of weight * shift`. A relative target is the shift; a
//! normalized one is where the shift leads.

use glam::Vec3;
use roxmltree::NodeId;

use super::document::Document;
use super::source;
use super::xml::{Element, Xml};
use crate::Error;

/// Adding a weighted shift is quick, and takes no memory.
const SHIFTS_A_VALUE: usize = 8;

pub(super) struct Blend {
    /// The mesh of the model that this deforms.
    pub mesh: usize,
    /// The `<source>` of the weights, which is what a channel points at.
    pub source: NodeId,
    /// At rest.
    pub weights: Vec<f32>,
    base: Vec<Vec3>,
    shifts: Vec<Vec<Vec3>>,
}

impl Blend {
    pub fn read(
        document: &Document,
        morph: Element,
        mesh: usize,
        base: Vec<Vec3>,
    ) -> Result<Self, Error> {
        document.visit(morph)?;
        let targets = morph.required("targets")?;
        let ids = source::names(document, targets.required_input("MORPH_TARGET")?)?;
        let weight_input = targets.required_input("MORPH_WEIGHT")?;
        let weights: Vec<f32> =
            source::numbers(document, weight_input)?.firsts().copied().collect();
        if weights.len() != ids.len() {
            return Err(targets.error(format!(
                "has {} meshes but {} weights",
                ids.len(),
                weights.len()
            )));
        }
        let mut shifts = Vec::new();
        for id in ids.firsts() {
            let geometry = document.find(id, "geometry").ok_or_else(|| {
                targets.error(format!("names {id:?}, which is no <geometry> of this file"))
            })?;
            document.visit(geometry)?;
            let vertices = geometry.required("mesh")?.required("vertices")?;
            let mut points: Vec<_> =
                source::numbers(document, vertices.required_input("POSITION")?)?
                    .vectors()
                    .collect();
            if points.len() != base.len() {
                return Err(vertices.error(format!(
                    "has {} points, but the mesh it morphs has {}",
                    points.len(),
                    base.len()
                )));
            }
            if morph.get("method") != Some("RELATIVE") {
                points.iter_mut().zip(&base).for_each(|(point, base)| *point -= base);
            }
            shifts.push(points);
        }
        let source = document.follow(weight_input, "source", "source")?.id();
        Ok(Self { mesh, source, weights, base, shifts })
    }

    /// The points for these weights; the work is counted against `place`.
    pub fn points(
        &self,
        document: &Document,
        place: Element,
        weights: &[f32],
    ) -> Result<Vec<Vec3>, Error> {
        document.spend(place, 3 * self.base.len() + weights.len())?;
        let mut points = self.base.clone();
        for (shifts, &weight) in
            self.shifts.iter().zip(weights).filter(|(_, weight)| **weight != 0.0)
        {
            document.spend(place, shifts.len() / SHIFTS_A_VALUE)?;
            points.iter_mut().zip(shifts).for_each(|(point, shift)| *point += shift * weight);
        }
        Ok(points)
    }
}
