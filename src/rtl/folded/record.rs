//! Structs whose fields are packed into one word.

/// `T` is a number in a program, a width in a layout, and an `Expr` in the hardware.
macro_rules! record {
    ($(#[$about:meta])* $name:ident { $($(#[$doc:meta])* $field:ident,)* }) => {
        $(#[$about])*
        #[derive(Clone, Debug, Default)]
        pub(crate) struct $name<T = usize> {
            $($(#[$doc])* pub $field: T,)*
        }

        impl<T> $name<T> {
            pub fn fields(&self) -> Vec<&T> {
                vec![$(&self.$field),*]
            }

            /// Builds each field, in order, from its name and its number.
            pub fn from_fn(mut field: impl FnMut(&str, usize) -> T) -> Self {
                let mut count = 0;
                Self { $($field: { count += 1; field(stringify!($field), count - 1) }),* }
            }
        }

        impl $name {
            /// The narrowest fields that hold all of `records`.
            pub fn layout(records: &[Self]) -> Self {
                let rows: Vec<Vec<&usize>> = records.iter().map(Self::fields).collect();
                Self::from_fn(|_, field| {
                    rows.iter().map(|row| crate::rtl::hdl::bits_for(row[field] + 1)).max().unwrap_or(0)
                })
            }

            /// The bits in a word of this layout.
            pub fn width(&self) -> usize {
                self.fields().into_iter().sum()
            }

            pub fn pack(&self, layout: &Self) -> Expr {
                let fields = self.fields().into_iter().zip(layout.fields());
                crate::rtl::hdl::concat(fields.map(|(&value, &width)| Expr::constant(width, value)))
            }
        }

        impl $name<Expr> {
            /// A field of no bits becomes a constant zero, which takes the logic behind it away.
            pub fn unpack(word: &Expr, layout: &$name) -> Self {
                let (widths, mut offset) = (layout.fields(), 0);
                Self::from_fn(|_, field| {
                    let width = *widths[field];
                    offset += width;
                    word.slice(offset - width, width).resize(width.max(1))
                })
            }
        }
    };
}

pub(super) use record;
