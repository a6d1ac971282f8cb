//! The pieces of a module's text that need no knowledge of the module: comments, ranges, the port
//! list, an assignment and a memory.

use std::collections::HashSet;

use super::definition::{Array, Direction, Port, Ram};
use super::formula::{Formula, LINE_WIDTH, fill, hexadecimal};
use crate::bits::hex_string;

/// The most rows that synthesis is asked to fill with zeros. A longer loop runs only in simulation,
/// since Yosys takes minutes over one, and Quartus refuses one of over 5,000 rounds.
const MAX_ZEROED_ROWS: usize = 512;

/// A list of this many ports needs no blank lines.
const SHORT_LIST: usize = 6;

/// Tools take a comment that starts with one of these for a directive.
const DIRECTIVES: [&str; 7] =
    ["verilator", "synthesis", "synopsys", "pragma", "altera", "exemplar", "xilinx"];

/// `text` as `//` lines. Its own line breaks stay, and long lines are wrapped.
pub(crate) fn comment(text: &str, indent: usize) -> String {
    let mut lines = Vec::new();
    // A backtick starts a macro, which not every tool ignores in a comment.
    for paragraph in text.replace('`', "").lines() {
        let mut line = format!("{:indent$}//", "");
        let empty = line.len();
        for word in paragraph.split(' ') {
            if line.len() > empty && line.len() + word.len() >= LINE_WIDTH {
                lines.push(line.clone());
                line.truncate(empty);
            }
            let is_directive =
                DIRECTIVES.iter().any(|start| word.to_lowercase().starts_with(start));
            line += if is_directive && line[empty..].trim().is_empty() { " ... " } else { " " };
            line += word;
        }
        lines.push(line);
    }
    lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
}

/// The range of a declaration with a space behind it, such as `[7:0] `. A single bit has no range.
pub(super) fn range(width: usize, generic_width: Option<usize>) -> String {
    match width {
        _ if Some(width) == generic_width => "[WIDTH-1:0] ".into(),
        1 => String::new(),
        _ => format!("[{}:0] ", width - 1),
    }
}

/// A module's list of ports, with their comments. Each port comes with whether it is a `reg`.
pub(super) fn port_list(ports: &[(&Port, bool)], generic_width: Option<usize>) -> String {
    let range_width =
        ports.iter().map(|(port, _)| range(port.width, generic_width).len()).max().unwrap_or(0);
    // The elements of a vector share a declaration and its comment.
    let stem =
        |port: &Port| port.name.trim_end_matches(|last: char| last.is_ascii_digit()).to_owned();
    let kind = |&(port, is_register): &(&Port, bool)| {
        (stem(port), port.width, port.direction, is_register)
    };
    let vectors: Vec<_> = ports.chunk_by(|a, b| kind(a) == kind(b)).collect();
    let name_width = vectors
        .iter()
        .filter(|vector| vector.len() == 1)
        .map(|vector| vector[0].0.name.len() + 1)
        .max()
        .unwrap_or(0);

    let (mut text, mut explained) = (String::new(), HashSet::new());
    for (index, vector) in vectors.iter().enumerate() {
        let (port, is_register) = vector[0];
        let before = index.checked_sub(1).map(|index| vectors[index][0].0);
        let starts_group = before.is_none_or(|before| {
            before.heading != port.heading
                || (port.heading.is_empty() && before.direction != port.direction)
        });
        if starts_group {
            text += if index > 0 && vectors.len() > SHORT_LIST { "\n" } else { "" };
            text += &comment(&port.heading, 4);
        }
        let start = format!(
            "    {} {} {:range_width$}",
            if port.direction == Direction::Input { "input " } else { "output" },
            if is_register { "reg " } else { "wire" },
            range(port.width, generic_width),
        );
        let names = fill(vector.iter().map(|(port, _)| port.name.clone()), Some(start.len()));
        let declaration = format!(
            "{start}{:name_width$}",
            names + if index + 1 < vectors.len() { "," } else { "" }
        );
        let is_new = explained
            .insert((port.name.replace(|letter: char| letter.is_ascii_digit(), ""), &port.about));
        text += &commented(&declaration, if is_new { &port.about } else { "" }, &port.attributes);
    }
    text
}

/// A port's declaration, with its comment beside it if that fits, and else above.
fn commented(declaration: &str, about: &str, attributes: &[String]) -> String {
    let remark = comment(about, 0);
    let beside = format!("{declaration} {remark}");
    if remark.lines().count() == 1 && beside.len() <= LINE_WIDTH + 1 && attributes.is_empty() {
        return beside;
    }
    let attributes: String =
        attributes.iter().map(|attribute| format!("    (* {attribute} *)\n")).collect();
    format!("{}{attributes}{}\n", comment(about, 4), declaration.trim_end())
}

/// A statement of `start`, then `value` and a semicolon. A long value begins on a line of its own.
pub(super) fn assignment(indent: usize, start: &str, value: &Formula) -> String {
    let (flat, below) = (value.flat(), indent + 4);
    match indent + start.len() + flat.len() + 2 <= LINE_WIDTH {
        true => format!("{:indent$}{start} {flat};\n", ""),
        false => format!("{:indent$}{start}\n{:below$}{};\n", "", "", value.text(below)),
    }
}

/// The declaration of the array behind the read data `data`, and its contents at power-up.
pub(super) fn array(data: &str, width: usize, array: &Array) -> String {
    let (name, depth) = (array.name(data), array.depth);
    // Quartus's attribute is a comment, since Yosys would read it too and refuse its value.
    let (attribute, quartus) = match array.kind {
        _ if array.write.is_none() => ("", ""),
        Ram::Combinational => ("", " /* synthesis ramstyle = \"MLAB, no_rw_check\" */"),
        Ram::Registered => {
            ("    (* no_rw_check *)\n", " /* synthesis ramstyle = \"no_rw_check\" */")
        }
        Ram::Block => (
            "    (* no_rw_check, ram_style = \"block\" *)\n",
            " /* synthesis ramstyle = \"no_rw_check\" */",
        ),
    };
    let mut text =
        format!("{attribute}    reg {}{name} [0:{}]{quartus};\n", range(width, None), depth - 1);

    let first_zero = if array.write.is_none() { array.rows.len() } else { 0 };
    let mut contents = String::new();
    if first_zero < depth {
        // Yosys defines the macro, and warns of the directive. Quartus knows only the directive.
        let (off, on) = match depth - first_zero > MAX_ZEROED_ROWS {
            true => (
                "`ifndef SYNTHESIS\n        // synthesis translate_off\n",
                "        // synthesis translate_on\n`endif\n",
            ),
            false => ("", ""),
        };
        let zeros = format!(
            "for (row = {first_zero}; row < {depth}; row = row + 1) {name}[row] = {width}'d0;"
        );
        contents = format!("        integer row;\n{off}        {zeros}\n{on}");
    }
    let address_digits = array.rows.last().map_or(0, |row| row.address.to_string().len());
    for row in &array.rows {
        let value =
            hexadecimal(width, &hex_string(row.value.as_constant().expect("a constant row")));
        let meaning =
            if row.meaning.is_empty() { String::new() } else { format!("  // {}", row.meaning) };
        contents +=
            &format!("        {name}[{:address_digits$}] = {value};{meaning}\n", row.address);
    }
    text += &format!("    initial begin : fill_{name}\n{contents}    end\n");
    text
}
