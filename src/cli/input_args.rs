//! The file of frames that several subcommands read.

use std::path::{Path, PathBuf};

use clap::Args;

use crate::files::content::Content;
use crate::files::frames::{Format, Frames};
use crate::files::text::Input;
use crate::{Config, Result};

#[derive(Args)]
pub(super) struct InputArgs {
    /// The frames, or - for standard input
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// The input's format
    #[arg(long, value_enum, default_value = "auto")]
    format: Format,
}

impl InputArgs {
    /// Blocks as the file has them. Without a file, from standard input.
    pub fn blocks(&self, config: &Config, content: Content) -> Result<Frames> {
        let width = if content == Content::Llrs { config.code.e() } else { config.code.k() };
        Frames::new(
            Input::open(self.input.as_deref().unwrap_or(Path::new("-")))?,
            self.format,
            content,
            width,
        )
    }

    /// Frames as the core takes them.
    pub fn quantized_frames(
        &self,
        config: &Config,
    ) -> Result<impl Iterator<Item = Result<Vec<i8>>> + use<>> {
        let (blocks, config) = (self.blocks(config, Content::Llrs)?, config.clone());
        Ok(blocks.flat_map(move |block| match block {
            Ok(values) => {
                let bytes = config.quantize(&config.files.llrs(&values));
                bytes
                    .chunks_exact(config.code.frame_length())
                    .map(|frame| Ok(frame.to_vec()))
                    .collect()
            }
            Err(error) => vec![Err(error)],
        }))
    }
}
