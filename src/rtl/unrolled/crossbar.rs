//! The crossbar that gives each path the value of the place that it came from, where all paths lie
//! side by side.

use crate::rtl::hdl::{Expr, Module, select, unit};
use crate::rtl::units::pick::pick;

unit! {
    /// One output of a crossbar: the value of the place that one path came from.
    Follow {
        delay: 0, "from `origin` to `own`";
        inputs FollowInputs {
            /// The place that the path came from.
            origin: Expr,
            /// The value of each place, in the same cycle.
            of_place: Vec<Expr>,
        }
        outputs {
            /// The value of the place `origin`.
            own: Expr,
        }
    }
}

/// For each of the `origins`, the one of `values` that it names.
pub(super) fn crossbar(m: &mut Module, name: &str, origins: &[Expr], values: &[Expr]) -> Vec<Expr> {
    if origins.iter().all(Expr::is_constant) || values.iter().all(|value| *value == values[0]) {
        return origins.iter().map(|origin| select(origin, values)).collect();
    }
    let inputs = origins
        .iter()
        .map(|origin| FollowInputs { origin: origin.clone(), of_place: values.into() });
    let paths = m.lanes(name, inputs, |m, FollowInputs { origin, of_place }| {
        m.name_suffix(format!("{}_of_{}_bits", values.len(), values[0].width()));
        Follow { own: pick(m, "own", &origin, &of_place) }
    });
    paths.into_iter().map(|path| path.own).collect()
}
