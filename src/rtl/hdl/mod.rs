//! Describes hardware, checks it with rust-hdl, and prints it as Verilog.
//!
//! There are two ways to write a unit, and both give a module with the same kind of ports:
//!
//! - [`logic_block!`] declares an ordinary rust-hdl block, with `#[hdl_gen]` logic that runs in
//!   rust-hdl's simulator. Its widths are const generics. Control and arithmetic are written so.
//! - [`unit!`] declares a unit whose sizes come from the config. Its `build` function writes
//!   equations over [`Expr`] into a [`Module`].
//!
//! | File | Step |
//! |---|---|
//! | `expr`, `words`, `ports` | Values, and bundles of them with names |
//! | `stage` | The cycle of a pipeline in which each value is valid |
//! | `module`, `registers`, `memories`, `instance` | Writing a module |
//! | `block`, `lift` | Turning a rust-hdl block into a module |
//! | `definition`, `close` | A finished module, checked for open signals and loops |
//! | `area` | An estimate of a module's LUTs |
//! | `tree` | A module as rust-hdl's syntax tree |
//! | `formula`, `text`, `always`, `print`, `design` | Printing that tree, and a whole hierarchy |
//!
//! Constants fold, also through the ports of a `unit!`, and whatever no output depends on is
//! dropped, ports included. A signal of no bits does not exist, which is how a config leaves a
//! feature out. Misuse, such as unequal widths or stages or a combinational loop, is a fault in the
//! generator and panics.

mod always;
mod area;
mod block;
mod close;
mod definition;
mod design;
mod expr;
mod formula;
mod instance;
mod lift;
mod memories;
mod module;
mod ports;
mod print;
mod registers;
mod stage;
#[cfg(test)]
mod tests;
mod text;
mod tree;
mod words;

pub(crate) use area::Area;
pub(crate) use block::{Blueprint, Described, PartOf, WIDER, WIDTH, logic_block};
pub(crate) use definition::{Definition, Direction, Port, Ram, Row, Write};
pub use design::Memory;
pub(crate) use design::{Design, Role, Scope};
pub(crate) use expr::Expr;
pub(crate) use instance::Face;
pub(crate) use module::Module;
pub(crate) use ports::{Bundle, Label, Ports, Unit, Visitor, ports, unit, visit_fields};
#[cfg(test)]
pub(crate) use registers::removal;
pub(crate) use stage::Stage;
pub(crate) use text::comment;
pub(crate) use words::{
    all, any, concat, mux, one_hot, one_hot_index, one_hot_select, select, sum, xor_all,
};
