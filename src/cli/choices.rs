//! Options that take one of the library's enums, with the help for each value.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use serde::de::{DeserializeOwned, IntoDeserializer};

/// The values of an option. Each has its name, followed by any aliases, and its help text.
pub(super) type Choices = &'static [(&'static [&'static str], &'static str)];

pub(super) const ARITHMETICS: Choices = &[
    (&["fixed"], "Fixed point, bit-exact with the hardware"),
    (&["float"], "Floating point, with the min-sum approximation"),
    (&["exact"], "Floating point, with the exact f function and path metric"),
];

pub(super) const TARGETS: Choices = &[
    (&["ecp5-85f"], "Lattice ECP5-85F, speed grade 8, routed"),
    (&["ecp5-45f"], "Lattice ECP5-45F, speed grade 8, routed"),
    (&["ecp5-25f"], "Lattice ECP5-25F, speed grade 8, routed"),
    (&["ice40-hx8k"], "Lattice iCE40 HX8K, routed"),
    (&["xc7"], "Xilinx 7-series, resources only"),
];

/// Parses one of `choices` as a `T`.
pub(super) fn one_of<T>(choices: Choices) -> impl TypedValueParser<Value = T> + use<T>
where
    T: DeserializeOwned + Clone + Send + Sync + 'static,
{
    let value = |(names, help): &(&[&'static str], &'static str)| {
        PossibleValue::new(names[0]).aliases(&names[1..]).help(*help)
    };
    PossibleValuesParser::new(choices.iter().map(value)).try_map(|name| {
        T::deserialize(IntoDeserializer::<serde::de::value::Error>::into_deserializer(name))
    })
}
