//! Decodes a node: its first codeword and metrics, then what each split would cost and change.

use super::list::{List, Metrics, Standing};
use super::program::SUM_GROUP;
use crate::rtl::hdl::{Expr, Netlist, bits_for, concat, mux, one_hot_select, select, sum};
use crate::rtl::units::llr::Llr;
use crate::rtl::units::node::{WeakBit, costs, least_reliable, penalize};
use crate::rtl::units::sorter::Order;

/// For each path, the bits of a node. A repetition node has one.
pub(crate) struct Words {
    /// The codeword that it enters with.
    pub first: Vec<Expr>,
    /// What choice 1 flips at this split.
    pub flips: Vec<Expr>,
    /// What normalisation takes off every metric in this cycle.
    pub least_metric: Expr,
}

/// What one path finds on entering a node.
struct Entry {
    word: Expr,
    keep: Expr,
    flip: Expr,
    /// Parity made it flip its weakest bit.
    odd: Expr,
    /// The head of the queue of bits to flip.
    flips: Expr,
    /// The head of the queue of penalties for the split after this one: with the weakest bit
    /// unflipped, then flipped.
    penalties: [Expr; 2],
}

pub(crate) fn build(
    m: &mut Netlist,
    list: &mut List,
    metrics: &Metrics,
    standing: &Standing,
    llrs: &[Vec<Llr>],
) -> Words {
    let (shape, now) = (list.shape, &list.control.now);
    let masks = Masks::decode(m, list);
    let entries: Vec<Entry> = list
        .slots()
        .map(|slot| {
            enter(
                m,
                list,
                &masks,
                &format!("path{slot}"),
                &llrs[slot],
                &metrics.keep[slot],
            )
        })
        .collect();

    // The queues stay in the slot that entered the node, and a path finds its own by this pointer.
    let origins = m.declare_each("node_origin", shape.list, shape.slot_bits());
    let odd = m.declare_each("weakest_flipped", shape.list, 1);
    let by_origin = |slot: usize, field: &dyn Fn(&Entry) -> &Expr| {
        select(
            &origins[slot],
            &entries
                .iter()
                .map(|entry| field(entry).clone())
                .collect::<Vec<_>>(),
        )
    };
    let odd_after: Vec<Expr> = odd
        .iter()
        .cloned()
        .chain(odd.iter().map(|odd| !odd))
        .collect();
    let candidates = metrics.candidates();
    let flip_after = |candidate: usize| {
        let slot = candidate % shape.list;
        // With two turns the penalty is needed only at the first, before any path has moved.
        let penalty = |odd: usize| {
            if shape.turns > 2 {
                by_origin(slot, &|entry| &entry.penalties[odd])
            } else {
                entries[slot].penalties[odd].clone()
            }
        };
        m.wire(
            format!("next_flipped{candidate}"),
            penalize(
                &candidates[candidate],
                &mux(&odd_after[candidate], penalty(1), penalty(0)),
            ),
        )
    };
    let flip_after: Vec<Expr> = (0..2 * shape.list).map(flip_after).collect();

    // A guided retry puts protected paths first, so there the first path need not be the best.
    let least = if shape.is_guided() {
        one_hot_select(
            &Order::by_key(&metrics.keep).first_of(&metrics.live),
            &metrics.keep,
        )
    } else {
        metrics.keep[0].clone()
    };
    let least_metric = m.wire("least_metric", least.when(&now.normalize));

    for (slot, entry) in entries.iter().enumerate() {
        let (keep, live) = (&metrics.keep[slot], &metrics.live[slot]);
        let between_nodes = list.restoring(m, keep, keep - &least_metric);
        m.reset_to(
            keep,
            &list.frame.clear,
            0,
            mux(
                &now.enter,
                &entry.keep,
                list.after_split(slot, &candidates, between_nodes),
            ),
        );
        let later_flip = if shape.turns > 1 {
            one_hot_select(&list.survivors[slot], &flip_after)
        } else {
            entry.flip.clone()
        };
        m.clock_in(
            &metrics.flip[slot],
            mux(&now.enter, &entry.flip, later_flip),
        );
        let still_live = list.restoring(m, live, live.clone());
        m.reset_to(
            live,
            &list.frame.clear,
            usize::from(slot == 0),
            list.after_split(slot, &standing.live, still_live),
        );
        m.clock_in(
            &origins[slot],
            list.after_split(slot, &origins, list.slot_number(slot)),
        );
        m.clock_in(
            &odd[slot],
            list.after_split(slot, &odd_after, entry.odd.clone()),
        );
    }
    Words {
        first: entries.iter().map(|entry| entry.word.clone()).collect(),
        flips: list
            .slots()
            .map(|slot| {
                m.wire(
                    format!("flips{slot}"),
                    by_origin(slot, &|entry| &entry.flips)
                        | now.repetition.resize(shape.search_lanes),
                )
            })
            .collect(),
        least_metric,
    }
}

/// Which lanes belong to the node.
struct Masks {
    summed: Vec<Expr>,
    searched: Vec<Expr>,
}

impl Masks {
    fn decode(m: &mut Netlist, list: &List) -> Self {
        let (shape, next) = (list.shape, &list.control.next);
        let mut mask = |name: &str, lanes: usize, enable: &dyn Fn(usize) -> Expr| {
            let by_level: Vec<Expr> = (0..=bits_for(lanes))
                .map(|level| {
                    m.delay(
                        format!("{name}_level{level}"),
                        enable(level) & next.node_level.at_least(level),
                    )
                })
                .collect();
            (0..lanes)
                .map(|lane| by_level[bits_for(lane + 1)].clone())
                .collect()
        };
        Self {
            // Lanes past the first group are added up in the cycle before the node is entered.
            summed: mask("sums", shape.sum_lanes, &|level| {
                if 1 << level > SUM_GROUP {
                    &next.sums & !&next.enter
                } else {
                    next.sums.clone()
                }
            }),
            searched: mask("searches", shape.search_lanes, &|_| Expr::flag(true)),
        }
    }
}

fn enter(
    m: &mut Netlist,
    list: &List,
    masks: &Masks,
    name: &str,
    llrs: &[Llr],
    metric: &Expr,
) -> Entry {
    let (shape, now) = (list.shape, &list.control.now);
    let [cost_of_zeros, cost_of_ones] = [false, true].map(|bit| {
        let terms = costs(&llrs[..shape.sum_lanes], &masks.summed, bit);
        let mut groups = terms.chunks(SUM_GROUP).map(sum);
        let first = groups.next().unwrap_or(Expr::zeros(0));
        let earlier: Vec<Expr> = groups
            .map(|group| m.delay(format!("{name}_partial_cost"), group))
            .collect();
        let total = if earlier.is_empty() {
            first
        } else {
            first.plus(&sum(earlier))
        };
        m.wire(format!("{name}_cost_of{}", u8::from(bit)), total)
    });

    let hard = m.wire(
        format!("{name}_hard"),
        concat(llrs.iter().map(Llr::hard_decision)),
    );
    let odd = m.wire(
        format!("{name}_odd"),
        &now.parity & (hard.resize(shape.search_lanes) & concat(&masks.searched)).parity(),
    );
    let mut weak = least_reliable(
        m,
        name,
        &llrs[..shape.search_lanes],
        &masks.searched,
        shape.search_lanes.min(shape.turns + 1),
    );
    weak.resize_with(shape.turns + 2, || WeakBit {
        magnitude: Expr::zeros(shape.fixed.llr_bits - 1),
        position: Expr::zeros(shape.search_lanes),
    });
    let weakest = &weak[0];
    let merge = |cost: &Expr, magnitude: Expr| {
        let width = cost.width().max(magnitude.width());
        cost.resize(width) | magnitude.resize(width)
    };
    let flip_base = metric.plus(&weakest.magnitude.when(&(&now.hard & !&odd)));

    let flips = |turn: usize| {
        mux(
            &now.parity,
            &weak[turn + 1].position | &weakest.position,
            &weak[turn].position,
        )
    };
    let penalty = |turn: usize, refund: bool| {
        let width = shape.fixed.llr_bits;
        let own = mux(
            &now.parity,
            &weak[turn + 1].magnitude,
            &weak[turn].magnitude,
        )
        .resize(width);
        let partner = weakest.magnitude.when(&now.parity).resize(width);
        if refund { own - partner } else { own + partner }
    };
    let penalties = [(false, "charge"), (true, "refund")].map(|(refund, kind)| {
        queue(
            m,
            &format!("{name}_{kind}"),
            &now.enter,
            (1..shape.turns).map(|turn| penalty(turn, refund)).collect(),
        )
        .resize(shape.fixed.llr_bits)
    });
    Entry {
        word: m.wire(
            format!("{name}_word"),
            &hard ^ weakest.position.when(&odd).resize(hard.width()),
        ),
        keep: m.wire(
            format!("{name}_entry_metric"),
            penalize(metric, &merge(&cost_of_zeros, weakest.magnitude.when(&odd))),
        ),
        flip: m.wire(
            format!("{name}_entry_flipped"),
            flip_base
                .plus(&merge(&cost_of_ones, weak[1].magnitude.when(&now.parity)))
                .saturate(metric.width()),
        ),
        flips: queue(
            m,
            &format!("{name}_flips"),
            &now.enter,
            (0..shape.turns).map(flips).collect(),
        )
        .resize(shape.search_lanes),
        penalties,
        odd,
    }
}

/// Takes `values` on `load`, and then shows one a cycle.
fn queue(m: &mut Netlist, name: &str, load: &Expr, values: Vec<Expr>) -> Expr {
    let stage = |behind: Option<Expr>, (turn, value): (usize, Expr)| {
        let next = behind.map_or(value.clone(), |behind| mux(load, value, behind));
        Some(m.delay(format!("{name}{turn}"), next))
    };
    values
        .into_iter()
        .enumerate()
        .rev()
        .fold(None, stage)
        .unwrap_or(Expr::zeros(0))
}
