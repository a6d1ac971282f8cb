//! Tests the state machines of the serial encoder, and the counter that finds the in-band word at
//! the start of a packet.

use proptest::prelude::*;

use super::{checked, settle, tick, with_resets};
use crate::rtl::encoder::control::{FrameWalkLogic, IntakeControlLogic};
use crate::rtl::units::in_band::WordCounterLogic;

const RUNS: u32 = 20;

#[test]
fn the_intake_appends_a_crc_to_every_frame_and_hands_each_block_on_once() {
    let mut two_frames = false;
    with_resets(RUNS, any::<[bool; 7]>(), |cycles| {
        let (mut block, mut events) = (checked::<IntakeControlLogic>(), String::new());
        for (rst, [offered, is_new, is_sized, closes, has_ended, is_appended, is_derived]) in cycles
        {
            (block.rst.next, block.offered.next, block.is_new.next) = (rst, offered, is_new);
            (block.is_sized.next, block.closes.next, block.has_ended.next) =
                (is_sized, closes, has_ended);
            (block.is_appended.next, block.is_derived.next) = (is_appended, is_derived);
            settle(&mut block);
            let appended = block.appends.val() && is_appended;
            for (happens, event, after) in [
                (block.compares.val(), "c", &[""][..]),
                (block.opens.val(), "o", &["c", "a"]),
                (appended, if has_ended { "e" } else { "a" }, &["o"]),
                (block.finishes.val(), "", &["e"]),
            ] {
                if happens && !rst {
                    assert!(after.contains(&events.as_str()), "{event} after {events}");
                    assert!(event != "o" || block.is_second.val() == (events == "a"));
                    two_frames |= event == "o" && events == "a";
                    events = event.into();
                }
            }
            assert!(is_derived || !block.finishes.val());
            events.truncate(if rst { 0 } else { 1 });
            tick!(block);
        }
    });
    assert!(two_frames);
}

#[test]
fn a_walk_runs_two_cycles_after_each_start_and_once_for_each_frame() {
    for is_segmented in [false, true] {
        with_resets(RUNS, any::<[bool; 4]>(), |cycles| {
            let (mut block, mut since_start, mut frames_left) =
                (checked::<FrameWalkLogic>(), None, 0);
            for (rst, [waiting, is_new, is_measured, ends]) in cycles {
                let runs = since_start >= Some(2);
                (block.rst.next, block.waiting.next, block.is_new.next) = (rst, waiting, is_new);
                (block.is_measured.next, block.is_segmented.next) = (is_measured, is_segmented);
                block.ends.next = ends && runs;
                settle(&mut block);
                assert_eq!((block.running.val(), block.idle.val()), (runs, frames_left == 0));
                assert!(!runs || block.is_last.val() == (frames_left == 1));
                since_start =
                    since_start.or(block.starts.val().then_some(0)).map(|cycles| cycles + 1);
                if frames_left == 0 && waiting {
                    frames_left = 1 + usize::from(is_segmented);
                } else if ends && runs {
                    (since_start, frames_left) = (None, frames_left - 1);
                }
                if rst {
                    (since_start, frames_left) = (None, 0);
                }
                tick!(block);
            }
        });
    }
}

#[test]
fn the_first_beats_of_each_packet_are_its_word() {
    with_resets(RUNS, (any::<bool>(), proptest::bool::weighted(0.2)), |cycles| {
        let (mut block, mut beats) = (checked::<WordCounterLogic<2>>(), 0u64);
        for (rst, (accepted, last)) in cycles {
            (block.rst.next, block.accepted.next, block.last.next) = (rst, accepted, last);
            block.last_index.next = 2.into();
            settle(&mut block);
            assert_eq!(
                block.is_word.val().then(|| block.index.val().into()),
                (beats < 3).then_some(beats)
            );
            beats = if rst || (accepted && last) { 0 } else { beats + u64::from(accepted) };
            tick!(block);
        }
    });
}
