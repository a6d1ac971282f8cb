//! Random configs over all keys that reach hardware: each is generated, linted and cosimulated.
//! `POLARFLIP_SOAK_CONFIGS` and `POLARFLIP_SOAK_FIRST` choose the seeds.

use polarflip::{Config, Core};
use rand::prelude::*;

use crate::support::Folder;

/// Larger cores only take longer to compile.
const MAX_VERILOG_BYTES: usize = 400_000;

fn random_keys(rng: &mut StdRng) -> Vec<String> {
    let n = 8usize << rng.random_range(0..8).min(rng.random_range(0..8));
    let mut keys = match rng.random_range(0..5) {
        0 => vec![
            format!("code.nr={}", ["uci", "dci"][rng.random_range(0..2)]),
            format!("code.k={}", rng.random_range(12..40)),
            format!("code.e={}", rng.random_range(20..300)),
            format!("code.rnti={}", rng.random::<u16>()),
        ],
        _ => vec![format!("code.n={n}"), format!("code.k={}", rng.random_range(1..=n))],
    };
    let choices: [(&str, &[&str]); 28] = [
        ("name", &["a", "Core_2"]),
        ("code.crc", &["none", "x+1", "0x3/3", "0x3/3", "nr6", "nr11", "0x04C11DB7/32"]),
        ("code.construction", &["ga:0", "ga:5"]),
        ("decoder.list", &["1", "1", "2", "2", "2", "8", "16"]),
        ("decoder.nodes", &["fast", "bit"]),
        ("decoder.node_size", &["1", "2", "4", "8"]),
        ("decoder.search", &["1", "2", "4", "16"]),
        ("decoder.splits", &["1", "3", "5"]),
        ("decoder.retry", &["none", "single", "guided", "guided"]),
        ("decoder.alpha", &["[1,1]", "[1.0625,8]", "[3,1.5]"]),
        ("decoder.attempts", &["1", "2", "3", "8"]),
        ("decoder.vote_depth", &["1", "2", "5"]),
        ("decoder.guide_weight", &["0", "1.3"]),
        ("fixed.channel_bits", &["2", "3", "5", "8"]),
        ("fixed.llr_bits", &["2", "4", "8", "12"]),
        ("fixed.metric_bits", &["2", "5", "9", "16"]),
        ("fixed.scale", &["0.5", "9"]),
        ("hardware.architecture", &["unrolled"]),
        ("hardware.lanes", &["1", "2", "4", "8", "32"]),
        ("hardware.engines", &["1", "1", "2", "3"]),
        ("hardware.restart", &["flip", "start"]),
        ("hardware.slots", &["0", "0", "1", "3"]),
        ("hardware.max_n", &["256"]),
        ("hardware.preload", &["[{nr=\"dci\",k=20,e=60}]", "[{n=16,k=4}]"]),
        ("hardware.interval", &["2", "3", "7", "16"]),
        ("hardware.stage_depth", &["2", "5", "16"]),
        ("hardware.llrs_per_beat", &["1", "2", "16", "64"]),
        ("hardware.bits_per_beat", &["1", "3", "32", "100"]),
    ];
    for (key, values) in choices {
        let chance = if ["hardware.max_n", "hardware.preload"].contains(&key) { 0.04 } else { 0.6 };
        keys.extend(
            values
                .choose(rng)
                .filter(|_| rng.random_bool(chance))
                .map(|value| format!("{key}={value}")),
        );
    }
    keys
}

#[test]
fn soak() {
    let setting = |name: &str, default: u64| {
        std::env::var(name).map_or(default, |text| text.parse().unwrap())
    };
    let first = setting("POLARFLIP_SOAK_FIRST", 0);
    let mut failures = Vec::new();
    for seed in first..first + setting("POLARFLIP_SOAK_CONFIGS", 4) {
        let mut rng = StdRng::seed_from_u64(seed);
        let (keys, config) = std::iter::repeat_with(|| random_keys(&mut rng))
            .find_map(|keys| {
                let config =
                    Config::parse("", &keys.iter().map(String::as_str).collect::<Vec<_>>()).ok()?;
                (Core::new(&config).ok()?.verilog().len() < MAX_VERILOG_BYTES)
                    .then(|| (keys.join(" "), config))
            })
            .unwrap();
        println!("{seed}: {keys}");
        let folder = Folder::new();
        let slots = folder.polarflip(&format!("generate {keys} --out core --json")).json()["hardware"]["slots"].clone();
        let codes = if slots == 0 { 0 } else { 8 };
        let lint = folder.tool(
            "verilator",
            &format!("--lint-only -Wall -Wno-DECLFILENAME core/{}.v", config.name()),
        );
        let cosim = folder.polarflip(&format!(
            "cosim {keys} --frames 100 --codes {codes} --seed {seed} --ebn0 2 --stall 0.2 --faults"
        ));
        for ran in [lint, cosim].into_iter().filter(|ran| ran.status != 0) {
            println!("{seed} FAILED: {}", ran.stderr);
            failures.push(seed);
        }
    }
    assert!(failures.is_empty(), "{failures:?}");
}
