//! The confidence metric and the vote of the voting retry, from Zhang and Wu's LL-SCL-Flip paper.

use super::ranked::RankedItem;
use super::sorter::first_set;
use crate::bits::bits_for;
use crate::config::ALPHA_STEPS;
use crate::rtl::hdl::{Expr, Module, concat, one_hot_select, unit};

unit! {
    /// How sure a pruning was: equation (3) of the LL-SCL-Flip paper, in its max-log form.
    ///   confidence = alpha * best_discard - best_survivor
    /// Both metrics include all that normalisation has taken off. Only the order of the results
    /// matters, so they are scaled to whole numbers.
    Confidence {
        delay: 0, "from the metrics to `confidence`";
        inputs ConfidenceInputs {
            /// The lowest metric among a split's discards.
            best_discard: Expr,
            /// The lowest metric among the split's survivors.
            best_survivor: Expr,
        }
        outputs {
            /// The scaled confidence. Lower is less sure.
            confidence: Expr,
        }
    }
}

impl Confidence {
    /// `alpha` is in units of 1/[`ALPHA_STEPS`].
    pub fn build(m: &mut Module, alpha: u64, inputs: ConfidenceInputs) -> Self {
        // As a fraction in lowest terms: 20/16 is 5/4.
        let common = (alpha | ALPHA_STEPS).trailing_zeros();
        let (numerator, denominator) =
            ((alpha >> common) as usize, (ALPHA_STEPS >> common) as usize);
        m.name_suffix(format!("{numerator}_over_{denominator}"));
        m.note(format!("Here alpha is {numerator}/{denominator}."));
        let width = inputs.best_discard.width() + bits_for(numerator);
        let mut times = |name: &str, metric: &Expr, factor: usize| {
            let metric = m.wire(name, metric.resize(width));
            let shifts = (0..bits_for(factor + 1)).filter(|shift| factor >> shift & 1 == 1);
            shifts.fold(Expr::zeros(width), |total, shift| total + metric.shift_up(shift))
        };
        let discard = times("discard", &inputs.best_discard, numerator);
        Self { confidence: discard - times("survivor", &inputs.best_survivor, denominator) }
    }
}

/// For each member of the first list, one bit per member of the second list, which is set if that
/// member is valid and has the same tag.
pub(crate) fn matches(first: &[RankedItem], second: &[RankedItem]) -> Vec<Expr> {
    let row = |ours: &RankedItem| {
        concat(second.iter().map(|theirs| &theirs.valid & ours.tag.equals(&theirs.tag)))
    };
    first.iter().map(row).collect()
}

unit! {
    /// The vote between two ranked lists: Algorithm 1 of the LL-SCL-Flip paper. It looks at the
    /// first m members of both lists, for m = 1, 2 and so on, and elects the first member that is
    /// in both. If no member is in both, it elects the first eligible member of the first list.
    Election {
        delay: 0, "from `same` to `elected`";
        inputs ElectionInputs {
            /// One row for each member of the first list. Bit j: it equals member j of the second.
            same: Vec<Expr>,
            /// Set for each member of the first list that may be elected.
            eligible: Expr,
        }
        outputs {
            /// The elected member of the first list, one-hot.
            elected: Expr,
        }
    }
}

impl Election {
    pub fn build(m: &mut Module, inputs: ElectionInputs) -> Self {
        let ElectionInputs { same, eligible } = inputs;
        let depth = same.len();
        // A ballot is one way in which a member of the first list can be elected. The ballots stand
        // in order of precedence.
        let mut ballots: Vec<(usize, Expr)> = Vec::new();
        for newest in 0..depth {
            ballots.extend((0..newest).map(|member| (member, same[member].bit(newest))));
            ballots.push((newest, same[newest].resize(newest + 1).any_set()));
        }
        ballots.extend((0..depth).map(|member| (member, Expr::flag(true))));

        m.comment(
            "One bit for each way in which a member can be elected. The lowest set bit wins.",
        );
        let cast = m.wire(
            "ballots",
            concat(ballots.iter().map(|(member, ballot)| ballot & eligible.bit(*member))),
        );
        let first = m.wire("first_ballot", first_set(&cast));
        let wins = |member: usize| {
            let own = (0..ballots.len()).filter(|&ballot| ballots[ballot].0 == member);
            concat(own.map(|ballot| first.bit(ballot))).any_set()
        };
        Self { elected: concat((0..depth).map(wins)) }
    }
}

/// Cycles from the two ranked lists to the flip position that [`vote`] returns.
pub(crate) const VOTE_DELAY: usize = 3;

/// A pipelined election among the members of the first list that have not been `tried`. Returns the
/// elected member, one-hot, and a cycle after that its tag, which is the flip position.
pub(crate) fn vote(
    m: &mut Module,
    first: &[RankedItem],
    second: &[RankedItem],
    tried: &Expr,
) -> (Expr, Expr) {
    m.comment(
        "One row for each member of the first list. Bit j: it equals member j of the second.",
    );
    let same = m.delay("same", &matches(first, second));
    let eligible = concat(first.iter().map(|item| &item.valid)) & !tried.resize(first.len());
    let election = m.instance("election", ElectionInputs { same, eligible }, Election::build);
    let elected = m.delay("elected", &election.elected);
    let position =
        m.delay("position", &one_hot_select(&elected, first.iter().map(|item| &item.tag)));
    (elected, position)
}
