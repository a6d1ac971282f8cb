//! Follows a guide back through the record of the first pass.

use super::pick::pick;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, concat, mux, ports, unit};

ports! {
    /// All that is kept of a guide.
    pub(crate) struct GuideTag {
        /// Its choice above the place of its parent.
        candidate: Expr,
        /// The split that discarded it.
        split: Expr,
    }

    /// What the guides do at one split, with a bit for each.
    pub(crate) struct GuideRoute {
        /// The choice that leads toward the guide.
        choices: Expr,
        /// That choice is the guide's last.
        ends: Expr,
    }
}

impl GuideRoute {
    /// At the split that the `tracebacks` are at.
    pub fn of(tracebacks: &[Traceback]) -> Self {
        Self {
            choices: concat(tracebacks.iter().map(|traceback| &traceback.choice)),
            ends: concat(tracebacks.iter().map(|traceback| &traceback.ends)),
        }
    }
}

unit! {
    /// Follows one guide back through the record of the first pass.
    Traceback {
        delay: 1, "from a split to the place before it";
        inputs TracebackInputs {
            starts: Expr,
            walking: Expr,
            /// The split that the walk is at.
            cursor: Expr,
            /// The number of the candidate that took each place there.
            history: Expr,
            /// The split above the candidate's number.
            guide: Expr,
        }
        outputs {
            /// Toward the guide, at this split.
            choice: Expr,
            /// The guide was discarded at this split.
            ends: Expr,
            /// The walk has come to that split, or beyond.
            passed: Expr,
            /// Of the guide's ancestor.
            place: Expr,
        }
    }
}

impl Traceback {
    /// Places one for each of a list's `guides`.
    pub fn for_each(
        m: &mut Module,
        guides: Vec<Expr>,
        [starts, walking]: [&Expr; 2],
        cursor: &Expr,
        history: &Expr,
    ) -> Vec<Self> {
        let list = guides.len();
        let traceback = |guide: Expr| TracebackInputs {
            starts: starts.clone(),
            walking: walking.clone(),
            cursor: cursor.clone(),
            history: history.clone(),
            guide,
        };
        m.copies("traceback", guides.into_iter().map(traceback), |m, inputs| {
            Self::build(m, list, inputs)
        })
    }

    fn build(m: &mut Module, list: usize, inputs: TracebackInputs) -> Self {
        let TracebackInputs { starts, walking, cursor, history, guide } = inputs;
        let guide = GuideTag { candidate: Expr::zeros(bits_for(list) + 1), split: cursor.clone() }
            .unpack(&guide);
        let guide = m.wires("guide", &guide);
        let (place, found) = (m.declare("place", bits_for(list)), m.declare("found", 1));
        let ends = m.wire("ends", guide.split.equals(&cursor));
        let passed = m.wire("passed", &found | &ends);
        let ancestor = pick(m, "ancestor", &place, &history.parts(list));
        let candidate = m.wire("candidate", mux(&found, ancestor, guide.candidate));
        m.clock_in_when(&place, &walking, &candidate.resize(place.width()));
        m.reset_to(&found, &starts, 0, &passed);
        Self { choice: candidate.top_bit(), ends, passed, place }
    }
}
