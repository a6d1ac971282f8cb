//! Reads a Yosys netlist, and counts its cells.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use crate::flow::tools::read_text;
use crate::{Error, Result};

#[derive(Deserialize)]
pub(super) struct Netlist {
    modules: HashMap<String, Module>,
}

#[derive(Deserialize)]
pub(super) struct Module {
    pub cells: BTreeMap<String, Cell>,
    pub netnames: BTreeMap<String, Net>,
}

#[derive(Deserialize)]
pub(super) struct Cell {
    #[serde(rename = "type")]
    kind: String,
    #[serde(default)]
    port_directions: HashMap<String, String>,
    connections: BTreeMap<String, Vec<Value>>,
}

#[derive(Deserialize)]
pub(super) struct Net {
    /// Each bit is the number of a wire, or a string for a constant.
    bits: Vec<Value>,
}

impl Net {
    pub fn wires(&self) -> impl Iterator<Item = u64> {
        self.bits.iter().filter_map(Value::as_u64)
    }
}

fn unreadable(cause: impl std::fmt::Display) -> Error {
    Error::tool("yosys", format!("wrote a netlist that cannot be read: {cause}"))
}

impl Netlist {
    pub fn read(path: &Path) -> Result<Self> {
        serde_json::from_str(&read_text(path)?).map_err(unreadable)
    }

    pub fn module(&self, name: &str) -> Result<&Module> {
        self.modules.get(name).ok_or_else(|| unreadable(format!("it has no module {name}")))
    }
}

impl Module {
    pub fn cell_kinds(&self) -> impl Iterator<Item = &str> {
        self.cells.values().map(|cell| cell.kind.as_str())
    }

    pub fn lut_sites(&self) -> usize {
        self.cells.values().map(Cell::lut_sites).sum()
    }

    pub fn flip_flops(&self) -> usize {
        self.cells.values().filter(|cell| cell.is_flip_flop()).count()
    }

    pub fn ram_blocks(&self) -> usize {
        self.cells.values().map(Cell::ram_blocks).sum()
    }
}

impl Cell {
    /// The wires on the cell's ports of this `direction`, which is "input" or "output".
    pub fn wires(&self, direction: &'static str) -> impl Iterator<Item = u64> {
        let has_direction =
            move |port: &String| self.port_directions.get(port).is_some_and(|own| own == direction);
        let ports = self.connections.iter().filter(move |(port, _)| has_direction(port));
        ports.flat_map(|(_, bits)| bits).filter_map(Value::as_u64)
    }

    fn lut_sites(&self) -> usize {
        match self.kind.as_str() {
            "TRELLIS_DPR16X4" => 6,
            "RAM32M" | "RAM64M" | "RAM128X1D" | "RAM256X1S" => 4,
            "CCU2C" | "RAM32X1D" | "RAM64X1D" | "RAM128X1S" => 2,
            "SB_LUT4" | "INV" | "SRL16E" | "SRLC32E" | "RAM32X1S" | "RAM64X1S" => 1,
            "LUT1" | "LUT2" | "LUT3" | "LUT4" | "LUT5" | "LUT6" => 1,
            _ => 0,
        }
    }

    pub fn is_flip_flop(&self) -> bool {
        ["TRELLIS_FF", "SB_DFF", "FD"].iter().any(|prefix| self.kind.starts_with(prefix))
    }

    fn ram_blocks(&self) -> usize {
        match self.kind.as_str() {
            "RAMB36E1" => 2,
            kind => ["DP16KD", "PDPW16KD", "SB_RAM40_4K", "RAMB18E1"].contains(&kind).into(),
        }
    }
}
