//! Encoding and decoding files, with the conventions and mistakes of other tools.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use rand::prelude::*;

use crate::support::{BINARY, Folder, number, passing_payloads};

/// Writes `llrs.txt` for random payloads, as a sender with `keys` would. Returns the payloads.
fn transmit(folder: &Folder, keys: &str, k: usize, amplitude: f64) -> Vec<String> {
    let mut rng = StdRng::seed_from_u64(1);
    let payloads: Vec<String> =
        (0..12).map(|_| (0..k).map(|_| if rng.random() { '1' } else { '0' }).collect()).collect();
    folder.write("payloads.txt", payloads.join("\n"));
    let coded = folder.polarflip(&format!("encode {keys} --input payloads.txt")).ok();
    let mut llr = |bit: char| {
        format!(
            "{:e},",
            amplitude * (rng.random_range(-1.1..1.1) + if bit == '1' { -1.0 } else { 1.0 })
        )
    };
    folder.write(
        "llrs.txt",
        coded
            .lines()
            .map(|line| line.chars().map(&mut llr).collect::<String>() + "\n")
            .collect::<String>(),
    );
    payloads
}

#[test]
fn what_is_encoded_decodes_in_every_arithmetic() {
    let folder = Folder::new();
    for (keys, k) in [
        ("", 64),
        ("code.n=4096 code.k=2000", 2000),
        ("code.nr=uci code.k=361 code.e=1089", 361),
        ("code.systematic=true code.crc_xor=1", 64),
        ("code.nr=pbch", 32),
    ] {
        let payloads = transmit(&folder, keys, k, 3.0);
        for arithmetic in ["fixed", "float", "exact"] {
            let output = folder
                .polarflip(&format!("decode {keys} --input llrs.txt --arithmetic {arithmetic}"))
                .ok();
            assert_eq!(passing_payloads(&output), payloads, "{keys} {arithmetic}");
        }
    }
    assert_eq!(
        folder.polarflip("decode code.nr=pbch --input llrs.txt --json").json()["frames"][11]["crc_ok"],
        true
    );
    assert_eq!(
        folder.polarflip("vectors code.nr=pbch decoder.list=1 --input llrs.txt --json").json()["frames"],
        12
    );
}

#[test]
fn a_file_of_many_batches_decodes_as_a_pipe_does_and_up_to_a_damaged_line() {
    let folder = Folder::new();
    transmit(&folder, "", 64, 2.0);
    let (llrs, twelve) =
        (folder.read("llrs.txt"), folder.polarflip("decode --input llrs.txt").ok());
    folder.write("long.txt", llrs.repeat(400) + "1,2,oops\n");
    let ran = folder.polarflip("decode --input long.txt");
    assert!(ran.stdout == twelve.repeat(400));
    ran.refused("long.txt:4801");

    // A pipe gets the answer to each block while it is still open.
    let mut command = folder.command(BINARY, "decode --input -");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.as_ref().unwrap().write_all(llrs.repeat(40).as_bytes()).unwrap();
    let answers = BufReader::new(child.stdout.take().unwrap()).lines().take(12);
    assert_eq!(answers.map(|line| line.unwrap() + "\n").collect::<String>(), twelve);
    child.wait().unwrap();
}

#[test]
fn decode_names_the_reading_that_would_pass() {
    let folder = Folder::new();
    let half_rate = "code.n=32 code.k=8 code.construction=file:set.txt";
    folder.write("set.txt", "7 11 13 14 15 19 21 22 23 25 26 27 28 29 30 12");
    for (sender, receiver, amplitude, hint) in [
        ("".into(), "".into(), -3.0, "files.negate=true"),
        (
            "files.bit_reversed=true".into(),
            "".into(),
            -3.0,
            "files.negate=true --set files.bit_reversed=true",
        ),
        ("code.crc=nr16".into(), "code.crc=0x8408/16".into(), 3.0, "code.crc_notation=reversed"),
        ("code.crc=nr16".into(), "code.crc=0x8810/16".into(), 3.0, "code.crc_notation=koopman"),
        (
            half_rate.to_string(),
            format!("{half_rate} code.marks=frozen"),
            3.0,
            "code.marks=information",
        ),
        (format!("{half_rate} code.index_base=1"), half_rate.to_string(), 3.0, "code.index_base=1"),
        ("code.systematic=true".into(), "".into(), 3.0, "code.systematic=true\n"),
        ("code.crc_init=0xFF".into(), "".into(), 3.0, "code.crc_init=0xFF\n"),
        (
            "code.crc_init=0xFF code.crc_xor=0xFF".into(),
            "".into(),
            3.0,
            "code.crc_init=0xFF --set code.crc_xor=0xFF\n",
        ),
        ("code.nr=uci".into(), "code.nr=dci".into(), 3.0, "code.nr=uci\n"),
        ("".into(), "".into(), 1e-3, "files.gain="),
        ("".into(), "".into(), 1e4, "files.gain="),
    ] {
        transmit(&folder, &sender, if sender.contains("code.k=8") { 8 } else { 64 }, amplitude);
        let ran = folder.polarflip(&format!("decode {receiver} --input llrs.txt"));
        assert!(ran.stderr.contains(&format!("--set {hint}")), "{hint}: {}", ran.stderr);
    }
    transmit(&folder, "", 64, 3.0);
    assert_eq!(
        folder.polarflip("decode --input llrs.txt").stderr,
        "read llrs.txt: 12 frames of 128 LLRs from text, a frame in each row\n"
    );
}

#[test]
fn decode_tries_the_transpose() {
    let folder = Folder::new();
    let payloads = transmit(&folder, "", 64, 3.0);
    let text = folder.read("llrs.txt");
    let rows: Vec<Vec<f64>> = text
        .lines()
        .map(|line| line.split_terminator(',').map(|cell| cell.parse().unwrap()).collect())
        .collect();
    let by_columns = (0..128).flat_map(|index| rows.iter().map(move |row| row[index]));
    folder.write("llrs.f64", by_columns.flat_map(f64::to_le_bytes).collect::<Vec<u8>>());
    assert!(
        folder.polarflip("decode --input llrs.f64").stderr.contains("exchanged: --layout columns")
    );
    assert_eq!(
        passing_payloads(&folder.polarflip("decode --input llrs.f64 --layout columns").ok()),
        payloads
    );
}

#[test]
fn an_nr_block_decodes_after_rate_recovery() {
    let folder = Folder::new();
    for (code, missing) in
        [("code.nr=uci code.k=64 code.e=100", "1e20"), ("code.nr=dci code.k=64 code.e=216", "0")]
    {
        let payloads = transmit(&folder, code, 64, 3.0);
        let description = folder.polarflip(&format!("describe {code} --json")).json();
        let recover = |line: &str| {
            let mut llrs = vec![missing; number(&description["n"]) as usize];
            for (bit, llr) in
                description["sent_bits"].as_array().unwrap().iter().zip(line.split(','))
            {
                llrs[number(bit) as usize] = llr;
            }
            llrs.join(" ") + "\n"
        };
        folder.write(
            "recovered.txt",
            folder.read("llrs.txt").lines().map(recover).collect::<String>(),
        );
        folder.polarflip(&format!("decode {code} --input recovered.txt")).refused("--recovered");
        assert_eq!(
            passing_payloads(
                &folder.polarflip(&format!("decode {code} --input recovered.txt --recovered")).ok()
            ),
            payloads
        );
    }
}

#[test]
fn every_form_of_a_frozen_set_gives_the_same_code() {
    let folder = Folder::new();
    let encode = |construction: &str| {
        folder.polarflip(&format!(
            "encode code.n=8 code.k=3 code.crc=none code.construction={construction} --input \
             payloads.txt"
        ))
    };
    folder.write("payloads.txt", "100\n010\n001");
    assert_eq!(encode("nr").ok(), "11001100\n10101010\n11111111\n");
    for text in [
        "8\nawgn\n*\n7 6 5 3 4 2 1 0\n",
        "8\r\nawgn\r\n0.794\r\n7 6 5 3 4 2 1 0",
        "0,1,2,4,3,5,6,7",
        "index\n8\n7\n6\n4\n5\n3\n2\n1\n",
        "0 1 2 4 8 3 5 9 6 10 12 7 11 13 14 15",
        "00000111",
        "# frozen\n1.0e+00;1;1;1;1;0;0;0",
        "[5, 6, 7]",
        "6 7 8",
        "0 1 2 3 4",
        "1 2 3 4 5",
        "0x1f",
        "Frozen set (8,3)\nN = 8\n0 1 2 3 4",
        "info = [5 6 7];",
        "W,Q\n0,0\n1,1\n2,2\n3,4\n4,3\n5,5\n6,6\n7,7\n",
    ] {
        folder.write("set", text);
        assert_eq!(encode("file:set").ok(), encode("nr").ok(), "{text}");
    }
    for (text, message) in [
        ("5 6", "marks 2 positions"),
        ("5 5 7", "stands twice"),
        ("5 6 9", "entry 3: index 9"),
        ("5 6\n7.5", "set:2"),
        ("0 1 1", "the mask has 3"),
    ] {
        folder.write("set", text);
        encode("file:set").refused(message);
    }
}

#[test]
fn a_config_from_powershell_is_read() {
    let folder = Folder::new();
    folder.write(
        "wide.toml",
        "\u{feff}[code]\r\nn = 16\r\nk = 4\r\n"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>(),
    );
    folder.write("payload.txt", "0000");
    assert_eq!(folder.polarflip("encode wide.toml --input payload.txt").ok(), "0000000000000000\n");
}

#[test]
fn an_endless_file_is_refused() {
    let folder = Folder::new();
    folder.polarflip("generate /dev/zero").refused("limit of 4 MiB");
    folder.polarflip("decode --input /dev/zero").refused("is not text");
}
