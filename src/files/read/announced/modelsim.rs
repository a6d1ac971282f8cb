//! Reads the memory files that `mem save` writes in ModelSim and Questa.
//!
//! A comment such as `// format=mti addressradix=h dataradix=d` describes the rest. Each line has
//! some words after an address, which is `10:` in the format `mti`, and `@10` in `hex` and `bin`.
//! The addresses may fall, and with `noaddress` there are none.

use super::memory::Memory;
use crate::Result;
use crate::files::input::Lines;
use crate::files::read::rows::{Declared, Listing};
use crate::files::read::words::quote;

/// The letters that name a radix. `s` is for the symbols of a logic vector, which are its bits.
const RADICES: [(&str, u32); 6] = [("b", 2), ("s", 2), ("o", 8), ("d", 10), ("u", 10), ("h", 16)];

pub(super) fn announces(line: &str) -> bool {
    line.starts_with("//") && line.contains("format=") && line.contains("dataradix=")
}

/// The radix that the `header` gives for `key`. Without that key it is hexadecimal.
fn radix(header: &str, key: &str) -> Result<u32, String> {
    let name = header.split_whitespace().find_map(|word| word.strip_prefix(key)).unwrap_or("h");
    let known = RADICES.iter().find(|(letter, _)| name.starts_with(letter));
    known
        .map(|(_, radix)| *radix)
        .ok_or_else(|| format!("{key}{name} is not one of b, o, d, u, h and s"))
}

pub(super) fn open(mut lines: Lines) -> Result<Listing> {
    let (mut radices, mut memory) = (None, Memory::default());
    // Each line with its number, its address if it has one, and its words.
    let mut entries: Vec<(usize, Option<usize>, String)> = Vec::new();
    while let Some(line) = lines.read()? {
        if announces(line.trim()) {
            let both = radix(&line, "addressradix=")
                .and_then(|address| Ok((address, radix(&line, "dataradix=")?)));
            if radices.replace(both.map_err(|cause| lines.error(cause))?).is_some() {
                return Err(
                    lines.error("a second memory begins here; save each in a file of its own")
                );
            }
        }
        let text = line.split("//").next().unwrap_or_default().trim();
        let (address, words) = match (text.split_once(':'), text.strip_prefix('@')) {
            _ if text.is_empty() => continue,
            (Some((address, words)), _) => (Some(address), words),
            (None, Some(rest)) => {
                let (address, words) = rest.split_once([' ', '\t']).unwrap_or((rest, ""));
                (Some(address), words)
            }
            (None, None) => (None, text),
        };
        let parse = |address: &str| {
            usize::from_str_radix(address.trim(), radices.map_or(16, |(radix, _)| radix))
                .map_err(|_| lines.error(format!("{} is not an address", quote(address))))
        };
        entries.push((lines.number, address.map(parse).transpose()?, words.into()));
    }
    let mut addresses = entries.iter().filter_map(|(_, address, _)| *address);
    let step =
        if addresses.next().zip(addresses.next()).is_some_and(|(first, second)| second < first) {
            -1
        } else {
            1
        };
    let mut next = Some(0);
    for (line, address, words) in &entries {
        next = address.or(next);
        for word in words.split_whitespace() {
            let stored = next
                .ok_or("has words below address 0".into())
                .and_then(|address| memory.store(address, *line, word.into()));
            stored.map_err(|cause| lines.error_at(*line, cause))?;
            next = next.and_then(|address| address.checked_add_signed(step));
        }
    }
    if memory.words() < entries.iter().map(|(.., words)| words.split_whitespace().count()).sum() {
        return Err(lines.error("an address has been given two words"));
    }
    Ok((
        memory.rows(&lines)?,
        Declared { radix: radices.map(|(_, radix)| radix), ..Declared::default() },
    ))
}
