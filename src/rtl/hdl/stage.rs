//! Pipeline stages: when a signal is valid, so that nobody has to count registers by hand.
//!
//! The signals that begin a pipeline are put in its first stage with [`Ports::at`]. From there on
//! each signal knows its own stage: logic keeps it, a register or a RAM adds a cycle, and it passes
//! through the ports of a unit. [`Module::align`] adds the registers that bring a signal to a later
//! stage. Logic that joins signals of different stages is refused, with the names of both.
//!
//! A constant, a reset and the state of a counter have no stage, and may be joined with anything.
//!
//! [`Ports::at`]: super::Ports::at
//! [`Module::align`]: super::Module::align

use std::fmt;
use std::ops::{Add, Sub};
use std::rc::Rc;

/// A cycle of one pipeline, counted from the cycle in which an item enters that pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stage {
    pipeline: &'static str,
    cycle: isize,
}

impl Stage {
    /// The first stage of the `pipeline` with this name.
    pub const fn first(pipeline: &'static str) -> Self {
        Self { pipeline, cycle: 0 }
    }

    /// The cycles from `earlier` to this stage, or `None` if `earlier` is a later stage or in
    /// another pipeline.
    pub(super) fn since(self, earlier: Self) -> Option<usize> {
        usize::try_from(self.cycle - earlier.cycle)
            .ok()
            .filter(|_| self.pipeline == earlier.pipeline)
    }
}

impl Add<usize> for Stage {
    type Output = Self;

    fn add(self, cycles: usize) -> Self {
        Self { cycle: self.cycle + cycles as isize, ..self }
    }
}

impl Sub<usize> for Stage {
    type Output = Self;

    fn sub(self, cycles: usize) -> Self {
        Self { cycle: self.cycle - cycles as isize, ..self }
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "stage {} of the {} pipeline", self.cycle, self.pipeline)
    }
}

/// When a value is valid.
#[derive(Clone)]
pub(super) struct Timing {
    pub stage: Stage,
    /// Whether the value is held from `stage` on, so that any later stage may read it too.
    pub is_held: bool,
    /// The last named signal that the value comes from, for messages.
    pub signal: Rc<str>,
}

impl Timing {
    pub fn is_valid_in(&self, stage: Stage) -> bool {
        stage.since(self.stage).is_some_and(|cycles| cycles == 0 || self.is_held)
    }

    pub fn later(&self, cycles: isize) -> Self {
        Self { stage: Stage { cycle: self.stage.cycle + cycles, ..self.stage }, ..self.clone() }
    }

    /// The timing of logic that reads two values. Panics if they are never valid together.
    pub fn join(first: Option<&Self>, second: Option<&Self>) -> Option<Self> {
        let (Some(a), Some(b)) = (first, second) else { return first.or(second).cloned() };
        let is_one_pipeline = a.stage.pipeline == b.stage.pipeline;
        // To another pipeline, a held value is state like any other.
        let lasts_for = |held: &Self, reader: &Self| {
            held.is_held && (!is_one_pipeline || held.is_valid_in(reader.stage))
        };
        match (lasts_for(a, b), lasts_for(b, a)) {
            (true, true) if !is_one_pipeline => None,
            (true, _) => Some(b.clone()),
            (_, true) => Some(a.clone()),
            _ if a.stage == b.stage => Some(a.clone()),
            _ => panic!("{a} is joined with {b}"),
        }
    }
}

impl fmt::Display for Timing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let when = if self.is_held { "held from" } else { "valid in" };
        write!(f, "`{}` ({when} {})", self.signal, self.stage)
    }
}
