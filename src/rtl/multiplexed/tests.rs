//! Tests that the generator's check of pipeline stages refuses a core from which an edit has
//! removed a register.

use std::panic::catch_unwind;

use crate::Config;
use crate::rtl::hdl::removal::{REMOVED, SEEN};

const VOTES: &str = "code = { n = 128, k = 64 }\ndecoder.list = 2";
const LARGER_LIST: &str = "code = { n = 128, k = 64 }\ndecoder = { list = 2, retry = \"list\" }";
const SERIAL: &str = "code = { n = 128, k = 64 }\nhardware.sorter = \"serial\"";
const GAIN_CONTROL: &str = "code = { k = 64, e = 203, matching = \"auto\" }\ndecoder.list = 2\n\
                            fixed.level = \"auto\"";
const GUIDED_NR: &str = "code = { nr = \"uci\", k = 12, e = 32 }\nhardware.max_n = 128\n\
                         decoder = { list = 2, retry = \"guided\" }";

/// The generator's message for a core without this `register`, if it refuses that core.
fn refusal(config: &str, register: &str) -> Option<String> {
    let config = Config::parse(config, &["hardware.architecture=multiplexed"]).unwrap();
    REMOVED.set(register.into());
    let panic = catch_unwind(|| drop(super::build(&config).unwrap())).err()?;
    Some(*panic.downcast::<String>().unwrap())
}

#[test]
fn a_removed_register_is_refused_with_the_names_of_the_signals_that_it_parts() {
    assert_eq!(
        refusal(VOTES, "Trunk.read_row").unwrap(),
        "`Trunk.selecting_step_levels` (valid in stage 4 of the trunk pipeline) is joined with \
         `Trunk.inner_half0` (valid in stage 3 of the trunk pipeline)"
    );
}

#[test]
fn every_other_removal_is_refused_too_unless_it_does_no_harm() {
    let harmless = [
        // Alignment adds the register again further on.
        "Combiner.sum",
        "FlipFinder.planned",
        "GainControl.beat_total_by_2",
        "GainControl.beat_total_by_4",
        "GainControl.beat_total_by_8",
        "GainControl.bytes",
        "InputOrder.read_distance",
        "InputOrder.settled_distance",
        "Node.parity_bits",
        // A whole write, or a term of a sum, comes a cycle earlier than it must.
        "Combiner.zeroing",
        "FrameFit.against_of_word_by_2",
        "FrameFit.against_of_word_by_4",
        "FrameFit.against_of_word_by_8",
        "GuideTraceback.routes",
        "Loader.kept",
        "SerialSorter.better",
        "SerialSorter.costs",
        "Spans.spans",
        "Readout.against_term",
        "Readout.total_term",
        // Nothing reads these registers.
        "Combiner.earlier3_sum",
        "FrameFit.after_level4_number",
    ];
    let mut missed = Vec::new();
    for config in [GAIN_CONTROL, LARGER_LIST, SERIAL, GUIDED_NR] {
        SEEN.take();
        assert_eq!(refusal(config, ""), None);
        let registers = SEEN.take();
        assert!(registers.len() > 50);
        let is_missed = |register: &&String| {
            !harmless.contains(&register.as_str())
                && !refusal(config, register).is_some_and(|refusal| refusal.contains("stage"))
        };
        missed.extend(registers.iter().filter(is_missed).cloned());
    }
    assert!(missed.is_empty(), "{missed:?}");
}
