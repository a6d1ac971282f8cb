//! Reads the `[hardware]` section of a config: the core's architecture, sizes and interfaces.

use serde::{Deserialize, Serialize};

use super::source::Source;
use crate::code::construction::NR_MAX_LENGTH;
use crate::{Code, Link, Result};

/// The longest CRC of NR, which every core with slots has room for.
const NR_SYNDROME_BITS: usize = 24;
pub(crate) const MAX_CONTEXTS: usize = 64;
/// The longest code of a folded core, and of the parallel encoder.
pub(crate) const MAX_PARALLEL_LENGTH: usize = 1024;
const MAX_RETRY_STORES: usize = 8;
const MAX_TICKETS: usize = 256;

/// How a core is built. All architectures decode to the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Architecture {
    /// All paths work at once, on one frame.
    Folded,
    /// One pipeline serves every path of several frames.
    Multiplexed,
    /// Every step has logic of its own.
    Unrolled,
}

/// Where the folded core begins a retry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Restart {
    /// At the flip position, which needs memory for the LLRs of the whole tree.
    Flip,
    /// At the start of the frame.
    Start,
}

/// How the multiplexed core sorts the candidates of a first pass. Both give the same bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Sorter {
    /// A ring that compares all pairs at once, and so grows with the square of the list.
    #[default]
    Parallel,
    /// A sorter that takes one path a cycle, and whose area is linear in the list size.
    Serial,
}

/// How the encoder core is built. Both give the same bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum EncoderKind {
    /// An encoder with logic for every bit of one code.
    #[default]
    Parallel,
    /// A small encoder that handles one bit a cycle. For an NR config it takes any NR code.
    Serial,
}

/// Where a packet's sideband travels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SidebandKind {
    #[default]
    Tuser,
    /// In a word before the packet's data, where a DMA engine can put it.
    InBand,
}

fn is_default<T: Default + PartialEq>(choice: &T) -> bool {
    *choice == T::default()
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Hardware {
    pub architecture: Architecture,
    /// The number of f/g units: for each path of a folded core, or in the trunk of a multiplexed
    /// one.
    pub lanes: usize,
    /// The number of whole decoders, which take frames in rotation.
    pub engines: usize,
    /// The number of frames in flight in a multiplexed engine. With `None`, the generator chooses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contexts: Option<usize>,
    #[serde(skip_serializing_if = "is_default")]
    pub sorter: Sorter,
    /// The number of larger-list retries that run at once. With `None`, the generator chooses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub retry_stores: Option<usize>,
    /// The most frames between a multiplexed engine's input and output. With `None`, the generator
    /// chooses.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tickets: Option<usize>,
    pub restart: Restart,
    /// The number of codes that a core with slots holds, or zero for any other core.
    pub slots: usize,
    /// Whether this is the NR core, to which each block brings its own code.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub takes_any_nr: bool,
    /// Whether a core for any NR code takes uplink control. The core is a good deal smaller without
    /// it.
    #[serde(skip_serializing_if = "Clone::clone")]
    pub uplink: bool,
    /// Whether a core for any NR code takes second-stage sidelink control.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub sidelink: bool,
    /// The largest N that the core can decode.
    pub max_n: usize,
    /// The width in bits of the widest CRC that a slot takes.
    pub syndrome_bits: usize,
    #[serde(skip_serializing_if = "is_default")]
    pub encoder: EncoderKind,
    #[serde(skip_serializing_if = "is_default")]
    pub sideband: SidebandKind,
    /// Cycles between the frames of an unrolled core.
    pub interval: usize,
    /// Operations between the registers of an unrolled core.
    pub stage_depth: usize,
    pub llrs_per_beat: usize,
    pub bits_per_beat: usize,
    /// The clock that the constraints ask for.
    pub clock_mhz: f64,
}

impl Hardware {
    /// Whether the code can change at run time, as in a core with slots and in the NR core.
    pub fn is_programmable(&self) -> bool {
        self.slots > 0 || self.takes_any_nr
    }

    pub fn is_in_band(&self) -> bool {
        self.sideband == SidebandKind::InBand
    }

    /// The links that a core for any NR code takes.
    pub fn links(&self) -> Vec<Link> {
        Link::ALL.into_iter().filter(|&link| self.key_against(link).is_none()).collect()
    }

    /// The key that keeps a core for any NR code from taking this `link`, if one does.
    pub fn key_against(&self, link: Link) -> Option<&'static str> {
        match link {
            Link::Uci => (!self.uplink).then_some("hardware.uplink"),
            Link::Sci2 => (!self.sidelink).then_some("hardware.sidelink"),
            Link::Dci | Link::Pbch => None,
        }
    }

    pub(super) fn read(source: &Source, code: &Code, preloaded: &[Code]) -> Result<Self> {
        let architecture = source.get("hardware.architecture")?.unwrap_or(Architecture::Folded);
        let codes = 1 + preloaded.len();
        let takes_any_nr = architecture == Architecture::Multiplexed && code.link.is_some();
        let varies = code.link.is_some() || source.has("hardware.max_n");
        let needs_slots = codes > 1 || (varies && !takes_any_nr);
        let slots = match needs_slots {
            true => source.integer("hardware.slots", codes, codes..=256)?,
            false => source.integer("hardware.slots", 0, 0..=256)?,
        };
        let longest = preloaded.iter().map(Code::n).fold(code.n(), usize::max);
        let max_n = match slots {
            0 if takes_any_nr => source.power_of_two(
                "hardware.max_n",
                NR_MAX_LENGTH,
                longest.max(64)..=NR_MAX_LENGTH,
            )?,
            0 => longest,
            _ => source.power_of_two("hardware.max_n", longest.max(32), longest.max(32)..=4096)?,
        };
        let restart = source.get("hardware.restart")?;
        let keeps_no_tree = match architecture {
            Architecture::Multiplexed => Some("a multiplexed core"),
            _ => (slots > 0).then_some("a core with slots"),
        };
        if let (Some(core), Some(Restart::Flip)) = (keeps_no_tree, restart) {
            return Err(source.error("hardware.restart", format!("{core} retries from the start")));
        }
        // The unrolled core reaches its rate only if a frame can arrive and leave within one
        // interval, which sets its default beat widths.
        let interval = source.integer("hardware.interval", 1, 1..=16)?;
        let frame_llrs = if code.sent_span().is_whole() { max_n } else { code.e() };
        let (llrs_per_beat, bits_per_beat) = match architecture {
            Architecture::Folded | Architecture::Multiplexed => (8, 8),
            Architecture::Unrolled => (
                frame_llrs.div_ceil(interval).next_power_of_two(),
                code.k().div_ceil(interval).next_multiple_of(8).min(1024),
            ),
        };
        Ok(Self {
            architecture,
            // No step is wider than half the code, so further lanes would stay idle.
            lanes: source.power_of_two("hardware.lanes", 16, 1..=512)?.min(max_n / 2),
            engines: source.integer("hardware.engines", 1, 1..=16)?,
            contexts: source.optional_integer("hardware.contexts", 1..=MAX_CONTEXTS)?,
            sorter: source.get("hardware.sorter")?.unwrap_or(Sorter::Parallel),
            retry_stores: source.optional_integer("hardware.retry_stores", 1..=MAX_RETRY_STORES)?,
            tickets: source
                .has("hardware.tickets")
                .then(|| source.power_of_two("hardware.tickets", 2, 2..=MAX_TICKETS))
                .transpose()?,
            restart: restart.unwrap_or(if keeps_no_tree.is_some() {
                Restart::Start
            } else {
                Restart::Flip
            }),
            slots,
            takes_any_nr,
            uplink: source.get("hardware.uplink")?.unwrap_or(true),
            sidelink: source.get("hardware.sidelink")?.unwrap_or(code.link == Some(Link::Sci2)),
            max_n,
            syndrome_bits: preloaded
                .iter()
                .chain([code])
                .map(Code::syndrome_width)
                .fold(NR_SYNDROME_BITS, usize::max),
            encoder: source.get("hardware.encoder")?.unwrap_or(match code.n() {
                ..=MAX_PARALLEL_LENGTH => EncoderKind::Parallel,
                _ => EncoderKind::Serial,
            }),
            sideband: source.get("hardware.sideband")?.unwrap_or_default(),
            interval,
            stage_depth: source.integer("hardware.stage_depth", 1, 1..=16)?,
            llrs_per_beat: source.power_of_two(
                "hardware.llrs_per_beat",
                llrs_per_beat,
                1..=max_n,
            )?,
            bits_per_beat: source.integer("hardware.bits_per_beat", bits_per_beat, 1..=1024)?,
            clock_mhz: source.real("hardware.clock_mhz", 80.0, 1.0..=2000.0)?,
        })
    }
}
