//! Ranks the 2L candidates of a split and chooses the survivors.

use super::path::Path;

/// How a pass chooses its survivors.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Pruning {
    /// The best L everywhere.
    Best,
    /// The worst L at this split, and the best elsewhere.
    Shifted(usize),
    /// Towards these discards of the first pass, each given by its choices.
    Guided(Vec<Vec<bool>>),
}

impl Pruning {
    /// The first split that differs from the first pass.
    pub fn flip_position(&self) -> Option<usize> {
        match self {
            Self::Best => None,
            Self::Shifted(split) => Some(*split),
            Self::Guided(guides) => guides.iter().map(|guide| guide.len() - 1).min(),
        }
    }

    /// Returns the survivors and the discards, each in rank order.
    ///
    /// The sorts are stable, so of equal candidates the one that comes first wins.
    pub fn prune(
        &self,
        mut candidates: Vec<Path>,
        split: usize,
        list: usize,
    ) -> (Vec<Path>, Vec<Path>) {
        candidates.sort_by_key(|path| path.metric);
        if let Self::Guided(guides) = self
            && self.flip_position().is_some_and(|first| split >= first)
        {
            let leads_to_guide = |path: &Path| {
                guides
                    .iter()
                    .any(|guide| guide.len() > split + 1 && guide.starts_with(&path.choices))
            };
            let follows_guide =
                |path: &Path| guides.iter().any(|guide| path.choices.starts_with(guide));
            candidates.retain(|path| leads_to_guide(path) || follows_guide(path));
            candidates.sort_by_key(|path| !leads_to_guide(path));
        }
        let worst = candidates.split_off(list.min(candidates.len()));
        if *self == Self::Shifted(split) {
            (worst, candidates)
        } else {
            (candidates, worst)
        }
    }
}
