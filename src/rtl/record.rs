//! The macro `record!`, for structs that are packed into one word of a memory, such as
//! instructions.

/// A value that a field of a record can have.
pub(crate) trait Field {
    /// A value that needs exactly one bit.
    const ONE: Self;

    fn number(&self) -> usize;
}

impl Field for bool {
    const ONE: Self = true;

    fn number(&self) -> usize {
        usize::from(*self)
    }
}

impl Field for usize {
    const ONE: Self = 1;

    fn number(&self) -> usize {
        *self
    }
}

/// `None` is stored as zero, and `Some(n)` as n + 1.
impl Field for Option<usize> {
    const ONE: Self = Some(0);

    fn number(&self) -> usize {
        self.map_or(0, |number| number + 1)
    }
}

/// Declares a struct of values, and one of signals with the same fields.
///
/// A *layout* is a struct of signals that are all zeros, and only gives the width of each field.
/// The first field is lowest in the word. The words of a slot are packed this way, and cores of
/// earlier releases read them, so do not reorder the fields.
macro_rules! record {
    (
        $(#[doc = $about:literal])*
        $name:ident as $signals:ident { $($(#[doc = $doc:literal])* $field:ident: $type:ty,)* }
    ) => {
        $(#[doc = $about])*
        #[derive(Clone, Debug, Default)]
        pub(crate) struct $name {
            $($(#[doc = $doc])* pub $field: $type,)*
        }

        $crate::rtl::hdl::ports! {
            $(#[doc = $about])*
            pub(crate) struct $signals {
                $($(#[doc = $doc])* $field: $crate::rtl::hdl::Expr,)*
            }
        }

        impl $name {
            /// The record whose every field needs one bit.
            #[allow(dead_code)]
            pub const ONES: Self = Self { $($field: $crate::rtl::record::Field::ONE),* };

            /// The narrowest fields that hold all of `records`.
            pub fn layout(records: &[Self]) -> $signals {
                use $crate::rtl::record::Field;
                $signals {$($field: {
                    let largest = records.iter().map(|record| record.$field.number()).max();
                    $crate::rtl::hdl::Expr::zeros($crate::bits::bits_for(largest.unwrap_or(0) + 1))
                }),*}
            }

            /// The record as a constant word, with the field widths of `layout`.
            pub fn encode(&self, layout: &$signals) -> $crate::rtl::hdl::Expr {
                use $crate::rtl::record::Field;
                $crate::rtl::hdl::concat([
                    $($crate::rtl::hdl::Expr::constant(layout.$field.width(), self.$field.number())),*
                ])
            }
        }

        impl $signals {
            /// The fields of a `word` of this layout. A field of no bits becomes a constant zero,
            /// which removes the logic that it drives.
            pub fn decode(&self, word: &$crate::rtl::hdl::Expr) -> Self {
                use $crate::rtl::hdl::Ports;
                self.unpack(word).map_signals(|field| field.resize(field.width().max(1)))
            }
        }
    };
}

pub(super) use record;
