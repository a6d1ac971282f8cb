//! The FuseSoC description of the cores.

use crate::Core;
use crate::flow::template::plain;

const TEMPLATE: &str = include_str!("../../../constraints/fusesoc.core");

/// A core, with the folder of its testbench and the suffix of its FuseSoC targets' names.
pub(super) struct Member<'a> {
    pub core: &'a Core,
    pub folder: &'a str,
    pub suffix: &'a str,
}

/// The text of the `.core` file, which is named after the first of the `members`.
pub(super) fn description(members: &[Member]) -> String {
    let sources: Vec<String> =
        members.iter().map(|member| format!("\"{}.v\"", member.core.name())).collect();
    plain(TEMPLATE)
        .replace("@NAME@", members[0].core.name())
        .replace("@VERSION@", env!("CARGO_PKG_VERSION"))
        .replace("@SOURCES@", &sources.join(", "))
        .replace("@FILESETS@\n", &members.iter().map(fileset).collect::<String>())
        .replace("@TARGETS@\n", &members.iter().map(targets).collect::<String>())
}

fn fileset(Member { core, folder, suffix }: &Member) -> String {
    format!(
        r#"  bench{suffix}:
    files:
      - "{folder}/{name}_tb.v": {{file_type: verilogSource}}
      - {folder}/input.hex: {{file_type: user, copyto: input.hex}}
      - {folder}/expected.hex: {{file_type: user, copyto: expected.hex}}
"#,
        name = core.name()
    )
}

fn targets(Member { core, suffix, .. }: &Member) -> String {
    format!(
        r#"  lint{suffix}:
    filesets: [rtl]
    toplevel: "{name}"
    flow: lint
    flow_options:
      tool: verilator
      verilator_options: [-Wall, -Wno-DECLFILENAME]
  sim{suffix}:
    filesets: [rtl, bench{suffix}]
    toplevel: "{name}_tb"
    flow: sim
    flow_options:
      tool: icarus
"#,
        name = core.name()
    )
}
