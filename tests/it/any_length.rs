//! Codes that are punctured or shortened, the longest codes, and the constructions.

use polarflip::{Config, Golden};

use crate::support::{Folder, MULTIPLEXED, ROOT, list, number, passing_payloads};

fn config(keys: &str) -> Config {
    Config::parse("", &keys.split_whitespace().collect::<Vec<_>>()).unwrap()
}

#[test]
fn the_constructions_equal_those_of_other_tools() {
    let text = std::fs::read_to_string(format!("{ROOT}/tests/data/constructions.txt")).unwrap();
    let lines: Vec<&str> = text.lines().filter(|line| !line.starts_with('#')).collect();
    assert_eq!(lines.len(), 7);
    for line in lines {
        let [rule, n, positions] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else { panic!() };
        let positions: Vec<usize> =
            positions.split(' ').map(|word| word.parse().unwrap()).collect();
        let placement = if rule == "rm" { "rising" } else { "reliability" };
        let own = config(&format!(
            "code.n={n} code.k={} code.crc=none code.construction={rule} code.placement={placement}",
            positions.len()
        ));
        let described = polarflip::code_description(&own);
        assert_eq!(described["payload_positions"], serde_json::json!(positions), "{rule} {n}");
    }
}

#[test]
fn the_sent_bits_are_one_end_of_the_whole_codeword_and_shortened_bits_are_zeros() {
    let payload: Vec<bool> = (0..30).map(|bit| 0x2B5E_3C71 >> bit & 1 == 1).collect();
    for rule in ["ga:2", "nr", "bec:0.4", "pw", "rm"] {
        for (matching, sent) in [("puncture", 53..128), ("shorten", 0..75)] {
            for systematic in [false, true] {
                let common = format!("code.k=30 code.systematic={systematic}");
                let matched = config(&format!(
                    "{common} code.e=75 code.matching={matching} code.construction={rule}"
                ));
                assert_eq!((matched.code().n(), matched.warnings()), (128, &[][..]));
                let frozen = format!("{:?}", matched.code().frozen_positions()).replace(' ', "");
                let whole = config(&format!("{common} code.frozen={frozen}"))
                    .code()
                    .encode(&payload)
                    .unwrap();
                let coded = matched.code().encode(&payload).unwrap();
                assert_eq!(coded, whole[sent.clone()], "{rule} {matching}");
                assert!(!whole[sent.end..].contains(&true));
                let bytes: Vec<i8> = coded.iter().map(|&bit| if bit { -5 } else { 5 }).collect();
                assert_eq!(Golden::new(&matched).decode(&bytes).unwrap().payload, payload);
            }
        }
    }
}

/// The rates are those of CA-SCL with L=8 and CRC11, from the Gaussian approximation at that Eb/N0.
#[test]
fn auto_takes_the_better_scheme_and_reaches_its_error_rate() {
    let folder = Folder::new();
    let keys =
        |k: usize, e: usize| format!("code.k={k} code.e={e} code.matching=auto code.crc=nr11");
    for (k, e, scheme) in [
        (48, 80, "shortening"),
        (100, 380, "puncturing"),
        (200, 600, "puncturing"),
        (500, 750, "shortening"),
        (1000, 1500, "shortening"),
    ] {
        assert_eq!(
            folder.polarflip(&format!("describe {} --json", keys(k, e))).json()["rate_matching"],
            scheme
        );
    }
    for (k, e, ebn0_db, bler) in
        [(48, 80, 4.0, 5.0e-3), (100, 380, 2.0, 5.9e-3), (200, 600, 1.75, 6.6e-3)]
    {
        let command = format!(
            "simulate {} decoder.list=8 decoder.retry=none --ebn0 {ebn0_db} --errors 150 --json",
            keys(k, e)
        );
        let point = folder.polarflip(&command).json()["points"][0].clone();
        assert!(number(&point["bler_low"]) <= bler, "{point}");
    }
}

#[test]
fn a_punctured_and_a_shortened_run_never_share_counts() {
    // Both schemes leave these positions free, so only the matching tells the two codes apart.
    let code = "code.e=14 code.crc=none code.order=[7,11,13] decoder.list=1";
    let folder = Folder::new();
    let errors = ["puncture", "shorten"].map(|scheme| {
        let command =
            format!("simulate {code} code.matching={scheme} --ebn0 0 --out run.json --json");
        folder.polarflip(&command).json()["points"][0]["frame_errors"].clone()
    });
    assert_ne!(errors[0], errors[1]);
    assert_eq!(
        list(
            &serde_json::from_str::<serde_json::Value>(&folder.read("run.json")).unwrap()["curves"]
        )
        .len(),
        2
    );
}

#[test]
fn a_users_shortened_set_decodes_and_one_that_cannot_be_shortened_is_refused() {
    let (folder, code) =
        (Folder::of_data("field"), "code.k=48 code.construction=file:shortened-mask.txt");
    folder
        .polarflip(&format!("describe {code}"))
        .says("--set code.e=80 --set code.matching=shorten");
    for matching in ["shorten", "auto"] {
        let ran = folder.polarflip(&format!(
            "decode {code} code.e=80 code.matching={matching} --input shortened-llrs.txt"
        ));
        assert!(!ran.stderr.contains("warning"), "{ran:?}");
        assert_eq!(passing_payloads(&ran.ok()).len(), 2);
    }
    folder
        .polarflip(&format!("describe {code} code.e=77 code.matching=shorten"))
        .refused("these carry information: 77, 78, 79");
    folder
        .polarflip(&format!("describe {code} code.e=112 code.matching=puncture"))
        .says("frozen too: 14, 15")
        .ok();
}

#[test]
fn an_order_from_a_file_skips_the_missing_positions_and_is_pinned_with_its_scheme() {
    let folder = Folder::of_data("field");
    let order = format!("code.construction=file:{}", folder.path("z-parameters.txt").display());
    for (k, scheme) in [(4, "puncture"), (30, "shorten")] {
        let own = config(&format!("code.k={k} code.e=56 code.matching=auto {order}"));
        assert!(
            own.settings().contains(&format!("code.matching={scheme}")),
            "{:?}",
            own.settings()
        );
        assert_eq!(config(&own.settings().join(" ")).code(), own.code());
        assert_eq!(own.warnings(), [] as [String; 0]);
    }
}

#[test]
fn a_bit_reversed_file_leaves_out_the_bits_that_are_not_sent() {
    let (folder, code) = (Folder::new(), "code.k=3 code.e=6 code.crc=none code.matching=puncture");
    folder.write("payloads", "101\n110\n");
    let encode =
        |keys: &str| folder.polarflip(&format!("encode {code} {keys} --input payloads")).ok();
    let (natural, reversed) = (encode(""), encode("files.bit_reversed=true"));
    // The positions 0, 4, 2, 6, 1, 5, 3 and 7 without 0 and 1, and counted from 2.
    let reorder = |line: &str| [2, 0, 4, 3, 1, 5].map(|index| &line[index..=index]).concat();
    assert_eq!(Vec::from_iter(natural.lines().map(reorder)), Vec::from_iter(reversed.lines()));
    folder.write("coded", reversed);
    let decoded = folder
        .polarflip(&format!("decode {code} files.bit_reversed=true --hard-bits --input coded"))
        .ok();
    assert_eq!(passing_payloads(&decoded), ["101", "110"]);
}

#[test]
fn a_wrong_length_gets_the_keys_to_write() {
    for (keys, message) in [
        ("code.n=600", "write code.e = 600 and code.matching = \"auto\""),
        ("code.matching=auto", "needs code.e"),
        ("code.n=128 code.e=600 code.matching=auto", "set it to 1024, or leave it out"),
        ("code.n=256 code.e=100 code.matching=auto", "set it to 128, or leave it out"),
        ("code.e=70 code.matching=shorten", "do not fit in e = 70"),
        ("code.e=100 code.matching=repeat", "expected one of `puncture`, `shorten`, `auto`"),
        ("code.construction=bec:1", "not an erasure probability"),
        ("code.e=1500 code.matching=auto", "longer codes need hardware.architecture"),
        (
            &format!("code.n=2048 {MULTIPLEXED} hardware.encoder=parallel --encoder"),
            "take \"serial\"",
        ),
    ] {
        Folder::new().polarflip(&format!("generate {keys}")).refused(message);
    }
    Folder::new()
        .polarflip("describe code.e=100")
        .says("code.e has no effect: set code.matching")
        .ok();
}

#[test]
fn each_encoder_takes_these_codes() {
    let serial = "hardware.encoder=serial";
    for keys in [
        "code.k=14 code.e=43 code.matching=puncture".into(),
        format!(
            "{serial} code.k=14 code.e=43 code.matching=puncture code.crc_init=5 code.crc_xor=0x81"
        ),
        format!(
            "{serial} code.k=9 code.e=27 code.matching=shorten code.systematic=true hardware.bits_per_beat=3"
        ),
        format!(
            "{serial} code.n=8 code.k=8 code.crc=none code.placement=reliability hardware.llrs_per_beat=1"
        ),
        "code.k=1000 code.e=2100 code.matching=auto code.crc=nr16".into(),
    ] {
        let command =
            format!("cosim {keys} --core encoder --frames 60 --stall 0.6 --faults --json");
        let report = Folder::new().polarflip(&command).json();
        assert!(report["mismatches"] == 0 && number(&report["refused"]) > 0.0, "{report}");
    }
}

#[test]
fn a_shortened_link_loops_back_and_a_decoder_for_the_other_scheme_does_not() {
    let (folder, code) =
        (Folder::new(), "code.k=14 code.e=43 decoder.list=2 hardware.encoder=serial");
    let loopback =
        format!("cosim {code} code.matching=shorten --core loopback --frames 50 --stall 0.2");
    folder.polarflip(&loopback).ok();
    folder.polarflip(&format!("generate {code} code.matching=puncture --out other")).ok();
    assert_eq!(
        folder.polarflip(&format!("{loopback} --verilog other/polarflip_decoder.v")).status,
        1
    );
}

#[test]
#[ignore = "long"]
fn the_multiplexed_core_takes_the_longest_code() {
    let keys = "code.k=2000 code.e=3500 code.matching=auto code.crc=nr16 decoder.list=2 decoder.retry=list \
                decoder.retry_list=4 fixed.level=auto hardware.contexts=2";
    let report = Folder::new()
        .polarflip(&format!("cosim {keys} {MULTIPLEXED} --frames 24 --ebn0 1.8 --json"))
        .json();
    assert!(
        report["mismatches"] == 0 && (1.0..24.0).contains(&number(&report["retried"])),
        "{report}"
    );
}
