//! The rules that decide between equal values. docs/numbers.md states them.

/// One kind of tie. A model can reverse the rule for one kind, to find the frames that depend on
/// it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tie {
    /// An LLR of zero decides for bit 0.
    ZeroLlr,
    /// Of two bits of equal magnitude in a node, the one with the lower index is less reliable.
    WeakBits,
    /// Of two candidates of equal metric, the one with choice 0 ranks first.
    Choice,
    /// Of two candidates of equal metric and choice, the one whose parent has the lower place ranks
    /// first.
    Place,
    /// Of two splits of equal confidence, or two guides of equal score, the earlier comes first.
    Score,
    /// Of two splits that the vote finds at the same depth, the one higher in the first list wins.
    Vote,
    /// Of two final paths of equal metric, the one with the lower place wins.
    Winner,
}

/// The rules for ties that a decoder follows. By default they are the hardware's.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ties {
    pub reversed: Option<Tie>,
}

impl Ties {
    pub fn reverses(self, tie: Tie) -> bool {
        self.reversed == Some(tie)
    }

    /// Prepares `items` for a stable sort, by reversing them if the rule for this `tie` is
    /// reversed. The sort then leaves equal items in that order.
    pub fn arrange<T>(self, tie: Tie, items: &mut [T]) {
        if self.reverses(tie) {
            items.reverse();
        }
    }
}
