//! Places operations in time, and delays each value until it is needed.
//!
//! An operation runs as early as its inputs allow. Frames enter an interval apart, so one register
//! holds a value for a whole interval, and a delay needs that many times fewer of them.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::rc::Rc;

use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ram, Write, concat, mux};

/// From this many registers on, a delay is a RAM.
const RAM_FROM: usize = 5;

/// From this size on, it asks for block RAM, which a pipeline has little other use for.
const BLOCK_FROM_BITS: usize = 512;

/// One word for each path, or for each of some other things.
#[derive(Clone)]
pub(super) struct Staged {
    name: String,
    pub count: usize,
    /// The cycle in which it is computed.
    cycle: usize,
    /// The first operation that can use it.
    ready: usize,
    /// The value after each number of registers that has been asked for.
    taps: Rc<RefCell<BTreeMap<usize, Expr>>>,
}

pub(super) struct Pipeline {
    reset: Expr,
    stage_depth: usize,
    /// Flag `i` is high in the cycles of a frame's journey that leave the remainder `i`.
    phases: Vec<Expr>,
    /// Each phase's count of intervals.
    counters: RefCell<BTreeMap<(usize, usize), Expr>>,
}

/// When one operation runs.
#[derive(Clone, Copy)]
pub(super) struct Stage<'a> {
    pipeline: &'a Pipeline,
    operation: usize,
}

/// A ring of one-hot flags that counts the cycles of an interval.
pub(super) fn phases(m: &mut Module, reset: &Expr, interval: usize) -> Expr {
    if interval == 1 {
        return Expr::flag(true);
    }
    let phases = m.declare("phases", interval);
    m.comment("One-hot over the cycles of an interval. Frames enter the pipeline in phase 0.");
    m.reset_to(&phases, reset, 1, concat([&phases.top_bit(), &phases]).resize(interval));
    phases
}

impl Pipeline {
    pub fn new(reset: Expr, phases: Expr, stage_depth: usize) -> Self {
        Self { reset, stage_depth, phases: phases.bits(), counters: RefCell::default() }
    }

    fn phase(&self, cycle: usize) -> &Expr {
        &self.phases[cycle % self.phases.len()]
    }

    /// A value that is there in cycle 0.
    pub fn input(&self, name: &str, words: Vec<Expr>) -> Staged {
        Staged::new(name.into(), &words, concat(&words), 0, 0)
    }

    pub fn after<'v>(&self, inputs: impl IntoIterator<Item = &'v Staged>) -> Stage<'_> {
        Stage {
            pipeline: self,
            operation: inputs.into_iter().map(|value| value.ready).max().unwrap_or(0),
        }
    }

    pub fn at_cycle(&self, cycle: usize) -> Stage<'_> {
        Stage { pipeline: self, operation: cycle * self.stage_depth }
    }

    /// A flag of cycle 0, as a pulse in `cycle`. Unlike a value, it is cleared by a reset.
    pub fn pulse(&self, m: &mut Module, name: &str, flag: &Expr, cycle: usize) -> Expr {
        let hops = m.declare(format!("{name}_by_interval"), cycle.div_ceil(self.phases.len()));
        let shifted = concat([flag, &hops]);
        m.reset_to(&hops, &self.reset, 0, mux(self.phase(0), shifted.resize(hops.width()), &hops));
        shifted.top_bit() & self.phase(cycle)
    }

    fn delay(&self, m: &mut Module, value: &Staged, cycle: usize) -> Expr {
        let (interval, enable) = (self.phases.len(), self.phase(value.cycle));
        let wanted = (cycle - value.cycle).div_ceil(interval);
        let mut taps = value.taps.borrow_mut();
        let (mut hops, mut word) = taps
            .range(..=wanted)
            .next_back()
            .map(|(hops, word)| (*hops, word.clone()))
            .expect("tap 0");
        while hops < wanted && !word.is_constant() {
            // A register on each side keeps the RAM's routing and its slow output off other paths.
            let length = if hops > 0 && wanted - hops >= RAM_FROM { wanted - hops } else { 1 };
            hops += length;
            let name = format!("{}_d{hops}", value.name);
            if length > 1 {
                // With an interval of one, the read itself takes a whole interval.
                word =
                    self.ring(m, &name, value.cycle, word, length - 1 - usize::from(interval == 1));
            }
            word = m.hold(name, enable, &word);
            taps.insert(hops, word.clone());
        }
        word
    }

    /// Reads what was written `lag` intervals before.
    fn ring(&self, m: &mut Module, name: &str, cycle: usize, data: Expr, lag: usize) -> Expr {
        let (bits, enable) = (bits_for(lag + 1), self.phase(cycle));
        let mut counters = self.counters.borrow_mut();
        let phase = cycle % self.phases.len();
        let new_counter = || {
            m.counter(format!("row_of_{}_in_phase{phase}", 1 << bits), bits, &self.reset, enable)
        };
        let counter = counters.entry((phase, bits)).or_insert_with(new_counter);
        let behind = m.hold(
            format!("{name}_read_row"),
            enable,
            &(&*counter - Expr::constant(bits, lag - 1)),
        );
        let kind =
            if data.width() << bits >= BLOCK_FROM_BITS { Ram::Block } else { Ram::Registered };
        m.ram(
            format!("{name}_line"),
            kind,
            Write { enable: enable.clone(), address: counter.clone(), data },
            &behind,
        )
    }
}

impl Staged {
    fn new(name: String, words: &[Expr], joined: Expr, cycle: usize, ready: usize) -> Self {
        Self {
            name,
            count: words.len(),
            cycle,
            ready,
            taps: Rc::new(RefCell::new(BTreeMap::from([(0, joined)]))),
        }
    }

    pub fn is_constant(&self) -> bool {
        self.taps.borrow()[&0].is_constant()
    }
}

impl Stage<'_> {
    /// This stage, or the one that many `operations` before `end` if that is later.
    pub fn just_before(self, end: Self, operations: usize) -> Self {
        Self { operation: self.operation.max(end.operation.saturating_sub(operations)), ..self }
    }

    pub fn cycle(self) -> usize {
        self.operation / self.pipeline.stage_depth
    }

    pub fn get(self, m: &mut Module, value: &Staged) -> Vec<Expr> {
        self.get_joined(m, value).parts(value.count)
    }

    /// All its words as one bus.
    pub fn get_joined(self, m: &mut Module, value: &Staged) -> Expr {
        self.pipeline.delay(m, value, self.cycle())
    }

    /// The result of this stage's operation.
    pub fn put(
        self,
        m: &mut Module,
        name: impl Display,
        words: impl IntoIterator<Item = Expr>,
    ) -> Staged {
        let words: Vec<Expr> = words.into_iter().collect();
        let joined = m.wire(&name, concat(&words));
        let (cycle, ready) =
            if joined.is_constant() { (0, 0) } else { (self.cycle(), self.operation + 1) };
        Staged::new(name.to_string(), &words, joined, cycle, ready)
    }
}
