//! Ranks the 2L candidates of each split, chooses the survivors, and keeps a record of both.

use super::ties::{Tie, Ties};

/// How a pass chooses its survivors.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Pruning {
    /// The best L candidates survive at every split.
    Best,
    /// The worst L candidates survive at these splits, which are in rising order, and the best L
    /// elsewhere.
    Shifted(Vec<usize>),
    /// The pass is steered toward these guides: discards of the first pass, each given by its
    /// choices.
    Guided(Vec<Vec<bool>>),
}

impl Pruning {
    /// The first split that differs from the first pass.
    pub fn flip_position(&self) -> Option<usize> {
        match self {
            Self::Best => None,
            Self::Shifted(splits) => splits.first().copied(),
            Self::Guided(guides) => guides.iter().map(|guide| guide.len() - 1).min(),
        }
    }
}

/// One of the two ways in which a path can go on at a split.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
pub struct Candidate {
    /// The candidate's path metric, without any normalisation. Fixed-point metrics are whole
    /// numbers, which an `f64` holds exactly.
    pub metric: f64,
    /// The place of the path that the candidate continues.
    pub parent: usize,
    /// Whether the candidate flips a bit, or in a repetition node takes the word of all ones.
    pub choice: bool,
    /// One bit per guide, set if the candidate's choices are a proper prefix of that guide's.
    #[serde(skip)]
    leads: u32,
    /// Whether the candidate is a guide, or descends from one.
    #[serde(skip)]
    follows: bool,
}

/// The candidates of every split so far, each split's survivors first and in rank order.
#[derive(Clone)]
pub(crate) struct History {
    candidates: Vec<Candidate>,
    /// Where each split's survivors begin, where they end, and where its discards end.
    bounds: Vec<[usize; 3]>,
}

impl History {
    pub fn splits(&self) -> usize {
        self.bounds.len()
    }

    pub fn survivors(&self, split: usize) -> &[Candidate] {
        let [start, end, _] = self.bounds[split];
        &self.candidates[start..end]
    }

    pub fn discards(&self, split: usize) -> &[Candidate] {
        let [_, start, end] = self.bounds[split];
        &self.candidates[start..end]
    }

    /// The choices that led to a candidate of `split`, its own included.
    pub fn choices(&self, split: usize, mut candidate: Candidate) -> Vec<bool> {
        let mut choices = vec![candidate.choice; split + 1];
        for earlier in (0..split).rev() {
            candidate = self.survivors(earlier)[candidate.parent];
            choices[earlier] = candidate.choice;
        }
        choices
    }

    /// The split that discarded the path with these `choices`, or `None` if the path survived every
    /// split.
    pub fn lost_at(&self, choices: &[bool]) -> Option<usize> {
        let mut place = 0;
        for (split, &choice) in choices.iter().enumerate() {
            let is_next = |path: &Candidate| (path.parent, path.choice) == (place, choice);
            match self.survivors(split).iter().position(is_next) {
                Some(next) => place = next,
                None => return Some(split),
            }
        }
        None
    }
}

/// The sorter of one pass.
#[derive(Clone)]
pub(crate) struct Sorter {
    list: usize,
    ties: Ties,
    pruning: Pruning,
    flip_position: Option<usize>,
    history: History,
}

impl Sorter {
    /// A sorter for a `list` of this size. `splits` only reserves room for the history.
    pub fn new(list: usize, splits: usize, pruning: Pruning, ties: Ties) -> Self {
        let history = History {
            candidates: Vec::with_capacity(2 * list * splits),
            bounds: Vec::with_capacity(splits),
        };
        Self { list, ties, flip_position: pruning.flip_position(), pruning, history }
    }

    /// A sorter for another pass, which reuses the memory of this one.
    pub fn again(mut self, pruning: Pruning) -> Self {
        self.history.candidates.clear();
        self.history.bounds.clear();
        Self { flip_position: pruning.flip_position(), pruning, ..self }
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    pub fn pruning(&self) -> &Pruning {
        &self.pruning
    }

    pub fn flip_position(&self) -> Option<usize> {
        self.flip_position
    }

    pub fn is_guided(&self) -> bool {
        matches!(self.pruning, Pruning::Guided(_))
    }

    /// Takes the next split of a pass that is not guided, from candidates that are already in rank
    /// order. Each candidate is given as its metric, parent and choice. Returns whether the split
    /// is flipped, so that the worst candidates survive.
    pub fn split_ranked(&mut self, ranked: impl Iterator<Item = (f64, usize, bool)>) -> bool {
        let start = self.history.candidates.len();
        let candidate =
            |(metric, parent, choice)| Candidate { metric, parent, choice, ..Candidate::default() };
        self.history.candidates.extend(ranked.map(candidate));
        self.prune(start)
    }

    /// Takes the next split, given the metric of each place's path after each choice. Returns the
    /// survivors, in the order of their new places.
    pub fn split(&mut self, metric: impl Fn(usize, bool) -> f64) -> &[Candidate] {
        let split = self.history.splits();
        let History { candidates, bounds } = &mut self.history;
        let parents = bounds.last().map_or(0..1, |&[start, end, _]| start..end);
        let guides = if let Pruning::Guided(guides) = &self.pruning { &guides[..] } else { &[] };
        let steers = !guides.is_empty() && self.flip_position <= Some(split);
        let guides_where = |test: &dyn Fn(&Vec<bool>) -> bool| {
            guides.iter().rev().fold(0, |mask, guide| mask << 1 | u32::from(test(guide)))
        };
        let ending = guides_where(&|guide| guide.len() == split + 1);

        // This order is the tie rule: choice 0 before choice 1, then by place in the list.
        let start = candidates.len();
        let mut choices = [false, true];
        self.ties.arrange(Tie::Choice, &mut choices);
        for choice in choices {
            let first_of_choice = candidates.len();
            let agreeing = guides_where(&|guide| guide.get(split) == Some(&choice));
            for (place, index) in parents.clone().enumerate() {
                let (leads, follows) = match split {
                    0 => (agreeing, false),
                    _ => (candidates[index].leads & agreeing, candidates[index].follows),
                };
                let (leads, follows) = (leads & !ending, follows || leads & ending != 0);
                if !steers || leads != 0 || follows {
                    candidates.push(Candidate {
                        metric: metric(place, choice),
                        parent: place,
                        choice,
                        leads,
                        follows,
                    });
                }
            }
            self.ties.arrange(Tie::Place, &mut candidates[first_of_choice..]);
        }

        let ranked = &mut candidates[start..];
        ranked.sort_by(|a, b| a.metric.total_cmp(&b.metric));
        if steers {
            ranked.sort_by_key(|candidate| candidate.leads == 0);
        }
        self.prune(start);
        self.history.survivors(split)
    }

    /// Ends the split whose ranked candidates begin at `start`. Returns whether the split is
    /// flipped, so that the worst candidates survive.
    fn prune(&mut self, start: usize) -> bool {
        let History { candidates, bounds } = &mut self.history;
        let kept = self.list.min(candidates.len() - start);
        let is_flipped =
            matches!(&self.pruning, Pruning::Shifted(splits) if splits.contains(&bounds.len()));
        if is_flipped {
            candidates[start..].rotate_left(kept);
        }
        bounds.push([start, start + kept, candidates.len()]);
        is_flipped
    }
}
