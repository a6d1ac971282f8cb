//! Bundles of signals: structs whose fields become ports, registers or parts of one word.

use super::expr::{Expr, joint_timing};
use super::stage::{Stage, Timing};
use super::words::{concat, mux};

/// What one signal of a bundle is called, and what its field's doc comment says.
#[derive(Clone, Default)]
pub(crate) struct Label {
    pub name: String,
    pub about: &'static str,
    /// The doc comment of the outermost commented field that holds this signal's struct. It is
    /// printed above that group of ports.
    pub heading: &'static str,
}

impl Label {
    pub fn new(name: impl ToString) -> Self {
        Self { name: name.to_string(), ..Self::default() }
    }

    /// The label of a field of this bundle. The field `tag` of `list0` is called `list0_tag`.
    pub fn field(&self, name: &str, about: &'static str) -> Self {
        let separator = if self.name.is_empty() { "" } else { "_" };
        let heading = if self.heading.is_empty() { self.about } else { self.heading };
        Self { name: format!("{}{separator}{name}", self.name), about, heading }
    }

    /// The label of an entry of this vector. Entry 2 of `metric` is called `metric2`, and entry 2
    /// of `row1` is called `row1_2`.
    pub fn element(&self, index: usize) -> Self {
        let separator =
            if self.name.ends_with(|last: char| last.is_ascii_digit()) { "_" } else { "" };
        Self { name: format!("{}{separator}{index}", self.name), ..*self }
    }
}

/// A signal, or a struct, vector or option of them. [`ports!`] implements it for a struct.
///
/// There are hundreds of such types. All work on them goes through the one method `visit`, so that
/// the work itself is compiled only once.
pub(crate) trait Bundle {
    /// Shows each signal to `visitor`, in the order of the fields.
    fn visit(&mut self, label: &Label, visitor: &mut Visitor);
}

pub(crate) type Visitor<'a> = dyn FnMut(&Label, &mut Expr) + 'a;

impl Bundle for Expr {
    fn visit(&mut self, label: &Label, visitor: &mut Visitor) {
        visitor(label, self);
    }
}

impl<T: Bundle> Bundle for Vec<T> {
    fn visit(&mut self, label: &Label, visitor: &mut Visitor) {
        for (index, element) in self.iter_mut().enumerate() {
            element.visit(&label.element(index), visitor);
        }
    }
}

impl<T: Bundle> Bundle for Option<T> {
    fn visit(&mut self, label: &Label, visitor: &mut Visitor) {
        if let Some(present) = self {
            present.visit(label, visitor);
        }
    }
}

/// Visits the `fields` of a struct. Each has its name and its doc comment in `labels`.
#[inline(never)]
pub(crate) fn visit_fields(
    fields: &mut [&mut dyn Bundle],
    labels: &[(&str, &'static str)],
    label: &Label,
    visitor: &mut Visitor,
) {
    for (field, (name, about)) in fields.iter_mut().zip(labels) {
        field.visit(&label.field(name, about), visitor);
    }
}

/// What can be done with any [`Bundle`].
pub(crate) trait Ports: Bundle + Clone {
    /// The same bundle with each signal replaced, in the order of the fields.
    #[inline(never)]
    fn replace(&self, label: &Label, with: &mut dyn FnMut(&Label, &Expr) -> Expr) -> Self {
        let mut copy = self.clone();
        replace_signals(&mut copy, label, with);
        copy
    }

    /// The same bundle with these `signals` in place of its own.
    #[inline(never)]
    fn with_signals(&self, signals: Vec<Expr>) -> Self {
        let mut copy = self.clone();
        set_signals(&mut copy, signals);
        copy
    }

    fn map_signals(&self, mut with: impl FnMut(&Expr) -> Expr) -> Self {
        self.with_signals(mapped(self.signals(), &mut with))
    }

    /// Combines each signal with its counterpart in `other`.
    fn zip_signals(&self, other: &Self, mut with: impl FnMut(&Expr, &Expr) -> Expr) -> Self {
        self.with_signals(zipped(self.signals(), other.signals(), &mut with))
    }

    #[inline(never)]
    fn labelled(&self, label: &Label) -> Vec<(Label, Expr)> {
        labelled_signals(&mut self.clone(), label)
    }

    #[inline(never)]
    fn signals(&self) -> Vec<Expr> {
        plain_signals(&mut self.clone())
    }

    /// Zeros of the same widths.
    fn blank(&self) -> Self {
        self.map_signals(|signal| Expr::zeros(signal.width()))
    }

    /// All signals joined in one word, with the first field lowest.
    fn pack(&self) -> Expr {
        concat(self.signals())
    }

    /// Undoes `pack` for a bundle as wide as this one.
    fn unpack(&self, word: &Expr) -> Self {
        self.with_signals(cut_like(word, self.signals()))
    }

    /// `condition ? then : otherwise`, field by field.
    fn mux(condition: &Expr, then: &Self, otherwise: &Self) -> Self {
        then.zip_signals(otherwise, |then, otherwise| mux(condition, then, otherwise))
    }

    /// Builds one bundle from several. `combine` is called for each field, with that field's signal
    /// from every bundle.
    fn merge(
        bundles: &[Self],
        label: &Label,
        combine: &mut dyn FnMut(&Label, Vec<Expr>) -> Expr,
    ) -> Self {
        let fields = bundles[0].labelled(label);
        bundles[0].with_signals(merged(fields, signals_of_each(bundles), combine))
    }

    /// Joins one bundle for each lane into one bundle of buses, with lane 0 lowest.
    fn join_lanes(lanes: &[Self]) -> Self {
        Self::merge(lanes, &Label::default(), &mut |_, signals| concat(signals))
    }

    /// The stage in which all signals of the bundle are valid. Panics if there is no such stage.
    fn stage(&self) -> Stage {
        joint_timing(&self.signals()).expect("a signal that has a stage").stage
    }

    /// The same signals, declared to be valid in this `stage` and in no other. This is how a
    /// pipeline begins.
    fn at(&self, stage: Stage) -> Self {
        self.with_signals(staged(self.labelled(&Label::default()), stage, false))
    }

    /// The same signals, declared to keep their values from this `stage` on.
    fn held_from(&self, stage: Stage) -> Self {
        self.with_signals(staged(self.labelled(&Label::default()), stage, true))
    }

    /// The same signals without a stage. Use this for state that stays for as long as anything
    /// reads it, or for an event that leaves its pipeline for a queue or a state machine.
    fn untimed(&self) -> Self {
        self.map_signals(|signal| signal.timed(None))
    }

    /// The same signals, as seen by an item that entered the pipeline this many `cycles` after
    /// their own item, or before it if `cycles` is negative. Only their stage changes.
    fn for_item_behind(&self, cycles: isize) -> Self {
        self.map_signals(|signal| {
            signal.timed(signal.timing.as_ref().map(|own| own.later(-cycles)))
        })
    }

    /// Returns the bundle unchanged, and panics unless its signals are all valid in one stage.
    fn aligned(self) -> Self {
        joint_timing(&self.signals());
        self
    }

    /// Panics unless all signals of the bundle are valid in this `stage`. Units check their `DELAY`
    /// this way.
    fn expect_at(&self, stage: Stage) {
        check_stage(&self.signals(), stage);
    }

    /// Undoes `join_lanes`.
    fn split_lanes(&self, count: usize) -> Vec<Self> {
        let of_lane =
            |lane: usize, bus: &Expr| bus.slice(lane * bus.width() / count, bus.width() / count);
        (0..count).map(|lane| self.map_signals(|bus| of_lane(lane, bus))).collect()
    }
}

impl<T: Bundle + Clone> Ports for T {}

#[inline(never)]
pub(super) fn signals_of_each(bundles: &[impl Ports]) -> Vec<Vec<Expr>> {
    let mut signals = Vec::new();
    for bundle in bundles {
        signals.push(bundle.signals());
    }
    signals
}

// The functions below do the work of `Ports` without knowing a bundle's type.

#[inline(never)]
fn replace_signals(
    bundle: &mut dyn Bundle,
    label: &Label,
    with: &mut dyn FnMut(&Label, &Expr) -> Expr,
) {
    bundle.visit(label, &mut |label, signal| *signal = with(label, signal));
}

#[inline(never)]
fn set_signals(bundle: &mut dyn Bundle, signals: Vec<Expr>) {
    let mut signals = signals.into_iter();
    let mut next = |_: &Label, _: &Expr| signals.next().expect("a value for each signal");
    replace_signals(bundle, &Label::default(), &mut next);
}

#[inline(never)]
fn labelled_signals(bundle: &mut dyn Bundle, label: &Label) -> Vec<(Label, Expr)> {
    let mut found = Vec::new();
    bundle.visit(label, &mut |label, signal| found.push((label.clone(), signal.clone())));
    found
}

#[inline(never)]
fn plain_signals(bundle: &mut dyn Bundle) -> Vec<Expr> {
    labelled_signals(bundle, &Label::default()).into_iter().map(|(_, signal)| signal).collect()
}

#[inline(never)]
fn mapped(signals: Vec<Expr>, with: &mut dyn FnMut(&Expr) -> Expr) -> Vec<Expr> {
    signals.iter().map(with).collect()
}

#[inline(never)]
fn zipped(
    first: Vec<Expr>,
    second: Vec<Expr>,
    with: &mut dyn FnMut(&Expr, &Expr) -> Expr,
) -> Vec<Expr> {
    assert_eq!(first.len(), second.len(), "bundles of different shapes");
    first.iter().zip(&second).map(|(first, second)| with(first, second)).collect()
}

#[inline(never)]
fn staged(signals: Vec<(Label, Expr)>, stage: Stage, is_held: bool) -> Vec<Expr> {
    let timed = |(label, value): (Label, Expr)| {
        let name = if label.name.is_empty() { "an input".into() } else { label.name.into() };
        let signal = value.timing.as_ref().map_or(name, |timing| timing.signal.clone());
        value.timed(Some(Timing { stage, is_held, signal }))
    };
    signals.into_iter().map(timed).collect()
}

#[inline(never)]
fn check_stage(signals: &[Expr], stage: Stage) {
    let timings: Vec<&Timing> = signals.iter().flat_map(|signal| &signal.timing).collect();
    assert!(!timings.is_empty(), "no signal has a stage, where {stage} is expected");
    for timing in timings {
        assert!(timing.is_valid_in(stage), "{timing} is expected in {stage}");
    }
}

#[inline(never)]
fn cut_like(word: &Expr, fields: Vec<Expr>) -> Vec<Expr> {
    let mut end = 0;
    mapped(fields, &mut |field| {
        end += field.width();
        word.slice(end - field.width(), field.width())
    })
}

/// Calls `combine` for each of the `fields`, with that field's signal in each of the `bundles`.
#[inline(never)]
pub(super) fn merged(
    fields: Vec<(Label, Expr)>,
    bundles: Vec<Vec<Expr>>,
    combine: &mut dyn FnMut(&Label, Vec<Expr>) -> Expr,
) -> Vec<Expr> {
    let of_field = |index: usize| bundles.iter().map(|signals| signals[index].clone()).collect();
    fields.iter().enumerate().map(|(index, (label, _))| combine(label, of_field(index))).collect()
}

/// The outputs of a module, with the text of the module's opening comment. [`unit!`] implements
/// this trait.
pub(crate) trait Unit: Ports {
    /// The struct's name, which in snake case is the module's.
    const NAME: &'static str;
    /// The unit's doc comment, which opens the module.
    const ABOUT: &'static str;
    /// The unit's delay in cycles if that is fixed, and the text that says between which events it
    /// lies.
    const TIMING: (Option<usize>, &'static str);
    /// The names of the output fields.
    const OUTPUTS: &'static [&'static str];
    /// Whether the unit is an ordinary rust-hdl block.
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

        impl $crate::rtl::hdl::Bundle for $name {
            fn visit(
                &mut self,
                label: &$crate::rtl::hdl::Label,
                visitor: &mut $crate::rtl::hdl::Visitor,
            ) {
                $crate::rtl::hdl::visit_fields(
                    &mut [$(&mut self.$field),*],
                    &[$((stringify!($field), concat!($($doc),*))),*],
                    label,
                    visitor,
                );
            }
        }
    )*};
}

/// Declares the interface of a unit: what it computes, its delay, a struct of its inputs, and a
/// struct of its outputs that bears the unit's name. The doc comments go into the Verilog too.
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
/// The example also declares the constant `Doubler::DELAY`. A unit whose delay depends on the
/// config gives only a text after `delay:`, and has no such constant.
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
