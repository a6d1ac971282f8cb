//! Makes sense of a user's frozen set: `code.frozen`, or the order, mask or index list in a file.

use serde::Deserialize;

use super::matching;
use super::remarks::Remarks;
use super::source::Source;
use crate::code::partial_order::{is_plausible, out_of_order};
use crate::code::{SentSpan, bit_reverse};
use crate::files::read::{Entries, FrozenFile};
use crate::{Code, Error, Result};

/// Those that say how to read the file.
pub(super) const KEYS: [&str; 7] = [
    "code.column",
    "code.row",
    "code.marks",
    "code.index_base",
    "code.reversed_indices",
    "code.reversed_mask",
    "code.ranks",
];

const FROZEN: &str = "code.frozen";
const ORDER: &str = "code.order";
/// The keys that give the positions in the config itself.
const LISTS: [&str; 2] = [FROZEN, ORDER];
const ROW_NUMBERS: &str = "these look like row numbers, and not like a reliability order; check that the \
                           file has the set, and that code.column names its column";

/// How the payload and its CRC fill the information positions.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Placement {
    /// By rising index.
    Rising,
    /// From the least reliable position to the most.
    Reliability,
}

/// What a one in a mask, or an index in a list, stands for.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Marks {
    Frozen,
    Information,
}

/// One way to read a file.
#[derive(Clone, Copy)]
struct Reading {
    n: usize,
    sent: SentSpan,
    /// The number of information positions.
    carried: usize,
    /// `None` where the file must show it.
    marks: Option<Marks>,
    index_base: Option<usize>,
    reversed_indices: bool,
    reversed_mask: bool,
    ranks: bool,
}

/// What a reading gives.
struct Set {
    is_information: Vec<bool>,
    /// The information positions from the least reliable to the most, if the file ranks them.
    order: Option<Vec<usize>>,
    /// What the file was taken for.
    form: String,
}

/// The positions that are not frozen.
pub(super) struct Information {
    pub positions: Vec<usize>,
    /// The positions are listed from the least reliable to the most. A mask does not give that order.
    pub is_ranked: bool,
}

fn unranked(is_information: &[bool]) -> Information {
    let positions = (0..is_information.len()).filter(|&position| is_information[position]);
    Information { positions: positions.collect(), is_ranked: false }
}

/// The `carried` information positions from the file that `code.construction` names.
pub(super) fn read(
    source: &Source,
    written_path: &str,
    sent: SentSpan,
    carried: usize,
    remarks: &mut Remarks,
) -> Result<Information> {
    let n = sent.n;
    let (path, bytes) = source.file("code.construction", written_path)?;
    let row = source.optional_integer("code.row", 1..=u32::MAX as usize)?;
    let file = FrozenFile::parse(
        &path.display().to_string(),
        &bytes,
        n,
        source.text("code.column")?,
        row,
    )?;
    let reading = Reading {
        n,
        sent,
        carried,
        marks: source.get("code.marks")?.or(file.is_information.then_some(Marks::Information)),
        index_base: source.optional_integer("code.index_base", 0..=1)?,
        reversed_indices: source.flag("code.reversed_indices")?,
        reversed_mask: source.flag("code.reversed_mask")?,
        ranks: source.flag("code.ranks")?,
    };
    let set = reading.set(&file.entries).map_err(|cause| Error::input(path.display(), cause))?;
    remarks.notes.push(format!("read {}: {} from {}", path.display(), set.form, file.summary));
    let doubt = match counts_rows(&file.entries, n) {
        true => Some(ROW_NUMBERS.into()),
        false => reading.doubt(&file.entries, &set),
    };
    remarks.warnings.extend(doubt.map(|doubt| format!("{}: {doubt}", path.display())));
    let has_indices = match &file.entries {
        Entries::Pc(_) => true,
        Entries::Numbers(values) => !is_mask(values),
        Entries::Words(_) | Entries::Figures(_) => false,
    };
    let uses = [
        ("code.marks", set.order.is_none()),
        ("code.index_base", has_indices),
        ("code.ranks", has_indices && set.order.is_some()),
    ];
    for (key, _) in uses.into_iter().filter(|(_, is_used)| !is_used) {
        remarks.warn_of_idle(source, &[key], &format!("{} is {}", path.display(), set.form));
    }
    Ok(set.order.map_or_else(
        || unranked(&set.is_information),
        |positions| Information { positions, is_ranked: true },
    ))
}

/// Zeros and ones are a mask, unless they are so few that they can be different indices.
fn is_mask(values: &[usize]) -> bool {
    values.len() > 2 && values.iter().all(|&value| value <= 1)
}

/// The file only counts up or down through the positions, which no construction does.
fn counts_rows(entries: &Entries, n: usize) -> bool {
    let (Entries::Numbers(values) | Entries::Pc(values)) = entries else { return false };
    let steps =
        |up: usize, down: usize| values.windows(2).all(|pair| pair[0] + up == pair[1] + down);
    values.len() >= n && (steps(1, 0) || steps(0, 1))
}

/// The positions that `code.frozen` leaves or that `code.order` ranks, if one of them is given.
/// Returns that key too.
pub(super) fn listed(
    source: &Source,
    sent: SentSpan,
    remarks: &mut Remarks,
) -> Result<Option<(&'static str, Information)>> {
    let n = sent.n;
    let Some(key) = LISTS.into_iter().find(|key| source.has(key)) else { return Ok(None) };
    let mut others = KEYS.iter().chain(&["code.construction"]).chain(&LISTS);
    if let Some(other) = others.find(|other| **other != key && source.has(other)) {
        return Err(source.error(key, format!("gives the frozen set, so {other} must be left out")));
    }
    let (positions, is_ranked): (Vec<usize>, _) =
        (source.get(key)?.unwrap_or_default(), key == ORDER);
    let mut is_information = vec![!is_ranked; n];
    for &position in &positions {
        let cause =
            match is_information.get_mut(position).map(|flag| std::mem::replace(flag, is_ranked)) {
                Some(before) if before != is_ranked => continue,
                Some(_) => format!("position {position} stands twice"),
                None => format!("position {position} is not below code.n, which is {n}"),
            };
        return Err(source.error(key, cause));
    }
    if !is_plausible(&is_information, sent) {
        let kind = if is_ranked { "information" } else { "frozen" };
        let advice = shortening_advice(&is_information, sent)
            .unwrap_or(format!("it takes the {kind} positions, from 0 and in natural order"));
        remarks.warnings.push(format!("{key} is an implausible frozen set; {advice}"));
    }
    Ok(Some((
        key,
        if is_ranked { Information { positions, is_ranked } } else { unranked(&is_information) },
    )))
}

/// Advice for a set that is implausible as it stands, but that would suit a shortened code.
fn shortening_advice(is_information: &[bool], sent: SentSpan) -> Option<String> {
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

/// The same keys, with the positions of their `code` in place of a file that they name.
pub(super) fn without_file(source: &Source, code: &Code) -> Source {
    let construction: Option<String> = source.get("code.construction").unwrap_or_default();
    if code.is_nr() || !construction.is_some_and(|text| text.to_lowercase().starts_with("file:")) {
        return source.clone();
    }
    let placed = [&code.payload_positions[..], &code.crc_positions].concat();
    let (key, positions) = match source.get("code.placement").unwrap_or_default() {
        Some(Placement::Reliability) => (ORDER, placed),
        Some(Placement::Rising) | None => (FROZEN, code.frozen_positions()),
    };
    let positions: Vec<i64> = positions.into_iter().map(|position| position as i64).collect();
    let source =
        source.without(&KEYS).without(&["code.construction"]).with_value(key, positions.into());
    // An order gives each scheme a set of its own, so "auto" might choose otherwise for a fixed set.
    match code.sent_span().scheme() {
        Some(scheme) => source.with_value(matching::KEY, scheme.into()),
        None => source,
    }
}

impl Reading {
    fn is_plausible(&self, set: &Set) -> bool {
        is_plausible(&set.is_information, self.sent)
    }

    fn out_of_order(&self, set: &Set) -> usize {
        out_of_order(&set.is_information, self.sent)
    }

    fn set(&self, entries: &Entries) -> Result<Set, String> {
        match entries {
            Entries::Words(words) => self.of_words(words),
            Entries::Figures(figures) => Ok(self.of_figures(figures)),
            Entries::Pc(order) if order.len() < self.n => Err(format!(
                "is the order of a code of length {}, but code.n is {}",
                order.len(),
                self.n
            )),
            Entries::Pc(order) => self.of_indices(order, true),
            Entries::Numbers(mask) if is_mask(mask) => {
                self.of_mask(mask.iter().map(|&value| value == 1).collect())
            }
            Entries::Numbers(indices) => self.of_indices(indices, false),
        }
    }

    /// The first position is the least reliable and the last usable one is good, which shows whether a figure
    /// rises or falls with reliability. Of two positions with the same figure, the later is better.
    fn of_figures(&self, figures: &[f64]) -> Set {
        let [first, last] = [0, self.sent.end - 1].map(|position| figures[self.place(position)]);
        let (sign, trend) = if first <= last { (1.0, "rises") } else { (-1.0, "falls") };
        let mut order: Vec<usize> = (0..self.n).map(|position| self.place(position)).collect();
        order.sort_by(|&a, &b| (sign * figures[a] + 0.0).total_cmp(&(sign * figures[b] + 0.0)));
        self.of_order(
            &order,
            &format!("a figure for each position that {trend} with its reliability"),
        )
    }

    /// `order` has every index of the file, from the least reliable to the most.
    fn of_order(&self, order: &[usize], form: &str) -> Set {
        let is_usable = |index: &usize| self.sent.positions().contains(&self.place(*index));
        let usable: Vec<usize> = order.iter().copied().filter(is_usable).collect();
        let best = &usable[usable.len() - self.carried..];
        let order = Some(best.iter().map(|&index| self.place(index)).collect());
        Set { is_information: self.flags(best), order, form: form.into() }
    }

    /// Nothing in a hexadecimal mask says where it begins, so the partial order must.
    fn of_words(&self, words: &[Vec<bool>]) -> Result<Set, String> {
        let lowest_first = |word: &Vec<bool>| word.iter().rev().copied().collect::<Vec<_>>();
        let masks = [
            words.iter().flat_map(lowest_first).collect(),
            lowest_first(&words.concat()),
            words.concat(),
        ];
        let mut sets: Vec<Set> =
            masks.into_iter().map(|mask| self.of_mask(mask)).collect::<Result<_, _>>()?;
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

    fn of_mask(&self, mask: Vec<bool>) -> Result<Set, String> {
        if mask.len() != self.n {
            return Err(format!("the mask has {} entries, but code.n is {}", mask.len(), self.n));
        }
        self.of_marked((0..self.n).filter(|&position| mask[position]).collect(), "a mask")
    }

    fn of_indices(&self, values: &[usize], is_pc: bool) -> Result<Set, String> {
        let span = self.n.max(values.len());
        match self.index_base {
            Some(base) => self.counted_from(base, values, is_pc),
            None if values.contains(&span) => self.counted_from(1, values, is_pc),
            // A list of frozen positions lacks N. Counted from 1 it lacks 0 too, which is always frozen.
            None => {
                let from_zero = self.counted_from(0, values, is_pc)?;
                let is_better =
                    |set: &Set| self.is_plausible(set) && !self.is_plausible(&from_zero);
                Ok(self.counted_from(1, values, is_pc).ok().filter(is_better).unwrap_or(from_zero))
            }
        }
    }

    fn counted_from(&self, base: usize, values: &[usize], is_pc: bool) -> Result<Set, String> {
        let (n, mut indices) = (self.n, rebase(values, base, self.n.max(values.len()))?);
        let set = if indices.len() >= n && indices.len().is_power_of_two() {
            if self.ranks {
                let ranks = std::mem::replace(&mut indices, (0..values.len()).collect());
                indices.sort_by_key(|&position| ranks[position]);
            }
            indices.retain(|&index| index < n);
            // Index 0 is the least reliable in every construction, which shows the direction.
            // An order for a shortened code may begin with the shortened indices, which are under half.
            if is_pc || indices[n / 2..].contains(&0) {
                indices.reverse();
            }
            let form = if self.ranks { "the rank of each position" } else { "a reliability order" };
            self.of_order(&indices, form)
        } else {
            self.of_marked(indices, "a list")?
        };
        Ok(Set { form: format!("{} that counts from {base}", set.form), ..set })
    }

    /// The position that the file means by `index`. The same function leads back to the index.
    fn place(&self, index: usize) -> usize {
        let index = if self.reversed_mask { self.n - 1 - index } else { index };
        if self.reversed_indices { bit_reverse(index, self.n) } else { index }
    }

    /// A flag for each position, set for those that a file calls `indices`.
    fn flags(&self, indices: &[usize]) -> Vec<bool> {
        let mut flags = vec![false; self.n];
        indices.iter().for_each(|&index| flags[self.place(index)] = true);
        flags
    }

    /// Without `marks`, the size of the set tells what it is. At half rate, its mean index does.
    fn of_marked(&self, marked: Vec<usize>, form: &str) -> Result<Set, String> {
        let (n, carried, count) = (self.n, self.carried, marked.len());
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

    /// A warning, if the `set` is implausible or another reading has no fault at all.
    fn doubt(self, entries: &Entries, set: &Set) -> Option<String> {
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
