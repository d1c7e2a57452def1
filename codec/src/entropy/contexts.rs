//! Every trained context, as tables in one row of weights. Their order and shapes are the format's.

use super::STEPS;
use crate::geometry::series::SERIES_TERMS;
use crate::geometry::vector::{GUESSES, OMENS, WAYS};

/// The unit that trained log odds are stored in.
const ODDS: f64 = 0.5;
/// The unit that the trained coefficients of linear predictors are stored in.
pub(crate) const LINEAR: f64 = 1.0 / 32.0;

const KINDS: usize = 5;
const LAYERS: usize = 4;

/// A table of weights with `N` dimensions.
pub(crate) struct Table<const N: usize> {
    start: usize,
    shape: [usize; N],
}

impl<const N: usize> Table<N> {
    /// The place of one weight.
    #[inline(always)]
    pub(crate) fn at(&self, index: [usize; N]) -> usize {
        debug_assert!(
            index.iter().zip(self.shape).all(|(&at, size)| at < size),
            "{index:?} in {:?}",
            self.shape
        );
        self.start + index.iter().zip(self.shape).fold(0, |place, (at, size)| place * size + at)
    }

    const fn len(&self) -> usize {
        let (mut len, mut at) = (1, 0);
        while at < N {
            len *= self.shape[at];
            at += 1;
        }
        len
    }
}

/// Where a table lies, for reading and writing the priors.
pub(crate) struct Extent {
    pub(crate) name: &'static str,
    pub(crate) start: usize,
    pub(crate) len: usize,
    pub(crate) unit: f64,
}

macro_rules! tables {
    ($($(#[$doc:meta])* $name:ident: $unit:ident $shape:expr;)*) => {
        tables!(@place 0; $($(#[$doc])* $name $shape;)*);
        pub(crate) const TABLES: &[Extent] =
            &[$(Extent { name: stringify!($name), start: $name.start, len: $name.len(), unit: $unit }),*];
    };
    (@place $start:expr; $(#[$doc:meta])* $name:ident $shape:expr; $($rest:tt)*) => {
        $(#[$doc])*
        pub(crate) const $name: Table<{ $shape.len() }> = Table { start: $start, shape: $shape };
        tables!(@place $name.start + $name.len(); $($rest)*);
    };
    (@place $start:expr;) => {
        /// The number of trained weights.
        pub(crate) const TRAINED: usize = $start;
    };
}

tables! {
    FLAG: ODDS [Flag::Lean as usize + 1];
    COUNT: ODDS [Count::Spread as usize + 1, STEPS];
    SIGN: ODDS [Count::Spread as usize + 1];
    /// By whether a pattern's last two guesses hit.
    REPEAT: ODDS [4];

    /// By the label asked for, whether there are polygons, the last label, and the tail's state.
    LABEL_TAIL: ODDS [3, 2, 3, 16];
    /// By the label asked for, the last label, and the loop's length and whether it is alone.
    LABEL_LOOP: ODDS [6, 7, 8];
    /// By the corners so far, and the next vertex's state.
    DEGREE_VERTEX: ODDS [4, 12];
    /// By the corners so far, and whether the last face had more.
    DEGREE_LAST: ODDS [4, 2];

    /// By layer, creases arriving, and whether there is an earlier crease, a fold, a border.
    VERTEX_BIT: ODDS [LAYERS, 3, 2, 2, 2];
    /// By layer, the mark at the edge's other end, and whether it was a crease earlier.
    CORNER_BIT: ODDS [LAYERS, 3, 2];
    /// By layer, and how sharply the edge folds.
    CORNER_FOLD: ODDS [LAYERS, 8];
    /// By the mark at the other end, creases found, and edges left.
    CORNER_RING: ODDS [3, 4, 3];
    /// By candidate, and whether the vertex is on a border.
    ID_SOURCE: ODDS [4, 2];
    /// By whether the face is a quad, and how its neighbour is fanned.
    FIRST_CORNER: ODDS [2, 3];

    /// By kind, guess and situation.
    GUESS: ODDS [KINDS, GUESSES, 8];
    /// By class, how many neighbours took the guess, and whether the last vector did.
    GUESS_LIKED: ODDS [3, 3, 2];
    /// By kind, guess and trust.
    GUESS_TRUST: ODDS [KINDS, 3, 4];
    /// By kind, turn and way.
    CANDIDATE: ODDS [KINDS, 3, 8];
    /// By way, and the way of the axis before.
    CANDIDATE_AFTER: ODDS [8, WAYS];
    /// By turn, axes that echo, equal candidates, and whether it is the chosen guess.
    CANDIDATE_BACKED: ODDS [3, 3, 5, 2];
    /// By axes that echo, distance from the guess, and how many neighbours went that way.
    CANDIDATE_DISTANCE: ODDS [3, 9, 3];
    /// By class, turn, and the bits of the expected miss.
    CHOSEN: ODDS [3, 3, 10];
    /// By the expected miss.
    RESIDUAL: ODDS [5, STEPS];
    /// By kind and class.
    RESIDUAL_KIND: ODDS [KINDS, 3, STEPS];
    /// By choice, how far apart the parallelograms are, and whether a neighbour chose another.
    LEAN_CHOICE: ODDS [4, 4, 2];

    /// What each omen says of a miss's size, by kind, class and turn.
    SIZE: LINEAR [KINDS, 3, 3, OMENS];
    /// The share of each term in a series' guess, by the style of series.
    SERIES_BLEND: LINEAR [4, SERIES_TERMS];
}

/// The yes-or-no questions of headers.
#[derive(Clone, Copy)]
pub(crate) enum Flag {
    Polygons,
    FirstComponent,
    SecondComponent,
    MoreComponents,
    LastLabel,
    OuterHole,
    KeepsFaces,
    KeepsCorners,
    SplitPoints,
    Creases,
    FreshIds,
    HasPoints,
    HasNormals,
    HasTexCoords,
    HasColors,
    HasValues,
    PerFace,
    Indexed,
    Numbered,
    Reversed,
    Octahedron,
    UsualGrid,
    MoreGrids,
    SameScale,
    Decimal,
    SignedZero,
    StartsCycle,
    EndsCycle,
    RoundedKeys,
    ClosesLoop,
    Still,
    Hinge,
    AsWritten,
    Lean,
}

/// The numbers of headers, and those that follow a [`Pattern`](super::Pattern).
#[derive(Clone, Copy)]
pub(crate) enum Count {
    Room,
    LooseFaces,
    Terminators,
    Unused,
    Radius,
    Exponent,
    Digits,
    Rounded,
    RoundedTie,
    Still,
    RepeatedRow,
    PerKey,
    LooseDegree,
    Nearby,
    Jump,
    Turn,
    HoleDegree,
    HandleChain,
    Stride,
    Radix,
    Step,
    Keys,
    Frames,
    KeyStep,
    Spread,
}

impl Count {
    /// Where the search for such a number starts.
    pub(super) fn typical(self) -> u64 {
        if (self as usize) < Self::HoleDegree as usize { 1 } else { 8 }
    }
}
