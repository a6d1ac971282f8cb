//! Every kind of core, for the tests that all must pass.

use crate::support::{
    ANY_NR, FULL_NR, Folder, IN_BAND, LARGER_LIST, MULTIPLEXED, SERIAL, SMALL, SMALL_NR,
};

/// A core in the folder `core`.
pub struct Generated {
    pub folder: Folder,
    /// The name of the core's top module.
    pub name: &'static str,
    /// The folder of the core's testbench.
    pub bench: &'static str,
}

impl Generated {
    pub fn verilog_file(&self) -> String {
        format!("core/{}.v", self.name)
    }

    pub fn bench_file(&self) -> String {
        format!("{}/{}_tb.v", self.bench, self.name)
    }

    pub fn verilog(&self) -> String {
        self.folder.read(&self.verilog_file())
    }

    /// What the testbench prints, in Icarus with all its warnings as errors.
    pub fn in_icarus(&self, options: &str) -> String {
        let sources = format!("{} {}", self.verilog_file(), self.bench_file());
        let compiled = self.folder.tool("iverilog", &format!("-Wall -o bench {options} {sources}"));
        assert_eq!((compiled.status, compiled.stderr.as_str()), (0, ""));
        self.folder.tool("vvp", &format!("bench +vectors={}", self.bench)).stdout
    }
}

pub fn every_kind() -> impl Iterator<Item = Generated> {
    let decoders = [
        SMALL.into(),
        format!("{SMALL} decoder.retry=guided decoder.list=4 hardware.restart=start"),
        format!("{SMALL} decoder.retry=none decoder.list=1 hardware.engines=2"),
        SMALL_NR.into(),
        format!("{SMALL} {MULTIPLEXED} hardware.contexts=3"),
        format!("{SMALL} {MULTIPLEXED} decoder.retry=guided hardware.contexts=5"),
        format!("{SMALL} {LARGER_LIST} decoder.retry_list=8 hardware.contexts=3"),
        format!("{SMALL} {MULTIPLEXED} {SERIAL} hardware.contexts=1 fixed.level=auto"),
        format!("{ANY_NR} hardware.max_n=64"),
        format!("{FULL_NR} {IN_BAND} hardware.llrs_per_beat=2 hardware.bits_per_beat=16"),
        format!("{SMALL} hardware.architecture=unrolled hardware.interval=2"),
    ];
    let decoders = decoders.map(|config| (config, "a", "core/sim"));
    let encoders = [SMALL_NR, FULL_NR]
        .map(|config| (format!("{config} --encoder"), "a_encoder", "core/sim_encoder"));
    decoders.into_iter().chain(encoders).map(|(config, name, bench)| {
        println!("{config}");
        let folder = Folder::new();
        folder.polarflip(&format!("generate name=a {config} --out core")).ok();
        Generated { folder, name, bench }
    })
}
