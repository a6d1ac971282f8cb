//! Fills in the cocotb testbench and the DPI testbench for one decoder.

use crate::flow::defines::defines;
use crate::flow::template::plain;
use crate::{Config, Core};

const COCOTB_MAKEFILE: &str = include_str!("../../../testbenches/cocotb/Makefile");
const COCOTB_BENCH: &str = include_str!("../../../testbenches/cocotb/decoder_bench.py");
const DPI_BENCH: &str = include_str!("../../../testbenches/dpi/scoreboard.sv");

/// The name and the text of each file.
pub(super) fn files(config: &Config, core: &Core) -> Vec<(String, String)> {
    let makefile = plain(COCOTB_MAKEFILE)
        .replace("CORE ?= $(HERE)../../hdl_out", "CORE ?= $(HERE)..")
        .replace("NAME ?= polarflip_decoder", &format!("NAME ?= {}", core.name()));
    let mut files = vec![
        ("cocotb/Makefile".into(), makefile),
        ("cocotb/decoder_bench.py".into(), plain(COCOTB_BENCH)),
    ];
    // The DPI bench needs one packet for each block: the C library decodes whole blocks, but a core
    // with slots takes a block of two segments as two packets.
    if config.packets_per_block() == 1 {
        files.push(("dpi/scoreboard.sv".into(), dpi_macros(config, core) + &plain(DPI_BENCH)));
    }
    files
}

fn dpi_macros(config: &Config, core: &Core) -> String {
    let toml = config.pinned_toml().replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
    let (code, user) = (&config.code, config.sideband().pack());
    format!(
        "{}`define N {}\n`define K {}\n`define USER 64'h{user:x}\n`define CONFIG \"{toml}\"\n",
        defines(core),
        code.e(),
        code.k()
    )
}
