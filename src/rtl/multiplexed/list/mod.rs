//! The list pipeline, which decodes one node for one path in each cycle. `pipeline` joins its
//! units.

pub(crate) mod issue;
pub(crate) mod node;
pub(crate) mod pipeline;
pub(crate) mod rows;
pub(crate) mod winner;
pub(crate) mod write_back;
