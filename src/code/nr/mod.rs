//! The polar codes of 5G NR. Clause numbers are those of 3GPP TS 38.212.

mod interleaver;
mod layout;
pub(super) mod sequence;

pub(crate) use interleaver::{INPUT_ORDER, SUB_BLOCK_ORDER, triangle_side};
pub(crate) use layout::{CHECK_BITS, CHECK_PERIOD, Layout};

pub(crate) use super::link::MAX_FRAME_BITS;
use super::{Code, Link, LinkRules, RateMatching, Role, SHORT_CRC};

/// The size that breaks a rule of the standard, A or E, with the message that names the rule.
pub(crate) enum Forbidden {
    Payload(String),
    Length(String),
}

/// The code that carries `k` payload bits in `e` rate-matched bits.
pub(crate) fn code(link: Link, k: usize, e: usize, rnti: u16) -> Result<Code, Forbidden> {
    let rules = link.rules();
    check_payload(rules, k)?;
    let (segments, crc) =
        (rules.segments(k, e), if rules.is_short(k) { SHORT_CRC } else { rules.crc });
    let (payload, length) = (k.div_ceil(segments), e / segments);
    if length > rules.max_frame_bits {
        return Err(Forbidden::Length(format!(
            "TS 38.212 clause {} allows at most {} bits in a code block, not {length}",
            rules.length_clause, rules.max_frame_bits
        )));
    }
    let layout = Layout::new(rules, payload + crc.width(), length).map_err(Forbidden::Length)?;

    let mut code = Code::in_order(layout.n, layout.positions.clone(), crc);
    for (bit, &check) in CHECK_BITS.zip(&layout.checks) {
        code.roles[check] = Role::Check(bit);
        for position in layout.checked_by(check).chain([check]) {
            code.syndrome_columns[position] |= 1 << bit;
        }
    }
    if rules.has_leading_ones {
        let leading_ones: Vec<bool> = (0..24 + k).map(|index| index < 24).collect();
        code.valid_syndrome = crc.remainder(&leading_ones);
    }
    code.rnti = rules.has_rnti.then_some(rnti);
    code.valid_syndrome ^= code.rnti.map_or(0, u32::from);
    code.link = Some(link);
    code.rate_matching =
        RateMatching::nr(layout.n, length, layout.shortened, rules.has_channel_interleaver);
    (code.segments, code.k, code.e) = (segments, k, e);
    Ok(code)
}

fn check_payload(rules: &LinkRules, k: usize) -> Result<(), Forbidden> {
    if rules.payloads.contains(&k) {
        return Ok(());
    }
    let rule = rules.payload_rules[usize::from(k > *rules.payloads.end())];
    Err(Forbidden::Payload(format!("{k} is not allowed: TS 38.212 {rule}")))
}

impl RateMatching {
    /// The rate matching of clause 5.4.1: sub-block interleaving, bit selection and, if
    /// `interleaved` is set, the channel interleaver.
    pub(crate) fn nr(n: usize, length: usize, shortened: bool, interleaved: bool) -> Self {
        let skipped = if shortened { 0 } else { n.saturating_sub(length) };
        let selected = |index: usize| interleaver::sub_block(n, (skipped + index) % n);
        let sources = match interleaved {
            true => interleaver::channel(length).map(selected).collect(),
            false => (0..length).map(selected).collect(),
        };
        Self { sources, shortened }
    }
}
