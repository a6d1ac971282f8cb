//! Tests the control blocks of the multiplexed core with random traffic and resets.

use std::collections::VecDeque;

use proptest::prelude::any;

use super::{checked, settle, tick, with_resets};
use crate::rtl::multiplexed::common::turns::TurnsLogic;
use crate::rtl::multiplexed::input::gain_control::ReplayControlLogic;
use crate::rtl::multiplexed::input::intake::IntakeHandshakeLogic;
use crate::rtl::multiplexed::output::control::RetryControlLogic;
use crate::rtl::multiplexed::retry::larger_list::StoreAllocatorLogic;
use crate::rtl::units::fifo::FifoLogic;

const RUNS: u32 = 20;

#[test]
fn the_queue_uses_every_row_and_keeps_the_order() {
    let mut was_full = false;
    with_resets(RUNS, any::<[bool; 2]>(), |cycles| {
        let (mut block, mut rows) = (checked::<FifoLogic<2>>(), VecDeque::new());
        for (rst, [push, pop]) in cycles {
            let (push, pop) = (push && rows.len() < 4, pop && !rows.is_empty());
            (block.rst.next, block.push.next, block.pop.next) = (rst, push, pop);
            settle(&mut block);
            assert_eq!(block.filled.val().then(|| block.read_row.val()), rows.front().copied());
            if push {
                assert!(!rows.contains(&block.write_row.val()));
                rows.push_back(block.write_row.val());
            }
            rows.drain(..if rst { rows.len() } else { usize::from(pop) });
            was_full |= rows.len() == 4;
            tick!(block);
        }
    });
    assert!(was_full);
}

#[test]
fn each_turn_has_every_place_once_and_the_next_follows_at_once() {
    with_resets(RUNS, (any::<bool>(), 0..4u32), |cycles| {
        let (mut block, mut place, mut last) = (checked::<TurnsLogic<3>>(), None, 0);
        block.rst.next = true;
        tick!(block);
        for (rst, (waiting, list_level)) in cycles {
            (block.rst.next, block.waiting.next) = (rst, waiting);
            block.last_place.next = (last as u64).into();
            settle(&mut block);
            assert_eq!(block.valid.val().then(|| block.place.val().index()), place);
            assert_eq!(block.begins.val(), place == Some(0));
            let following = place.map(|place| place + 1).filter(|&place| place <= last.max(1));
            assert_eq!(block.takes.val(), waiting && following.is_none());
            if following.is_none() {
                last = (1 << list_level) - 1;
            }
            place = following.or(waiting.then_some(0)).filter(|_| !rst);
            tick!(block);
        }
    });
}

#[test]
fn a_waiting_frame_gets_a_free_store_at_once_and_keeps_it_until_it_is_freed() {
    let mut was_full = false;
    with_resets(RUNS, (any::<[bool; 2]>(), 0..16u32, 0..24u64), |cycles| {
        let (mut block, mut taken, mut launching) =
            (checked::<StoreAllocatorLogic<3>>(), 0u64, None);
        for (rst, ([waiting, launched], ending, unfit)) in cycles {
            let freed = 1 << ending & taken & !launching.unwrap_or(0);
            (block.rst.next, block.waiting.next, block.launched.next) = (rst, waiting, launched);
            let (unfit, claimed) =
                (unfit.saturating_sub(16), launching.map_or(0, |store| store << 1 & 7));
            (block.freed.next, block.unfit.next, block.claimed.next) =
                (freed.into(), unfit.into(), claimed.into());
            settle(&mut block);
            assert_eq!(block.launches.val().then(|| block.store.val().to_u64()), launching);
            let first_free = [1, 2, 4].into_iter().find(|store| (taken | unfit) & store == 0);
            let granted = first_free.filter(|_| waiting && launching.is_none());
            assert_eq!(block.grants.val(), granted.is_some());
            was_full |= waiting && first_free.is_none();
            taken = if rst { 0 } else { (taken | claimed) & !freed | granted.unwrap_or(0) };
            launching = launching.filter(|_| !launched).or(granted).filter(|_| !rst);
            tick!(block);
        }
    });
    assert!(was_full);
}

#[test]
fn every_packet_claims_one_context_and_is_launched_once() {
    with_resets(RUNS, any::<[bool; 4]>(), |cycles| {
        let (mut block, mut step) = (checked::<IntakeHandshakeLogic>(), 0);
        for (rst, [has_room, valid, last, launched]) in cycles {
            (block.rst.next, block.has_room.next, block.launched.next) = (rst, has_room, launched);
            (block.valid.next, block.last.next) = (valid, last);
            settle(&mut block);
            let outputs = [block.claims.val(), block.ready.val(), block.launches.val()];
            assert_eq!(outputs, [step == 0 && has_room, step == 1, step == 2]);
            let is_done = [has_room, valid && last, launched][step];
            step = if rst { 0 } else { (step + usize::from(is_done)) % 3 };
            tick!(block);
        }
    });
}

#[test]
fn each_pass_is_traced_and_then_released_or_retried() {
    let mut control = checked::<RetryControlLogic>();
    for case in 0..8 {
        let [passed, is_first_pass, may_retry] = [1, 2, 4].map(|bit| case & bit != 0);
        (control.passed.next, control.is_fallback.next) = (passed, is_first_pass);
        control.may_retry.next = may_retry;
        let mut seen = Vec::new();
        for cycle in 0..20 {
            control.waiting.next = cycle == 0;
            (control.traced.next, control.planned.next, control.launched.next) =
                (cycle == 5, cycle == 9, cycle >= 12);
            settle(&mut control);
            assert_eq!(control.stores.val(), passed || is_first_pass);
            let strobes = [
                control.tracing.val(),
                control.releases.val(),
                control.plans.val(),
                control.launches.val(),
            ];
            seen.extend(
                strobes
                    .iter()
                    .zip("TRPL".chars())
                    .filter(|(high, _)| **high)
                    .map(|(_, letter)| letter),
            );
            tick!(control);
        }
        assert_eq!(
            String::from_iter(seen),
            if passed || !may_retry { "TTTTR" } else { "TTTTPLLL" }
        );
        assert!(control.idle.val());
    }
}

#[test]
fn a_packet_is_played_once_and_only_after_its_gain_and_the_decoder_are_ready() {
    let mut played = 0;
    with_resets(RUNS, any::<[bool; 5]>(), |cycles| {
        // `awaited` is the index in `inputs` of the event that the packet waits for.
        let (mut block, mut awaited) = (checked::<ReplayControlLogic>(), 0);
        for (rst, inputs) in cycles {
            [
                block.arrived.next,
                block.has_gain.next,
                block.decoder_ready.next,
                block.reads_last.next,
                block.delivered.next,
            ] = inputs;
            block.rst.next = rst;
            settle(&mut block);
            assert_eq!(
                (block.searches.val(), block.reads.val()),
                (awaited == 0 && inputs[0], awaited == 3)
            );
            played += usize::from(awaited == 4 && inputs[4]);
            awaited = if rst { 0 } else { (awaited + usize::from(inputs[awaited])) % inputs.len() };
            tick!(block);
        }
    });
    assert!(played > 100);
}
