//! A second fixed-point decoder, which shares no code with the golden model.
//!
//! It is built the other way round, to be slow and plain. A path is only its decisions: every LLR
//! is computed again from the channel, and every metric from the whole word of its node.

use polarflip::{Config, Golden};
use proptest::collection::vec;
use proptest::prelude::any;

use crate::seeded::seeded;
use crate::support::{Folder, number};

const N: usize = 64;
const K: usize = 30;
/// x^6 + x^5 + 1, the highest power first.
const CRC: [bool; 7] = [true, true, false, false, false, false, true];
const SCALE: f64 = 2.0;
const CHANNEL_MAX: i32 = 15;
const LLR_MAX: i32 = 31;
const METRIC_MAX: i32 = 31;

#[derive(Clone, Copy, Debug)]
enum Retry {
    Single { alpha: f64, flips: usize },
    Votes { alphas: [f64; 2], depth: usize },
    Critical { by_code: bool },
    Guided { weight: f64 },
}

#[derive(Clone, Copy, Debug)]
struct Settings {
    list: usize,
    node_size: usize,
    search: usize,
    splits: usize,
    attempts: usize,
    retry: Retry,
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
    /// When its node began, and now.
    entry_metric: i32,
    metric: i32,
}

/// What a pruning did, with metrics that were never normalised.
struct Pruned {
    split: usize,
    best_survivor: i32,
    /// Each with its choices, the best first.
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

struct Decoder {
    settings: Settings,
    is_information: Vec<bool>,
    nodes: Vec<Node>,
    /// Of each bit, at 2 dB.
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
    fn new(settings: Settings, is_information: Vec<bool>) -> Self {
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

    /// The bit begins a subtree of information bits that lies in no larger one.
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
            for turn in 0..node.splits {
                let after = |path: &Path, choice| {
                    rate(Path { choices: [&path.choices[..], &[choice]].concat(), ..path.clone() })
                };
                let mut ranked: Vec<Path> = [false, true]
                    .iter()
                    .flat_map(|&choice| paths.iter().map(move |path| after(path, choice)))
                    .collect();
                ranked.sort_by_key(|path| path.metric);
                let split = first_split + turn;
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
                        critical: (node.start..end).filter(|&bit| self.is_critical(bit)).nth(turn),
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
            Retry::Single { .. } => Vec::new(),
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

    /// The payload, whether it passed, the retries, and the last pass's metrics.
    fn decode(&self, channel: &[i32]) -> (Vec<bool>, bool, usize, Vec<f64>) {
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

fn keys(settings: &Settings) -> String {
    let Settings { list, node_size, search, splits, attempts, retry } = settings;
    let retry = match retry {
        Retry::Single { alpha, flips } => {
            format!("single decoder.alpha={alpha} decoder.flips={flips}")
        }
        Retry::Votes { alphas: [one, other], depth } => {
            format!("votes decoder.alpha=[{one},{other}] decoder.vote_depth={depth}")
        }
        Retry::Critical { by_code: true } => "critical decoder.critical_order=code".into(),
        Retry::Critical { by_code: false } => "critical decoder.critical_order=frame".into(),
        Retry::Guided { weight } => format!("guided decoder.guide_weight={weight}"),
    };
    format!(
        "code.n={N} code.k={K} code.crc=nr6 fixed.scale={SCALE} fixed.channel_bits=5 \
         fixed.llr_bits=6 fixed.metric_bits=5 decoder.list={list} decoder.node_size={node_size} \
         decoder.search={search} decoder.splits={splits} decoder.attempts={attempts} \
         decoder.retry={retry}"
    )
}

#[test]
fn the_golden_model_equals_a_decoder_that_shares_nothing_with_it() {
    let retries = [
        (1, Retry::Single { alpha: 1.5, flips: 1 }),
        (6, Retry::Single { alpha: 1.0, flips: 2 }),
        (1, Retry::Votes { alphas: [4.0, 1.0], depth: 4 }),
        (3, Retry::Votes { alphas: [1.25, 2.0], depth: 2 }),
        (2, Retry::Critical { by_code: false }),
        (3, Retry::Critical { by_code: true }),
        (1, Retry::Guided { weight: 0.4 }),
        (3, Retry::Guided { weight: 1.3 }),
    ];
    for (attempts, retry) in retries {
        let (mut rescued, mut failed) = (0, 0);
        for [list, node_size, search, splits] in
            [[4, 16, 8, 2], [2, 32, 16, 5], [8, 8, 4, 1], [2, 1, 1, 1]]
        {
            let settings = Settings { list, node_size, search, splits, attempts, retry };
            let keys = keys(&settings);
            let config = Config::parse("", &keys.split(' ').collect::<Vec<_>>()).unwrap();
            let description = Folder::new().polarflip(&format!("describe {keys} --json")).json();
            let mut is_information = vec![false; N];
            for position in description["information_positions"].as_array().unwrap() {
                is_information[number(position) as usize] = true;
            }
            let (ours, golden) = (Decoder::new(settings, is_information), Golden::new(&config));
            // The sum of three uniform numbers is noise enough.
            seeded(
                40,
                (vec(any::<bool>(), K), vec([-4..=4, -4..=4, -4..=4], N)),
                |(payload, noise)| {
                    let receive = |(bit, noise): (bool, [i32; 3])| {
                        (noise.iter().sum::<i32>() + if bit { -5 } else { 5 })
                            .clamp(-CHANNEL_MAX, CHANNEL_MAX)
                    };
                    let channel: Vec<i32> = config
                        .code()
                        .encode(&payload)
                        .unwrap()
                        .into_iter()
                        .zip(noise)
                        .map(receive)
                        .collect();
                    let decoded = golden
                        .decode(&channel.iter().map(|&llr| llr as i8).collect::<Vec<_>>())
                        .unwrap();
                    rescued += usize::from(decoded.crc_ok && decoded.retries > 0);
                    failed += usize::from(!decoded.crc_ok);
                    assert_eq!(
                        (decoded.payload, decoded.crc_ok, decoded.retries, decoded.metrics),
                        ours.decode(&channel),
                        "{settings:?}"
                    );
                },
            );
        }
        assert!(rescued >= 3 && failed >= 3, "{retry:?}: {rescued} {failed}");
    }
}

/// A shift before the sent path is lost drops that path, and one after comes too late. So with a
/// CRC that lets no wrong word pass, the genie rescues just the frames that trying every split does.
#[test]
fn the_genie_equals_a_search_of_every_split() {
    let decoders = "--decoder ca-scl --decoder genie --decoder retry=single,attempts=64";
    for nodes in ["fast", "bit"] {
        let report = Folder::new().polarflip(&format!(
            "simulate code.n=64 code.k=12 code.crc=nr24c decoder.nodes={nodes} {decoders} \
             --ebn0 5 --errors 1e9 --max-frames 4096 --json"
        ));
        let curves = &report.json()["curves"];
        let [plain, genie, search] =
            [0, 1, 2].map(|curve| number(&curves[curve]["points"][0]["bler"]));
        assert!(genie == search && 0.0 < genie && genie < plain / 1.5, "{plain} {genie} {search}");
    }
}
