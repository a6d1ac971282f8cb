//! Random configs over all keys that reach hardware: each is generated, linted and cosimulated.
//! `POLARFLIP_SOAK_CONFIGS` and `POLARFLIP_SOAK_FIRST` choose the seeds.

use polarflip::{Config, Core};
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};

use crate::support::Folder;

/// Larger cores only take longer to compile.
const MAX_VERILOG_BYTES: usize = 400_000;

fn configs() -> impl Strategy<Value = String> {
    let nr = (select(&["uci", "dci", "sci2"][..]), 12..40, 20..300, any::<u16>()).prop_map(
        |(link, k, e, rnti)| format!("code.nr={link} code.k={k} code.e={e} code.rnti={rnti}"),
    );
    // N is the lesser of two draws, since short codes compile sooner.
    let plain = (3..11u32, 3..11u32, 0.0..1.0).prop_map(|(one, other, rate): (u32, u32, f64)| {
        let n = 1 << one.min(other);
        format!("code.n={n} code.k={}", (rate * f64::from(n)).ceil())
    });
    let matched = (5..300u32, 5..300u32, 0.0..1.0, select(&["puncture", "shorten"][..]));
    let matched = matched.prop_map(|(one, other, rate, scheme): (u32, u32, f64, &str)| {
        let e = one.min(other);
        format!("code.e={e} code.matching={scheme} code.k={}", (rate * f64::from(e)).ceil())
    });
    let plain = prop_oneof![plain, matched];
    let choices: [(&str, &[&str]); 42] = [
        ("name", &["a", "Core_2"]),
        ("code.crc", &["none", "x+1", "0x3/3", "0x3/3", "nr6", "nr11", "0x04C11DB7/32"]),
        ("code.systematic", &["false", "true"]),
        ("code.placement", &["rising", "reliability"]),
        ("code.crc_init", &["0", "1"]),
        ("code.construction", &["ga:0", "ga:5", "bec:0.3", "pw", "rm"]),
        ("decoder.list", &["1", "1", "2", "2", "2", "8", "8", "16", "32"]),
        ("decoder.nodes", &["fast", "bit"]),
        ("decoder.node_size", &["1", "2", "4", "8"]),
        ("decoder.search", &["1", "2", "4", "16"]),
        ("decoder.splits", &["1", "3", "5"]),
        ("decoder.retry", &["none", "single", "guided", "guided", "list", "list"]),
        ("decoder.retry_list", &["4", "16", "32"]),
        ("decoder.alpha", &["[1,1]", "[1.0625,8]", "[3,1.5]"]),
        ("decoder.attempts", &["1", "2", "3", "8"]),
        ("decoder.vote_depth", &["1", "2", "5"]),
        ("decoder.guide_weight", &["0", "1.3"]),
        ("fixed.channel_bits", &["2", "3", "5", "8"]),
        ("fixed.llr_bits", &["2", "4", "8", "12"]),
        ("fixed.metric_bits", &["2", "5", "9", "16"]),
        ("fixed.scale", &["0.5", "9"]),
        ("fixed.level", &["fixed", "fixed", "auto"]),
        ("hardware.architecture", &["unrolled", "multiplexed", "multiplexed"]),
        ("hardware.contexts", &["1", "2", "3", "17"]),
        ("hardware.sorter", &["parallel", "serial", "serial"]),
        ("hardware.retry_stores", &["1", "3"]),
        ("hardware.tickets", &["2", "32", "32"]),
        ("hardware.lanes", &["1", "2", "4", "8", "32"]),
        ("hardware.engines", &["1", "1", "2", "3"]),
        ("hardware.restart", &["flip", "start"]),
        ("hardware.slots", &["0", "0", "1", "3"]),
        ("hardware.max_n", &["256"]),
        ("hardware.preload", &["[{nr=\"dci\",k=20,e=60}]", "[{n=16,k=4}]"]),
        ("decoder.any_rnti", &["false", "true"]),
        ("hardware.uplink", &["true", "false"]),
        ("hardware.sidelink", &["true", "false"]),
        ("hardware.sideband", &["tuser", "in-band"]),
        ("hardware.encoder", &["parallel", "serial", "serial"]),
        ("hardware.interval", &["2", "3", "7", "16"]),
        ("hardware.stage_depth", &["2", "5", "16"]),
        ("hardware.llrs_per_beat", &["1", "2", "16", "64"]),
        ("hardware.bits_per_beat", &["1", "3", "32", "100"]),
    ];
    let keys = choices.map(|(key, values)| {
        let chance = if ["hardware.max_n", "hardware.preload"].contains(&key) { 0.04 } else { 0.6 };
        weighted(chance, select(values).prop_map(move |value| format!(" {key}={value}")))
    });
    // Few draws would suit the core for every NR code, or the larger list, by themselves.
    let any_nr = select(
        &[
            " hardware.architecture=multiplexed hardware.lanes=16 decoder.node_size=16",
            " hardware.architecture=multiplexed hardware.lanes=8 decoder.node_size=16 decoder.search=8",
            " hardware.architecture=multiplexed hardware.lanes=4 decoder.node_size=8",
            " hardware.architecture=multiplexed hardware.lanes=8 decoder.node_size=4",
        ][..],
    );
    let larger_list = " hardware.architecture=multiplexed decoder.retry=list decoder.attempts=1";
    let kinds = prop_oneof![
        1 => (nr.clone(), Just("")),
        2 => (nr, any_nr),
        1 => (plain.clone(), Just(larger_list)),
        4 => (plain, Just("")),
    ];
    (kinds, keys.to_vec()).prop_map(|((code, last), keys)| {
        code + &keys.into_iter().flatten().collect::<String>() + last
    })
}

#[test]
#[ignore = "long"]
fn soak() {
    let setting = |name: &str, default: u64| {
        std::env::var(name).map_or(default, |text| text.parse().unwrap())
    };
    let first = setting("POLARFLIP_SOAK_FIRST", 0);
    let mut failures = Vec::new();
    for seed in first..first + setting("POLARFLIP_SOAK_CONFIGS", 4) {
        let mut runner = TestRunner::new(ProptestConfig {
            rng_seed: RngSeed::Fixed(seed),
            ..ProptestConfig::default()
        });
        // Each case takes seconds, which is too long to shrink one.
        let (keys, config) =
            std::iter::repeat_with(|| configs().new_tree(&mut runner).unwrap().current())
                .find_map(|keys| {
                    let config = Config::parse("", &keys.split(' ').collect::<Vec<_>>()).ok()?;
                    (Core::new(&config).ok()?.verilog().len() < MAX_VERILOG_BYTES)
                        .then_some((keys, config))
                })
                .unwrap();
        println!("{seed}: {keys}");
        let folder = Folder::new();
        let core = folder.polarflip(&format!("generate {keys} --out core --json")).json();
        let is_programmable =
            core["hardware"]["slots"] != 0 || core["hardware"]["takes_any_nr"] == true;
        let codes = if is_programmable { 8 } else { 0 };
        let lint = folder.tool(
            "verilator",
            &format!("--lint-only -Wall -Wno-DECLFILENAME core/{}.v", config.name()),
        );
        let cosim = folder.polarflip(&format!(
            "cosim {keys} --frames 100 --codes {codes} --seed {seed} --ebn0 2 --stall 0.2 --faults"
        ));
        let mut runs = vec![lint, cosim];
        if let Ok(encoder) = Core::encoder(&config) {
            folder.write("encoder.v", encoder.verilog());
            runs.push(folder.tool("verilator", "--lint-only -Wall -Wno-DECLFILENAME encoder.v"));
            let options = "--core encoder --frames 40 --stall 0.4 --faults";
            runs.push(folder.polarflip(&format!("cosim {keys} {options} --seed {seed}")));
        }
        for ran in runs.into_iter().filter(|ran| ran.status != 0) {
            println!("{seed} FAILED: {}", ran.stderr);
            failures.push(seed);
        }
    }
    assert!(failures.is_empty(), "{failures:?}");
}
