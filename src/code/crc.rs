//! Cyclic redundancy checks, and the ways to write their polynomials. The first bit of a message is
//! its highest power.

use std::fmt;
use std::str::FromStr;

use super::crc_names::AFF3CT_NAMES;

const MAX_WIDTH: u32 = 32;

/// The CRCs of TS 38.212, clause 5.1.
const NAMED: [(&str, Crc); 7] = [
    ("none", Crc::NONE),
    ("nr6", Crc::NR6),
    ("nr11", Crc::NR11),
    ("nr16", Crc { width: 16, low_terms: 0x1021 }),
    ("nr24a", Crc { width: 24, low_terms: 0x86_4CFB }),
    ("nr24b", Crc { width: 24, low_terms: 0x80_0063 }),
    ("nr24c", Crc::NR24C),
];

/// How a hexadecimal polynomial is written. CRC-16/XMODEM is 0x1021 in the normal notation, 0x8408
/// reversed, and 0x8810 in Koopman's.
#[derive(Clone, Copy, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Notation {
    /// All terms but the leading one, with the highest power in the highest bit.
    #[default]
    Normal,
    /// All terms but the leading one, with the lowest power in the highest bit.
    Reversed,
    /// All terms but the +1, with the highest power in the highest bit.
    Koopman,
}

/// A generator polynomial of degree 32 or less.
///
/// Parses from `"x^3+x+1"`, from `"0x3/3"` (the terms below the leading one, then the degree),
/// from MATLAB's `"[1 0 1 1]"`, from an NR name such as `"nr11"`, from a name in AFF3CT such as
/// `"16-CCITT"`, or from `"none"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Crc {
    width: u32,
    low_terms: u32,
}

impl Crc {
    pub(crate) const NONE: Self = Self { width: 0, low_terms: 0 };
    /// The polynomial of Zhang and Wu's paper, with the +1 that the paper leaves out restored.
    pub(crate) const PAPER: Self = Self { width: 8, low_terms: 0xFD };

    pub(crate) const NR6: Self = Self { width: 6, low_terms: 0x21 };
    pub(crate) const NR11: Self = Self { width: 11, low_terms: 0x621 };
    pub(crate) const NR24C: Self = Self { width: 24, low_terms: 0xB2_B117 };

    /// The number of check bits.
    pub fn width(&self) -> usize {
        self.width as usize
    }

    /// The terms below the leading one.
    pub(crate) fn low_terms(&self) -> u32 {
        self.low_terms
    }

    /// The check bits of `message`, in the order in which they are sent.
    pub fn parity(&self, message: &[bool]) -> Vec<bool> {
        let remainder = self.remainder(message);
        (0..self.width).rev().map(|power| remainder >> power & 1 == 1).collect()
    }

    pub(crate) fn remainder(&self, message: &[bool]) -> u32 {
        self.remainder_from(0, message)
    }

    pub(super) fn remainder_from(&self, start: u32, message: &[bool]) -> u32 {
        message.iter().fold(start, |state, &bit| self.shift(state, bit))
    }

    pub(crate) fn parse_in(text: &str, notation: Notation) -> Result<Self, String> {
        if let Some(powers) = powers_of_vector(text) {
            return Self::from_powers(&powers);
        }
        let text = text.split_whitespace().collect::<String>().to_lowercase();
        // MATLAB calls nr24c '24C', and Sionna "CRC24C".
        let short = text.replace(['-', '_'], "");
        let short = ["nr", "g", "crc"]
            .iter()
            .fold(short.as_str(), |rest, prefix| rest.trim_start_matches(prefix));
        if let Some((_, crc)) =
            NAMED.iter().find(|(name, _)| name.trim_start_matches("nr") == short)
        {
            return Ok(*crc);
        }
        if let Some((_, crc)) =
            Self::of_aff3ct().find(|(name, _)| name.replace('-', "").eq_ignore_ascii_case(short))
        {
            return Ok(crc);
        }
        match text.strip_prefix("0x") {
            Some(digits) => Self::from_hex(digits, notation),
            None => Self::from_terms(&text),
        }
    }

    /// Each polynomial that has a name in AFF3CT, with that name.
    pub(crate) fn of_aff3ct() -> impl Iterator<Item = (&'static str, Self)> {
        AFF3CT_NAMES.into_iter().filter_map(|(name, low_terms)| {
            Some((name, Self { width: parse_degree(name.split('-').next()?)?, low_terms }))
        })
    }

    /// Whether the polynomial lacks its +1 term, so that the last check bits are always zero.
    pub(crate) fn wastes_bits(&self) -> bool {
        self.width > 0 && self.low_terms & 1 == 0
    }

    /// What each bit of a payload and its check bits adds to the syndrome, which is zero for a
    /// valid word.
    pub(crate) fn syndrome_columns(&self, payload_bits: usize) -> Vec<u32> {
        let powers =
            std::iter::successors(Some(self.low_terms), |&power| Some(self.shift(power, false)));
        let mut columns: Vec<u32> =
            (0..self.width).map(|power| 1 << power).chain(powers.take(payload_bits)).collect();
        columns.reverse();
        columns
    }

    fn shift(&self, state: u32, bit: bool) -> u32 {
        let shifted = u64::from(state) << 1;
        let feedback = (shifted >> self.width & 1 == 1) != bit;
        (shifted & ((1 << self.width) - 1)) as u32 ^ if feedback { self.low_terms } else { 0 }
    }

    fn from_hex(digits: &str, notation: Notation) -> Result<Self, String> {
        let (digits, width) = digits
            .split_once('/')
            .ok_or("a hexadecimal polynomial needs its degree, as in \"0x621/11\"")?;
        let width = parse_degree(width)
            .filter(|&width| width > 0)
            .ok_or_else(|| format!("the degree `{width}` is not from 1 to {MAX_WIDTH}"))?;
        let terms = u64::from_str_radix(digits, 16)
            .map_err(|_| format!("`{digits}` is not a hexadecimal number"))?;
        // The leading term may be written or left out.
        if terms >> width > 1 {
            return Err(format!("0x{digits} has terms above x^{width}"));
        }
        let terms = match notation {
            Notation::Normal => terms,
            Notation::Reversed => (terms >> (terms >> width)).reverse_bits() >> (u64::BITS - width),
            Notation::Koopman if terms >> (width - 1) == 1 => terms << 1 | 1,
            Notation::Koopman => {
                return Err(format!("0x{digits} is not of degree {width} in Koopman's notation"));
            }
        };
        Ok(Self { width, low_terms: (terms & ((1 << width) - 1)) as u32 })
    }

    fn from_terms(text: &str) -> Result<Self, String> {
        let power = |term: &str| {
            let power = match (term, term.strip_prefix(['x', 'd', 'z'])) {
                ("1", _) => Some(0),
                (_, Some("")) => Some(1),
                (_, rest) => rest.and_then(|rest| parse_degree(rest.strip_prefix('^')?)),
            };
            power.ok_or_else(|| {
                let names = NAMED.map(|(name, _)| name).join(", ");
                format!(
                    "`{term}` is not a term from 1 to x^{MAX_WIDTH}; write \"x^3+x+1\", \"0x3/3\", \
                     [1, 0, 1, 1], a name in AFF3CT such as \"16-CCITT\", or one of {names}"
                )
            })
        };
        Self::from_powers(&text.split('+').map(power).collect::<Result<Vec<_>, _>>()?)
    }

    fn from_powers(powers: &[u32]) -> Result<Self, String> {
        let mut terms = 0u64;
        for &power in powers {
            if power > MAX_WIDTH {
                return Err(format!("the degree {power} is above {MAX_WIDTH}"));
            } else if terms >> power & 1 == 1 {
                return Err(format!("the term x^{power} stands twice"));
            }
            terms |= 1 << power;
        }
        match terms.max(1).ilog2() {
            0 => Err("a polynomial of degree 0 checks nothing; write \"none\"".into()),
            width => Ok(Self { width, low_terms: (terms ^ 1 << width) as u32 }),
        }
    }
}

/// The powers of a polynomial that is written as MATLAB takes it: its coefficients with the highest
/// first, as in `[1 0 1 1]`, or the powers themselves, as in `[3 1 0]`.
fn powers_of_vector(text: &str) -> Option<Vec<u32>> {
    let inside = text.trim().strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    let cells = inside.unwrap_or(text).split([' ', ',']).filter(|cell| !cell.is_empty());
    let numbers: Vec<u32> = cells.map(|cell| cell.parse().ok()).collect::<Option<_>>()?;
    if inside.is_none() && numbers.len() < 3 {
        return None;
    } else if numbers == [1, 0] || numbers.iter().any(|&number| number > 1) {
        return Some(numbers);
    }
    Some(
        numbers
            .iter()
            .rev()
            .zip(0..)
            .filter(|(coefficient, _)| **coefficient == 1)
            .map(|(_, power)| power)
            .collect(),
    )
}

fn parse_degree(text: &str) -> Option<u32> {
    text.parse().ok().filter(|&degree| degree <= MAX_WIDTH)
}

impl FromStr for Crc {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::parse_in(text, Notation::Normal)
    }
}

impl fmt::Display for Crc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.width {
            0 => write!(f, "none"),
            width => write!(f, "0x{:X}/{width}", self.low_terms),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_notation_names_the_same_polynomial() {
        let nr11: Crc = "nr11".parse().unwrap();
        for text in [
            "CRC11",
            "11",
            "NR-11",
            "gCRC11",
            "0x621/11",
            "0xE21/11",
            "x^11 + x^10 + x^9 + x^5 + 1",
            "1+D^5+D^9+D^10+D^11",
            "z^11 + z^10 + z^9 + z^5 + 1",
            "[1 1 1 0 0 0 1 0 0 0 0 1]",
            "1, 1, 1, 0, 0, 0, 1, 0, 0, 0, 0, 1",
            "[11 10 9 5 0]",
            "11-5G",
        ] {
            assert_eq!(text.parse(), Ok(nr11), "{text}");
        }
        assert_eq!(nr11.to_string().parse(), Ok(nr11));
        assert_eq!(Crc::parse_in("0x8408/16", Notation::Reversed), "nr16".parse());
        assert_eq!(Crc::parse_in("0x8810/16", Notation::Koopman), "nr16".parse());
    }

    #[test]
    fn bad_polynomials_are_refused() {
        for text in [
            "",
            "1",
            "x^33+1",
            "0x621",
            "0x621/8",
            "0x1/0",
            "x^3+x^3+1",
            "nr12",
            "CRC24",
            "[]",
            "[0 0 0]",
            "[33 0]",
            "[3 3 0]",
            "9-CCITT",
        ] {
            assert!(text.parse::<Crc>().is_err(), "{text}");
        }
    }

    #[test]
    fn check_values_match_the_crc_catalogue() {
        let message: Vec<bool> = b"123456789"
            .iter()
            .flat_map(|byte| (0..8).rev().map(move |i| byte >> i & 1 == 1))
            .collect();
        // The CRCs are XMODEM, LTE-A, CKSUM without its final inversion, and then some by their
        // names in AFF3CT.
        for (name, expected) in [
            ("nr16", 0x31C3),
            ("nr24a", 0xCD_E703),
            ("0x04C11DB7/32", !0x765E_7680_u32),
            ("CRC-16-CCITT", 0x31C3),
            ("16-IBM", 0xFEE8),
            ("16-T10-DIF", 0xD0DB),
            ("15-CAN", 0x059E),
            ("10-ATM", 0x199),
            ("8-DVB-S2", 0xBC),
            ("8-CCITT", 0xF4),
            ("7-MMC", 0x75),
            ("32-AIXM", 0x3010_BF7F),
        ] {
            let parity = name.parse::<Crc>().unwrap().parity(&message);
            assert_eq!(parity.iter().fold(0, |word, &bit| word << 1 | u32::from(bit)), expected);
        }
    }
}
