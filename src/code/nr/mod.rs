//! The polar codes of 5G NR. Clause numbers are those of 3GPP TS 38.212.

mod interleaver;
mod layout;
pub(super) mod sequence;

pub(crate) use interleaver::{INPUT_ORDER, SUB_BLOCK_ORDER, triangle_side};
pub(crate) use layout::{CHECK_BITS, Layout};

use super::{Code, Crc, Link, RateMatching, Role};

/// The most rate-matched bits in one frame (clause 5.3.1).
pub(crate) const MAX_FRAME_BITS: usize = 8192;
/// The size that breaks a rule of the standard.
pub(crate) enum Forbidden {
    Payload(String),
    Length(String),
}

/// The code that carries `k` payload bits in `e` rate-matched bits.
pub(crate) fn code(link: Link, k: usize, e: usize, rnti: u16) -> Result<Code, Forbidden> {
    check_payload(link, k)?;
    let uplink = link == Link::Uci;
    let segments = if uplink && (k >= 1013 || (k >= 360 && e >= 1088)) { 2 } else { 1 };
    let crc = match link {
        Link::Uci if k < 20 => Crc::NR6,
        Link::Uci => Crc::NR11,
        Link::Dci | Link::Pbch => Crc::NR24C,
    };
    let (payload, length) = (k.div_ceil(segments), e / segments);
    if length > MAX_FRAME_BITS {
        return Err(Forbidden::Length(format!(
            "TS 38.212 clause 5.4.1 allows at most {MAX_FRAME_BITS} bits in a code block, not \
             {length}"
        )));
    }
    let layout = Layout::new(payload + crc.width(), length, uplink).map_err(Forbidden::Length)?;

    let mut code = Code::in_order(layout.n, layout.positions.clone(), crc);
    for (bit, &check) in CHECK_BITS.zip(&layout.checks) {
        code.roles[check] = Role::Check(bit);
        for position in layout.checked_by(check).chain([check]) {
            code.syndrome_columns[position] |= 1 << bit;
        }
    }
    if link == Link::Dci {
        // Clause 7.3.2: the CRC covers 24 ones before the payload, and the RNTI masks its end.
        let leading_ones: Vec<bool> = (0..24 + k).map(|index| index < 24).collect();
        code.valid_syndrome = crc.remainder(&leading_ones) ^ u32::from(rnti);
        code.rnti = Some(rnti);
    }
    code.link = Some(link);
    code.rate_matching = RateMatching::nr(layout.n, length, layout.shortened, uplink);
    (code.segments, code.k, code.e) = (segments, k, e);
    Ok(code)
}

fn check_payload(link: Link, k: usize) -> Result<(), Forbidden> {
    let rule = match link {
        Link::Uci if k < 12 => "clause 6.3.1.3 gives uplink payloads below 12 bits a block code",
        Link::Uci if k > 1706 => "clause 5.2.1 allows at most 1706 uplink payload bits",
        Link::Dci if k < 12 => "clause 7.3.1 pads a downlink payload with zeros to 12 bits",
        Link::Dci if k > 140 => "clause 5.3.1.1 interleaves at most 140 payload and 24 CRC bits",
        Link::Pbch if k != 32 => "clause 7.1.1 gives the broadcast channel 32 payload bits",
        _ => return Ok(()),
    };
    Err(Forbidden::Payload(format!("{k} is not allowed: TS 38.212 {rule}")))
}

impl RateMatching {
    /// Clause 5.4.1: sub-block interleaving, bit selection and, on the uplink, the interleaver.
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
