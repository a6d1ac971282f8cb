//! Reads binary numbers of one type, one after another: raw captures, and the data of NumPy and
//! SigMF files.

use std::cell::RefCell;
use std::io::{self, BufRead};
use std::rc::Rc;

use super::array::{Array, Values};
use super::words::MAX_WORD_BITS;

/// A reader that an array's values share with its owner, who goes on reading after that array.
pub(super) type Shared = Rc<RefCell<dyn BufRead>>;

pub(super) fn shared(reader: impl BufRead + 'static) -> Shared {
    Rc::new(RefCell::new(reader))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Float,
    Signed,
    Unsigned,
}

/// The type of a binary number.
#[derive(Clone, Copy)]
pub(super) struct NumberType {
    kind: Kind,
    bytes: usize,
    is_big_endian: bool,
}

impl NumberType {
    /// Returns `None` for a size that numbers of this `kind` do not have here.
    pub fn new(kind: Kind, bytes: usize, is_big_endian: bool) -> Option<Self> {
        let sizes: &[usize] = if kind == Kind::Float { &[4, 8] } else { &[1, 2, 4, 8] };
        sizes.contains(&bytes).then_some(Self { kind, bytes, is_big_endian })
    }

    /// The width in bits of this type, if it is an integer that can be the word of an LLR.
    pub fn word_bits(self) -> Option<u32> {
        Some(8 * self.bytes as u32)
            .filter(|&bits| self.kind != Kind::Float && bits <= MAX_WORD_BITS)
    }

    /// All the numbers that the `reader` has, as an array without a shape.
    pub fn array(self, reader: Shared) -> Array {
        Array::new([], false, Ok(self.values(reader, None))).of_words(self.word_bits())
    }

    /// The next `count` numbers, or with `None` all that the `reader` has.
    pub fn values(self, reader: Shared, mut count: Option<usize>) -> Values {
        let mut ready = Vec::new().into_iter();
        Box::new(std::iter::from_fn(move || {
            if ready.len() == 0 && count != Some(0) {
                match self.take(&mut *reader.borrow_mut(), count) {
                    Ok(numbers) => ready = numbers.into_iter(),
                    Err(error) => {
                        count = Some(0);
                        return Some(Err(error));
                    }
                }
                count = count.map(|count| count - ready.len());
            }
            ready.next().map(Ok)
        }))
    }

    /// Takes the numbers that have arrived, up to `count`. Waits only if no whole number has
    /// arrived.
    fn take(self, reader: &mut dyn BufRead, count: Option<usize>) -> io::Result<Vec<f64>> {
        let arrived = reader.fill_buf()?.len();
        if arrived == 0 && count.is_none() {
            return Ok(Vec::new());
        }
        let numbers = (arrived / self.bytes).clamp(1, count.unwrap_or(usize::MAX));
        let mut bytes = vec![0; numbers * self.bytes];
        reader.read_exact(&mut bytes)?;
        Ok(bytes.chunks(self.bytes).map(|bytes| self.value(bytes)).collect())
    }

    fn value(self, bytes: &[u8]) -> f64 {
        let append = |word: u64, byte: &u8| word << 8 | u64::from(*byte);
        let word = match self.is_big_endian {
            true => bytes.iter().fold(0, append),
            false => bytes.iter().rev().fold(0, append),
        };
        let spare = 64 - 8 * self.bytes;
        match self.kind {
            Kind::Float if self.bytes == 4 => f32::from_bits(word as u32).into(),
            Kind::Float => f64::from_bits(word),
            Kind::Signed => ((word << spare) as i64 >> spare) as f64,
            Kind::Unsigned => word as f64,
        }
    }
}
