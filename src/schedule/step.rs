//! The steps of a schedule, and the subtrees that they work on.

/// A subtree: the `2^level` inputs of the transform that begin at `start`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Span {
    /// The subtree's level, which is log2 of its size.
    pub level: usize,
    /// The subtree's first position in u.
    pub start: usize,
}

impl Span {
    /// The number of positions in the subtree.
    pub fn size(self) -> usize {
        1 << self.level
    }

    pub(crate) fn end(self) -> usize {
        self.start + self.size()
    }

    /// The subtree's positions in u.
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
    /// All bits are frozen. The node has no split.
    Rate0,
    /// The codeword is all zeros (choice 0) or all ones (choice 1), so the node has one split. A
    /// lone information bit is a repetition node too.
    Repetition,
    /// No bit is frozen. The codeword starts as the hard decisions, and each split keeps (choice 0)
    /// or flips (choice 1) the next least reliable bit.
    Rate1,
    /// Only the first bit is frozen. The node is decoded as a rate-1 node, but its least reliable
    /// bit is set so that the parity is even.
    Parity,
    /// One of NR's parity-check bits, which must equal this bit of the path's syndrome. The node
    /// has no split.
    Check(usize),
}

impl NodeKind {
    /// The kind's name, as `polarflip describe` shows it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rate0 => "rate-0",
            Self::Repetition => "repetition",
            Self::Rate1 => "rate-1",
            Self::Parity => "parity",
            Self::Check(_) => "parity-check",
        }
    }

    /// Whether the node starts from its hard decisions and flips its least reliable bits. The other
    /// kinds add up what a word of equal bits costs.
    pub(crate) fn flips_weak_bits(self) -> bool {
        match self {
            Self::Rate1 | Self::Parity => true,
            Self::Rate0 | Self::Repetition | Self::Check(_) => false,
        }
    }

    /// Whether all bits of the node's codeword repeat one information bit.
    pub(crate) fn repeats_a_bit(self) -> bool {
        match self {
            Self::Repetition => true,
            Self::Rate0 | Self::Rate1 | Self::Parity | Self::Check(_) => false,
        }
    }

    /// Whether every flip also flips the weakest bit, so that the codeword's parity stays even.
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
    /// How the node is decoded.
    pub kind: NodeKind,
    /// Where the node lies in the tree.
    pub span: Span,
    /// The numbers of the node's splits, counted through the whole pass. Each split doubles the
    /// list, which is then pruned if it has more than L paths.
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
