//! Compiles a schedule into the folded core's program, which has one instruction for each cycle.

use std::cmp::Reverse;

use super::instruction::{Instruction, Operation};
use super::rows::Rows;
use super::shape::Shape;
use crate::Config;
use crate::code::nr::CHECK_BITS;
use crate::rtl::hdl::Expr;
use crate::rtl::retry_logic::RetryLogic;
use crate::schedule::{Node, NodeKind, Schedule, Span, Step};

/// The size of the widest repetition node that computes its own f, and so needs no f instruction.
/// With a size of 8, the node's adders would limit the clock frequency.
const OWN_F_SIZE: usize = 4;
/// In a slot's program, a rate-0 or repetition node of more bits than this waits for one cycle
/// before it is entered.
const SLOT_QUICK_SUM: usize = 4;

/// The instructions of one pass, and the sizes of the hardware that runs them.
pub(crate) struct Program {
    pub instructions: Vec<Instruction>,
    /// What each instruction does, in words.
    pub meanings: Vec<String>,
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
            is_guided: RetryLogic::of(config).is_guided(),
            for_slot: config.hardware.slots > 0,
            root_level: config.code.n().ilog2() as usize,
            first_node: schedule.nodes().next().map_or(0, |node| node.span.start),
            splits_at_level: vec![0; config.code.n().ilog2() as usize + 1],
            instructions: Vec::new(),
            meanings: Vec::new(),
            draft: Instruction::default(),
            draft_meaning: Vec::new(),
        };
        for (index, step) in schedule.steps.iter().enumerate() {
            match (step, schedule.steps.get(index + 1)) {
                (Step::F(_), Some(Step::Node(node))) if compiler.takes_f(node) => {}
                (Step::F(span) | Step::G(span), _) => compiler.compute(*span),
                (Step::Node(node), _) => compiler.node(node),
            }
        }
        let (instructions, meanings) = compiler.finish();
        let shape = match config.hardware.slots {
            0 => Shape::new(config, schedule, &rows, &instructions),
            _ => Shape::programmable(config),
        };
        Self { shape, instructions, meanings }
    }

    /// The rows of the program memory: each instruction's encoding, with its meaning in words.
    pub fn rows(&self) -> Vec<(Expr, String)> {
        let words =
            self.instructions.iter().map(|instruction| instruction.encode(&self.shape.layout));
        words.zip(self.meanings.iter().cloned()).collect()
    }

    /// The address at which a retry begins, if its flip position is `split`.
    pub fn restart_point(&self, split: usize) -> usize {
        self.instructions
            .iter()
            .rposition(|step| self.shape.checkpoints && step.snapshot && step.split_index <= split)
            .unwrap_or(0)
    }
}

/// The state of the compilation, which goes through the schedule's steps in order.
struct Compiler<'a> {
    schedule: &'a Schedule,
    rows: &'a Rows,
    lanes: usize,
    max_n: usize,
    is_guided: bool,
    /// The program is for a slot. A slot's words must also run on the cores of the first release,
    /// which take more cycles, so such a program leaves out some shortcuts.
    for_slot: bool,
    root_level: usize,
    /// The position in u of the first node. The frozen bits before it take no steps.
    first_node: usize,
    /// For each level, the number of splits that had been made when its latest vector was computed.
    splits_at_level: Vec<usize>,
    instructions: Vec<Instruction>,
    meanings: Vec<String>,
    /// The next instruction to emit. It starts with the work that earlier steps have left to it.
    draft: Instruction,
    draft_meaning: Vec<String>,
}

/// Names a range of bits of u, as in "bits 48 to 63".
fn name_bits(start: usize, count: usize) -> String {
    if count == 1 {
        format!("bit {start}")
    } else {
        format!("bits {start} to {}", start + count - 1)
    }
}

impl Compiler<'_> {
    fn emit(&mut self, instruction: Instruction, meaning: impl Into<String>) {
        let split_index = instruction.split_index + usize::from(instruction.split);
        self.draft = Instruction { split_index, ..Instruction::default() };
        self.instructions.push(instruction);
        let mut parts = std::mem::take(&mut self.draft_meaning);
        parts.push(meaning.into());
        parts.retain(|part| !part.is_empty());
        self.meanings.push(parts.join("; "));
    }

    /// Emits the f or g instructions that compute the LLRs of `span`, one for each word.
    fn compute(&mut self, span: Span) {
        let (parent, is_g) = (span.parent(), span.is_right_child());
        let words = span.size().div_ceil(self.lanes);
        // A g of at least one word begins where a word of u has just been completed.
        let follows_word = is_g && span.size() >= self.lanes;
        let splits = self.draft.split_index;
        let stored = self.rows.first_row(span);
        let rows = words.div_ceil(2);
        let from_channel = parent.level == self.root_level;
        // All paths have the same operands at the root, and before the first split.
        let is_shared = from_channel || splits == 0;
        let is_own = !is_shared && self.splits_at_level[parent.level] == splits;
        for word in 0..words {
            let row = self.rows.first_row(parent).unwrap_or(0) + word;
            let reader =
                if is_g { self.earlier_reader(row, from_channel) } else { &mut self.draft };
            (reader.reads, reader.read_row, reader.from_channel) = (true, row, from_channel);
            let instruction = Instruction {
                compute: true,
                operation: if is_g { Operation::G } else { Operation::F },
                level: span.level,
                position: span.start + word * self.lanes,
                pointer_level: if is_g && !is_shared && !is_own { 1 << span.level } else { 0 },
                own_parent: is_own,
                closes_sums: follows_word && word + 1 == words,
                write_row: stored.map_or(0, |first| first + word % rows),
                write_low: stored.is_some() && word < rows,
                write_high: stored.is_some() && (word >= rows || words == 1),
                sums_used: if is_g { self.sums_used(span, word) } else { 0 },
                commit: follows_word && word == 0,
                // No retry can begin in a cycle that also enters a rate-0 node, since that node
                // needs LLRs that the retry would not have.
                snapshot: !self.draft.enter && (self.for_slot || span.size() == self.lanes),
                ..self.draft
            };
            let part =
                if words > 1 { format!(", word {} of {words}", word + 1) } else { String::new() };
            let name = if is_g { 'g' } else { 'f' };
            self.emit(
                instruction,
                format!("{name} for {}{part}", name_bits(span.start, span.size())),
            );
        }
        self.splits_at_level[span.level] = splits;
    }

    /// Returns the instruction that is to read `row` for the g that comes next. The last
    /// instruction does so, unless it reads another row for itself or is still writing `row`. In
    /// those cases an extra instruction is emitted.
    fn earlier_reader(&mut self, row: usize, from_channel: bool) -> &mut Instruction {
        let is_free = |last: &Instruction| {
            let writes_row = (last.write_low || last.write_high) && last.write_row == row;
            let reads_row = (last.read_row, last.from_channel) == (row, from_channel);
            (!last.reads || (reads_row && !self.for_slot)) && (from_channel || !writes_row)
        };
        match self.meanings.last_mut().filter(|_| self.instructions.last().is_some_and(is_free)) {
            Some(meaning) => *meaning += "; read for the next g",
            None => self.emit(self.draft.clone(), "read for the next g"),
        }
        self.instructions.last_mut().expect("an instruction was just emitted")
    }

    /// A mask of the levels whose left sums enter this `word` of the partial sums for `span`. Bit 0
    /// is the level of one word.
    ///
    /// The codeword of a subtree is (left XOR right, right), and its right half is made the same
    /// way. With 16 lanes, take a left sibling of 64 bits. Word 3 of its codeword is the transform
    /// of its last word of u. Word 2 is word 3 XOR the left sums of level 4, and words 0 and 1 are
    /// words 2 and 3 XOR the left sums of level 5. So a word takes a level's left sums if the
    /// word's number has that level's bit clear. Frozen bits before the first node were skipped,
    /// and have no left sums.
    fn sums_used(&self, span: Span, word: usize) -> usize {
        let word_level = self.lanes.ilog2() as usize;
        let used = |index: &usize| {
            word >> index & 1 == 0 && span.start - (self.lanes << index) > self.first_node
        };
        (0..span.level.saturating_sub(word_level)).filter(used).map(|index| 1 << index).sum()
    }

    /// Whether `node` is a short repetition node that computes its own f. The word that was
    /// computed last is then the whole vector of the node's parent, and f of it needs no cycle.
    fn takes_f(&self, node: &Node) -> bool {
        let (span, parent) = (node.span, node.span.parent());
        let is_short = span.size() <= OWN_F_SIZE && parent.size() <= self.lanes;
        node.kind.repeats_a_bit() && !span.is_right_child() && is_short && !self.for_slot
    }

    /// Lets the instruction that computes the LLRs of `node` also decide it, if it is a rate-1 node
    /// without splits that is shorter than a word. Returns whether that was possible.
    fn decide_at_once(&mut self, node: &Node, name: &str) -> bool {
        let is_silent =
            node.kind.flips_weak_bits() && !node.kind.keeps_parity() && node.splits.is_empty();
        let is_short = node.span.size() < self.lanes;
        let last = self.instructions.last_mut().zip(self.meanings.last_mut());
        match last.filter(|(last, _)| is_silent && is_short && !last.enter && !self.for_slot) {
            Some((last, meaning)) => {
                (last.decides, last.hard, last.node_level) = (true, true, node.span.level);
                *meaning += &format!("; decide {name}");
                true
            }
            None => false,
        }
    }

    /// Emits the instructions that enter `node` and make its splits.
    fn node(&mut self, node: &Node) {
        let (start, size) = (node.span.start, node.span.size());
        let name = format!("the {} node of {}", node.kind.name(), name_bits(start, size));
        if self.decide_at_once(node, &name) {
            return;
        }
        let base = Instruction { position: start, node_level: node.span.level, ..self.draft };
        let during = match node.kind {
            NodeKind::Rate0 => Instruction { summed: true, ..base },
            NodeKind::Repetition => Instruction { summed: true, repetition: true, ..base },
            NodeKind::Rate1 => Instruction { hard: true, ..base },
            // An NR parity-check bit is decoded as a parity node of one bit, whose required parity
            // is a bit of the syndrome.
            NodeKind::Parity | NodeKind::Check(_) => {
                Instruction { hard: true, parity: true, ..base }
            }
        };
        match node.kind {
            NodeKind::Rate0 | NodeKind::Repetition if size <= SLOT_QUICK_SUM => {}
            NodeKind::Rate1 if node.splits.is_empty() => {}
            NodeKind::Rate0 | NodeKind::Repetition | NodeKind::Rate1 | NodeKind::Parity => {
                if self.for_slot {
                    self.emit(during.clone(), format!("wait for {name}"))
                }
            }
            NodeKind::Check(bit) => {
                // The syndrome takes in the word of u before `position`. Here it must take in the
                // current word, so `position` points one word ahead.
                let (check, position) =
                    (Some(bit - CHECK_BITS.start), (start + self.lanes) % self.max_n);
                self.emit(
                    Instruction { check, position, ..during },
                    format!("take the parity of {name}"),
                );
            }
        }
        self.draft = Instruction { enter: true, ..during };
        if self.takes_f(node) {
            (self.draft.takes_f, self.draft.level) = (true, node.span.level);
            self.splits_at_level[node.span.level] = self.draft.split_index;
            self.draft_meaning.push(format!("f for {}", name_bits(start, size)));
        }
        self.draft_meaning.push(format!("enter {name}"));
        match node.kind {
            // A rate-0 node changes only the metrics, so the next step can share its cycle.
            NodeKind::Rate0 => {}
            NodeKind::Repetition | NodeKind::Rate1 | NodeKind::Parity | NodeKind::Check(_) => {
                self.emit(self.draft.clone(), "")
            }
        }
        for split_index in node.splits.clone() {
            let split = &self.schedule.splits[split_index];
            let guide_bias = if self.is_guided { split.guide_bias as usize } else { 0 };
            let instruction = Instruction {
                split: true,
                split_index,
                prunes: split.prunes,
                guide_bias,
                ..during
            };
            self.emit(
                instruction,
                format!("split {split_index}{}", if split.prunes { ", and prune" } else { "" }),
            );
            self.draft.normalize = true;
        }
    }

    fn finish(mut self) -> (Vec<Instruction>, Vec<String>) {
        if self.draft.enter {
            self.emit(self.draft.clone(), "");
        }
        let position = self.lanes.max(1 << self.root_level) % self.max_n;
        self.emit(
            Instruction { commit: true, last: true, position, ..self.draft },
            "finish the CRC, and end the pass",
        );
        if !self.for_slot {
            self.follow_the_input();
        }
        (self.instructions, self.meanings)
    }

    /// Puts the f steps that begin a pass in the order in which their LLRs arrive, so that the
    /// deeper levels use the cycles in which the top level would wait for input. For example, with
    /// four rows of channel LLRs, word 0 of the two-word vector needs only rows 0 and 2, and so is
    /// computed before the f of row 3.
    fn follow_the_input(&mut self) {
        let is_wide_f = |step: &&Instruction| {
            step.compute && step.operation == Operation::F && 1 << step.level > self.lanes
        };
        let count = self.instructions.iter().take_while(is_wide_f).count();
        let mut steps: Vec<_> =
            self.instructions.drain(..count).zip(self.meanings.drain(..count)).collect();
        steps.sort_by_key(|(step, _)| Reverse((1 << step.level) - step.position));
        let (instructions, meanings): (Vec<_>, Vec<_>) = steps.into_iter().unzip();
        self.instructions.splice(..0, instructions);
        self.meanings.splice(..0, meanings);
    }
}
