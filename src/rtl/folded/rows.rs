//! Where the LLR vectors lie in a path's memory.

use crate::Config;
use crate::bits::bits_for;
use crate::config::Restart;
use crate::rtl::bounds::attempts;
use crate::schedule::{Schedule, Span, Step};

/// A row holds a word of each half of a vector. The widest vectors come first: a narrow one leaves
/// the high lanes empty, so their RAMs can end earlier.
///
/// A retry from the flip position begins with the word of u that has it. So no vector wider than
/// a word overwrites another, and the retry finds the tree as the first pass had it there. Otherwise
/// all vectors of a level share their rows.
pub(super) struct Rows {
    first_rows: Vec<(Span, usize)>,
    /// The rows that hold vectors of each level.
    pub at_level: Vec<usize>,
    /// No wide vector overwrites another.
    pub keeps_all: bool,
}

impl Rows {
    /// The rows that one vector of each level takes.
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

    /// `None` for the channel and for nodes, which are not in this memory.
    pub fn first_row(&self, span: Span) -> Option<usize> {
        self.first_rows.iter().find(|(other, _)| *other == span).map(|(_, row)| *row)
    }
}
