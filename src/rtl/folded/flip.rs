//! Finds the flip position while the first pass runs, in a pipeline beside the sorter.

use super::list::{List, Metrics};
use crate::config::{Decoder, Retry};
use crate::rtl::hdl::{Expr, Netlist, any, concat, mux, one_hot_select};
use crate::rtl::units::flip::{confidence, matches, vote};
use crate::rtl::units::ranked::{Entry, ranked_list};

/// The next retry.
pub(crate) struct Plan {
    /// The first split at which it leaves the first pass.
    pub position: Expr,
    pub ready: Expr,
}

/// A pruning of the first pass, on its way down a pipeline.
pub(super) struct Stage {
    pub valid: Expr,
    pub split: Expr,
    /// This or an earlier stage holds a pruning.
    pub busy: Expr,
}

impl Stage {
    /// The cycle after a split.
    pub fn first(m: &mut Netlist, list: &List) -> Self {
        let now = &list.control.now;
        let at_split = Self {
            valid: &now.prunes & !&list.frame.retrying,
            split: now.split_index.resize(list.shape.split_bits()),
            busy: Expr::flag(false),
        };
        at_split.then(m, list, "sorted")
    }

    pub fn then(&self, m: &mut Netlist, list: &List, name: &str) -> Self {
        let valid = m.delay_cleared(format!("{name}_valid"), &list.frame.clear, &self.valid);
        Self {
            busy: &self.busy | &valid,
            valid,
            split: m.delay(format!("{name}_split"), &self.split),
        }
    }
}

/// All that normalisation has taken off the metrics. With α ≠ 1 the confidence depends on it.
pub(crate) fn offset(m: &mut Netlist, list: &List, least_metric: &Expr) -> Expr {
    let offset = m.declare("metric_offset", list.shape.total_bits);
    m.reset_to(&offset, &list.frame.clear, 0, &offset + least_metric.resize(offset.width()));
    offset
}

/// The `single` and `votes` retries.
pub(crate) fn rank(
    m: &mut Netlist,
    list: &List,
    decoder: &Decoder,
    metrics: &Metrics,
    offset: &Expr,
) -> Plan {
    let (shape, frame) = (list.shape, list.frame);
    let sorted = Stage::first(m, list);
    let discard =
        m.delay("best_discard", one_hot_select(&list.ranks.at(shape.list), metrics.candidates()));
    let totalled = sorted.then(m, list, "totalled");
    let discard = m.delay("discard_total", offset + discard.resize(offset.width()));
    let survivor = m.delay("survivor_total", offset + metrics.keep[0].resize(offset.width()));
    let scored = totalled.then(m, list, "scored");

    let is_single = shape.retry == Retry::Single;
    let build = |(index, alpha): (usize, u64)| {
        let key = m.delay(format!("confidence{index}"), confidence(&discard, &survivor, alpha));
        let new = Entry { key, tag: scored.split.clone(), valid: scored.valid.clone() };
        let advance = &frame.launch & Expr::flag(is_single && shape.attempts > 1);
        ranked_list(
            m,
            &format!("list{index}"),
            decoder.ranked_depth(),
            &[new],
            &frame.clear,
            &advance,
        )
    };
    let lists: Vec<Vec<Entry>> = decoder.fixed_alpha().into_iter().enumerate().map(build).collect();
    if is_single {
        return Plan { position: lists[0][0].tag.clone(), ready: !scored.busy };
    }

    let matched = scored.then(m, list, "listed").then(m, list, "matched").then(m, list, "elected");
    let matches: Vec<Expr> = matches(&lists[0], &lists[1])
        .iter()
        .enumerate()
        .map(|(place, row)| m.delay(format!("matches{place}"), row))
        .collect();
    let tried = m.declare("tried", if shape.attempts > 1 { matches.len() } else { 0 });
    let eligible = concat(lists[0].iter().map(|entry| &entry.valid)) & !tried.resize(matches.len());
    let elected = m.delay("elected", concat(vote(&matches, &eligible.bits())));
    m.reset_to(
        &tried,
        &frame.clear,
        0,
        mux(&frame.launch, &tried | elected.resize(tried.width()), &tried),
    );
    let position =
        any(lists[0].iter().zip(elected.bits()).map(|(entry, elected)| entry.tag.when(&elected)));
    Plan { position: m.delay("voted_position", position), ready: !matched.busy }
}
