//! Spells labels as words, replaying them to learn when the decoder meets each vertex.

use rustc_hash::FxHashMap;

use super::{
    CLEAR, END, ESCAPE, FACE, HEAD_ESCAPE, HOLE, LEFT, MERGE, RIGHT, SET, SPLIT, STOP, cut, rings,
};
use crate::EncodeError;
use crate::connectivity::fixer::Fixer;
use crate::connectivity::labels::Label;
use crate::connectivity::manifold::Polygons;
use crate::connectivity::patches;

pub(super) struct Written {
    pub(super) code: Vec<i32>,
    /// The used points and texture coordinates, in the order that the decoder counts them.
    pub(super) point_order: Vec<u32>,
    pub(super) texture_order: Vec<u32>,
}

/// Numbers entries as they are first taken, and escapes them after that.
#[derive(Default)]
struct Counter {
    order: Vec<u32>,
    numbers: FxHashMap<u32, i32>,
}

impl Counter {
    fn take(&mut self, code: &mut Vec<i32>, entry: u32, escape: i32) {
        let fresh = self.order.len() as i32;
        match *self.numbers.entry(entry).or_insert(fresh) {
            number if number == fresh => self.order.push(entry),
            number => code.extend([escape, number]),
        }
    }

    /// Writes the bits of a vertex whose corners have these entries.
    fn take_ring(&mut self, code: &mut Vec<i32>, ring: &[u32]) {
        if ring.iter().all(|&entry| entry == ring[0]) {
            code.push(CLEAR);
            return self.take(code, ring[0], ESCAPE);
        }
        code.push(SET);
        let mut previous = ring[ring.len() - 1];
        for &entry in ring {
            if std::mem::replace(&mut previous, entry) == entry {
                code.push(CLEAR);
            } else {
                code.push(SET);
                self.take(code, entry, ESCAPE);
            }
        }
    }
}

/// `seams` is the texture coordinate of each corner, if bits are wanted.
pub(super) fn write(polygons: Polygons, seams: Option<&[u32]>) -> Result<Written, EncodeError> {
    let mut manifold = cut::cut(polygons);
    let components = patches::walk(&mut manifold, polygons);
    let twin = |edge: u32| manifold.twin[edge as usize];
    let origin = |edge: u32| {
        let corner = if manifold.in_hole(edge) { manifold.next[twin(edge) as usize] } else { edge };
        polygons.points[corner as usize]
    };
    let mut code = vec![(polygons.points.len() + polygons.starts.len() - 1) as i32];
    let (mut points, mut texture) = (Counter::default(), Counter::default());
    let mut fixer = Fixer::new(manifold.twin.len() / 2);
    // For each half-edge of the decoder's surface, the manifold's.
    let mut sources = Vec::with_capacity(manifold.twin.len());
    let mut ring = Vec::new();

    for component in components {
        for (&label, &edge) in component.labels.iter().zip(&component.gates) {
            let gate = fixer.current.gate;

            match label {
                Label::Face(degree) => rings::fill(&mut fixer, degree, false),
                Label::Hole(degree) => rings::fill(&mut fixer, degree, true),
                _ => fixer.apply(label),
            }
            .map_err(|_| EncodeError::NoWords("this connectivity"))?;
            if fixer.current.len > 0 {
                sources.extend([edge, twin(edge)]);
            }

            let (head, tail) = (origin(edge), origin(twin(edge)));
            match label {
                Label::End => {
                    code.push(END);
                    points.take(&mut code, tail, ESCAPE);
                    points.take(&mut code, head, HEAD_ESCAPE);
                }
                Label::Right => {
                    code.push(RIGHT);
                    points.take(&mut code, head, ESCAPE);
                }
                Label::Left => {
                    code.push(LEFT);
                    points.take(&mut code, tail, ESCAPE);
                }
                Label::Split => code.push(SPLIT),
                Label::Merge { slot, offset, chain } => {
                    code.extend([MERGE, slot as i32, offset as i32, (chain - offset) as i32]);
                }
                Label::Face(degree) => code.push(FACE + degree as i32),
                Label::Hole(degree) => code.extend([FACE + degree as i32, HOLE]),
            }
            if let (Some(seams), Label::Face(_) | Label::Hole(_)) = (seams, label) {
                for start in rings::completed(&fixer, gate) {
                    let corners = rings::ring(&fixer.surface, start);
                    ring.clear();
                    ring.extend(corners.map(|corner| seams[sources[corner as usize] as usize]));
                    texture.take_ring(&mut code, &ring);
                }
            }
        }
    }
    code.push(STOP);

    Ok(Written { code, point_order: points.order, texture_order: texture.order })
}
