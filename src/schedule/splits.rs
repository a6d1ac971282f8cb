//! What the retries need to know about each split.

use super::step::{Node, NodeKind, Span};
use crate::Config;
use crate::code::Role;
use crate::code::construction::mean_llrs;
use crate::config::Retry;

/// The Eb/N0, as a ratio, at which the critical set is ranked.
const CRITICAL_EBN0: f64 = 1.6;

/// One doubling of the list. A flip position is the index of a split.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Split {
    /// Whether the list is full at this split, so that half the candidates are discarded.
    pub prunes: bool,
    /// What the guided retry adds to the metric of a candidate that is discarded here.
    pub guide_bias: f64,
    /// For a split that stands for a bit of the critical set, that bit's mean LLR.
    pub critical: Option<f64>,
}

/// The splits of `nodes`, in a pass with a `list` of this size. `bias` gives the guided retry's
/// bias for the number of frozen bits after a node.
pub(super) fn describe<'a>(
    config: &Config,
    list: usize,
    nodes: impl Iterator<Item = &'a Node>,
    bias: impl Fn(usize) -> f64,
) -> Vec<Split> {
    let (code, decoder) = (&config.code, &config.decoder);
    let means = match decoder.retry {
        Retry::Critical => {
            let sent = code.sent_span();
            mean_llrs(sent, 4.0 * CRITICAL_EBN0 * code.frame_payload() as f64 / sent.e() as f64)
        }
        Retry::None | Retry::Single | Retry::Votes | Retry::Guided | Retry::Genie | Retry::List => {
            vec![0.0; code.n()]
        }
    };
    let mut splits = Vec::new();
    for node in nodes {
        let frozen_after =
            code.roles[node.span.end()..].iter().filter(|&&role| role != Role::Information).count();
        let mut critical = node.span.range().filter(|&bit| is_critical(&code.roles, bit));
        splits.extend(node.splits.clone().map(|index| Split {
            prunes: index >= list.ilog2() as usize,
            guide_bias: bias(frozen_after),
            critical: critical.next().map(|bit| means[bit]),
        }));
    }
    splits
}

/// The splits of the floating-point reference: one for each information bit.
pub(crate) fn bit_splits(config: &Config) -> Vec<Split> {
    let information =
        (0..config.code.n()).filter(|&bit| config.code.roles[bit] == Role::Information);
    let node = |(index, start): (usize, usize)| Node {
        kind: NodeKind::Repetition,
        span: Span { level: 0, start },
        splits: index..index + 1,
    };
    let nodes: Vec<Node> = information.enumerate().map(node).collect();
    describe(config, config.list(), nodes.iter(), |frozen| {
        config.decoder.guide_weight * frozen as f64
    })
}

/// Whether the `bit` is in the critical set: it is the first bit of a rate-1 subtree that lies in
/// no larger rate-1 subtree.
fn is_critical(roles: &[Role], bit: usize) -> bool {
    // The size of the smallest subtree that holds the bit and does not begin with it.
    let size = 2 << bit.trailing_zeros().min(roles.len().ilog2() - 1);
    let is_rate1 = roles[bit / size * size..][..size].iter().all(|&role| role == Role::Information);
    roles[bit] == Role::Information && (bit == 0 || !is_rate1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_critical_set_is_the_first_bit_of_each_rate_1_node() {
        let roles = b"0001011101111111"
            .map(|bit| if bit == b'1' { Role::Information } else { Role::Frozen });
        let critical: Vec<usize> = (0..16).filter(|&bit| is_critical(&roles, bit)).collect();
        assert_eq!(critical, [3, 5, 6, 9, 10, 12]);
    }
}
