//! Compares what came out of a core with what its model expects.

use super::bench::{Event, OutputBeat};
use crate::bits::{hex_string, number};
use crate::flow::expected::{Expected, packet_id};
use crate::packet::Framing;
use crate::{Config, Decoded};

/// A packet that came out whole.
pub(super) struct Delivery {
    pub index: usize,
    /// The cycle of the packet's first output beat.
    pub cycle: usize,
    /// The cycles from the packet's last input beat to its first output beat.
    pub latency: usize,
    /// The `tdata` of each beat after any in-band word, in hexadecimal.
    pub data: Vec<String>,
}

#[derive(Default)]
pub(super) struct Score {
    /// The cycles from the first beat in to the last beat out.
    pub cycles: std::ops::Range<usize>,
    pub deliveries: Vec<Delivery>,
    /// The index of each wrong packet, with what is wrong.
    pub mismatches: Vec<(usize, String)>,
}

impl Score {
    /// Records a mismatch for each packet whose latency is above `bound`. Returns the longest
    /// latency.
    pub fn hold_to(&mut self, bound: usize) -> Option<usize> {
        let late = self.deliveries.iter().filter(|delivery| delivery.latency > bound);
        self.mismatches.extend(late.map(|delivery| {
            (delivery.index, format!("took {} cycles, but the bound is {bound}", delivery.latency))
        }));
        self.deliveries.iter().map(|delivery| delivery.latency).max()
    }

    /// Records a mismatch if the run took more than `bound` cycles from its first beat to its last.
    pub fn hold_burst_to(&mut self, bound: usize) {
        let (cycles, last) = (self.cycles.len(), self.deliveries.len().saturating_sub(1));
        let cause = format!("ended a burst of {cycles} cycles, but the bound is {bound}");
        self.mismatches.extend((cycles > bound).then_some((last, cause)));
    }
}

pub(super) fn score(
    config: &Config,
    framing: Framing,
    expected: &[&Expected],
    events: Vec<Event>,
) -> Score {
    let (mut score, mut sent, mut beats, mut index) = (Score::default(), Vec::new(), Vec::new(), 0);
    for event in events {
        match event {
            Event::Begun(cycle) => score.cycles = cycle..cycle,
            Event::Sent(cycle) => sent.push(cycle),
            Event::Reset => (index, beats) = (sent.len(), Vec::new()),
            Event::Fault(fault) => {
                score.mismatches.push((index, fault));
                return score;
            }
            Event::Beat(_) if index >= sent.len() => {
                score.mismatches.push((index, "an extra beat came out".into()));
                return score;
            }
            Event::Beat(beat) => {
                score.cycles.end = beat.cycle + 1;
                beats.push(beat);
                if let [first, ..] = &beats[..]
                    && beats[beats.len() - 1].last
                {
                    score.deliveries.push(Delivery {
                        index,
                        cycle: first.cycle,
                        latency: first.cycle - sent[index],
                        data: beats
                            .iter()
                            .skip(framing.word_beats[1])
                            .map(|beat| beat.data.clone())
                            .collect(),
                    });
                    let differences =
                        differences(config, framing, expected[index], packet_id(index), &beats);
                    score
                        .mismatches
                        .extend((!differences.is_empty()).then(|| (index, differences.join("; "))));
                    (index, beats) = (index + 1, Vec::new());
                }
            }
        }
    }
    score
}

fn differences(
    config: &Config,
    framing: Framing,
    expected: &Expected,
    id: u8,
    beats: &[OutputBeat],
) -> Vec<String> {
    let mut found = Vec::new();
    let mut compare = |what: &str, core: String, model: String| {
        let difference = (core != model)
            .then(|| format!("{what} is {core} in the core and {model} in the model"));
        found.extend(difference.filter(|difference| !found.contains(difference)));
    };
    let digits = expected.beats[0].len().div_ceil(4);
    let core: Vec<String> = beats.iter().map(|beat| format!("{:0>digits$}", beat.data)).collect();
    let model: Vec<String> = framing
        .output(&expected.beats, expected.flags, id)
        .beats
        .iter()
        .map(|beat| hex_string(beat))
        .collect();
    compare("tdata", core.join(" "), model.join(" "));
    for beat in beats {
        if framing.is_in_band() {
            compare("tkeep", if beat.id == 0 { "full" } else { "not full" }.into(), "full".into());
            continue;
        }
        compare("tuser", format!("{:#b}", beat.flags), format!("{:#b}", expected.flags));
        compare("tid", beat.id.to_string(), id.to_string());
    }
    if let (Some(Decoded { retries, flip_position, metrics, .. }), Some(last)) =
        (&expected.decoded, beats.last())
    {
        compare("the number of retries", last.retries.to_string(), retries.to_string());
        if let Some(position) = flip_position {
            compare("the flip position", last.flip.to_string(), position.to_string());
        }
        compare(
            "the list of metrics",
            format!("{:?}", live_metrics(config, last)),
            format!("{metrics:?}"),
        );
    }
    found
}

/// The metrics of the live paths. For each place in the list, the probe has a metric and above it a
/// bit that says whether the path is live.
fn live_metrics(config: &Config, beat: &OutputBeat) -> Vec<f64> {
    let width = config.fixed.metric_bits;
    let live = beat.metrics.chunks(width + 1).filter(|place| place.get(width) == Some(&true));
    live.map(|place| number(&place[..width]) as f64).collect()
}
