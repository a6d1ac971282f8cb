//! The tables and sizes that the kernel works out once for a config, and uses in every pass.

use super::packed::syndrome_mask;
use super::sort::network;
use crate::Config;
use crate::code::codeword_columns;
use crate::config::Fixed;
use crate::schedule::{Node, Schedule, Step};

pub(super) struct Plan {
    pub n: usize,
    pub list: usize,
    pub fixed: Fixed,
    /// Each step, and for a node the bits of its codeword that add to each parity check.
    pub steps: Vec<(Step, Vec<Vec<u16>>)>,
    pub first_node: usize,
    pub widest_node: usize,
    pub split_count: usize,
    /// The syndrome bit of the first parity check.
    pub first_check: usize,
    /// For each syndrome bit, the bits of the codeword that add to it, and its valid value.
    pub syndrome: Vec<(Vec<u16>, bool)>,
    /// The number of low syndrome bits that an RNTI masks, if the decoder accepts any RNTI, and
    /// otherwise 0.
    pub free_bits: usize,
    /// A sorting network for each power of two.
    pub networks: Vec<Vec<(u8, u8)>>,
}

impl Plan {
    pub fn new(config: &Config, schedule: &Schedule) -> Self {
        let (code, list) = (&config.code, schedule.pass.list);
        let checks = code.crc.width()..code.syndrome_width();
        let with_checks = |step: &Step| match step {
            Step::Node(node) if !checks.is_empty() => {
                let columns = codeword_columns(&code.syndrome_columns[node.span.range()]);
                (step.clone(), checks.clone().map(|bit| syndrome_mask(&columns, bit)).collect())
            }
            _ => (step.clone(), Vec::new()),
        };
        let most = |measure: fn(&Node) -> usize| schedule.nodes().map(measure).max().unwrap_or(0);
        let columns = codeword_columns(&code.syndrome_columns);
        Self {
            n: code.n(),
            list,
            fixed: config.fixed,
            steps: schedule.steps.iter().map(with_checks).collect(),
            first_node: schedule.nodes().next().map_or(0, |node| node.span.start),
            widest_node: most(|node| node.span.size()),
            split_count: most(|node| node.splits.len()),
            first_check: checks.start,
            syndrome: (0..checks.end)
                .map(|bit| (syndrome_mask(&columns, bit), code.valid_syndrome >> bit & 1 == 1))
                .collect(),
            free_bits: if config.accepts_any_rnti() { u16::BITS as usize } else { 0 },
            networks: (0..=list.ilog2() + 1).map(|level| network(1 << level)).collect(),
        }
    }

    /// The bits that an element needs, its sign included.
    pub fn word_bits(&self) -> usize {
        let (place_bits, fixed) = (self.list.ilog2() as usize, &self.fixed);
        let sort_key = fixed.metric_bits + place_bits + 1 + usize::from(self.free_bits > 0);
        let search_key = fixed.llr_bits - 1 + self.widest_node.ilog2() as usize;
        let sum = fixed.metric_bits.max(fixed.llr_bits) + 1;
        (1 + sort_key.max(search_key).max(sum).max(self.split_count + place_bits))
            .max(2 * fixed.llr_bits)
    }
}
