//! The serial encoder for every NR code.

use crate::faults::broken;
use crate::support::{ANY_NR, Folder, IN_BAND, SMALL_NR, number};

const ENCODER: &str = "$ROOT/examples/nr.toml --core encoder";

#[test]
fn a_block_takes_little_more_than_its_bits_and_a_new_code_200_cycles_more() {
    // Each code with the larger of its E and its coded bits before rate matching.
    let codes = [
        ("nr=uci,k=12,e=21", 32.0),
        ("nr=uci,k=21,e=32", 32.0),
        ("nr=dci,k=40,e=64", 64.0),
        ("nr=sci2,k=35,e=4096", 4096.0),
        ("nr=uci,k=1000,e=1024", 1024.0),
        ("nr=uci,k=1705,e=1801", 2048.0),
    ];
    let cycles = |codes: &[(&str, f64)]| {
        let options: String = codes.iter().map(|(code, _)| format!("--code {code} ")).collect();
        let report = Folder::new()
            .polarflip(&format!("cosim {ENCODER} {options} --frames 61 --json"))
            .json();
        number(&report["cycles_per_frame"])
    };
    for (index, &own) in codes.iter().enumerate() {
        assert!(cycles(&[own]) <= 1.25 * own.1, "{own:?}");
        let other = codes[(index + 1) % codes.len()];
        assert!(
            cycles(&[own, other]) <= 1.25 * f64::midpoint(own.1, other.1) + 200.0,
            "{own:?} {other:?}"
        );
    }
}

#[test]
fn faults_get_their_flags_whatever_the_widths_and_the_decoder() {
    for keys in [
        format!("{SMALL_NR} hardware.bits_per_beat=3 hardware.llrs_per_beat=1"),
        format!("{ANY_NR} {IN_BAND} hardware.bits_per_beat=24 hardware.llrs_per_beat=16"),
    ] {
        let options = "--core encoder --frames 300 --codes 150 --faults --stall 0.4 --json";
        let report = Folder::new()
            .polarflip(&format!("cosim {keys} hardware.encoder=serial {options}"))
            .json();
        assert!(
            number(&report["refused"]) > 10.0 && number(&report["lost_to_resets"]) > 0.0,
            "{report}"
        );
    }
}

#[test]
fn an_encoder_that_forgets_the_rnti_is_caught() {
    let (folder, config) = (Folder::new(), format!("{ANY_NR} hardware.encoder=serial"));
    folder.polarflip(&format!("generate {config} --encoder --out .")).ok();
    folder.write(
        "broken.v",
        broken(&folder.read("polarflip_decoder_encoder.v"), " rnti <= ", " rnti <= 16'd0 & "),
    );
    let run = |codes: usize| {
        folder.polarflip(&format!(
            "cosim {config} --core encoder --verilog broken.v --frames 20 --codes {codes}"
        ))
    };
    run(0).ok();
    assert_eq!(run(20).says("mismatch in frame").status, 1);
}

#[test]
fn its_vectors_name_the_code_of_each_block() {
    let folder = Folder::new();
    folder
        .polarflip(&format!(
            "vectors {ANY_NR} hardware.encoder=serial --encoder --frames 6 --codes 6 --out ."
        ))
        .ok();
    for frame in folder.frames(".") {
        let (block, link) =
            (&frame["block"], ["uci", "dci", "pbch"][number(&frame["block"]["link"]) as usize]);
        folder.write("payload.txt", frame["payload"].as_str().unwrap());
        let code = format!(
            "code.nr={link} code.k={} code.e={} code.rnti={}",
            block["a"], block["e"], frame["rnti"]
        );
        assert_eq!(
            folder.polarflip(&format!("encode {code} --input payload.txt")).ok().trim(),
            frame["coded"]
        );
    }
    folder
        .polarflip(&format!("cosim {ANY_NR} --core loopback"))
        .refused("needs the \"serial\" encoder");
    folder
        .polarflip(&format!("cosim {ANY_NR} --core encoder --codes 1"))
        .refused("needs the serial encoder");
}
