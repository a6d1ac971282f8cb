//! Reads MATLAB's MAT-files of version 5, which `save -v6` and `save -v7` write.
//!
//! The `matfile` crate parses the matrices. Given a whole file, it would inflate without a limit,
//! print a message for anything but a matrix, and fail on the whole file because of one `string`.
//! So it gets the matrices one at a time.

use flate2::read::ZlibDecoder;
use matfile::{MatFile, NumericData};

use super::array::Array;
use super::words::quote;
use crate::files::input::{Input, MAX_HELD_BYTES, read_held};

pub(super) const MAT_MAGIC: &[u8] = b"MATLAB ";
const HEADER_BYTES: usize = 128;
/// The end of the header: the version, and a mark for little-endian numbers.
const VERSION_5: &[u8] = b"\x00\x01IM";
/// The types of data elements.
const NAME: u32 = 1;
const SIZES: u32 = 5;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
/// Where a matrix element has its class, and its sizes.
const CLASS_OFFSET: usize = 16;
const SIZES_OFFSET: usize = 24;
/// The classes of numeric matrices, from `double` to `uint64`.
const NUMERIC_CLASSES: std::ops::RangeInclusive<u8> = 6..=15;
const INT32_CLASS: u8 = 12;
const INT64_CLASS: u8 = 14;
const DAMAGED: &str = "is a MAT-file that is cut short or damaged";

pub(super) fn mat(input: Input) -> Result<Vec<Array>, String> {
    let bytes = read_held(input.bytes(), MAX_HELD_BYTES)?;
    let (header, mut rest) = bytes.split_at_checked(HEADER_BYTES).ok_or(DAMAGED)?;
    if !header.ends_with(VERSION_5) {
        return Err("is not a little-endian MAT-file of version 5; write it with `save -v7`".into());
    }
    let (mut arrays, mut room) = (Vec::new(), MAX_HELD_BYTES);
    while !rest.is_empty() {
        let (kind, length) = tag(rest)?;
        let (element, after) = rest.split_at_checked(8 + length).ok_or(DAMAGED)?;
        let element = match kind {
            COMPRESSED => read_held(ZlibDecoder::new(&element[8..]), room)?,
            _ => read_held(element, room)?,
        };
        (rest, room) = (after, room - element.len() as u64);
        arrays.extend(variable(header, element)?);
    }
    Ok(arrays)
}

/// The type and the length of the element that `bytes` begin with.
fn tag(bytes: &[u8]) -> Result<(u32, usize), String> {
    let tag = u64::from_le_bytes(*bytes.first_chunk().ok_or(DAMAGED)?);
    Ok((tag as u32, (tag >> 32) as usize))
}

fn variable(header: &[u8], mut element: Vec<u8>) -> Result<Option<Array>, String> {
    match (tag(&element)?.0, element.get_mut(CLASS_OFFSET)) {
        // The crate mistakes this class for uint32, but reads the same data as int64.
        (MATRIX, Some(class @ &mut INT32_CLASS)) => *class = INT64_CLASS,
        (MATRIX, Some(class)) if NUMERIC_CLASSES.contains(class) => {}
        (MATRIX, _) => {
            let cause = |name: &str| {
                format!("{} is not a plain matrix of numbers; save the numbers alone", quote(name))
            };
            return Ok(name_of(&element).map(|name| Array::unreadable(cause(&name)).named(&name)));
        }
        _ => return Err(DAMAGED.into()),
    }
    let (sizes, name) = element.get(SIZES_OFFSET..).and_then(sizes_and_rest).ok_or(DAMAGED)?;
    // The crate multiplies the sizes without a check.
    sizes.into_iter().try_fold(1, i32::checked_mul).ok_or(DAMAGED)?;
    // MATLAB keeps the data of objects in a last matrix without a name, which the crate refuses.
    if tag(name)?.1 == 0 {
        return Ok(None);
    }
    let file = MatFile::parse(&[header, &element].concat()[..]).map_err(|_| DAMAGED)?;
    let matrix = file.arrays().first().ok_or(DAMAGED)?;
    Ok(Some(array(matrix.size().clone(), matrix.data()).named(matrix.name())))
}

/// The sizes in the element that `bytes` begin with, and the bytes that follow it.
fn sizes_and_rest(bytes: &[u8]) -> Option<(Vec<i32>, &[u8])> {
    let (SIZES, length) = tag(bytes).ok()? else { return None };
    let (sizes, rest) = bytes[8..].split_at_checked(length.next_multiple_of(8))?;
    Some((sizes[..length].as_chunks().0.iter().copied().map(i32::from_le_bytes).collect(), rest))
}

/// The name of a variable of any class. An object has no sizes before it.
fn name_of(element: &[u8]) -> Option<String> {
    let after_flags = element.get(SIZES_OFFSET..)?;
    let bytes = sizes_and_rest(after_flags).map_or(after_flags, |(_, rest)| rest);
    let name = match tag(bytes).ok()? {
        (NAME, length) => bytes[8..].get(..length)?,
        // A name of up to four letters is packed into its tag, and the upper half of the tag's type
        // is then its length.
        (short, _) => bytes[4..8].get(..short as usize >> 16)?,
    };
    (!name.is_empty()).then(|| String::from_utf8_lossy(name).into())
}

fn array(shape: Vec<usize>, data: &NumericData) -> Array {
    macro_rules! as_floats {
        ($($class:ident $word_bits:expr),*) => {
            match data {
                $(NumericData::$class { real, imag } => {
                    let floats = |part: &[_]| part.iter().map(|&value| value as f64).collect();
                    (floats(real), imag.as_deref().map(floats), $word_bits)
                })*
            }
        };
    }
    let (real, imaginary, word_bits): (Vec<f64>, Option<Vec<f64>>, _) = as_floats!(
        Double None, Single None, Int8 Some(8), UInt8 Some(8), Int16 Some(16), UInt16 Some(16),
        Int32 Some(32), UInt32 Some(32), Int64 None, UInt64 None
    );
    let is_complex = imaginary.is_some();
    let values = match imaginary {
        Some(imaginary) => real.into_iter().zip(imaginary).flat_map(<[f64; 2]>::from).collect(),
        None => real,
    };
    Array::held(shape, true, values).complex_if(is_complex).of_words(word_bits)
}
