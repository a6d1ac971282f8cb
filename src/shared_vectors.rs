//! Checks against third-party vectors, which are not part of the repository. `make vectors-check`
//! runs these with their folder in `POLARFLIP_VECTORS`.

use serde_json::Value;

use crate::code::nr::Layout;
use crate::code::{Link, RateMatching, polar_transform};
use crate::{Code, Config, Crc, Reference};

fn cases(name: &str) -> Vec<Value> {
    let folder =
        std::env::var("POLARFLIP_VECTORS").expect("POLARFLIP_VECTORS names the vectors' folder");
    let text = std::fs::read_to_string(format!("{folder}/{name}.jsonl")).unwrap();
    let cases: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(!cases.is_empty());
    cases
}

fn bits(value: &Value) -> Vec<bool> {
    value.as_str().unwrap().chars().map(|bit| bit == '1').collect()
}

fn size(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

fn uplink(k: &Value, e: &Value) -> Code {
    Config::parse(&format!("code = {{ nr = \"uci\", k = {k}, e = {e} }}"), &[]).unwrap().code
}

#[test]
#[ignore = "needs the shared vectors"]
fn crcs() {
    for case in cases("crc") {
        let crc: Crc = case["crc"].as_str().unwrap().replace("CRC", "nr").parse().unwrap();
        assert_eq!(crc.parity(&bits(&case["message"])), bits(&case["parity"]), "{case}");
    }
}

#[test]
#[ignore = "needs the shared vectors"]
fn exact_successive_cancellation() {
    let mut min_sum_differs = 0;
    for case in cases("sc-exact") {
        let mask = bits(&case["information_mask"]);
        let mut config = Config::parse("", &["decoder.list=1", "code.crc=none"]).unwrap();
        config.code =
            Code::new(mask.len(), (0..mask.len()).filter(|&bit| mask[bit]).collect(), Crc::NONE);
        let llrs: Vec<f64> = serde_json::from_value(case["llrs"].clone()).unwrap();
        assert_eq!(
            Reference::exact(&config).decode(&llrs).unwrap().payload,
            bits(&case["decoded"])
        );
        min_sum_differs += usize::from(
            Reference::min_sum(&config).decode(&llrs).unwrap().payload != bits(&case["decoded"]),
        );
    }
    assert_eq!(min_sum_differs, 4);
}

#[test]
#[ignore = "needs the shared vectors"]
fn uplink_chain() {
    for case in cases("nr-uci") {
        assert_eq!(
            uplink(&case["a"], &case["e"]).encode(&bits(&case["payload"])).unwrap(),
            bits(&case["coded"]),
            "{case}"
        );
    }
}

#[test]
#[ignore = "needs the shared vectors"]
fn uplink_chain_in_the_serial_encoder() {
    let config = Config::parse("", &["code.nr=uci", "hardware.encoder=serial"]).unwrap();
    let (chains, segmented) = (cases("nr-uci"), cases("nr-segment"));
    let of_chain =
        chains.iter().map(|case| (uplink(&case["a"], &case["e"]), bits(&case["payload"])));
    let of_segments =
        segmented.iter().map(|case| (uplink(&case["A"], &case["Euci"]), bits(&case["input"])));
    let blocks = Vec::from_iter(of_chain.chain(of_segments));
    // The vectors of `nr-segment` stop at each segment's CRC. The software encoder gives the coded
    // bits for them, and the other tests check its later steps.
    let continued =
        blocks[chains.len()..].iter().map(|(code, payload)| code.encode(payload).unwrap());
    let expected = Vec::from_iter(chains.iter().map(|case| bits(&case["coded"])).chain(continued));
    assert!(crate::cosim::encoded_by_rtl(&config, &blocks) == expected);
}

fn rules(is_uplink: bool) -> &'static crate::code::LinkRules {
    if is_uplink { Link::Uci } else { Link::Dci }.rules()
}

#[test]
#[ignore = "needs the shared vectors"]
fn polar_encoding() {
    for case in cases("nr-encode") {
        let layout =
            Layout::new(rules(case["iIL"] == 0), size(&case["K"]), size(&case["E"])).unwrap();
        let mut word = vec![false; layout.n];
        for (&position, bit) in layout.positions.iter().zip(bits(&case["input"])) {
            word[position] = bit;
        }
        for &check in &layout.checks {
            word[check] =
                layout.checked_by(check).fold(false, |sum, position| sum ^ word[position]);
        }
        polar_transform(&mut word);
        assert_eq!(word, bits(&case["output"]), "{case}");
    }
}

#[test]
#[ignore = "needs the shared vectors"]
fn rate_matching() {
    for case in cases("nr-rate-match") {
        let (e, uplink) = (size(&case["E"]), case["iBIL"] == 1);
        let layout = Layout::new(rules(uplink), size(&case["K"]), e).unwrap();
        assert_eq!(layout.n, size(&case["N"]));
        let sent: Vec<bool> = RateMatching::nr(layout.n, e, layout.shortened, uplink)
            .select(&bits(&case["input"]))
            .collect();
        assert_eq!(sent, bits(&case["output"]), "{case}");
    }
}

#[test]
#[ignore = "needs the shared vectors"]
fn segmentation() {
    for case in cases("nr-segment") {
        let code = uplink(&case["A"], &case["Euci"]);
        assert_eq!((code.segments, code.frame_length()), (size(&case["C"]), size(&case["Er"])));
        let with_crc = |payload: Vec<bool>| {
            let input = code.transform_input(&payload);
            code.payload_positions
                .iter()
                .chain(&code.crc_positions)
                .map(|&position| input[position])
                .collect()
        };
        let ours: Vec<Vec<bool>> =
            code.segment(&bits(&case["input"])).into_iter().map(with_crc).collect();
        assert_eq!(ours, case["output"].as_array().unwrap().iter().map(bits).collect::<Vec<_>>());
    }
}
