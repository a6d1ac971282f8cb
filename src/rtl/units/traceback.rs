//! The guided retry's traceback. A guide is a discard of the first pass, and following it back
//! through the record of that pass gives the choices that lead to it.

use super::pick::pick;
use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ports, concat, mux, ports, unit};

ports! {
    /// All that is kept of a guide.
    pub(crate) struct GuideTag {
        /// The discard's number: its choice above its parent's place.
        candidate: Expr,
        /// The number of the split that discarded the guide.
        split: Expr,
    }

    /// What the guides do at one split, with a bit for each guide.
    pub(crate) struct GuideRoute {
        /// For each guide, the choice that leads toward it.
        choices: Expr,
        /// For each guide, high if this split discarded it.
        ends: Expr,
    }
}

impl GuideRoute {
    /// The route at the split that the `tracebacks` have reached.
    pub fn of(tracebacks: &[Traceback]) -> Self {
        Self {
            choices: concat(tracebacks.iter().map(|traceback| &traceback.choice)),
            ends: concat(tracebacks.iter().map(|traceback| &traceback.ends)),
        }
    }
}

unit! {
    /// Follows one guide, a discard of the first pass, back through the record of that pass. The
    /// walk goes from the last split toward the first, one split a cycle.
    Traceback {
        delay: 1, "from a split at `cursor` to the ancestor's `place` before that split";
        inputs TracebackInputs {
            /// High before a walk, to forget the last one.
            starts: Expr,
            /// High in each cycle of the walk.
            walking: Expr,
            /// The number of the split that the walk is at. Valid with `walking`.
            cursor: Expr,
            /// For each place, the candidate that took it at the split at `cursor`.
            history: Expr,
            /// The guide's split above its candidate number. Held during the walk.
            guide: Expr,
        }
        outputs {
            /// The choice toward the guide at `cursor`. Valid with `passed`.
            choice: Expr,
            /// High if the split at `cursor` discarded the guide.
            ends: Expr,
            /// High once the walk has reached the guide's split.
            passed: Expr,
            /// The place of the guide's ancestor before the split last walked.
            place: Expr,
        }
    }
}

impl Traceback {
    /// Places a traceback for each of the `guides`. There are as many guides as the list has paths.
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
