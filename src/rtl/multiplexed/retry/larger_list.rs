//! The retry with a larger list: a failed frame waits for a store with room for that list's paths.
//! Its state machine is a rust-hdl block.

use rust_hdl::prelude::*;

use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, WIDTH, concat, logic_block, one_hot, one_hot_index, unit};
use crate::rtl::multiplexed::common::fifo::{Fifo, FifoInputs};
use crate::rtl::multiplexed::common::memory::Owner;
use crate::rtl::multiplexed::common::shape::Shape;

logic_block! {
    /// Gives the frame that has waited longest a free store, and holds it until its retry is launched.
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
        }
        outputs {
            /// The waiting frame gets a store.
            grants: Bit,
            /// That frame waits for the dispatcher.
            launches: Bit,
            /// One-hot, with `launches`: its store.
            store: Bits<W>,
        }
        parts {
            clock: Signal<In, Clock>,
            taken: DFF<Bits<W>>,
            granted: DFF<Bits<W>>,
            is_launching: DFF<Bit>,
            /// One-hot: the first free store. Adding one to `taken` carries up to it.
            first_free: Signal<Local, Bits<W>>,
        }
    }
}

impl<const W: usize> Logic for StoreAllocatorLogic<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, taken, granted, is_launching);
        self.launches.next = self.is_launching.q.val();
        self.store.next = self.granted.q.val();
        self.first_free.next = !self.taken.q.val() & (self.taken.q.val() + 1);
        self.grants.next = self.waiting.val() & !self.launches.val() & !self.taken.q.val().all();
        self.taken.d.next = self.taken.q.val() & !self.freed.val();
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
        let RetryQueueInputs { rst, fails, releases, judged, launched } = inputs;
        let pop = m.declare("pop", 1);
        let queue = FifoInputs { rst: rst.clone(), push: fails, pop: pop.clone() };
        let (waiting, head) = Fifo::place(m, shape.contexts, queue, &judged.context);

        let store_level = bits_for(shape.max_list / shape.list);
        // The stores of the first passes have higher numbers, and so free none.
        let freed = m.delay(
            "freed",
            &one_hot(&judged.store.above(store_level), shape.stores).when(&releases),
        );
        let inputs = StoreAllocatorInputs { rst, waiting, launched, freed };
        let StoreAllocator { grants, launches, store } =
            m.instance("allocator", inputs, |m, inputs| {
                m.block_of_width::<StoreAllocatorLogic<WIDTH>>(shape.stores, inputs)
            });
        m.drive(&pop, &grants);
        let store =
            concat([Expr::zeros(store_level), one_hot_index(&store)]).resize(judged.store.width());
        Self {
            owner: Owner { context: m.hold("launched_context", &!&launches, &head), store },
            launches,
        }
    }
}
