//! The guided retry: collects the best discards, traces their decisions back, and steers to them.
//!
//! A guide is only a split and a candidate number. The first pass records which candidate took
//! each slot, and walking that record backwards gives the guide's choice at every earlier split.

use super::flip::{Plan, Stage};
use super::list::{List, Metrics, Standing};
use super::shape::Shape;
use crate::rtl::hdl::{Expr, Netlist, Ram, Write, all, concat, mux, one_hot_select, select};
use crate::rtl::units::ranked::{Entry, ranked_list};

/// The retry's side, which the sorter needs before the guides are built.
pub(crate) struct Steering {
    active: Expr,
    /// One bit per guide for its choice at this split, then one per guide that ends here.
    route: Expr,
    /// For each path, the guides of which it is a proper prefix.
    leads: Vec<Expr>,
    /// The path is a guide or descends from one.
    follows: Vec<Expr>,
    candidate_leads: Vec<Expr>,
    candidate_follows: Vec<Expr>,
}

impl Steering {
    pub fn new(m: &mut Netlist, shape: &Shape) -> Self {
        let list = shape.list;
        let route = m.declare("route", 2 * list);
        let (leads, follows) =
            (m.declare_each("leads", list, list), m.declare_each("follows", list, 1));
        let (choices, ends) = (route.resize(list), route.above(list));
        let (mut candidate_leads, mut candidate_follows) = (Vec::new(), Vec::new());
        for candidate in 0..2 * list {
            let on_route = &leads[candidate % list]
                & if candidate < list { !&choices } else { choices.clone() };
            candidate_leads.push(m.wire(format!("candidate_leads{candidate}"), &on_route & !&ends));
            candidate_follows.push(m.wire(
                format!("candidate_follows{candidate}"),
                &follows[candidate % list] | (on_route & &ends).any_set(),
            ));
        }
        Self {
            active: m.declare("steering", 1),
            route,
            leads,
            follows,
            candidate_leads,
            candidate_follows,
        }
    }

    pub fn standing(&self, m: &mut Netlist, metrics: &Metrics) -> Standing {
        let mut standing = Standing { live: Vec::new(), unprotected: Vec::new() };
        for (candidate, (leads, follows)) in
            self.candidate_leads.iter().zip(&self.candidate_follows).enumerate()
        {
            let protected = m.wire(format!("protected{candidate}"), &self.active & leads.any_set());
            let stays = mux(
                &self.active,
                leads.any_set() | follows,
                &metrics.live[candidate % metrics.live.len()],
            );
            standing.live.push(m.wire(format!("stays{candidate}"), stays));
            standing.unprotected.push(!protected);
        }
        standing
    }

    pub fn build(&self, m: &mut Netlist, list: &List, metrics: &Metrics, offset: &Expr) -> Plan {
        let (shape, next) = (list.shape, &list.control.next);
        let (guides, busy) = collect(m, list, metrics, offset);
        let trace = trace_back(m, list, &guides[..shape.list], &busy);
        let split = next.split_index.resize(shape.split_bits());
        let route = m.ram("routes", Ram::Registered, trace.routes, &split);
        m.drive(&self.route, route);

        m.clock_in(&self.active, &list.frame.retrying & !split.less_than(&trace.plan.position));
        for slot in list.slots() {
            let (leads, follows) = (&self.leads[slot], &self.follows[slot]);
            let first_leads = concat(trace.slots.iter().map(|ancestor| ancestor.is(slot)));
            m.clock_in(
                leads,
                mux(
                    &self.active,
                    list.after_split(slot, &self.candidate_leads, leads.clone()),
                    first_leads,
                ),
            );
            m.reset_to(
                follows,
                &!&self.active,
                0,
                list.after_split(slot, &self.candidate_follows, follows.clone()),
            );
        }
        trace.plan
    }
}

fn candidate_numbers(shape: &Shape) -> Vec<Expr> {
    (0..2 * shape.list).map(|candidate| Expr::constant(shape.slot_bits() + 1, candidate)).collect()
}

/// Returns the guides of all attempts, and whether a discard is still on its way to them.
fn collect(m: &mut Netlist, list: &List, metrics: &Metrics, offset: &Expr) -> (Vec<Entry>, Expr) {
    let (shape, frame, now) = (list.shape, list.frame, &list.control.now);
    // Only the ranks are registered here, so that the sorter drives no further multiplexers.
    let sorted = Stage::first(m, list);
    let candidates: Vec<Expr> = metrics
        .candidates()
        .iter()
        .enumerate()
        .map(|(index, metric)| m.delay(format!("sorted_metric{index}"), metric))
        .collect();
    let base = m.delay("score_base", offset.plus(&now.guide_bias));
    let scored = sorted.then(m, list, "scored");
    let discard = |rank: usize| {
        let flags =
            m.delay(format!("discard{rank}"), concat(list.ranks.at(shape.list + rank))).bits();
        let number = m.delay(
            format!("discard_number{rank}"),
            one_hot_select(&flags, candidate_numbers(shape)),
        );
        Entry {
            key: m.delay(
                format!("discard_score{rank}"),
                &base + one_hot_select(&flags, &candidates).resize(base.width()),
            ),
            tag: concat([&number, &scored.split]),
            valid: scored.valid.clone(),
        }
    };
    let discards: Vec<Entry> = list.slots().map(discard).collect();
    let advance = &frame.launch & Expr::flag(shape.attempts > 1);
    (
        ranked_list(m, "guide", shape.attempts * shape.list, &discards, &frame.clear, &advance),
        scored.busy,
    )
}

struct Trace {
    plan: Plan,
    /// The slot of each guide's ancestor just before the plan's position.
    slots: Vec<Expr>,
    routes: Write,
}

/// Walks from the last split to the earliest guide, one split a cycle, whenever a pass has ended.
fn trace_back(m: &mut Netlist, list: &List, guides: &[Entry], busy: &Expr) -> Trace {
    let (shape, frame, now) = (list.shape, list.frame, &list.control.now);
    let number_bits = shape.slot_bits() + 1;
    let [wanted, walking, ready] =
        ["trace_wanted", "tracing", "trace_ready"].map(|name| m.declare(name, 1));
    let cursor = m.declare("trace_split", shape.split_bits());
    let starts = m.wire("trace_starts", &wanted & !busy);
    let last_split = match shape.programmable {
        true => m.hold("last_split", &now.last, now.split_index.decrement().resize(cursor.width())),
        false => Expr::constant(cursor.width(), shape.splits - 1),
    };
    let row = m.wire("trace_row", mux(&starts, last_split, cursor.decrement()));

    let taken =
        concat(list.survivors.iter().map(|flags| one_hot_select(flags, candidate_numbers(shape))));
    let write = Write {
        enable: m.delay("history_enable", &now.split & !&frame.retrying),
        address: m.delay("history_split", now.split_index.resize(cursor.width())),
        data: m.delay("history_row", taken),
    };
    let history = m.ram("history", Ram::Registered, write, &row).chunks(number_bits);

    let slots = m.declare_each("guide_slot", shape.list, shape.slot_bits());
    let found = m.declare_each("guide_found", shape.list, 1);
    let (mut choices, mut ends) = (Vec::new(), Vec::new());
    for (index, guide) in guides.iter().enumerate() {
        let ends_here =
            m.wire(format!("guide_ends{index}"), guide.tag.above(number_bits).equals(&cursor));
        let number =
            mux(&found[index], select(&slots[index], &history), guide.tag.resize(number_bits));
        m.clock_in(&slots[index], mux(&walking, number.resize(shape.slot_bits()), &slots[index]));
        m.reset_to(&found[index], &starts, 0, &found[index] | &ends_here);
        choices.push(number.top_bit());
        ends.push(ends_here);
    }
    let arrives = m.wire(
        "trace_arrives",
        &walking & all(found.iter().zip(&ends).map(|(found, ends)| found | ends)),
    );
    m.clock_in(&cursor, mux(&(&starts | (&walking & !&arrives)), &row, &cursor));
    m.reset_to(&wanted, &frame.clear, 0, &now.last | (&wanted & busy));
    m.reset_to(&walking, &frame.clear, 0, starts | (&walking & !&arrives));
    m.reset_to(&ready, &(&frame.clear | &frame.launch), 0, &ready | arrives);
    let routes = Write {
        enable: walking,
        address: cursor.clone(),
        data: concat(choices.iter().chain(&ends)),
    };
    Trace { plan: Plan { position: cursor, ready }, slots, routes }
}
