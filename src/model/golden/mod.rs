//! The golden model: it defines every bit, tie and saturation of the hardware.

pub(crate) mod arithmetic;
mod pass;
mod path;
pub(crate) mod record;
mod steps;

use pass::Pass;
use record::FrameRecord;
use serde_json::{Value, json};
use steps::DetailedStep;
pub use steps::TracedStep;

use super::flip::{Confidence, Planner};
use super::sorter::Pruning;
use super::ties::Ties;
use super::{Decoded, ListSize, PassRecord, decode_block, decode_with_retries, refuse_genie};
use crate::config::Level;
use crate::schedule::Schedule;
use crate::schedule::agc::{Gain, wanted_total};
use crate::{Config, Result};

/// The fixed-point decoder that the hardware must equal.
#[derive(Clone, Debug)]
pub struct Golden {
    pub(crate) config: Config,
    pub(crate) schedule: Schedule,
    /// The schedule of the larger-list retry, if the config has that retry.
    pub(crate) larger: Option<Schedule>,
    pub(crate) planner: Planner,
}

impl Golden {
    /// The model of the decoder that `config` describes.
    pub fn new(config: &Config) -> Self {
        let schedule = Schedule::new(config);
        let planner = Planner {
            decoder: config.decoder.clone(),
            splits: schedule.splits.clone(),
            form: Confidence::MaxLog,
            ties: Ties::default(),
        };
        Self { config: config.clone(), schedule, larger: Schedule::of_larger_list(config), planner }
    }

    /// Decodes one block of LLRs, given as the bytes that the core's input takes.
    pub fn decode(&self, llrs: &[i8]) -> Result<Decoded> {
        decode_block(&self.config, llrs, |frame| self.decode_frame(frame))
    }

    /// The config that this model was made from.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// Every step of each pass that [`decode`](Self::decode) makes. In a block of two frames, the
    /// first frame's passes come first.
    pub fn trace(&self, llrs: &[i8]) -> Result<Vec<Vec<TracedStep>>> {
        let passes = self.traced_frames(llrs)?.into_iter().flat_map(|frame| frame.steps);
        Ok(passes.map(|steps| steps.into_iter().map(|own| own.step).collect()).collect())
    }

    /// The whole trace of one block, as `polarflip vectors --trace` writes it. Its `passes` are
    /// those of [`trace`](Self::trace) with more fields, and its `results` say how each pass ended.
    pub fn trace_as_json(&self, llrs: &[i8]) -> Result<Value> {
        Ok(self.describe(self.traced_frames(llrs)?))
    }

    fn traced_frames(&self, llrs: &[i8]) -> Result<Vec<FrameRecord>> {
        refuse_genie(&self.config)?;
        Ok(self.config.code.frames(llrs)?.map(|frame| self.record_frame(frame, true)).collect())
    }

    /// The `passes` and `results` of a trace, from the records of the `frames` of one block.
    pub(crate) fn describe(&self, frames: Vec<FrameRecord>) -> Value {
        let (mut passes, mut results) = (Vec::<Value>::new(), Vec::new());
        for (segment, frame) in frames.into_iter().enumerate() {
            results.extend(frame.results(&self.config.code, &self.planner, segment));
            let of_pass = |steps: Vec<DetailedStep>| {
                steps.into_iter().map(|step| step.json).collect::<Value>()
            };
            passes.extend(frame.steps.into_iter().map(of_pass));
        }
        json!({ "passes": passes, "results": results })
    }

    pub(crate) fn decode_frame(&self, received: &[i8]) -> Decoded {
        self.run(&self.recover(received), None, None)
    }

    /// Decodes a frame, and records how each pass ended. `with_steps` also records every step.
    pub(crate) fn record_frame(&self, received: &[i8], with_steps: bool) -> FrameRecord {
        let (channel, mut passes, mut steps) = (self.recover(received), Vec::new(), Vec::new());
        let decoded = self.run(&channel, Some(&mut passes), with_steps.then_some(&mut steps));
        FrameRecord { decoded, channel, passes, steps }
    }

    /// Makes the first pass over a frame, and no retry.
    pub(crate) fn first_pass(&self, received: &[i8]) -> PassRecord {
        let (channel, ties) = (self.recover(received), self.planner.ties);
        let mut sorter = self.planner.sorter(Pruning::Best);
        let (finalists, _) =
            Pass::new(&self.config, &channel, ties).run(&self.schedule, &mut sorter, false);
        PassRecord::new(&self.config.code, finalists, sorter, &self.planner)
    }

    /// Decodes the N LLRs in `channel`, with retries. `records` receives the end of each pass, and
    /// `trace` the steps of each pass.
    fn run(
        &self,
        channel: &[i8],
        records: Option<&mut Vec<PassRecord>>,
        mut trace: Option<&mut Vec<Vec<DetailedStep>>>,
    ) -> Decoded {
        decode_with_retries(
            &self.config.code,
            channel,
            &self.planner,
            None,
            records,
            |size, sorter| {
                let schedule = match size {
                    ListSize::First => &self.schedule,
                    ListSize::Larger => self.larger.as_ref().expect("the config has such a retry"),
                };
                let (finalists, steps) = Pass::new(&self.config, channel, self.planner.ties).run(
                    schedule,
                    sorter,
                    trace.is_some(),
                );
                if let Some(trace) = &mut trace {
                    trace.push(steps);
                }
                finalists
            },
        )
    }

    /// The choice at each split that leads to the vector u that was `sent`.
    pub(crate) fn sent_choices(&self, channel: &[i8], sent: &[bool]) -> Vec<bool> {
        Pass::new(&self.config, channel, self.planner.ties).follow(&self.schedule, sent)
    }

    /// The N LLRs of a frame, `channel_bits` wide, after rate recovery and any automatic gain
    /// control.
    fn recover(&self, received: &[i8]) -> Vec<i8> {
        let (code, fixed) = (&self.config.code, &self.config.fixed);
        let (matching, limit) = (&code.rate_matching, fixed.channel_max() as i8);
        if fixed.level == Level::Fixed {
            // Each byte is saturated, and so is each sum of repeats.
            let saturated = received.iter().map(|&llr| llr.clamp(-limit, limit));
            return matching.recover(code.n(), saturated, limit, |a, b| {
                a.saturating_add(b).clamp(-limit, limit)
            });
        }
        let sums =
            matching.recover(code.n(), received.iter().map(|&llr| i16::from(llr)), 0, |a, b| a + b);
        let total = sums.iter().map(|sum| u32::from(sum.unsigned_abs())).sum();
        let gain = Gain::new(total, wanted_total(code, fixed));
        let with_gain = |(sum, is_sent): (i16, bool)| {
            if matching.shortened && !is_sent { limit } else { gain.apply(sum, fixed) }
        };
        sums.into_iter().zip(matching.sent(code.n())).map(with_gain).collect()
    }
}
