//! Reads the length of a code outside NR, and which of its coded bits are sent.

use serde::Deserialize;

use super::remarks::Remarks;
use super::source::Source;
use crate::Result;
use crate::code::SentSpan;

const MIN_LENGTH: usize = 8;
/// The longest polar transform.
pub(crate) const MAX_LENGTH: usize = 4096;
pub(super) const KEY: &str = "code.matching";
/// A message lists at most this many positions.
const LISTED_POSITIONS: usize = 16;

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Matching {
    Puncture,
    Shorten,
    Auto,
}

/// The spans of coded bits that the config allows to be sent. There is one, or with `"auto"` two:
/// the shortened span and the punctured span.
pub(super) fn spans(source: &Source, remarks: &mut Remarks) -> Result<Vec<SentSpan>> {
    let Some(matching) = source.get(KEY)? else {
        let reason =
            "set code.matching to puncture or shorten this code, or code.nr for an NR code";
        remarks.warn_of_idle(source, &["code.e"], reason);
        return Ok(vec![SentSpan::whole(transform_length(source, 128)?)]);
    };
    let Some(e) = source.optional_integer("code.e", MIN_LENGTH / 2 + 1..=MAX_LENGTH)? else {
        transform_length(source, 128)?;
        return Err(source.error(KEY, "needs code.e, the number of bits that are sent"));
    };
    let fitting = e.next_power_of_two();
    let n = transform_length(source, fitting)?;
    if n != fitting {
        let fault = match n < e {
            true => format!("{n} coded bits are fewer than the {e} of code.e"),
            false => format!("with code.e = {e}, a whole half of {n} coded bits would be left out"),
        };
        return Err(
            source.error("code.n", format!("{fault}; set it to {fitting}, or leave it out"))
        );
    }
    let (punctured, shortened) = (SentSpan::punctured(n, e), SentSpan::shortened(n, e));
    Ok(match matching {
        Matching::Auto if e < n => vec![shortened, punctured],
        Matching::Puncture => vec![punctured],
        Matching::Shorten | Matching::Auto => vec![shortened],
    })
}

fn transform_length(source: &Source, default: usize) -> Result<usize> {
    match source.integer("code.n", default, MIN_LENGTH..=MAX_LENGTH)? {
        n if n.is_power_of_two() => Ok(n),
        e => Err(source.error(
            "code.n",
            format!(
                "{e} is not a power of two; to send {e} bits, leave code.n out, and write \
                 code.e = {e} and code.matching = \"auto\""
            ),
        )),
    }
}

/// Refuses `information` positions that shortening needs to be frozen, and warns of those that
/// puncturing leaves without any signal.
pub(super) fn check_positions(
    source: &Source,
    sent: SentSpan,
    information: &[usize],
    remarks: &mut Remarks,
) -> Result<()> {
    let mut faulty = information.to_vec();
    faulty.retain(|position| !sent.positions().contains(position));
    faulty.sort_unstable();
    let shown = faulty.iter().take(LISTED_POSITIONS).map(usize::to_string);
    let mut positions = shown.collect::<Vec<_>>().join(", ");
    if faulty.len() > LISTED_POSITIONS {
        positions += &format!(" and {} more", faulty.len() - LISTED_POSITIONS);
    }
    if faulty.is_empty() {
        Ok(())
    } else if sent.is_shortened() {
        let cause = format!(
            "this frozen set cannot be shortened to {e} bits: every position from {e} on must be \
             frozen, but these carry information: {positions}",
            e = sent.e()
        );
        Err(source.error(KEY, cause))
    } else {
        remarks.warnings.push(format!(
            "{KEY}: puncturing leaves no signal for the positions below {}, so most frames will \
             fail unless these are frozen too: {positions}",
            sent.start
        ));
        Ok(())
    }
}
