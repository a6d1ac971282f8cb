//! The phases of the unrolled pipeline, and the RAMs that hold values while their frames travel on.
//!
//! Frames enter the pipeline a whole number of intervals (`hardware.interval` cycles) apart. Each
//! signal belongs to a fixed cycle of its frame, counted from the frame's entry. That cycle modulo
//! the interval is the signal's phase, which says when the signal is valid.

use std::cell::RefCell;
use std::collections::BTreeMap;

use crate::bits::bits_for;
use crate::rtl::hdl::{Expr, Module, Ram, Write, any, concat, mux, one_hot_index};

/// A RAM of at least this many bits asks for block RAM, which the pipeline has little other use
/// for.
const BLOCK_FROM_BITS: usize = 512;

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

/// The phases of the interval, and the delay lines and RAMs that they time.
pub(super) struct Clock {
    reset: Expr,
    /// Flag `i` is high in each cycle of a frame whose number modulo the interval is `i`.
    phases: Vec<Expr>,
    /// The counters that RAMs share, by name.
    counters: RefCell<BTreeMap<String, Expr>>,
}

/// When a signal has a new value.
#[derive(Clone, Copy)]
pub(super) enum Pace {
    EveryCycle,
    /// Once an interval, in this cycle of a frame, counted from its entry.
    InCycle(usize),
}

/// One word for each of several paths, in consecutive cycles.
pub(super) struct Burst {
    pub word: Expr,
    /// The cycle of the first path's word.
    pub cycle: usize,
    pub paths: usize,
}

impl Clock {
    pub fn new(reset: Expr, phases: &Expr) -> Self {
        Self { reset, phases: phases.bits(), counters: RefCell::default() }
    }

    pub fn interval(&self) -> usize {
        self.phases.len()
    }

    pub fn phase(&self, cycle: usize) -> &Expr {
        &self.phases[cycle % self.interval()]
    }

    /// The number of cycles for which one register holds a value of this `pace`.
    pub fn period(&self, pace: Pace) -> usize {
        if let Pace::InCycle(_) = pace { self.interval() } else { 1 }
    }

    pub fn enable(&self, pace: Pace) -> Expr {
        if let Pace::InCycle(cycle) = pace { self.phase(cycle).clone() } else { Expr::flag(true) }
    }

    /// Delays a `flag` of cycle 0 to a pulse in `cycle`. Unlike a delayed value, it is cleared by a
    /// reset.
    pub fn pulse(&self, m: &mut Module, name: &str, flag: &Expr, cycle: usize) -> Expr {
        let hops = m.declare(format!("{name}_by_interval"), cycle.div_ceil(self.interval()));
        let shifted = concat([flag, &hops]);
        m.reset_to(&hops, &self.reset, 0, mux(self.phase(0), shifted.resize(hops.width()), &hops));
        shifted.top_bit() & self.phase(cycle)
    }

    fn shared(&self, name: String, build: impl FnOnce(&str) -> Expr) -> Expr {
        self.counters.borrow_mut().entry(name).or_insert_with_key(|name| build(name)).clone()
    }

    fn row_counter(&self, m: &mut Module, pace: Pace, bits: usize) -> Expr {
        let name = match pace {
            Pace::EveryCycle => format!("row_of_{}", 1 << bits),
            Pace::InCycle(cycle) => {
                format!("row_of_{}_in_phase{}", 1 << bits, cycle % self.interval())
            }
        };
        self.shared(name, |name| m.counter(name, bits, &self.reset, &self.enable(pace)))
    }

    /// A ring buffer in RAM, which gives the `data` that was written `lag` periods before.
    pub fn ring(&self, m: &mut Module, name: &str, pace: Pace, data: Expr, lag: usize) -> Expr {
        let (bits, enable) = (bits_for(lag + 1), self.enable(pace));
        let address = self.row_counter(m, pace, bits);
        let behind = &address - Expr::constant(bits, lag - 1);
        let behind = m.hold(format!("{name}_read_row"), &enable, &behind);
        ram(m, format!("{name}_line"), Write { enable, address, data }, &behind)
    }

    /// Stores a `burst` in a RAM, and reads it at the places that the later burst `places` names.
    /// Each word comes one cycle after its place.
    ///
    /// An address is {frame's number, place}. So this one RAM does the work of both a delay line
    /// and a crossbar.
    pub fn look_up(&self, m: &mut Module, name: &str, burst: Burst, places: Burst) -> Expr {
        let (interval, wait) = (self.interval(), places.cycle - burst.cycle);
        let frame_bits = bits_for((wait + places.paths).div_ceil(interval));
        // Each frame counter steps just before a burst, so that it is stable during the burst.
        let frame = self.row_counter(m, Pace::InCycle(burst.cycle - 1), frame_bits);
        let frames_since = Expr::constant(frame_bits, (wait - 1) / interval);
        let own_frame =
            m.hold(format!("{name}_frame"), self.phase(places.cycle - 1), &(&frame - frames_since));

        let turns = |first: usize| (first..first + burst.paths).map(|cycle| self.phase(cycle));
        let counter = format!("place_of_{}_from_phase{}", burst.paths, burst.cycle % interval);
        let place = self
            .shared(counter, |name| m.delay(name, &one_hot_index(&concat(turns(burst.cycle - 1)))));
        let write = Write {
            enable: any(turns(burst.cycle)) | Expr::flag(burst.paths == interval),
            address: concat([place, frame]),
            data: burst.word,
        };
        ram(m, name.into(), write, &concat([places.word, own_frame]))
    }
}

fn ram(m: &mut Module, name: String, write: Write, address: &Expr) -> Expr {
    let is_large = write.data.width() << address.width() >= BLOCK_FROM_BITS;
    m.ram(name, if is_large { Ram::Block } else { Ram::Registered }, write, address)
}
