//! The generated Verilog as a text for people.

use polarflip::{Config, Core};
use regex::Regex;

use crate::kinds::every_kind;
use crate::support::{BINARY, Folder, ROOT, finish, first_groups};

fn verilog(overrides: &[&str]) -> String {
    Core::new(&Config::parse("", overrides).unwrap()).unwrap().verilog().into()
}

fn count(pattern: &str, text: &str) -> usize {
    Regex::new(pattern).unwrap().find_iter(text).count()
}

/// The Verilog of every kind of core, and of every example.
fn all_files() -> Vec<String> {
    let examples =
        std::fs::read_dir(format!("{ROOT}/examples")).unwrap().map(|entry| entry.unwrap().path());
    let examples =
        examples.filter(|path| path.extension().is_some_and(|extension| extension == "toml"));
    let generate = |path: std::path::PathBuf| {
        let config = Config::load(&path, &[]).unwrap();
        let core = Core::new(&config).unwrap();
        assert_eq!([config.warnings(), core.warnings()].concat(), [] as [String; 0]);
        core.verilog().to_owned()
    };
    examples.map(generate).chain(every_kind().map(|core| core.verilog())).collect()
}

#[test]
fn the_main_cores_are_short_enough_to_review() {
    let lines_of_code = |overrides: &[&str]| {
        verilog(overrides).lines().filter(|line| !line.trim_start().starts_with("//")).count()
    };
    assert!(lines_of_code(&[]) <= 3700);
    assert!(verilog(&["code.n=256", "code.k=128", "decoder.list=8"]).lines().count() <= 7000);
}

#[test]
fn every_file_is_in_the_house_style() {
    let files = all_files();
    assert!(files.len() >= 14);
    for text in files {
        assert!(text.is_ascii());
        assert_eq!(count(r"(?m)^`timescale 1ns / 1ps\n`default_nettype none\n\n// ", &text), 1);
        assert!(text.ends_with("endmodule\n\n`default_nettype wire\n`resetall\n"));
        assert_eq!(count(r"always @", &text), count(r"always @\(posedge clk\)", &text));
        // The generator's last resort for a wire without a name, or with one that is taken.
        assert_eq!(count(r"__\d", &text), 0);
        assert_eq!(ports_without_comment(&text), [] as [String; 0]);
        let modules = count(r"(?m)^module ", &text);
        assert_eq!(
            count(r"(?m)^// .+\n// Delay: .+\n(// .+\n)*module \w+( #.*)?\(\n", &text),
            modules
        );
    }
}

/// The ports of a Verilog `text` that have no comment on their line or above it. Ports whose names
/// differ only in their numbers share the comment of the first.
fn ports_without_comment(text: &str) -> Vec<String> {
    let port = Regex::new(r"^ +(?:input|output) +\w+ +(?:\[.*?\] +)?(\w+)").unwrap();
    let (mut bare, mut seen, mut is_explained) = (Vec::new(), Vec::new(), false);
    for line in text.lines().filter(|line| !line.trim_start().starts_with("(*")) {
        if line.starts_with("module ") {
            seen = vec!["clk".to_owned(), "rst".to_owned()];
        }
        if let Some(found) = port.captures(line) {
            let name = found[1].replace(|letter: char| letter.is_ascii_digit(), "");
            if !is_explained && !line.contains("//") && !seen.contains(&name) {
                bare.push(found[1].to_owned());
            }
            seen.push(name);
        }
        is_explained = line.trim_start().starts_with("//");
    }
    bare
}

#[test]
fn a_port_without_a_comment_is_found() {
    let text = "module a(\n  // First.\n  input wire [1:0] x0,\n  input wire [1:0] x1,\n  \
                input wire y,\n  output reg z // Last.\n);";
    assert_eq!(ports_without_comment(text), ["y"]);
}

#[test]
fn a_unit_that_repeats_is_one_module() {
    let text = verilog(&["decoder.list=8", "hardware.engines=2"]);
    assert_eq!(count(r"(?m)^module \w+_v\d", &text), 0);
    for (unit, instances) in
        [("node", 8), ("lane_row", 8), ("path_metric", 8), ("engine", 2), ("f_lane_6", 1)]
    {
        assert_eq!(
            count(&format!(r"(?m)^ +polarflip_decoder__{unit} u_"), &text),
            instances,
            "{unit}"
        );
    }
}

#[test]
fn the_multiplexed_core_has_one_lane_module_and_one_node_unit() {
    let text = verilog(&["hardware.architecture=multiplexed", "decoder.list=8"]);
    assert_eq!(count(r"(?m)^module \w+_v\d", &text), 0);
    for (unit, instances) in [("node", 1), ("ring_place", 8), ("selection", 8)] {
        assert_eq!(
            count(&format!(r"(?m)^ +polarflip_decoder__{unit} u_"), &text),
            instances,
            "{unit}"
        );
    }
    assert!(text.contains("// parity node of bits 52 to 55\n"));
}

#[test]
fn with_an_interval_of_l_the_paths_share_one_step() {
    let paths = |interval: &str| {
        let text = verilog(&["hardware.architecture=unrolled", interval]);
        let looped =
            first_groups(r"i < (\d+); i = i \+ 1\) begin : u_f_64_to_95\n", &text).concat();
        (looped, count(r"(?m)^module \w+__follow_4_of_384_bits", &text) > 0)
    };
    assert_eq!(paths("hardware.interval=3"), ("4".into(), true));
    assert_eq!(paths("hardware.interval=4"), (String::new(), false));
}

#[test]
fn each_row_of_a_program_has_its_meaning() {
    for (overrides, array) in
        [(&[][..], "instruction_rom"), (&["code.nr=uci"][..], "program_word0_ram")]
    {
        let (text, row) = (verilog(overrides), format!(r"{array}\[ *\d+\] = \d+'h[\w]+;"));
        assert!(count(&row, &text) > 80);
        assert_eq!(count(&format!("{row}  // [a-z]"), &text), count(&row, &text));
    }
    assert!(verilog(&[]).contains("// g for bits 48 to 63\n"));
}

#[test]
fn the_command_in_the_header_writes_the_same_file() {
    let awkward = "name = \"true\"\ncode = { n = 16, k = 4, crc = \"x^3 + x + 1\", construction = \
                   \"ga:2.5\" }\nhardware.preload = [{ nr = \"dci\", k = 20, e = 60 }]";
    let in_a_slot = Config::parse("hardware = { slots = 2, max_n = 256 }", &[])
        .unwrap()
        .with_code("nr=uci,k=14,e=200");
    let cores =
        [Config::parse(awkward, &[]), in_a_slot].map(|config| Core::new(&config.unwrap()).unwrap());
    let others = cores.iter().map(|core| (core.name(), core.verilog().to_owned()));
    for (name, text) in every_kind().map(|core| (core.name, core.verilog())).chain(others) {
        let lines = text
            .lines()
            .skip_while(|line| !line.contains("polarflip generate"))
            .take_while(|line| !line.is_empty());
        let command: Vec<&str> = lines.map(|line| &line[2..]).collect();
        let folder = Folder::new();
        finish(folder.command("sh", "-c").arg(command.join("\n").replacen("polarflip", BINARY, 1)))
            .ok();
        assert!(folder.read(&format!("hdl_out/{name}.v")) == text, "{command:?}");
    }
}
