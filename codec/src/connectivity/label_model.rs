//! Codes Face Fixer labels by the degrees of the vertices around the gate.
//!
//! A face closes the corner at the gate's tail. Whether it comes now depends mostly on how many
//! edges that vertex has so far, so the labels cost about what the degrees themselves would.

use super::fixer::Fixer;
use super::labels::{Component, Label};
use super::{Corner, Surface};
use crate::DecodeError;
use crate::entropy::contexts::{self, Count, Flag};
use crate::entropy::{Channel, Coder, Model, known};

/// A label counts as this many numbers in a string's size.
const NUMBERS_A_LABEL: usize = 3;

/// Walking this many edges for a handle counts as one number.
const STEPS_PER_NUMBER: usize = 16;

/// Codes the labels of all components and returns the surface they describe.
pub(crate) fn code<C: Channel>(
    coder: &mut Coder<C>,
    components: &[Component],
) -> Result<Surface, DecodeError> {
    let labels = || components.iter().flat_map(|component| &component.labels);
    let polygons = labels().any(|label| matches!(label, Label::Face(4..)));
    let mut model = LabelModel {
        fixer: Fixer::new(labels().count()),
        polygons: coder.flag(Flag::Polygons, polygons),
        last_kind: 0,
        last_degree: 4,
        recent: 0,
    };
    let mut done = 0;
    loop {
        let flag = [Flag::FirstComponent, Flag::SecondComponent, Flag::MoreComponents][done.min(2)];
        if !coder.flag(flag, done < components.len()) {
            return Ok(model.fixer.surface);
        }
        model.component(coder, known(coder, || &components[done].labels[1..]))?;
        done += 1;
    }
}

struct LabelModel {
    fixer: Fixer,
    /// Whether any face has more than three corners.
    polygons: bool,
    last_kind: usize,
    last_degree: u32,
    /// The last 8 labels.
    recent: u32,
}

/// Labels in the order they are asked for.
const FACE: usize = 0;
const RIGHT: usize = 1;
const LEFT: usize = 2;
const END: usize = 3;
const SPLIT: usize = 4;
const HOLE: usize = 5;
const MERGE: usize = 6;

fn kind_of(label: Label) -> usize {
    match label {
        Label::Face(_) => FACE,
        Label::Right => RIGHT,
        Label::Left => LEFT,
        Label::End => END,
        Label::Split => SPLIT,
        Label::Hole(_) => HOLE,
        Label::Merge { .. } => MERGE,
    }
}

impl LabelModel {
    /// Codes the labels after a component's first, which is always E.
    fn component<C: Channel>(
        &mut self,
        coder: &mut Coder<C>,
        labels: &[Label],
    ) -> Result<(), DecodeError> {
        (self.last_kind, self.recent) = (END, 0);
        self.fixer.apply(Label::End)?;
        let mut at = 0;
        loop {
            let label = self.label(coder, known(coder, || labels[at]))?;
            at += 1;
            coder.spend(NUMBERS_A_LABEL)?;
            if let Label::Face(degree) | Label::Hole(degree) = label
                && degree == self.fixer.current.len
                && self.fixer.waiting.is_empty()
                && coder.flag(Flag::LastLabel, at == labels.len())
            {
                self.fixer.close(label == Label::Hole(degree));
                return Ok(());
            }
            self.fixer.apply(label)?;
        }
    }

    /// A vertex's edges so far, up to `most`, and whether it has other corners still open.
    #[inline]
    fn state(&self, corner: Corner, most: u32) -> usize {
        let vertex = self.fixer.surface.vertex(corner) as usize;
        let edges = self.fixer.surface.valences[vertex].min(most) - 1;
        2 * edges as usize + usize::from(self.fixer.open[vertex] > 1)
    }

    #[inline]
    fn label<C: Channel>(
        &mut self,
        coder: &mut Coder<C>,
        label: Label,
    ) -> Result<Label, DecodeError> {
        let kind = self.kind(coder, kind_of(label));
        let len = self.fixer.current.len;
        let (degree, slot, offset, chain) = match label {
            Label::Face(degree) | Label::Hole(degree) => (degree, 0, 0, 0),
            Label::Merge { slot, offset, chain } => (0, slot, offset, chain),
            _ => (0, 0, 0, 0),
        };
        let label = match kind {
            FACE if self.polygons => Label::Face(self.degree(coder, degree)),
            FACE => Label::Face(3),
            RIGHT => Label::Right,
            LEFT => Label::Left,
            END => Label::End,
            SPLIT => Label::Split,
            HOLE if self.fixer.waiting.is_empty() && coder.flag(Flag::OuterHole, degree == len) => {
                Label::Hole(len)
            }
            HOLE => Label::Hole(
                coder.count(Count::HoleDegree, degree as usize).min(len as usize + 1) as u32,
            ),
            _ => {
                let waiting = self.fixer.waiting.len();
                let slot = coder.uniform(waiting as u64 + 1, slot.into()) as u32;
                let chain =
                    coder.count(Count::HandleChain, chain as usize).min(len as usize) as u32;
                let offset = coder.uniform(u64::from(chain) + 1, offset.into()) as u32;
                coder.spend((chain as usize + 1 + waiting) / STEPS_PER_NUMBER)?;
                Label::Merge { slot, offset, chain }
            }
        };
        let symbol = if kind == FACE { 7 + self.last_degree % 8 } else { kind as u32 };
        self.last_kind = kind;
        self.recent = self.recent << 4 | symbol;

        Ok(label)
    }

    #[inline]
    fn kind<C: Channel>(&self, coder: &mut Coder<C>, kind: usize) -> usize {
        let (surface, gate) = (&self.fixer.surface, self.fixer.current.gate);
        let tail_corner = surface.next(gate);
        let (head, tail, beyond) = (
            self.state(gate, 6),
            self.state(tail_corner, 8),
            self.state(surface.next(tail_corner), 6),
        );
        let polygons = usize::from(self.polygons);
        let situation = 2 * (self.fixer.current.len.min(5) as usize - 2)
            + usize::from(self.fixer.waiting.is_empty());
        let states = (head << 8 | tail << 4 | beyond) as u32;
        let hashed = coder.hashed(self.recent & 0xFFFF, states);

        for asked in FACE..MERGE {
            let contexts = [
                contexts::LABEL_TAIL.at([asked.min(2), polygons, self.last_kind.min(2), tail]),
                contexts::LABEL_LOOP.at([asked, self.last_kind, situation]),
                hashed + asked,
            ];
            if coder.bit(contexts, kind == asked) {
                return asked;
            }
        }
        MERGE
    }

    /// Asks at each vertex along the loop whether the face goes on past it.
    fn degree<C: Channel>(&mut self, coder: &mut Coder<C>, degree: u32) -> u32 {
        let surface = &self.fixer.surface;
        let mut corner = surface.next(surface.next(self.fixer.current.gate));
        let mut coded = 3;
        while coded < self.fixer.current.len {
            let (state, so_far) = (self.state(corner, 6), coded.min(6) as usize - 3);
            let contexts = [
                contexts::DEGREE_VERTEX.at([so_far, state]),
                contexts::DEGREE_LAST.at([so_far, usize::from(self.last_degree > coded)]),
                coder.hashed(self.recent, coded << 4 | state as u32),
            ];
            if !coder.bit(contexts, degree > coded) {
                break;
            }
            (corner, coded) = (surface.next(corner), coded + 1);
        }
        self.last_degree = coded;
        coded
    }
}
