//! Derives the sizes of an NR block's code from its link, A and E. Also has the sub-block
//! interleaver.

use crate::bits::bits_for;
use crate::code::construction::NR_MAX_LENGTH;
use crate::code::nr::{CHECK_BITS, MAX_FRAME_BITS, SUB_BLOCK_ORDER};
use crate::code::{Crc, Link, LinkRules, SHORT_CRC, Segmentation};
use crate::rtl::hdl::{Expr, Module, any, concat, mux, one_hot_select, ports, select, unit};

/// The width of an aligned position: one that is shifted up to the width that the largest N needs.
pub(crate) const ALIGNED: usize = NR_MAX_LENGTH.ilog2() as usize;
/// The number of top bits of an aligned position that name its sub-block. This is also log2 of the
/// least N.
const BLOCK_BITS: usize = SUB_BLOCK_ORDER.len().ilog2() as usize;
/// The width of a frame's length after rate matching.
pub(crate) const LENGTH_BITS: usize = MAX_FRAME_BITS.ilog2() as usize + 1;

ports! {
    /// Which link a block belongs to.
    pub(crate) struct LinkFlags {
        /// One flag for each link, in the order of their numbers in `s_axis_tuser`.
        is: Vec<Expr>,
    }

    /// The sizes of one frame's code.
    pub(crate) struct Sizes {
        /// The block's link, one-hot.
        link: LinkFlags,
        /// The code has CRC6 and parity-check bits.
        has_checks: Expr,
        /// If the code has parity-check bits, one of them goes to a row of least weight.
        checks_lightest: Expr,
        /// The block has two frames.
        is_segmented: Expr,
        /// The block has two frames, and the first begins with a filler bit.
        has_filler: Expr,
        /// The block has two frames and an odd E, so its last bit belongs to neither.
        has_spare: Expr,
        /// K: the number of payload and CRC bits in the frame.
        carried: Expr,
        /// The frame's length after rate matching: E, or half of it with two frames.
        length: Expr,
        /// N - 1.
        last_bit: Expr,
        /// Rate matching shortens the code, so its last bits are not sent.
        is_shortened: Expr,
        /// Rate matching punctures the code, so its first bits are not sent.
        is_punctured: Expr,
        /// The frame's length as an aligned position (shifted up to ten bits), if it is below N.
        edge_at: Expr,
    }
}

impl Sizes {
    /// The distance between two adjacent aligned positions, which is a power of two.
    pub fn step(&self) -> Expr {
        let top = &self.last_bit & !self.last_bit.shift_down(1);
        concat(top.bits().iter().rev().take(ALIGNED - BLOCK_BITS + 1)).resize(ALIGNED)
    }

    /// The number of bits that puncturing skips, as an aligned position.
    pub fn skipped(&self) -> Expr {
        (Expr::zeros(ALIGNED) - &self.edge_at).when(&self.is_punctured)
    }

    pub fn crc_bits(&self) -> Expr {
        crc_bits(&self.link, &self.has_checks)
    }
}

impl LinkFlags {
    /// Decodes a link's `number`. The flag of a link that is not among the core's `links` is
    /// constant, and takes no logic.
    fn decode(number: &Expr, links: &[Link]) -> Self {
        let flag = |link: Link| match links.contains(&link) {
            true => number.is(link as usize),
            false => Expr::flag(false),
        };
        Self { is: Link::ALL.map(flag).into() }
    }

    /// The rules and the flag of each link that the core has.
    fn present(&self) -> impl DoubleEndedIterator<Item = (&'static LinkRules, &Expr)> {
        let links = Link::ALL.into_iter().map(Link::rules).zip(&self.is);
        links.filter(|(_, flag)| !flag.is_constant())
    }

    /// High if the link's rules have this `property`.
    pub fn has(&self, property: impl Fn(&LinkRules) -> bool) -> Expr {
        let flags = |wanted: bool| -> Vec<&Expr> {
            self.present()
                .filter(|(rules, _)| property(rules) == wanted)
                .map(|(_, flag)| flag)
                .collect()
        };
        let (having, lacking) = (flags(true), flags(false));
        if having.len() <= lacking.len() { any(having) } else { !any(lacking) }
    }

    /// The `value` that the link's rules give.
    pub fn select(&self, value: impl Fn(&LinkRules) -> Expr) -> Expr {
        let values = self.present().map(|(rules, flag)| (value(rules), flag)).rev();
        let choose = |(others, _), (own, flag)| (mux(flag, own, others), flag);
        values.reduce(choose).expect("there are links").0
    }
}

fn crc_bits(link: &LinkFlags, has_checks: &Expr) -> Expr {
    let bits = |crc: Crc| Expr::constant(ALIGNED, crc.width());
    link.select(|rules| match rules.short_below {
        0 => bits(rules.crc),
        _ => mux(has_checks, bits(SHORT_CRC), bits(rules.crc)),
    })
}

/// High if a block with the sizes `a` and `e` has two frames. The block's link does not matter,
/// since only one link has legal payloads that are long enough.
fn is_segmented(links: &[Link], a: &Expr, e: &Expr) -> Expr {
    let cuts = |rule: Segmentation| {
        let is_shorter = |link: &Link| *link.rules().payloads.end() < rule.payload_from;
        assert_eq!(Link::ALL.into_iter().filter(|link| !is_shorter(link)).count(), 1);
        a.at_least(rule.always_from)
            | (a.at_least(rule.payload_from) & e.at_least(rule.length_from))
    };
    any(links.iter().filter_map(|link| link.rules().segmentation).map(cuts))
}

/// The width of K, the payload and the CRC of one frame, in a core with these `links`.
pub(crate) fn carried_bits(links: &[Link]) -> usize {
    let most = links.iter().map(|link| link.rules().payloads.end() + link.rules().crc.width());
    bits_for(most.fold(1, usize::max) + 1).min(ALIGNED)
}

/// Where the sub-block interleaver sends the coded bit at an aligned `position`.
pub(crate) fn interleaved(m: &mut Module, position: &Expr) -> Expr {
    let address =
        |block| SUB_BLOCK_ORDER.iter().position(|&other| other == block).expect("a permutation");
    m.comment("The inverse of the sub-block interleaver's pattern, table 5.4.1.1-1.");
    permuted(m, "block_address", position, address)
}

/// The aligned position of the coded bit that the sub-block interleaver sends to an aligned
/// `address`.
pub(crate) fn deinterleaved(m: &mut Module, address: &Expr) -> Expr {
    m.comment("The sub-block interleaver's pattern, table 5.4.1.1-1.");
    permuted(m, "sub_block", address, |block| SUB_BLOCK_ORDER[block])
}

/// An `aligned` position, moved to the sub-block that the `permutation` gives for its own
/// sub-block.
fn permuted(
    m: &mut Module,
    name: &str,
    aligned: &Expr,
    permutation: impl Fn(usize) -> usize,
) -> Expr {
    let row = |block: usize| {
        (Expr::constant(BLOCK_BITS, permutation(block)), format!("sub-block {block}"))
    };
    let block = m.rom(
        name,
        &aligned.above(ALIGNED - BLOCK_BITS),
        (0..SUB_BLOCK_ORDER.len()).map(row).collect(),
    );
    concat([aligned.resize(ALIGNED - BLOCK_BITS), block])
}

/// Sets every bit below the highest one that is set.
fn smear(value: &Expr) -> Expr {
    concat((0..value.width()).map(|bit| value.above(bit).any_set()))
}

unit! {
    /// Derives a block's segmentation, CRC, N and kind of rate matching: clauses 6.3.1.2, 5.3.1 and
    /// 5.4.1.1 of TS 38.212. The inputs must be steady for as long as the outputs are used.
    Sizer {
        delay: 7, "from a change of `link`, `a` or `e` to valid outputs";
        inputs SizerInputs {
            /// The block's link: 0 uplink control, 1 downlink control, 2 broadcast, 3 sidelink
            /// control.
            link: Expr,
            /// A: the number of payload bits in the block.
            a: Expr,
            /// E: the number of bits that are sent for the block.
            e: Expr,
        }
        outputs {
            /// The sizes of the code of each of the block's frames. Valid seven cycles after the
            /// inputs.
            sizes: Sizes,
            /// The standard forbids the code, or this core cannot take it. Valid with `sizes`.
            forbidden: Expr,
        }
    }
}

impl Sizer {
    /// A block of another link than these `links`, or with an N above `max_n`, is forbidden.
    pub fn build(m: &mut Module, links: &[Link], max_n: usize, inputs: SizerInputs) -> Self {
        let SizerInputs { link, a, e } = inputs;
        let is_legal = |link: &Link| match link.rules().payloads.clone().into_inner() {
            _ if !links.contains(link) => Expr::flag(false),
            (least, most) if least == most => a.is(least),
            (least, most) => a.at_least(least) & !a.at_least(most + 1),
        };
        let has_payload: Vec<Expr> = Link::ALL.iter().map(is_legal).collect();
        let has_payload = m.delay("has_payload", &select(&link, &has_payload));
        let asked = LinkFlags::decode(&link, links);
        // The uplink's flag enters the sums below, so it gets a register.
        let mut link = asked.clone();
        link.is[Link::Uci as usize] = m.delay("is_uplink", &asked.is[Link::Uci as usize]);
        let is_short = |rules: &LinkRules| match rules.short_below {
            0 => Expr::flag(false),
            limit => !a.at_least(limit),
        };
        let has_checks = m.delay("has_checks", &asked.select(is_short));
        let is_segmented = m.delay("is_segmented", &is_segmented(links, &a, &e));

        let halved = a.above(1).resize(ALIGNED) + a.bit(0).resize(ALIGNED);
        let payload = m.delay("payload", &mux(&is_segmented, halved, a.resize(ALIGNED)));
        let whole_length = m.delay("whole_length", &mux(&is_segmented, e.shift_down(1), &e));
        let length = m.wire("length", whole_length.resize(LENGTH_BITS));
        let width = carried_bits(links);
        let carried = payload.resize(width) + crc_bits(&link, &has_checks).resize(width);
        let carried = m.delay("carried", &carried).resize(ALIGNED);
        let (last_bit, rate_is_high) = mother_length(m, &carried, &length, &link);

        let slack =
            m.delay("slack", &(length.resize(LENGTH_BITS + 1) - carried.resize(LENGTH_BITS + 1)));
        let has_room = m.delay(
            "has_room",
            &(!slack.top_bit() & (!&has_checks | slack.at_least(CHECK_BITS.len()))),
        );
        let is_too_long = link.select(|rules| whole_length.at_least(rules.max_frame_bits + 1));
        let is_too_long = m.delay("is_too_long", &is_too_long);
        let forbidden = !has_payload | !has_room | is_too_long | last_bit.at_least(max_n);

        let is_cut = m.delay("is_cut", &!last_bit.resize(LENGTH_BITS).less_than(&length));
        let mut sizes = Sizes {
            checks_lightest: m.delay("checks_lightest", &slack.at_least(190)),
            has_filler: &is_segmented & a.bit(0),
            has_spare: &is_segmented & e.bit(0),
            is_shortened: m.delay("is_shortened", &(&is_cut & &rate_is_high)),
            is_punctured: m.delay("is_punctured", &(is_cut & !rate_is_high)),
            edge_at: Expr::absent(),
            link,
            has_checks,
            is_segmented,
            carried,
            length,
            last_bit,
        };
        let step = m.wire("step", sizes.step());
        let shifted = (0..ALIGNED).map(|shift| sizes.length.resize(ALIGNED).shift_up(shift));
        sizes.edge_at = m.delay("edge_at", &one_hot_select(&step, shifted));
        Self { sizes, forbidden: m.delay("forbidden", &forbidden) }
    }
}

/// N - 1, two cycles after K (`carried`), and whether K/E is above 7/16. At such a rate a code is
/// shortened, and not punctured.
fn mother_length(m: &mut Module, carried: &Expr, length: &Expr, link: &LinkFlags) -> (Expr, Expr) {
    let wide = |value: &Expr, shift: usize| value.resize(LENGTH_BITS + 4).shift_up(shift);
    let sixteen_k = m.wire("sixteen_k", wide(carried, 4));
    let nine_e = m.delay("nine_e", &(wide(length, 3) + wide(length, 0)));
    let seven_e = m.delay("seven_e", &(wide(length, 3) - wide(length, 0)));
    let rate_is_low = m.delay("rate_is_low", &sixteen_k.less_than(&nine_e));
    let rate_is_high = m.delay("rate_is_high", &seven_e.less_than(&sixteen_k));

    let last_llr = m.delay("last_llr", &length.decrement());
    let above = m.wire("above", smear(&last_llr));
    m.comment("E is at most 9/8 of a power of two if three zeros follow the highest bit of E - 1.");
    let is_just_above = m.delay(
        "is_just_above",
        &!(last_llr & above.shift_down(1) & !above.shift_down(4)).any_set(),
    );
    let above = m.delay("next_power", &above);
    let by_length = m.wire(
        "by_length",
        mux(&(is_just_above & rate_is_low), above.shift_down(1), &above).resize(ALIGNED),
    );
    m.comment("K - 1, for the limit on N that follows from the least code rate of 1/8.");
    let less_one = m.wire("carried_less_one", carried.decrement());
    let by_rate = m.delay("by_rate", &concat([Expr::ones(3), smear(&less_one)]).resize(ALIGNED));
    let by_link = concat((0..ALIGNED).map(|bit| link.has(|rules| rules.max_n > 1 << bit)));
    let least = Expr::ones(bits_for(SUB_BLOCK_ORDER.len())).resize(ALIGNED);
    (m.delay("last_bit", &((by_length & by_rate & by_link) | least)), rate_is_high)
}
