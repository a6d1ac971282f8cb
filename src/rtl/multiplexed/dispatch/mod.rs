//! The program, and the unit that sends each frame on to its next step.

pub(crate) mod dispatcher;
pub(crate) mod program;
