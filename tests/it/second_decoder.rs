//! A second fixed-point decoder, which shares no code with the golden model.
//!
//! It is built the other way round, to be slow and plain. A path is only its decisions: every LLR
//! is computed again from the channel, and every metric from the whole word of its node.

pub const N: usize = 64;
pub const K: usize = 30;
/// The CRC polynomial x^6 + x^5 + 1, with the highest power first.
const CRC: [bool; 7] = [true, true, false, false, false, false, true];
pub const SCALE: f64 = 2.0;
pub const CHANNEL_MAX: i32 = 15;
const LLR_MAX: i32 = 31;
const METRIC_MAX: i32 = 31;

#[derive(Clone, Copy, Debug)]
pub enum Retry {
    Single { alpha: f64, flips: usize },
    Votes { alphas: [f64; 2], depth: usize },
    Critical { by_code: bool },
    Guided { weight: f64 },
    List { paths: usize },
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub list: usize,
    pub node_size: usize,
    pub search: usize,
    pub splits: usize,
    pub attempts: usize,
    pub retry: Retry,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Rate0,
    Repetition,
    Rate1,
    Parity,
}

struct Node {
    start: usize,
    size: usize,
    kind: Kind,
    splits: usize,
}

#[derive(Clone, Default)]
struct Path {
    u: Vec<bool>,
    choices: Vec<bool>,
    /// The path's metric when its node began, and its metric now.
    entry_metric: i32,
    metric: i32,
}

/// What a pruning did, with metrics that were never normalised.
struct Pruned {
    split: usize,
    best_survivor: i32,
    /// Each discard's metric and choices, the best first.
    discards: Vec<(i32, Vec<bool>)>,
    frozen_to_come: usize,
    /// The bit of the critical set that the split stands for.
    critical: Option<usize>,
}

/// How a retry differs from the first pass.
#[derive(Clone, Default)]
struct Attempt {
    shifted: Vec<usize>,
    guides: Vec<Vec<bool>>,
}

pub struct Decoder {
    settings: Settings,
    is_information: Vec<bool>,
    nodes: Vec<Node>,
    /// The mean LLR of each bit at 2 dB.
    mean_llrs: Vec<f64>,
}

fn encode(u: &[bool]) -> Vec<bool> {
    (0..u.len())
        .map(|column| {
            (0..u.len()).filter(|row| row & column == column).fold(false, |sum, row| sum ^ u[row])
        })
        .collect()
}

/// The LLRs of the subtree of this `size` that follows the decisions `u`.
fn llrs_after(parent: &[i32], u: &[bool], size: usize) -> Vec<i32> {
    if parent.len() == size {
        return parent.to_vec();
    }
    let half = parent.len() / 2;
    let pairs = parent.iter().zip(&parent[half..]);
    if u.len() < half {
        let left: Vec<i32> = pairs.map(|(a, b)| (a * b).signum() * a.abs().min(b.abs())).collect();
        return llrs_after(&left, u, size);
    }
    let g = |((a, b), sum): ((&i32, &i32), bool)| {
        (if sum { b - a } else { b + a }).clamp(-LLR_MAX, LLR_MAX)
    };
    llrs_after(&pairs.zip(encode(&u[..half])).map(g).collect::<Vec<_>>(), &u[half..], size)
}

/// The mean of tanh(LLR / 2) for a Gaussian LLR, by a sum where the product uses closed forms.
fn mean_soft_bit(mean: f64) -> f64 {
    let deviations = (-40..=40).map(|step| f64::from(step) / 5.0);
    let density = |z: f64| (-z * z / 2.0).exp() / std::f64::consts::TAU.sqrt();
    deviations.map(|z| density(z) * ((mean + z * (2.0 * mean).sqrt()) / 2.0).tanh() / 5.0).sum()
}

/// The Gaussian approximation at 2 dB: g doubles the mean, and f squares the soft bit.
fn mean_llr(bit: usize) -> f64 {
    let after_f = |mean: f64| {
        let target = mean_soft_bit(mean).powi(2);
        (1..24).fold(0.0, |low, halvings| {
            let trial = low + mean / f64::from(1 << halvings);
            if mean_soft_bit(trial) < target { trial } else { low }
        })
    };
    let channel = 4.0 * 10f64.powf(0.2) * K as f64 / N as f64;
    (0..N.ilog2())
        .rev()
        .fold(channel, |mean, level| if bit >> level & 1 == 1 { 2.0 * mean } else { after_f(mean) })
}

/// The codeword of a node after its `choices` so far, and what it costs.
fn word(kind: Kind, llrs: &[i32], choices: &[bool]) -> (Vec<bool>, i32) {
    let mut weakest: Vec<usize> = (0..llrs.len()).collect();
    weakest.sort_by_key(|&bit| (llrs[bit].abs(), bit));
    let mut word: Vec<bool> = llrs.iter().map(|&llr| llr < 0).collect();
    match kind {
        Kind::Rate0 | Kind::Repetition => word.fill(choices == [true]),
        Kind::Rate1 => weakest.iter().zip(choices).for_each(|(&bit, choice)| word[bit] ^= choice),
        Kind::Parity => {
            weakest[1..].iter().zip(choices).for_each(|(&bit, choice)| word[bit] ^= choice);
            word[weakest[0]] ^= word.iter().filter(|&&bit| bit).count() % 2 == 1;
        }
    }
    let cost = word
        .iter()
        .zip(llrs)
        .filter(|(bit, llr)| **bit != (**llr < 0))
        .map(|(_, llr)| llr.abs())
        .sum();
    (word, cost)
}

impl Decoder {
    pub fn new(settings: Settings, is_information: Vec<bool>) -> Self {
        let mean_llrs = (0..N).map(mean_llr).collect();
        let mut decoder = Self { settings, is_information, nodes: Vec::new(), mean_llrs };
        decoder.cut(0, N, settings.splits);
        decoder
    }

    /// Cuts a subtree into nodes, each of at most `budget` splits.
    fn cut(&mut self, start: usize, size: usize, budget: usize) {
        let (bits, settings) = (&self.is_information[start..start + size], self.settings);
        let whole = match bits.iter().filter(|&&bit| bit).count() {
            0 => Some((Kind::Rate0, 0)),
            1 if bits[size - 1] => Some((Kind::Repetition, 1)),
            ones if ones == size => Some((Kind::Rate1, budget.min(size))),
            ones if ones == size - 1 && !bits[0] => Some((Kind::Parity, budget.min(size - 1))),
            _ => None,
        };
        let is_hard = matches!(whole, Some((Kind::Rate1 | Kind::Parity, _)));
        let searches = matches!(whole, Some((Kind::Rate1, 1..) | (Kind::Parity, _)));
        match whole.filter(|_| size <= if searches { settings.search } else { settings.node_size })
        {
            Some((kind, splits)) => self.nodes.push(Node { start, size, kind, splits }),
            None => {
                self.cut(start, size / 2, budget);
                let is_halved = is_hard && settings.search.min(size / 2) > budget;
                self.cut(start + size / 2, size / 2, if is_halved { budget / 2 } else { budget });
            }
        }
    }

    /// Whether the bit begins a subtree of information bits that lies in no larger one.
    fn is_critical(&self, bit: usize) -> bool {
        let is_full = |size: &usize| {
            self.is_information[bit / size * size..][..*size].iter().all(|&carries| carries)
        };
        (0..N.ilog2())
            .map(|level| 1 << level)
            .take_while(is_full)
            .last()
            .is_some_and(|size| bit.is_multiple_of(size))
    }

    fn pass(&self, channel: &[i32], attempt: &Attempt) -> (Vec<Path>, Vec<Pruned>) {
        let first_information = self.is_information.iter().position(|&bit| bit).unwrap();
        let (mut paths, mut prunings, mut offset) = (vec![Path::default()], Vec::new(), 0);
        for node in &self.nodes {
            let (end, first_split) = (node.start + node.size, paths[0].choices.len());
            let word_of = |path: &Path| {
                word(
                    node.kind,
                    &llrs_after(channel, &path.u, node.size),
                    &path.choices[first_split..],
                )
            };
            let rate = |path: Path| Path {
                metric: METRIC_MAX.min(path.entry_metric + word_of(&path).1),
                ..path
            };
            for nth in 0..node.splits {
                let after = |path: &Path, choice| {
                    rate(Path { choices: [&path.choices[..], &[choice]].concat(), ..path.clone() })
                };
                let mut ranked: Vec<Path> = [false, true]
                    .iter()
                    .flat_map(|&choice| paths.iter().map(move |path| after(path, choice)))
                    .collect();
                ranked.sort_by_key(|path| path.metric);
                let split = first_split + nth;
                if attempt.guides.iter().any(|guide| guide.len() <= split + 1) {
                    let leads = |path: &Path| {
                        attempt.guides.iter().any(|guide| {
                            guide.len() > split + 1 && guide.starts_with(&path.choices)
                        })
                    };
                    ranked.retain(|path| {
                        leads(path)
                            || attempt.guides.iter().any(|guide| path.choices.starts_with(guide))
                    });
                    ranked.sort_by_key(|path| !leads(path));
                }
                let worse = ranked.split_off(self.settings.list.min(ranked.len()));
                prunings.extend((!worse.is_empty()).then(|| {
                    Pruned {
                        split,
                        best_survivor: offset + ranked[0].metric,
                        discards: worse
                            .iter()
                            .map(|path| (offset + path.metric, path.choices.clone()))
                            .collect(),
                        frozen_to_come: self.is_information[end..]
                            .iter()
                            .filter(|&&bit| !bit)
                            .count(),
                        critical: (node.start..end).filter(|&bit| self.is_critical(bit)).nth(nth),
                    }
                }));
                paths = if attempt.shifted.contains(&split) { worse } else { ranked };
            }
            // Frozen bits before the first information bit cost nothing.
            if end > first_information {
                paths = paths.into_iter().map(rate).collect();
            }
            let least = if node.splits > 0 {
                paths.iter().map(|path| path.metric).min().unwrap()
            } else {
                0
            };
            offset += least;
            for path in &mut paths {
                let bits = encode(&word_of(path).0);
                path.u.extend(bits);
                (path.entry_metric, path.metric) = (path.metric - least, path.metric - least);
            }
        }
        (paths, prunings)
    }

    /// The payload of the best path that meets the CRC, or else of the best.
    fn verdict(&self, paths: &[Path]) -> (Vec<bool>, bool) {
        let judge = |path: &Path| {
            let mut bits: Vec<bool> = path
                .u
                .iter()
                .zip(&self.is_information)
                .filter(|(_, carries)| **carries)
                .map(|(bit, _)| *bit)
                .collect();
            let payload = bits[..K].to_vec();
            for first in 0..K {
                let divides = bits[first];
                bits[first..].iter_mut().zip(CRC).for_each(|(bit, term)| *bit ^= term && divides);
            }
            (bits.contains(&true), path.metric, payload)
        };
        let (fails, _, payload) =
            paths.iter().map(judge).min_by_key(|(fails, metric, _)| (*fails, *metric)).unwrap();
        (payload, !fails)
    }

    /// The attempts that may follow one which has failed, each with its score.
    fn successors(&self, failed: &Attempt, prunings: &[Pruned]) -> Vec<(f64, Attempt)> {
        let confidence = |pruned: &Pruned, alpha: f64| {
            alpha * f64::from(pruned.discards[0].0) - f64::from(pruned.best_survivor)
        };
        let shift = |split: usize| Attempt {
            shifted: [&failed.shifted[..], &[split]].concat(),
            guides: Vec::new(),
        };
        let later = || prunings.iter().filter(|pruned| Some(&pruned.split) > failed.shifted.last());
        match self.settings.retry {
            Retry::Single { alpha, flips } if failed.shifted.len() < flips => {
                later().map(|pruned| (confidence(pruned, alpha), shift(pruned.split))).collect()
            }
            _ if failed.shifted.len() + failed.guides.len() > 0 => Vec::new(),
            Retry::Single { .. } | Retry::List { .. } => Vec::new(),
            Retry::Critical { by_code } => later()
                .filter_map(|pruned| {
                    let bit = pruned.critical?;
                    let score = if by_code { self.mean_llrs[bit] } else { confidence(pruned, 1.0) };
                    Some((score, shift(pruned.split)))
                })
                .collect(),
            Retry::Votes { alphas, depth } => {
                let [first, second] = alphas.map(|alpha| {
                    let mut ranked: Vec<&Pruned> = prunings.iter().collect();
                    ranked.sort_by(|a, b| confidence(a, alpha).total_cmp(&confidence(b, alpha)));
                    ranked
                        .iter()
                        .take(depth.max(self.settings.attempts))
                        .map(|pruned| pruned.split)
                        .collect::<Vec<_>>()
                });
                // Algorithm 1 looks at ever longer heads of both lists.
                let heads = |split: &usize| {
                    (1..=first.len()).find(|&head| {
                        first[..head].contains(split) && second[..head].contains(split)
                    })
                };
                first
                    .iter()
                    .map(|split| (heads(split).map_or(f64::MAX, |head| head as f64), shift(*split)))
                    .collect()
            }
            Retry::Guided { weight } => {
                let bias = |pruned: &Pruned| {
                    (weight * pruned.frozen_to_come as f64 * SCALE).round() as i32
                };
                let mut scored: Vec<_> = prunings
                    .iter()
                    .flat_map(|pruned| {
                        pruned
                            .discards
                            .iter()
                            .map(move |(metric, choices)| (metric + bias(pruned), choices))
                    })
                    .collect();
                scored.sort_by_key(|(score, _)| *score);
                let attempt = |chunk: &[(i32, &Vec<bool>)]| Attempt {
                    shifted: Vec::new(),
                    guides: chunk.iter().map(|(_, guide)| guide.to_vec()).collect(),
                };
                scored.chunks(self.settings.list).map(|chunk| (0.0, attempt(chunk))).collect()
            }
        }
    }

    /// Returns the payload, whether it passed, the number of retries, and the last pass's metrics.
    pub fn decode(&self, channel: &[i32]) -> (Vec<bool>, bool, usize, Vec<f64>) {
        if let Retry::List { paths } = self.settings.retry {
            let plain = |list: usize| {
                let splits = self.settings.splits.min(list);
                let retry = Retry::Single { alpha: 1.0, flips: 0 };
                let settings = Settings { list, splits, retry, ..self.settings };
                Self::new(settings, self.is_information.clone()).decode(channel)
            };
            let first = plain(self.settings.list);
            if first.1 {
                return first;
            }
            let (payload, passed, _, metrics) = plain(paths);
            return (if passed { payload } else { first.0 }, passed, 1, metrics);
        }
        let (mut queue, mut first_payload) = (vec![(0.0, Attempt::default())], None);
        for retries in 0.. {
            let (score, attempt) = queue.remove(0);
            let (paths, prunings) = self.pass(channel, &attempt);
            let (payload, passed) = self.verdict(&paths);
            let fallback = first_payload.get_or_insert(payload.clone()).clone();
            queue.extend(
                self.successors(&attempt, &prunings)
                    .into_iter()
                    .map(|(own, next)| (score + own, next)),
            );
            queue.sort_by(|a, b| a.0.total_cmp(&b.0));
            if passed || retries == self.settings.attempts || queue.is_empty() {
                return (
                    if passed { payload } else { fallback },
                    passed,
                    retries,
                    paths.iter().map(|path| path.metric.into()).collect(),
                );
            }
        }
        unreachable!()
    }
}
