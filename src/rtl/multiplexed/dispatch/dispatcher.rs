//! The dispatcher, which looks up each frame's next node, and sends the frame to the trunk or to
//! the list pipeline.

use super::program::Program;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, concat, mux, unit};
use crate::rtl::multiplexed::common::job::{Job, ListSize, Token};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::nr::tables::{OwnInstruction, Tables};
use crate::rtl::multiplexed::trunk::steps::TrunkStep;

unit! {
    /// Takes one token per cycle, and fetches the instruction of that frame's next node. If the
    /// trunk still has a level to compute for the node, the token becomes a step for the trunk.
    /// Otherwise it becomes a job for the list pipeline.
    Dispatcher {
        delay: 3, "from a token that is taken to its step or job";
        inputs DispatcherInputs {
            rst: Expr,
            /// The token from the list pipeline. Always taken, and never valid two cycles in a row.
            decided: Token,
            /// The token from the trunk. It waits while the list pipeline's token is valid.
            stepped: Token,
            /// The token of a new pass. It waits while either other token is valid.
            launched: Token,
            /// In the NR core: the writes of each frame's program, and of its retry list's size.
            tables: Option<Tables>,
        }
        outputs {
            /// High when the trunk's token, if there is one, is taken in this cycle.
            takes_stepped: Expr,
            /// High when the token of a new pass, if there is one, is taken in this cycle.
            takes_launched: Expr,
            /// High for one cycle for each step that goes to the trunk.
            has_step: Expr,
            /// The step for the trunk. Valid while `has_step` is high.
            step: TrunkStep,
            /// High for one cycle for each job that goes to the list pipeline.
            has_job: Expr,
            /// The job for the list pipeline. Valid while `has_job` is high.
            job: Job,
        }
    }
}

impl Dispatcher {
    pub fn build(
        m: &mut Module,
        shape: &Shape,
        program: Option<&Program>,
        inputs: DispatcherInputs,
    ) -> Self {
        let DispatcherInputs { rst, decided, stepped, launched, tables } = inputs;
        let offered = &decided.valid | &stepped.valid | &launched.valid;
        let offering = Stage::first("dispatcher");
        let fetched = offering + Self::DELAY;
        let valid = m.align_cleared("valid", fetched, &rst, &offered.at(offering));
        let chosen =
            Token::mux(&decided.valid, &decided, &Token::mux(&stepped.valid, &stepped, &launched));
        let taken = m.delay("taken", &chosen.at(offering));
        let token = m.align("token", fetched, &taken);
        let is_larger = shape.has_larger_list(&token.owner);
        let (mut address, mut larger) = (token.address.clone(), is_larger.clone());
        let (node, from_channel, checks) = match program {
            Some(program) => (program.instruction(m, shape, &taken.address), None, None),
            None => {
                let (tables, context) =
                    (tables.expect("a program or a RAM for them"), &taken.owner.context);
                let own =
                    OwnInstruction::read(m, shape, tables.instructions, &taken.address, context);
                let like = Expr::zeros(shape.larger_place_bits());
                let list =
                    shape.by_context().look_up(m, "retry_list", &like, tables.retry_lists, context);
                larger =
                    m.align("larger", fetched, &list.when(&shape.has_larger_list(&taken.owner)));
                let (own, merges) = own.for_pass(shape, &larger.resize(1));
                address = mux(
                    &merges,
                    m.align("next_address", fetched, &taken.address.increment()),
                    address,
                );
                (own.node, Some(own.from_channel), Some(own.checks))
            }
        };

        let levels = m.wire("levels_to_do", &node.levels & &token.levels);
        let level = m.wire("level", &levels & !levels.shift_down(1));
        let step = TrunkStep {
            owner: token.owner.clone(),
            address: token.address.clone(),
            is_g: (level & node.position.above(shape.branch_level())).any_set(),
            from_channel: from_channel.map(|first_step| first_step & token.levels.top_bit()),
            is_top: token.levels.top_bit(),
            first: node.first.clone(),
            last_place: node.last_place.clone(),
            levels: concat([Expr::flag(true), levels.above(1)]),
        };
        let is_serial = is_larger | Expr::flag(shape.ring.is_none());
        let ring_places = Expr::constant(shape.place_bits(), shape.list - 1);
        let last_place = mux(&is_serial, node.last_place, ring_places);
        Self {
            takes_stepped: !&decided.valid,
            takes_launched: !(decided.valid | stepped.valid),
            has_step: &valid & levels.bit(0),
            step,
            has_job: valid & !levels.bit(0),
            job: Job {
                owner: token.owner,
                address,
                position: node.position,
                size_mask: node.size_mask,
                summed: node.summed,
                parity: node.parity,
                first: node.first,
                last: node.last,
                splits: node.splits,
                split_index: node.split_index,
                guide_bias: node.guide_bias,
                checks,
                list: ListSize { is_serial, last_place, larger },
            },
        }
    }
}
