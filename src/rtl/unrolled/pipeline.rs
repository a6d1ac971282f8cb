//! Assigns each operation of the unrolled core to a cycle, and delays each value until it is
//! needed.
//!
//! An operation runs as early as its inputs allow. Frames enter an interval apart, so one register
//! holds a value for a whole interval, and a delay needs only one register for each interval.
//!
//! With an interval of at least L, the paths take turns: a value is one path's word in each cycle,
//! and an operation on it needs the logic of only one path. Only a split must see all paths
//! together.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::rc::Rc;

use super::clock::{Burst, Clock, Pace};
use super::crossbar::crossbar;
use crate::Config;
use crate::rtl::hdl::{Expr, Module, concat, one_hot_select};

/// A delay that would take at least this many registers is a RAM.
const RAM_FROM: usize = 5;

/// A value in the pipeline, with the cycle in which it is computed. It has one word for each path,
/// or for each of some other items, such as the members of a ranked list.
#[derive(Clone)]
pub(super) struct Staged {
    name: String,
    /// The number of words that lie side by side.
    pub count: usize,
    /// The number of paths that take turns, or 1. If they take turns, the words that lie side by
    /// side all belong to one path.
    turns: usize,
    /// The cycle in which the value, or its first turn, is computed.
    cycle: usize,
    /// The number of the first operation that can use the value.
    ready: usize,
    /// The delayed copies that have been asked for so far, by their number of registers.
    taps: Rc<RefCell<BTreeMap<usize, Expr>>>,
}

/// The timing rules of the pipeline.
pub(super) struct Pipeline {
    pub clock: Clock,
    /// The number of operations that are chained in one cycle.
    stage_depth: usize,
    /// The paths go one after another through the logic of one path.
    takes_turns: bool,
}

/// The time at which one operation runs.
#[derive(Clone, Copy)]
pub(super) struct Stage<'a> {
    pipeline: &'a Pipeline,
    /// The operation's position along the pipeline, with `stage_depth` positions in each cycle.
    operation: usize,
    /// The operation runs in this many consecutive cycles, one for each path that takes a turn.
    turns: usize,
}

impl Pipeline {
    pub fn new(config: &Config, clock: Clock) -> Self {
        let takes_turns = clock.interval() >= config.decoder.list;
        Self { clock, stage_depth: config.hardware.stage_depth, takes_turns }
    }

    /// A value that is valid in cycle 0, when the frame enters.
    pub fn input(&self, name: &str, words: Vec<Expr>) -> Staged {
        let (name, taps) = (name.into(), first_tap(concat(&words)));
        Staged { name, count: words.len(), turns: 1, cycle: 0, ready: 0, taps }
    }

    /// The earliest stage that can use all `inputs`. The paths take turns in this stage if they do
    /// in any of the inputs.
    pub fn after<'v>(&self, inputs: impl IntoIterator<Item = &'v Staged>) -> Stage<'_> {
        inputs.into_iter().fold(self.at_cycle(0), |stage, value| Stage {
            operation: stage.operation.max(value.ready),
            turns: stage.turns.max(value.turns),
            ..stage
        })
    }

    pub fn at_cycle(&self, cycle: usize) -> Stage<'_> {
        Stage { pipeline: self, operation: cycle * self.stage_depth, turns: 1 }
    }

    /// The `value` with one path's word in each cycle, if the paths of this pipeline take turns.
    pub fn in_turns(&self, m: &mut Module, value: &Staged) -> Staged {
        if !self.takes_turns || value.count == 1 {
            return value.clone();
        }
        let stage = Stage { turns: value.count, ..self.after([value]) }.holding(value);
        let word = stage.get(m, value);
        stage.put(m, format!("{}_in_turns", value.name), word)
    }

    /// The `value` with the words of all paths side by side, valid in the cycle of its last turn.
    pub fn together(&self, m: &mut Module, value: &Staged) -> Staged {
        if value.turns == 1 {
            return value.clone();
        }
        let (name, last) = (format!("{}_of_all", value.name), value.turns - 1);
        let words: Vec<Expr> =
            (0..=last).map(|wait| self.delay(m, value, value.cycle + wait)).collect();
        let taps = first_tap(m.wire(&name, concat(words.iter().rev())));
        let wait = if value.is_constant() { 0 } else { last };
        let (cycle, ready) = (value.cycle + wait, value.ready + wait * self.stage_depth);
        Staged { name, count: value.turns, turns: 1, cycle, ready, taps }
    }

    /// The `value` in a later `cycle`. It shares the registers of earlier requests for the same
    /// value.
    fn delay(&self, m: &mut Module, value: &Staged, cycle: usize) -> Expr {
        let pace = if value.turns > 1 { Pace::EveryCycle } else { Pace::InCycle(value.cycle) };
        let period = self.clock.period(pace);
        let wanted = (cycle - value.cycle).div_ceil(period);
        let mut taps = value.taps.borrow_mut();
        let (mut hops, mut word) = taps
            .range(..=wanted)
            .next_back()
            .map(|(hops, word)| (*hops, word.clone()))
            .expect("tap 0");
        while hops < wanted && !word.is_constant() {
            // A register on each side of the RAM keeps its routing and its slow output off other
            // timing paths.
            let length = if hops > 0 && wanted - hops >= RAM_FROM { wanted - hops } else { 1 };
            hops += length;
            let name = format!("{}_d{hops}", value.name);
            if length > 1 {
                // With a period of one cycle, the read itself takes a whole period.
                word = self.clock.ring(m, &name, pace, word, length - 1 - usize::from(period == 1));
            }
            word = m.hold(name, &self.clock.enable(pace), &word);
            taps.insert(hops, word.clone());
        }
        word
    }
}

fn first_tap(value: Expr) -> Rc<RefCell<BTreeMap<usize, Expr>>> {
    Rc::new(RefCell::new(BTreeMap::from([(0, value)])))
}

impl Staged {
    pub fn is_constant(&self) -> bool {
        self.taps.borrow()[&0].is_constant()
    }

    /// Whether a path reads this value from a RAM, and not through a crossbar, when it follows its
    /// entry in `origins`.
    fn is_looked_up(&self, origins: &Self) -> bool {
        self.turns > 1 && !self.is_constant() && !origins.is_constant()
    }
}

impl Stage<'_> {
    /// The later of this stage and the one that lies `operations` before `end`.
    pub fn just_before(self, end: Self, operations: usize) -> Self {
        Self { operation: self.operation.max(end.operation.saturating_sub(operations)), ..self }
    }

    fn not_before(self, cycle: usize) -> Self {
        self.just_before(self.pipeline.at_cycle(cycle), 0)
    }

    /// The first stage, from this one on, in which one register holds the `value` during all turns.
    /// That saves a multiplexer between two registers.
    pub fn holding(self, value: &Staged) -> Self {
        if value.turns > 1 || value.is_constant() {
            return self;
        }
        let register =
            |cycle: usize| (cycle - value.cycle).div_ceil(self.pipeline.clock.interval());
        let is_held = |&cycle: &usize| register(cycle) == register(cycle + self.turns - 1);
        self.not_before((self.cycle()..).find(is_held).expect("the turns fit into an interval"))
    }

    /// The first stage, from this one on, in which [`Self::follow`] can take these arguments.
    pub fn following(self, values: &Staged, origins: &Staged) -> Self {
        let stage = self.just_before(self.pipeline.after([values, origins]), 0);
        if !values.is_looked_up(origins) {
            return stage;
        }
        // All words must first pass a register and be written to the RAM, and the read takes a
        // cycle.
        stage.not_before(values.cycle + values.turns + 2).not_before(origins.cycle + 1)
    }

    pub fn cycle(self) -> usize {
        self.operation / self.pipeline.stage_depth
    }

    /// The words of `value` in this stage. If the paths take turns, only those of the path whose
    /// turn it is.
    pub fn get(self, m: &mut Module, value: &Staged) -> Vec<Expr> {
        let picks_one = self.turns > 1 && value.turns == 1;
        self.get_joined(m, value).parts(if picks_one { 1 } else { value.count })
    }

    /// The words that [`Self::get`] gives, joined in one bus.
    pub fn get_joined(self, m: &mut Module, value: &Staged) -> Expr {
        let Pipeline { clock, .. } = self.pipeline;
        if self.turns == 1 || value.turns > 1 {
            return self.pipeline.delay(m, value, self.cycle());
        }
        let cycles = self.cycle()..self.cycle() + self.turns;
        let of_turn = |(turn, cycle): (usize, usize)| {
            self.pipeline.delay(m, value, cycle).parts(value.count).swap_remove(turn % value.count)
        };
        let words: Vec<Expr> = cycles.clone().enumerate().map(of_turn).collect();
        if words.iter().all(|word| *word == words[0]) {
            return words[0].clone();
        }
        one_hot_select(&concat(cycles.map(|cycle| clock.phase(cycle))), words)
    }

    /// For each path, the word of `values` in the place that the path's entry in `origins` names.
    pub fn follow(
        self,
        m: &mut Module,
        name: &str,
        values: &Staged,
        origins: &Staged,
    ) -> Vec<Expr> {
        let pipeline = self.pipeline;
        if values.is_looked_up(origins) {
            let mut burst = |value: &Staged, cycle: usize| Burst {
                word: pipeline.delay(m, value, cycle),
                cycle,
                paths: value.turns,
            };
            let (words, places) =
                (burst(values, values.cycle + 1), burst(origins, self.cycle() - 1));
            return vec![pipeline.clock.look_up(m, name, words, places)];
        }
        let options = match values.is_constant() {
            true => Self { turns: 1, ..self }.get(m, values),
            false => self.get(m, values),
        };
        let origins = self.get(m, origins);
        crossbar(m, name, &origins, &options)
    }

    /// Names the result of this stage's operation, and records when it is valid.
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
        let (name, taps) = (name.to_string(), first_tap(joined));
        Staged { name, count: words.len(), turns: self.turns, cycle, ready, taps }
    }
}
