//! Reads the `input.hex` and `expected.hex` of polarflip's vectors. They have a row of hexadecimal
//! digits for each beat: `tuser`, two digits of `tid`, one of `tlast`, and then `tdata`.

use super::array::MAX_HELD;
use super::request::{Content, Request};
use super::words::{digit_bits, quote, signed};
use crate::bits::number;
use crate::files::input::Lines;
use crate::packet::Sideband;
use crate::{Packet, Result};

/// The numbers of digits that a row may have before `tdata`. The first is for `input.hex`, and the
/// others are for `expected.hex`, where the NR core has 16 or 32 bits of `m_axis_tuser`.
fn prefixes(request: &Request) -> &'static [usize] {
    if request.block.is_some() { &[19, 7, 11] } else { &[10, 4] }
}

/// The `tid` of the first packet in every set of vectors.
const FIRST_ID: &str = "0d";

fn data_bits(request: &Request) -> usize {
    request.beat_width * if request.content == Content::Llrs { 8 } else { 1 }
}

/// Whether `text` begins with the first row of such a file. `text` may end within that row.
pub(super) fn is_beats(text: &str, request: &Request) -> bool {
    let (row, is_whole) =
        text.split_once(['\r', '\n']).map_or((text, false), |(row, _)| (row.trim(), true));
    let fits = |prefix: usize| {
        let length = prefix + data_bits(request).div_ceil(4);
        row.get(prefix - 3..prefix - 1) == Some(FIRST_ID)
            && (row.len() == length || (!is_whole && row.len() < length))
    };
    digit_bits(row, 16).is_some() && prefixes(request).iter().copied().any(fits)
}

/// The sideband of the next packet, and the values of all its beats. The sideband is `None` for the
/// rows of `expected.hex`.
fn packet_rows(
    lines: &mut Lines,
    request: &Request,
) -> Result<Option<(Option<Sideband>, Vec<f64>)>> {
    let (data_bits, mut values, mut sideband) = (data_bits(request), Vec::new(), None);
    let mut rows = 0;
    while let Some(line) = lines.read()? {
        let row = line.trim();
        if row.is_empty() {
            continue;
        }
        let prefix = row.len().saturating_sub(data_bits.div_ceil(4));
        let bits = digit_bits(row, 16).filter(|bits| bits.len() == 4 * row.len());
        let is_beat = prefixes(request).contains(&prefix)
            && matches!(row.get(prefix - 1..prefix), Some("0" | "1"));
        let Some(mut bits) = bits.filter(|_| is_beat) else {
            let cause = format!(
                "{} is not a beat of {} {}; give the config that the vectors were made for",
                quote(row),
                request.beat_width,
                request.content.plural()
            );
            return Err(lines.error(cause));
        };
        bits.reverse();
        let is_input = prefix == prefixes(request)[0];
        if rows == 0 && is_input {
            let user = &bits[bits.len() - 4 * (prefix - 3)..];
            sideband = Some(Sideband::unpack(number(user), request.block.is_some()));
        }
        rows += 1;
        match request.content {
            // An in-band word's beats are skipped, since the row's `tuser` digits have the sideband
            // too.
            _ if rows <= request.word_beats[usize::from(!is_input)] => {}
            Content::Llrs => values.extend(
                bits[..data_bits].chunks(8).filter_map(|byte| signed(number(byte) as f64, 8)),
            ),
            _ => values.extend(bits[..data_bits].iter().map(|&bit| f64::from(bit))),
        }
        if &row[prefix - 1..prefix] == "1" {
            return Ok(Some((sideband, values)));
        }
        if values.len() > MAX_HELD {
            return Err(lines.error("the packet does not end"));
        }
    }
    if rows == 0 { Ok(None) } else { Err(lines.error("the file ends within a packet")) }
}

/// The next packet of an `input.hex`, whatever code it is for, with the padding of its last beat.
pub(super) fn packet(lines: &mut Lines, request: &Request) -> Result<Option<Packet>> {
    let packet = |(sideband, values): (Option<Sideband>, Vec<f64>)| Packet {
        llrs: values.into_iter().map(|value| value as i8).collect(),
        sideband: sideband.unwrap_or_default(),
        sent: None,
    };
    Ok(packet_rows(lines, request)?.map(packet))
}

/// The values of the next packet, which must be a frame of the config's code, without the padding
/// of its last beat.
pub(super) fn frame(lines: &mut Lines, request: &Request) -> Result<Option<Vec<f64>>> {
    let Some((sideband, mut values)) = packet_rows(lines, request)? else { return Ok(None) };
    let beats = request.core_width.div_ceil(request.beat_width);
    let cause = match sideband {
        Some(Sideband { block, .. }) if block != request.block => {
            "is for another link, A or E than the config's".into()
        }
        Some(Sideband { slot: 1.., .. }) => {
            "is for another slot than 0, whose code is not the config's".into()
        }
        _ if values.len() != beats * request.beat_width => {
            format!("the packet does not have the {beats} beats of a frame")
        }
        _ => {
            values.truncate(request.core_width);
            return Ok(Some(values));
        }
    };
    Err(lines.error(cause))
}
