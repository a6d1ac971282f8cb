//! Gives each job in a queue its turn: a time slot with one cycle for each path. The counter is a
//! rust-hdl block.

use rust_hdl::prelude::*;

use super::job::{Job, Turn};
use crate::rtl::hdl::{Expr, Module, Ports, WIDTH, logic_block};
use crate::rtl::units::fifo::{Fifo, FifoInputs};

logic_block! {
    /// Gives one job after another a turn, without a gap. A turn has a cycle for each place in the
    /// job's list.
    Turns as TurnsLogic<W> {
        delay: 1, "from `takes` to the turn's first cycle";
        inputs TurnsInputs {
            rst: Bit,
            /// A job is ready to begin its turn.
            waiting: Bit,
            /// The last place of the turn that is under way: a power of two, minus one. A turn
            /// takes at least two cycles.
            last_place: Bits<W>,
        }
        outputs {
            /// High while idle and in a turn's last cycle, when the next job may be taken.
            free: Bit,
            /// High for one cycle, when the waiting job is taken.
            takes: Bit,
            /// High in every cycle of a turn.
            valid: Bit,
            /// High in the first cycle of a turn.
            begins: Bit,
            /// The place of this cycle's path, counted from 0. Valid while `valid` is high.
            place: Bits<W>,
        }
        parts {
            clock: Signal<In, Clock>,
            /// High while the next job may be taken.
            is_free: DFF<Bit>,
            /// High while a turn is under way.
            is_valid: DFF<Bit>,
            /// A job was taken in the previous cycle.
            took: DFF<Bit>,
            /// Counts the cycles of a turn, and so the places of its paths.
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

    /// Instantiates the counter. `last_place` is that of the job which is `waiting`.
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

    /// Instantiates the counter behind a queue with room for `capacity` items. No turn is taken
    /// while `barred` is high. Also returns whether the queue holds an item, and its head, which
    /// the caller's registers should take while `free` is high.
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

    /// The turn that is under way, as a bundle with its `job`.
    pub(crate) fn of(&self, job: Job) -> Turn {
        let Self { valid, begins, place, free, .. } = self.clone();
        Turn { ends: &valid & free, valid, begins, place, job }
    }
}
