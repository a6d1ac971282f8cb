//! Tests the AXI4-Lite slave with a random master.

use std::collections::VecDeque;

use proptest::prelude::{Just, any, prop_oneof};
use rust_hdl::prelude::*;

use super::{checked, settle, tick, with_resets};
use crate::rtl::units::bus::BusSlaveLogic;

const OKAY: u64 = 0;
const SLVERR: u64 = 2;

/// What the slave has taken and not yet answered.
#[derive(Default)]
struct Open {
    addresses: VecDeque<u64>,
    /// The data of each write, with whether all its byte strobes were set.
    data: VecDeque<(u64, bool)>,
    /// The address and data of each write that the slave has carried out.
    writes: VecDeque<(u64, u64)>,
    /// The value and the response that each read must return.
    reads: VecDeque<(bool, u64)>,
}

fn is_mapped(address: u64) -> bool {
    !address.is_multiple_of(4)
}

/// The inputs of one cycle: the one-bit inputs, a write's address and data, and its byte strobes.
type Stimulus = ([bool; 7], [u32; 2], u64);

fn drive(slave: &mut BusSlaveLogic, (flags, [address, data], strobes): Stimulus) {
    [
        slave.awvalid.next,
        slave.wvalid.next,
        slave.bready.next,
        slave.arvalid.next,
        slave.rready.next,
        slave.read_is_mapped.next,
        slave.read_value.next,
    ] = flags;
    (slave.awaddr.next, slave.wdata.next, slave.wstrb.next) =
        (bits(address.into()), bits(data.into()), bits(strobes));
    slave.write_is_mapped.next = is_mapped(slave.address.val().to_u64());
    settle(slave);
}

#[test]
fn each_access_is_answered_once_and_only_whole_mapped_words_are_written() {
    let mut answered = [0; 2];
    with_resets(
        80,
        (any::<[bool; 7]>(), any::<[u32; 2]>(), prop_oneof![1 => 0..15u64, 3 => Just(15)]),
        |cycles| {
            let (mut slave, mut open) = (checked::<BusSlaveLogic>(), Open::default());
            for (rst, stimulus) in cycles {
                slave.rst.next = rst;
                drive(&mut slave, stimulus);
                if slave.rst.val() {
                    assert!(
                        !(slave.awready.val()
                            || slave.wready.val()
                            || slave.arready.val()
                            || slave.writes.val())
                    );
                    open = Open::default();
                    tick!(slave);
                    continue;
                }
                if slave.bvalid.val() && slave.bready.val() {
                    let (address, (data, is_whole)) =
                        (open.addresses.pop_front().unwrap(), open.data.pop_front().unwrap());
                    let is_allowed = is_whole && is_mapped(address);
                    assert_eq!(slave.bresp.val().to_u64(), if is_allowed { OKAY } else { SLVERR });
                    assert_eq!(open.writes.pop_front(), is_allowed.then_some((address, data)));
                    answered[usize::from(is_allowed)] += 1;
                }
                assert_eq!(slave.rvalid.val(), !open.reads.is_empty());
                if slave.rvalid.val() && slave.rready.val() {
                    assert_eq!(
                        open.reads.pop_front(),
                        Some((slave.answer.val(), slave.rresp.val().to_u64()))
                    );
                }

                open.writes.extend(
                    slave
                        .writes
                        .val()
                        .then(|| (slave.address.val().to_u64(), slave.data.val().to_u64())),
                );
                open.addresses.extend(
                    (slave.awvalid.val() && slave.awready.val())
                        .then(|| slave.awaddr.val().to_u64()),
                );
                open.data.extend(
                    (slave.wvalid.val() && slave.wready.val())
                        .then(|| (slave.wdata.val().to_u64(), slave.wstrb.val().all())),
                );
                let answer = if slave.read_is_mapped.val() {
                    (slave.read_value.val(), OKAY)
                } else {
                    (false, SLVERR)
                };
                open.reads.extend((slave.arvalid.val() && slave.arready.val()).then_some(answer));
                tick!(slave);
            }
        },
    );
    assert!(answered.iter().all(|&count| count > 500), "{answered:?}");
}
