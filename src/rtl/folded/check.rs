//! Checks the CRC word by word, and picks the path to send.

use super::list::{List, Metrics};

use crate::rtl::hdl::{Expr, Netlist, any, concat, mux, one_hot_select, select};
use crate::rtl::units::check::{eligible, syndrome};
use crate::rtl::units::sorter::{Order, first_set};

/// The word of u that is completed when an instruction commits.
pub(crate) struct Commit {
    pub word: Expr,
    /// `word`, a cycle earlier.
    pub next_word: Expr,
    /// The slot that each path was in at the previous commit.
    pub origins: Vec<Expr>,
}

impl Commit {
    pub fn new(m: &mut Netlist, list: &mut List) -> Self {
        let (shape, control) = (list.shape, list.control);
        let word =
            control.next.position.resize(shape.levels()).above(shape.word_level()).decrement();
        Self {
            word: m.delay("committed_word", &word),
            next_word: word,
            origins: list.pointers(m, "word_origin", &control.now.commit),
        }
    }

    /// Drives per-path registers that move only at a commit, which keeps them away from the
    /// sorter. `update` gets a slot and the value that its path had. Returns the updated values.
    pub fn accumulate(
        &self,
        m: &mut Netlist,
        list: &mut List,
        registers: &[Expr],
        update: impl Fn(usize, Expr) -> Expr,
    ) -> Vec<Expr> {
        let drive = |(slot, register): (usize, &Expr)| {
            let updated = m.wire(
                format!("new_{}", m.name_of(register)),
                update(slot, select(&self.origins[slot], registers)),
            );
            let next =
                list.restoring(m, register, mux(&list.control.now.commit, &updated, register));
            m.reset_to(register, &list.frame.clear, 0, next);
            updated
        };
        registers.iter().enumerate().map(drive).collect()
    }
}

/// Each path's syndrome with its current word included.
pub(crate) fn syndromes(
    m: &mut Netlist,
    list: &mut List,
    commit: &Commit,
    words: &[Expr],
    masks: &Expr,
) -> Vec<Expr> {
    let registers = m.declare_each("syndrome", list.shape.list, masks.width() / list.shape.lanes);
    commit.accumulate(m, list, &registers, |slot, before| before ^ syndrome(masks, &words[slot]))
}

pub(crate) struct Judgement {
    pub passed: Expr,
    /// One flag per slot.
    pub winner: Vec<Expr>,
}

/// The best path that passes, or else the best. Valid from the cycle after a pass ends.
pub(crate) fn judge(
    m: &mut Netlist,
    list: &List,
    metrics: &Metrics,
    syndromes: &[Expr],
    valid_syndrome: &Expr,
) -> Judgement {
    let commit = &list.control.now.commit;
    let passes = concat(
        syndromes
            .iter()
            .zip(&metrics.live)
            .map(|(syndrome, live)| live & syndrome.equals(valid_syndrome)),
    );
    let passes = m.hold("passes", commit, passes).bits();
    let passed = m.wire("passed", any(&passes));
    let eligible = eligible(&passes, &metrics.live);
    let winner = if list.shape.ends_sorted {
        first_set(&eligible)
    } else {
        Order::by_key(&metrics.keep)
            .map_rows(|slot, row| m.hold(format!("final_order{slot}"), commit, row))
            .first_of(&eligible)
    };
    Judgement { passed, winner: m.wire("winner", concat(winner)).bits() }
}

/// The slot in which the winner stored this `word` of u.
pub(crate) fn winning_slot(
    m: &mut Netlist,
    list: &mut List,
    commit: &Commit,
    winner: &[Expr],
    word: usize,
) -> Expr {
    let numbers: Vec<Expr> = list.slots().map(|slot| list.slot_number(slot)).collect();
    if word + 1 == list.shape.n / list.shape.lanes {
        return one_hot_select(winner, numbers);
    }
    let owners =
        m.declare_each(format!("word{word}_owner"), list.shape.list, list.shape.slot_bits());
    commit.accumulate(m, list, &owners, |slot, before| {
        mux(&commit.word.is(word), &numbers[slot], before)
    });
    one_hot_select(winner, owners)
}
