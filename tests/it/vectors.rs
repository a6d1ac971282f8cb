//! The directed set, the encoder's vectors, and what the generated testbench catches.

use std::collections::BTreeMap;

use polarflip::{Config, Golden};
use serde_json::{Value, json};

use crate::faults::{broken, without_saturation};
use crate::kinds::{Generated, every_kind};
use crate::support::{ANY_NR, Folder, SMALL, SMALL_NR, list, number};

fn has_class(frame: &Value, class: &str) -> bool {
    list(&frame["classes"]).iter().any(|own| own == class)
}

fn manifest(folder: &Folder, bench: &str) -> Value {
    serde_json::from_str(&folder.read(&format!("{bench}/manifest.json"))).unwrap()
}

#[test]
fn every_kind_of_core_gets_a_directed_set_whose_classes_are_counted_and_defined() {
    let page = include_str!("../../docs/vectors.md");
    for Generated { folder, name, bench } in every_kind() {
        let (manifest, mut counts) = (manifest(&folder, bench), BTreeMap::new());
        for frame in folder.frames(bench) {
            assert!(!list(&frame["classes"]).is_empty(), "{frame}");
            for class in list(&frame["classes"]) {
                *counts.entry(class.as_str().unwrap().to_owned()).or_insert(0) += 1;
            }
        }
        assert_eq!(manifest["classes"], json!(counts));
        let missing =
            Vec::from_iter(list(&manifest["missing_classes"]).iter().filter_map(Value::as_str));
        assert!(
            missing.len() <= 4 && missing.iter().all(|&class| !counts.contains_key(class)),
            "{missing:?}"
        );
        for class in counts.keys().map(String::as_str).chain(missing) {
            assert!(page.contains(&format!("`{class}`")), "{class}");
        }
        let needed = if name == "a" { "undetected-error" } else { "last-bit-alone" };
        assert!(counts.contains_key(needed) && counts.contains_key("all-zeros"), "{counts:?}");
    }
}

#[test]
fn each_frame_is_what_its_classes_say() {
    let (folder, keys) = (Folder::new(), "code.n=32 code.k=12 code.crc=nr6 fixed.metric_bits=6");
    let summary = folder.polarflip(&format!("vectors {keys} --corners --trace --out .")).ok();
    let frames = folder.frames(".");
    let differs_with = |wider: &str| {
        let keys = Vec::from_iter(keys.split(' ').chain([wider]));
        let model = Golden::new(&Config::parse("", &keys).unwrap());
        move |frame: &Value| {
            let bytes: Vec<i8> = serde_json::from_value(frame["llrs"].clone()).unwrap();
            let decoded = model.decode(&bytes).unwrap();
            let payload =
                String::from_iter(decoded.payload.iter().map(|&bit| if bit { '1' } else { '0' }));
            json!([payload, decoded.crc_ok, decoded.retries])
                != json!([frame["payload"], frame["crc_ok"], frame["retries"]])
        }
    };
    let is_rescued = |frame: &Value| frame["retries"] == 1 && frame["crc_ok"] == true;
    let splits =
        list(&frames[0]["passes"][0]).iter().filter(|step| step["step"] == "split").count();
    let winner_is_not_best = |frame: &Value| {
        let pass = list(&frame["results"]).last().unwrap();
        let winner = number(&pass["paths"][number(&pass["winner"]) as usize]["metric"]);
        list(&pass["paths"]).iter().any(|path| number(&path["metric"]) < winner)
    };
    type Meaning<'a> = &'a dyn Fn(&Value) -> bool;
    let meanings: [(&str, Meaning); 9] = [
        ("all-zeros", &|frame| list(&frame["llrs"]).iter().all(|llr| llr == 0)),
        ("beyond-limit", &|frame| list(&frame["llrs"]).iter().any(|llr| number(llr).abs() > 31.0)),
        ("failed-retry", &|frame| frame["retries"] == 1 && frame["crc_ok"] == false),
        ("undetected-error", &|frame| {
            frame["crc_ok"] == true
                && frame["sent"].is_string()
                && frame["sent"] != frame["payload"]
        }),
        ("winner-not-best", &winner_is_not_best),
        // A list of four is full after two splits.
        ("rescued-at-first-position", &|frame| is_rescued(frame) && frame["flip_position"] == 2),
        ("rescued-at-last-position", &|frame| {
            is_rescued(frame) && frame["flip_position"] == splits - 1
        }),
        ("saturated-g", &differs_with("fixed.llr_bits=7")),
        ("saturated-metric", &differs_with("fixed.metric_bits=7")),
    ];
    for (class, holds) in meanings {
        let members = frames.iter().filter(|frame| has_class(frame, class)).count();
        assert!(summary.contains(&format!("{members:5} {class}\n")), "{class}: {summary}");
        assert!(frames.iter().all(|frame| has_class(frame, class) == holds(frame)), "{class}");
    }
    for byte in [127, -128] {
        assert!(frames.iter().any(|frame| list(&frame["llrs"]).contains(&json!(byte))));
    }
}

#[test]
fn the_summary_names_a_class_that_was_not_found() {
    // With a single payload bit and no CRC, no two bits of a node compete.
    let keys = "code.n=32 code.k=1 code.crc=none decoder.list=2 decoder.retry=none";
    let summary = Folder::new().polarflip(&format!("vectors {keys} --corners")).ok();
    assert!(summary.lines().last().unwrap().starts_with("found no frame of: "), "{summary}");
    assert!(!summary.contains("undetected-error") && !summary.contains("failed"), "{summary}");
}

#[test]
fn the_directed_set_is_that_of_its_seed_and_grows_on_request() {
    let folder = Folder::new();
    folder.polarflip(&format!("generate {SMALL} --out core")).ok();
    let set = |options: &str| {
        folder.polarflip(&format!("vectors {SMALL} --corners {options} --out .")).ok();
        folder.frames(".")
    };
    assert_eq!(set(""), folder.frames("core/sim"));
    assert_ne!(set("--seed 2"), folder.frames("core/sim"));
    assert!(set("--frames 200").len() >= 200);
    folder.polarflip("vectors --corners --ebn0 3").refused("cannot be used with");
}

#[test]
fn the_nr_core_gets_both_sides_of_each_rule_that_its_limit_allows() {
    let folder = Folder::new();
    let tally = folder.polarflip(&format!("vectors {ANY_NR} --corners --out . --json")).json();
    let frames = folder.frames(".");
    let lengths = frames.iter().filter(|frame| has_class(frame, "nr-triangle"));
    let mut lengths = Vec::from_iter(lengths.map(|frame| list(&frame["llrs"]).len()));
    lengths.sort_unstable();
    assert_eq!(lengths, [55, 56]);
    assert!(tally["classes"]["nr-segments-by-length"].is_null());
}

#[test]
fn the_testbench_catches_single_faults() {
    let core = every_kind().next().unwrap();
    let sound = core.verilog();
    let with = |right: &str, wrong: &str| broken(&sound, right, wrong);
    // Each fault, and whether it shows in the files alone, without malformed packets and resets.
    for (fault, verilog, shows_in_files) in [
        ("input saturation", without_saturation(&sound), true),
        ("metric saturation", with("? 6'd63 : exact", "? exact[5:0] : exact"), true),
        ("sorter", with("assign less = difference[", "assign less = a[0] | difference["), true),
        ("shift", with(" shifted <= ", " shifted <= 1'b0 & "), true),
        ("overrun", with("malformed = overrun | ~at_end;", "malformed = ~at_end;"), false),
        (
            "a later reset",
            with("if (rst) holds_two <=", "if (rst & $time < 40) holds_two <="),
            false,
        ),
    ] {
        core.folder.write(&core.verilog_file(), verilog);
        assert!(core.in_icarus("").contains("FAIL"), "{fault}");
        let verdict = if shows_in_files { "FAIL" } else { "PASS" };
        assert!(core.in_icarus("-DPOLARFLIP_NO_FAULTS").contains(verdict), "{fault}");
    }
}

#[test]
fn the_encoder_gets_vectors_of_random_and_of_given_payloads() {
    let folder = Folder::new();
    folder.polarflip(&format!("generate name=a {SMALL_NR} --encoder --out core")).ok();
    let sheet = folder.read("core/a.md");
    assert!(sheet.contains("## The encoder") && sheet.contains("`a_encoder`"), "{sheet}");
    folder.write("payloads.txt", "10110011100011\n00000000000001\n");
    let core = Generated { folder, name: "a_encoder", bench: "own" };
    let folder = &core.folder;
    for (options, count) in [("--frames 7", 7), ("--input payloads.txt", 2)] {
        folder.polarflip(&format!("vectors name=a {SMALL_NR} --encoder {options} --out own")).ok();
        let column = |field: &str| {
            let line = |frame: &Value| format!("{}\n", frame[field].as_str().unwrap());
            String::from_iter(folder.frames("own").iter().map(line))
        };
        folder.write("again.txt", column("payload"));
        let coded = folder.polarflip(&format!("encode {SMALL_NR} --input again.txt")).ok();
        assert_eq!((coded.lines().count(), &coded), (count, &column("coded")));
        assert!(core.in_icarus("").contains("PASS"));
    }
    assert_eq!(folder.read("again.txt"), folder.read("payloads.txt"));
    folder.write(&core.verilog_file(), core.verilog().replacen(" ^ ", " | ", 8));
    folder.polarflip(&format!("vectors name=a {SMALL_NR} --encoder --corners --out own")).ok();
    assert!(core.in_icarus("").contains("FAIL"));
}

#[test]
fn a_retry_that_passes_with_a_wrong_payload_is_no_rescue() {
    let (folder, noise) = (Folder::new(), "--frames 400 --ebn0 0 --json");
    let tally = folder.polarflip(&format!("vectors {SMALL} {noise} --out .")).json();
    let frames = folder.frames(".");
    let count = |is_right: bool| {
        let passed = frames.iter().filter(|frame| frame["retries"] == 1 && frame["crc_ok"] == true);
        passed.filter(|frame| (frame["payload"] == frame["sent"]) == is_right).count()
    };
    assert!(count(false) > 0);
    let counts = |report: &Value| json!([report["rescued"], report["miscorrected"]]);
    assert_eq!(counts(&tally), json!([count(true), count(false)]));
    assert_eq!(counts(&folder.polarflip(&format!("cosim {SMALL} {noise}")).json()), counts(&tally));
    // The file of beats does not say what was sent.
    let unknown = folder.polarflip(&format!("cosim {SMALL} --input input.hex --json")).json();
    assert_eq!(counts(&unknown), json!([count(true) + count(false), null]));
}
