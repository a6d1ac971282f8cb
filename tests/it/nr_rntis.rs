//! Downlink blocks that may have any RNTI.

use serde_json::{Value, json};

use crate::faults::broken;
use crate::support::{FULL_NR, Folder, list, number};

#[test]
fn decode_reports_the_rnti_of_each_block() {
    let folder = Folder::of_data("field");
    let command =
        "decode code.nr=dci code.k=39 code.e=108 decoder.any_rnti=true --input dci-many-rntis.txt";
    let decoded = folder.polarflip(&format!("{command} --json")).json();
    let rntis = Vec::from_iter(list(&decoded["frames"]).iter().map(|frame| frame["rnti"].clone()));
    assert_eq!(json!(rntis[..4]), json!([0x4601, 0x4602, 0xFFFF, 0x0039]));
    let lines = folder.polarflip(command).ok();
    assert!(lines.lines().next().unwrap().ends_with("crc_ok=1 retried=1 rnti=0x4601"), "{lines}");
    let without = folder.polarflip(&command.replace("decoder.any_rnti=true", "code.rnti=0xFFFF"));
    without.says("(they have 0x4601, 0x4602, 0xFFFF, 0x0039)");
    // Those lines still read back as payloads.
    folder.write("payloads.txt", &lines);
    let coded =
        folder.polarflip("encode code.nr=dci code.k=39 code.e=108 --input payloads.txt").ok();
    assert_eq!(coded.lines().count(), rntis.len());
}

#[test]
fn the_winner_is_the_one_that_the_docs_name() {
    let (folder, mut seen) = (Folder::new(), Vec::new());
    folder
        .polarflip(&format!(
            "vectors {FULL_NR} decoder.retry_list=4 --frames 3000 --ebn0 3 --trace --out ."
        ))
        .ok();
    for frame in folder.frames(".") {
        let best = |pass: &Value, is_wanted: &dyn Fn(&Value) -> bool| {
            let wanted = list(&pass["paths"]).iter().filter(|path| is_wanted(path));
            wanted.min_by_key(|path| number(&path["metric"]) as u32).cloned()
        };
        let passes = list(&frame["results"]);
        let has_given = |path: &Value| path["passed_rnti"] == frame["rnti"];
        let has_any = |path: &Value| !path["passed_rnti"].is_null();
        assert_eq!(passes.len(), if best(&passes[0], &has_given).is_some() { 1 } else { 2 });
        let last = &passes[passes.len() - 1];
        let choices = [
            best(last, &has_given),
            best(last, &has_any),
            best(&passes[0], &has_any),
            best(&passes[0], &|_| true),
        ];
        let (rank, winner) =
            choices.into_iter().enumerate().find_map(|(rank, path)| Some((rank, path?))).unwrap();
        let outcome = json!([frame["payload"], frame["passed_rnti"], frame["crc_ok"]]);
        assert_eq!(outcome, json!([winner["payload"], winner["passed_rnti"], rank < 3]));
        seen.push(rank);
    }
    assert!((0..4).all(|rank| seen.contains(&rank)));
}

#[test]
fn simulate_counts_a_wrong_rnti_as_an_error() {
    let point = |options: &str| {
        let limits = "--ebn0 3 --errors 4000 --max-frames 4000 --json";
        let run = Folder::new()
            .polarflip(&format!("simulate code.nr=dci code.k=40 code.e=108 {options} {limits}"))
            .json();
        ["frame_errors", "undetected", "retries"]
            .map(|count| number(&run["curves"][0]["points"][0][count]))
    };
    let ([known, undetected, _], any) = (point(""), point("decoder.any_rnti=true"));
    assert!(
        undetected == 0.0 && any[0] > known && any[1] > 20.0 && any[2] > 3990.0,
        "{known} {any:?}"
    );
    let float = point("decoder.any_rnti=true --arithmetic float");
    assert!((float[0] / any[0] - 1.0).abs() < 0.25, "{float:?} {any:?}");
}

#[test]
fn the_core_equals_the_model_and_one_that_reports_the_given_rnti_does_not() {
    let folder = Folder::new();
    let cosim = format!("cosim {FULL_NR} --frames 400 --codes 100 --ebn0 4 --faults --stall 0.1");
    folder.polarflip(&cosim).ok();
    folder.polarflip(&format!("generate {FULL_NR} --out .")).ok();
    folder.write(
        "broken.v",
        broken(
            &folder.read("polarflip_decoder.v"),
            " rnti <= path_state_syndrome[15:0] ^ valid_syndrome[15:0] ^ given_rnti",
            " rnti <= given_rnti",
        ),
    );
    assert_eq!(folder.polarflip(&format!("{cosim} --verilog broken.v")).says("tuser is").status, 1);
}

#[test]
fn a_core_with_slots_refuses_the_mode_even_if_it_starts_without_a_downlink_code() {
    for link in ["uci", "dci"] {
        Folder::new()
            .polarflip(&format!("generate code.nr={link} hardware.slots=2 decoder.any_rnti=true"))
            .refused("only the multiplexed one has this mode");
    }
}
