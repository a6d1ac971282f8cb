//! Decodes a node: its first codeword and metrics, then what each split would cost and change.

use super::list::{List, Metrics, Standing};
use super::program::QUICK_SUM;
use crate::rtl::hdl::{
    Expr, Netlist, bits_for, concat, mux, one_hot_select, select, sum, sum_of_three,
};
use crate::rtl::units::llr::Llr;
use crate::rtl::units::node::{HardNode, WeakBit, costs, least_reliable, penalize};
use crate::rtl::units::sorter::Order;

/// The pairs of LLRs that are added up in the cycle before a wide node is entered.
const EARLY_PAIRS: usize = 4;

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
    check_bits: &[Expr],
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
                &check_bits[slot],
            )
        })
        .collect();

    // The queues stay in the slot that entered the node, and a path finds its own by this pointer.
    let origins = m.declare_each("node_origin", shape.list, shape.slot_bits());
    let odd = m.declare_each("weakest_flipped", shape.list, 1);
    let by_origin = |slot: usize, field: &dyn Fn(&Entry) -> &Expr| {
        select(
            &origins[slot],
            &entries.iter().map(|entry| field(entry).clone()).collect::<Vec<_>>(),
        )
    };
    let odd_after: Vec<Expr> = odd.iter().cloned().chain(odd.iter().map(|odd| !odd)).collect();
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
            penalize(&candidates[candidate], &mux(&odd_after[candidate], penalty(1), penalty(0))),
        )
    };
    let flip_after: Vec<Expr> = (0..2 * shape.list).map(flip_after).collect();

    // A guided retry puts protected paths first, so there the first path need not be the best.
    let least = if shape.is_guided() {
        one_hot_select(&Order::by_key(&metrics.keep).first_of(&metrics.live), &metrics.keep)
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
            list.after_split(slot, &candidates, mux(&now.enter, &entry.keep, between_nodes)),
        );
        let flip = if shape.turns > 1 {
            list.after_split(slot, &flip_after, entry.flip.clone())
        } else {
            entry.flip.clone()
        };
        m.clock_in(&metrics.flip[slot], flip);
        // The first slot is never empty, whether a retry starts from a checkpoint or from zeros.
        let still_live =
            if slot == 0 { Expr::flag(true) } else { list.restoring(m, live, live.clone()) };
        m.reset_to(
            live,
            &list.frame.clear,
            usize::from(slot == 0),
            list.after_split(slot, &standing.live, still_live),
        );
        m.clock_in(&origins[slot], list.after_split(slot, &origins, list.slot_number(slot)));
        m.clock_in(&odd[slot], list.after_split(slot, &odd_after, entry.odd.clone()));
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
            (0..lanes).map(|lane| by_level[bits_for(lane + 1)].clone()).collect()
        };
        Self {
            // A wide node is added up in the cycle before it is entered.
            summed: mask("sums", shape.sum_lanes, &|_| {
                &next.sums & (&next.enter ^ next.node_level.at_least(bits_for(QUICK_SUM) + 1))
            }),
            searched: mask("searches", shape.search_lanes, &|_| Expr::flag(true)),
        }
    }
}

/// `check_bit` is the parity that the node must have: zero, but for a parity-check bit.
fn enter(
    m: &mut Netlist,
    list: &List,
    masks: &Masks,
    name: &str,
    llrs: &[Llr],
    metric: &Expr,
    check_bit: &Expr,
) -> Entry {
    let (shape, now) = (list.shape, &list.control.now);
    // Each cost comes as two halves, which the metric's own adder joins.
    let [cost_of_zeros, cost_of_ones] = [false, true].map(|bit| {
        let terms = costs(&llrs[..shape.sum_lanes], &masks.summed, bit);
        let pairs: Vec<Expr> = terms.chunks(QUICK_SUM / 2).map(sum).collect();
        let early = |group: &[Expr]| {
            m.delay_cleared(format!("{name}_partial_cost"), &now.enter, sum(group))
        };
        let early: Vec<Expr> =
            pairs.chunks(EARLY_PAIRS).filter(|_| terms.len() > QUICK_SUM).map(early).collect();
        [0, 1].map(|half| {
            merge(
                &sum(early.iter().skip(half).step_by(2)),
                pairs.get(half).cloned().unwrap_or(Expr::zeros(0)),
            )
        })
    });

    let hard = m.wire(format!("{name}_hard"), concat(llrs.iter().map(Llr::hard_decision)));
    // The search has the cycle before the node is entered.
    let odd_signs = m.delay(
        format!("{name}_odd_signs"),
        (hard.resize(shape.search_lanes) & concat(&masks.searched)).parity(),
    );
    let weak = least_reliable(
        m,
        name,
        &llrs[..shape.search_lanes],
        &masks.searched,
        shape.search_lanes.min(shape.turns + 1),
    );
    let hold = |(rank, bit): (usize, WeakBit)| WeakBit {
        magnitude: m.delay(format!("{name}_magnitude{rank}"), bit.magnitude),
        position: m.delay(format!("{name}_position{rank}"), bit.position),
    };
    let node = HardNode::new(
        odd_signs ^ check_bit,
        hard,
        weak.into_iter().enumerate().map(hold).collect(),
        now.parity.clone(),
    );
    let total = |[one, other]: &[Expr; 2], first: Expr, second: Expr| {
        sum_of_three([metric, &merge(one, first), &merge(other, second)]).saturate(metric.width())
    };
    let keep = total(&cost_of_zeros, node.parity_penalty(), Expr::zeros(0));
    let flip = total(
        &cost_of_ones,
        node.weak(0).magnitude.when(&(&now.hard & !&node.odd)),
        node.weak(1).magnitude.when(&now.parity),
    );

    let penalties = [(false, "charge"), (true, "refund")].map(|(refund, kind)| {
        let penalties = (1..shape.turns).map(|turn| node.penalty(turn, refund)).collect();
        queue(m, &format!("{name}_{kind}"), &now.enter, penalties).resize(shape.fixed.llr_bits)
    });
    let flips = (0..shape.turns).map(|turn| node.flips(turn)).collect();
    Entry {
        word: m.wire(format!("{name}_word"), node.word()),
        keep: m.wire(format!("{name}_entry_metric"), keep),
        flip: m.wire(format!("{name}_entry_flipped"), flip),
        flips: queue(m, &format!("{name}_flips"), &now.enter, flips).resize(shape.search_lanes),
        penalties,
        odd: node.odd,
    }
}

/// Whichever of two penalties is not zero.
fn merge(one: &Expr, other: Expr) -> Expr {
    let width = one.width().max(other.width());
    one.resize(width) | other.resize(width)
}

/// Takes `values` on `load`, and then shows one a cycle.
fn queue(m: &mut Netlist, name: &str, load: &Expr, values: Vec<Expr>) -> Expr {
    let stage = |behind: Option<Expr>, (turn, value): (usize, Expr)| {
        let next = behind.map_or(value.clone(), |behind| mux(load, value, behind));
        Some(m.delay(format!("{name}{turn}"), next))
    };
    values.into_iter().enumerate().rev().fold(None, stage).unwrap_or(Expr::zeros(0))
}
