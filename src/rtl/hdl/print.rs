//! Prints one module: only the logic that is needed, in the order in which it was written.

use std::collections::{HashMap, HashSet};

use super::always::{Update, branch, clocked, statements};
use super::definition::{
    Array, CLOCK, Connection, Definition, Direction, Driver, Instance, Item, Port, Ram, Signal,
    resolve,
};
use super::expr::Expr;
use super::formula::{self, Formula, LINE_WIDTH, fill, slice};
use super::text::{array, assignment, comment, port_list, range};
use super::tree::{Temporary, Tree};

/// Stands for the module's name, which depends on whether its text has been seen before.
pub(super) const NAME: &str = "@NAME@";

/// A module that has been printed.
pub(super) struct Printed {
    pub name: String,
    /// For each port of the module's definition, whether the printed module has that port.
    pub has_port: Vec<bool>,
}

/// The ports, signals and instances of a module that something depends on, and that are printed.
pub(super) struct Needed<'a> {
    pub definition: &'a Definition,
    pub ports: Vec<&'a Port>,
    /// For each signal, whether it is needed.
    pub signals: &'a [bool],
    /// For each instance, its module if it is needed.
    pub children: &'a [Option<&'a Printed>],
}

/// An item with the temporaries that must precede it.
struct Passage {
    temporaries: Vec<Temporary>,
    item: Item,
}

impl Needed<'_> {
    pub fn print(&self) -> String {
        let is_needed = |item: &Item| match *item {
            Item::Signal(index) => self.signals[index],
            Item::Instance(index) => self.children[index].is_some(),
        };
        let items: Vec<Item> = self.definition.items.iter().copied().filter(is_needed).collect();
        let values: Vec<Vec<(String, &Expr)>> =
            items.iter().map(|&item| self.values(item)).collect();
        let mut tree =
            Tree::new(self.definition, values.iter().flatten().map(|(_, value)| *value).collect());

        // A signal that is read above its driver is declared at the top of the module.
        let (mut passages, mut ahead) = (Vec::new(), vec![false; self.signals.len()]);
        for (item, values) in items.into_iter().zip(&values) {
            crate::interrupt::check();
            values.iter().for_each(|(target, value)| tree.assign(target, value));
            self.read_buses(item, &mut tree);
            for index in self.driven_by(item) {
                ahead[index] = tree.read.contains_key(&self.definition.signals[index].name);
            }
            passages.push(Passage { temporaries: std::mem::take(&mut tree.temporaries), item });
        }
        let unused = self.unused_bits(&tree, &passages);
        let formulas = formula::read(&tree.into_block(), self.definition.generic_width);
        let ports = self.ports.iter().map(|port| port.signal).collect();
        Printer { needed: self, formulas, ahead, ports }.module(&passages, unused)
    }

    /// The name, width and connection of each port that the printed module of an instance has.
    fn connections(&self, index: usize) -> impl Iterator<Item = (&str, usize, &Connection)> {
        let (instance, child) =
            (&self.definition.instances[index], self.children[index].expect("a needed instance"));
        let ports =
            instance.definition.ports.iter().zip(&instance.connections).zip(&child.has_port);
        ports
            .filter(|(_, has_port)| **has_port)
            .map(|((port, connection), _)| (&*port.name, port.width, connection))
    }

    /// Each value that an item reads, with the name of its target in the style of rust-hdl, such as
    /// `count$d`.
    fn values(&self, item: Item) -> Vec<(String, &Expr)> {
        let index = match item {
            Item::Signal(index) => index,
            Item::Instance(index) => {
                let names = &self.definition.instances[index].names;
                let inputs = self
                    .connections(index)
                    .filter(|(.., connection)| !matches!(connection, Connection::Strided { .. }));
                let each_copy = inputs.flat_map(|(port, _, connection)| {
                    names.iter().map(move |name| format!("{name}${port}")).zip(connection.values())
                });
                return each_copy.collect();
            }
        };
        let Signal { name, driver, .. } = &self.definition.signals[index];
        match driver {
            Driver::Wire(value) | Driver::Parameter(value) => vec![(name.clone(), value)],
            Driver::Register { next, .. } => vec![(format!("{name}$d"), next)],
            Driver::Array(Array { write, address, .. }) => {
                let written = write.iter().flat_map(|write| {
                    [
                        ("enable", &write.enable),
                        ("write_address", &write.address),
                        ("data", &write.data),
                    ]
                });
                written
                    .chain([("address", address)])
                    .map(|(port, value)| (format!("{name}${port}"), value))
                    .collect()
            }
            Driver::Input | Driver::Pending | Driver::Alias(_) | Driver::Instance { .. } => {
                Vec::new()
            }
        }
    }

    /// Marks the bits that the lanes of a generate loop read from their buses, since those
    /// connections are not in the syntax tree.
    fn read_buses(&self, item: Item, tree: &mut Tree) {
        let Item::Instance(index) = item else { return };
        for (_, width, connection) in self.connections(index) {
            if let Connection::Strided { bus, offset, stride } = connection {
                for lane in 0..self.definition.instances[index].lanes.unwrap_or(1) {
                    let start = offset + lane * stride;
                    tree.read_bits(bus, start..start + width);
                }
            }
        }
    }

    fn driven_by(&self, item: Item) -> Vec<usize> {
        match item {
            Item::Signal(index) => vec![index],
            Item::Instance(index) => {
                let outputs =
                    self.connections(index).flat_map(|(.., connection)| match connection {
                        Connection::Outputs(signals) => signals.clone(),
                        _ => Vec::new(),
                    });
                outputs.collect()
            }
        }
    }

    /// Each run of bits that is declared, and that nothing reads.
    fn unused_bits(&self, tree: &Tree, passages: &[Passage]) -> Vec<Formula> {
        let definition = self.definition;
        let is_exempt = |index: usize| {
            let is_output =
                |port: &&Port| port.signal == index && port.direction == Direction::Output;
            !self.signals[index] || index == CLOCK || self.ports.iter().any(is_output)
        };
        let signals = definition.signals.iter().enumerate().filter(|(index, _)| !is_exempt(*index));
        let temporaries = passages.iter().flat_map(|passage| &passage.temporaries);
        let declared = signals
            .map(|(_, signal)| (&signal.name, signal.width))
            .chain(temporaries.map(|temporary| (&temporary.name, temporary.width)));
        let mut unused = Vec::new();
        for (name, width) in declared {
            let Some(read) = tree.read.get(name) else {
                unused.push(Formula::Name(name.clone()));
                continue;
            };
            let mut offset = 0;
            for run in read[..width].chunk_by(|a, b| a == b) {
                unused.extend((!run[0]).then(|| Formula::Name(slice(name, offset, run.len()))));
                offset += run.len();
            }
        }
        unused
    }
}

struct Printer<'a> {
    needed: &'a Needed<'a>,
    formulas: HashMap<String, Formula>,
    /// For each signal, whether it is read above its driver.
    ahead: Vec<bool>,
    /// The signals that are ports.
    ports: HashSet<usize>,
}

fn is_register(signal: &Signal) -> bool {
    match &signal.driver {
        Driver::Register { .. } => true,
        Driver::Array(array) => array.kind != Ram::Combinational,
        _ => false,
    }
}

/// The family of a name: its start, up to the first digit or underscore. Names of one family share
/// a line, such as `metric0` and `metric1`, or `now_split` and `now_level`.
fn family(name: &str) -> &str {
    name.split(|letter: char| letter == '_' || letter.is_ascii_digit()).next().unwrap_or(name)
}

impl Printer<'_> {
    fn signal(&self, index: usize) -> &Signal {
        &self.needed.definition.signals[index]
    }

    fn range(&self, width: usize) -> String {
        range(width, self.needed.definition.generic_width)
    }

    fn module(&self, passages: &[Passage], unused: Vec<Formula>) -> String {
        let definition = self.needed.definition;
        let ports: Vec<_> = self
            .needed
            .ports
            .iter()
            .map(|&port| (port, is_register(self.signal(port.signal))))
            .collect();
        let parameter =
            if definition.generic_width.is_some() { " #(parameter WIDTH = 8) " } else { "" };

        let mut paragraphs = vec![self.declarations(passages)];
        let driver = |passage: &Passage| match passage.item {
            Item::Signal(index) => Some(&self.signal(index).driver),
            _ => None,
        };
        let is_flip_flop =
            |passage: &Passage| matches!(driver(passage), Some(Driver::Register { .. }));
        let is_wire = |passage: &Passage| {
            matches!(driver(passage), Some(Driver::Wire(_) | Driver::Parameter(_)))
        };
        let belong_together = |a: &Passage, b: &Passage| {
            (is_flip_flop(a) && is_flip_flop(b)) || (is_wire(a) && is_wire(b))
        };
        for group in passages.chunk_by(belong_together) {
            let temporaries = group.iter().flat_map(|passage| &passage.temporaries);
            paragraphs.push(match is_flip_flop(&group[0]) {
                true => self.temporaries(temporaries) + &self.registers(group),
                false => group
                    .iter()
                    .map(|passage| {
                        self.temporaries(&passage.temporaries) + &self.item(passage.item)
                    })
                    .collect(),
            });
        }
        if !unused.is_empty() {
            let bits = Formula::Concat(
                [Formula::Literal("1'b0".into())].into_iter().chain(unused).collect(),
            );
            paragraphs.push(assignment(4, "wire unused =", &Formula::Unary("&", bits.into())));
        }
        paragraphs.retain(|paragraph| !paragraph.is_empty());
        format!(
            "{}module {NAME}{parameter}(\n{});\n{}endmodule\n",
            comment(&definition.about, 0),
            port_list(&ports, definition.generic_width),
            paragraphs.join("\n")
        )
    }

    /// The declarations at the top of a module: constants, registers, and wires that are read above
    /// their drivers.
    fn declarations(&self, passages: &[Passage]) -> String {
        let driven = passages.iter().flat_map(|passage| self.needed.driven_by(passage.item));
        let driven: Vec<usize> = driven.filter(|index| !self.ports.contains(index)).collect();
        let mut text = String::new();
        for signal in driven.iter().map(|&index| self.signal(index)) {
            if let Driver::Parameter(_) = signal.driver {
                let start = format!("localparam {}{} =", self.range(signal.width), signal.name);
                text += &(self.remark(&signal.comment, 4)
                    + &assignment(4, &start, &self.formulas[&signal.name]));
            }
        }
        text += &self.declare(
            "reg ",
            driven.iter().copied().filter(|&index| is_register(self.signal(index))),
        );
        let is_early_wire = |&index: &usize| self.ahead[index] && !is_register(self.signal(index));
        text += &self.declare("wire", driven.iter().copied().filter(is_early_wire));
        let has_loop = |passage: &Passage| match passage.item {
            Item::Instance(index) => self.needed.definition.instances[index].lanes.is_some(),
            _ => false,
        };
        text + if passages.iter().any(has_loop) { "    genvar i;\n" } else { "" }
    }

    fn declare(&self, keyword: &str, signals: impl Iterator<Item = usize>) -> String {
        let signals: Vec<&Signal> = signals.map(|index| self.signal(index)).collect();
        let line = |group: &[&Signal]| {
            let start = format!("    {keyword} {}", self.range(group[0].width));
            let names = fill(group.iter().map(|signal| signal.name.clone()), Some(start.len()));
            format!("{start}{names};\n")
        };
        signals
            .chunk_by(|a, b| a.width == b.width && family(&a.name) == family(&b.name))
            .map(line)
            .collect()
    }

    fn remark(&self, text: &Option<String>, indent: usize) -> String {
        comment(text.as_deref().unwrap_or_default(), indent)
    }

    fn temporaries<'a>(&self, temporaries: impl IntoIterator<Item = &'a Temporary>) -> String {
        let line = |Temporary { name, width }: &Temporary| {
            assignment(4, &format!("wire {}{name} =", self.range(*width)), &self.formulas[name])
        };
        temporaries.into_iter().map(line).collect()
    }

    fn registers(&self, group: &[Passage]) -> String {
        let (mut initial, mut updates, mut copies) = (String::new(), Vec::new(), Vec::new());
        for index in group.iter().flat_map(|passage| self.needed.driven_by(passage.item)) {
            let Signal { name, width, driver, comment } = self.signal(index);
            if let Driver::Register { starts_at_zero: true, .. } = driver {
                initial += &format!("    initial {name} = {width}'d0;\n");
            }
            let (about, next) =
                (comment.as_deref().unwrap_or_default(), &self.formulas[&format!("{name}$d")]);
            let is_copy = matches!(driver, Driver::Register { is_copy: true, .. });
            if is_copy { &mut copies } else { &mut updates }.push(Update { name, about, next });
        }
        let [updates, copies] = [updates, copies].map(|block| clocked(&statements(&block, 8)));
        let keep = if copies.is_empty() { "" } else { "    (* keep *)\n" };
        initial + &updates + keep + &copies
    }

    /// Gives the wire of this index its value, and declares it unless that has been done.
    fn wire(&self, index: usize, value: &Formula) -> String {
        let Signal { name, width, .. } = self.signal(index);
        match self.ahead[index] || self.ports.contains(&index) {
            true => assignment(4, &format!("assign {name} ="), value),
            false => assignment(4, &format!("wire {}{name} =", self.range(*width)), value),
        }
    }

    fn item(&self, item: Item) -> String {
        let index = match item {
            Item::Instance(index) => return self.instance(index),
            Item::Signal(index) => index,
        };
        let signal = self.signal(index);
        match &signal.driver {
            Driver::Wire(_) => {
                self.remark(&signal.comment, 4) + &self.wire(index, &self.formulas[&signal.name])
            }
            Driver::Array(memory) => self.remark(&signal.comment, 4) + &self.memory(index, memory),
            _ => String::new(),
        }
    }

    fn memory(&self, index: usize, memory: &Array) -> String {
        let Signal { name, width, .. } = self.signal(index);
        let port = |port: &str| &self.formulas[&format!("{name}${port}")];
        let row = |address: &str| format!("{}[{}]", memory.name(name), port(address).flat());
        let (mut text, mut body) = (array(name, *width, memory), String::new());
        if memory.write.is_some() {
            let write = [Update { name: &row("write_address"), about: "", next: port("data") }];
            body += &branch(&format!("if ({})", port("enable").text(12)), &write, 8);
        }
        let read = Formula::Name(row("address"));
        if memory.kind != Ram::Combinational {
            body += &assignment(8, &format!("{name} <="), &read);
        }
        text += &clocked(&body);
        if memory.kind == Ram::Combinational {
            text += &self.wire(index, &read);
        }
        text
    }

    fn instance(&self, index: usize) -> String {
        let instance = &self.needed.definition.instances[index];
        let outputs = self.needed.driven_by(Item::Instance(index)).into_iter();
        let mut text = self.remark(&instance.comment, 4);
        text += &self.declare(
            "wire",
            outputs.filter(|output| !self.ahead[*output] && !self.ports.contains(output)),
        );
        match instance.lanes {
            None => text
                .extend((0..instance.names.len()).map(|copy| self.copy(index, instance, copy, 4))),
            Some(lanes) => {
                let (name, body) = (&instance.names[0], self.copy(index, instance, 0, 8));
                text += &format!(
                    "    generate for (i = 0; i < {lanes}; i = i + 1) begin : {name}\n{body}    \
                     end endgenerate\n"
                );
            }
        }
        text
    }

    fn copy(&self, index: usize, instance: &Instance, copy: usize, indent: usize) -> String {
        let (name, column) = (&instance.names[copy], indent + 4);
        let connect = |(port, width, connection): (&str, usize, &Connection)| {
            let value = match connection {
                Connection::Inputs(_) | Connection::Shared(_) => {
                    self.formulas[&format!("{name}${port}")].text(column + port.len() + 3)
                }
                Connection::Strided { bus, offset, stride } => {
                    let signals = &self.needed.definition.signals;
                    let bus = resolve(signals, bus.as_signal().expect("a named bus").index);
                    lane_of(&signals[bus].name, *offset, *stride, width)
                }
                Connection::Outputs(wires) if instance.lanes.is_some() => {
                    lane_of(&self.signal(wires[0]).name, 0, width, width)
                }
                Connection::Outputs(wires) => self.signal(wires[copy]).name.clone(),
            };
            (family(port).to_owned(), format!(".{port}({value})"))
        };
        let connections: Vec<(String, String)> =
            self.needed.connections(index).map(connect).collect();
        let start = format!(
            "{:indent$}{} {}{} (",
            "",
            self.needed.children[index].expect("a needed instance").name,
            instance
                .definition
                .generic_width
                .map_or(String::new(), |width| format!("#(.WIDTH({width})) ")),
            if instance.lanes.is_some() { "u_lane" } else { name },
        );
        let texts = |group: &[(String, String)], column| {
            fill(group.iter().map(|(_, text)| text.clone()), column)
        };
        let one_line = format!("{start}{});\n", texts(&connections, None));
        if one_line.len() <= LINE_WIDTH {
            return one_line;
        }
        // Short families share a line, and a long one has its own lines.
        let mut lines: Vec<String> = Vec::new();
        for group in connections.chunk_by(|a, b| a.0 == b.0) {
            let text = texts(group, Some(column));
            match lines.last_mut().filter(|line| line.len() + text.len() + 3 <= LINE_WIDTH) {
                Some(line) => *line += &format!(", {text}"),
                None => lines.push(format!("{:column$}{text}", "")),
            }
        }
        format!("{start}\n{}\n{:indent$});\n", lines.join(",\n"), "")
    }
}

/// The bits of `bus` for lane `i` of a generate loop.
fn lane_of(bus: &str, offset: usize, stride: usize, width: usize) -> String {
    let step = if stride == 1 { "i".into() } else { format!("{stride}*i") };
    let start = if offset == 0 { step } else { format!("{offset} + {step}") };
    if width == 1 { format!("{bus}[{start}]") } else { format!("{bus}[{start} +: {width}]") }
}
