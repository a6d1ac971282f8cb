//! Interprets the numbers in a frozen-set file as an order, a mask or a list of indices. If the
//! result is no plausible polar code, it finds the keys under which the file would give one.

use serde::Deserialize;

use crate::code::partial_order::{is_plausible, out_of_order};
use crate::code::{SentSpan, bit_reverse};
use crate::files::read::Entries;

/// What a one in a mask, or an index in a list, stands for.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Marks {
    Frozen,
    Information,
}

/// One way to read a file.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub sent: SentSpan,
    /// The number of information positions.
    pub carried: usize,
    /// What the file marks, or `None` if that must be inferred from its contents.
    pub marks: Option<Marks>,
    pub index_base: Option<usize>,
    pub reversed_indices: bool,
    pub reversed_mask: bool,
    pub ranks: bool,
}

/// The set that one reading of a file gives.
pub(super) struct Set {
    pub is_information: Vec<bool>,
    /// The information positions from the least reliable to the most, if the file ranks them.
    pub order: Option<Vec<usize>>,
    /// The form that the file was taken for, in words for a note to the user.
    pub form: String,
}

/// Whether the `values` are a mask. Zeros and ones are, unless they are so few that they can be
/// different indices.
pub(super) fn is_mask(values: &[usize]) -> bool {
    values.len() > 2 && values.iter().all(|&value| value <= 1)
}

/// Advice for a set that is implausible as it stands, but that would suit a shortened code.
pub(super) fn shortening_advice(is_information: &[bool], sent: SentSpan) -> Option<String> {
    let e = 1 + is_information.iter().rposition(|&carries| carries)?;
    let suits = 2 * e > sent.n && out_of_order(is_information, SentSpan::shortened(sent.n, e)) == 0;
    // A set that counts from the wrong base may end in one frozen position too.
    (sent.is_whole() && e + 1 < sent.n && suits).then(|| {
        format!(
            "its last {} positions are frozen, so it would be plausible with --set code.e={e} \
             --set code.matching=shorten",
            sent.n - e
        )
    })
}

impl Reading {
    fn is_plausible(&self, set: &Set) -> bool {
        is_plausible(&set.is_information, self.sent)
    }

    fn out_of_order(&self, set: &Set) -> usize {
        out_of_order(&set.is_information, self.sent)
    }

    pub fn set(&self, entries: &Entries) -> Result<Set, String> {
        match entries {
            Entries::Words(words) => self.read_words(words),
            Entries::Figures(figures) => Ok(self.read_figures(figures)),
            Entries::Pc(order) if order.len() < self.sent.n => Err(format!(
                "is the order of a code of length {}, but code.n is {}",
                order.len(),
                self.sent.n
            )),
            Entries::Pc(order) => self.read_indices(order, true),
            Entries::Numbers(mask) if is_mask(mask) => {
                self.read_mask(mask.iter().map(|&value| value == 1).collect())
            }
            Entries::Numbers(indices) => self.read_indices(indices, false),
        }
    }

    /// Reads a file that has a figure of merit for each position. In any code the first position is
    /// the least reliable, and the last usable one is good, which shows whether the figure rises or
    /// falls with reliability. Of two positions with the same figure, the later is taken as better.
    fn read_figures(&self, figures: &[f64]) -> Set {
        let [first, last] = [0, self.sent.end - 1].map(|position| figures[self.place(position)]);
        let (sign, trend) = if first <= last { (1.0, "rises") } else { (-1.0, "falls") };
        let mut order: Vec<usize> = (0..self.sent.n).map(|position| self.place(position)).collect();
        order.sort_by(|&a, &b| (sign * figures[a] + 0.0).total_cmp(&(sign * figures[b] + 0.0)));
        self.read_order(
            &order,
            &format!("a figure for each position that {trend} with its reliability"),
        )
    }

    /// Takes the most reliable positions of an `order`, which has every index of the file from the
    /// least reliable to the most.
    fn read_order(&self, order: &[usize], form: &str) -> Set {
        let is_usable = |index: &usize| self.sent.positions().contains(&self.place(*index));
        let usable: Vec<usize> = order.iter().copied().filter(is_usable).collect();
        let best = &usable[usable.len() - self.carried..];
        let order = Some(best.iter().map(|&index| self.place(index)).collect());
        Set { is_information: self.flags(best), order, form: form.into() }
    }

    /// Reads a hexadecimal mask. The file does not say which bit is position 0, so this takes the
    /// one bit order that gives a plausible code.
    fn read_words(&self, words: &[Vec<bool>]) -> Result<Set, String> {
        let lowest_first = |word: &Vec<bool>| word.iter().rev().copied().collect::<Vec<_>>();
        let masks = [
            words.iter().flat_map(lowest_first).collect(),
            lowest_first(&words.concat()),
            words.concat(),
        ];
        let mut sets: Vec<Set> =
            masks.into_iter().map(|mask| self.read_mask(mask)).collect::<Result<_, _>>()?;
        sets.retain(|set| self.is_plausible(set));
        match sets.pop() {
            Some(set) if sets.iter().all(|other| other.is_information == set.is_information) => {
                Ok(Set { form: format!("{} in hexadecimal", set.form), ..set })
            }
            _ => Err("no single bit order makes this hexadecimal mask a plausible one; set \
                      code.marks, or write it as zeros and ones with position 0 first"
                .into()),
        }
    }

    fn read_mask(&self, mask: Vec<bool>) -> Result<Set, String> {
        if mask.len() != self.sent.n {
            return Err(format!(
                "the mask has {} entries, but code.n is {}",
                mask.len(),
                self.sent.n
            ));
        }
        self.read_marked((0..self.sent.n).filter(|&position| mask[position]).collect(), "a mask")
    }

    fn read_indices(&self, values: &[usize], is_pc: bool) -> Result<Set, String> {
        let span = self.sent.n.max(values.len());
        match self.index_base {
            Some(base) => self.counted_from(base, values, is_pc),
            None if values.contains(&span) => self.counted_from(1, values, is_pc),
            // A list of frozen positions never holds N, whichever base it has. So it counts from 1
            // only if that gives a plausible set and counting from 0 does not.
            None => {
                let from_zero = self.counted_from(0, values, is_pc)?;
                let is_better =
                    |set: &Set| self.is_plausible(set) && !self.is_plausible(&from_zero);
                Ok(self.counted_from(1, values, is_pc).ok().filter(is_better).unwrap_or(from_zero))
            }
        }
    }

    fn counted_from(&self, base: usize, values: &[usize], is_pc: bool) -> Result<Set, String> {
        let (n, mut indices) = (self.sent.n, rebase(values, base, self.sent.n.max(values.len()))?);
        let set = if indices.len() >= n && indices.len().is_power_of_two() {
            if self.ranks {
                let ranks = std::mem::replace(&mut indices, (0..values.len()).collect());
                indices.sort_by_key(|&position| ranks[position]);
            }
            indices.retain(|&index| index < n);
            // Index 0 is the least reliable in every construction, so the half in which it stands
            // shows the order's direction. It need not be first: an order for a shortened code may
            // begin with the shortened indices, but they are fewer than N/2.
            if is_pc || indices[n / 2..].contains(&0) {
                indices.reverse();
            }
            let form = if self.ranks { "the rank of each position" } else { "a reliability order" };
            self.read_order(&indices, form)
        } else {
            self.read_marked(indices, "a list")?
        };
        Ok(Set { form: format!("{} that counts from {base}", set.form), ..set })
    }

    /// The position that the file means by `index`. The same function leads back to the index.
    fn place(&self, index: usize) -> usize {
        let index = if self.reversed_mask { self.sent.n - 1 - index } else { index };
        if self.reversed_indices { bit_reverse(index, self.sent.n) } else { index }
    }

    /// A flag for each position, set for those that a file calls `indices`.
    fn flags(&self, indices: &[usize]) -> Vec<bool> {
        let mut flags = vec![false; self.sent.n];
        indices.iter().for_each(|&index| flags[self.place(index)] = true);
        flags
    }

    /// Reads a set of `marked` positions. Without `marks`, the set's size tells whether they are
    /// frozen or carry information. At half rate both sizes are equal, and the set's mean index
    /// tells.
    fn read_marked(&self, marked: Vec<usize>, form: &str) -> Result<Set, String> {
        let (n, carried, count) = (self.sent.n, self.carried, marked.len());
        let lies_high = (2 * marked.iter().sum::<usize>() > count * (n - 1)) != self.reversed_mask;
        let marks_information = match self.marks {
            Some(marks) => marks == Marks::Information,
            // Shortening freezes high positions too, but the first position is frozen in any code.
            None if 2 * carried == n && self.sent.is_shortened() => {
                !marked.contains(&self.place(0))
            }
            None if 2 * carried == n => lies_high,
            None => count == carried,
        };
        if count != if marks_information { carried } else { n - carried }
            || marked.iter().any(|&index| index >= n)
        {
            return Err(format!(
                "marks {count} positions, but the code has {carried} information bits (code.k and \
                 the CRC) and {} frozen ones; check code.n, code.k, code.crc and code.marks",
                n - carried
            ));
        }
        Ok(Set {
            is_information: self
                .flags(&marked)
                .into_iter()
                .map(|is_marked| is_marked == marks_information)
                .collect(),
            order: None,
            form: format!(
                "{form} of {} positions",
                if marks_information { "information" } else { "frozen" }
            ),
        })
    }

    /// Each reading that differs in one key, with that setting.
    fn others(self) -> Vec<(String, Self)> {
        let (reversed_indices, reversed_mask, ranks) =
            (!self.reversed_indices, !self.reversed_mask, !self.ranks);
        vec![
            ("code.index_base=0".into(), Self { index_base: Some(0), ..self }),
            ("code.index_base=1".into(), Self { index_base: Some(1), ..self }),
            ("code.marks=frozen".into(), Self { marks: Some(Marks::Frozen), ..self }),
            ("code.marks=information".into(), Self { marks: Some(Marks::Information), ..self }),
            (format!("code.reversed_mask={reversed_mask}"), Self { reversed_mask, ..self }),
            (
                format!("code.reversed_indices={reversed_indices}"),
                Self { reversed_indices, ..self },
            ),
            (format!("code.ranks={ranks}"), Self { ranks, ..self }),
        ]
    }

    /// A warning if the `set` is implausible, or if it has faults and another reading of the file
    /// has none.
    pub fn doubt(self, entries: &Entries, set: &Set) -> Option<String> {
        let wrong = Some(self.out_of_order(set)).filter(|&wrong| wrong > 0)?;
        let pairs = self.others().into_iter().flat_map(|(first, reading)| {
            reading
                .others()
                .into_iter()
                .map(move |(second, reading)| (format!("{first} --set {second}"), reading))
        });
        let others = self.others().into_iter().chain(pairs);
        let others =
            others.filter_map(|(settings, reading)| Some((settings, reading.set(entries).ok()?)));
        let best = others
            .filter(|(_, set)| self.is_plausible(set))
            .min_by_key(|(_, set)| self.out_of_order(set));
        let advice = match best {
            _ if self.is_plausible(set)
                && best.as_ref().is_none_or(|(_, set)| self.out_of_order(set) > 0) =>
            {
                return None;
            }
            Some((settings, _)) => format!("it would be plausible with --set {settings}"),
            None => shortening_advice(&set.is_information, self.sent).unwrap_or(
                "no other base, order or polarity is plausible either, so check the file and code.k"
                    .into(),
            ),
        };
        Some(format!(
            "this is an implausible frozen set: {wrong} of its {} information positions are less \
             reliable than a frozen one on every channel; {advice}",
            self.carried
        ))
    }
}

fn rebase(values: &[usize], base: usize, span: usize) -> Result<Vec<usize>, String> {
    let mut seen = vec![false; span];
    let rebased = |(place, &value): (usize, &usize)| {
        let entry = format!("entry {}: index {value}", place + 1);
        match value.checked_sub(base).filter(|&index| index < span) {
            Some(index) if std::mem::replace(&mut seen[index], true) => {
                Err(format!("{entry} stands twice"))
            }
            Some(index) => Ok(index),
            None => Err(format!(
                "{entry} is not from {base} to {}; check code.n and code.index_base",
                span - 1 + base
            )),
        }
    };
    values.iter().enumerate().map(rebased).collect()
}
