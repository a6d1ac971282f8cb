//! Files of the core's own bytes, which must reach it unchanged.

use polarflip::{Config, Golden};
use rand::prelude::*;
use serde_json::{Value, json};

use crate::support::{ANY_NR, Folder, SMALL, SMALL_NR};

/// Writes 40 frames of random bytes to `bytes.csv`, and returns them.
fn write_bytes(folder: &Folder, length: usize) -> Vec<Vec<i8>> {
    let mut rng = StdRng::seed_from_u64(1);
    let mut frames: Vec<Vec<i8>> = (0..40)
        .map(|_| (0..length).map(|_| rng.random::<i8>() >> rng.random_range(0..5)).collect())
        .collect();
    frames[0][..2].copy_from_slice(&[127, -128]);
    let row = |frame: &Vec<i8>| format!("{frame:?}\n").replace(['[', ']'], "");
    folder.write("bytes.csv", frames.iter().map(row).collect::<String>());
    frames
}

#[test]
fn with_the_flag_no_gain_or_scale_touches_the_values() {
    for (keys, length) in [(SMALL, 32), (ANY_NR, 50)] {
        let folder = Folder::new();
        let frames = write_bytes(&folder, length);
        let run = |command: &str| {
            folder.polarflip(&format!("{command} {keys} files.gain=0.1 --input bytes.csv --bytes"))
        };
        let ran = run("vectors --out .").says("files.gain has no effect with --bytes");
        assert!(!ran.stderr.contains("give --bytes"), "{ran:?}");
        let written: Vec<Value> =
            folder.frames(".").iter().map(|line| line["llrs"].clone()).collect();
        assert_eq!(json!(written), json!(frames));

        let keys: Vec<&str> = keys.split_whitespace().collect();
        let model = Golden::new(&Config::parse("", &keys).unwrap());
        for (line, frame) in run("decode").ok().lines().zip(&frames) {
            let payload = model.decode(frame).unwrap().payload;
            let payload: String = payload.iter().map(|&bit| if bit { '1' } else { '0' }).collect();
            assert!(line.starts_with(&payload), "{line}");
        }
    }
}

#[test]
fn a_core_that_does_not_saturate_fails_on_bytes_and_on_our_own_files() {
    let folder = Folder::new();
    write_bytes(&folder, 32);
    folder.polarflip(&format!("generate {SMALL} --out core")).ok();
    folder.write(
        "broken.v",
        crate::faults::without_saturation(&folder.read("core/polarflip_decoder.v")),
    );
    folder.polarflip(&format!("vectors {SMALL} --input bytes.csv --bytes --out .")).ok();
    let cosim = |input: &str| {
        folder.polarflip(&format!("cosim {SMALL} --verilog broken.v --input {input}"))
    };
    for input in ["bytes.csv --bytes", "frames.jsonl", "input.hex"] {
        assert_eq!(cosim(input).says("mismatch in frame").status, 1);
    }
    // Scaled LLRs are saturated before they reach the core, and the user is told so.
    cosim("bytes.csv").says("scaled by 2.25 and saturated to ±31; if they are the bytes that the core receives, give --bytes").ok();
}

#[test]
fn our_own_files_keep_the_slot_the_code_and_the_rnti_of_each_frame() {
    let slots = format!("{SMALL_NR} hardware.preload=[{{nr=\"dci\",k=12,e=60,rnti=9}}]");
    let blocks = "--code nr=dci,k=12,e=61,rnti=7 --code nr=uci,k=20,e=100";
    let whole_number = regex::Regex::new(r"([:,\[]-?\d+)\b").unwrap();
    for (keys, options) in [(slots.as_str(), ""), (ANY_NR, blocks)] {
        let folder = Folder::new();
        folder.polarflip(&format!("vectors {keys} {options} --frames 12 --ebn0 5 --out .")).ok();
        folder.write(
            "pandas.jsonl",
            &*whole_number.replace_all(&folder.read("frames.jsonl"), "$1.0"),
        );
        for file in ["frames.jsonl", "pandas.jsonl", "input.hex"] {
            folder.polarflip(&format!("vectors {keys} --input {file} --out again")).ok();
            for rows in ["input.hex", "expected.hex"] {
                assert_eq!(folder.read(&format!("again/{rows}")), folder.read(rows), "{file}");
            }
            let decoded = folder.polarflip(&format!("decode {keys} --input {file} --json")).json();
            let payloads = |frames: &[Value]| {
                Vec::from_iter(frames.iter().map(|frame| frame["payload"].clone()))
            };
            assert_eq!(
                payloads(decoded["frames"].as_array().unwrap()),
                payloads(&folder.frames("."))
            );
        }
        let other = folder.polarflip("cosim code.nr=uci code.k=14 code.e=51 --input frames.jsonl");
        other.refused("frames.jsonl: frame 1: ");
    }
}

#[test]
fn a_value_that_is_no_byte_is_refused() {
    let folder = Folder::new();
    for (value, message) in [
        ("1.5", "frame 1: value 32: 1.5 is not a whole number from -128 to 127"),
        ("-129", "-129 is not a whole number"),
        ("200", "for unsigned bytes, give --word-bits 8"),
    ] {
        folder.write("llrs.txt", format!("{}{value}\n", "-3 ".repeat(31)));
        folder.polarflip(&format!("decode {SMALL} --input llrs.txt --bytes")).refused(message);
    }
    folder.polarflip("vectors --bytes").refused("has no effect without --input");
    folder.polarflip("encode --input llrs.txt --bytes").refused("has no effect on payloads");
}
