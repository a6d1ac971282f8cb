//! Keeps the payload bits of all paths, in a core for one code.

use std::collections::BTreeMap;

use super::commit::{Commit, keep_by_word};
use super::retry::RetryMachine;
use super::shape::Shape;
use crate::Code;
use crate::rtl::hdl::{Expr, Module, concat, mux, one_hot_index, one_hot_select, unit};
use crate::rtl::units::check::{Transform, TransformInputs};
use crate::rtl::units::pick::pick;

/// Which bits of u are kept for the payload.
pub(crate) struct PayloadMap {
    /// The words of u that have kept bits, each with the indices of those bits in the word.
    words: BTreeMap<usize, Vec<usize>>,
    /// For each kept bit, its word and its index in that word.
    bits: Vec<(usize, usize)>,
    /// The words whose owners are tracked. The code's last word needs none, as no split follows it.
    tracked: Vec<usize>,
}

impl PayloadMap {
    /// In a core with slots the map is empty, since the payload is picked out of the words later. A
    /// systematic code keeps its CRC bits too, since its payload depends on them.
    pub fn new(shape: &Shape, code: &Code) -> Self {
        let positions = match () {
            _ if shape.programmable => Vec::new(),
            _ if code.systematic => code.information_positions(),
            _ => code.payload_positions.clone(),
        };
        let bits: Vec<(usize, usize)> = positions
            .iter()
            .map(|position| (position / shape.lanes, position % shape.lanes))
            .collect();
        let mut words: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        bits.iter().for_each(|&(word, lane)| words.entry(word).or_default().push(lane));
        let tracked =
            words.keys().copied().filter(|word| word + 1 < shape.n / shape.lanes).collect();
        Self { words, bits, tracked }
    }

    /// Zeros as wide as each path's owners.
    pub fn blank_owners(&self, shape: &Shape) -> Vec<Expr> {
        shape.each_place(self.tracked.len() * shape.place_bits())
    }
}

unit! {
    /// Keeps the payload of all paths. Each word's payload bits stay in the place that decided
    /// them, which is the word's owner, and each path remembers the owners of its words. The
    /// winner's words are gathered at the end of the pass.
    Payload {
        delay: 1, "from the last commit to `best`";
        inputs PayloadInputs {
            /// From the retry state machine.
            retry: RetryMachine,
            /// Tells when a word of u is complete.
            commit: Commit,
            /// Each path's codeword for the current word of u.
            word: Vec<Expr>,
            /// The winner's place, one-hot. Valid after a pass.
            winner: Expr,
            /// The owners that a retry begins with.
            saved: Vec<Expr>,
        }
        outputs {
            /// For each path, the place that holds each of its words.
            owners: Vec<Expr>,
            /// The winner's payload, valid after a pass.
            best: Expr,
        }
    }
}

impl Payload {
    pub fn build(m: &mut Module, shape: &Shape, map: &PayloadMap, inputs: PayloadInputs) -> Self {
        let PayloadInputs { retry, commit, word, winner, saved } = inputs;
        let owners = m.declare_like("owners", &saved);
        let path = |place: usize| PathPayloadInputs {
            place: shape.place_number(place),
            retry: retry.clone(),
            commit: commit.now.clone(),
            word_number: commit.word.clone(),
            origin: commit.origin[place].clone(),
            owners_of_place: owners.clone(),
            word: word[place].clone(),
            saved: saved[place].clone(),
        };
        let paths = m.lanes("path", (0..shape.list).map(path), |m, inputs| {
            PathPayload::build(m, map, inputs)
        });
        m.drive(&owners, &paths.iter().map(|path| path.owners.clone()).collect());

        let tracked =
            m.wire("winner_owners", one_hot_select(&winner, &owners)).parts(map.tracked.len());
        let own_place = m.wire("winner_place", one_hot_index(&winner));
        let (mut best, mut offset) = (BTreeMap::new(), 0);
        for (index, (&word, lanes)) in map.words.iter().enumerate() {
            let stored: Vec<Expr> =
                paths.iter().map(|path| path.stored.slice(offset, lanes.len())).collect();
            let bits = pick(
                m,
                format!("best_word{word}"),
                tracked.get(index).unwrap_or(&own_place),
                &stored,
            );
            best.extend(lanes.iter().map(|&lane| (word, lane)).zip(bits.bits()));
            offset += lanes.len();
        }
        Self { owners, best: concat(map.bits.iter().map(|bit| &best[bit])) }
    }
}

unit! {
    /// The payload bits that one place has decided, and the owners of its path's words: the places
    /// that hold them.
    PathPayload {
        delay: 1, "from `commit` to `owners` and `stored`";
        inputs PathPayloadInputs {
            /// This place's number, a constant.
            place: Expr,
            /// From the retry state machine.
            retry: RetryMachine,
            /// Pulse: the current word of u is complete.
            commit: Expr,
            /// The number of the word, valid with `commit`.
            word_number: Expr,
            /// This path's place at the last commit.
            origin: Expr,
            /// The output `owners` of each place.
            owners_of_place: Vec<Expr>,
            /// The path's codeword for the current word of u.
            word: Expr,
            /// The owners that a retry begins with.
            saved: Expr,
        }
        outputs {
            /// The owner of each word with payload, the first word lowest.
            owners: Expr,
            /// The payload bits that this place holds, the first word lowest.
            stored: Expr,
        }
    }
}

impl PathPayload {
    fn build(m: &mut Module, map: &PayloadMap, inputs: PathPayloadInputs) -> Self {
        let PathPayloadInputs {
            place,
            retry,
            commit,
            word_number,
            origin,
            owners_of_place,
            word,
            saved,
        } = inputs;
        let decisions =
            m.instance("decisions", TransformInputs { word }, Transform::build).transformed;
        let inherited = pick(m, "inherited", &origin, &owners_of_place).parts(map.tracked.len());
        let claim = |(&word, owner): (&usize, Expr)| mux(&word_number.is(word), &place, owner);
        let updated = m.wire("updated", concat(map.tracked.iter().zip(inherited).map(claim)));
        let owners = m.declare("owners", saved.width());
        keep_by_word(m, &owners, &retry, &commit, &saved, &updated);

        let store = |(&word, lanes): (&usize, &Vec<usize>)| {
            let bits = concat(lanes.iter().map(|&lane| decisions.bit(lane)));
            m.hold(format!("bits_of_word{word}"), &(&commit & word_number.is(word)), &bits)
        };
        Self { owners, stored: concat(map.words.iter().map(store).collect::<Vec<_>>()) }
    }
}
