//! Cores with their sidebands in their packets.

use serde_json::Value;

use crate::faults::broken;
use crate::kinds::Generated;
use crate::support::{
    FULL_NR, Folder, IN_BAND, MULTIPLEXED, SMALL, SMALL_NR, first_groups, list, number,
};

#[test]
#[ignore = "long"]
fn every_architecture_and_the_parallel_encoder_equal_the_model() {
    for (keys, options) in [
        (format!("{SMALL} hardware.engines=2 hardware.bits_per_beat=64"), ""),
        (format!("{SMALL_NR} hardware.llrs_per_beat=1 hardware.bits_per_beat=24"), "--codes 20"),
        (format!("{SMALL} {MULTIPLEXED}"), ""),
        (format!("{SMALL} hardware.architecture=unrolled"), ""),
        (format!("{FULL_NR} hardware.llrs_per_beat=16 hardware.bits_per_beat=32"), "--codes 50"),
        (SMALL.into(), "--core encoder"),
        (SMALL.into(), "--core loopback"),
    ] {
        for traffic in ["--faults --stall 0.3", ""] {
            Folder::new()
                .polarflip(&format!("cosim {keys} {IN_BAND} --frames 300 {options} {traffic}"))
                .ok();
        }
    }
    Folder::new().polarflip(&format!("selftest {SMALL_NR} {IN_BAND} --out board")).ok();
}

#[test]
fn the_ports_and_the_data_sheet_follow() {
    let folder = Folder::new();
    folder
        .polarflip(&format!("generate name=a {FULL_NR} {IN_BAND} hardware.llrs_per_beat=4 --out ."))
        .ok();
    let sheet = folder.read("a.md");
    let ports = first_groups(r"\| `(._axis_\w+)`", &sheet).join(" ").replace("_axis_t", "_");
    assert_eq!(ports, "s_data s_valid s_ready s_last m_data m_keep m_valid m_ready m_last");
    assert!(
        sheet.contains("A frame is 17 beats in and 6 beats out")
            && sheet.contains("take 2 in and 4 out"),
        "{sheet}"
    );
    folder
        .polarflip(&format!("generate {SMALL} {IN_BAND} hardware.bits_per_beat=12"))
        .refused("hardware.bits_per_beat");
    folder
        .polarflip(&format!("generate {SMALL} {IN_BAND} hardware.llrs_per_beat=4 --encoder"))
        .refused("needs whole bytes");
}

#[test]
fn the_testbench_catches_a_wrong_word_and_a_byte_that_is_not_kept() {
    let folder = Folder::new();
    folder.polarflip(&format!("generate name=a {SMALL} {IN_BAND} --out core")).ok();
    let core = Generated { folder, name: "a", bench: "core/sim" };
    let sound = core.verilog();
    assert!(core.in_icarus("").contains("PASS"));
    for (right, wrong) in [
        ("m_axis_tkeep = 1'b1", "m_axis_tkeep = 1'b0"),
        ("{5'd0, sender_m_axis_tuser}", "{5'd0, sender_m_axis_tuser | 3'd1}"),
    ] {
        core.folder.write(&core.verilog_file(), broken(&sound, right, wrong));
        assert!(core.in_icarus("").contains("FAIL"), "{wrong}");
    }
}

#[test]
fn the_c_header_gives_the_words_of_the_vectors_and_those_read_back() {
    let (folder, config) = (
        Folder::new(),
        format!("name=a {FULL_NR} {IN_BAND} hardware.llrs_per_beat=16 hardware.bits_per_beat=64"),
    );
    folder.polarflip(&format!("generate {config} --out .")).ok();
    folder
        .tool("cc", "-std=c99 -Wall -Wextra -Wconversion -Werror -I. $ROOT/tests/words.c -o words")
        .ok();
    folder.tool("c++", "-Wall -Werror -fsyntax-only -I. -x c++ a.h").ok();
    let first_beats = |file: &str, digits: usize| {
        let rows = folder.read(&format!("sim/{file}"));
        let is_last = |row: &&str| &row[row.len() - digits - 1..][..1] == "1";
        let rows = Vec::from_iter(rows.lines());
        Vec::from_iter(
            rows.split_inclusive(is_last)
                .map(|packet| packet[0][packet[0].len() - digits..].to_owned()),
        )
    };
    let (frames, inputs, outputs) =
        (folder.frames("sim"), first_beats("input.hex", 32), first_beats("expected.hex", 16));
    let field =
        |value: &Value| value.as_u64().or(value.as_bool().map(u64::from)).unwrap_or(0).to_string();
    for (index, frame) in frames.iter().enumerate() {
        let of_block = ["link", "a", "e"].map(|name| field(&frame["block"][name]));
        let others =
            ["rnti", "any_rnti", "retry_list", "crc_ok", "retries", "quality", "passed_rnti"]
                .map(|name| field(&frame[name]));
        let printed = folder
            .tool(
                folder.path("words").to_str().unwrap(),
                &[&of_block[..], &others].concat().join(" "),
            )
            .ok();
        assert_eq!(printed, format!("{} {}\n", inputs[index], outputs[index]));
    }
    assert!(
        frames.iter().any(|frame| frame["retry_list"] == 8)
            && frames.iter().any(|frame| frame["any_rnti"] == 1)
    );

    let decoded = folder.polarflip(&format!("decode {config} --input sim/input.hex --json")).json();
    let qualities =
        |frames: &[Value]| Vec::from_iter(frames.iter().map(|frame| number(&frame["quality"])));
    assert_eq!(qualities(list(&decoded["frames"])), qualities(&frames));
}
