//! How a config's core takes blocks as packets, and which code a packet's sideband selects.

use std::borrow::Cow;

use super::{Config, EncoderKind, Level};
use crate::code::BlockSizes;
use crate::code::construction::NR_MAX_LENGTH;
use crate::code::nr::{self, Forbidden};
use crate::packet::{Framing, Sideband, WORD_BITS};
use crate::{Code, Error, Link, Packet, Result};

impl Config {
    /// Makes the `e` input `bytes` of one block into the core's packets. A block is one packet,
    /// except that a core with slots takes each segment of a long uplink block in a packet of its
    /// own.
    pub fn packets(&self, bytes: &[i8]) -> Result<Vec<Packet>> {
        self.code.frames(bytes).map(drop)?;
        let packet = |llrs: &[i8]| self.packet(0, llrs.to_vec());
        Ok(bytes.chunks_exact(self.packet_llrs()).map(packet).collect())
    }

    /// A packet of this config's code, for `slot` if the core has slots.
    pub(crate) fn packet(&self, slot: usize, llrs: Vec<i8>) -> Packet {
        Packet { llrs, sideband: Sideband { slot: slot as u8, ..self.sideband() }, sent: None }
    }

    /// Refuses a `packet` with a sideband that this config's core has no port for. `subject` names
    /// the packet in the error.
    pub(crate) fn check_packet(&self, packet: &Packet, subject: &str) -> Result<()> {
        let is_block = packet.sideband.block.is_some();
        if is_block != self.hardware.takes_any_nr {
            let not = if is_block { "" } else { "not " };
            let cause = format!("{subject} is {not}for the multiplexed NR core");
            return Err(self.refuse("hardware.architecture", cause));
        }
        match self.hardware.is_programmable() || packet.sideband.pack() == 0 {
            true => Ok(()),
            false => {
                Err(self.refuse("hardware.slots", format!("{subject} is for a core with slots")))
            }
        }
    }

    /// The sideband that asks for this config's code.
    pub(crate) fn sideband(&self) -> Sideband {
        Sideband {
            rnti: self.code.rnti.unwrap_or(0),
            any_rnti: self.decoder.any_rnti && self.hardware.takes_any_nr,
            block: self.block_sizes(),
            ..Sideband::default()
        }
    }

    /// The config that decodes a packet with this `sideband`. `self` must have the code of the
    /// packet's slot. Returns `None` if the NR core must refuse the block's code.
    pub(crate) fn for_sideband(&self, sideband: Sideband) -> Option<Cow<'_, Self>> {
        let mut config = Cow::Borrowed(self);
        if let Some(block) = sideband.block.filter(|&block| Some(block) != self.block_sizes()) {
            config = Cow::Owned(self.for_block(block, sideband.rnti).ok()?);
        }
        if config.code.rnti.is_some_and(|rnti| rnti != sideband.rnti) {
            config.to_mut().code.set_rnti(sideband.rnti);
        }
        if sideband.retry_list > 0 && self.decoder.retry_list.is_some() {
            config.to_mut().decoder = self.decoder.with_retry_list(sideband.retry_list.into());
        }
        if sideband.no_retry {
            config.to_mut().decoder = self.decoder.without_retry();
        }
        if self.decoder.any_rnti && sideband.block.is_some() && !sideband.any_rnti {
            config.to_mut().decoder.any_rnti = false;
        }
        Some(config)
    }

    /// The config that decodes a `block` of these sizes, or the reason why the core refuses it.
    pub(crate) fn for_block(&self, block: BlockSizes, rnti: u16) -> Result<Self> {
        let link = Link::from_number(block.link.into())?;
        let code =
            nr::code(link, block.a.into(), block.e.into(), rnti).map_err(|rule| match rule {
                Forbidden::Payload(rule) => Error::input("A", rule),
                Forbidden::Length(rule) => Error::input("E", rule),
            })?;
        self.check_block_code(&code).map(|()| self.for_code(code))
    }

    /// Refuses an NR `code` that this config's core has no logic or no room for.
    pub(crate) fn check_block_code(&self, code: &Code) -> Result<()> {
        let hardware = &self.hardware;
        let key = code.link.and_then(|link| hardware.key_against(link));
        let cause = match key.filter(|_| hardware.takes_any_nr) {
            Some(key) => format!("needs {key} = true"),
            None if code.n() > hardware.max_n => {
                format!("has N = {}, which is above hardware.max_n", code.n())
            }
            None => return Ok(()),
        };
        Err(Error::input(format!("a block of the code {code}"), cause))
    }

    /// This config as its encoder core sees it. An encoder has no slots, and only the serial
    /// encoder takes any NR code.
    pub(crate) fn for_encoder(&self) -> Self {
        let (mut config, own) = (self.clone(), &self.hardware);
        let takes_any_nr = own.encoder == EncoderKind::Serial && self.code.is_nr();
        config.hardware.max_n = match takes_any_nr {
            true if !own.takes_any_nr => NR_MAX_LENGTH,
            true => own.max_n,
            false => self.code.n(),
        };
        (config.hardware.takes_any_nr, config.hardware.slots) = (takes_any_nr, 0);
        (config.preloaded, config.decoder.any_rnti) = (Vec::new(), false);
        config
    }

    /// The beat widths of the decoder core's streams, and the beats of their in-band words.
    pub(crate) fn decoder_framing(&self) -> Framing {
        self.framing([8 * self.hardware.llrs_per_beat, self.hardware.bits_per_beat])
    }

    /// The framing of a core whose input and output beats have these `beat_bits`.
    pub(crate) fn framing(&self, beat_bits: [usize; 2]) -> Framing {
        let has_word =
            [self.hardware.is_programmable(), true].map(|has| has && self.hardware.is_in_band());
        let word_beats = [0, 1]
            .map(|side| if has_word[side] { WORD_BITS[side].div_ceil(beat_bits[side]) } else { 0 });
        Framing { beat_bits, word_beats }
    }

    /// Whether the decoder may accept a block of its code with an RNTI other than the given one.
    pub(crate) fn accepts_any_rnti(&self) -> bool {
        self.decoder.any_rnti && self.code.rnti.is_some()
    }

    /// Whether the core gives each frame's quality in bits 15:8 of its output's sideband.
    pub(crate) fn reports_quality(&self) -> bool {
        self.hardware.takes_any_nr || self.fixed.level == Level::Auto
    }

    /// The link, A and E in the sideband of a block of this code. `None` unless the core takes
    /// every NR code.
    pub(crate) fn block_sizes(&self) -> Option<BlockSizes> {
        let link = self.code.link.filter(|_| self.hardware.takes_any_nr)?;
        Some(BlockSizes { link: link as u8, a: self.code.k() as u16, e: self.code.e() as u16 })
    }

    /// The number of packets that one block takes, at the input and at the output alike.
    pub(crate) fn packets_per_block(&self) -> usize {
        if self.hardware.takes_any_nr { 1 } else { self.code.segments }
    }

    /// The coded bits for the `payload` of one packet.
    pub(crate) fn encode_packet(&self, payload: &[bool]) -> Vec<bool> {
        match self.packets_per_block() == self.code.segments {
            true => self.code.encode_frame(payload),
            false => self.code.encode(payload).expect("a payload of k bits"),
        }
    }

    /// The number of LLRs in each input packet.
    pub(crate) fn packet_llrs(&self) -> usize {
        self.code.e() / self.packets_per_block()
    }

    /// The number of payload bits in each output packet.
    pub(crate) fn packet_bits(&self) -> usize {
        self.code.k().div_ceil(self.packets_per_block())
    }
}
