//! Reads the CSV file that Vivado exports from an integrated logic analyser (ILA).
//!
//! The first row names three columns of the analyser's own, and then each probe. The second row
//! gives the radix of each, and every further row is one clock cycle. A probe named `tdata` is an
//! AXI4-Stream, and has a beat only in the cycles in which its `tvalid` and `tready` are 1.

use crate::Result;
use crate::files::input::Lines;
use crate::files::read::request::{Content, Request};
use crate::files::read::rows::{Declared, Listing, Row, Rows};
use crate::files::read::summary::Summary;
use crate::files::read::text::{Cleaner, column_index, is_set, positional_cells, without_range};
use crate::files::read::words::{MAX_WORD_BITS, quote, quote_all};

const OWN_COLUMNS: [&str; 3] = ["Sample in Buffer", "Sample in Window", "TRIGGER"];
const RADIX_ROW: &str = "Radix - ";
const RADICES: [(&str, u32); 5] =
    [("BINARY", 2), ("OCTAL", 8), ("SIGNED", 10), ("UNSIGNED", 10), ("HEX", 16)];

pub(super) fn announces(line: &str) -> bool {
    let cells = cells(line);
    is_header(&cells) || is_radix_row(&cells)
}

fn is_header(cells: &[String]) -> bool {
    cells.iter().any(|cell| cell.eq_ignore_ascii_case(OWN_COLUMNS[0]))
}

fn is_radix_row(cells: &[String]) -> bool {
    cells.iter().any(|cell| cell.starts_with(RADIX_ROW))
}

struct Ila {
    lines: Lines,
    names: Vec<String>,
    data: usize,
    /// The columns that are all 1 in a cycle that has data.
    flags: Vec<usize>,
    /// For a stream of packets, the column of `tlast` and the number of beats in a frame.
    packets: Option<(usize, usize)>,
    is_first_packet: bool,
}

fn cells(line: &str) -> Vec<String> {
    positional_cells(&Cleaner::default().clean(line)).into_iter().map(String::from).collect()
}

/// The width of a probe such as `llr[7:0]`.
fn probe_bits(name: &str) -> Option<u32> {
    let (high, low) = name.rsplit_once('[')?.1.strip_suffix(']')?.split_once(':')?;
    Some(u32::from(high.parse::<u16>().ok()?.abs_diff(low.parse().ok()?)) + 1)
}

/// The prefix that the probes of one stream share, if this `name` is that of the stream's `tdata`.
fn stream(name: &str) -> Option<String> {
    without_range(name).to_lowercase().strip_suffix("tdata").map(String::from)
}

pub(super) fn open(mut lines: Lines, request: &Request, summary: &mut Summary) -> Result<Listing> {
    let (names, radices) = header(&mut lines, summary)?;
    let refuse = |cause: String| lines.error(cause);
    if request.options.skip_columns > 0 {
        return Err(refuse("--skip-columns has no meaning for an ILA's export".into()));
    }
    let data = data_column(&names, request).map_err(refuse)?;
    let name = names.get(data).cloned().unwrap_or_else(|| (data + 1).to_string());
    let sibling = |signal: &str| {
        let wanted = stream(&name)? + signal;
        names.iter().position(|other| without_range(other).eq_ignore_ascii_case(&wanted))
    };
    let valid = request.options.valid.as_ref().map(|valid| column_index(&names, valid));
    let mut flags: Vec<usize> =
        valid.transpose().map_err(refuse)?.or(sibling("tvalid")).into_iter().collect();
    flags.extend(sibling("tready").filter(|ready| !flags.contains(ready)));

    let mut declared = Declared::default();
    if !radices.is_empty() {
        let radix = radices.get(data).map_or("", |radix| radix.trim_start_matches(RADIX_ROW));
        let known = RADICES.iter().find(|(name, _)| *name == radix).map(|(_, radix)| *radix);
        let cause = || {
            refuse(format!(
                "the radix {} is not BINARY, OCTAL, SIGNED, UNSIGNED or HEX",
                quote(radix)
            ))
        };
        (declared.radix, declared.word_bits) = (Some(known.ok_or_else(cause)?), probe_bits(&name));
    }
    // A stream that is too wide for one LLR, or as wide as the core's input, has an LLR in each
    // byte.
    let is_packed = |bits: &u32| {
        request.content == Content::Llrs
            && stream(&name).is_some()
            && (*bits > MAX_WORD_BITS || *bits as usize == 8 * request.beat_width)
    };
    let mut packets = None;
    if let Some(bits) = probe_bits(&name).filter(is_packed) {
        let packed_bits = request.options.word_bits.unwrap_or(8).min(bits);
        declared = Declared {
            radix: declared.radix.or(Some(16)),
            word_bits: Some(bits),
            packed_bits: Some(packed_bits),
        };
        let beats = request.width.div_ceil((bits / packed_bits) as usize);
        packets = sibling("tlast").map(|last| (last, beats));
    }

    summary.describe(format!("the column {}", quote(&name)));
    let names_of = |columns: &[usize]| {
        quote_all(columns.iter().filter_map(|&column| Some(names.get(column)?.as_str())))
    };
    if !names_of(&flags).is_empty() {
        summary.describe(format!("in the cycles with {}", names_of(&flags).replace(", ", " and ")));
    }
    let is_used = |column: usize| {
        column == data || flags.contains(&column) || packets.is_some_and(|(last, _)| last == column)
    };
    summary.leave(
        probes(&names).filter(|&column| !is_used(column)).map(|column| names[column].as_str()),
    );
    Ok((Box::new(Ila { lines, names, data, flags, packets, is_first_packet: true }), declared))
}

/// Reads the names of the columns and their radices. Either row may be missing.
fn header(lines: &mut Lines, summary: &mut Summary) -> Result<(Vec<String>, Vec<String>)> {
    let mut names: Vec<String> = Vec::new();
    loop {
        let next = cells(lines.peek(0)?.unwrap_or_default());
        let is_data =
            is_header(&names) && !is_radix_row(&next) && next.iter().any(|cell| !cell.is_empty());
        if is_data || lines.read()?.is_none() {
            return Ok((names, Vec::new()));
        } else if is_radix_row(&next) {
            return Ok((names, next));
        } else if next.iter().any(|cell| !cell.is_empty())
            && !std::mem::replace(&mut names, next).is_empty()
        {
            summary.skip(lines.number - 1);
        }
    }
}

/// The columns that are not the analyser's own.
fn probes(names: &[String]) -> impl Iterator<Item = usize> {
    (0..names.len()).filter(|&column| {
        !names[column].is_empty()
            && !OWN_COLUMNS.iter().any(|own| own.eq_ignore_ascii_case(&names[column]))
    })
}

/// The column that was asked for, or else the only probe, or else the only stream.
fn data_column(names: &[String], request: &Request) -> Result<usize, String> {
    if let Some(wanted) = &request.options.column {
        return column_index(names, wanted);
    }
    let all: Vec<usize> = probes(names).collect();
    let streams: Vec<usize> =
        probes(names).filter(|&column| stream(&names[column]).is_some()).collect();
    match (&all[..], &streams[..]) {
        ([only], _) | (_, [only]) => Ok(*only),
        _ => Err(format!(
            "has the probes {}; choose one with {}",
            quote_all(all.iter().map(|&column| names[column].as_str())),
            request.column_option()
        )),
    }
}

impl Ila {
    /// The word of the next cycle that has data, and whether it ends a packet.
    fn beat(&mut self) -> Result<Option<(String, bool)>> {
        while let Some(line) = self.lines.read()? {
            let cells = cells(&line);
            if cells.iter().all(String::is_empty) {
                continue;
            }
            let filled = |cells: &[String]| cells.iter().rposition(|cell| !cell.is_empty());
            if !self.names.is_empty() && filled(&cells) > filled(&self.names) {
                return Err(self.lines.error("has more cells than the header has names"));
            }
            let refuse = |column: usize, kind: &str| {
                let name =
                    self.names.get(column).cloned().unwrap_or_else(|| (column + 1).to_string());
                self.lines.error(format!("has no {kind} in the column {}", quote(&name)))
            };
            let flag = |&column: &usize| {
                is_set(cells.get(column).map(String::as_str))
                    .ok_or_else(|| refuse(column, "0 or 1"))
            };
            if self.flags.iter().map(flag).collect::<Result<Vec<bool>>>()?.contains(&false) {
                continue;
            }
            let word = cells
                .get(self.data)
                .filter(|word| !word.is_empty())
                .ok_or_else(|| refuse(self.data, "value"))?;
            return Ok(Some((
                word.clone(),
                self.packets.map_or(Ok(false), |(last, _)| flag(&last))?,
            )));
        }
        Ok(None)
    }
}

impl Rows for Ila {
    /// The beats of the next packet, or the next word if there are no packets. A capture may begin
    /// and end within a packet, and those two partial packets are skipped.
    fn next(&mut self, summary: &mut Summary) -> Result<Option<Row>> {
        let (mut cells, mut numbers) = (Vec::new(), Vec::new());
        while let Some((word, is_last)) = self.beat()? {
            cells.push(word);
            numbers.push(self.lines.number);
            let beats = self.packets.map_or(1, |(_, beats)| beats);
            let is_first = is_last && std::mem::take(&mut self.is_first_packet);
            match (is_last || self.packets.is_none(), cells.len() == beats) {
                (true, true) => {
                    return Ok(Some(Row {
                        line: numbers[0],
                        cells,
                        continues: false,
                        is_open: false,
                    }));
                }
                (false, false) => {}
                (true, false) if is_first => {
                    cells.clear();
                    numbers.drain(..).for_each(|line| summary.skip(line));
                }
                _ => {
                    return Err(self
                        .lines
                        .error(format!("the packet does not have the {beats} beats of a frame")));
                }
            }
        }
        numbers.into_iter().for_each(|line| summary.skip(line));
        Ok(None)
    }
}
