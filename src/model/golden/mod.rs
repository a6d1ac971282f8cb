//! The golden model: it defines every bit, tie and saturation of the hardware.

pub(crate) mod arithmetic;
mod pass;
mod path;

use pass::Pass;
pub use pass::TracedStep;

use super::flip::{Confidence, Planner};
use super::{Decoded, ListSize, decode_block, decode_with_retries, refuse_genie};
use crate::config::Level;
use crate::schedule::Schedule;
use crate::schedule::agc::{Gain, wanted_total};
use crate::{Config, Result};

/// The fixed-point decoder that the hardware must equal.
#[derive(Clone, Debug)]
pub struct Golden {
    pub(crate) config: Config,
    pub(crate) schedule: Schedule,
    /// The schedule of a retry with a larger list.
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
        };
        Self { config: config.clone(), schedule, larger: Schedule::of_larger_list(config), planner }
    }

    /// Decodes one block of LLRs, given as the bytes that the core's input takes.
    pub fn decode(&self, llrs: &[i8]) -> Result<Decoded> {
        decode_block(&self.config, llrs, |frame| self.decode_frame(frame, None))
    }

    /// The config that it was made from.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// Every step of each pass that [`decode`](Self::decode) makes. Of two frames, the first one's
    /// passes come first.
    pub fn trace(&self, llrs: &[i8]) -> Result<Vec<Vec<TracedStep>>> {
        refuse_genie(&self.config)?;
        let mut passes = Vec::new();
        for frame in self.config.code.frames(llrs)? {
            self.decode_frame(frame, Some(&mut passes));
        }
        Ok(passes)
    }

    /// `trace` receives the steps of each pass.
    pub(crate) fn decode_frame(
        &self,
        received: &[i8],
        mut trace: Option<&mut Vec<Vec<TracedStep>>>,
    ) -> Decoded {
        let channel = self.recover(received);
        decode_with_retries(&self.config.code, &channel, &self.planner, None, |size, sorter| {
            let schedule = match size {
                ListSize::First => &self.schedule,
                ListSize::Larger => self.larger.as_ref().expect("the config has such a retry"),
            };
            let (finalists, steps) =
                Pass::new(&self.config, &channel).run(schedule, sorter, trace.is_some());
            if let Some(trace) = &mut trace {
                trace.push(steps);
            }
            finalists
        })
    }

    /// The choice at each split that leads to the vector u that was `sent`.
    pub(crate) fn sent_choices(&self, channel: &[i8], sent: &[bool]) -> Vec<bool> {
        Pass::new(&self.config, channel).follow(&self.schedule, sent)
    }

    /// The N LLRs of a frame, in the channel's width.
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
        let level = |(sum, is_sent): (i16, bool)| {
            if matching.shortened && !is_sent { limit } else { gain.apply(sum, fixed) }
        };
        sums.into_iter().zip(matching.sent(code.n())).map(level).collect()
    }
}
