//! Directed frames for a block's requests to the NR core: a smaller retry list, and any RNTI.

use rand::prelude::*;

use super::classes::{observed, output};
use super::frames::{Builder, Style, Target};
use super::nr_edges::config_of;
use crate::code::BlockSizes;
use crate::flow::vectors::entry::Class;
use crate::packet::Sideband;
use crate::{Config, Golden, Link, Packet};

/// A short downlink block, which every NR core takes.
const BLOCK: BlockSizes = BlockSizes { link: Link::Dci as u8, a: 14, e: 64 };
const TRIES: usize = 100;

/// Makes a packet of a class, or returns `None` if it cannot.
type Maker<'a> = &'a mut dyn FnMut(&mut StdRng) -> Option<Packet>;

/// The packets that test the sideband's requests, each with its classes. The classes that are
/// searched for are added to `wanted`.
pub(super) fn for_nr_core(
    config: &Config,
    rng: &mut StdRng,
    wanted: &mut Vec<Class>,
) -> Vec<(Packet, Vec<Class>)> {
    if !config.hardware.takes_any_nr {
        return Vec::new();
    }
    let (model, mut found, rnti) = (Golden::new(config), Vec::new(), rng.random());
    let own = config_of(config, BLOCK, rnti).expect("a legal block");
    let mut find = |class: Class, make: Maker| {
        wanted.extend((!wanted.contains(&class)).then_some(class));
        let packet = (0..TRIES).find_map(|_| make(rng));
        found.extend(
            packet
                .map(|packet| (packet.clone(), [observed(&model, &packet), vec![class]].concat())),
        );
    };
    let with = |packet: &Packet, sideband: Sideband| Packet { sideband, ..packet.clone() };
    let differs = |one: &Packet, other: &Packet| output(&model, one) != output(&model, other);

    // Each frame is chosen so that a list of twice the size would give another output.
    let (builder, lists) =
        (Builder::new(&own), std::iter::successors(Some(config.list()), |list| Some(2 * list)));
    for list in lists.take_while(|&list| list < config.retry_list()) {
        find("smaller-retry-list", &mut |rng| {
            let packet = builder.aimed(0, Style::Nominal, Target::Retry(1), rng)?;
            let asking =
                |list: usize| with(&packet, Sideband { retry_list: list as u8, ..packet.sideband });
            differs(&asking(list), &asking(2 * list)).then(|| asking(list))
        });
    }
    if !config.decoder.any_rnti {
        return found;
    }
    let asking = |packet: &Packet, rnti: u16, any_rnti: bool| {
        with(packet, Sideband { rnti, any_rnti, ..packet.sideband })
    };
    let retries = (config.attempts() > 0).then_some(Target::Retry(1));
    for (target, change) in [(Target::Best, 0xFFFF), (Target::NotBest, 1)]
        .into_iter()
        .chain(retries.map(|own| (own, 0x8000)))
    {
        for (class, any_rnti) in [("any-rnti", true), ("any-rnti-off", false)] {
            find(class, &mut |rng| {
                let packet = builder.aimed(0, Style::Nominal, target, rng)?;
                let [accepting, refusing] =
                    [true, false].map(|any| asking(&packet, rnti ^ change, any));
                differs(&accepting, &refusing).then_some(if any_rnti {
                    accepting
                } else {
                    refusing
                })
            });
        }
    }
    find("given-rnti-wins", &mut |rng| {
        let packet = builder.aimed(0, Style::Weak, Target::NotBest, rng)?;
        let given = asking(&packet, rnti, true);
        differs(&given, &asking(&packet, !rnti, true)).then_some(given)
    });
    found
}
