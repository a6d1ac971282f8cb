//! Declares ordinary rust-hdl blocks, and collects what is needed to make modules of them.

use rust_hdl::core::ast::{Verilog, VerilogBlock};
use rust_hdl::core::type_descriptor::TypeKind;
use rust_hdl::prelude::{Clock, DFF, In, Local, Signal, Synth};

use super::expr::Expr;
use super::module::Module;
use super::ports::{Label, Ports, Unit};

/// The const generic of a block whose width is known only at run time. [`Module::block_of_width`]
/// puts the real width in its place as it reads the block's syntax tree. So the generator compiles
/// each block once, and not once for every width that a config allows.
pub(crate) const WIDTH: usize = 100;
/// The const generic for a width of one bit more than [`WIDTH`] stands for.
pub(crate) const WIDER: usize = WIDTH + 1;
/// The limit that tells fixed widths from those derived from [`WIDTH`]. No fixed width of a block
/// is above it, and no derived width differs from [`WIDTH`] by this much.
const MAX_FIXED_WIDTH: usize = 32;

/// The width that [`WIDTH`] stands for in one block and its children, or `None` if they have only
/// fixed widths.
#[derive(Clone, Copy)]
pub(crate) struct RealWidth(pub(super) Option<usize>);

impl RealWidth {
    /// The real value of a `compiled` width, or of a loop's bound. Only a sum of [`WIDTH`] and a
    /// small constant can be translated, so any other large number is refused.
    pub(super) fn of(self, compiled: usize) -> usize {
        match self.0 {
            Some(width) if compiled > MAX_FIXED_WIDTH => {
                let is_near = compiled.abs_diff(WIDTH) < MAX_FIXED_WIDTH;
                assert!(is_near, "a block may only add to its width, or subtract from it");
                compiled + width - WIDTH
            }
            _ => compiled,
        }
    }
}

/// A rust-hdl block, without its generic parameters.
pub(crate) struct Blueprint {
    /// The names and values of the const generics, which the block's logic may use.
    pub constants: Vec<(&'static str, usize)>,
    /// The fields that are not ports, each with its name and its doc comment.
    pub parts: Vec<(&'static str, &'static str, Part)>,
    /// The syntax tree that `#[hdl_gen]` has made of the block's `update`.
    pub logic: Verilog,
}

impl Blueprint {
    pub(super) fn statements(&self) -> &VerilogBlock {
        match &self.logic {
            Verilog::Combinatorial(statements) => statements,
            _ => panic!("a block's `update` needs #[hdl_gen]"),
        }
    }
}

/// A field of a block that is not one of its ports.
pub(crate) enum Part {
    Clock,
    Wire {
        width: usize,
    },
    /// A register. If it holds a `LogicState`, `variants` has the Rust paths of that enum's
    /// variants.
    Register {
        width: usize,
        variants: Vec<String>,
    },
    /// Another block.
    Child(PlaceChild),
}

/// A function that places a child block in a module under a name. It asks its callback for each
/// input by name and width, and returns the child's outputs.
pub(crate) type PlaceChild =
    fn(&mut Module, &str, RealWidth, &mut dyn FnMut(&str, usize) -> Expr) -> Vec<(Label, Expr)>;

/// Says which kind of [`Part`] a field of this type is.
pub(crate) trait PartOf {
    fn part() -> Part;
}

impl PartOf for Signal<In, Clock> {
    fn part() -> Part {
        Part::Clock
    }
}

impl<T: Synth> PartOf for Signal<Local, T> {
    fn part() -> Part {
        Part::Wire { width: T::BITS }
    }
}

impl<T: Synth> PartOf for DFF<T> {
    fn part() -> Part {
        let variants = match T::descriptor().kind {
            TypeKind::Enum(variants) => variants,
            _ => Vec::new(),
        };
        Part::Register { width: T::BITS, variants }
    }
}

/// A block that [`logic_block!`] has declared.
///
/// Only tests simulate such a block. The generator takes nothing but its syntax tree.
pub(crate) trait Described: Default {
    type Inputs: Ports;
    type Outputs: Unit;

    /// Zeros as wide as the block's inputs and outputs.
    fn faces() -> (Self::Inputs, Self::Outputs);
    fn blueprint(&self) -> Blueprint;
}

/// Declares a rust-hdl block, and the [`unit!`](super::unit) that stands for it in other modules.
///
/// `Name as NameLogic<W>` gives the struct `NameLogic<const W: usize>` with
/// `#[derive(LogicBlock)]`. Its inputs and outputs are `Signal<In, _>` and `Signal<Out, _>` of the
/// types that are written, and its parts are as written: a clock, local signals, `DFF`s and other
/// such blocks. Implement `Logic` for it with `#[hdl_gen]`, as for any block.
macro_rules! logic_block {
    (
        $(#[doc = $about:literal])*
        $name:ident as $logic:ident $(<$($constant:ident),+>)? {
            delay: $cycles:expr, $timing:literal;
            inputs $inputs:ident { $($(#[doc = $input_doc:literal])* $input:ident: $input_type:ty,)* }
            outputs { $($(#[doc = $output_doc:literal])* $output:ident: $output_type:ty,)* }
            parts { $($(#[doc = $part_doc:literal])* $part:ident: $part_type:ty,)* }
        }
    ) => {
        $crate::rtl::hdl::unit! {
            $(#[doc = $about])*
            $name is_block: true {
                delay: $cycles, $timing;
                inputs $inputs { $($(#[doc = $input_doc])* $input: $crate::rtl::hdl::Expr,)* }
                outputs { $($(#[doc = $output_doc])* $output: $crate::rtl::hdl::Expr,)* }
            }
        }

        $(#[doc = $about])*
        #[derive(LogicBlock, Default)]
        pub(crate) struct $logic $(<$(const $constant: usize),+>)? {
            $(pub $input: Signal<In, $input_type>,)*
            $(pub $output: Signal<Out, $output_type>,)*
            $(pub $part: $part_type,)*
        }

        impl $(<$(const $constant: usize),+>)? $crate::rtl::hdl::Described for $logic $(<$($constant),+>)? {
            type Inputs = $inputs;
            type Outputs = $name;

            fn faces() -> ($inputs, $name) {
                let zeros = $crate::rtl::hdl::Expr::zeros;
                (
                    $inputs { $($input: zeros(<$input_type as Synth>::BITS)),* },
                    $name { $($output: zeros(<$output_type as Synth>::BITS)),* },
                )
            }

            fn blueprint(&self) -> $crate::rtl::hdl::Blueprint {
                $crate::rtl::hdl::Blueprint {
                    constants: vec![$($((stringify!($constant), $constant)),+)?],
                    parts: vec![$((
                        stringify!($part),
                        concat!($($part_doc),*),
                        <$part_type as $crate::rtl::hdl::PartOf>::part(),
                    )),*],
                    logic: self.hdl(),
                }
            }
        }
    };
}

pub(crate) use logic_block;
