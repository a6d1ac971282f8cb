//! Builds a design with the Verilator harness, and plays scripts into it.

use std::fmt::Write;
use std::path::Path;

use rand::prelude::*;

use crate::bits::{bits_of, hex_string};
use crate::files::store::Draft;
use crate::flow::tools::{CCACHE, COMPILER, MAKE, Program, VERILATOR, Workspace, cached};
use crate::packet::Transfer;
use crate::{Error, Result};

const TOP: &str = include_str!("../../../testbenches/verilator/cosim_top.v");
const HARNESS: &str = include_str!("../../../testbenches/verilator/harness.cpp");

/// The list of commands for one run of the harness. `harness.cpp` describes each command.
#[derive(Default)]
pub(super) struct Script(String);

impl Script {
    pub fn packet(&mut self, packet: &Transfer) {
        self.beats(&packet.beats, true, packet.id, packet.user);
    }

    /// Sends only the start of this `packet`, and then resets the core after a random delay of less
    /// than `longest` cycles. `earlier` is the number of whole packets that were sent before.
    pub fn reset_within(
        &mut self,
        packet: &Transfer,
        earlier: usize,
        longest: usize,
        rng: &mut StdRng,
    ) {
        // Most earlier packets must come out first, or resets would wipe out nearly all the frames
        // in a deep pipeline.
        self.command("await", &[earlier.saturating_sub(rng.random_range(1..12))]);
        self.beats(&packet.beats[..rng.random_range(0..packet.beats.len())], false, 0, packet.user);
        self.command("reset", &[rng.random_range(0..longest) >> rng.random_range(0..6)]);
    }

    /// Sends the `beats`, with `tlast` on the last one if the packet `ends`. The core may read
    /// `user` only on the first beat and `id` only on the last, so other beats carry their inverse.
    fn beats(&mut self, beats: &[Vec<bool>], ends: bool, id: u8, user: usize) {
        for (index, beat) in beats.iter().enumerate() {
            let last = ends && index + 1 == beats.len();
            let (id, user) = (if last { id } else { !id }, if index == 0 { user } else { !user });
            let _ =
                writeln!(self.0, "beat {} {} {id:x} {user:x}", hex_string(beat), u8::from(last));
        }
    }

    pub fn command(&mut self, name: &str, arguments: &[usize]) {
        let arguments: String = arguments.iter().map(|argument| format!(" {argument:x}")).collect();
        let _ = writeln!(self.0, "{name}{arguments}");
    }
}

pub(super) struct OutputBeat {
    pub cycle: usize,
    /// `m_axis_tdata` in hexadecimal, without leading zeros.
    pub data: String,
    pub last: bool,
    pub id: usize,
    pub flags: usize,
    pub flip: usize,
    pub retries: usize,
    /// The bits of the probe of the path metrics, bit 0 first. High zeros may be missing.
    pub metrics: Vec<bool>,
}

pub(super) enum Event {
    /// The cycle in which the run's first beat went in.
    Begun(usize),
    /// The cycle in which a packet's last beat went in.
    Sent(usize),
    Beat(OutputBeat),
    Reset,
    Fault(String),
}

pub(super) struct Bench {
    harness: Program,
    /// The design counts as hung after this many cycles without a beat.
    patience: usize,
}

pub(super) struct Build {
    pub waves: bool,
    /// Compiles the simulator with optimisation. That takes longer, and pays only for a long or
    /// slow run.
    pub optimized: bool,
}

impl Bench {
    pub fn new(defines: &str, design: &str, build: &Build, patience: usize) -> Result<Self> {
        let (verilator, make, _) = (VERILATOR.find()?, MAKE.find()?, COMPILER.find()?);
        let mut options = vec![
            "--cc",
            "--exe",
            "--top-module",
            "cosim_top",
            "--x-initial",
            "unique",
            "-Wno-fatal",
            "-Wno-lint",
            "--output-split-cfuncs",
            "500",
            "--output-split",
            "100000000",
            "design.v",
            "harness.cpp",
        ];
        options.extend(build.waves.then_some("--trace"));
        let level = if build.optimized { "OPT_FAST=-O1" } else { "OPT_FAST=-O0" };
        let design = format!("{defines}{design}{TOP}");
        let harness = cached(
            "harness",
            &[&design, HARNESS, &options.join(" "), level, &verilator.version()?],
            |workspace| {
                workspace.write("design.v", &design)?;
                workspace.write("harness.cpp", HARNESS)?;
                verilator.run(workspace, "verilator.log", &options)?;
                let cache = if CCACHE.find().is_ok() { "OBJCACHE=ccache" } else { "OBJCACHE=" };
                // Verilator's makefile refuses a folder with a space in its path, though it uses
                // none.
                make.run(
                    workspace,
                    "make.log",
                    [
                        "-C",
                        "obj_dir",
                        "-f",
                        "Vcosim_top.mk",
                        "-j2",
                        "CURDIR=.",
                        level,
                        "OPT_GLOBAL=-O1",
                        cache,
                    ],
                )?;
                Ok("obj_dir/Vcosim_top")
            },
        )?;
        Ok(Self { harness: Program(harness), patience })
    }

    pub fn play(
        &self,
        script: &Script,
        seed: u64,
        stall: f64,
        waves: Option<&Path>,
    ) -> Result<Vec<Event>> {
        let workspace = Workspace::new()?;
        workspace.write("script.txt", &script.0)?;
        // A stalled AXI4-Lite write response looks like a hang, so allow for the longest stalls.
        let patience = self.patience + (40.0 * stall / (1.0 - stall)) as usize;
        self.harness.run(
            &workspace,
            "events.txt",
            [seed.to_string(), stall.to_string(), patience.to_string()],
        )?;
        if let Some(path) = waves {
            let mut draft = Draft::new(path)?;
            draft.copy_from(&workspace.path("waves.vcd"))?;
            draft.commit()?;
        }
        let event = |line: &str| {
            parse(line).ok_or_else(|| Error::tool("the simulation", format!("printed `{line}`")))
        };
        workspace.read("events.txt")?.lines().map(event).collect()
    }
}

/// The bits of hexadecimal `digits`, bit 0 first.
pub(super) fn hex_bits(digits: &str) -> Vec<bool> {
    let digits = digits.chars().rev().filter_map(|digit| digit.to_digit(16));
    digits.flat_map(|digit| bits_of(digit as usize, 4)).collect()
}

fn parse(line: &str) -> Option<Event> {
    let number = |digits: &str| usize::from_str_radix(digits, 16).ok();
    Some(match line.split(' ').collect::<Vec<_>>()[..] {
        ["begun", cycle] => Event::Begun(cycle.parse().ok()?),
        ["sent", cycle] => Event::Sent(cycle.parse().ok()?),
        ["reset"] => Event::Reset,
        ["fault", ref words @ ..] => Event::Fault(words.join(" ")),
        ["beat", cycle, data, last, id, flags, flip, retries, metrics] => Event::Beat(OutputBeat {
            cycle: cycle.parse().ok()?,
            data: data.into(),
            last: last == "1",
            id: number(id)?,
            flags: number(flags)?,
            flip: number(flip)?,
            retries: number(retries)?,
            metrics: hex_bits(metrics),
        }),
        _ => return None,
    })
}
