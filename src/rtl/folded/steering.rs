//! Tells the sorter of a guided retry which candidates must survive, and which are dropped.

use super::guide_trace::GuideTrace;
use super::sorter::{Move, Moves, PruneFlags};
use crate::rtl::hdl::{Expr, Module, Ports, concat, mux, ports, unit};
use crate::rtl::units::traceback::GuideRoute;

/// Places the steering of each path, and returns the sorter's flags. `steers_next` is high if the
/// retry has reached its earliest guide with the next instruction.
pub(super) fn steer(
    m: &mut Module,
    steers_next: &Expr,
    moves: &Moves,
    trace: &GuideTrace,
) -> PruneFlags {
    let list = trace.ancestor.len();
    let (steers, route) = (m.delay("steers", steers_next), m.delay("route", &trace.next_route));
    let blank = CandidateGuideState {
        guide_match: GuideMatch { leads: Expr::zeros(list), follows: Expr::flag(false) },
        next_prune_flags: PruneFlags { unguarded: Expr::zeros(2), dropped: Expr::zeros(2) },
    };
    let candidates = m.declare_like("candidate", &vec![blank; 2 * list]);
    let path = |place: usize| PathSteeringInputs {
        steers: steers.clone(),
        steers_next: steers_next.clone(),
        movement: moves.to(place),
        route: route.clone(),
        next_route: trace.next_route.clone(),
        first_leads: concat(trace.ancestor.iter().map(|ancestor| ancestor.is(place))),
        candidate: candidates.clone(),
    };
    let paths = m.copies("path", (0..list).map(path), PathSteering::build);
    let by_choice =
        || [0, 1].into_iter().flat_map(|choice| paths.iter().map(move |path| (path, choice)));
    m.drive(&candidates, &by_choice().map(|(path, choice)| path.choice[choice].clone()).collect());
    PruneFlags {
        dropped: concat(
            by_choice().map(|(path, choice)| path.next_prune_flags.dropped.bit(choice)),
        ),
        unguarded: concat(
            by_choice().map(|(path, choice)| path.next_prune_flags.unguarded.bit(choice)),
        ),
    }
}

ports! {
    /// How a path is related to the guides.
    pub(crate) struct GuideMatch {
        /// A bit for each guide to which the path leads.
        leads: Expr,
        /// High if the path is a guide, or descends from one.
        follows: Expr,
    }

    /// What a candidate brings to its place if it survives.
    pub(crate) struct CandidateGuideState {
        /// How the candidate is related to the guides.
        guide_match: GuideMatch,
        /// The sorter's flags for the candidate's own two candidates, at the following split.
        next_prune_flags: PruneFlags,
    }
}

impl GuideMatch {
    /// The match of this path's candidate with `choice`, at the split that `route` describes.
    fn after(&self, route: &GuideRoute, choice: bool) -> Self {
        let agreeing = if choice { route.choices.clone() } else { !&route.choices };
        let on_route = &self.leads & agreeing;
        Self {
            leads: &on_route & !&route.ends,
            follows: &self.follows | (on_route & &route.ends).any_set(),
        }
    }

    /// The sorter's flags for both candidates of this path, at the split that `route` describes.
    fn next_prune_flags(&self, m: &mut Module, name: &str, route: &GuideRoute) -> PruneFlags {
        let choices = vec![self.after(route, false), self.after(route, true)];
        let choices = m.wires(format!("{name}_then"), &choices);
        let unguarded = concat(choices.iter().map(|choice| !choice.leads.any_set()));
        let unguarded = m.wire(format!("{name}_unguarded"), unguarded);
        let follows = concat(choices.iter().map(|choice| &choice.follows));
        PruneFlags { dropped: &unguarded & !follows, unguarded }
    }
}

unit! {
    /// Keeps track of how the path in one place is related to the guides. It works one split ahead,
    /// so that the sorter gets its flags from a register.
    PathSteering {
        delay: 1, "from `next_route` to `next_prune_flags`";
        inputs PathSteeringInputs {
            /// High once the retry has reached its earliest guide.
            steers: Expr,
            /// The value of `steers` in the next cycle.
            steers_next: Expr,
            /// Which path a split in this cycle brings to this place.
            movement: Move,
            /// What each guide does at this cycle's split.
            route: GuideRoute,
            /// What each guide does at the split of the next instruction.
            next_route: GuideRoute,
            /// The guides to which this place's path leads when the steering begins.
            first_leads: Expr,
            /// The state of every candidate of this cycle's split: choice 0 of each path, then
            /// choice 1.
            candidate: Vec<CandidateGuideState>,
        }
        outputs {
            /// The state of this path's two candidates at this cycle's split.
            choice: Vec<CandidateGuideState>,
            /// The sorter's flags for this path's two candidates, from a register.
            next_prune_flags: PruneFlags,
        }
    }
}

impl PathSteering {
    fn build(m: &mut Module, inputs: PathSteeringInputs) -> Self {
        let PathSteeringInputs {
            steers,
            steers_next,
            movement,
            route,
            next_route,
            first_leads,
            candidate,
        } = inputs;
        let CandidateGuideState { guide_match, next_prune_flags } =
            m.declare_like("state", &candidate[0]);
        let first = GuideMatch { leads: first_leads, follows: Expr::flag(false) };
        let staying = m.wires("staying", &GuideMatch::mux(&steers, &guide_match, &first));
        let staying = CandidateGuideState {
            next_prune_flags: staying.next_prune_flags(m, "staying", &next_route),
            guide_match: staying,
        };

        // Until the steering begins, a place ignores the state of the candidate that a split
        // brings.
        let packed: Vec<Expr> = candidate.iter().map(Ports::pack).collect();
        let chosen = movement.choose(&packed, &staying.pack());
        let next = m.wires("coming", &staying.unpack(&mux(&steers, chosen, staying.pack())));
        m.clock_in(&guide_match, &next.guide_match);
        m.clock_in(
            &next_prune_flags,
            &next.next_prune_flags.map_signals(|flags| mux(&!&steers_next, flags.blank(), flags)),
        );

        let mut state_after = |name: &str, choice: bool| {
            let guide_match = m.wires(name, &guide_match.after(&route, choice));
            CandidateGuideState {
                next_prune_flags: guide_match.next_prune_flags(m, name, &next_route),
                guide_match,
            }
        };
        Self {
            choice: vec![state_after("kept", false), state_after("flipped", true)],
            next_prune_flags,
        }
    }
}
