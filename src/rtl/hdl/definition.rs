//! The data of a finished module: its ports, signals, memories and instances.

use std::rc::Rc;

use super::expr::Expr;
use super::ports::ports;

/// How a RAM is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ram {
    /// The data comes in the cycle of the address. Only LUT RAM can do this, unless the address is
    /// a register.
    Combinational,
    /// The data comes a cycle after the address. Reading the row that is being written gives any
    /// value.
    Registered,
    /// As `Registered`, with a hint to spend block RAM in place of LUTs.
    Block,
}

/// The shapes that a block RAM of 18 kbit can take, as bits in a row and rows.
const BLOCK_SHAPES: [(usize, usize); 6] =
    [(36, 512), (18, 1024), (9, 2048), (4, 4096), (2, 8192), (1, 16_384)];
/// A block RAM is spent only where it saves more LUTs than this.
const LUTS_FOR_A_BLOCK: usize = 64;

/// The blocks of 18 kbit that a memory of this size fills.
pub(super) fn blocks_for(width: usize, depth: usize) -> usize {
    let blocks = BLOCK_SHAPES.map(|(bits, rows)| width.div_ceil(bits) * depth.div_ceil(rows));
    blocks.into_iter().fold(usize::MAX, usize::min)
}

/// The LUTs that a distributed RAM of this size takes. On an ECP5, 16 rows of 4 bits take six LUTs,
/// and two such banks share a LUT for each bit.
pub(super) fn distributed_luts(width: usize, depth: usize) -> usize {
    let banks = depth.div_ceil(16);
    6 * width.div_ceil(4) * banks + width * banks / 2 * usize::from(banks > 1)
}

impl Ram {
    /// The kind with a registered read that suits a RAM of this size.
    pub fn for_size(width: usize, depth: usize) -> Self {
        if distributed_luts(width, depth) > LUTS_FOR_A_BLOCK * blocks_for(width, depth) {
            Self::Block
        } else {
            Self::Registered
        }
    }
}

ports! {
    /// A RAM's write port.
    pub(crate) struct Write {
        /// High in a cycle in which `data` is written.
        enable: Expr,
        /// The row to write.
        address: Expr,
        /// The value to write.
        data: Expr,
    }
}

/// A row of a memory at power-up.
pub(crate) struct Row {
    pub address: usize,
    /// The row's contents, which must be a constant.
    pub value: Expr,
    /// The comment that is printed beside the row.
    pub meaning: String,
}

/// A RAM, or without a write port a ROM.
pub(super) struct Array {
    pub kind: Ram,
    pub write: Option<Write>,
    pub address: Expr,
    pub depth: usize,
    /// The rows that have a value at power-up. All other rows start as zeros.
    pub rows: Vec<Row>,
}

impl Array {
    /// A RAM with a row for every address.
    pub fn ram(kind: Ram, write: Write, address: &Expr) -> Self {
        assert_eq!(write.address.width(), address.width(), "RAM addresses of unequal width");
        let bits = address.width().max(1);
        let write = Some(Write { address: write.address.resize(bits), ..write });
        Self { kind, write, address: address.resize(bits), depth: 1 << bits, rows: Vec::new() }
    }

    /// The blocks of 18 kbit that the memory is likely to take. Without a hint, a synthesis tool
    /// uses block RAM for a memory that would fill at least a ninth of its blocks.
    pub fn blocks(&self, width: usize) -> usize {
        let is_rom = self.write.is_none();
        let depth = if is_rom { self.rows.len() } else { self.depth };
        let blocks = blocks_for(width, depth);
        let is_large = width * depth > 2048 * blocks;
        match self.kind {
            Ram::Block => blocks,
            Ram::Registered => blocks * usize::from(is_large),
            Ram::Combinational => blocks * usize::from(is_large && is_rom),
        }
    }

    /// The array's name, given that of its read data.
    pub fn name(&self, data: &str) -> String {
        format!("{data}_{}", if self.write.is_some() { "ram" } else { "rom" })
    }
}

/// What gives a signal its value.
pub(super) enum Driver {
    Input,
    /// The signal is declared, and its driver is still to come.
    Pending,
    /// Another name for the signal of this index. An alias is never printed.
    Alias(usize),
    /// A named constant.
    Parameter(Expr),
    Wire(Expr),
    Register {
        next: Expr,
        starts_at_zero: bool,
        /// Synthesis must not merge this register with others that hold the same value.
        is_copy: bool,
    },
    /// The read data of a memory.
    Array(Array),
    /// An output of an instance, by the indices of the instance and of its port.
    Instance {
        instance: usize,
        port: usize,
    },
}

pub(super) struct Signal {
    pub name: String,
    pub width: usize,
    pub driver: Driver,
    pub comment: Option<String>,
}

/// What one port of an instance is wired to.
pub(super) enum Connection {
    /// A value for each copy.
    Inputs(Vec<Expr>),
    /// In a generate loop, the same value for every lane.
    Shared(Expr),
    /// In a generate loop, lane `i` takes the bits of `bus` from `offset + i * stride`.
    Strided { bus: Expr, offset: usize, stride: usize },
    /// A signal for each copy. A generate loop has one bus for all lanes.
    Outputs(Vec<usize>),
}

impl Connection {
    pub fn values(&self) -> Vec<&Expr> {
        match self {
            Self::Inputs(values) => values.iter().collect(),
            Self::Shared(value) | Self::Strided { bus: value, .. } => vec![value],
            Self::Outputs(_) => Vec::new(),
        }
    }
}

/// One or more copies of a module.
pub(super) struct Instance {
    /// One instance name for each copy, or one name for the whole of a generate loop.
    pub names: Vec<String>,
    /// The number of rounds of the generate loop, or `None` if the instance is not a loop.
    pub lanes: Option<usize>,
    pub definition: Rc<Definition>,
    /// One connection for each port of the instantiated module.
    pub connections: Vec<Connection>,
    pub comment: Option<String>,
}

/// A signal or an instance, by its index.
#[derive(Clone, Copy)]
pub(super) enum Item {
    Signal(usize),
    Instance(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Input,
    Output,
}

#[derive(Clone)]
pub(crate) struct Port {
    pub name: String,
    pub width: usize,
    pub direction: Direction,
    pub about: String,
    /// The comment above the group of ports that this port belongs to.
    pub heading: String,
    /// The port's Verilog attributes, each without its `(*` and `*)`.
    pub attributes: Vec<String>,
    pub(super) signal: usize,
    /// For an output, the input signals that it depends on in any cycle.
    pub(super) needs: Vec<usize>,
    /// For an output, the input signals that reach it combinationally.
    pub(super) follows: Vec<usize>,
}

impl Port {
    pub fn is_clock(&self) -> bool {
        self.signal == CLOCK
    }
}

/// The index of `clk` among every module's signals.
pub(super) const CLOCK: usize = 0;

/// A finished module.
pub(crate) struct Definition {
    /// The module's name, without the core's name in front.
    pub name: String,
    /// The comment that the module opens with.
    pub about: String,
    pub ports: Vec<Port>,
    /// Whether this is a top module, which keeps every port and whose name gets no prefix.
    pub(super) is_top: bool,
    /// Whether the module is a leaf: a few gates that synthesis merges with their surroundings, so
    /// that they have no area of their own.
    pub(super) is_leaf: bool,
    /// Signals of this width are printed as `WIDTH` bits, so that one module serves every width.
    pub(super) generic_width: Option<usize>,
    pub(super) signals: Vec<Signal>,
    pub(super) instances: Vec<Instance>,
    /// The signals and instances, in the order in which they were written.
    pub(super) items: Vec<Item>,
    /// Signals that are kept for testbenches.
    pub(super) probes: Vec<usize>,
    /// For each signal, the signals that it reads directly.
    pub(super) sources: Vec<Vec<usize>>,
}

impl Definition {
    /// For each signal, whether any of `roots` depends on it.
    pub(super) fn needed_by(&self, roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
        reach(&self.sources, roots)
    }
}

/// The signal that `index` stands for, past any aliases.
pub(super) fn resolve(signals: &[Signal], mut index: usize) -> usize {
    while let Driver::Alias(other) = signals[index].driver {
        index = other;
    }
    index
}

/// For each node of a graph, whether it can be reached from `roots`.
pub(super) fn reach(edges: &[Vec<usize>], roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
    let mut reached = vec![false; edges.len()];
    let mut pending: Vec<usize> = roots.into_iter().collect();
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut reached[node], true) {
            pending.extend(&edges[node]);
        }
    }
    reached
}
