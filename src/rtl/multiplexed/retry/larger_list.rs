//! The larger-list retry: a failed frame waits in a queue for a store, which is room in the RAMs
//! for that list's paths. The state machine that gives out the stores is a rust-hdl block.

use rust_hdl::prelude::*;

use crate::bits::bits_for;
use crate::rtl::hdl::{
    Expr, Module, WIDTH, any, concat, logic_block, one_hot, one_hot_index, ports, unit,
};
use crate::rtl::multiplexed::common::memory::Owner;
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::units::fifo::{Fifo, FifoInputs};

logic_block! {
    /// Gives a free store, which is room for a retry's paths, to the frame that has waited longest.
    /// It then offers that retry until the dispatcher launches it. In the NR core a store here is a
    /// group of paths, and a retry may take several adjacent ones.
    StoreAllocator as StoreAllocatorLogic<W> {
        delay: 1, "from `grants` to `launches`";
        inputs StoreAllocatorInputs {
            rst: Bit,
            /// A frame waits for a store.
            waiting: Bit,
            /// High when the dispatcher takes a new pass, if one waits.
            launched: Bit,
            /// A bit for each store whose retry is over, high for one cycle.
            freed: Bits<W>,
            /// A bit for each store at which the waiting retry cannot begin, even if it is free.
            unfit: Bits<W>,
            /// A bit for each store that the retry takes. Valid while `launches` is high.
            claimed: Bits<W>,
        }
        outputs {
            /// High for one cycle, when the waiting frame gets a store.
            grants: Bit,
            /// High while the frame that got a store waits for the dispatcher.
            launches: Bit,
            /// One-hot: the store that was granted. Valid while `launches` is high.
            store: Bits<W>,
            /// A bit for each store that is taken.
            in_use: Bits<W>,
        }
        parts {
            clock: Signal<In, Clock>,
            /// A bit for each store, set when the store is claimed and cleared when it is freed.
            taken: DFF<Bits<W>>,
            /// One-hot: the store of the latest grant.
            granted: DFF<Bits<W>>,
            /// High from a grant until the dispatcher has taken the retry.
            is_launching: DFF<Bit>,
            /// One-hot: the first free store. Adding one to `barred` carries up to it.
            first_free: Signal<Local, Bits<W>>,
            /// A bit for each store that is taken or unfit.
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
        /// The frame's context.
        context: Expr,
        /// The number of groups of paths that the frame's retry takes, minus one.
        size: Expr,
    }
}

unit! {
    /// Queues the frames whose first pass has failed, and launches each again when a store for its
    /// larger list is free. The frames keep their contexts, and with those their LLRs. The queue is
    /// first in, first out, so no frame starves. Frames that need no retry go on meanwhile.
    RetryQueue {
        delay: Fifo::DELAY + StoreAllocator::DELAY, "from `fails` to `launches`, if a store is \
            free";
        inputs RetryQueueInputs {
            rst: Expr,
            /// High for one cycle, when the first pass of the `judged` frame has failed.
            fails: Expr,
            /// High for one cycle, when the `judged` frame is finished.
            releases: Expr,
            /// The context and store of the pass that has ended. Valid with `fails` or `releases`.
            judged: Owner,
            /// In the NR core: the size of the `judged` frame's retry list, as the high bits of its
            /// last place.
            list: Expr,
            /// High when the dispatcher takes a new pass, if one waits.
            launched: Expr,
        }
        outputs {
            /// High while a retry waits for the dispatcher.
            launches: Expr,
            /// The retry's context and store. Valid while `launches` is high.
            owner: Owner,
        }
    }
}

impl RetryQueue {
    pub fn build(m: &mut Module, shape: &Shape, inputs: RetryQueueInputs) -> Self {
        let RetryQueueInputs { rst, fails, releases, judged, list, launched } = inputs;
        let (groups, size_bits) = (shape.stores * shape.store_groups, bits_for(shape.store_groups));
        // The number of groups that a retry takes, minus one.
        let size = list.above(list.width() - size_bits);
        let pop = m.declare("pop", 1);
        let queue = FifoInputs { rst: rst.clone(), push: fails, pop: pop.clone() };
        let request = Request { context: judged.context.clone(), size: size.clone() };
        let (waiting, head) = Fifo::place(m, shape.contexts, queue, &request);

        let group_level = shape.larger_place_bits() - size_bits;
        // A first pass has a higher store number than any retry, so its end frees no store.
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
                "The groups at which the waiting retry cannot begin. Its groups must all be free, \
                 and begin at a multiple of their count.",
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

/// A bit for each group of a retry that begins at the one-hot `first`, and takes `size` more
/// groups.
fn run_from(first: Expr, size: &Expr) -> Expr {
    (0..size.width())
        .fold(first, |run, level| &run | run.shift_up(1 << level).when(&size.bit(level)))
}
