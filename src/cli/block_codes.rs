//! The options that choose the code and the retry of each block for the NR core.

use clap::Args;

use super::output::remark_on;
use crate::{Code, Config, Result};

#[derive(Args)]
pub(super) struct BlockCodes {
    /// For the NR core: a block's code, as in nr=dci,k=40,e=108. Give several, and the blocks cycle
    /// through them
    #[arg(long = "code", value_name = "KEYS", conflicts_with = "input")]
    pub code: Vec<String>,
    /// For the NR core: the list size that each block requests for its retry [default: the core's]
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
