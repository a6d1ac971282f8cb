//! The loader, which is the second half of the NR core's input. From a received frame it makes the
//! channel LLRs and the program.

use super::columns::checked_row;
use super::combiner::Access;
use super::compiler::{Compiler, CompilerInputs};
use super::readout::{Records, StoredPosition};
use super::receiver::Received;
use super::scan::{Scan, ScanInputs};
use super::spans::{Spans, SpansInputs};
use super::tables::{COLUMN_BITS, Expectation, GivenRnti, Tables};
use crate::Config;
use crate::rtl::hdl::{Expr, Module, Ports, Write, concat, mux, unit};
use crate::rtl::multiplexed::common::job::Extent;
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::input::agc::{GainSearch, GainSearchInputs};
use crate::rtl::nr::chooser::Role;
use crate::rtl::nr::order::{InputOrder, InputOrderInputs, ORDER_BITS};
use crate::rtl::nr::sizes::ALIGNED;
use crate::rtl::units::channel::ChannelBeat;

unit! {
    /// Finds a frame's gain, reads the frame out of the receiver's banks, and compiles its program.
    Loader {
        delay: "from `starts` to `done`, the cycles of the search for the gain, one for each \
            position, four for each node, and a few more. The input interleaver's table may take \
            longer";
        inputs LoaderInputs {
            rst: Expr,
            /// High for one cycle, to begin loading a frame.
            starts: Expr,
            /// The frame to load. Steady from the cycle after `starts` until `done`.
            frame: Received,
            /// The frame's context. Steady from the cycle after `starts` until `done`.
            filled: Expr,
            /// The frame's ticket. Steady from the cycle after `starts` until `done`.
            ticket: Expr,
            /// The sum of one coded bit's LLRs, two cycles after `drained`.
            sum: Expr,
            /// What one position of u carries, two cycles after `position`.
            role: Role,
        }
        outputs {
            /// Reads and clears one sum in the receiver's bank.
            drained: Access,
            /// The aligned position whose role is read from the receiver's bank.
            position: Expr,
            /// The frame's channel LLRs for the trunk's RAM, a word at a time.
            arriving: ChannelBeat,
            /// The writes of the frame's program and CRC tables, by context.
            tables: Tables,
            /// The writes of what the output needs to read the frame out, by ticket.
            records: Records,
            /// High for one cycle, when the frame is loaded.
            done: Expr,
            /// How far the frame's program reaches. Valid while `done` is high.
            extent: Extent,
        }
    }
}

impl Loader {
    pub fn build(m: &mut Module, config: &Config, shape: &Shape, inputs: LoaderInputs) -> Self {
        let LoaderInputs { rst, starts, frame, filled, ticket, sum, role } = inputs;
        let sizes = frame.sizes.clone();
        let search = GainSearchInputs {
            starts: starts.clone(),
            sent: mux(
                &(&sizes.is_shortened | &sizes.is_punctured),
                sizes.length.resize(ALIGNED + 1),
                sizes.last_bit.resize(ALIGNED + 1).increment(),
            ),
            carried: sizes.carried.clone(),
            total: frame.total.clone(),
        };
        let gain =
            m.instance("gain", search, |m, inputs| GainSearch::build(m, &shape.fixed, inputs)).gain;
        let has_gain = m.delay_by_cleared("has_gain", GainSearch::DELAY, &rst, &starts);
        let scan = ScanInputs {
            rst: rst.clone(),
            starts: has_gain,
            frame: frame.clone(),
            gain,
            filled: filled.clone(),
            sum,
            role,
        };
        let Scan { drained, position, scanned, scaled, llr, arriving } =
            m.instance("scan", scan, |m, inputs| Scan::build(m, shape, inputs));
        let spans = SpansInputs { scanned: scanned.clone(), last_bit: sizes.last_bit.clone() };
        let Spans { spans, residue } =
            m.instance("found", spans, |m, inputs| Spans::build(m, shape, inputs));
        let is_scanned =
            m.delay_cleared("is_scanned", &rst, &(&scanned.valid & scanned.position.is(0)));
        let compiler = CompilerInputs {
            rst: rst.clone(),
            starts: is_scanned.untimed(),
            sizes: sizes.clone(),
            retry_list: frame.retry_list.clone(),
            spans,
        };
        let compiled =
            m.instance("compiled", compiler, |m, inputs| Compiler::build(m, config, shape, inputs));

        let has_frame = m.delay_cleared("has_frame", &rst, &starts);
        let order = InputOrderInputs {
            rst: rst.clone(),
            starts: has_frame & sizes.link.has(|rules| rules.has_input_interleaver),
            sizes: sizes.clone(),
        };
        let InputOrder { distances, busy, leading_ones } =
            m.instance("order", order, InputOrder::build);
        let is_compiled = m.declare("is_compiled", 1);
        let done = m.wire("done", &is_compiled & !busy);
        m.reset_to(&is_compiled, &(rst | &done), 0, &is_compiled | compiled.done);

        let informs = m.wire("informs", &scanned.valid & &scanned.role.is_information);
        let distance = m.counter("distance", ORDER_BITS, &starts, &informs);
        let checked = Write::of(&informs, distance.clone(), &checked_row(&distance, &residue));
        let columns = Write::mux(
            &sizes.has_checks,
            &checked.untimed(),
            &Write { data: distances.data.resize(COLUMN_BITS), ..distances.clone() }.untimed(),
        );
        let has_rnti = sizes.link.has(|rules| rules.has_rnti);
        let given =
            GivenRnti { accepts_any: frame.any_rnti & &has_rnti, rnti: frame.rnti.when(&has_rnti) };
        let expectation = Expectation {
            syndrome: leading_ones.when(&sizes.link.has(|rules| rules.has_leading_ones))
                ^ given.rnti.resize(shape.syndrome_bits),
            has_checks: sizes.has_checks.resize(shape.has_uplink().into()),
            given: shape.any_rnti.then_some(given),
        };
        let tables = Tables {
            instructions: compiled.instructions.of_frame(&filled),
            columns: columns.of_frame(&filled),
            expectations: Write::of(&done, filled.clone(), &expectation),
            retry_lists: Write::of(&done, filled, &frame.retry_list),
        };
        let kept = StoredPosition { llr, is_information: scaled.role.is_information };
        let records = Records {
            positions: m.delay(
                "kept",
                &Write::of(&scaled.valid, concat([&scaled.position, &ticket]), &kept),
            ),
            distances: distances.of_frame(&ticket),
        };
        Self { drained, position, arriving, tables, records, done, extent: compiled.extent }
    }
}
