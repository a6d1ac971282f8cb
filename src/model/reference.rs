//! The floating-point reference: list decoding bit by bit, as Zhang and Wu's paper describes it.
//!
//! Metrics follow Balatsoukas-Stimming, Bastani Parizi and Burg, "LLR-Based Successive
//! Cancellation List Decoding of Polar Codes" (2015).

use super::flip::{Confidence, Planner};
use super::sorter::{Pruning, Sorter};
use super::ties::Ties;
use super::{Arithmetic, Decoded, Finalist, decode_block, decode_with_retries};
use crate::code::{Role, polar_transform};
use crate::schedule::{Span, bit_splits};
use crate::{Code, Config, Error, Result};

/// A large LLR that stands in for an infinite one, so that two of opposite sign can cancel.
const CERTAIN: f64 = 1e9;

/// The floating-point decoder. It ignores the config's nodes and number formats.
#[derive(Clone, Debug)]
pub struct Reference {
    config: Config,
    planner: Planner,
    exact: bool,
}

impl Reference {
    /// A reference with the min-sum approximation of f and of the metric, as the hardware has it.
    pub fn min_sum(config: &Config) -> Self {
        let planner = Planner {
            ties: Ties::default(),
            decoder: config.decoder.clone(),
            splits: bit_splits(config),
            form: Confidence::LogSum,
        };
        Self { config: config.clone(), planner, exact: false }
    }

    /// A reference with the exact f and the exact metric.
    pub fn exact(config: &Config) -> Self {
        Self { exact: true, ..Self::min_sum(config) }
    }

    /// The reference for this `arithmetic`, or `None` for fixed point.
    pub(crate) fn of(config: &Config, arithmetic: Arithmetic) -> Option<Self> {
        match arithmetic {
            Arithmetic::Fixed => None,
            Arithmetic::Float => Some(Self::min_sum(config)),
            Arithmetic::Exact => Some(Self::exact(config)),
        }
    }

    /// A reference with the same arithmetic, for another `config`.
    pub(crate) fn for_config(&self, config: &Config) -> Self {
        Self { exact: self.exact, ..Self::min_sum(config) }
    }

    /// The same decoder for another `rnti`, if its code has one.
    pub(crate) fn with_rnti(&self, rnti: u16) -> Self {
        let mut other = self.clone();
        other.config.code.set_rnti(rnti);
        other
    }

    /// Decodes one block of natural-log LLRs.
    pub fn decode(&self, llrs: &[f64]) -> Result<Decoded> {
        if let Some(index) = llrs.iter().position(|llr| llr.is_nan()) {
            return Err(Error::input("frame", format!("LLR {index} is not a number")));
        }
        decode_block(&self.config, llrs, |frame| self.decode_frame(frame, None))
    }

    fn recover(&self, received: &[f64]) -> Vec<f64> {
        let (code, bounded) =
            (&self.config.code, received.iter().map(|llr| llr.clamp(-CERTAIN, CERTAIN)));
        code.rate_matching.recover(code.n(), bounded, CERTAIN, |a, b| a + b)
    }

    /// The vector u of the first pass's best path, whatever its CRC says.
    pub(crate) fn best_input(&self, received: &[f64]) -> Vec<bool> {
        let finalists =
            Pass::new(self, &self.recover(received), &mut self.planner.sorter(Pruning::Best)).run();
        finalists.into_iter().min_by(|a, b| a.metric.total_cmp(&b.metric)).expect("a path").input
    }

    /// Decodes one frame. `sent` is the vector u that was sent, which only the genie needs.
    pub(crate) fn decode_frame(&self, received: &[f64], sent: Option<&[bool]>) -> Decoded {
        let (code, channel) = (&self.config.code, self.recover(received));
        let choices: Option<Vec<bool>> = sent.map(|input| {
            input
                .iter()
                .zip(&code.roles)
                .filter(|(_, role)| **role == Role::Information)
                .map(|(bit, _)| *bit)
                .collect()
        });
        decode_with_retries(code, &channel, &self.planner, choices.as_deref(), None, |_, sorter| {
            Pass::new(self, &channel, sorter).run()
        })
    }
}

#[derive(Clone, Copy, Default)]
struct Path {
    metric: f64,
    syndrome: u32,
}

/// The vectors of the current subtree at one level, one path after another.
#[derive(Default)]
struct Level {
    llrs: Vec<f64>,
    codewords: Vec<bool>,
    /// The place that each path was in when the subtree was entered.
    origins: Vec<usize>,
    /// The codewords of the left child, kept while the right child is decoded.
    left_codewords: Vec<bool>,
    /// The origins of the left child, kept while the right child is decoded.
    left_origins: Vec<usize>,
}

struct Pass<'a> {
    code: &'a Code,
    exact: bool,
    sorter: &'a mut Sorter,
    paths: Vec<Path>,
    parents: Vec<Path>,
    levels: Vec<Level>,
}

impl<'a> Pass<'a> {
    fn new(reference: &'a Reference, channel: &[f64], sorter: &'a mut Sorter) -> Self {
        let mut levels: Vec<Level> = (0..channel.len().ilog2()).map(|_| Level::default()).collect();
        levels.push(Level { llrs: channel.to_vec(), ..Level::default() });
        let (code, exact) = (&reference.config.code, reference.exact);
        Self { code, exact, sorter, paths: vec![Path::default()], parents: Vec::new(), levels }
    }

    fn run(mut self) -> Vec<Finalist> {
        let root = Span { level: self.levels.len() - 1, start: 0 };
        self.decode(root);
        let finalist = |(codeword, path): (&[bool], &Path)| {
            let mut input = codeword.to_vec();
            polar_transform(&mut input);
            Finalist { input, metric: path.metric }
        };
        self.levels[root.level]
            .codewords
            .chunks(root.size())
            .zip(&self.paths)
            .map(finalist)
            .collect()
    }

    fn decode(&mut self, span: Span) {
        if span.level == 0 {
            return self.decide(span.start);
        }
        let ([left, right], half, exact) = (span.children(), span.size() / 2, self.exact);

        let (child, own) = self.child_and_parent(span);
        child.llrs.clear();
        for llrs in own.llrs.chunks_exact(2 * half) {
            child.llrs.extend(llrs.iter().zip(&llrs[half..]).map(|(&a, &b)| f(a, b, exact)));
        }
        self.decode(left);

        let (child, own) = self.child_and_parent(span);
        std::mem::swap(&mut own.left_codewords, &mut child.codewords);
        std::mem::swap(&mut own.left_origins, &mut child.origins);
        child.llrs.clear();
        for (sums, origin) in own.left_codewords.chunks_exact(half).zip(&own.left_origins) {
            let (a, b) = own.llrs[2 * half * origin..].split_at(half);
            child.llrs.extend(sums.iter().zip(a).zip(b).map(|((&sum, &a), &b)| b + signed(a, sum)));
        }
        self.decode(right);

        let (child, own) = self.child_and_parent(span);
        own.codewords.clear();
        own.origins.clear();
        for (right, &origin) in child.codewords.chunks_exact(half).zip(&child.origins) {
            let left = &own.left_codewords[half * origin..];
            own.codewords.extend(right.iter().zip(left).map(|(right, left)| left ^ right));
            own.codewords.extend(right);
            own.origins.push(own.left_origins[origin]);
        }
    }

    fn child_and_parent(&mut self, span: Span) -> (&mut Level, &mut Level) {
        let (below, above) = self.levels.split_at_mut(span.level);
        (&mut below[span.level - 1], &mut above[0])
    }

    fn decide(&mut self, position: usize) {
        std::mem::swap(&mut self.paths, &mut self.parents);
        let Level { llrs, codewords, origins, .. } = &mut self.levels[0];
        let (parents, column) = (&self.parents, self.code.syndrome_columns[position]);
        let metric = |place: usize, bit: bool| {
            parents[place].metric + penalty(signed(llrs[place], bit), self.exact)
        };
        self.paths.clear();
        codewords.clear();
        origins.clear();
        let mut keep = |place: usize, bit: bool, metric: f64| {
            self.paths.push(Path {
                metric,
                syndrome: parents[place].syndrome ^ (column * u32::from(bit)),
            });
            codewords.push(bit);
            origins.push(place);
        };
        match self.code.roles[position] {
            Role::Information => {
                self.sorter
                    .split(metric)
                    .iter()
                    .for_each(|path| keep(path.parent, path.choice, path.metric));
            }
            role => {
                for (place, parent) in parents.iter().enumerate() {
                    let bit =
                        matches!(role, Role::Check(index) if parent.syndrome >> index & 1 == 1);
                    keep(place, bit, metric(place, bit));
                }
            }
        }
    }
}

/// The LLR in favour of `bit`.
fn signed(llr: f64, bit: bool) -> f64 {
    f64::from_bits(llr.to_bits() ^ u64::from(bit) << 63)
}

/// The check-node update, 2·atanh(tanh(a/2)·tanh(b/2)), in a form that cannot overflow.
fn f(a: f64, b: f64, exact: bool) -> f64 {
    let smaller = if a.abs() < b.abs() { a.abs() } else { b.abs() };
    let min_sum = smaller.copysign(a * b);
    match exact {
        // For small LLRs the product of tanh is used, since the two corrections of the other form
        // could cancel the result and lose its sign.
        true if smaller < 1.0 => 2.0 * ((a / 2.0).tanh() * (b / 2.0).tanh()).atanh(),
        true => min_sum + (-(a + b).abs()).exp().ln_1p() - (-(a - b).abs()).exp().ln_1p(),
        false => min_sum,
    }
}

/// ln(1 + e^−llr): what a decision costs, given the LLR in its favour.
fn penalty(llr: f64, exact: bool) -> f64 {
    let disagreement = if llr < 0.0 { -llr } else { 0.0 };
    if exact { disagreement + (-llr.abs()).exp().ln_1p() } else { disagreement }
}
