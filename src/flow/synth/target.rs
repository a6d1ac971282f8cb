//! The devices, and how Yosys and nextpnr are run for each.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::flow::tools::{NEXTPNR_ECP5, NEXTPNR_ICE40, Tool};

/// A device to synthesise for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum Target {
    /// Lattice ECP5-85F, speed grade 8, routed.
    #[serde(rename = "ecp5-85f")]
    Ecp5Large,
    /// Lattice ECP5-45F, speed grade 8, routed.
    #[serde(rename = "ecp5-45f")]
    Ecp5Medium,
    /// Lattice ECP5-25F, speed grade 8, routed.
    #[serde(rename = "ecp5-25f")]
    Ecp5Small,
    /// Lattice iCE40 HX8K, routed.
    #[serde(rename = "ice40-hx8k")]
    Ice40,
    /// Xilinx 7-series, resources only.
    #[serde(rename = "xc7")]
    Xilinx7,
}

impl Target {
    /// The Yosys command for this target. It stops before Yosys gives its own names to nets, so
    /// that the names that remain are the design's.
    pub(super) fn synthesis(self) -> &'static str {
        match self {
            // On the cores' many multiplexers, wide LUTs cost far more area than they save in
            // delay.
            Self::Ecp5Large | Self::Ecp5Medium | Self::Ecp5Small => {
                "synth_ecp5 -nowidelut -run :check"
            }
            Self::Ice40 => "synth_ice40 -run :check",
            Self::Xilinx7 => "synth_xilinx -flatten -noiopad -noclkbuf -nowidelut -run :check",
        }
    }

    /// The device's numbers of LUT4 sites and RAM blocks. `None` for a target that is a whole
    /// family.
    pub(crate) fn capacity(self) -> Option<(usize, usize)> {
        match self {
            Self::Ecp5Large => Some((83_640, 208)),
            Self::Ecp5Medium => Some((43_848, 108)),
            Self::Ecp5Small => Some((24_288, 56)),
            Self::Ice40 => Some((7_680, 32)),
            Self::Xilinx7 => None,
        }
    }

    /// Whether a core can be placed and routed for this target, which gives its Fmax.
    pub fn is_routed(self) -> bool {
        self.router().is_some()
    }

    /// The nextpnr for this target, and its arguments that select the device.
    pub(super) fn router(self) -> Option<(&'static Tool, String)> {
        let ecp5 = |part: &str| Some((&NEXTPNR_ECP5, format!("{part} --speed 8")));
        match self {
            Self::Ecp5Large => ecp5("--85k --package CABGA756"),
            Self::Ecp5Medium => ecp5("--45k --package CABGA554"),
            Self::Ecp5Small => ecp5("--25k --package CABGA381"),
            Self::Ice40 => Some((&NEXTPNR_ICE40, "--hx8k --package ct256".into())),
            Self::Xilinx7 => None,
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}
