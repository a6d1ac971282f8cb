//! The list of steps that decodes a code, shared by every fixed-point decoder.
//!
//! Nodes are decoded whole, as in Hashemi, Condo and Gross, "Fast and Flexible
//! Successive-Cancellation List Decoders for Polar Codes" (2017).

pub(crate) mod agc;
mod splits;
mod step;
mod tree;

pub(crate) use splits::{Split, bit_splits};
pub use step::{Node, NodeKind, Span, Step};

use crate::Config;
use crate::config::Pass;

/// What the guided retry adds to a discard's fixed-point metric, if this many `frozen` bits follow.
pub(crate) fn guide_bias(config: &Config, frozen: usize) -> f64 {
    (config.decoder.guide_weight * frozen as f64 * config.fixed.scale).round()
}

/// The steps of one pass.
///
/// Frozen bits before the first information bit have no steps: the one path has nothing to
/// compete with, and its partial sums are zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Schedule {
    /// The steps, in the order in which they are taken.
    pub steps: Vec<Step>,
    pub(crate) splits: Vec<Split>,
    pub(crate) pass: Pass,
}

impl Schedule {
    /// The schedule that every fixed-point decoder of this config follows in its first pass, and
    /// in a retry with the same list.
    pub fn new(config: &Config) -> Self {
        Self::of_pass(config, config.decoder.first_pass())
    }

    /// The schedule of the larger-list retry, or `None` if the config has another retry.
    pub fn of_larger_list(config: &Config) -> Option<Self> {
        config.decoder.larger_pass().map(|pass| Self::of_pass(config, pass))
    }

    pub(crate) fn of_pass(config: &Config, pass: Pass) -> Self {
        let steps = tree::steps(&config.code.roles, pass);
        let mut schedule = Self { steps, splits: Vec::new(), pass };
        let bias = |frozen| guide_bias(config, frozen);
        schedule.splits = splits::describe(config, pass.list, schedule.nodes(), bias);
        schedule
    }

    /// The steps that are nodes.
    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        self.steps.iter().filter_map(|step| match step {
            Step::Node(node) => Some(node),
            _ => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn counts(overrides: &[&str]) -> (usize, usize) {
        let schedule = Schedule::new(&Config::parse("", overrides).unwrap());
        (schedule.nodes().count(), schedule.splits.len())
    }

    #[test]
    fn whole_nodes_give_the_published_counts() {
        // 18 nodes, less the two rate-0 ones before the first information bit.
        let whole = ["decoder.node_size=64", "decoder.search=64"];
        assert_eq!(counts(&[whole[0], whole[1], "decoder.splits=3"]), (16, 32));
        assert_eq!(counts(&[whole[0], whole[1], "decoder.splits=7", "decoder.list=8"]), (16, 46));
    }

    #[test]
    fn bit_by_bit_splits_at_every_information_bit() {
        assert_eq!(counts(&["decoder.nodes=bit"]), (128 - 27, 72));
    }
}
