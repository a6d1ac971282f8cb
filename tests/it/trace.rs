//! The fields of the trace, recomputed from one another as docs/vectors.md and docs/numbers.md say.

use serde_json::{Value, json};

use crate::support::{Folder, LARGER_LIST, SMALL, list, number};

/// The traced frames of the small core with these further `keys`, at a noise that retries many.
fn traced(keys: &str) -> Vec<Value> {
    let folder = Folder::new();
    folder.polarflip(&format!("vectors {SMALL} {keys} --frames 150 --ebn0 0 --trace --out .")).ok();
    folder.frames(".")
}

fn numbers(value: &Value) -> Vec<f64> {
    list(value).iter().map(number).collect()
}

fn steps<'a>(pass: &'a Value, kind: &'a str) -> impl Iterator<Item = &'a Value> {
    list(pass).iter().filter(move |step| step["step"] == kind)
}

#[test]
fn the_last_g_of_the_root_follows_from_the_channel_and_the_partial_sums() {
    for frame in traced("fixed.llr_bits=6") {
        let channel = numbers(&frame["results"][0]["channel"]);
        let step = steps(&frame["passes"][0], "g").find(|step| step["start"] == 16).unwrap();
        assert_eq!(list(&step["llrs"]).len(), 2);
        for (llrs, sums) in list(&step["llrs"]).iter().zip(list(&step["partial_sums"])) {
            let g = |(index, sum): (usize, char)| {
                let sign = if sum == '1' { -1.0 } else { 1.0 };
                (channel[16 + index] + sign * channel[index]).clamp(-31.0, 31.0)
            };
            assert_eq!(numbers(llrs), Vec::from_iter(sums.as_str().unwrap().char_indices().map(g)));
        }
    }
}

#[test]
fn a_nodes_metrics_are_those_of_its_last_split_after_normalisation() {
    let mut largest_offset = 0.0_f64;
    for pass in traced("").iter().flat_map(|frame| list(&frame["passes"])) {
        for pair in list(pass).windows(2).filter(|pair| pair[0]["step"] == "split") {
            let (survivors, offset) = (list(&pair[0]["survivors"]), number(&pair[0]["offset"]));
            for candidate in survivors.iter().chain(list(&pair[0]["discards"])) {
                assert_eq!(number(&candidate["held"]) + offset, number(&candidate["metric"]));
            }
            if pair[1]["step"] == "node" {
                let after = number(&pair[1]["offset"]);
                let normalised = survivors.iter().map(|path| number(&path["metric"]) - after);
                assert_eq!(numbers(&pair[1]["metrics"]), Vec::from_iter(normalised));
                assert!(numbers(&pair[1]["metrics"]).contains(&0.0));
            }
            largest_offset = largest_offset.max(offset);
        }
    }
    assert!(largest_offset > 0.0);
}

#[test]
fn the_vote_follows_the_steps_in_the_docs() {
    let mut overruled = 0;
    for frame in traced("decoder.alpha=[8,1] decoder.vote_depth=3") {
        let first = &frame["results"][0];
        let mut ranked = Vec::new();
        for (index, alpha) in [8.0, 1.0].into_iter().enumerate() {
            let confidence = |split: &Value| {
                let best_discard = list(&split["discards"]).first()?;
                Some(
                    alpha * number(&best_discard["metric"])
                        - number(&split["survivors"][0]["metric"]),
                )
            };
            let confidences = Vec::from_iter(steps(&frame["passes"][0], "split").map(confidence));
            assert_eq!(first["confidences"][index], json!(confidences));
            let mut splits =
                Vec::from_iter((0..confidences.len()).filter(|&at| confidences[at].is_some()));
            splits.sort_by(|&a, &b| confidences[a].partial_cmp(&confidences[b]).unwrap());
            splits.truncate(3);
            ranked.push(splits);
        }
        assert_eq!(first["ranked"], json!(ranked));
        let depth = |&(rank, split): &(usize, &usize)| {
            ranked[1]
                .iter()
                .position(|other| other == split)
                .map_or(usize::MAX, |own| own.max(rank))
        };
        let (rank, split) = ranked[0].iter().enumerate().min_by_key(depth).unwrap();
        if frame["retries"] == 1 {
            assert_eq!(frame["flip_position"], *split);
            assert_eq!(frame["results"][1]["shifted"], json!([split]));
            overruled += usize::from(rank > 0);
        }
    }
    assert!(overruled > 0);
}

#[test]
fn a_guide_is_a_discard_and_the_earliest_one_is_the_flip_position() {
    let frames = traced("decoder.retry=guided decoder.guide_weight=0");
    let retried = Vec::from_iter(frames.iter().filter(|frame| frame["retries"] == 1));
    assert!(retried.len() > 10);
    for frame in retried {
        let splits = Vec::from_iter(steps(&frame["passes"][0], "split"));
        let guides = list(&frame["results"][0]["guides"]);
        let at = |guide: &Value, field: &str| number(&guide[field]) as usize;
        for guide in guides {
            let discard = &splits[at(guide, "split")]["discards"][at(guide, "rank")];
            assert_eq!(number(&guide["score"]), number(&discard["metric"]));
            assert_eq!(guide["choices"].as_str().unwrap().len(), at(guide, "split") + 1);
        }
        let earliest = guides.iter().map(|guide| at(guide, "split")).min();
        assert_eq!(frame["flip_position"], json!(earliest));
    }
}

#[test]
fn the_payload_and_both_lists_of_metrics_come_from_the_passes_that_the_docs_name() {
    let mut differing = 0;
    for frame in traced("") {
        let results = list(&frame["results"]);
        let last = &results[results.len() - 1];
        let deciding = if frame["crc_ok"] == true { last } else { &results[0] };
        let winner = &deciding["paths"][number(&deciding["winner"]) as usize];
        assert_eq!([&winner["payload"], &winner["crc_ok"]], [&frame["payload"], &frame["crc_ok"]]);
        let metrics = |pass: &Value| {
            Value::from_iter(list(&pass["paths"]).iter().map(|path| path["metric"].clone()))
        };
        assert_eq!(
            [&frame["metrics"], &frame["payload_metrics"]],
            [&metrics(last), &metrics(deciding)]
        );
        let first_passes = list(&results[0]["paths"]).iter().any(|path| path["crc_ok"] == true);
        assert_eq!(results.len(), if first_passes { 1 } else { 2 });
        differing += usize::from(frame["metrics"] != frame["payload_metrics"]);
    }
    assert!(differing > 0);
}

#[test]
fn the_trace_of_a_larger_list_has_a_pass_of_each_size() {
    let frames = traced(LARGER_LIST);
    let retried = frames.iter().find(|frame| frame["retries"] == 1).unwrap();
    let paths = |pass: &Value| list(&list(pass).last().unwrap()["metrics"]).len();
    assert_eq!(Vec::from_iter(list(&retried["passes"]).iter().map(paths)), [2, 32]);
    assert!(retried["flip_position"].is_null());
}

#[test]
fn the_docs_define_every_field() {
    fn names(value: &Value, found: &mut Vec<String>) {
        for (name, inner) in value.as_object().into_iter().flatten() {
            found.push(name.clone());
            names(inner, found);
        }
        value.as_array().into_iter().flatten().for_each(|inner| names(inner, found));
    }
    let (folder, mut found) = (Folder::new(), Vec::new());
    for keys in [SMALL, crate::support::ANY_NR] {
        folder.polarflip(&format!("vectors {keys} --corners --trace --out .")).ok();
        names(&json!(folder.frames(".")), &mut found);
    }
    found.sort();
    found.dedup();
    let page = include_str!("../../docs/vectors.md");
    found.retain(|name| !page.contains(&format!("`{name}`")));
    assert!(found.is_empty(), "{found:?}");
}
