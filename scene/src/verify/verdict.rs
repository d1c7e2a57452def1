//! What a comparison found: the worst errors, and the promises that were broken.

use std::fmt;

use crate::Place;

/// The outcome of [`verify`](crate::verify()).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Verdict {
    /// The broken promises in file order, at most one for each mesh or track.
    pub violations: Vec<Violation>,
    /// The largest errors among the meshes and tracks that passed.
    pub worst: WorstErrors,
    /// How many arrays are spelt differently in the two scenes, and so were compared as numbers.
    pub arrays_compared: usize,
    /// The error of animation that comes nearest to its tolerance, or goes farthest past it. The
    /// scenes are played only if their arrays pass, and this is `None` if no vertex strays.
    pub motion: Option<MotionError>,
}

/// How far the second scene's tracks put a vertex from where the first scene's put it. The error of
/// the mesh itself is not part of this.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MotionError {
    /// In world units.
    pub distance: f64,
    /// The distance allowed. There is no default for an object whose size is zero or not known.
    pub tolerance: Option<f64>,
    /// The geometry node that has the vertex.
    pub mesh: Place,
    /// The node that tells the time, usually a TimeSensor. Others may be at any phase.
    pub clock: Place,
    /// When, as a fraction of that clock's cycle.
    pub fraction: f64,
}

impl Verdict {
    /// Whether the second scene keeps everything that the contract promises of the first. It is
    /// false also if some part could not be checked: see [`Rule::Undecided`].
    pub fn holds(&self) -> bool {
        self.violations.is_empty()
    }
}

/// The largest differences between original and decoded numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct WorstErrors {
    /// Of one coordinate of a point, in its mesh's own units.
    pub position: f64,
    /// Of one coordinate of a point, as a share of its mesh's longest side.
    pub position_share: f64,
    /// Of one texture coordinate.
    pub tex_coord: f64,
    /// Of a normal's direction, in degrees.
    pub normal_degrees: f64,
    /// Of one colour component.
    pub color: f64,
    /// Of a key's time, as a fraction of the cycle.
    pub key_time: f64,
    /// Of one component of an animated position, point or scalar.
    pub track_value: f64,
    /// Of an animated rotation, in degrees.
    pub rotation_degrees: f64,
}

impl WorstErrors {
    /// Raises each error to that of `other` where it is larger.
    pub(crate) fn merge(&mut self, other: &Self) {
        self.position = self.position.max(other.position);
        self.position_share = self.position_share.max(other.position_share);
        self.tex_coord = self.tex_coord.max(other.tex_coord);
        self.normal_degrees = self.normal_degrees.max(other.normal_degrees);
        self.color = self.color.max(other.color);
        self.key_time = self.key_time.max(other.key_time);
        self.track_value = self.track_value.max(other.track_value);
        self.rotation_degrees = self.rotation_degrees.max(other.rotation_degrees);
    }
}

/// The part of the contract that a [`Violation`] breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// Every byte outside the arrays is kept.
    Text,
    /// Faces keep their degree and winding, and points their count and sharing.
    Faces,
    /// A bent polygon keeps its first corner, and order is kept where it can be seen.
    Order,
    /// Every number is within its bound.
    Error,
    /// Equal points of one coordinate frame stay equal, and so do equal borders of grids.
    Cracks,
    /// Tracks keep their keys, steps, pauses and loops.
    Keys,
    /// Animation keeps every vertex within the motion tolerance.
    Motion,
    /// A check would have taken a time out of all proportion to the input, or rested on a guess,
    /// and was given up. The contract may well hold, but that was not shown.
    Undecided,
}

impl Rule {
    /// The rule's name in one lower-case word.
    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Faces => "faces",
            Self::Order => "order",
            Self::Error => "error",
            Self::Cracks => "cracks",
            Self::Keys => "keys",
            Self::Motion => "motion",
            Self::Undecided => "undecided",
        }
    }
}

/// One broken promise. Points, faces and keys are numbered from 0, as in the original.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Violation {
    /// Which promise.
    pub rule: Rule,
    /// What differs.
    pub message: String,
    /// The node at fault in the original, unless the fault is in the text around the arrays.
    pub place: Option<Place>,
    /// The line in the original, counted from 1.
    pub line: usize,
}

impl fmt::Display for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => write!(formatter, "{place}: {}", self.message),
            None => write!(formatter, "line {}: {}", self.line, self.message),
        }
    }
}

/// A violation that does not know its place in the file yet.
#[derive(Debug)]
pub(super) struct Fault {
    pub rule: Rule,
    pub message: String,
    /// The mesh at fault within its group, if it is one mesh.
    pub mesh: Option<usize>,
}

impl Fault {
    pub fn new(rule: Rule, message: impl Into<String>) -> Self {
        Self { rule, message: message.into(), mesh: None }
    }

    pub fn in_mesh(self, mesh: usize) -> Self {
        Self { mesh: Some(mesh), ..self }
    }
}
