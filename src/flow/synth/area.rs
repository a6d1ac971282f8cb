//! The area of each module.
//!
//! In a flattened netlist a LUT may hold logic of several modules, and keeps the name of none. So
//! the core is synthesised a second time with its modules kept apart. That loses the optimisation
//! across module boundaries, so the sum is a little above the flattened total.

use std::collections::{BTreeMap, HashMap};

use super::cells::Netlist;
use super::target::Target;
use super::yosys;
use crate::rtl::hdl::{Design, Scope};
use crate::{Core, Result};

/// The LUTs of each unit over all its instances, without those of the units inside it. A leaf,
/// which is a very small module such as a lane, counts toward the unit that uses it.
pub(super) fn by_module(
    target: Target,
    core: &Core,
    progress: &dyn Fn(&str),
) -> Result<BTreeMap<String, usize>> {
    let design = Design::without_probes(&core.top.face.definition, core.name());
    let mut units = HashMap::from([(core.name(), "top")]);
    collect_units(&design.top, &mut units);
    let mut kept: Vec<&str> = units.keys().copied().collect();
    kept.sort_unstable();
    let keep = |module: &&str| format!("setattr -mod -set keep_hierarchy 1 {module}; ");
    let preparation: String = kept.iter().map(keep).collect();
    let path = yosys::run(target, core.name(), &design.verilog, &preparation, &|| {
        progress("synthesising each module apart")
    })?;

    let (netlist, mut luts, mut pending) =
        (Netlist::read(&path)?, BTreeMap::new(), vec![core.name()]);
    while let Some(name) = pending.pop() {
        let module = netlist.module(name)?;
        *luts.entry(units[name].to_owned()).or_default() += module.lut_sites();
        pending.extend(module.cell_kinds().filter(|kind| units.contains_key(kind)));
    }
    Ok(luts)
}

/// Maps the name of each Verilog module below `scope` to the name of its unit. Skips leaves.
fn collect_units<'a>(scope: &'a Scope, units: &mut HashMap<&'a str, &'a str>) {
    for child in scope.children.values().filter(|child| !child.is_leaf) {
        if units.insert(child.module(), &child.unit).is_none() {
            collect_units(child, units);
        }
    }
}
