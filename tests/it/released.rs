//! What release 03612b1 wrote, and what its users have stored.

use crate::support::{Folder, SMALL_NR};

#[test]
fn slot_words_still_suit_the_cores_of_format_1() {
    let command = format!("slot {SMALL_NR} decoder.retry=guided --index 1 --code nr=uci,k=14,e=50");
    assert_eq!(Folder::new().polarflip(&command).ok(), include_str!("../data/slot-words-v1.txt"));
}

#[test]
fn a_replay_file_of_format_1_keeps_its_sideband() {
    let (folder, released) = (Folder::new(), include_str!("../data/replay-v1.json"));
    let replay = |text: &str| {
        folder.write("replay.json", text);
        folder.polarflip(&format!("cosim {SMALL_NR} --replay replay.json --json"))
    };
    assert_eq!(replay(released).json()["retried"], 0);
    assert_eq!(replay(&released.replace("\"no_retry\":1", "\"no_retry\":0")).json()["retried"], 1);
    replay(&released.replace("\"no_retry\":1", "\"no_retry\":2")).refused("no_retry is 2");
    replay(&released.replace("\"slot\":0", "\"slot\":256")).refused("256");
}

#[test]
fn a_seed_gives_the_counts_that_it_gave() {
    let run = "simulate --seed 7 --ebn0 1.5 --errors 1e9 --max-frames 300 --json";
    for line in include_str!("../data/counts-v1.txt").lines().skip(2) {
        let words: Vec<&str> = line.splitn(5, ' ').collect();
        let report = Folder::new().polarflip(&format!("{run} {}", words[4])).json();
        let counts = ["frame_errors", "undetected", "bit_errors", "retries"]
            .map(|name| report["points"][0][name].to_string());
        assert_eq!(counts, words[..4], "{line}");
    }
}
