//! Tests the lanes and adders against the model, for every value of their inputs. The widths lie on
//! both sides of the one at which the logic switches to carry chains.

use rust_hdl::prelude::*;

use super::{checked, settle, tick};
use crate::config::{Fixed, Level};
use crate::model::golden::arithmetic::{f, g, penalize};
use crate::rtl::units::arithmetic::PenalizeLogic;
use crate::rtl::units::deep_lane::LaneLogic;
use crate::rtl::units::lanes::{
    FLaneLogic, FromByteLogic, GChoiceLogic, GLaneLogic, GOutcomesLogic,
};

fn fixed(bits: usize) -> Fixed {
    Fixed { channel_bits: bits, llr_bits: bits, metric_bits: bits, scale: 1.0, level: Level::Fixed }
}

/// The number that an LLR in sign and magnitude stands for.
fn value<const W: usize>(llr: Bits<W>) -> i32 {
    let magnitude = llr.index() as i32 % (1 << (W - 1));
    if llr.get_bit(W - 1) { -magnitude } else { magnitude }
}

fn all_words<const W: usize>() -> impl Iterator<Item = Bits<W>> {
    (0..1 << W).map(bits)
}

fn check_lanes<const W: usize, const M: usize>() {
    let (mut f_lane, mut g_lane) = (checked::<FLaneLogic<W, M>>(), checked::<GLaneLogic<W, M>>());
    let (mut outcomes, mut choice) =
        (checked::<GOutcomesLogic<W, M>>(), checked::<GChoiceLogic<W, M>>());
    for (a, b) in all_words::<W>().flat_map(|a| all_words::<W>().map(move |b| (a, b))) {
        (f_lane.a.next, f_lane.b.next) = (a, b);
        (g_lane.a.next, g_lane.b.next) = (a, b);
        (outcomes.a.next, outcomes.b.next) = (a, b);
        settle(&mut f_lane);
        settle(&mut outcomes);
        assert_eq!(value(f_lane.y.val()), f(value(a), value(b)));

        choice.total.next = outcomes.total.val();
        choice.distance.next = outcomes.distance.val();
        choice.unlike_signs.next = outcomes.unlike_signs.val();
        choice.a_is_larger.next = outcomes.a_is_larger.val();
        choice.b_negative.next = outcomes.b_negative.val();
        for partial_sum in [false, true] {
            (g_lane.partial_sum.next, choice.partial_sum.next) = (partial_sum, partial_sum);
            settle(&mut g_lane);
            settle(&mut choice);
            let expected = g(value(a), value(b), partial_sum, &fixed(W));
            assert_eq!(
                (value(g_lane.y.val()), value(choice.y.val())),
                (expected, expected),
                "{a:?} {b:?}"
            );
        }
    }
}

#[test]
fn f_and_both_forms_of_g_equal_the_models() {
    check_lanes::<2, 1>();
    check_lanes::<6, 5>();
    check_lanes::<7, 6>();
}

/// Checks the pipelined lane, with a new pair of operands in every cycle.
fn check_deep_lane<const W: usize, const M: usize>() {
    let (mut lane, mut expected) = (checked::<LaneLogic<W, M>>(), None);
    for (a, b) in all_words::<W>().flat_map(|a| all_words::<W>().map(move |b| (a, b))) {
        let (x, y) = (value(a), value(b));
        for (is_f, is_g, partial_sum, result) in [
            (true, false, true, f(x, y)),
            (false, true, false, g(x, y, false, &fixed(W))),
            (false, true, true, g(x, y, true, &fixed(W))),
            (false, false, false, x),
        ] {
            (lane.a.next, lane.b.next, lane.partial_sum.next) = (a, b, partial_sum);
            (lane.is_f.next, lane.is_g.next) = (is_f, is_g);
            tick!(lane);
            if let Some(earlier) = expected.replace(result) {
                assert_eq!(value(lane.y.val()), earlier, "before {a:?} {b:?}");
            }
        }
    }
}

#[test]
fn the_deep_lane_equals_the_model_two_cycles_later() {
    check_deep_lane::<2, 1>();
    check_deep_lane::<6, 5>();
    check_deep_lane::<7, 6>();
}

fn check_bytes<const W: usize, const M: usize>() {
    let mut block = checked::<FromByteLogic<W, M>>();
    for byte in i8::MIN..=i8::MAX {
        block.received.next = bits((byte as u8).into());
        settle(&mut block);
        assert_eq!(value(block.llr.val()), i32::from(fixed(W).quantize(byte.into())));
    }
}

#[test]
fn a_byte_saturates_as_in_the_model() {
    check_bytes::<2, 1>();
    check_bytes::<6, 5>();
    check_bytes::<8, 7>();
}

#[test]
fn a_metric_saturates_as_in_the_model() {
    let mut block = checked::<PenalizeLogic<6, 7>>();
    for (metric, penalty) in all_words::<6>().flat_map(|a| all_words::<6>().map(move |b| (a, b))) {
        (block.metric.next, block.penalty.next) = (metric, penalty);
        settle(&mut block);
        assert_eq!(
            block.penalized.val().to_u32(),
            penalize(metric.to_u32(), penalty.to_u32(), &fixed(6))
        );
    }
}
