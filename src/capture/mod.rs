//! A user's file of LLRs or payloads, read for one config, and advice on what may be wrong with it.

mod batches;
mod decoder;
mod evidence;
mod hints;
mod magnitudes;
mod mistakes;
mod payloads;

use std::path::Path;

pub use magnitudes::warning_for;
use magnitudes::{Origin, SAMPLE_BLOCKS};
pub use payloads::Payloads;

use crate::config::Conventions;
use crate::error::each_part;
use crate::files::input::Input;
use crate::files::read::{Content, Frames, NamedBlock, Request};
pub use crate::files::read::{Encoding, Format, Layout, Options, Padding};
use crate::packet::Sideband;
use crate::{Arithmetic, Config, Error, Packet, Result};

/// The natural-log LLR that a hard decision gets.
const HARD_LLR: f64 = 4.0;
/// The first blocks are kept up to this many values, so that a hint can try other settings on them.
const KEPT_VALUES: usize = 1 << 20;

/// An iterator over a user's file, which gives one block of natural-log LLRs after another until
/// the file ends or has an error. The config's `[files]` section has been applied, so the LLRs have
/// the core's order and sign.
///
/// To feed a core, use [`packets`](Self::packets) instead. Packets keep the exact bytes of a file
/// that has the core's own, and the code of each block that names one.
///
/// ```
/// use polarflip::capture::{Capture, Options};
/// use polarflip::{Arithmetic, Config};
///
/// let config = Config::parse("code = { n = 8, k = 4, crc = \"none\" }", &[])?;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("llrs.csv");
/// std::fs::write(&path, "# one frame\n-3, -2.5, -4, -1, 2, 3.5, 1, 2\n")?;
///
/// let mut capture = Capture::open(&config, &path, Options::default())?;
/// let blocks: Vec<Vec<f64>> = capture.by_ref().collect::<Result<_, _>>()?;
/// assert_eq!(blocks, [[-3.0, -2.5, -4.0, -1.0, 2.0, 3.5, 1.0, 2.0]]);
/// assert!(capture.advice(Arithmetic::Fixed, None).warnings.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Capture {
    frames: Frames,
    is_live: bool,
    config: Config,
    /// The config of each slot that the core starts with.
    slots: Vec<Config>,
    are_hard_bits: bool,
    /// Whether the user has said that the values are the core's input bytes.
    are_bytes: bool,
    /// The keys of `[files]` that are set, but have no effect because of `are_bytes`.
    idle_keys: Vec<&'static str>,
    core_frames: u64,
    encoding: Encoding,
    /// The first blocks, as the file has them.
    kept: Vec<Vec<f64>>,
    /// Whether `kept` has every block that has been read.
    is_whole: bool,
    signs: magnitudes::Signs,
}

/// What to tell the user once a file has been read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Advice {
    /// Warnings about the file and its values.
    pub warnings: Vec<String>,
    /// If most frames fail, the settings under which they would pass.
    pub hint: Option<String>,
    /// If the values could be the core's bytes but were scaled, a line that says so.
    pub scaling: Option<String>,
}

impl Capture {
    /// Opens the file of LLRs at `path`, where `-` is standard input.
    pub fn open(config: &Config, path: &Path, options: Options) -> Result<Self> {
        let are_bytes = options.bytes;
        if are_bytes && options.hard_bits {
            return Err(Error::input("--bytes", "cannot be given with --hard-bits"));
        }
        let (are_hard_bits, encoding) =
            (options.hard_bits, options.encoding.unwrap_or(Encoding::TwosComplement));
        let (code, content) =
            (&config.code, if are_hard_bits { Content::Bits } else { Content::Llrs });
        let recovered = (
            code.n() * code.segments,
            "for an NR block after rate recovery, `decode` takes --recovered",
        );
        let request = Request {
            segments: config.packets_per_block(),
            block: config.block_sizes(),
            core_width: config.packet_llrs(),
            beat_width: config.hardware.llrs_per_beat,
            word_beats: config.decoder_framing().word_beats,
            near_miss: code.link.map(|_| recovered),
            own_fields: &["llrs", "coded"],
            ..Request::new(content, code.e(), options)
        };
        let input = Input::open(path)?;
        let Conventions { negate, bit_reversed, gain } = config.files;
        let keys = [
            ("files.negate", negate),
            ("files.bit_reversed", bit_reversed),
            ("files.gain", gain != 1.0),
        ];
        let idle_keys =
            keys.iter().filter(|(_, is_set)| are_bytes && *is_set).map(|(key, _)| *key).collect();
        // With this gain, the core's bytes become natural-log LLRs, which quantise to the same
        // bytes again.
        let of_bytes = format!("files.gain={:e}", 1.0 / config.fixed.scale);
        let config = match are_bytes {
            true => config.with(&["files.negate=false", "files.bit_reversed=false", &of_bytes])?,
            false => config.clone(),
        };
        Ok(Self {
            is_live: input.is_live,
            frames: Frames::new(input, request)?,
            encoding,
            slots: config.slot_configs(),
            config,
            are_hard_bits,
            are_bytes,
            idle_keys,
            core_frames: 0,
            kept: Vec::new(),
            is_whole: true,
            signs: magnitudes::Signs::default(),
        })
    }

    /// Whether the next block may have to wait for a writer, as from a pipe. Such a writer may in
    /// turn wait for the results so far.
    pub fn is_live(&self) -> bool {
        self.is_live
    }

    /// A line for the user on what has been read so far, and in which format.
    pub fn note(&self) -> String {
        self.frames.note()
    }

    /// The number of the core's input packets in the blocks that have been read.
    pub fn core_frames(&self) -> u64 {
        self.core_frames
    }

    /// The packets in which the core takes the file's blocks. Natural-log LLRs are quantised, and
    /// the core's own bytes stay as they are.
    pub fn packets(&mut self) -> impl Iterator<Item = Result<Packet>> {
        let mut next_block = || {
            if let Some(packet) = self.own_packet()? {
                return Ok(Some(vec![packet]));
            }
            if let Some((sideband, values)) = self.named_block()? {
                return Ok(Some(vec![Packet { llrs: self.bytes(&values), sideband, sent: None }]));
            }
            let Some(values) = self.next_values().transpose()? else { return Ok(None) };
            self.config.packets(&self.bytes(&values)).map(Some)
        };
        each_part(std::iter::from_fn(move || next_block().transpose()))
    }

    /// The bytes that the core gets for the `values` of a block.
    fn bytes(&self, values: &[f64]) -> Vec<i8> {
        match self.has_bytes() {
            true => values.iter().map(|&value| value as i8).collect(),
            false => self.config.quantize(values),
        }
    }

    /// The sideband and the values of the next block, if it names its own NR code.
    fn named_block(&mut self) -> Result<Option<(Sideband, Vec<f64>)>> {
        let config = &self.config;
        let block = self.frames.named_block(&|NamedBlock { sideband, any_rnti, .. }| match () {
            _ if !config.code.is_nr() || config.code.is_recovered() => {
                Err("names an NR code, so it needs an NR config such as examples/nr.toml, without --recovered".into())
            }
            _ if *any_rnti == Some(true) && !config.decoder.any_rnti => Err("asks for any RNTI, which needs decoder.any_rnti = true".into()),
            _ => config.for_block(sideband.block.expect("a named code"), 0).map(drop).map_err(|error| error.to_string()),
        })?;
        let Some(NamedBlock { sideband, any_rnti, values }) = block else { return Ok(None) };
        let any_rnti = any_rnti.unwrap_or(self.config.decoder.any_rnti);
        Ok(Some((Sideband { any_rnti, ..sideband }, self.take_in(values, 1))))
    }

    /// The next packet, if the file is one that polarflip has written for a core.
    fn own_packet(&mut self) -> Result<Option<Packet>> {
        let packet = self.frames.packet(&|packet| {
            let Sideband { slot, block, .. } = packet.sideband;
            let own = self.config.sideband();
            if block.is_some() && own.block.is_none() {
                return Err("is a block for the NR core, which the config does not describe".into());
            }
            let no_code = || format!("is for slot {slot}, for which the config has no code");
            let of_slot = self.slots.get(packet.slot()).ok_or_else(no_code)?;
            packet.sideband = match self.config.hardware.is_programmable() {
                true => Sideband { block: block.or(own.block), ..packet.sideband },
                false => own,
            };
            let config = of_slot.for_sideband(packet.sideband);
            Ok(config.ok_or("has a code that the NR core refuses")?.packet_llrs())
        })?;
        self.core_frames += u64::from(packet.is_some());
        Ok(packet)
    }

    /// Whether the values are the core's input bytes. For polarflip's own files, this is known only
    /// once the first block has been read.
    fn has_bytes(&self) -> bool {
        self.are_bytes || (self.frames.is_from_core() && !self.are_hard_bits)
    }

    /// The next block of the config's code: the core's bytes if the file has those, and otherwise
    /// natural-log LLRs.
    fn next_values(&mut self) -> Option<Result<Vec<f64>>> {
        let mut block = match self.frames.next()? {
            Ok(block) => block,
            Err(error) => return Some(Err(error)),
        };
        if self.are_hard_bits {
            block.iter_mut().for_each(|bit| *bit = HARD_LLR * (1.0 - 2.0 * *bit));
        }
        Some(Ok(self.take_in(block, self.config.packets_per_block())))
    }

    /// Records a `block` for the counts and the advice, and applies the `[files]` section to it
    /// unless it has the core's bytes. `packets` is the number of packets that the block makes.
    fn take_in(&mut self, block: Vec<f64>, packets: usize) -> Vec<f64> {
        self.core_frames += packets as u64;
        self.signs.add(&block);
        self.is_whole &= self.kept.len() * block.len() < KEPT_VALUES;
        self.kept.extend(self.is_whole.then(|| block.clone()));
        if self.has_bytes() { block } else { self.config.files.llrs(&self.config.code, &block) }
    }

    /// Turns the core's `bytes` into the natural-log LLRs that they stand for.
    fn unscale(&self, bytes: &mut [f64]) {
        bytes.iter_mut().for_each(|byte| *byte *= 1.0 / self.config.fixed.scale);
    }

    /// What may be wrong with the blocks that have been read.
    ///
    /// `tally` is the number of blocks that failed their CRC and the number of all blocks, if the
    /// caller has decoded them all.
    pub fn advice(&self, arithmetic: Arithmetic, tally: Option<(usize, usize)>) -> Advice {
        let idle = self.idle_keys.iter().map(|key| format!("{key} has no effect with --bytes"));
        let warnings = self.frames.warning().into_iter().chain(idle).collect();
        let mut advice = Advice { warnings, ..Advice::default() };
        // polarflip's own vectors cannot have a wrong convention.
        if self.frames.is_from_core() {
            return advice;
        }
        let sample = &self.kept[..self.kept.len().min(SAMPLE_BLOCKS)];
        let signs = Some(&self.signs).filter(|_| !self.are_hard_bits);
        advice.warnings.extend(magnitudes::warning(
            &self.config,
            arithmetic,
            signs,
            sample,
            if self.are_bytes { Origin::Bytes } else { Origin::File },
        ));
        advice.scaling = self.scaling(sample).filter(|_| arithmetic == Arithmetic::Fixed);
        // Blocks that name their codes get no hint. They may come from a blind search, in which
        // most candidates fail anyway.
        if self.frames.has_named_blocks {
            let none_passed = tally.filter(|(failed, blocks)| failed == blocks);
            advice.warnings.extend(none_passed.map(|(failed, _)| {
                format!("all {failed} blocks failed their CRC; check files.negate, and that they have been descrambled")
            }));
            return advice;
        }
        let count_sample =
            || (sample.len() - hints::passing(&self.config, arithmetic, sample), sample.len());
        let (failed, blocks) = tally.unwrap_or_else(count_sample);
        if 2 * failed > blocks {
            let first =
                if tally.is_none() && sample.len() < self.kept.len() { "the first " } else { "" };
            advice.warnings.push(format!("{failed} of {first}{blocks} frames failed their CRC"));
            let sample = hints::Sample {
                blocks: sample,
                transposed: self.transposed_sample(),
                word_bits: self.frames.word_bits(),
                encoding: self.encoding,
            };
            let mut hint = hints::other_reading(&self.config, arithmetic, &sample);
            if self.are_bytes && hint.contains("--set files.") {
                hint += ", in place of --bytes";
            }
            advice.hint = Some(hint);
        }
        advice
    }

    /// A note that a `sample` of small whole numbers was scaled, if they could be the core's bytes
    /// and the scaling has changed them.
    fn scaling(&self, sample: &[Vec<f64>]) -> Option<String> {
        let Config { files, fixed, .. } = &self.config;
        let is_changed = |block: &Vec<f64>| {
            let bytes = self.config.quantize(&files.llrs(&self.config.code, block));
            bytes.iter().zip(block).any(|(&byte, &value)| f64::from(byte) != value)
        };
        let are_suspect = !self.are_bytes && !self.are_hard_bits && self.signs.suit_bytes();
        (are_suspect && sample.iter().any(is_changed)).then(|| {
            format!(
                "its whole numbers were taken for natural-log LLRs, scaled by {} and saturated to \
                 ±{}; if they are the bytes that the core receives, give --bytes",
                (files.gain * fixed.scale) as f32,
                fixed.input_max()
            )
        })
    }

    /// The first blocks if the file's rows and columns change places.
    fn transposed_sample(&self) -> Option<Vec<Vec<f64>>> {
        let (values, count) = (self.kept.concat(), self.kept.len());
        let column = |frame: usize| values.iter().skip(frame).step_by(count).copied().collect();
        (self.is_whole && count > 1).then(|| (0..count.min(SAMPLE_BLOCKS)).map(column).collect())
    }
}

impl Iterator for Capture {
    type Item = Result<Vec<f64>>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut block = self.next_values()?;
        if let (Ok(bytes), true) = (&mut block, self.has_bytes()) {
            self.unscale(bytes);
        }
        Some(block)
    }
}
