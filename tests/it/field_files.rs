//! Files that users have brought, and that were once read wrongly or not at all. Most hold the
//! three frames of `payloads.txt`.

use crate::support::{Folder, first_groups, passing_payloads};

const SMALL_CODE: &str = "code.n=8 code.k=4 code.crc=none";
const DOWNLINK: &str = "code.nr=dci code.k=39 code.e=108 code.rnti=0xffff";

#[test]
fn every_file_gives_its_payloads() {
    let folder = Folder::of_data("field");
    let payloads = folder.read("payloads.txt");
    for (file, frames) in [
        ("octave-columns.txt --column llr", 3),
        ("octave-two-matrices.txt --column llr", 3),
        ("octave-scalar-first.txt --column llr", 3),
        ("octave-scalar-first.txt", 3),
        ("octave-int8.txt", 3),
        ("appended.npy", 3),
        ("matlab-disp.txt", 3),
        ("complex.mat", 3),
        ("complex.csv", 3),
        ("llr.sigmf-meta", 3),
        ("llr.sigmf-data", 3),
        ("quartus-dec.mif", 3),
        ("quartus-hex.mif", 3),
        ("modelsim.mem", 3),
        ("ila-generate-block.csv --column llr", 3),
        ("ila-stream.csv", 3),
        ("packed-words.mem --format hex --word-bits 8", 3),
        ("od.txt --layout flat", 3),
        ("od.txt", 3),
        ("pandas-series.csv --skip 1", 3),
        ("gdb-x.txt", 1),
    ] {
        let output = folder.polarflip(&format!("decode code.toml --input {file}")).ok();
        assert_eq!(output.lines().count(), frames, "{file}");
        assert_eq!(
            passing_payloads(&output),
            payloads.lines().take(frames).collect::<Vec<_>>(),
            "{file}"
        );
    }
    for (options, payload) in [
        (
            "by-reliability.txt code.n=32 code.k=16 code.crc=none code.placement=reliability"
                .into(),
            "1101011010001000",
        ),
        (
            "int8-like-text.dat --format i8 code.nr=uci code.k=20 code.e=48".into(),
            "11111110010011101101",
        ),
        (format!("sizes-first.csv --format bin --skip-columns 2 {SMALL_CODE}"), "1011"),
    ] {
        assert_eq!(
            passing_payloads(&folder.polarflip(&format!("decode --input {options}")).ok())[0],
            payload
        );
    }
}

#[test]
fn a_refusal_comes_before_any_frame_and_names_the_way_on() {
    let folder = Folder::of_data("field");
    let frozen = |file: &str| format!("describe code.toml code.construction=file:{file}");
    for (command, message) in [
        (
            "decode code.toml --input octave-two-matrices.txt".into(),
            "`llr`, `rx`; choose one with --column",
        ),
        ("decode code.toml --input pandas-series.csv".into(), "give --skip 1\n"),
        (
            "decode code.toml --input packed-words.mem".into(),
            "give the width of one with --word-bits",
        ),
        ("decode code.nr=uci code.k=20 code.e=48 --input int8-like-text.dat".into(), "--format i8"),
        (
            format!("decode {SMALL_CODE} --input sizes-first.csv --format bin"),
            "give --skip-columns 2\n",
        ),
        (
            frozen("masks-in-rows.mat"),
            "has 3 masks of 64 positions, one in each row; choose one with code.row",
        ),
        (frozen("masks-in-rows.mat code.row=4"), "from 1 to 3"),
        (frozen("mask-no-semicolon.coe"), "no closing semicolon"),
        (
            frozen("mask-extra-column.csv"),
            "`position`, `frozen`, `note`; choose one with code.column",
        ),
        (frozen("frozen-u16.bin"), "a frozen set is text, JSON, .npy"),
    ] {
        let ran = folder.polarflip(&command);
        assert_eq!(ran.stdout, "", "{command}");
        ran.refused(message);
    }
    std::fs::remove_file(folder.path("llr.sigmf-data")).unwrap();
    folder.polarflip("decode code.toml --input llr.sigmf-meta").refused("llr.sigmf-data: No such");
}

#[test]
fn every_frozen_set_gives_its_code() {
    let folder = Folder::of_data("field");
    let describe = |keys: &str| {
        let ran = folder.polarflip(&format!("describe --json {keys}"));
        assert!(!ran.stderr.contains("warning"), "{ran:?}");
        ran.json()
    };
    let from_file = |file: &str| describe(&format!("code.toml code.construction=file:{file}"));
    // With every position in use, the payload's positions are the order itself.
    let order = |file: &str| {
        from_file(&format!("{file} code.k=64 code.crc=none code.placement=reliability"))["payload_positions"].clone()
    };
    assert_eq!(order("order-in-column-pairs.csv"), order("pc-numeric-header.txt"));
    assert_eq!(order("pc-numeric-header.txt").as_array().unwrap()[..5], [0, 1, 2, 4, 8]);

    let figures: Vec<f64> =
        folder.read("z-parameters.txt").lines().filter_map(|line| line.parse().ok()).collect();
    let sorted: Vec<usize> = serde_json::from_value(order("z-parameters.txt")).unwrap();
    assert!(sorted.iter().map(|&position| -figures[position]).is_sorted() && sorted.len() == 64);

    folder.write("whole-words.h", "0x1fffffff 0x000717ff 0x0001077f 0x00000001");
    assert_eq!(
        describe("code.construction=file:mask-short-words.h"),
        describe("code.construction=file:whole-words.h")
    );
    let frozen: Vec<usize> = first_groups(r"(\d+),1,ok", &folder.read("mask-extra-column.csv"))
        .iter()
        .map(|position| position.parse().unwrap())
        .collect();
    assert_eq!(
        from_file("mask-extra-column.csv code.column=frozen")["frozen_positions"],
        serde_json::json!(frozen)
    );
    assert_eq!(
        from_file("masks-in-rows.mat code.row=2")["information_positions"]
            .as_array()
            .unwrap()
            .len(),
        35
    );
    for file in ["row-numbers.txt", "mask-column-empty.csv"] {
        folder
            .polarflip(&format!("generate code.toml code.construction=file:{file}"))
            .says("these look like row numbers");
    }
}

#[test]
fn each_hint_makes_every_frame_pass() {
    let folder = Folder::of_data("field");
    let other_crc = "other-crc.txt --hard-bits code.n=256 code.k=100 code.crc=nr11 code.construction=file:other-crc-mask.txt";
    for (input, hint) in [
        ("sign-magnitude.mem code.toml --format bin files.gain=0.444", "--encoding sign-magnitude"),
        (
            "offset-128.u8 code.toml --format i8 files.gain=0.1",
            "--set files.negate=true --encoding offset",
        ),
        (
            "offset-128.u8 code.toml --format i8",
            "--set files.negate=true --encoding offset --set files.gain=1.1e-1",
        ),
        (other_crc, "--set code.crc=0x385/11"),
        (&format!("dci-size-41.txt {DOWNLINK}"), "--set code.k=41"),
        (&format!("dci-many-rntis.txt {DOWNLINK}"), "--set decoder.any_rnti=true"),
    ] {
        folder.polarflip(&format!("decode --input {input}")).says(&format!(": {hint}\n"));
        let output = folder
            .polarflip(&format!("decode --input {input} {}", hint.replace("--set ", "")))
            .ok();
        assert!(output.contains("crc_ok=1") && !output.contains("crc_ok=0"), "{input}");
    }
    folder.polarflip("decode --input noise-default.txt").says("hint: no other");
    folder
        .polarflip(&format!("decode --input dci-still-scrambled.txt {DOWNLINK}"))
        .says("descrambling (TS 38.211 7.3.2.3)");
}
