//! What a module consists of.

use std::rc::Rc;

use super::expr::Expr;
use super::ports::ports;

/// How a RAM is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ram {
    /// In the same cycle. Only LUT RAM can do this, unless the address is a register.
    Combinational,
    /// A cycle later. A read of the row being written gives anything.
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

/// The LUTs that a distributed RAM of this size takes. On an ECP5, 16 rows of 4 bits take six LUTs, and
/// two such banks share a LUT for each bit.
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
        enable: Expr,
        address: Expr,
        data: Expr,
    }
}

/// A row of a memory at power-up.
pub(crate) struct Row {
    pub address: usize,
    /// A constant.
    pub value: Expr,
    /// Printed beside it.
    pub meaning: String,
}

/// A RAM, or without a write port a ROM.
pub(super) struct Array {
    pub kind: Ram,
    pub write: Option<Write>,
    pub address: Expr,
    pub depth: usize,
    /// The other rows start as zeros.
    pub rows: Vec<Row>,
}

impl Array {
    /// With a row for every address.
    pub fn ram(kind: Ram, write: Write, address: &Expr) -> Self {
        assert_eq!(write.address.width(), address.width(), "RAM addresses of unequal width");
        let bits = address.width().max(1);
        let write = Some(Write { address: write.address.resize(bits), ..write });
        Self { kind, write, address: address.resize(bits), depth: 1 << bits, rows: Vec::new() }
    }

    /// The blocks of 18 kbit that it is likely to take. Without a hint, a synthesis tool spends them
    /// on a memory that would fill a ninth of them or more.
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

pub(super) enum Driver {
    Input,
    /// Declared, with the driver still to come.
    Pending,
    /// Another name for the signal of this index. It is never printed.
    Alias(usize),
    /// A named constant.
    Parameter(Expr),
    Wire(Expr),
    Register {
        next: Expr,
        starts_at_zero: bool,
        /// Synthesis must not merge it with the others that hold the same.
        is_copy: bool,
    },
    /// The read data of a memory.
    Array(Array),
    /// An output of an instance, by the index of each.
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
    /// One for each copy, or one for the whole of a generate loop.
    pub names: Vec<String>,
    /// The rounds of the generate loop, if it is one.
    pub lanes: Option<usize>,
    pub definition: Rc<Definition>,
    /// One for each of its ports.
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
    /// A comment above the group of ports that it belongs to.
    pub heading: String,
    /// Each without its `(*` and `*)`.
    pub attributes: Vec<String>,
    pub(super) signal: usize,
    /// For an output, the input signals that it depends on at all, and those that reach it within
    /// a cycle.
    pub(super) needs: Vec<usize>,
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
    /// Without the core's name in front.
    pub name: String,
    /// The comment that it opens with.
    pub about: String,
    pub ports: Vec<Port>,
    /// It keeps every port, and its name gets no prefix.
    pub(super) is_top: bool,
    /// A few gates that synthesis merges with their surroundings, and that have no area alone.
    pub(super) is_leaf: bool,
    /// Signals of this width are printed as `WIDTH` bits, so that one module serves every width.
    pub(super) generic_width: Option<usize>,
    pub(super) signals: Vec<Signal>,
    pub(super) instances: Vec<Instance>,
    /// In the order in which they were written.
    pub(super) items: Vec<Item>,
    /// Signals that are kept for testbenches.
    pub(super) probes: Vec<usize>,
    /// For each signal, those that it cannot do without.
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
