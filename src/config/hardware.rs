//! The `[hardware]` section.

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

/// How a core is built. All give the same bits.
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
    /// At the flip position, which takes memory for the whole tree.
    Flip,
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
    /// It has logic for every bit of one code.
    #[default]
    Parallel,
    /// It takes a bit a cycle, and is small. For an NR config it takes any NR code.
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
    /// f/g units: for each path of a folded core, and in the trunk of a multiplexed one.
    pub lanes: usize,
    /// Whole decoders that take frames in turn.
    pub engines: usize,
    /// The frames in flight in a multiplexed engine, unless the generator is to choose.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contexts: Option<usize>,
    #[serde(skip_serializing_if = "is_default")]
    pub sorter: Sorter,
    /// The retries with a larger list that run at once, unless the generator is to choose.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub retry_stores: Option<usize>,
    /// The frames between a multiplexed engine's input and output, unless the generator is to choose.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tickets: Option<usize>,
    pub restart: Restart,
    /// Codes that a programmable core holds, or zero for a core made for one code.
    pub slots: usize,
    /// Each block brings its own NR code.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub takes_any_nr: bool,
    /// A core for any NR code takes uplink control. It is a good deal smaller without.
    #[serde(skip_serializing_if = "Clone::clone")]
    pub uplink: bool,
    /// A core for any NR code takes second-stage sidelink control.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub sidelink: bool,
    /// The longest code that the core takes.
    pub max_n: usize,
    /// The widest CRC that a slot takes.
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
    /// The code changes at run time.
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

    /// The key that keeps such a core from taking this `link`, if one does.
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
        // The unrolled core is starved unless a frame arrives and leaves within its interval.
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
