//! Retries frames whose first pass has failed. Such frames are collected until they fill all
//! elements of a vector.

use super::elements::{ELEMENTS, Packed};
use super::packed::copy_element;
use super::pass::Kernel;
use super::tree::Winners;
use super::vector::Vector;
use crate::Golden;
use crate::code::Verdict;
use crate::model::flip::Retries;
use crate::model::sorter::{Pruning, Sorter};

/// The failed frames that wait for a retry, as their LLRs after rate recovery. Each element holds
/// at most one frame.
pub(crate) struct Failures {
    pub channel: Vec<Packed>,
    pub count: usize,
}

impl Failures {
    pub fn new(n: usize) -> Self {
        Self { channel: vec![Packed::of(0); n], count: 0 }
    }

    pub fn is_full(&self) -> bool {
        self.count == ELEMENTS
    }

    /// Adds the frame that is in this `element` of a first pass's `channel`.
    pub fn push(&mut self, channel: &[Packed], element: usize) {
        copy_element(channel, element, &mut self.channel, self.count);
        self.count += 1;
    }

    /// Makes the `model`'s retries for all collected frames. A retry that is planned from the first
    /// pass runs that pass again, this time with a record of its splits.
    ///
    /// `sent` gives an element's vector u, which only the genie asks for. `attempted` gets the
    /// winners of an attempt once for each element that took part in it.
    pub fn retry(
        &self,
        kernel: &mut Kernel,
        model: &Golden,
        sent: impl Fn(usize) -> Vec<bool>,
        mut attempted: impl FnMut(&Winners, usize),
    ) {
        let (planner, retry) = (&model.planner, model.config.decoder.retry);
        if !retry.is_some() || self.count == 0 {
            return;
        }
        if let Some(schedule) = &model.larger {
            let winners = kernel.larger_pass(&model.config, schedule, &self.channel);
            return (0..self.count).for_each(|element| attempted(&winners, element));
        }
        let mut sorters: Vec<Option<Sorter>> =
            (0..self.count).map(|_| Some(planner.sorter(Pruning::Best))).collect();
        kernel.pass(&self.channel, &mut sorters);
        let plan = |(element, sorter): (usize, &Sorter)| {
            let choices = retry.needs_sent_payload().then(|| {
                let channel: Vec<i8> =
                    self.channel.iter().map(|llrs| llrs.0[element] as i8).collect();
                model.sent_choices(&channel, &sent(element))
            });
            Retries::new(planner, sorter.history(), choices.as_deref())
        };
        let mut plans: Vec<Retries> = sorters.iter().flatten().enumerate().map(plan).collect();
        loop {
            for (sorter, retries) in sorters.iter_mut().zip(&mut plans) {
                *sorter = sorter.take().and_then(|spent| Some(spent.again(retries.next()?)));
            }
            if sorters.iter().all(Option::is_none) {
                return;
            }
            let winners = kernel.pass(&self.channel, &mut sorters);
            for (element, (sorter, retries)) in sorters.iter_mut().zip(&mut plans).enumerate() {
                let Some(spent) = sorter else { continue };
                attempted(&winners, element);
                retries.learn(spent.history());
                sorter.take_if(|_| winners.verdicts[element] == Verdict::Valid);
            }
        }
    }
}
