//! The `input.hex` and `expected.hex` of polarflip's vectors: a row of hexadecimal digits for each
//! beat, with `tuser`, two digits of `tid`, one of `tlast`, and then `tdata`.

use super::request::{Content, Request};
use super::words::{digit_bits, quote, signed};
use crate::Result;
use crate::bits::number;
use crate::code::BlockSizes;
use crate::files::input::Lines;

/// The digits before `tdata`, in a row of the input and of the output.
fn prefixes(request: &Request) -> [usize; 2] {
    if request.block.is_some() { [19, 7] } else { [10, 4] }
}

/// The id of the first packet.
const FIRST_ID: &str = "0d";

fn data_bits(request: &Request) -> usize {
    request.beat_width * if request.content == Content::Llrs { 8 } else { 1 }
}

/// `text` begins with the first beat of such a file. It may be cut off within that row.
pub(super) fn is_beats(text: &str, request: &Request) -> bool {
    let (row, is_whole) =
        text.split_once(['\r', '\n']).map_or((text, false), |(row, _)| (row.trim(), true));
    let fits = |prefix: usize| {
        let length = prefix + data_bits(request).div_ceil(4);
        row.get(prefix - 3..prefix - 1) == Some(FIRST_ID)
            && (row.len() == length || (!is_whole && row.len() < length))
    };
    digit_bits(row, 16).is_some() && prefixes(request).into_iter().any(fits)
}

/// The values of the next packet, without the padding of its last beat.
pub(super) fn packet(lines: &mut Lines, request: &Request) -> Result<Option<Vec<f64>>> {
    let (data_bits, beats) = (data_bits(request), request.core_width.div_ceil(request.beat_width));
    let (mut values, mut count) = (Vec::new(), 0);
    while let Some(line) = lines.read()? {
        let row = line.trim();
        if row.is_empty() {
            continue;
        }
        let prefix = row.len().saturating_sub(data_bits.div_ceil(4));
        let bits = digit_bits(row, 16).filter(|bits| bits.len() == 4 * row.len());
        let Some(mut bits) = bits.filter(|_| prefixes(request).contains(&prefix)) else {
            let cause = format!(
                "{} is not a beat of {} {}; give the config that the vectors were made for",
                quote(row),
                request.beat_width,
                request.content.plural()
            );
            return Err(lines.error(cause));
        };
        if let Some(cause) = other_code(row, request).filter(|_| prefix == prefixes(request)[0]) {
            return Err(lines.error(cause));
        }
        bits.reverse();
        match request.content {
            Content::Llrs => values.extend(
                bits[..data_bits].chunks(8).filter_map(|byte| signed(number(byte) as f64, 8)),
            ),
            _ => values.extend(bits[..data_bits].iter().map(|&bit| f64::from(bit))),
        }
        count += 1;
        match (&row[prefix - 1..prefix], count == beats) {
            ("0", false) => {}
            ("1", true) => return Ok(Some(values[..request.core_width].into())),
            _ => {
                return Err(
                    lines.error(format!("the packet does not have the {beats} beats of a frame"))
                );
            }
        }
    }
    if count == 0 { Ok(None) } else { Err(lines.error("the file ends within a packet")) }
}

/// Why a row of the input is not for the config's code, if it is not.
fn other_code(row: &str, request: &Request) -> Option<&'static str> {
    let user = row.get(..prefixes(request)[0] - 3)?;
    // The slot or the link is the lowest byte. The NR core has E and A in the highest four.
    let (sizes, lowest) = match request.block {
        Some(BlockSizes { link, a, e }) => (format!("{e:04x}{a:04x}"), format!("{link:02x}")),
        None => (String::new(), "00".into()),
    };
    let is_own = user.to_lowercase().starts_with(&sizes) && user.ends_with(&lowest);
    (!is_own).then_some(match request.block {
        Some(_) => "is for another link, A or E than the config's",
        None => "is for another slot than 0, whose code is not the config's",
    })
}
