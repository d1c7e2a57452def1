//! Keeps the time of a check proportional to its input. A check that runs out of steps has shown
//! nothing, and says so with [`Rule::Undecided`].

use std::cell::Cell;

use super::verdict::{Fault, Rule};

/// The steps that a check may still take.
pub(super) struct Effort(Cell<usize>);

impl Effort {
    const STEPS_PER_VALUE: usize = 200;
    const STEPS_FOR_ANY_GROUP: usize = 5_000_000;

    pub fn new(steps: usize) -> Self {
        Self(Cell::new(steps))
    }

    /// Enough to match the points and faces of a group of so many values.
    pub fn for_size(values: usize) -> Self {
        let steps = Self::STEPS_PER_VALUE.saturating_mul(values);
        Self::new(steps.saturating_add(Self::STEPS_FOR_ANY_GROUP))
    }

    /// Takes one step and `extra` more, and says whether the work may go on.
    pub fn spend(&self, extra: usize) -> bool {
        self.0.set(self.0.get().saturating_sub(extra.saturating_add(1)));
        !self.is_exhausted()
    }

    pub fn give_up(&self) {
        self.0.set(0);
    }

    pub fn is_exhausted(&self) -> bool {
        self.0.get() == 0
    }
}

/// The fault of a group whose points could not be matched in time.
pub(super) fn too_alike() -> Fault {
    Fault::new(
        Rule::Undecided,
        "too many points are alike to find out whether the faces are the same; \
         code with a smaller error, or keep the order",
    )
}
