//! Arrays with a shape, from any binary format, and the frames in them.

use std::io::{self, BufRead, Read};

use super::request::{Layout, Request};
use super::summary::Summary;
use super::words::{quote, quote_all};
use crate::files::input::Input;

/// The most values that are held in memory, to turn frames in columns round.
pub(super) const MAX_HELD: usize = 1 << 24;

pub(super) type Values = Box<dyn Iterator<Item = io::Result<f64>>>;

pub(super) struct Array {
    /// Empty in a format that has only one array.
    pub name: String,
    /// Without the sizes of 1. Empty if it is not known.
    shape: Vec<usize>,
    /// The first index runs fastest, as in MATLAB.
    is_column_major: bool,
    /// Or why they cannot be read, which matters only if this array is the one that is wanted.
    pub values: Result<Values, String>,
}

impl Array {
    pub fn new(
        shape: impl IntoIterator<Item = usize>,
        is_column_major: bool,
        values: Result<Values, String>,
    ) -> Self {
        let shape = shape.into_iter().filter(|&size| size != 1).collect();
        Self { name: String::new(), shape, is_column_major, values }
    }

    pub fn named(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// A raw capture: values of `SIZE` bytes each.
    pub fn raw<const SIZE: usize>(input: Input, convert: fn([u8; SIZE]) -> f64) -> Self {
        let mut reader = input.bytes();
        let values = std::iter::from_fn(move || {
            let mut bytes = [0; SIZE];
            match reader.fill_buf() {
                Ok([]) => None,
                Ok(_) => Some(reader.read_exact(&mut bytes).map(|()| convert(bytes))),
                Err(error) => Some(Err(error)),
            }
        });
        Self::new([], false, Ok(Box::new(values)))
    }

    /// Its rows, if it is a matrix of two columns.
    pub fn pairs(&self) -> Option<usize> {
        if let [rows, 2] = self.shape[..] { Some(rows) } else { None }
    }

    /// It may hold frames of this `width`. A width of 0 is any.
    fn fits(&self, width: usize) -> bool {
        match self.shape[..] {
            [] => false,
            [count] => width == 0 || count.is_multiple_of(width),
            _ => width == 0 || self.shape.contains(&width),
        }
    }

    /// The one of a file's `arrays` that was asked for, or else the only one that fits.
    pub fn choose(
        arrays: Vec<Self>,
        request: &Request,
        summary: &mut Summary,
    ) -> Result<Self, String> {
        let names = quote_all(arrays.iter().map(|array| array.name.as_str()));
        let (wanted, count) = (request.options.column.as_ref(), arrays.len());
        let is_candidate = |array: &Self| match wanted {
            Some(name) => array.name == *name,
            None => count == 1 || array.fits(request.width),
        };
        let mut candidates: Vec<Self> = arrays.into_iter().filter(is_candidate).collect();
        match (candidates.pop(), wanted) {
            _ if count == 0 => Err("holds no array of numbers".into()),
            (Some(array), _) if candidates.is_empty() => {
                summary.describe(format!("the array {}", quote(&array.name)));
                Ok(array)
            }
            (None, Some(name)) => Err(format!("has no array {}, but {names}", quote(name))),
            _ => {
                Err(format!("has the arrays {names}; choose one with {}", request.column_option()))
            }
        }
    }

    /// Its values, frame after frame.
    pub fn by_frames(
        self,
        width: usize,
        request: &Request,
        summary: &mut Summary,
    ) -> Result<Values, String> {
        let (values, shape, layout) = (self.values?, &self.shape, request.options.layout);
        let is_interleaved = match (&shape[..], layout) {
            (_, Some(Layout::Flat)) => false,
            ([] | [_], _) => layout == Some(Layout::Columns),
            // Single arrays have always been read by rows, and get a warning instead.
            (&[rows, columns], None)
                if rows == width && columns == width && !self.name.is_empty() =>
            {
                return Err("is square, so its frames may be rows or columns; say which with \
                            --layout"
                    .into());
            }
            (&[_, columns], None | Some(Layout::Rows)) if columns == width => {
                summary.describe("a frame in each row");
                summary.assumed_rows = layout.is_none();
                self.is_column_major
            }
            (&[rows, _], None | Some(Layout::Columns)) if rows == width => {
                summary.describe("a frame in each column");
                !self.is_column_major
            }
            (&[first, _, .., last], None)
                if width == if self.is_column_major { first } else { last } =>
            {
                false
            }
            _ => {
                let advice = shape.iter().find_map(|&size| request.advice_for(size));
                let advice = advice.unwrap_or("check the code and --layout");
                return Err(format!(
                    "has the shape {shape:?}, but a frame has {width} values; {advice}"
                ));
            }
        };
        if !is_interleaved {
            return Ok(values);
        }
        let held: io::Result<Vec<f64>> = values.take(MAX_HELD + 1).collect();
        Ok(Box::new(transposed(held.map_err(|_| "is cut short")?, width)?.map(Ok)))
    }
}

/// Takes `width` rows with a frame in each column, and gives one frame after another.
pub(super) fn transposed(
    held: Vec<f64>,
    width: usize,
) -> Result<impl Iterator<Item = f64>, String> {
    if held.len() > MAX_HELD {
        return Err(format!(
            "holds more than {MAX_HELD} values by columns; save it with one frame after another"
        ));
    }
    if !held.len().is_multiple_of(width) {
        return Err(format!("has {} values, which do not make columns of {width}", held.len()));
    }
    let frames = held.len() / width;
    Ok((0..held.len()).map(move |index| held[index % width * frames + index / width]))
}
