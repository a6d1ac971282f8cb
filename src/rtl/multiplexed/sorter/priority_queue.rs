//! The serial sorter's priority queue: a row of cells that keeps its items in order as they come.

use crate::rtl::hdl::{Expr, Module, Ports, concat, mux, ports, unit};
use crate::rtl::units::arithmetic::Borrow;

ports! {
    /// One item of a priority queue.
    pub(crate) struct Keyed {
        /// The number that orders the items, lowest first.
        key: Expr,
        /// Data that travels with the key, and is not compared.
        tag: Expr,
    }
}

unit! {
    /// A priority queue in a shift register. Every cell compares the new item with its own, and
    /// then keeps its own, takes the new one, or takes a neighbour's. In one cycle it can take an
    /// item and give up its head. Of equal keys the earlier item is first. If there is no room, the
    /// item with the highest key is lost.
    PriorityQueue {
        delay: 1, "from `push` until the item is in its cell";
        inputs PriorityQueueInputs {
            /// Empties the queue, whatever the other inputs ask.
            clear: Expr,
            /// Keeps all present items ahead of all later ones, so that a new list can come in
            /// while the previous one leaves. It must not be high together with `push`.
            seal: Expr,
            /// Adds `item` to the queue.
            push: Expr,
            /// High with `push` to place the item by its key. Otherwise the item goes last.
            sorts: Expr,
            /// The item to add. Valid while `push` is high.
            item: Keyed,
            /// Removes the head. It may be high only while `filled` is.
            pop: Expr,
        }
        outputs {
            /// The first item. Valid while `filled` is high.
            head: Keyed,
            /// High while the queue holds an item.
            filled: Expr,
        }
    }
}

impl PriorityQueue {
    pub fn build(m: &mut Module, count: usize, inputs: PriorityQueueInputs) -> Self {
        let PriorityQueueInputs { clear, seal, push, sorts, item, pop } = inputs.untimed();
        m.name_suffix(format!("of_{count}"));
        let cells = m.declare_like("cell", &vec![item.clone(); count]);

        m.comment("A bit for each cell that holds an item. Those are always the first cells.");
        let full = m.declare("full", count);
        let longer = concat([Expr::flag(true), full.resize(count - 1)]);
        let next = mux(&push.equals(&pop), &full, mux(&push, longer, full.shift_down(1)));
        m.reset_to(&full, &clear, 0, next);
        let mut is_open = sorts.repeat(count);
        if !seal.is_constant() {
            m.comment("A bit for each cell whose item no new one may overtake.");
            let sealed = m.declare("sealed", count);
            let now = mux(&seal, &full, &sealed);
            m.reset_to(&sealed, &clear, 0, mux(&pop, now.shift_down(1), &now));
            is_open = is_open & !sealed;
        }

        let is_lower = Borrow::row(m, "is_lower", cells.iter().map(|cell| (&item.key, &cell.key)));
        m.comment("A bit for each cell that the new item goes before.");
        let overtaken = m.wire("overtaken", !&full | (is_open & is_lower));
        for (index, cell) in cells.iter().enumerate() {
            let goes_before = overtaken.bit(index);
            // After a pop the items before the new one move up. Otherwise those behind it move
            // down.
            let mut next = item.clone();
            if let Some(previous) = index.checked_sub(1) {
                let moves_down =
                    m.wire(format!("moves_down{index}"), !&pop & overtaken.bit(previous));
                next = Keyed::mux(&moves_down, &cells[previous], &next);
            }
            if let Some(following) = cells.get(index + 1) {
                let moves_up = m.wire(format!("moves_up{index}"), &pop & !overtaken.bit(index + 1));
                next = Keyed::mux(&moves_up, following, &next);
            }
            let changes = if index == 0 { &pop | goes_before } else { &pop ^ goes_before };
            let changes = m.wire(format!("changes{index}"), changes);
            m.clock_in_when(cell, &changes, &next);
        }
        Self { head: cells[0].clone(), filled: full.bit(0) }
    }
}
