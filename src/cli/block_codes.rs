//! `--code`, which gives the NR core's noisy blocks other codes than the config's.

use clap::Args;

use super::output::remark_on;
use crate::{Config, Error, Result};

#[derive(Args)]
pub(super) struct BlockCodes {
    /// For the NR core: the code of the next block, as in nr=dci,k=40,e=108; the list repeats
    #[arg(long = "code", value_name = "KEYS", conflicts_with = "input")]
    pub code: Vec<String>,
}

impl BlockCodes {
    pub fn configs(&self, config: &Config) -> Result<Vec<Config>> {
        let with_code = |keys: &String| {
            let own = config.with_code(keys)?;
            remark_on(&own);
            let cause = match () {
                _ if !config.hardware.takes_any_nr => "needs the multiplexed NR core".into(),
                _ if own.code.link.is_none() => "needs nr=uci, nr=dci or nr=pbch".into(),
                _ if own.code.n() > config.hardware.max_n => {
                    format!("has N = {}, which is above hardware.max_n", own.code.n())
                }
                _ => return Ok(own),
            };
            Err(Error::input(format!("--code {keys}"), cause))
        };
        self.code.iter().map(with_code).collect()
    }
}
