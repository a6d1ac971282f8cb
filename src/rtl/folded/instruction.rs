//! What the engine does in one cycle.

use crate::rtl::hdl::{Expr, bits_for, concat};

macro_rules! instruction {
    ($($(#[$doc:meta])* $field:ident,)*) => {
        /// `T` is a number in a program, a width in a layout, and an `Expr` in the hardware.
        #[derive(Clone, Debug, Default)]
        pub(crate) struct Instruction<T = usize> {
            $($(#[$doc])* pub $field: T,)*
        }

        impl<T> Instruction<T> {
            pub fn fields(&self) -> Vec<&T> {
                vec![$(&self.$field),*]
            }

            /// Builds each field, in order, from its name and its number.
            pub fn from_fn(mut field: impl FnMut(&str, usize) -> T) -> Self {
                let mut count = 0;
                Self { $($field: { count += 1; field(stringify!($field), count - 1) }),* }
            }
        }
    };
}

instruction! {
    /// The lanes compute one word of f or g.
    compute,
    /// It is g.
    right,
    /// log2 of the size of the vector that is computed.
    level,
    /// The place in u of the word that is computed, or else of the node.
    position,
    /// The lanes read a row: for this f, or to prepare the g of the next instruction.
    reads,
    /// The row is the channel's.
    from_channel,
    /// This g takes slot 0's operands: it is the root's, or no other path exists yet.
    shared_parent,
    /// No split lies between the parent vector and this g, so each path takes its own operands.
    own_parent,
    /// This is the last word of a g that is at least a word wide, which uses up the partial sums.
    closes_sums,
    read_row,
    write_row,
    /// The result goes into the bank of first halves.
    write_low,
    /// The result, or its second half, goes into the bank of second halves.
    write_high,
    /// One bit per wide level: its left sums are part of this word's partial sums.
    sums_used,
    /// The word of u before `position` is complete.
    commit,
    /// A retry can begin at this instruction.
    snapshot,
    normalize,
    /// The node's first codeword and metrics are taken.
    enter,
    /// The node is rate-0 or repetition.
    sums,
    repetition,
    /// The node is rate-1 or parity.
    hard,
    parity,
    node_level,
    split,
    /// The number of splits before this instruction.
    split_index,
    prunes,
    guide_bias,
    last,
}

impl Instruction {
    /// The narrowest fields that hold `program`.
    pub fn layout(program: &[Self]) -> Self {
        let rows: Vec<Vec<&usize>> = program.iter().map(Self::fields).collect();
        Self::from_fn(|_, field| {
            rows.iter()
                .map(|row| bits_for(row[field] + 1))
                .max()
                .unwrap_or(0)
        })
    }

    pub fn pack(&self, layout: &Self) -> Expr {
        concat(
            self.fields()
                .into_iter()
                .zip(layout.fields())
                .map(|(&value, &width)| Expr::constant(width, value)),
        )
    }
}

impl Instruction<Expr> {
    /// A field of no bits becomes a constant zero, which takes the logic behind it away.
    pub fn unpack(word: &Expr, layout: &Instruction) -> Self {
        let (widths, mut offset) = (layout.fields(), 0);
        Self::from_fn(|_, field| {
            let width = *widths[field];
            offset += width;
            word.slice(offset - width, width).resize(width.max(1))
        })
    }
}
