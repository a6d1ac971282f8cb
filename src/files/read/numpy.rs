//! Reads NumPy's `.npy` and `.npz` files.

use std::io::{Cursor, Read};

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};
use zip::ZipArchive;

use super::array::{Array, Arrays};
use super::raw::{Kind, NumberType, Shared, shared};
use super::request::Request;
use super::summary::Summary;
use crate::files::input::{Input, MAX_HELD_BYTES, read_held};

pub(super) const NPY_MAGIC: &[u8] = b"\x93NUMPY";
pub(super) const ZIP_MAGIC: &[u8] = b"PK\x03\x04";

/// An `.npy` file. It has several arrays if `numpy.save` was called on it several times.
pub(super) struct Npy {
    reader: Shared,
    /// The number of arrays whose reading has begun.
    count: usize,
}

impl Npy {
    pub fn new(input: Input) -> Self {
        Self { reader: shared(input.bytes()), count: 0 }
    }
}

impl Arrays for Npy {
    /// The next array. After the first, any array that cannot hold frames is skipped, and named in
    /// the summary.
    fn next(&mut self, request: &Request, summary: &mut Summary) -> Result<Option<Array>, String> {
        while self.count == 0 || !self.reader.borrow_mut().fill_buf().is_ok_and(<[u8]>::is_empty) {
            self.count += 1;
            let (array, name) = (parse(&self.reader), format!("array {}", self.count));
            match array {
                _ if self.count == 1 => return array.map(Some),
                Ok(array) if array.fits(request.width) => {
                    summary.describe("one array after another");
                    return Ok(Some(array));
                }
                Ok(Array { values: Ok(mut values), .. }) => {
                    summary.leave([name.as_str()]);
                    values.try_for_each(|value| value.map(drop)).map_err(|_| "is cut short")?;
                }
                // Only a header that can be read says where its array ends.
                Ok(_) | Err(_) => {
                    summary.leave([format!("{name} and all after it").as_str()]);
                    break;
                }
            }
        }
        Ok(None)
    }
}

pub(super) fn npz(input: Input) -> Result<Vec<Array>, String> {
    let damaged = |error: zip::result::ZipError| format!("is not a valid .npz file: {error}");
    let mut archive =
        ZipArchive::new(Cursor::new(read_held(input.bytes(), MAX_HELD_BYTES)?)).map_err(damaged)?;
    let (mut arrays, mut room) = (Vec::new(), MAX_HELD_BYTES);
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(damaged)?;
        let Some(name) = member.name().map_err(damaged)?.strip_suffix(".npy").map(String::from)
        else {
            return Err("is a workbook or an archive; export it as CSV, or unpack it".into());
        };
        let bytes = read_held(member, room)?;
        room -= bytes.len() as u64;
        arrays.push(
            parse(&shared(Cursor::new(bytes))).unwrap_or_else(Array::unreadable).named(&name),
        );
    }
    Ok(arrays)
}

/// Reads the header of an array. Its values are read as they are taken.
fn parse(reader: &Shared) -> Result<Array, String> {
    let bytes =
        plain_header(&mut *reader.borrow_mut()).ok_or("is not a NumPy file of plain numbers")?;
    let header = NpyHeader::from_reader(&bytes[..]).map_err(|_| "is not a valid NumPy file")?;
    let shape: Vec<usize> = header.shape().iter().map(|&size| size as usize).collect();
    let Some((number, parts)) = number_type(&header.dtype()) else {
        let name = header.dtype().descr();
        return Err(format!("holds values of type {name}; save float32, float64 or integers"));
    };
    let values = number.values(reader.clone(), Some(parts * shape.iter().product::<usize>()));
    let array = Array::new(shape, header.order() == Order::Fortran, Ok(values));
    Ok(array.complex_if(parts > 1).of_words(number.word_bits()))
}

/// Reads the bytes of an array's header. The parser of `npyz` trusts a header's length, nesting and
/// sizes, so those are checked here.
fn plain_header(reader: &mut dyn Read) -> Option<Vec<u8>> {
    let mut bytes = vec![0; 12];
    reader.read_exact(&mut bytes).ok()?;
    let (length, start) = match bytes[NPY_MAGIC.len()..] {
        [1, _, low @ 2..=255, 0, ..] => (low, 10),
        [2 | 3, _, low, 0, 0, 0] => (low, 12),
        _ => return None,
    };
    bytes.resize(start + usize::from(length), 0);
    reader.read_exact(&mut bytes[12..]).ok()?;
    let count = |kind: &[u8]| bytes[start..].iter().filter(|byte| kind.contains(byte)).count();
    (count(b"([{") == 2 && count(b"0123456789") <= 18).then_some(bytes)
}

/// The type of the numbers, and how many of them make one element.
fn number_type(dtype: &DType) -> Option<(NumberType, usize)> {
    let DType::Plain(plain) = dtype else { return None };
    let (kind, parts) = match plain.type_char() {
        TypeChar::Float => (Kind::Float, 1),
        TypeChar::Complex => (Kind::Float, 2),
        TypeChar::Int => (Kind::Signed, 1),
        TypeChar::Uint | TypeChar::Bool => (Kind::Unsigned, 1),
        _ => return None,
    };
    let is_big_endian = plain.endianness() == Endianness::Big;
    Some((NumberType::new(kind, plain.size_field() as usize / parts, is_big_endian)?, parts))
}
