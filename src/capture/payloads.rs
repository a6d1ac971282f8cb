//! Reads a user's file of payloads, for the encoder.

use std::path::Path;

use crate::files::input::Input;
use crate::files::read::{Content, Frames, Options, Request};
use crate::{Config, Error, Result};

/// An iterator that gives the `k` bits of one payload after another, until the file ends or has an
/// error.
pub struct Payloads(Frames);

impl Payloads {
    /// Opens the file of payloads at `path`, where `-` is standard input.
    pub fn open(config: &Config, path: &Path, options: Options) -> Result<Self> {
        if options.hard_bits {
            return Err(Error::input(
                "--hard-bits",
                "has no effect on payloads, which are always bits",
            ));
        }
        if options.bytes {
            return Err(Error::input("--bytes", "has no effect on payloads, which are bits"));
        }
        let request = Request {
            segments: config.packets_per_block(),
            block: config.block_sizes(),
            core_width: config.packet_bits(),
            beat_width: config.hardware.bits_per_beat,
            word_beats: config.decoder_framing().word_beats,
            own_fields: &["payload"],
            ..Request::new(Content::Bits, config.code.k(), options)
        };
        Frames::new(Input::open(path)?, request).map(Self)
    }

    /// A line for the user on what has been read so far, and in which format.
    pub fn note(&self) -> String {
        self.0.note()
    }

    /// A warning if the file may have been read in the wrong way. It is known once the file has
    /// ended.
    pub fn warning(&self) -> Option<String> {
        self.0.warning()
    }
}

impl Iterator for Payloads {
    type Item = Result<Vec<bool>>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.0.next()?.map(|bits| bits.iter().map(|&bit| bit == 1.0).collect()))
    }
}
