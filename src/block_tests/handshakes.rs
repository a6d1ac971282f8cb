//! Tests each handshake block with random traffic and resets, against a count or a queue in
//! software.

use std::collections::VecDeque;

use proptest::bool::weighted;
use proptest::prelude::any;
use rust_hdl::prelude::*;

use super::{checked, settle, tick, with_resets};
use crate::rtl::units::buffers::FrameBuffersLogic;
use crate::rtl::units::handshake::{
    FramingLogic, GatherHandshakeLogic, RoundRobinLogic, SendHandshakeLogic,
};
use crate::rtl::unrolled::queue::{QueueHandshake, QueueHandshakeLogic};

const RUNS: u32 = 20;

#[test]
fn framing_flags_every_packet_of_another_length() {
    with_resets(RUNS, (any::<bool>(), weighted(0.2)), |cycles| {
        let (mut block, mut beats) = (checked::<FramingLogic<3>>(), 0);
        block.last_index.next = bits(4);
        for (rst, (accepted, last)) in cycles {
            (block.rst.next, block.accepted.next, block.last.next) = (rst, accepted, last);
            settle(&mut block);
            assert_eq!(
                (block.index.val().index(), block.malformed.val()),
                (beats.min(4), beats != 4)
            );
            tick!(block);
            beats = if rst || (accepted && last) { 0 } else { beats + usize::from(accepted) };
        }
    });
}

#[test]
fn a_gathered_frame_is_taken_once_and_never_overwritten() {
    with_resets(RUNS, any::<[bool; 3]>(), |cycles| {
        let (mut block, mut frames) = (checked::<GatherHandshakeLogic>(), 0);
        for (rst, [valid, last, may_take]) in cycles {
            (block.rst.next, block.valid.next, block.last.next, block.may_take.next) =
                (rst, valid, last, may_take);
            settle(&mut block);
            assert_eq!(usize::from(block.full.val()), frames);
            frames -= usize::from(frames > 0 && may_take);
            assert_eq!(
                (block.ready.val(), block.accepted.val()),
                (frames == 0, frames == 0 && valid)
            );
            frames = if rst { 0 } else { frames + usize::from(block.accepted.val() && last) };
            tick!(block);
        }
    });
}

#[test]
fn each_send_gives_one_packet_of_the_right_length() {
    for beats in 1..=4 {
        with_resets(RUNS, any::<[bool; 2]>(), |cycles| {
            let (mut block, mut left) = (checked::<SendHandshakeLogic<2>>(), 0);
            block.last_index.next = bits(beats - 1);
            for (rst, [ready, sends]) in cycles {
                (block.rst.next, block.ready.next) = (rst, ready);
                settle(&mut block);
                assert_eq!(
                    (block.valid.val(), block.valid.val() && block.last.val()),
                    (left > 0, left == 1)
                );
                assert_eq!(block.taken.val(), left > 0 && block.ready.val());
                left -= u64::from(block.taken.val());
                assert_eq!(block.free.val(), left == 0);
                block.send.next = left == 0 && sends;
                left = if rst { 0 } else { left + beats * u64::from(block.send.next) };
                tick!(block);
            }
        });
    }
}

#[test]
fn engines_take_whole_packets_in_turn() {
    with_resets(RUNS, any::<[bool; 3]>(), |cycles| {
        let (mut block, mut packets) = (checked::<RoundRobinLogic<2>>(), 0);
        block.last_engine.next = bits(2);
        for (rst, [valid, ready, last]) in cycles {
            (block.rst.next, block.valid.next, block.ready.next, block.last.next) =
                (rst, valid, ready, last);
            tick!(block);
            packets = if rst { 0 } else { packets + usize::from(valid && ready && last) };
            assert_eq!(block.engine.val().index(), packets % 3);
        }
    });
}

#[test]
fn two_buffers_hold_two_frames_in_order() {
    with_resets(RUNS, (any::<[bool; 2]>(), weighted(0.25)), |cycles| {
        let (mut block, mut received, mut finished) = (checked::<FrameBuffersLogic>(), 0, 0);
        for (rst, ([valid, last], finishes)) in cycles {
            let done = received > finished && finishes;
            (block.rst.next, block.valid.next, block.last.next, block.done.next) =
                (rst, valid, last, done);
            settle(&mut block);
            assert_eq!(block.accepted.val(), valid && block.ready.val());
            let ends = block.accepted.val() && last;
            (received, finished) = if rst {
                (0, 0)
            } else {
                (received + usize::from(ends), finished + usize::from(done))
            };
            tick!(block);
            assert_eq!(
                (block.ready.val(), block.arrived.val()),
                (!rst && received - finished < 2, received > finished)
            );
            assert_eq!(
                (block.filling.val(), block.decoding.val()),
                (received % 2 == 1, finished % 2 == 1)
            );
        }
    });
}

#[test]
fn a_queue_gives_its_items_in_order_and_in_time() {
    with_resets(RUNS, any::<[bool; 2]>(), |cycles| {
        let mut block = checked::<QueueHandshakeLogic<3>>();
        // Each item's value is the cycle of its push. The RAM gives `None` for a row that is being
        // written.
        let (mut queue, mut ram, mut fetched, mut head) = (VecDeque::new(), [None; 8], None, None);
        let mut cycle = 0;
        for (rst, [pushes, pops]) in cycles {
            cycle += 1;
            let is_due =
                queue.front().is_some_and(|pushed| cycle >= pushed + QueueHandshake::DELAY);
            assert_eq!(block.valid.val().then_some(head), is_due.then(|| queue.front().copied()));
            let (push, pop) = (queue.len() < 7 && pushes, is_due && pops);
            (block.rst.next, block.push.next, block.pop.next) = (rst, push, pop);
            settle(&mut block);

            let (write_row, read_row) =
                (block.write_row.val().index(), block.read_row.val().index());
            head = if block.advances.val() { fetched } else { head };
            fetched = ram[read_row].filter(|_| !push || read_row != write_row);
            if push {
                ram[write_row] = Some(cycle);
                queue.push_back(cycle);
            }
            queue.drain(..if rst { queue.len() } else { pop.into() });
            tick!(block);
        }
    });
}
