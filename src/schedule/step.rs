//! The steps of a schedule, and the subtrees that they work on.

/// The `2^level` inputs of the transform that begin at `start`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Span {
    /// Its height in the tree.
    pub level: usize,
    /// Its first position.
    pub start: usize,
}

impl Span {
    /// The number of its positions.
    pub fn size(self) -> usize {
        1 << self.level
    }

    pub(crate) fn end(self) -> usize {
        self.start + self.size()
    }

    /// Its positions.
    pub fn range(self) -> std::ops::Range<usize> {
        self.start..self.end()
    }

    pub(crate) fn children(self) -> [Self; 2] {
        let level = self.level - 1;
        [self.start, self.start + (1 << level)].map(|start| Self { level, start })
    }

    pub(crate) fn parent(self) -> Self {
        Self { level: self.level + 1, start: self.start & !self.size() }
    }

    pub(crate) fn is_right_child(self) -> bool {
        self.start & self.size() != 0
    }
}

/// The pattern of frozen bits in a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeKind {
    /// All frozen: no split.
    Rate0,
    /// All zeros (choice 0) or all ones (choice 1): one split. A lone information bit is one.
    Repetition,
    /// Hard decisions; each split keeps (choice 0) or flips the next least reliable bit.
    Rate1,
    /// As rate-1, with the least reliable bit set so that the parity is even.
    Parity,
    /// One bit that must equal this bit of the path's syndrome: no split.
    Check(usize),
}

impl NodeKind {
    /// As `polarflip describe` shows it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rate0 => "rate-0",
            Self::Repetition => "repetition",
            Self::Rate1 => "rate-1",
            Self::Parity => "parity",
            Self::Check(_) => "parity-check",
        }
    }

    /// The node starts from its hard decisions and flips its least reliable bits. The others add
    /// up what a word of equal bits costs.
    pub(crate) fn flips_weak_bits(self) -> bool {
        match self {
            Self::Rate1 | Self::Parity => true,
            Self::Rate0 | Self::Repetition | Self::Check(_) => false,
        }
    }

    /// All bits of the node's codeword are one information bit.
    pub(crate) fn repeats_a_bit(self) -> bool {
        match self {
            Self::Repetition => true,
            Self::Rate0 | Self::Rate1 | Self::Parity | Self::Check(_) => false,
        }
    }

    /// Every flip also flips the weakest bit, so that the codeword's parity stays even.
    pub(crate) fn keeps_parity(self) -> bool {
        match self {
            Self::Parity => true,
            Self::Rate0 | Self::Repetition | Self::Rate1 | Self::Check(_) => false,
        }
    }
}

/// A subtree that is decoded whole.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Node {
    /// How it is decoded.
    pub kind: NodeKind,
    /// Where it lies.
    pub span: Span,
    /// Its splits, counted through the whole pass. Each doubles the list, or prunes it.
    pub splits: std::ops::Range<usize>,
}

/// One step of a pass, for every path.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Computes the LLRs of a left child.
    F(Span),
    /// Computes the LLRs of a right child.
    G(Span),
    /// Decides the bits of a subtree.
    Node(Node),
}
