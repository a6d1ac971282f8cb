//! The data sheet's bounds on the cycles of the NR core, each for a stated range of codes.

use crate::code::BlockSizes;
use crate::rtl::multiplexed::{Budget, nr_budget};
use crate::{Code, Config, Link, Result};

/// The E of downlink control at each aggregation level (TS 38.211 clause 7.3.2).
const AGGREGATION_LEVELS: [u16; 5] = [108, 216, 432, 864, 1728];
/// A retry list size that suits blind decoding. The table has rows for it besides those for the
/// core's own size.
const SMALL_LIST: usize = 8;

/// The ranges of codes, each with its name. A code that the core refuses is left out.
fn ranges(config: &Config) -> Vec<(String, Vec<Code>)> {
    let codes = |link: Link, e: u16| {
        let block = |a: usize| BlockSizes { link: link as u8, a: a as u16, e };
        let own = link.rules().payloads.clone().filter_map(|a| config.for_block(block(a), 0).ok());
        Vec::from_iter(own.map(|own| own.code))
    };
    let mut ranges = vec![(format!("Only {}", config.code), vec![config.code.clone()])];
    let mut so_far = Vec::new();
    for (level, e) in AGGREGATION_LEVELS.into_iter().enumerate() {
        let own = codes(Link::Dci, e);
        if !own.is_empty() {
            so_far.extend(own);
            ranges.push((
                format!("Downlink control of any A, up to aggregation level {}", 1 << level),
                so_far.clone(),
            ));
        }
    }
    ranges.push(("Broadcast, E=864".into(), codes(Link::Pbch, 864)));
    ranges.retain(|(_, codes)| !codes.is_empty());
    ranges
}

/// The data sheet's section "Timing budget".
pub(super) fn section(config: &Config) -> Result<String> {
    let mut lists = vec![config.retry_list()];
    lists.extend((config.list() < SMALL_LIST && SMALL_LIST < lists[0]).then_some(SMALL_LIST));
    let mut rows = String::new();
    for (name, codes) in ranges(config) {
        for &list in &lists {
            let Budget { alone, each_further, loaded } = nr_budget(config, &codes, list)?;
            let retry = if config.attempts() > 0 { format!("{list} paths") } else { "none".into() };
            rows += &format!("| {name} | {retry} | {alone} | {each_further} | {loaded} |\n");
        }
    }
    Ok(format!(
        "
## Timing budget

Each row gives three bounds in cycles. They hold for any sequence of blocks with that row's codes, if every
block requests that row's retry and the sink is always ready. They assume that every block is retried.

- A burst of B blocks into an idle core takes at most *one block* plus B − 1 times *each further block*, from
  its first beat in to its last beat out.
- *Latency under any load* is from a block's last beat in to its first beat out, even if the core is never idle.

`polarflip cosim --code` measures your own mix of codes, and checks it against such bounds.

| Codes | Retry | One block, cycles | Each further block | Latency under any load |
|---|---|---|---|---|
{rows}"
    ))
}
