//! Arrays with a shape, from any format that has them, and how to find the frames in one.

use std::io;

use super::named::NamedBlock;
use super::request::{Layout, Request};
use super::summary::Summary;
use super::words::{quote, quote_all};
use crate::Packet;

/// The most values that are held in memory, as when frames in columns must be transposed.
pub(super) const MAX_HELD: usize = 1 << 24;

/// What a summary says of complex numbers.
pub(super) const COMPLEX: &str = "complex, as I and then Q";

pub(super) type Values = Box<dyn Iterator<Item = io::Result<f64>>>;

/// A file that has one array after another, each with frames of its own.
pub(super) trait Arrays {
    fn next(&mut self, request: &Request, summary: &mut Summary) -> Result<Option<Array>, String>;

    /// The next packet, if what comes next is one that polarflip has written for a core. The flag
    /// is set if the file marks the packet as one that the core must refuse.
    fn packet(&mut self, _: &mut Summary) -> Result<Option<(Packet, bool)>, String> {
        Ok(None)
    }

    /// The next block, if what comes next names its own NR code.
    fn named(&mut self, _: &Request, _: &mut Summary) -> Result<Option<NamedBlock>, String> {
        Ok(None)
    }
}

impl Arrays for Option<Array> {
    fn next(&mut self, _: &Request, _: &mut Summary) -> Result<Option<Array>, String> {
        Ok(self.take())
    }
}

pub(super) struct Array {
    /// The array's name, which is empty in a format that has only one array.
    pub name: String,
    /// The size of each dimension, leaving out those of size 1. Empty if the shape is not known.
    pub shape: Vec<usize>,
    /// Whether the first index runs fastest, as in MATLAB.
    pub is_column_major: bool,
    /// The values in one element: 1, or 2 for a complex number, whose real part comes first.
    pub parts: usize,
    /// The width in bits of the array's integers, if they can be the words of LLRs.
    word_bits: Option<u32>,
    /// The values, or why they cannot be read. That error matters only if this array is chosen.
    pub values: Result<Values, String>,
}

impl Array {
    pub fn new(
        shape: impl IntoIterator<Item = usize>,
        is_column_major: bool,
        values: Result<Values, String>,
    ) -> Self {
        let shape = shape.into_iter().filter(|&size| size != 1).collect();
        Self { name: String::new(), shape, is_column_major, parts: 1, word_bits: None, values }
    }

    /// An array whose `values` are in memory.
    pub fn held(shape: Vec<usize>, is_column_major: bool, values: Vec<f64>) -> Self {
        Self::new(shape, is_column_major, Ok(Box::new(values.into_iter().map(Ok))))
    }

    /// A variable that has no numbers for this reader. `cause` says why.
    pub fn unreadable(cause: String) -> Self {
        Self::new([], false, Err(cause))
    }

    pub fn named(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    pub fn complex_if(self, is_complex: bool) -> Self {
        Self { parts: 1 + usize::from(is_complex), ..self }
    }

    pub fn of_words(self, word_bits: Option<u32>) -> Self {
        Self { word_bits, ..self }
    }

    /// Whether the array may hold frames of this `width`. A `width` of 0 stands for any.
    pub fn fits(&self, width: usize) -> bool {
        match self.shape[..] {
            _ if self.values.is_err() => false,
            [] => false,
            [count] => width == 0 || (count * self.parts).is_multiple_of(width),
            _ => width == 0 || self.shape.iter().any(|size| size * self.parts == width),
        }
    }

    /// Chooses the one of a file's `arrays` that was asked for, or else the only one that fits. A
    /// real array is preferred to a complex one, which is likely to hold the symbols that the LLRs
    /// came from.
    pub fn choose(
        mut arrays: Vec<Self>,
        request: &Request,
        summary: &mut Summary,
    ) -> Result<Self, String> {
        let names = quote_all(arrays.iter().map(|array| array.name.as_str()));
        let those = |is_one: &dyn Fn(&Self) -> bool| -> Vec<usize> {
            (0..arrays.len()).filter(|&index| is_one(&arrays[index])).collect()
        };
        let wanted = request.options.column.as_ref();
        let choices = match wanted {
            Some(name) => vec![those(&|array| array.name == *name)],
            None => vec![
                those(&|array| array.fits(request.width) && array.parts == 1),
                those(&|array| array.fits(request.width)),
                those(&|array| array.values.is_ok()),
                those(&|_| true),
            ],
        };
        match (choices.iter().find(|choice| !choice.is_empty()).map(Vec::as_slice), wanted) {
            _ if arrays.is_empty() => Err("holds no array of numbers".into()),
            (Some(&[index]), _) => {
                let array = arrays.remove(index);
                summary.describe(format!("the array {}", quote(&array.name)));
                summary.leave(arrays.iter().map(|other| other.name.as_str()));
                Ok(array)
            }
            (None, Some(name)) => Err(format!("has no array {}, but {names}", quote(name))),
            (_, Some(name)) => Err(format!("has several arrays with the name {}", quote(name))),
            (_, None) => {
                Err(format!("has the arrays {names}; choose one with {}", request.column_option()))
            }
        }
    }

    /// The array's values, ordered as one frame of this `width` after another.
    pub fn by_frames(
        self,
        width: usize,
        request: &Request,
        summary: &mut Summary,
    ) -> Result<Values, String> {
        let (values, shape, layout) = (self.values?, &self.shape, request.options.layout);
        let (parts, is_frame) = (self.parts, |size: usize| size * self.parts == width);
        summary.word_bits = self.word_bits;
        if parts > 1 {
            summary.describe(COMPLEX);
        }
        let is_interleaved = match (&shape[..], layout) {
            (&[count], _) if !(count * parts).is_multiple_of(width) => {
                let advice = request.advice_for(count * parts).unwrap_or("check the code");
                return Err(format!(
                    "has {} values, which are not whole frames of {width}; {advice}",
                    count * parts
                ));
            }
            (_, Some(Layout::Flat)) => false,
            ([] | [_], _) => layout == Some(Layout::Columns),
            // A square array without a name, which is alone in its file, is not refused. It is read
            // by rows, with a warning.
            (&[rows, columns], None)
                if is_frame(rows) && is_frame(columns) && !self.name.is_empty() =>
            {
                return Err("is square, so its frames may be rows or columns; say which with \
                            --layout"
                    .into());
            }
            (&[_, columns], None | Some(Layout::Rows)) if is_frame(columns) => {
                summary.describe("a frame in each row");
                summary.assumed_rows = layout.is_none().then_some(columns);
                self.is_column_major
            }
            (&[rows, _], None | Some(Layout::Columns)) if is_frame(rows) => {
                summary.describe("a frame in each column");
                !self.is_column_major
            }
            (&[first, _, .., last], None)
                if is_frame(if self.is_column_major { first } else { last }) =>
            {
                false
            }
            _ => {
                let advice = shape.iter().find_map(|&size| request.advice_for(size * parts));
                let advice = advice.unwrap_or("check the code and --layout");
                let each = if parts > 1 { ", two from each complex number" } else { "" };
                return Err(format!(
                    "has the shape {shape:?}, but a frame has {width} values{each}; {advice}"
                ));
            }
        };
        if !is_interleaved {
            return Ok(values);
        }
        let held: io::Result<Vec<f64>> = values.take(MAX_HELD + 1).collect();
        Ok(Box::new(transposed(held.map_err(|_| "is cut short")?, width, parts)?.map(Ok)))
    }
}

/// Takes rows that have a frame of `width` values in each column, and gives one frame after
/// another. The `parts` values of one element stay together.
pub(super) fn transposed(
    held: Vec<f64>,
    width: usize,
    parts: usize,
) -> Result<impl Iterator<Item = f64>, String> {
    if held.len() > MAX_HELD {
        return Err(format!(
            "holds more than {MAX_HELD} values by columns; save it with one frame after another"
        ));
    }
    if !held.len().is_multiple_of(width) || !width.is_multiple_of(parts) {
        return Err(format!("has {} values, which do not make columns of {width}", held.len()));
    }
    let frames = held.len() / width;
    Ok((0..held.len()).map(move |index| {
        let (frame, row) = (index / width, index % width / parts);
        held[(row * frames + frame) * parts + index % parts]
    }))
}
