//! Looks up each token's next node, and sends it to the trunk or to the list.

use super::program::Program;
use crate::rtl::hdl::{Expr, Module, Ports, Stage, concat, mux, unit};
use crate::rtl::multiplexed::common::job::{Job, ListSize, Token};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::nr::tables::{OwnInstruction, Tables};
use crate::rtl::multiplexed::trunk::steps::TrunkStep;

unit! {
    /// Takes one token a cycle and fetches its node. If the trunk still has a level to compute for
    /// that node, the token becomes a step of the trunk, and otherwise a job for the list.
    Dispatcher {
        delay: 3, "from a token that is taken to its step or job";
        inputs DispatcherInputs {
            rst: Expr,
            /// From the list. It is always taken, and never comes twice in a row.
            decided: Token,
            /// From the trunk. It waits for the list's.
            stepped: Token,
            /// A new pass. It waits for both others.
            launched: Token,
            /// In the NR core: the program of each frame, and the size of its retry.
            tables: Option<Tables>,
        }
        outputs {
            takes_stepped: Expr,
            takes_launched: Expr,
            has_step: Expr,
            step: TrunkStep,
            has_job: Expr,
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
