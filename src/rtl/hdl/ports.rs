//! Bundles of signals: structs whose fields become ports, registers or parts of one word.

use super::expr::Expr;
use super::words::{concat, mux};

/// What one signal of a bundle is called, and what its field's doc comment says.
#[derive(Clone, Default)]
pub(crate) struct Label {
    pub name: String,
    pub about: &'static str,
    /// The doc comment of the field whose struct it lies in.
    pub heading: &'static str,
}

impl Label {
    pub fn new(name: impl ToString) -> Self {
        Self { name: name.to_string(), ..Self::default() }
    }

    /// The field `tag` of `list0` is `list0_tag`.
    pub fn field(&self, name: &str, about: &'static str) -> Self {
        let separator = if self.name.is_empty() { "" } else { "_" };
        let heading = if self.heading.is_empty() { self.about } else { self.heading };
        Self { name: format!("{}{separator}{name}", self.name), about, heading }
    }

    /// Element 2 of `metric` is `metric2`, and that of `row1` is `row1_2`.
    pub fn element(&self, index: usize) -> Self {
        let separator =
            if self.name.ends_with(|last: char| last.is_ascii_digit()) { "_" } else { "" };
        Self { name: format!("{}{separator}{index}", self.name), ..*self }
    }
}

/// A signal, or a struct, vector or option of them. [`ports!`] implements it for a struct.
pub(crate) trait Ports: Clone {
    /// The same bundle with each signal replaced, in the order of the fields.
    fn replace(&self, label: &Label, with: &mut dyn FnMut(&Label, &Expr) -> Expr) -> Self;

    fn map_signals(&self, mut with: impl FnMut(&Expr) -> Expr) -> Self {
        self.replace(&Label::default(), &mut |_, signal| with(signal))
    }

    /// Combines each signal with its counterpart in `other`.
    fn zip_signals(&self, other: &Self, mut with: impl FnMut(&Expr, &Expr) -> Expr) -> Self {
        let mut others = other.signals().into_iter();
        self.map_signals(|signal| with(signal, &others.next().expect("bundles of one shape")))
    }

    fn labelled(&self, label: &Label) -> Vec<(Label, Expr)> {
        let mut found = Vec::new();
        self.replace(label, &mut |label, signal| {
            found.push((label.clone(), signal.clone()));
            signal.clone()
        });
        found
    }

    fn signals(&self) -> Vec<Expr> {
        without_labels(self.labelled(&Label::default()))
    }

    /// Zeros of the same widths.
    fn blank(&self) -> Self {
        self.map_signals(|signal| Expr::zeros(signal.width()))
    }

    /// One word, with the first field lowest.
    fn pack(&self) -> Expr {
        concat(self.signals())
    }

    /// Undoes `pack` for a bundle as wide as this one.
    fn unpack(&self, word: &Expr) -> Self {
        let mut end = 0;
        self.map_signals(|signal| {
            end += signal.width();
            word.slice(end - signal.width(), signal.width())
        })
    }

    /// `condition ? then : otherwise`, field by field.
    fn mux(condition: &Expr, then: &Self, otherwise: &Self) -> Self {
        then.zip_signals(otherwise, |then, otherwise| mux(condition, then, otherwise))
    }

    /// Builds one bundle from several. `combine` gets all their signals of one field.
    fn merge(
        bundles: &[Self],
        label: &Label,
        combine: &mut dyn FnMut(&Label, Vec<Expr>) -> Expr,
    ) -> Self {
        let mut columns = Vec::new();
        for bundle in bundles {
            columns.push(bundle.signals().into_iter());
        }
        bundles[0].replace(label, &mut |label, _| combine(label, next_of_each(&mut columns)))
    }

    /// One bundle of buses from one bundle for each lane.
    fn join_lanes(lanes: &[Self]) -> Self {
        Self::merge(lanes, &Label::default(), &mut |_, signals| concat(signals))
    }

    /// Undoes `join_lanes`.
    fn split_lanes(&self, count: usize) -> Vec<Self> {
        let of_lane =
            |lane: usize, bus: &Expr| bus.slice(lane * bus.width() / count, bus.width() / count);
        (0..count).map(|lane| self.map_signals(|bus| of_lane(lane, bus))).collect()
    }
}

// These two stand outside the trait, whose methods are compiled once for every kind of bundle.

fn without_labels(labelled: Vec<(Label, Expr)>) -> Vec<Expr> {
    labelled.into_iter().map(|(_, signal)| signal).collect()
}

fn next_of_each(columns: &mut [std::vec::IntoIter<Expr>]) -> Vec<Expr> {
    columns.iter_mut().map(|column| column.next().expect("bundles of one shape")).collect()
}

impl Ports for Expr {
    fn replace(&self, label: &Label, with: &mut dyn FnMut(&Label, &Expr) -> Expr) -> Self {
        with(label, self)
    }
}

impl<T: Ports> Ports for Vec<T> {
    fn replace(&self, label: &Label, with: &mut dyn FnMut(&Label, &Expr) -> Expr) -> Self {
        let element = |(index, element): (usize, &T)| element.replace(&label.element(index), with);
        self.iter().enumerate().map(element).collect()
    }
}

impl<T: Ports> Ports for Option<T> {
    fn replace(&self, label: &Label, with: &mut dyn FnMut(&Label, &Expr) -> Expr) -> Self {
        self.as_ref().map(|present| present.replace(label, with))
    }
}

/// The outputs of a module, with what its header says. [`unit!`] implements it.
pub(crate) trait Unit: Ports {
    /// The struct's name, which in snake case is the module's.
    const NAME: &'static str;
    const ABOUT: &'static str;
    /// The cycles of its delay, and between what they lie.
    const TIMING: (Option<usize>, &'static str);
    /// The names of its fields.
    const OUTPUTS: &'static [&'static str];
    /// It is an ordinary rust-hdl block.
    const IS_BLOCK: bool;
}

/// Declares structs of signals. A field's doc comment becomes the comment of its port.
macro_rules! ports {
    ($(
        $(#[doc = $about:literal])*
        $visibility:vis struct $name:ident {
            $($(#[doc = $doc:literal])* $field:ident: $type:ty,)*
        }
    )*) => {$(
        $(#[doc = $about])*
        #[derive(Clone)]
        $visibility struct $name {
            $($(#[doc = $doc])* pub $field: $type,)*
        }

        impl $crate::rtl::hdl::Ports for $name {
            fn replace(
                &self,
                label: &$crate::rtl::hdl::Label,
                with: &mut dyn FnMut(&$crate::rtl::hdl::Label, &$crate::rtl::hdl::Expr) -> $crate::rtl::hdl::Expr,
            ) -> Self {
                Self {$(
                    $field: $crate::rtl::hdl::Ports::replace(
                        &self.$field,
                        &label.field(stringify!($field), concat!($($doc),*)),
                        with,
                    ),
                )*}
            }
        }
    )*};
}

/// Declares the face of a unit: what it computes, its delay, a struct of its inputs, and a struct
/// of its outputs that bears its name. The doc comments go into the Verilog too.
///
/// ```text
/// unit! {
///     /// Doubles a number.
///     Doubler {
///         delay: 1, "from `value` to `doubled`";
///         inputs DoublerInputs { value: Expr, }
///         outputs { doubled: Expr, }
///     }
/// }
/// ```
///
/// That also gives `Doubler::DELAY`. A unit whose delay depends on the config has only the text.
macro_rules! unit {
    (
        $(#[doc = $about:literal])*
        $name:ident $(is_block: $is_block:literal)? {
            delay: $cycles:expr, $timing:literal;
            $($ports:tt)*
        }
    ) => {
        impl $name {
            #[doc = concat!("Cycles ", $timing, ".")]
            pub const DELAY: usize = $cycles;
        }

        $crate::rtl::hdl::unit!(@face [$($about)*] $name (Some($name::DELAY), $timing), false $(|| $is_block)?; $($ports)*);
    };
    (
        $(#[doc = $about:literal])*
        $name:ident {
            delay: $timing:literal;
            $($ports:tt)*
        }
    ) => {
        $crate::rtl::hdl::unit!(@face [$($about)*] $name (None, $timing), false; $($ports)*);
    };
    (
        @face [$($about:literal)*] $name:ident $timing:expr, $is_block:expr;
        $(inputs $inputs:ident { $($input:tt)* })?
        outputs { $($(#[doc = $doc:literal])* $output:ident: $type:ty,)* }
    ) => {
        $crate::rtl::hdl::ports! {
            $(pub(crate) struct $inputs { $($input)* })?

            $(#[doc = $about])*
            pub(crate) struct $name { $($(#[doc = $doc])* $output: $type,)* }
        }

        impl $crate::rtl::hdl::Unit for $name {
            const NAME: &'static str = stringify!($name);
            const ABOUT: &'static str = concat!($($about, "\n"),*);
            const TIMING: (Option<usize>, &'static str) = $timing;
            const OUTPUTS: &'static [&'static str] = &[$(stringify!($output)),*];
            const IS_BLOCK: bool = $is_block;
        }
    };
}

pub(crate) use {ports, unit};
