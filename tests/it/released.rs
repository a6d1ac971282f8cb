//! What the releases wrote, and what their users have stored. `tests/data` has a folder for each.
//! Both give the same slot words and the same counts, so those stand only in the first.

use serde_json::Value;

use crate::support::{ANY_NR, Folder, SMALL, SMALL_NR};

const RELEASES: [&str; 2] = ["03612b1", "b0b8702"];

/// A copy of all that a `release` wrote.
fn stored_by(release: &str) -> Folder {
    let folder = Folder::new();
    folder.tool("cp", &format!("-R $ROOT/tests/data/{release}/. .")).ok();
    folder
}

/// Each field of `old` is in `new`, with a value of the same type.
fn assert_keeps_fields(old: &Value, new: &Value, place: &str) {
    assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{place}");
    for (name, field) in old.as_object().into_iter().flatten().filter(|(_, field)| !field.is_null())
    {
        assert_keeps_fields(field, &new[name], &format!("{place}.{name}"));
    }
}

#[test]
#[ignore = "long"]
fn stored_vectors_pass_on_todays_core_and_their_seed_gives_them_again() {
    let noise = "--frames 4 --ebn0 0";
    let blocks = "--frames 2 --ebn0 3 --code nr=uci,k=14,e=50 --code nr=dci,k=12,e=60,rnti=7";
    let plain = RELEASES.map(|release| (release, "vectors", SMALL, noise));
    for (release, name, config, options) in
        plain.into_iter().chain([("b0b8702", "nr-vectors", ANY_NR, blocks)])
    {
        let folder = stored_by(release);
        folder.polarflip(&format!("generate {config} --out new")).ok();
        let sources = format!("{name}/polarflip_decoder_tb.v new/polarflip_decoder.v");
        folder.tool("iverilog", &format!("-o bench {sources}")).ok();
        let printed = folder.tool("vvp", &format!("bench +vectors={name}")).ok();
        assert!(printed.contains("PASS"), "{release} {name}: {printed}");

        let read = |file: &str| folder.read(&format!("{name}/{file}"));
        let parse = |text: &str| serde_json::from_str::<Value>(text).unwrap();
        let first_frame = || parse(read("frames.jsonl").lines().next().unwrap());
        let rows = || ["input.hex", "expected.hex"].map(read);
        let (old_rows, manifest, frame) = (rows(), parse(&read("manifest.json")), first_frame());
        // The records in `.polarflip` let today's tool replace the stored files.
        folder.polarflip(&format!("vectors {config} {options} --out {name}")).ok();
        assert_eq!(rows(), old_rows, "{release} {name}");
        assert_keeps_fields(&manifest, &parse(&read("manifest.json")), "manifest");
        assert_keeps_fields(&frame, &first_frame(), "frame");
    }
}

#[test]
fn a_stored_description_gives_its_frozen_set_and_keeps_its_fields() {
    for folder in RELEASES.map(stored_by) {
        let old: Value = serde_json::from_str(&folder.read("core/polarflip_decoder.json")).unwrap();
        let new = folder.polarflip(&format!("generate {SMALL} --out core --json")).json();
        assert_keeps_fields(&old, &new, "NAME.json");
    }
    // The first release did not list the positions.
    let describe = |keys: &str| {
        stored_by("b0b8702").polarflip(&format!("describe {SMALL} {keys} --json")).json()
    };
    assert_eq!(describe("code.construction=file:core/polarflip_decoder.json"), describe(""));
}

#[test]
fn stored_simulations_resume() {
    for (release, options) in
        [("03612b1", "--ebn0 2".into()), ("b0b8702", format!("{ANY_NR} --ebn0 1 --errors 20"))]
    {
        let ran = stored_by(release)
            .polarflip(&format!("simulate {options} --out simulation.json --json"));
        assert!(ran.stderr.lines().any(|line| line.starts_with("0 frames")), "{ran:?}");
        assert_eq!(ran.json()["points"][0]["frames"], 4096);
    }
}

#[test]
fn a_replay_file_of_the_nr_core_keeps_its_code() {
    let ran =
        stored_by("b0b8702").polarflip(&format!("cosim {ANY_NR} --replay replay.json --json"));
    let report = ran.json();
    assert_eq!((&report["retried"], &report["refused"]), (&1.into(), &0.into()));
}

#[test]
fn slot_words_still_suit_the_cores_of_format_1() {
    let command = format!("slot {SMALL_NR} decoder.retry=guided --index 1 --code nr=uci,k=14,e=50");
    assert_eq!(
        Folder::new().polarflip(&command).ok(),
        include_str!("../data/03612b1/slot-words.txt")
    );
}

#[test]
fn a_replay_file_of_format_1_keeps_its_sideband() {
    let (folder, released) = (Folder::new(), include_str!("../data/03612b1/replay.json"));
    let replay = |text: &str| {
        folder.write("replay.json", text);
        folder.polarflip(&format!("cosim {SMALL_NR} --replay replay.json --json"))
    };
    assert_eq!(replay(released).json()["retried"], 0);
    assert_eq!(replay(&released.replace("\"no_retry\":1", "\"no_retry\":0")).json()["retried"], 1);
    replay(&released.replace("\"no_retry\":1", "\"no_retry\":2"))
        .refused("no_retry or any_rnti is 2");
    replay(&released.replace("\"slot\":0", "\"slot\":256")).refused("256");
}

#[test]
fn a_seed_gives_the_counts_that_it_gave() {
    let run = "simulate --seed 7 --ebn0 1.5 --errors 1e9 --max-frames 300 --json";
    for line in include_str!("../data/03612b1/counts.txt").lines().skip(2) {
        let words: Vec<&str> = line.splitn(5, ' ').collect();
        let report = Folder::new().polarflip(&format!("{run} {}", words[4])).json();
        let counts = ["frame_errors", "undetected", "bit_errors", "retries"]
            .map(|name| report["points"][0][name].to_string());
        assert_eq!(counts, words[..4], "{line}");
    }
}
