//! Gives each job of a queue its turn. The counter is a rust-hdl block.

use rust_hdl::prelude::*;

use super::job::{Job, Turn};
use crate::rtl::hdl::{Expr, Module, Ports, WIDTH, logic_block};
use crate::rtl::units::fifo::{Fifo, FifoInputs};

logic_block! {
    /// Counts through the places of the list for one job after another, without a gap.
    Turns as TurnsLogic<W> {
        delay: 1, "from `takes` to the first place";
        inputs TurnsInputs {
            rst: Bit,
            /// A job may begin.
            waiting: Bit,
            /// The last place of the turn that is under way: a power of two, less one. A turn takes
            /// at least two cycles.
            last_place: Bits<W>,
        }
        outputs {
            /// No turn goes on into the next cycle.
            free: Bit,
            /// The waiting job is taken.
            takes: Bit,
            valid: Bit,
            /// This is a turn's first cycle.
            begins: Bit,
            place: Bits<W>,
        }
        parts {
            clock: Signal<In, Clock>,
            is_free: DFF<Bit>,
            is_valid: DFF<Bit>,
            took: DFF<Bit>,
            count: DFF<Bits<W>>,
        }
    }
}

impl<const W: usize> Logic for TurnsLogic<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, is_free, is_valid, took, count);
        self.free.next = self.is_free.q.val();
        self.valid.next = self.is_valid.q.val();
        self.begins.next = self.took.q.val();
        self.place.next = self.count.q.val();
        self.takes.next = self.free.val() & self.waiting.val();
        if self.free.val() {
            self.count.d.next = 0.into();
            self.is_free.d.next = !self.waiting.val();
        } else {
            self.count.d.next = self.place.val() + 1;
            self.is_free.d.next =
                (self.place.val() | !(self.last_place.val() | 1)) == !bits::<W>(1);
        }
        self.is_valid.d.next = self.waiting.val() | !self.free.val();
        self.took.d.next = self.takes.val();
        if self.rst.val() {
            self.is_free.d.next = true;
            self.is_valid.d.next = false;
            self.took.d.next = false;
        }
    }
}

impl Turns {
    /// Cycles from a push into the empty queue to the turn's first place.
    pub const QUEUED_DELAY: usize = Fifo::DELAY + Self::DELAY;

    /// Places one. `last_place` is that of the job which is `waiting`.
    pub(crate) fn place(m: &mut Module, rst: &Expr, waiting: Expr, last_place: &Expr) -> Self {
        let free = m.declare("is_free", 1);
        let last_place = m.hold("turn_last_place", &free, last_place);
        let inputs = TurnsInputs { rst: rst.clone(), waiting, last_place };
        let turns = m.instance("turns", inputs, |m, inputs| {
            m.block_of_width::<TurnsLogic<WIDTH>>(inputs.last_place.width(), inputs)
        });
        m.drive(&free, &turns.free);
        turns
    }

    /// Places one behind a queue with room for this `capacity` of `item`s. No turn is taken while
    /// `barred`. Also returns whether the queue is filled, and its head, for registers to take
    /// while `free` is high.
    pub(crate) fn with_queue<T: Ports>(
        m: &mut Module,
        capacity: usize,
        [rst, push, barred]: [&Expr; 3],
        item: &T,
        job_of: fn(&T) -> &Job,
    ) -> (Self, Expr, T) {
        let pop = m.declare("pop", 1);
        let inputs = FifoInputs { rst: rst.clone(), push: push.clone(), pop: pop.clone() };
        let (filled, head) = Fifo::place(m, capacity, inputs, item);
        let turns = Self::place(m, rst, &filled & !barred, &job_of(&head).list.last_place);
        m.drive(&pop, &turns.takes);
        (turns, filled, head)
    }

    /// The turn that is under way, which is this `job`'s.
    pub(crate) fn of(&self, job: Job) -> Turn {
        let Self { valid, begins, place, free, .. } = self.clone();
        Turn { ends: &valid & free, valid, begins, place, job }
    }
}
