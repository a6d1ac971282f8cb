//! Tests the folded core's retry state machine, on the passes of frames that the golden model has
//! decoded.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::any;
use rust_hdl::prelude::*;

use super::{checked, settle, tick};
use crate::rtl::folded::retry::RetryMachineLogic;
use crate::seeded::seeded;
use crate::sim::channel::Transmitter;
use crate::{Config, Golden};

type Machine = RetryMachineLogic<2>;

/// Plays passes until the machine sends the frame, and returns the number of the pass that was
/// stored last. Only pass number `passing` meets the CRC. `chance` has three random flags for each
/// cycle: the meaningless CRC result during a pass, whether the flip position is known, and whether
/// the output is busy.
fn run_frame(machine: &mut Machine, passing: Option<usize>, chance: &[[bool; 3]]) -> usize {
    let (mut pass, mut stored, mut cycles_left) = (0, None, 5);
    for &[seems_passed, is_located, is_busy] in chance.iter().chain(&[[false, true, false]; 100]) {
        let is_running = cycles_left > 0;
        machine.pass_ends.next = cycles_left == 1;
        // While a pass runs, the CRC's verdict means nothing.
        machine.passed.next = if is_running { seems_passed } else { passing == Some(pass) };
        machine.flip_ready.next = is_located;
        machine.output_busy.next = stored.is_none() && is_busy;
        settle(machine);
        let (store, send, launch) = (machine.store.val(), machine.send.val(), machine.launch.val());
        assert!(!(store || send || launch) || !(is_running || machine.output_busy.val()));
        assert!(!launch || machine.flip_ready.val());
        assert_eq!((machine.count.val().index(), machine.active.val()), (pass, pass > 0));
        stored = store.then_some(pass).or(stored);

        tick!(*machine);
        assert_eq!((machine.restore.val(), machine.clear.val()), (launch, send));
        if send {
            return stored.expect("a frame is stored before it is sent");
        }
        (pass, cycles_left) =
            if launch { (pass + 1, 5) } else { (pass, cycles_left - usize::from(is_running)) };
    }
    panic!("the frame is never sent");
}

#[test]
fn it_retries_as_often_as_the_model_and_keeps_the_same_pass() {
    let mut seen = BTreeSet::new();
    let mut machine = checked::<Machine>();
    machine.rst.next = true;
    tick!(machine);
    machine.rst.next = false;
    for attempts in 0..=3 {
        let retry = if attempts == 0 {
            "retry = \"none\"".into()
        } else {
            format!("attempts = {attempts}")
        };
        let config = Config::parse(
            &format!(
                "code = {{ n = 32, k = 12, crc = \"nr6\" }}\ndecoder = {{ list = 2, {retry} }}"
            ),
            &[],
        )
        .unwrap();
        let model = Golden::new(&config);
        machine.attempts.next = bits(attempts);
        seeded(200, (any::<u64>(), vec(any::<[bool; 3]>(), 40)), |(seed, chance)| {
            let decoded = model
                .decode(&config.quantize(&Transmitter::new(0.0, seed).frame(&config.code).llrs))
                .unwrap();
            tick!(machine);
            let rescued_in = decoded.crc_ok.then_some(decoded.retries);
            // A frame that no pass rescues gives the first pass's best path.
            assert_eq!(run_frame(&mut machine, rescued_in, &chance), rescued_in.unwrap_or(0));
            assert_eq!(machine.count.val().index(), decoded.retries);
            seen.insert((decoded.retries, decoded.crc_ok));
        });
    }
    assert_eq!(seen.len(), 8, "every number of retries, with either end: {seen:?}");

    machine.refused.next = true;
    tick!(machine);
    assert_eq!((run_frame(&mut machine, None, &[]), machine.count.val().index()), (0, 0));
}
