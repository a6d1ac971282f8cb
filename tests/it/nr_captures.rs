//! Captures and vectors in which each NR block has its own code.

use polarflip::Config;
use serde_json::{Value, json};

use crate::support::{FULL_NR, Folder, SMALL, SMALL_NR, list, number};

const BLOCKS: [(&str, usize, usize, u16); 4] =
    [("dci", 14, 60, 0x4601), ("uci", 12, 21, 0), ("sci2", 20, 64, 0), ("dci", 14, 60, 7)];

fn payload(a: usize) -> Vec<bool> {
    (0..a).map(|bit| bit % 3 == 1).collect()
}

/// The text of a file, in which `line` has made a line of each block and its LLRs.
fn capture(line: impl Fn((&str, usize, usize, u16), Vec<String>) -> String) -> String {
    let of_block = |block @ (link, a, e, rnti): (&str, usize, usize, u16)| {
        let code = format!("code = {{ nr = '{link}', k = {a}, e = {e}, rnti = {rnti} }}");
        let coded = Config::parse(&code, &[]).unwrap().code().encode(&payload(a)).unwrap();
        line(block, coded.iter().map(|&bit| if bit { "-3.5" } else { "3.5" }.into()).collect())
            + "\n"
    };
    BLOCKS.map(of_block).concat()
}

fn files() -> [(&'static str, String); 5] {
    let number =
        |link: &str| ["uci", "dci", "pbch", "sci2"].iter().position(|own| *own == link).unwrap();
    [
        (
            "plain.txt",
            capture(|(link, a, e, rnti), llrs| {
                format!("{link} {a} {e} {rnti:#06x} {}", llrs.join(" "))
            }),
        ),
        (
            "excel.csv",
            "Candidates\nslot;Link;K;E;RNTI;LLRs\n".to_owned()
                + &capture(|(link, a, e, rnti), llrs| {
                    format!(
                        "3;{};{a};{e};{rnti};{};;",
                        link.to_uppercase(),
                        llrs.join(";").replace('.', ",")
                    )
                }),
        ),
        (
            "pandas.csv",
            ",link,a,e,rnti,llrs\n".to_owned()
                + &capture(|(link, a, e, rnti), llrs| {
                    format!("0,{},{a}.0,{e},{rnti},\"[{}]\"", number(link), llrs.join(", "))
                }),
        ),
        (
            "blocks.jsonl",
            capture(|(link, a, e, rnti), llrs| {
                format!(
                    r#"{{"slot": 9, "link": "{link}", "a": {a}, "e": {e}, "rnti": {rnti}, "llrs": [{}]}}"#,
                    llrs.join(",")
                )
            }),
        ),
        (
            "keys.jsonl",
            capture(|(link, a, _, rnti), llrs| {
                format!(
                    r#"{{"nr": "{link}", "k": {a}, "rnti": "{rnti:#x}", "llrs": [{}]}}"#,
                    llrs.join(",")
                )
            }),
        ),
    ]
}

#[test]
fn each_form_of_capture_reaches_decode_vectors_and_cosim() {
    let folder = Folder::new();
    let digits = |a| String::from_iter(payload(a).iter().map(|&bit| if bit { '1' } else { '0' }));
    let expected = json!(BLOCKS.map(|(link, a, _, rnti)| json!([
        digits(a),
        (link == "dci").then_some(rnti),
        false
    ])));
    for (name, text) in files() {
        folder.write(name, text);
        let decoded = folder
            .polarflip(&format!("decode {FULL_NR} --input {name} --json"))
            .says("4 frames of 21 to 64 LLRs")
            .json();
        let outcome = |frame: &Value| json!([frame["payload"], frame["rnti"], frame["retried"]]);
        assert_eq!(
            Value::from_iter(list(&decoded["frames"]).iter().map(outcome)),
            expected,
            "{name}"
        );
    }
    folder.polarflip(&format!("vectors {FULL_NR} --input plain.txt --out .")).ok();
    let outcome =
        |frame: &Value| json!([frame["payload"], frame["passed_rnti"], frame["retries"] != 0]);
    assert_eq!(Value::from_iter(folder.frames(".").iter().map(outcome)), expected);
    let report = folder.polarflip(&format!("cosim {FULL_NR} --input blocks.jsonl --json")).json();
    assert_eq!([&report["frames"], &report["failed"]], [4, 0]);
    folder
        .polarflip(&format!("decode {FULL_NR} files.negate=true --input plain.txt"))
        .says("blocks failed")
        .ok();
}

#[test]
fn a_bad_block_is_refused_at_its_place() {
    let (folder, sound) = (Folder::new(), files()[0].1.clone());
    for (right, wrong, message) in [
        ("uci 12 21", "uci 12 22", "plain.txt:2: has 21 LLRs, but its E is 22"),
        ("uci 12 21", "uci 11 21", "frame 2: A: 11 is not allowed"),
        ("uci 12 21", "ucy 12 21", "plain.txt:2: link: `ucy` is not uci"),
        ("0x0007", "70000", "plain.txt:4: its rnti is `70000`, not a whole number"),
        ("0x0007 ", "0x0007 x", "plain.txt:4: LLR 1: "),
    ] {
        folder.write("plain.txt", sound.replace(right, wrong));
        folder.polarflip(&format!("decode {FULL_NR} --input plain.txt")).refused(message);
    }
    folder.write("titled.jsonl", format!("// exported today\n{}", files()[4].1));
    folder.polarflip(&format!("decode {FULL_NR} --input titled.jsonl")).refused("titled.jsonl:2: ");
    folder.write("plain.txt", sound);
    for (command, message) in [
        (format!("decode {SMALL}"), "frame 1: names an NR code, so it needs an NR config"),
        (format!("decode {FULL_NR} hardware.sidelink=false"), "frame 3: a block of the code"),
        (format!("decode {FULL_NR} --bytes"), "frame 1: value 1: "),
        (format!("vectors {SMALL_NR}"), "is for the multiplexed NR core"),
    ] {
        folder.polarflip(&format!("{command} --input plain.txt")).refused(message);
    }
}

#[test]
fn vectors_take_random_codes_and_faults_and_those_reach_the_core_again() {
    let folder = Folder::new();
    folder
        .polarflip(&format!("vectors {FULL_NR} --frames 120 --codes 30 --faults --ebn0 6 --out ."))
        .ok();
    let frames = folder.frames(".");
    let refused = frames.iter().filter(|frame| frame["refused"] == true).count();
    let mut codes = Vec::from_iter(frames.iter().map(|frame| frame["block"].to_string()));
    codes.sort();
    codes.dedup();
    assert!(frames.len() == 120 && refused > 5 && codes.len() > 25, "{refused} {codes:?}");
    let report = folder.polarflip(&format!("cosim {FULL_NR} --input frames.jsonl --json")).json();
    assert_eq!((number(&report["frames"]), number(&report["refused"])), (120.0, refused as f64));
    folder
        .polarflip(&format!("decode {FULL_NR} --input frames.jsonl"))
        .refused("is a fault that the core refuses");
    folder
        .polarflip(&format!("vectors {SMALL_NR} --codes 1"))
        .refused("the testbench writes no slot");

    folder.polarflip(&format!("generate {SMALL} --out core")).ok();
    folder.polarflip(&format!("vectors {SMALL} --faults --out core/sim")).ok();
    assert!(folder.frames("core/sim").iter().any(|frame| frame["refused"] == true));
    let core = crate::kinds::Generated { folder, name: "polarflip_decoder", bench: "core/sim" };
    assert!(core.in_icarus("").contains("PASS"));
}
