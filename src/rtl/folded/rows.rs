//! Assigns the rows of a path's LLR memory to the vectors of the tree.

use crate::Config;
use crate::bits::bits_for;
use crate::config::Restart;
use crate::rtl::bounds::attempts;
use crate::schedule::{Schedule, Span, Step};

/// The layout of the LLR memory. A row holds one word of each half of a vector. The widest vectors
/// come first: a narrow one leaves the high lanes empty, so the RAMs of those lanes can end
/// earlier.
///
/// With `restart = "flip"`, a retry begins with the word of u that has the flip position. No vector
/// wider than a word may then overwrite another, so that the retry finds the tree as the first pass
/// had it there. Otherwise all vectors of a level share the same rows.
pub(super) struct Rows {
    /// Each stored vector, with its first row.
    first_rows: Vec<(Span, usize)>,
    /// For each level, the number of rows that hold its vectors.
    pub at_level: Vec<usize>,
    /// No vector wider than a word overwrites another.
    pub keeps_all: bool,
}

impl Rows {
    /// For each level, the number of rows that one vector takes.
    pub fn heights(config: &Config) -> Vec<usize> {
        (0..bits_for(config.hardware.max_n))
            .map(|level| ((1usize << level) / 2).div_ceil(config.hardware.lanes))
            .collect()
    }

    pub fn new(config: &Config, schedule: &Schedule) -> Self {
        let keeps_all = config.hardware.restart == Restart::Flip && attempts(config, schedule) > 0;
        let parents: Vec<Span> = schedule
            .steps
            .iter()
            .filter_map(|step| if let Step::G(span) = step { Some(span.parent()) } else { None })
            .collect();
        let heights = Self::heights(config);
        let at_level =
            if config.hardware.slots > 0 { heights.clone() } else { vec![0; heights.len()] };
        let mut rows = Self { first_rows: Vec::new(), at_level, keeps_all };
        for level in (1..bits_for(config.code.n())).rev() {
            let (base, height) = (rows.at_level[level + 1..].iter().sum::<usize>(), heights[level]);
            for (index, &span) in parents.iter().filter(|span| span.level == level).enumerate() {
                let is_wide = span.size() > config.hardware.lanes;
                let offset = if keeps_all && is_wide { index * height } else { 0 };
                rows.first_rows.push((span, base + offset));
                rows.at_level[level] = offset + height;
            }
        }
        rows
    }

    /// The first row of the vector of `span`. `None` for the channel's LLRs and for those of nodes,
    /// which are not in this memory.
    pub fn first_row(&self, span: Span) -> Option<usize> {
        self.first_rows.iter().find(|(other, _)| *other == span).map(|(_, row)| *row)
    }
}
