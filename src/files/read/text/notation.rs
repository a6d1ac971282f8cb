//! How a file writes its numbers: the radix, the width of a word, and what a comma is.

use super::pieces::Line;
use super::syntax::Piece;
use crate::bits::number;
use crate::files::read::array::COMPLEX;
use crate::files::read::request::{Content, Format, Request};
use crate::files::read::rows::Declared;
use crate::files::read::summary::Summary;
use crate::files::read::words::{
    MAX_WORD_BITS, MIN_MASK_DIGITS, complex, digit_bits, quote, signed,
};

#[derive(Clone, Copy)]
pub(crate) struct Notation {
    content: Content,
    /// The radix of the numbers that have no prefix to give their own.
    radix: u32,
    /// If set, every value is a two's-complement word of this many bits.
    word_bits: Option<u32>,
    /// The width that the digits of binary and hexadecimal LLRs suggest, for use without
    /// `word_bits`.
    implied_bits: u32,
    /// The LLRs in one word of the file. If there are several, the first is in its lowest bits.
    pub per_word: usize,
    /// The LLRs in one number: 1, or 2 if the numbers are complex.
    pub parts: usize,
    /// Whether a comma is a decimal mark, so that a line such as `1,5` is one number.
    has_decimal_commas: bool,
}

/// A whole number in any radix.
struct Word<'a> {
    is_negative: bool,
    radix: u32,
    digits: &'a str,
    /// The width that a Verilog literal has before its radix, such as the 8 of `8'hfa`.
    size: Option<u32>,
}

impl<'a> Word<'a> {
    /// Parses plain digits such as `fa` in the given `radix`, or a literal such as `0xfau`, `0b101`
    /// or `-8'sd6`.
    fn parse(cell: &'a str, radix: u32) -> Option<Self> {
        let (is_negative, body) = cell.strip_prefix('-').map_or((false, cell), |body| (true, body));
        let (size, radix, digits) = match (body.split_once('\''), body.split_at_checked(2)) {
            (Some((size, rest)), _) => {
                let (letter, digits) = rest.trim_start_matches(['s', 'S']).split_at_checked(1)?;
                let radix = [("b", 2), ("d", 10), ("h", 16)]
                    .into_iter()
                    .find(|(name, _)| letter.eq_ignore_ascii_case(name))?
                    .1;
                (Some(size.parse().ok()?), radix, digits)
            }
            (_, Some(("0x" | "0X", digits))) => {
                (None, 16, digits.trim_end_matches(['u', 'U', 'l', 'L']))
            }
            (_, Some(("0b" | "0B", digits))) if radix != 16 && !digits.is_empty() => {
                (None, 2, digits)
            }
            _ => (None, radix, body),
        };
        let is_valid = digits.starts_with(|first: char| first != '_')
            && digits.chars().all(|digit| digit == '_' || digit.is_digit(radix));
        is_valid.then_some(Self { is_negative, radix, digits, size })
    }

    fn bits(&self) -> u32 {
        self.digits.bytes().filter(|&digit| digit != b'_').count() as u32 * self.radix.ilog2()
    }
}

/// The bits of a whole number as a word of this `width`, the lowest first, if it fits.
pub(crate) fn word_of_width(cell: &str, radix: u32, width: u32) -> Option<Vec<bool>> {
    let word = Word::parse(cell, radix)?;
    let mut bits: Vec<bool> = match word.radix {
        10 => {
            let magnitude: u128 = word.digits.replace('_', "").parse().ok()?;
            (0..u128::BITS).map(|bit| magnitude >> bit & 1 == 1).collect()
        }
        radix => digit_bits(word.digits, radix)?.into_iter().rev().collect(),
    };
    let fits = !bits.iter().skip(width as usize).any(|&bit| bit);
    bits.resize(width as usize, false);
    if word.is_negative {
        // Negation inverts every bit above the lowest one that is set.
        bits.iter_mut().skip_while(|bit| !**bit).skip(1).for_each(|bit| *bit ^= true);
    }
    fits.then_some(bits)
}

/// The digits of a hexadecimal word, with or without a prefix.
pub(crate) fn hex_digits(cell: &str) -> Option<&str> {
    Word::parse(cell, 16)
        .filter(|word| word.radix == 16 && !word.is_negative)
        .map(|word| word.digits)
}

pub(super) fn decimal(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| match cell.to_lowercase().as_str() {
        "∞" | "+∞" => Some(f64::INFINITY),
        "-∞" => Some(f64::NEG_INFINITY),
        "true" => Some(1.0),
        "false" => Some(0.0),
        // C's suffix, which needs a point: `1f` is hexadecimal.
        other if other.contains('.') => other.strip_suffix('f')?.parse().ok(),
        other => other.replace(',', ".").parse().ok(),
    })
}

fn split(text: &str, at_commas: bool) -> Vec<&str> {
    let separates = |letter: char| {
        letter.is_whitespace() || ";|".contains(letter) || (letter == ',' && at_commas)
    };
    text.split(separates)
        .map(|cell| cell.trim_matches(','))
        .filter(|cell| !cell.is_empty())
        .collect()
}

impl Notation {
    /// Infers the notation from the first `lines`. The error is the number of a line, and why that
    /// line is ambiguous.
    pub(super) fn of(
        lines: &[Line],
        format: Format,
        declared: Declared,
        request: &Request,
    ) -> Result<Self, (usize, String)> {
        let (content, pieces) = (request.content, || lines.iter().flat_map(|line| &line.pieces));
        let lone_cell = |piece: &Piece| match split(&piece.text, false)[..] {
            [only] if only.contains(',') && !piece.is_listed => Some(decimal(only).is_some()),
            _ => None,
        };
        let given_radix = match format {
            Format::Hex => Some(16),
            Format::Bin => Some(2),
            Format::Text => Some(10),
            _ => declared.radix,
        };
        let mut notation = Self {
            content,
            radix: given_radix.unwrap_or(10),
            word_bits: request
                .options
                .word_bits
                .or(declared.packed_bits)
                .or(declared.word_bits)
                .filter(|_| content == Content::Llrs),
            implied_bits: 0,
            per_word: 1,
            parts: 1,
            has_decimal_commas: content == Content::Llrs
                && pieces().filter_map(lone_cell).all(|is_number| is_number),
        };
        if content != Content::Llrs {
            return Ok(notation);
        }
        if given_radix.is_none() {
            notation.radix = notation.guess_radix(lines)?;
        }
        let cells: Vec<&str> = pieces().flat_map(|piece| notation.cells(piece)).collect();
        let words = cells
            .iter()
            .filter_map(|cell| Some((*cell, Word::parse(cell, notation.radix)?)))
            .filter(|(_, word)| word.radix != 10);
        let bits = |(cell, word): (&str, Word)| match word.size {
            Some(size) if !word.is_negative => size,
            // Where minus signs are written, no word needs its highest bit for a sign.
            _ if word.is_negative => MAX_WORD_BITS,
            // A program's `0xc` is at least a byte.
            _ if cell != word.digits && word.radix == 16 => word.bits().max(8),
            _ => word.bits(),
        };
        notation.implied_bits = words.map(bits).max().unwrap_or(0);
        notation.parts += usize::from(cells.iter().any(|cell| complex(cell).is_some()));
        notation.per_word = notation.packing(&cells, declared).unwrap_or(1);
        Ok(notation)
    }

    /// The number of LLRs in each word, if the words are as wide as several LLRs. A word with only
    /// zeros or copies of the sign above its lowest LLR is a single LLR in a wider register.
    fn packing(&self, cells: &[&str], declared: Declared) -> Option<usize> {
        let (bits, width) = (self.word_bits?, declared.word_bits.unwrap_or(self.implied_bits));
        let has_several = |cell: &&str| {
            word_of_width(cell, self.radix, width).is_some_and(|word| {
                let from_sign = &word[bits as usize - 1..];
                from_sign[1..].contains(&true) && from_sign.contains(&false)
            })
        };
        // The LLRs must fill the word, except for the spare bits of one hexadecimal digit.
        let is_filled = width >= 2 * bits && width % bits < 4;
        (is_filled && (declared.packed_bits.is_some() || cells.iter().any(has_several)))
            .then(|| (width / bits) as usize)
    }

    /// Guesses between decimal and hexadecimal. A memory file in hexadecimal has words of one
    /// length, without signs or points.
    fn guess_radix(&self, lines: &[Line]) -> Result<u32, (usize, String)> {
        let (mut words, mut first): (Vec<&str>, _) = (Vec::new(), None);
        for line in lines {
            let cells = line.pieces.iter().flat_map(|piece| self.cells(piece));
            let cells: Vec<&str> = cells.filter(|cell| !cell.starts_with('@')).collect();
            if cells.iter().all(|cell| digit_bits(cell, 16).is_some()) {
                first = first.or(Some(line.number));
                words.extend(cells);
            } else if first.is_some() && line.pieces.iter().all(|piece| piece.name.is_empty()) {
                return Ok(10);
            }
        }
        let (Some(first), Some(sample)) =
            (first, words.iter().find(|word| word.starts_with('0')).or(words.first()))
        else {
            return Ok(10);
        };
        let is_padded = sample.starts_with('0');
        let cause = match () {
            _ if sample.len() < 2 || words.iter().any(|word| word.len() != sample.len()) => {
                return Ok(10);
            }
            _ if words.iter().all(|word| digit_bits(word, 2).is_some())
                && sample.len() > 2
                && (is_padded || sample.len() > 6) =>
            {
                "has only the digits 0 and 1; give --format bin if these are two's-complement \
                 words, or --hard-bits if they are bits"
            }
            _ if words.iter().any(|word| decimal(word).is_none()) => return Ok(16),
            _ if is_padded => "may be hexadecimal or decimal; give --format hex or --format text",
            _ => return Ok(10),
        };
        Err((first, format!("{} {cause}", quote(sample))))
    }

    /// Tells the `summary` what is unusual about this notation, and the width of the words.
    pub(super) fn describe(&self, summary: &mut Summary) {
        let radix = match self.radix {
            2 => "binary ",
            8 => "octal ",
            16 => "hexadecimal ",
            _ => "",
        };
        let bits = self.word_bits.unwrap_or(self.implied_bits);
        summary.word_bits = Some(bits).filter(|bits| (1..=MAX_WORD_BITS).contains(bits));
        match (bits, self.per_word) {
            _ if self.parts > 1 => summary.describe(COMPLEX),
            (0, _) if self.radix == 16 => summary.describe("hexadecimal"),
            (0, _) => {}
            (_, 1) => summary.describe(format!("{radix}words of {bits} bits")),
            (_, count) => summary.describe(format!(
                "{radix}words that pack {count} LLRs of {bits} bits with the first lowest"
            )),
        }
    }

    pub fn radix(&self) -> u32 {
        self.radix
    }

    pub(super) fn cells<'a>(&self, piece: &'a Piece) -> Vec<&'a str> {
        if piece.is_listed || !piece.text.contains(',') {
            return split(&piece.text, true);
        }
        let kept = split(&piece.text, false);
        let is_decimal = match kept[..] {
            [only] => self.has_decimal_commas && decimal(only).is_some(),
            _ => 2 * kept.iter().filter(|cell| decimal(cell).is_some()).count() > kept.len(),
        };
        if is_decimal { kept } else { split(&piece.text, true) }
    }

    /// Whether the `cell` is written like a value, whether or not that value is legal.
    pub(super) fn is_value(&self, cell: &str) -> bool {
        let is_mask = self.content == Content::Indices
            && cell.len() >= MIN_MASK_DIGITS
            && hex_digits(cell).is_some();
        is_mask
            || Word::parse(cell, self.radix).is_some()
            || (self.radix == 10 && decimal(cell).is_some())
            || (self.parts > 1 && complex(cell).is_some())
    }

    /// About how many values a `piece` stands for. A cell of a payload or a mask may be many.
    pub(super) fn count(&self, piece: &Piece) -> usize {
        let of_cell = |cell: &str| match self.content {
            Content::Bits => {
                digit_bits(cell, if self.radix == 16 { 16 } else { 2 }).map_or(1, |bits| bits.len())
            }
            Content::Indices if cell.starts_with("0x") || cell.len() >= MIN_MASK_DIGITS => {
                MIN_MASK_DIGITS
            }
            Content::Llrs | Content::Indices => 1,
        };
        self.cells(piece).into_iter().map(of_cell).sum()
    }

    /// Adds the values of the `cell`, which has this `index` in its line. A cell has several values
    /// if it is a run of bits, a word that packs LLRs, or a complex number.
    pub(super) fn extend(
        &self,
        values: &mut Vec<f64>,
        index: usize,
        cell: &str,
    ) -> Result<(), String> {
        let refuse = |kind: String| format!("value {}: {} is not {kind}", index + 1, quote(cell));
        let run = match self.radix {
            _ if self.content != Content::Bits => None,
            16 => hex_digits(cell).and_then(|digits| digit_bits(digits, 16)),
            _ => digit_bits(cell, 2),
        };
        if let Some(bits) = run {
            values.extend(bits.into_iter().map(f64::from));
        } else if let Some(bits) = self.word_bits.filter(|_| self.per_word > 1) {
            let width = bits * self.per_word as u32;
            let word = word_of_width(cell, self.radix, width)
                .ok_or_else(|| refuse(format!("a word of {width} bits")))?;
            values.extend(
                word.chunks(bits as usize).filter_map(|llr| signed(number(llr) as f64, bits)),
            );
        } else if self.parts > 1 {
            let parts = complex(cell).or_else(|| Some([decimal(cell)?, 0.0]));
            let parts = parts.filter(|parts| parts.iter().all(|&part| self.content.allows(part)));
            values.extend(parts.ok_or_else(|| refuse("a complex number".into()))?);
        } else {
            values.push(self.value(cell).map_err(refuse)?);
        }
        Ok(())
    }

    /// Parses a `cell` as one value. The error completes the message "... is not".
    pub fn value(&self, cell: &str) -> Result<f64, String> {
        let wrong_kind = || {
            let may_be_hex =
                self.radix == 10 && self.content != Content::Indices && hex_digits(cell).is_some();
            format!(
                "{}{}",
                self.content.singular(),
                if may_be_hex { "; if it is hexadecimal, give --format hex" } else { "" }
            )
        };
        let (value, own_bits) = match decimal(cell).filter(|_| self.radix == 10) {
            Some(value) => (value, None),
            None => {
                let word = Word::parse(cell, self.radix).ok_or_else(wrong_kind)?;
                let magnitude = u128::from_str_radix(&word.digits.replace('_', ""), word.radix)
                    .map_err(|_| wrong_kind())? as f64;
                let implied = (word.radix != 10).then(|| {
                    if self.implied_bits > 0 { self.implied_bits } else { word.bits().max(8) }
                });
                (if word.is_negative { -magnitude } else { magnitude }, word.size.or(implied))
            }
        };
        match self.word_bits.or(own_bits).filter(|_| self.content == Content::Llrs) {
            Some(bits @ 1..=MAX_WORD_BITS) => signed(value, bits)
                .ok_or_else(|| format!("a word of {bits} bits; check --word-bits")),
            Some(_) => Err(format!(
                "one LLR, whose word has at most {MAX_WORD_BITS} bits; if it packs several, give the width of one with --word-bits"
            )),
            None if self.content.allows(value) => Ok(value),
            None => Err(wrong_kind()),
        }
    }
}
