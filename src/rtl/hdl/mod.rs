//! rust-hdl for sizes that are known only at run time. No other module touches its hidden API.
//!
//! A [`Netlist`] is written flat, as equations over [`Expr`]. [`Netlist::unit`] says which module
//! a signal belongs to, and the ports between modules follow from use, so a signal keeps its name
//! through the hierarchy. Constants fold, and whatever no output depends on is dropped.
//!
//! Misuse, such as unequal widths or a combinational loop, is a fault in the generator and panics.

mod block;
mod emit;
mod expr;
mod hierarchy;
mod lower;
mod netlist;
mod words;

pub(crate) use block::Definition;
pub(crate) use expr::Expr;
pub use netlist::Memory;
pub(crate) use netlist::{Netlist, Ram, Write};
pub(crate) use words::{
    all, any, bits_for, concat, count_set, mux, one_hot_select, select, sum, sum_of_three, xor_all,
};
