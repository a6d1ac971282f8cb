//! The list: the sorter, and the registers that follow a path when it changes slot.

use super::retry::Frame;
use super::sequencer::Control;
use super::shape::Shape;
use crate::rtl::hdl::{Expr, Netlist, Ram, Write, concat, mux, one_hot_select};
use crate::rtl::units::sorter::{Order, Ranks};

/// The registers that the sorter reads.
pub(crate) struct Metrics {
    /// Each path's metric, which within a node is that of choice 0 at the next split.
    pub keep: Vec<Expr>,
    /// The metric of choice 1 at the next split.
    pub flip: Vec<Expr>,
    pub live: Vec<Expr>,
}

impl Metrics {
    pub fn declare(m: &mut Netlist, shape: &Shape) -> Self {
        Self {
            keep: m.declare_each("metric", shape.list, shape.fixed.metric_bits),
            flip: m.declare_each("flipped_metric", shape.list, shape.fixed.metric_bits),
            live: m.declare_each("live", shape.list, 1),
        }
    }

    /// Choice 0 of every path, then choice 1: the order that breaks ties.
    pub fn candidates(&self) -> Vec<Expr> {
        [&self.keep[..], &self.flip].concat()
    }
}

/// What ranks each candidate ahead of its metric.
pub(crate) struct Standing {
    pub live: Vec<Expr>,
    /// Of no width without a guided retry.
    pub unprotected: Vec<Expr>,
}

pub(crate) struct List<'a> {
    pub shape: &'a Shape,
    pub frame: &'a Frame,
    pub control: &'a Control,
    pub ranks: Ranks,
    /// For each slot, one flag per candidate. All are low outside a split.
    pub survivors: Vec<Vec<Expr>>,
    /// For each slot, one flag per slot that its survivor may come from.
    parents: Vec<Vec<Expr>>,
    /// Each register that a retry restores, with the wire that its saved value arrives on.
    restored: Vec<(Expr, Expr)>,
}

impl<'a> List<'a> {
    pub fn sort(
        m: &mut Netlist,
        (shape, frame, control): (&'a Shape, &'a Frame, &'a Control),
        metrics: &Metrics,
        standing: &Standing,
        shifted: &Expr,
    ) -> Self {
        // A guided retry's classes come late, so they join the comparison only at its end.
        let class = |index: usize| concat([&standing.unprotected[index], &!&standing.live[index]]);
        let key = |(index, metric): (usize, Expr)| {
            m.wire(
                format!("key{index}"),
                if shape.is_guided() { metric } else { concat([metric, class(index)]) },
            )
        };
        let keys: Vec<Expr> = metrics.candidates().into_iter().enumerate().map(key).collect();
        let overtakes = |later: usize, earlier: usize| {
            let (by_key, ours, theirs) =
                (keys[later].less_than(&keys[earlier]), class(later), class(earlier));
            if shape.is_guided() {
                mux(&ours.equals(&theirs), by_key, ours.less_than_in_luts(&theirs))
            } else {
                by_key
            }
        };
        let order = Order::new(keys.len(), overtakes)
            .map_rows(|candidate, row| m.wire(format!("overtakes{candidate}"), row));
        let ranks = order.ranks(m, "rank");
        let survivors = ranks.survivors(m, &control.now.split, shifted);
        let parent = |(slot, flags): (usize, &Vec<Expr>)| {
            m.wire(
                format!("parent{slot}"),
                concat(&flags[..shape.list]) | concat(&flags[shape.list..]),
            )
            .bits()
        };
        let parents = survivors.iter().enumerate().map(parent).collect();
        Self { shape, frame, control, ranks, survivors, parents, restored: Vec::new() }
    }

    pub fn slots(&self) -> std::ops::Range<usize> {
        0..self.shape.list
    }

    pub fn slot_number(&self, slot: usize) -> Expr {
        Expr::constant(self.shape.slot_bits(), slot)
    }

    /// At a split, the value of the survivor in `slot`. `values` has one for each path if the
    /// choice does not matter, and else one for each candidate.
    pub fn after_split(&self, slot: usize, values: &[Expr], otherwise: Expr) -> Expr {
        let flags = if values.len() == self.shape.list {
            &self.parents[slot]
        } else {
            &self.survivors[slot]
        };
        // No multiplexer follows the sorter, whose loop sets the clock.
        one_hot_select(flags, values) | otherwise.when(&!&self.control.now.split)
    }

    /// Puts `register` in the checkpoint. Returns its saved value when a retry begins.
    pub fn restoring(&mut self, m: &mut Netlist, register: &Expr, otherwise: Expr) -> Expr {
        if self.shape.attempts == 0 || !self.shape.checkpoints {
            return otherwise.when(&!&self.frame.restore);
        }
        let saved = m.declare(format!("saved_{}", m.name_of(register)), register.width());
        self.restored.push((register.clone(), saved.clone()));
        mux(&self.frame.restore, saved, otherwise)
    }

    /// Drives registers that follow their path, are restored for a retry, and start at zero.
    pub fn carry(
        &mut self,
        m: &mut Netlist,
        registers: &[Expr],
        at_split: &[Expr],
        mut otherwise: impl FnMut(usize) -> Expr,
    ) {
        for (slot, register) in registers.iter().enumerate() {
            let otherwise = self.restoring(m, register, otherwise(slot));
            m.reset_to(register, &self.frame.clear, 0, self.after_split(slot, at_split, otherwise));
        }
    }

    /// One pointer per path to the slot that it was in when `renew` was last high.
    pub fn pointers(&mut self, m: &mut Netlist, name: &str, renew: &Expr) -> Vec<Expr> {
        let pointers = m.declare_each(name, self.shape.list, self.shape.slot_bits());
        let renewed: Vec<Expr> =
            self.slots().map(|slot| mux(renew, self.slot_number(slot), &pointers[slot])).collect();
        self.carry(m, &pointers, &pointers, |slot| renewed[slot].clone());
        pointers
    }

    /// Makes every retry begin as the first pass does.
    pub fn restart_from_the_start(self, m: &mut Netlist) {
        m.drive(&self.control.restart_address, Expr::zeros(self.control.address.width()));
    }

    /// Saves, for each split of the first pass, the state from which a retry can reach it.
    pub fn checkpoint(self, m: &mut Netlist, restart_split: &Expr) {
        let now = &self.control.now;
        let (mut state, mut saved): (Vec<Expr>, Vec<Expr>) = self.restored.into_iter().unzip();
        state.push(self.control.address.clone());
        saved.push(self.control.restart_address.clone());
        let write = Write {
            enable: &now.split & !&self.frame.retrying,
            address: now.split_index.resize(restart_split.width()),
            data: m.hold("snapshot", &now.snapshot, concat(&state)),
        };
        let row = m.ram("checkpoints", Ram::Block, write, restart_split);
        for (wire, value) in saved.iter().zip(row.split_like(&state)) {
            m.drive(wire, value);
        }
    }
}
