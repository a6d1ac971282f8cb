//! What the values in a file stand for.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Llrs,
    Bits,
}

impl Content {
    pub(super) fn allows(self, value: f64) -> bool {
        match self {
            Self::Llrs => !value.is_nan(),
            Self::Bits => value == 0.0 || value == 1.0,
        }
    }

    pub(super) fn singular(self) -> &'static str {
        if self == Self::Llrs { "a number" } else { "a bit" }
    }

    pub(super) fn plural(self) -> &'static str {
        if self == Self::Llrs { "LLRs" } else { "bits" }
    }
}
