//! The self-test for the ULX3S 85F: its design, its simulation and its bitstream.

use std::path::{Path, PathBuf};

use super::expected::{Expected, packet_id, patience};
use super::stimulus::noisy_packets;
use super::synth::{Target, netlist};
use super::template::plain;
use super::tools::{ECPPACK, ICARUS, ICARUS_RUNNER, NEXTPNR_ECP5, Workspace};
use crate::error::check_within;
use crate::files::store::{Draft, FileSet};
use crate::rtl::selftest;
use crate::{Config, Core, Error, Golden, Result};

const PINS: &str = include_str!("../../constraints/ulx3s.lpf");
const BENCH: &str = include_str!("../../testbenches/verilog/selftest_tb.v");
/// The Eb/N0 of the test frames, which is low enough that some of them are retried.
const EBN0_DB: f64 = 1.5;

/// A design of a core and a ROM of frames. Its LEDs show whether the core decodes those frames as
/// the golden model does.
pub struct SelfTest {
    top: String,
    verilog: String,
}

impl SelfTest {
    /// Builds a self-test of 1 to 1,024 `frames`. With `sabotaged`, one expected bit is inverted,
    /// so the fail LED must light.
    pub fn new(config: &Config, frames: usize, seed: u64, sabotaged: bool) -> Result<Self> {
        check_within("frames", frames, 1..=1024)?;
        let core = Core::new(config)?;
        let models: Vec<Golden> = config.slot_configs().iter().map(Golden::new).collect();
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for (index, frame) in
            noisy_packets(config, &sample_codes(config), EBN0_DB, seed).take(frames).enumerate()
        {
            let (id, mut expected) =
                (packet_id(index), Expected::of(config, Some(&models[frame.slot()]), &frame));
            expected.beats[0][0] ^= sabotaged && index + 1 == frames;
            let beats = frame.beats(config.hardware.llrs_per_beat);
            inputs.push(core.top.framing.input(&beats, frame.sideband.pack(), id));
            outputs.push(core.top.framing.output(&expected.beats, expected.flags, id));
        }
        let design = selftest::build(&core.top, &inputs, &outputs, patience(config, &core));
        Ok(Self { top: design.top.module().into(), verilog: design.verilog })
    }

    fn bench(&self) -> String {
        format!("`define TOP {}\n{}", self.top, plain(BENCH))
    }

    /// Writes the self-test's Verilog, pin constraints and testbench. If the Verilog or the pins
    /// change, removes the bitstream that was built from the old ones.
    pub fn write(&self, folder: &Path) -> Result<()> {
        let (mut set, path) =
            (FileSet::default(), |ending: &str| folder.join(format!("{}{ending}", self.top)));
        for (ending, text) in
            [(".v", self.verilog.clone()), (".lpf", plain(PINS)), ("_tb.v", self.bench())]
        {
            set.add(path(ending), text)?;
        }
        if set.changes(&path(".v")) || set.changes(&path(".lpf")) {
            set.remove(self.bitstream_path(folder));
        }
        set.commit()
    }

    /// Where [`build_bitstream`](Self::build_bitstream) writes.
    pub fn bitstream_path(&self, folder: &Path) -> PathBuf {
        folder.join(self.bitstream_name())
    }

    fn bitstream_name(&self) -> String {
        format!("{}.bit", self.top)
    }

    /// Simulates the self-test in Icarus, and returns whether the pass LED lights. A pass also
    /// shows that no X reaches that LED.
    pub fn simulate(&self) -> Result<bool> {
        let workspace = Workspace::new()?;
        workspace.write("design.v", self.bench() + &self.verilog)?;
        ICARUS.find()?.run(&workspace, "compile.log", ["-o", "design.vvp", "design.v"])?;
        ICARUS_RUNNER.find()?.run(&workspace, "run.log", ["design.vvp"])?;
        Ok(workspace.read("run.log")?.lines().any(|line| line.starts_with("PASS")))
    }

    /// Builds the bitstream in `folder`, and returns its file name. Fails unless the design meets
    /// timing at the board's clock.
    pub fn build_bitstream(&self, folder: &Path, progress: &dyn Fn(&str)) -> Result<String> {
        let (name, router, packer) = (self.bitstream_name(), NEXTPNR_ECP5.find()?, ECPPACK.find()?);
        let mut bitstream = Draft::new(&folder.join(&name))?;
        let workspace = Workspace::new()?;
        let netlist = netlist(Target::Ecp5Large, &self.top, &self.verilog, progress)?;
        std::fs::copy(&netlist, workspace.path("netlist.json")).map_err(Error::io(&netlist))?;
        workspace.write("pins.lpf", PINS)?;
        progress("placing and routing");
        let options = "--85k --package CABGA381 --speed 6 --json netlist.json --lpf pins.lpf \
                       --textcfg board.config";
        router.run(&workspace, "route.log", options.split(' '))?;
        packer.run(&workspace, "pack.log", ["--compress", "board.config", "board.bit"])?;
        bitstream.copy_from(&workspace.path("board.bit"))?;
        bitstream.commit().map(|()| name)
    }
}

/// The codes of the NR core's self-test: the config's code, and a short downlink, uplink and
/// broadcast code where the core takes them. Empty for any other core.
fn sample_codes(config: &Config) -> Vec<Config> {
    let others = ["nr=dci,k=40,e=108,rnti=4660", "nr=uci,k=16,e=54", "nr=pbch,e=200"];
    let others = others.iter().filter_map(|keys| config.with_code(keys).ok());
    let fits = |other: &Config| {
        config.hardware.takes_any_nr && config.check_block_code(&other.code).is_ok()
    };
    std::iter::once(config.clone()).chain(others).filter(fits).collect()
}
