//! What is written for Vivado, Quartus and VHDL. Neither vendor's tool is here to be run.

use std::collections::BTreeSet;

use regex::Regex;
use serde_json::Value;

use crate::kinds::{Generated, every_kind};
use crate::support::{Folder, ROOT, SMALL, finish, first_groups};

struct Port {
    name: String,
    is_input: bool,
    width: usize,
    attributes: Value,
}

/// The ports of the module `top`, as Yosys reads them from `file`.
fn ports_of(folder: &Folder, file: &str, top: &str) -> Vec<Port> {
    let script = format!("read_verilog -lib {file}; write_json ports.json");
    finish(folder.command("yosys", "-q -p").arg(script)).ok();
    let design: Value = serde_json::from_str(&folder.read("ports.json")).unwrap();
    let module = &design["modules"][top];
    let port = |(name, port): (&String, &Value)| Port {
        name: name.clone(),
        is_input: port["direction"] == "input",
        width: port["bits"].as_array().unwrap().len(),
        attributes: module["netnames"][name]["attributes"].clone(),
    };
    module["ports"].as_object().unwrap().iter().map(port).collect()
}

fn ports(core: &Generated) -> Vec<Port> {
    ports_of(&core.folder, &core.verilog_file(), core.name)
}

/// The ports that an LPF file names.
fn named_in_lpf(text: &str) -> BTreeSet<String> {
    first_groups(r#"(?:PORT|COMP) "(\w+)""#, text).into_iter().map(String::from).collect()
}

#[test]
fn each_constraint_file_covers_exactly_the_cores_ports() {
    for core in every_kind() {
        let ports = ports(&core);
        let lines = |kind: fn(&Port) -> Option<&'static str>| {
            let line = |port: &Port| {
                Some(format!(
                    "{} {}{}",
                    kind(port)?,
                    port.name,
                    if port.width > 1 { "[*]" } else { "" }
                ))
            };
            let mut lines: Vec<String> = ports.iter().filter_map(line).collect();
            lines.sort();
            lines
        };
        let timed = lines(|port| {
            Some(if port.name == "clk" {
                "clock"
            } else if port.is_input {
                "input"
            } else {
                "output"
            })
        });
        let mut without_pins = lines(|port| (port.name != "clk").then_some("virtual"));
        let mlab = "MLAB_ADD_TIMING_CONSTRAINTS_FOR_MIXED_PORT_FEED_THROUGH_MODE_SETTING_DONT_CARE";
        without_pins.insert(0, format!("setting {mlab}=ON"));
        for (ending, expected) in
            [(".sdc", &timed), (".xdc", &timed), ("_quartus.tcl", &without_pins)]
        {
            let printed = core
                .folder
                .tool("tclsh", &format!("$ROOT/tests/constraints.tcl core/{}{ending}", core.name))
                .ok();
            let mut named: Vec<&str> = printed.lines().collect();
            named.sort_unstable();
            assert_eq!(&named, expected, "{ending}");
        }
        assert_eq!(
            named_in_lpf(&core.folder.read(&format!("core/{}.lpf", core.name))),
            ["clk".into()].into()
        );
    }
}

#[test]
fn the_boards_pins_are_exactly_the_self_tests_ports() {
    let folder = Folder::new();
    folder.polarflip(&format!("selftest name=a {SMALL} --frames 1 --out .")).ok();
    let ports = ports_of(&folder, "a_selftest.v", "a_selftest").into_iter().map(|port| port.name);
    assert_eq!(named_in_lpf(&folder.read("a_selftest.lpf")), ports.collect());
}

#[test]
fn every_port_tells_vivado_its_interface() {
    for core in every_kind() {
        let ports = ports(&core);
        let has_bus = ports.iter().any(|port| port.name == "s_axil_awaddr");
        let buses = format!(
            "ASSOCIATED_BUSIF s_axis:m_axis{}, ASSOCIATED_RESET rst",
            if has_bus { ":s_axil" } else { "" }
        );
        for port in ports {
            let (interface, signal) =
                port.name.rsplit_once('_').unwrap_or((&port.name, &port.name));
            let (kind, parameters) = match interface {
                "clk" => ("signal:clock", Some(buses.as_str())),
                "rst" => ("signal:reset", Some("POLARITY ACTIVE_HIGH")),
                "s_axil" => {
                    ("interface:aximm", (signal == "awaddr").then_some("PROTOCOL AXI4LITE"))
                }
                _ => ("interface:axis", None),
            };
            let info = format!("xilinx.com:{kind}:1.0 {interface} {}", signal.to_uppercase());
            assert_eq!(port.attributes["X_INTERFACE_INFO"], info);
            assert_eq!(port.attributes["X_INTERFACE_PARAMETER"].as_str(), parameters);
        }
    }
}

#[test]
fn quartus_meets_no_long_loop_and_a_style_for_each_ram() {
    let config =
        polarflip::Config::load(format!("{ROOT}/examples/slots.toml").as_ref(), &[]).unwrap();
    let core = polarflip::Core::new(&config).unwrap();
    let longest_loop = |text: &str| {
        first_groups(r"for \(.*? < (\d+);", text)
            .iter()
            .map(|end| end.parse::<usize>().unwrap())
            .max()
            .unwrap()
    };
    // Quartus does not define SYNTHESIS, and heeds only these comments.
    let skipped =
        Regex::new(r"(?s)// synthesis translate_off.*?// synthesis translate_on").unwrap();
    assert!(longest_loop(core.verilog()) > 5000);
    assert!(longest_loop(&skipped.replace_all(core.verilog(), "")) <= 5000);

    let styled = |style: &str| {
        first_groups(
            &format!(r#"(\w+_ram) \[0:\d+\] /\* synthesis ramstyle = "{style}" \*/;"#),
            core.verilog(),
        )
    };
    let read_at_once = first_groups(r"[^<]=\s+(\w+_ram)\[", core.verilog());
    let read_later = first_groups(r"<=\s+(\w+_ram)\[", core.verilog());
    assert!(!read_at_once.is_empty() && !read_later.is_empty());
    assert_eq!((styled("MLAB, no_rw_check"), styled("no_rw_check")), (read_at_once, read_later));
}

/// A VHDL design that wires a signal of the right type to each of the `ports` of `component`.
fn vhdl_user(package: &str, component: &str, ports: &[Port]) -> String {
    let declare = |port: &Port| {
        let kind = if port.width == 1 {
            "std_logic".into()
        } else {
            format!("std_logic_vector({} downto 0)", port.width - 1)
        };
        format!("{} : {} {kind}", port.name, if port.is_input { "in" } else { "out" })
    };
    let declarations: Vec<String> = ports.iter().map(declare).collect();
    let wiring: Vec<String> = ports.iter().map(|port| format!("{0} => {0}", port.name)).collect();
    format!(
        "library ieee; use ieee.std_logic_1164.all; use work.{package}.all;\nentity user is port \
         ({}); end;\narchitecture plain of user is begin\ncore: {component} port map ({});\nend;\n",
        declarations.join("; "),
        wiring.join(", ")
    )
}

#[test]
fn the_vhdl_component_has_the_cores_ports() {
    for core in every_kind() {
        let (mut ports, analyse) =
            (ports(&core), || core.folder.tool("ghdl", "-a --std=93 core/a_pkg.vhd user.vhd"));
        core.folder.write("user.vhd", vhdl_user("a_pkg", core.name, &ports));
        analyse().ok();
        ports[0].width += 1;
        core.folder.write("user.vhd", vhdl_user("a_pkg", core.name, &ports));
        assert_ne!(analyse().status, 0);
    }
}

#[test]
fn a_name_that_only_verilog_allows_still_gives_valid_vhdl() {
    for name in ["Entity", "a__b", "a_"] {
        let folder = Folder::new();
        folder.polarflip(&format!("generate {SMALL} name={name} --encoder --out .")).ok();
        folder.tool("ghdl", &format!("-a --std=08 {name}_pkg.vhd")).ok();
    }
}

#[test]
fn a_tdata_of_broken_bytes_gets_a_warning() {
    let warnings = |settings: &str| {
        Folder::new().polarflip(&format!("generate {SMALL} decoder.node_size=4 {settings}")).stderr
    };
    assert_eq!(warnings("--encoder"), "");
    assert_eq!(warnings("hardware.llrs_per_beat=4"), "");
    assert!(
        warnings("hardware.bits_per_beat=12")
            .starts_with("warning: hardware.bits_per_beat = 12 makes m_axis_tdata")
    );
    assert!(
        warnings("hardware.llrs_per_beat=4 --encoder")
            .contains("encoder's m_axis_tdata a width that is not whole bytes")
    );
}
