//! Counts the cells of a Yosys netlist, and shares the LUTs out among the design's units.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::path::Path;

use serde::Deserialize;

use crate::flow::tools::read_text;
use crate::rtl::hdl::Definition;
use crate::{Error, Result};

#[derive(Deserialize)]
struct Netlist {
    modules: HashMap<String, Module>,
}

#[derive(Deserialize)]
struct Module {
    cells: BTreeMap<String, Cell>,
    netnames: BTreeMap<String, Net>,
}

#[derive(Deserialize)]
struct Cell {
    #[serde(rename = "type")]
    kind: String,
    #[serde(default)]
    port_directions: HashMap<String, String>,
    /// A bit is a net's number, or a string for a constant.
    connections: BTreeMap<String, Vec<serde_json::Value>>,
}

#[derive(Deserialize)]
struct Net {
    bits: Vec<serde_json::Value>,
}

impl Cell {
    fn nets(&self, direction: &'static str) -> impl Iterator<Item = u64> {
        let ports = self.connections.iter().filter(move |(port, _)| {
            self.port_directions.get(*port).is_some_and(|own| own == direction)
        });
        ports.flat_map(|(_, bits)| bits).filter_map(serde_json::Value::as_u64)
    }

    fn lut_sites(&self) -> usize {
        match self.kind.as_str() {
            "TRELLIS_DPR16X4" => 6,
            "RAM32M" | "RAM64M" | "RAM128X1D" | "RAM256X1S" => 4,
            "CCU2C" | "RAM32X1D" | "RAM64X1D" | "RAM128X1S" => 2,
            "SB_LUT4" | "INV" | "SRL16E" | "SRLC32E" | "RAM32X1S" | "RAM64X1S" => 1,
            kind => kind.starts_with("LUT").into(),
        }
    }

    fn is_flip_flop(&self) -> bool {
        ["TRELLIS_FF", "SB_DFF", "FD"].iter().any(|prefix| self.kind.starts_with(prefix))
    }

    fn ram_blocks(&self) -> usize {
        match self.kind.as_str() {
            "RAMB36E1" => 2,
            kind => ["DP16KD", "PDPW16KD", "SB_RAM40_4K", "RAMB18E1"].contains(&kind).into(),
        }
    }
}

pub(super) struct Usage {
    pub lut_by_unit: BTreeMap<String, usize>,
    pub ff: usize,
    pub bram: usize,
    /// For each cell, the nearest named signal that it feeds, and the unit of that.
    pub signals: HashMap<String, (String, String)>,
}

/// The signal behind a flattened net's name, with the unit that drives it.
fn signal<'a>(top: &'a Definition, net: &str) -> Option<(&'a String, &'a String)> {
    net.split(['.', '[', '$', ' ']).rev().find_map(|part| top.owners.get_key_value(part))
}

/// A cell belongs to the unit of the nearest named signal that it feeds.
pub(super) fn usage(path: &Path, top: &Definition) -> Result<Usage> {
    let unreadable = |cause: String| {
        Error::tool("yosys", format!("wrote a netlist that cannot be read: {cause}"))
    };
    let mut netlist: Netlist =
        serde_json::from_str(&read_text(path)?).map_err(|error| unreadable(error.to_string()))?;
    let module = netlist
        .modules
        .remove(&top.name)
        .ok_or_else(|| unreadable("it has no top module".into()))?;
    let cells: Vec<&Cell> = module.cells.values().collect();
    let drivers: HashMap<u64, usize> = cells
        .iter()
        .enumerate()
        .flat_map(|(index, cell)| cell.nets("output").map(move |net| (net, index)))
        .collect();

    let mut pending: VecDeque<(u64, (&String, &String))> = VecDeque::new();
    for (name, net) in &module.netnames {
        if let Some(named) = signal(top, name) {
            pending.extend(
                net.bits.iter().filter_map(serde_json::Value::as_u64).map(|net| (net, named)),
            );
        }
    }
    // Where the core's output and a register outside it share a net, the core has built it.
    pending.make_contiguous().sort_by_key(|(_, (_, unit))| unit.is_empty());
    let mut units = vec![None; cells.len()];
    while let Some((net, unit)) = pending.pop_front() {
        if let Some(&driver) = drivers.get(&net).filter(|&&driver| units[driver].is_none()) {
            units[driver] = Some(unit);
            pending.extend(cells[driver].nets("input").map(|net| (net, unit)));
        }
    }

    let mut lut_by_unit = BTreeMap::new();
    for (cell, unit) in cells.iter().zip(&units).filter(|(cell, _)| cell.lut_sites() > 0) {
        // Numbered copies of a unit count together.
        let unit = unit
            .map_or("", |(_, unit)| unit)
            .trim_end_matches(|letter: char| letter.is_ascii_digit());
        let unit = unit.trim_end_matches("_at");
        *lut_by_unit.entry(if unit.is_empty() { "top" } else { unit }.into()).or_default() +=
            cell.lut_sites();
    }
    let named = |(cell, named): (&String, Option<(&String, &String)>)| {
        named.map(|(signal, unit)| (cell.clone(), (signal.clone(), unit.clone())))
    };
    Ok(Usage {
        signals: module.cells.keys().zip(units).filter_map(named).collect(),
        lut_by_unit,
        ff: cells.iter().filter(|cell| cell.is_flip_flop()).count(),
        bram: cells.iter().map(|cell| cell.ram_blocks()).sum(),
    })
}
