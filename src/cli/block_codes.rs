//! The options that say what the NR core's blocks ask for.

use clap::Args;

use super::output::remark_on;
use crate::{Code, Config, Result};

#[derive(Args)]
pub(super) struct BlockCodes {
    /// For the NR core: the code of the next block, as in nr=dci,k=40,e=108; the list repeats
    #[arg(long = "code", value_name = "KEYS", conflicts_with = "input")]
    pub code: Vec<String>,
    /// For the NR core: the list that each block asks for in its retry [default: the core's]
    #[arg(long, value_name = "PATHS")]
    pub retry_list: Option<usize>,
}

impl BlockCodes {
    pub fn codes(&self, config: &Config) -> Result<Vec<Code>> {
        let with_code = |keys: &String| {
            let own = config.with_code(keys)?;
            remark_on(&own);
            Ok(own.code().clone())
        };
        self.code.iter().map(with_code).collect()
    }
}
