//! Compiles a schedule into one instruction per cycle.

use super::instruction::Instruction;
use super::shape::{Rows, Shape};
use crate::Config;
use crate::code::nr::CHECK_BITS;
use crate::config::Retry;
use crate::schedule::{Node, NodeKind, Schedule, Span, Step};

/// The most LLRs that a node adds up in the cycle in which it is entered. A wider node takes a
/// cycle before that.
pub(super) const QUICK_SUM: usize = 4;

pub(crate) struct Program {
    pub instructions: Vec<Instruction>,
    pub shape: Shape,
}

impl Program {
    pub fn new(config: &Config, schedule: &Schedule) -> Self {
        let rows = Rows::new(config, schedule);
        let mut compiler = Compiler {
            schedule,
            rows: &rows,
            lanes: config.hardware.lanes,
            max_n: config.hardware.max_n,
            is_guided: config.decoder.retry == Retry::Guided,
            root_level: config.code.n().ilog2() as usize,
            first_node: schedule.nodes().next().map_or(0, |node| node.span.start),
            splits_at_level: vec![0; config.code.n().ilog2() as usize + 1],
            instructions: Vec::new(),
            draft: Instruction::default(),
        };
        for step in &schedule.steps {
            match step {
                Step::F(span) | Step::G(span) => compiler.compute(*span),
                Step::Node(node) => compiler.node(node),
            }
        }
        let instructions = compiler.finish();
        let shape = match config.hardware.slots {
            0 => Shape::new(config, schedule, &rows, &instructions),
            _ => Shape::programmable(config),
        };
        Self { shape, instructions }
    }

    /// The instruction from which a retry reaches `split`.
    pub fn restart_point(&self, split: usize) -> usize {
        self.instructions
            .iter()
            .rposition(|step| {
                self.shape.checkpoints && step.snapshot == 1 && step.split_index <= split
            })
            .unwrap_or(0)
    }
}

struct Compiler<'a> {
    schedule: &'a Schedule,
    rows: &'a Rows,
    lanes: usize,
    max_n: usize,
    is_guided: bool,
    root_level: usize,
    first_node: usize,
    /// How many splits there had been when each level's vector was computed.
    splits_at_level: Vec<usize>,
    instructions: Vec<Instruction>,
    /// The next instruction, which starts with the work that earlier steps left to it.
    draft: Instruction,
}

impl Compiler<'_> {
    fn emit(&mut self, instruction: Instruction) {
        self.draft = Instruction {
            split_index: instruction.split_index + instruction.split,
            ..Instruction::default()
        };
        self.instructions.push(instruction);
    }

    fn compute(&mut self, span: Span) {
        let parent = span.parent();
        let words = span.size().div_ceil(self.lanes);
        let closes_word = span.is_right_child() && span.size() >= self.lanes;
        let splits = self.draft.split_index;
        let stored = self.rows.first_row(span);
        let rows = words.div_ceil(2);
        let from_channel = parent.level == self.root_level;
        let (is_shared, is_own) =
            (from_channel || splits == 0, self.splits_at_level[parent.level] == splits);
        for word in 0..words {
            let row = self.rows.first_row(parent).unwrap_or(0) + word;
            let reader = if span.is_right_child() {
                self.earlier_reader(row, from_channel)
            } else {
                &mut self.draft
            };
            (reader.reads, reader.read_row, reader.from_channel) = (1, row, from_channel.into());
            self.emit(Instruction {
                compute: 1,
                right: span.is_right_child().into(),
                level: span.level,
                position: span.start + word * self.lanes,
                source_level: usize::from(span.is_right_child() && !is_shared && !is_own)
                    << span.level,
                own_parent: (is_own && !is_shared).into(),
                closes_sums: (closes_word && word + 1 == words).into(),

                write_row: stored.map_or(0, |first| first + word % rows),
                write_low: (stored.is_some() && word < rows).into(),
                write_high: (stored.is_some() && (word >= rows || words == 1)).into(),
                sums_used: if span.is_right_child() { self.sums_used(span, word) } else { 0 },
                commit: (closes_word && word == 0).into(),
                // An overlapped node needs LLRs that a retry would not have.
                snapshot: (self.draft.enter == 0).into(),
                ..self.draft
            });
        }
        self.splits_at_level[span.level] = splits;
    }

    /// The instruction that reads `row` for the g that comes next. That is the last one, unless it
    /// reads for itself or is still writing the row.
    fn earlier_reader(&mut self, row: usize, from_channel: bool) -> &mut Instruction {
        let is_free = |last: &Instruction| {
            last.reads == 0
                && (from_channel || last.write_low + last.write_high == 0 || last.write_row != row)
        };
        if !self.instructions.last().is_some_and(is_free) {
            self.emit(self.draft.clone());
        }
        self.instructions.last_mut().expect("an instruction was just emitted")
    }

    /// The left sibling of `span` ends in a chain of right children. A word of its codeword takes
    /// the left sibling of each one in whose first half it lies, unless that was skipped.
    fn sums_used(&self, span: Span, word: usize) -> usize {
        let word_level = self.lanes.ilog2() as usize;
        let used = |index: &usize| {
            word >> index & 1 == 0 && span.start - (self.lanes << index) > self.first_node
        };
        (0..span.level.saturating_sub(word_level)).filter(used).map(|index| 1 << index).sum()
    }

    fn node(&mut self, node: &Node) {
        let during = Instruction {
            position: node.span.start,
            node_level: node.span.level,
            sums: matches!(node.kind, NodeKind::Rate0 | NodeKind::Repetition).into(),
            repetition: (node.kind == NodeKind::Repetition).into(),
            hard: matches!(node.kind, NodeKind::Rate1 | NodeKind::Parity | NodeKind::Check(_))
                .into(),
            // A parity-check bit is a parity node of one bit, whose parity need not be even.
            parity: matches!(node.kind, NodeKind::Parity | NodeKind::Check(_)).into(),
            ..self.draft
        };
        // The syndrome takes in the word before `position`.
        let (check, position) = match node.kind {
            NodeKind::Check(bit) => {
                (1 + bit - CHECK_BITS.start, (node.span.start + self.lanes) % self.max_n)
            }
            _ => (0, node.span.start),
        };
        let searches = during.parity == 1 || (during.hard == 1 && !node.splits.is_empty());
        if searches || (during.sums == 1 && node.span.size() > QUICK_SUM) {
            self.emit(Instruction { check, position, ..during });
        }
        self.draft = Instruction { enter: 1, ..during };
        // A rate-0 node changes only the metrics, so the next step need not wait for it.
        if node.kind != NodeKind::Rate0 {
            self.emit(self.draft.clone());
        }
        for split_index in node.splits.clone() {
            let split = &self.schedule.splits[split_index];
            self.emit(Instruction {
                split: 1,
                split_index,
                prunes: split.prunes.into(),
                guide_bias: if self.is_guided { split.guide_bias as usize } else { 0 },
                ..during
            });
            self.draft.normalize = 1;
        }
    }

    fn finish(mut self) -> Vec<Instruction> {
        if self.draft.enter == 1 {
            self.emit(self.draft.clone());
        }
        let position = self.lanes.max(1 << self.root_level) % self.max_n;
        self.emit(Instruction { commit: 1, last: 1, position, ..self.draft });
        self.instructions
    }
}
