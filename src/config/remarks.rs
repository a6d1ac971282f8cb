//! What there is to say about a config that is valid.

#[derive(Clone, Debug, Default)]
pub(crate) struct Remarks {
    /// How its files were read.
    pub notes: Vec<String>,
    /// Settings that are probably not what was meant.
    pub warnings: Vec<String>,
}
