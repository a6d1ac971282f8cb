//! The f/g lanes and the memory of LLR vectors.
//!
//! Each path writes only its own RAM. A split copies pointers, and g reads through them.

use std::collections::BTreeMap;

use super::input::Channel;
use super::list::List;
use crate::rtl::hdl::{
    Expr, Netlist, Ram, Write, any, bits_for, concat, mux, one_hot_select, select,
};
use crate::rtl::units::llr::{Butterfly, Llr, Outcomes};

/// For each level, each path's pointer. While the left child at that level is decoded it names the
/// slot that has the parent's LLRs, and during the right child the one that has the left sums.
pub(crate) type Pointers = BTreeMap<usize, Vec<Expr>>;

pub(crate) fn pointers(m: &mut Netlist, list: &mut List) -> Pointers {
    let (shape, now) = (list.shape, &list.control.now);
    let is_needed =
        |level: &usize| *level >= shape.word_level() || shape.shared_levels.contains(level);
    let build = |level: usize| {
        // Until the first split only slot 0 has LLRs, and every pointer stays at it.
        let renews = ((&now.compute & !&now.right) | &now.closes_sums) & now.split_index.any_set();
        let renew = m.wire(format!("renew_level{level}"), now.level.is(level) & renews);
        (level, list.pointers(m, &format!("level{level}_pointer"), &renew))
    };
    (0..shape.levels() - 1).filter(is_needed).map(build).collect()
}

/// The row that the lanes read in the next cycle.
pub(crate) struct Fetch {
    pub row: Expr,
    pub from_channel: Expr,
}

impl Fetch {
    /// A retry that begins with a g first repeats the read that prepared it.
    pub fn new(m: &mut Netlist, list: &mut List) -> Self {
        let (next, now) = (&list.control.next, &list.control.now);
        let wanted = concat([&next.from_channel, &next.read_row]);
        let fetched = m.declare("fetched", wanted.width());
        let prepared = m.hold("prepared", &(&now.reads | &list.frame.resume), &fetched);
        let fetch = list.restoring(m, &prepared, wanted);
        let fetch = m.wire("fetch", fetch);
        m.clock_in(&fetched, &fetch);
        Self { from_channel: fetch.bit(0), row: fetch.above(1) }
    }
}

/// Returns each path's LLRs of the last word computed.
///
/// Each slot's lanes read only that slot's RAM. They give f at once. For g they work a cycle
/// ahead, on both outcomes, so that after a split g is only a selection by pointer and partial sum.
pub(crate) fn build(
    m: &mut Netlist,
    list: &List,
    fetch: &Fetch,
    channel: &Channel,
    pointers: &Pointers,
    partial_sums: &[Expr],
) -> Vec<Vec<Llr>> {
    let (shape, now) = (list.shape, &list.control.now);
    let bits = shape.fixed.llr_bits;
    let results = m.declare_each("result", shape.list, shape.lanes * bits);
    let mut operands: Vec<Expr> = m.unit("llr_memory", |m| memory(m, list, fetch, &results));
    // Only slot 0 needs the channel: the root's f comes before the first split, and its g is shared.
    let channel = concat(channel.iter().flatten().map(|llr| llr.widen(bits).pack()));
    let from_channel = m.delay("reads_channel", &fetch.from_channel);
    operands[0] = m.wire("stored_or_channel", mux(&from_channel, channel, &operands[0]));

    let prepares = m.wire("prepares", &now.reads | &list.frame.resume);
    let (mut f, mut outcomes) = (Vec::new(), Vec::new());
    for (slot, operands) in operands.iter().enumerate() {
        let lanes = Butterfly::lanes(operands, shape.lanes);
        f.push(m.wire(format!("f{slot}"), concat(lanes.iter().map(|lane| lane.f().pack()))));
        outcomes.push(m.hold(
            format!("g_outcomes{slot}"),
            &prepares,
            concat(lanes.iter().map(|lane| lane.outcomes(bits).pack())),
        ));
    }

    let sources = sources(m, list, pointers);
    let path = |(slot, source): (usize, Expr)| {
        let outcomes = m.wire(format!("source_outcomes{slot}"), select(&source, &outcomes));
        let lanes = outcomes
            .chunks(outcomes.width() / shape.lanes)
            .into_iter()
            .zip(partial_sums[slot].bits());
        let g = m.wire(
            format!("g{slot}"),
            concat(
                lanes
                    .map(|(lane, partial_sum)| Outcomes::unpack(&lane).choose(&partial_sum).pack()),
            ),
        );
        m.drive(&results[slot], mux(&now.right, g, &f[slot]));
        m.hold(format!("node_llrs{slot}"), &now.compute, &results[slot])
            .chunks(bits)
            .iter()
            .map(Llr::unpack)
            .collect()
    };
    sources.into_iter().enumerate().map(path).collect()
}

/// The slot that each path's g reads from. It is chosen a cycle ahead, through the split if there is one.
fn sources(m: &mut Netlist, list: &List, pointers: &Pointers) -> Vec<Expr> {
    let (shape, next) = (list.shape, &list.control.next);
    let wanted = |slot: usize| {
        let options = shape.shared_levels.iter().map(|&level| {
            pointers[&level][slot].when(&next.source_level.resize(shape.levels()).bit(level))
        });
        m.wire(format!("wanted_slot{slot}"), any(options).resize(shape.slot_bits()))
    };
    let wanted: Vec<Expr> = list.slots().map(wanted).collect();
    let source = |slot: usize| {
        let unsplit = list.slot_number(slot).when(&next.own_parent) | &wanted[slot];
        m.delay(format!("source{slot}"), list.after_split(slot, &wanted, unsplit))
    };
    list.slots().map(source).collect()
}

/// Returns each slot's row: a word of first halves, then a word of second halves.
///
/// The address is the register and the read is combinational, so a word can be read in the cycle
/// after it was computed.
fn memory(m: &mut Netlist, list: &List, fetch: &Fetch, results: &[Expr]) -> Vec<Expr> {
    let (shape, next, now) = (list.shape, &list.control.next, &list.control.now);
    let bits = shape.fixed.llr_bits;
    let read_row = m.delay("read_row", &fetch.row);
    let reaches =
        |level: usize, lane: usize| shape.rows_at_level[level] > 0 && 1 << level > 2 * lane;
    let rows = |lane: usize| {
        (0..shape.levels())
            .filter(|&level| reaches(level, lane))
            .map(|level| shape.rows_at_level[level])
            .sum::<usize>()
    };
    let lanes: Vec<usize> = (0..shape.lanes).filter(|&lane| rows(lane) > 0).collect();
    let is_level: Vec<Expr> = (0..=shape.word_level())
        .map(|level| m.delay(format!("stores_level{level}"), next.level.is(level)))
        .collect();

    let is_wide = m.delay("stores_wide", next.level.at_least(shape.word_level() + 1));

    let path = |(slot, result): (usize, &Expr)| {
        let result = result.chunks(bits);
        // A vector of one word or less is cut in two here, so that reading needs no multiplexer.
        let second_half = |lane: usize| {
            let narrow = (1..shape.levels().min(shape.word_level() + 1))
                .filter(|&level| reaches(level, lane));
            let (flags, options): (Vec<Expr>, Vec<&Expr>) = narrow
                .map(|level| (is_level[level].clone(), &result[lane + (1 << (level - 1))]))
                .unzip();
            match shape.rows_at_level[shape.word_level() + 1..].iter().sum::<usize>() {
                0 => one_hot_select(&flags, options).resize(bits),
                _ => one_hot_select(&flags, options).resize(bits) | result[lane].when(&is_wide),
            }
        };
        let banks = [
            ("low", &now.write_low, result.clone()),
            ("high", &now.write_high, (0..shape.lanes).map(second_half).collect()),
        ];
        let row = banks.map(|(bank, enable, data)| {
            let group = |group: &[usize]| {
                let address_bits = bits_for(rows(group[0]));
                let write = Write {
                    enable: enable & !now.write_row.at_least(1 << address_bits),
                    address: now.write_row.resize(address_bits),
                    data: concat(group.iter().map(|&lane| &data[lane])),
                };
                m.ram(
                    format!("path{slot}_{bank}_from{}", group[0]),
                    Ram::Combinational,
                    write,
                    &read_row.resize(address_bits),
                )
            };
            let same_depth =
                |a: &usize, b: &usize| bits_for(rows(*a)).max(4) == bits_for(rows(*b)).max(4);
            concat(lanes.chunk_by(same_depth).map(group)).resize(shape.lanes * bits)
        });
        m.wire(format!("stored{slot}"), concat(row))
    };
    results.iter().enumerate().map(path).collect()
}
