//! Runs Yosys, and caches its netlists.

use std::path::PathBuf;

use super::target::Target;
use crate::Result;
use crate::flow::tools::{YOSYS, cached};

/// Synthesises `top`, unless the cache has it. Returns the path of the flattened netlist, which is
/// in Yosys's JSON.
pub(crate) fn netlist(
    target: Target,
    top: &str,
    verilog: &str,
    progress: &dyn Fn(&str),
) -> Result<PathBuf> {
    run(target, top, verilog, "", &|| progress("synthesising"))
}

/// Like [`netlist`], but runs the Yosys commands in `preparation` before the synthesis. Calls
/// `starts` only if Yosys really has to run.
pub(super) fn run(
    target: Target,
    top: &str,
    verilog: &str,
    preparation: &str,
    starts: &dyn Fn(),
) -> Result<PathBuf> {
    let yosys = YOSYS.find()?;
    let script = format!(
        "read_verilog design.v; {preparation}{} -top {top}; delete t:$scopeinfo; blackbox \
         =A:whitebox; write_json netlist.json",
        target.synthesis()
    );
    // Comments are left out, so that only a change of the logic leads to a new run.
    let code = verilog.lines().map(|line| line.split("//").next().unwrap_or_default().trim_end());
    let logic: String =
        code.filter(|line| !line.is_empty()).flat_map(|line| [line, "\n"]).collect();
    cached("netlist", &[&logic, &script, &yosys.version()?], |workspace| {
        starts();
        workspace.write("design.v", &logic)?;
        workspace.write("script.ys", script.replace("; ", "\n"))?;
        yosys.run(workspace, "yosys.log", ["-q", "script.ys"])?;
        Ok("netlist.json")
    })
}
