//! A user's file of LLRs or payloads, read for one config, and advice on what may be wrong with it.

mod decoder;
mod evidence;
mod hints;
mod levels;
mod mistakes;
mod payloads;

use std::path::Path;

pub use levels::warning_for;
use levels::{Origin, SAMPLE_BLOCKS};
pub use payloads::Payloads;

use crate::config::Conventions;
use crate::files::input::Input;
use crate::files::read::{Content, Frames, Request};
pub use crate::files::read::{Encoding, Format, Layout, Options, Padding};
use crate::{Arithmetic, Config, Result};

/// The natural-log LLR that a hard decision gets.
const HARD_LLR: f64 = 4.0;
/// The first blocks are kept up to this many values, to try other readings on.
const KEPT_VALUES: usize = 1 << 20;

/// Gives one block of natural-log LLRs after another, until the file ends or is wrong. The config's
/// `[files]` section has been applied, so they have the core's order and sign.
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
    are_hard_bits: bool,
    encoding: Encoding,
    /// The first blocks, as the file has them.
    kept: Vec<Vec<f64>>,
    /// Those are all that it has.
    is_whole: bool,
    signs: levels::Signs,
}

/// What to tell the user once a file has been read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Advice {
    /// What is suspect.
    pub warnings: Vec<String>,
    /// If most frames fail, the settings under which they would pass.
    pub hint: Option<String>,
}

impl Capture {
    /// The path `-` is standard input.
    pub fn open(config: &Config, path: &Path, options: Options) -> Result<Self> {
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
            near_miss: code.link.map(|_| recovered),
            own_fields: &["llrs", "coded"],
            ..Request::new(content, code.e(), options)
        };
        let input = Input::open(path)?;
        Ok(Self {
            is_live: input.is_live,
            frames: Frames::new(input, request)?,
            encoding,
            config: config.clone(),
            are_hard_bits,
            kept: Vec::new(),
            is_whole: true,
            signs: levels::Signs::default(),
        })
    }

    /// Whether the next block may have to wait for a writer, as from a pipe. Such a writer may in
    /// turn wait for the results so far.
    pub fn is_live(&self) -> bool {
        self.is_live
    }

    /// What has been read so far, and in which form.
    pub fn note(&self) -> String {
        self.frames.note()
    }

    /// The core's frames in the blocks that have been read.
    pub fn core_frames(&self) -> u64 {
        (self.frames.blocks() * self.config.packets_per_block()) as u64
    }

    /// What may be wrong with the blocks that have been read.
    ///
    /// `tally` has the blocks that failed and their total, if the caller has decoded them all.
    pub fn advice(&self, arithmetic: Arithmetic, tally: Option<(usize, usize)>) -> Advice {
        let mut advice =
            Advice { warnings: self.frames.warning().into_iter().collect(), hint: None };
        // A core's own vectors follow no convention that could be wrong.
        if self.frames.is_from_core() {
            return advice;
        }
        let sample = &self.kept[..self.kept.len().min(SAMPLE_BLOCKS)];
        let signs = Some(&self.signs).filter(|_| !self.are_hard_bits);
        advice.warnings.extend(levels::warning(
            &self.config,
            arithmetic,
            signs,
            sample,
            Origin::File,
        ));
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
            advice.hint = Some(hints::other_reading(&self.config, arithmetic, &sample));
        }
        advice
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
        let mut block = match self.frames.next()? {
            Ok(block) => block,
            Err(error) => return Some(Err(error)),
        };
        if self.are_hard_bits {
            block.iter_mut().for_each(|bit| *bit = HARD_LLR * (1.0 - 2.0 * *bit));
        }
        self.signs.add(&block);
        self.is_whole &= self.kept.len() * block.len() < KEPT_VALUES;
        self.kept.extend(self.is_whole.then(|| block.clone()));
        let of_core =
            Conventions { negate: false, bit_reversed: false, gain: 1.0 / self.config.fixed.scale };
        let is_scaled = self.frames.is_from_core() && !self.are_hard_bits;
        Some(Ok(if is_scaled { of_core.llrs(&block) } else { self.config.files.llrs(&block) }))
    }
}
