//! Chooses the length of an NR code, and the positions of its information and parity-check bits.

use super::interleaver;
use crate::code::construction::nr_order;
use crate::code::{LinkRules, SHORT_CRC};

/// The syndrome bits of the parity checks. Only the uplink's CRC6 comes with parity checks, so they
/// always lie right above its six bits.
pub(crate) const CHECK_BITS: std::ops::Range<usize> = 6..9;

/// A parity-check bit sums the earlier bits whose positions equal its own modulo this.
pub(crate) const CHECK_PERIOD: usize = 5;

pub(crate) struct Layout {
    pub n: usize,
    /// The input position of each bit of the payload and its CRC.
    pub positions: Vec<usize>,
    /// The positions of the parity-check bits.
    pub checks: Vec<usize>,
    /// Whether the code is shortened, so that the bits that are not sent are known zeros.
    pub shortened: bool,
}

impl Layout {
    /// The layout by clauses 5.3.1 and 5.4.1.1 of TS 38.212, for `carried` bits of payload and CRC
    /// (the standard's K) in `e` rate-matched bits.
    pub fn new(rules: &LinkRules, carried: usize, e: usize) -> Result<Self, String> {
        let has_checks = rules.is_short(carried.saturating_sub(SHORT_CRC.width()));
        let check_count = if has_checks { CHECK_BITS.len() } else { 0 };
        let needed = carried + check_count;
        let no_room = || {
            format!(
                "{e} bits in a code block cannot carry its {needed} payload and check bits \
                 (TS 38.212 clause 5.3.1)"
            )
        };
        if needed > e {
            return Err(no_room());
        }
        let n = mother_length(carried, e, rules.max_n);
        let shortened = e < n && 16 * carried > 7 * e;
        let blocked = blocked_positions(n, e, shortened);
        let mut usable: Vec<usize> = nr_order(n).into_iter().filter(|&bit| !blocked[bit]).collect();
        let chosen = usable.split_off(usable.len().checked_sub(needed).ok_or_else(no_room)?);

        let mut checks = chosen[..check_count].to_vec();
        if check_count > 0 && e - carried + 3 > 192 {
            // The most reliable of the rows of least weight takes one of the checks.
            let lightest = chosen[check_count..].iter().rev().min_by_key(|row| row.count_ones());
            checks.pop();
            checks.extend(lightest);
        }
        let mut rising: Vec<usize> =
            chosen.into_iter().filter(|bit| !checks.contains(bit)).collect();
        rising.sort_unstable();
        let mut positions = rising.clone();
        if rules.has_input_interleaver {
            for (source, position) in interleaver::input(carried).zip(rising) {
                positions[source] = position;
            }
        }
        Ok(Self { n, positions, checks, shortened })
    }

    /// The positions whose sum the parity-check bit at `check` carries (clause 5.3.1.2).
    pub fn checked_by(&self, check: usize) -> impl Iterator<Item = usize> {
        self.positions
            .iter()
            .copied()
            .filter(move |&bit| bit < check && bit % CHECK_PERIOD == check % CHECK_PERIOD)
    }
}

fn mother_length(carried: usize, e: usize, longest: usize) -> usize {
    let above = e.next_power_of_two();
    let repeats_little = 16 * e <= 9 * above && 16 * carried < 9 * e;
    let by_length = if repeats_little { above / 2 } else { above };
    by_length.min((8 * carried).next_power_of_two()).clamp(32, longest)
}

/// The inputs that rate matching freezes.
fn blocked_positions(n: usize, e: usize, shortened: bool) -> Vec<bool> {
    let mut blocked = vec![false; n];
    if e >= n {
        return blocked;
    }
    for index in if shortened { e..n } else { 0..n - e } {
        blocked[interleaver::sub_block(n, index)] = true;
    }
    if !shortened {
        let first =
            if 4 * e >= 3 * n { (3 * n - 2 * e).div_ceil(4) } else { (9 * n - 4 * e).div_ceil(16) };
        blocked[..first].fill(true);
    }
    blocked
}
