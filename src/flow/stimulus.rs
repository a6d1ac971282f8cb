//! The sources of input frames, and the checks on them, that cosimulation and vectors share.

use crate::error::{check_within, each_part};
use crate::sim::channel::Transmitter;
use crate::{Code, Config, Error, Packet, Result};

/// Blocks of `e` LLRs in natural logarithms, such as a [`Capture`](crate::capture::Capture) gives.
pub type Blocks<'a> = &'a mut dyn Iterator<Item = Result<Vec<f64>>>;

/// Packets for a decoder core, which reach it unchanged.
pub type Packets<'a> = &'a mut dyn Iterator<Item = Result<Packet>>;

/// Quantises the `blocks`, and makes them into the core's input packets.
pub(super) fn packets_of(config: &Config, blocks: Blocks) -> impl Iterator<Item = Result<Packet>> {
    let of_block = |(index, llrs): (usize, Result<Vec<f64>>)| {
        let llrs = llrs?;
        config.code.check_llrs(index, &llrs)?;
        config.packets(&config.quantize(&llrs))
    };
    each_part(blocks.enumerate().map(of_block))
}

/// The first `most` of the `packets`, or all of them. Each is checked against the config's core.
pub(super) fn first_packets(
    config: &Config,
    packets: Packets,
    most: Option<u64>,
) -> Result<impl Iterator<Item = Result<Packet>>> {
    let checked = |packet: Packet| config.check_packet(&packet, "a packet").map(|()| packet);
    first_items("blocks", packets.map(move |packet| packet.and_then(checked)), most)
}

/// The first `most` of the `items`, or all of them. If there are none, the error has this `name`.
pub(super) fn first_items<T>(
    name: &str,
    items: impl Iterator<Item = Result<T>>,
    most: Option<u64>,
) -> Result<impl Iterator<Item = Result<T>>> {
    let mut items = items.take(most.map_or(usize::MAX, |most| most as usize)).peekable();
    match items.peek() {
        Some(_) => Ok(items),
        None => Err(Error::input(name, "there are none")),
    }
}

pub(super) fn check_noise(frames: Option<u64>, ebn0_db: f64) -> Result<()> {
    check_within("frames", frames.unwrap_or(1), 1..=1 << 60)?;
    check_within("ebn0_db", ebn0_db, -100.0..=100.0)
}

/// The config with which an NR core handles each of these `codes`. Refuses a code that the core
/// cannot take.
pub(super) fn block_configs(config: &Config, codes: &[Code]) -> Result<Vec<Config>> {
    let for_code = |code: &Code| {
        let cause = match () {
            _ if !config.hardware.takes_any_nr => {
                "needs the multiplexed NR core, or the serial encoder"
            }
            _ if code.link.is_none() || code.is_recovered() => {
                "needs nr=uci, nr=dci, nr=pbch or nr=sci2"
            }
            _ => return config.check_block_code(code).map(|()| config.for_code(code.clone())),
        };
        Err(Error::input(format!("a block of the code {code}"), cause))
    };
    codes.iter().map(for_code).collect()
}

/// The sideband's `retry_list` field that requests this `list` size. For `None` it is 0, which
/// requests the core's own size.
pub(super) fn asked_list(config: &Config, list: Option<usize>) -> Result<u8> {
    let cause = match list {
        None => return Ok(0),
        _ if !config.hardware.takes_any_nr || config.decoder.retry_list.is_none() => {
            "needs the NR core with decoder.retry = \"list\"".into()
        }
        Some(list @ 2..=128) if list.is_power_of_two() => return Ok(list as u8),
        Some(list) => format!("{list} is not a power of two from 2 to 128"),
    };
    Err(Error::input("retry_list", cause))
}

/// An endless stream of noisy frames. They cycle through the `block_codes`, or without any through
/// the preloaded slots.
pub(super) fn noisy_packets(
    config: &Config,
    block_codes: &[Config],
    ebn0_db: f64,
    seed: u64,
) -> impl Iterator<Item = Packet> + use<> {
    let mut transmitter = Transmitter::new(ebn0_db, seed);
    let codes: Vec<(usize, Config)> = match block_codes {
        [] => config.slot_configs().into_iter().enumerate().collect(),
        _ => block_codes.iter().map(|code| (0, code.clone())).collect(),
    };
    codes.into_iter().cycle().map(move |(slot, config)| transmitter.packet(&config, slot))
}
