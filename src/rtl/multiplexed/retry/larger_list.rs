//! The retry with a larger list: a failed frame waits for a store with room for that list's paths.
//! Its state machine is a rust-hdl block.

use rust_hdl::prelude::*;

use crate::bits::bits_for;
use crate::rtl::hdl::{
    Expr, Module, WIDTH, any, concat, logic_block, one_hot, one_hot_index, ports, unit,
};
use crate::rtl::multiplexed::common::memory::Owner;
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::units::fifo::{Fifo, FifoInputs};

logic_block! {
    /// Gives the frame that has waited longest a free store, and holds it until its retry is launched.
    /// In the NR core a store is a group of paths, and a retry may take several in a row.
    StoreAllocator as StoreAllocatorLogic<W> {
        delay: 1, "from `grants` to `launches`";
        inputs StoreAllocatorInputs {
            rst: Bit,
            /// A frame waits for a store.
            waiting: Bit,
            /// The dispatcher takes a new pass, if there is one.
            launched: Bit,
            /// A bit for each store whose retry is over.
            freed: Bits<W>,
            /// A bit for each store at which the waiting frame's retry cannot begin, though it may be free.
            unfit: Bits<W>,
            /// With `launches`: the stores that the retry takes.
            claimed: Bits<W>,
        }
        outputs {
            /// The waiting frame gets a store.
            grants: Bit,
            /// That frame waits for the dispatcher.
            launches: Bit,
            /// One-hot, with `launches`: its store.
            store: Bits<W>,
            /// A bit for each store that is taken.
            in_use: Bits<W>,
        }
        parts {
            clock: Signal<In, Clock>,
            taken: DFF<Bits<W>>,
            granted: DFF<Bits<W>>,
            is_launching: DFF<Bit>,
            /// One-hot: the first free store. Adding one to `barred` carries up to it.
            first_free: Signal<Local, Bits<W>>,
            barred: Signal<Local, Bits<W>>,
        }
    }
}

impl<const W: usize> Logic for StoreAllocatorLogic<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, taken, granted, is_launching);
        self.launches.next = self.is_launching.q.val();
        self.store.next = self.granted.q.val();
        self.in_use.next = self.taken.q.val();
        self.barred.next = self.taken.q.val() | self.unfit.val();
        self.first_free.next = !self.barred.val() & (self.barred.val() + 1);
        self.grants.next = self.waiting.val() & !self.launches.val() & !self.barred.val().all();
        self.taken.d.next = (self.taken.q.val() | self.claimed.val()) & !self.freed.val();
        self.is_launching.d.next = self.launches.val() & !self.launched.val();
        if self.grants.val() {
            self.taken.d.next = (self.taken.q.val() & !self.freed.val()) | self.first_free.val();
            self.granted.d.next = self.first_free.val();
            self.is_launching.d.next = true;
        }
        if self.rst.val() {
            self.taken.d.next = 0.into();
            self.is_launching.d.next = false;
        }
    }
}

ports! {
    /// A frame that waits for a store.
    struct Request {
        context: Expr,
        /// The groups of paths that its retry takes, less one.
        size: Expr,
    }
}

unit! {
    /// Queues the frames whose first pass has failed, and launches each again when a store is free.
    /// They keep their contexts, and with those their LLRs. The queue is first in, first out, so no
    /// frame starves, and the frames that need no retry go on meanwhile.
    RetryQueue {
        delay: Fifo::DELAY + StoreAllocator::DELAY, "from a failed frame to `launches`, if a store is free";
        inputs RetryQueueInputs {
            rst: Expr,
            /// High for one cycle: the first pass of the `judged` frame has failed.
            fails: Expr,
            /// High for one cycle: the `judged` frame is finished.
            releases: Expr,
            judged: Owner,
            /// In the NR core: the size of the `judged` frame's retry, as a job's list has it.
            list: Expr,
            /// The dispatcher takes a new pass, if there is one.
            launched: Expr,
        }
        outputs {
            /// A retry waits for the dispatcher.
            launches: Expr,
            /// That retry's context and store.
            owner: Owner,
        }
    }
}

impl RetryQueue {
    pub fn build(m: &mut Module, shape: &Shape, inputs: RetryQueueInputs) -> Self {
        let RetryQueueInputs { rst, fails, releases, judged, list, launched } = inputs;
        let (groups, size_bits) = (shape.stores * shape.store_groups, bits_for(shape.store_groups));
        // The number of groups that a retry takes, less one.
        let size = list.above(list.width() - size_bits);
        let pop = m.declare("pop", 1);
        let queue = FifoInputs { rst: rst.clone(), push: fails, pop: pop.clone() };
        let request = Request { context: judged.context.clone(), size: size.clone() };
        let (waiting, head) = Fifo::place(m, shape.contexts, queue, &request);

        let group_level = shape.larger_place_bits() - size_bits;
        // The stores of the first passes have higher numbers, and so free none.
        let first_freed = one_hot(&judged.store.above(group_level), groups).when(&releases);
        let freed = m.delay("freed", &run_from(first_freed, &size));
        let declare = |m: &mut Module, name: &str| match size_bits {
            0 => Expr::zeros(groups),
            _ => m.declare(name, groups),
        };
        let (unfit, claimed) = (declare(m, "unfit"), declare(m, "claimed"));
        let inputs = StoreAllocatorInputs {
            rst,
            waiting,
            launched,
            freed,
            unfit: unfit.clone(),
            claimed: claimed.clone(),
        };
        let StoreAllocator { grants, launches, store, in_use } =
            m.instance("allocator", inputs, |m, inputs| {
                m.block_of_width::<StoreAllocatorLogic<WIDTH>>(groups, inputs)
            });
        m.drive(&pop, &grants);
        let granted = m.hold("launched", &!&launches, &head);
        if size_bits > 0 {
            m.comment(
                "A retry's groups begin at a multiple of their number, and must all be free.",
            );
            let is_unfit = |group: usize, level: usize| match group % (2 << level) {
                0 => in_use.slice(group, 2 << level).any_set(),
                _ => Expr::flag(true),
            };
            let of_group = |group| {
                any((0..size_bits).map(|level| head.size.bit(level) & is_unfit(group, level)))
            };
            m.drive(&unfit, &concat((0..groups).map(of_group)));
            m.drive(&claimed, &run_from(store.when(&launches), &granted.size));
        }
        let store =
            concat([Expr::zeros(group_level), one_hot_index(&store)]).resize(judged.store.width());
        Self { owner: Owner { context: granted.context, store }, launches }
    }
}

/// A bit for each group of a retry that begins at the one-hot `first`, and takes `size` more.
fn run_from(first: Expr, size: &Expr) -> Expr {
    (0..size.width())
        .fold(first, |run, level| &run | run.shift_up(1 << level).when(&size.bit(level)))
}
