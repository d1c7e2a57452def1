//! Face Fixer's walk (Isenburg and Snoeyink, 2000): one label for each edge of a manifold.
//!
//! A *loop* of edges encloses the faces seen so far, and one of its edges is the *gate*. If there
//! is a new face or hole beyond the gate, the loop grows around it. Otherwise the gate's other
//! side is on a loop too, and the label says where, as the two sides are zipped together:
//!
//! ```text
//!    F, H            R, L            S               E           M
//!     .--.                         \     /                   \       .--.
//!    /    \        --.  .--         \   /           /\        \     /    \
//! --+ ==== +--        \/             |=|            ||         |=|  other |
//!    a face or     the edge next    elsewhere      all that   /     \ loop/
//!    a hole        to the gate     on this loop    is left   /       '--'
//! ```
//!
//! The decoder undoes the labels, last first, and so needs no offsets but for handles.

use super::NONE;
use super::manifold::Manifold;

/// What happens at one edge. See [`fixer`](super::fixer) for what each does when decoded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Label {
    Face(u32),
    Hole(u32),
    Right,
    Left,
    Split,
    #[default]
    End,
    Merge {
        /// The number of loops beneath the other loop on the stack.
        slot: u32,
        /// How far the other loop's gate is from the edge next to the twin.
        offset: u32,
        /// The number of the other loop's edges, without the twin.
        chain: u32,
    },
}

/// The labels of one connected component, in decoding order.
#[derive(Default)]
pub(crate) struct Component {
    pub(crate) labels: Vec<Label>,
    /// The half-edge that was the gate at each label.
    pub(crate) gates: Vec<u32>,
    first_corner: u32,
}

/// Walks every component, and returns them in the order of their first faces. Gives up if the
/// handles take more than `most_steps`, each of which passes one edge or one waiting loop.
pub(super) fn walk(manifold: &Manifold, most_steps: u64) -> Option<Vec<Component>> {
    let size = manifold.twin.len();
    let link = |(&in_face, &twin)| Link { in_face, twin, next: NONE, prev: NONE, owner: NONE };
    let links = manifold.next.iter().zip(&manifold.twin).map(link).collect();
    let mut walk = Walk { manifold, links, stack: Vec::new(), loops: 0, steps: 0 };

    // Starting in the largest hole makes that hole's size follow from the rest.
    let mut holes = Vec::new();
    let mut counted = vec![false; size - manifold.face_corners];
    for start in manifold.face_corners..size {
        let (mut edge, mut degree) = (start, 0_u32);
        while !std::mem::replace(&mut counted[edge - manifold.face_corners], true) {
            (edge, degree) = (manifold.next[edge] as usize, degree + 1);
        }
        if degree > 0 {
            holes.push((std::cmp::Reverse(degree), start));
        }
    }
    holes.sort_unstable();

    let mut components = Vec::new();
    for start in holes.iter().map(|hole| hole.1).chain(0..manifold.face_corners) {
        if walk.links[start].owner == NONE && manifold.twin[start] != NONE {
            components.push(walk.component(start as u32, most_steps)?);
        }
    }
    components.sort_by_key(|component| component.first_corner);
    Some(components)
}

/// All that the walk needs of a half-edge, in one cache line. Loops run the way their faces do.
#[derive(Clone, Copy)]
struct Link {
    /// The next half-edge of its face.
    in_face: u32,
    twin: u32,
    next: u32,
    prev: u32,
    /// The loop that it is or was on; [`NONE`] until its face or hole has had its label.
    owner: u32,
}

struct Walk<'a> {
    manifold: &'a Manifold,
    links: Vec<Link>,
    /// The gates of the loops that wait.
    stack: Vec<u32>,
    loops: u32,
    /// The steps that handles have taken.
    steps: u64,
}

impl Walk<'_> {
    fn link(&mut self, from: u32, to: u32) {
        self.links[from as usize].next = to;
        self.links[to as usize].prev = from;
    }

    fn at(&self, half_edge: u32) -> Link {
        self.links[half_edge as usize]
    }

    fn component(&mut self, start: u32, most_steps: u64) -> Option<Component> {
        let mut component = Component { first_corner: NONE, ..Component::default() };
        let mut gate = self.manifold.twin[start as usize];
        self.link(gate, start);
        self.link(start, gate);
        while gate != NONE {
            let twin = self.at(gate).twin;
            component.gates.push(gate);
            component.first_corner = component.first_corner.min(gate).min(twin);
            let label;
            (label, gate) = if self.at(twin).owner != NONE {
                self.zip(gate, twin)
            } else {
                self.grow(gate, twin)
            };
            component.labels.push(label);
            if self.steps > most_steps {
                return None;
            }
        }
        component.labels.reverse();
        component.gates.reverse();
        Some(component)
    }

    /// Replaces the gate by the other edges of the face beyond it.
    fn grow(&mut self, gate: u32, twin: u32) -> (Label, u32) {
        let Link { next: after, prev: mut last, owner, .. } = self.at(gate);
        // The gate that a component starts with is on its loop before its face is.
        let owner = if owner == NONE { self.loops } else { owner };
        let first = self.at(twin).in_face;
        let (mut edge, mut degree) = (first, 1);
        self.links[twin as usize].owner = owner;
        while edge != twin {
            self.links[edge as usize].owner = owner;
            self.link(last, edge);
            (last, edge, degree) = (edge, self.at(edge).in_face, degree + 1);
        }
        self.link(last, after);
        (if self.manifold.in_hole(twin) { Label::Hole(degree) } else { Label::Face(degree) }, first)
    }

    /// Takes the gate and its twin off their loops.
    fn zip(&mut self, gate: u32, twin: u32) -> (Label, u32) {
        let (here, there) = (self.at(gate), self.at(twin));
        match (here.prev == twin, here.next == twin) {
            (true, true) => (Label::End, self.stack.pop().unwrap_or(NONE)),
            (true, false) => {
                self.link(there.prev, here.next);
                (Label::Right, here.next)
            }
            (false, true) => {
                self.link(here.prev, there.next);
                (Label::Left, here.prev)
            }
            (false, false) => {
                let merge = (here.owner != there.owner).then(|| self.absorb(twin, here.owner));
                self.link(here.prev, there.next);
                self.link(there.prev, here.next);
                if let Some(label) = merge {
                    return (label, there.next);
                }
                self.rename_shorter(here.prev, here.next);
                self.stack.push(here.next);
                (Label::Split, here.prev)
            }
        }
    }

    /// Takes the waiting loop that `twin` is on off the stack, and makes its edges `owner`'s.
    fn absorb(&mut self, twin: u32, owner: u32) -> Label {
        let other = self.at(twin).owner;
        let slot = self.stack.iter().rposition(|&gate| self.at(gate).owner == other).unwrap_or(0);
        let waiting = self.stack.remove(slot);
        let (mut edge, mut chain, mut offset) = (self.at(twin).next, 0, None);
        while edge != twin {
            if edge == waiting {
                offset = Some(chain);
            }
            self.links[edge as usize].owner = owner;
            (edge, chain) = (self.at(edge).next, chain + 1);
        }
        self.steps += u64::from(chain) + self.stack.len() as u64;
        Label::Merge { slot: slot as u32, offset: offset.unwrap_or(chain), chain }
    }

    /// Gives the shorter of two loops a new name, which keeps all splits within n log n steps.
    fn rename_shorter(&mut self, a: u32, b: u32) {
        let (mut on_a, mut on_b) = (self.at(a).next, self.at(b).next);
        while on_a != a && on_b != b {
            (on_a, on_b) = (self.at(on_a).next, self.at(on_b).next);
        }
        self.loops += 1;
        let mut edge = if on_a == a { a } else { b };
        while self.at(edge).owner != self.loops {
            self.links[edge as usize].owner = self.loops;
            edge = self.at(edge).next;
        }
    }
}
