//! NumPy's `.npy` and `.npz` files.

use std::io::{Cursor, Read};

use npyz::{DType, NpyFile, Order, TypeChar};
use zip::ZipArchive;

use super::array::{Array, Values};
use crate::files::input::{Input, MAX_HELD_BYTES, read_held};

pub(super) const NPY_MAGIC: &[u8] = b"\x93NUMPY";
pub(super) const ZIP_MAGIC: &[u8] = b"PK\x03\x04";

pub(super) fn npy(input: Input) -> Result<Array, String> {
    check_header(&input.head)?;
    parse(input.bytes())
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
        let array = check_header(&bytes).and_then(|()| parse(Cursor::new(bytes)));
        arrays.push(array.unwrap_or_else(|cause| Array::new([], false, Err(cause))).named(&name));
    }
    Ok(arrays)
}

fn parse(bytes: impl Read + 'static) -> Result<Array, String> {
    let file = NpyFile::new(bytes).map_err(|_| "is not a valid NumPy file")?;
    let shape: Vec<usize> = file.shape().iter().map(|&size| size as usize).collect();
    Ok(Array::new(shape, file.order() == Order::Fortran, convert(file)))
}

/// The parser trusts a header's length, nesting and sizes, so these are bounded first.
fn check_header(head: &[u8]) -> Result<(), String> {
    let (length, start) = match head {
        [_, _, _, _, _, _, 1, _, low, 0, ..] => (*low, 10),
        [_, _, _, _, _, _, 2 | 3, _, low, 0, 0, 0, ..] => (*low, 12),
        _ => (u8::MAX, 0),
    };
    let header = head.get(start..start + usize::from(length)).filter(|_| start > 0);
    let count =
        |header: &[u8], kind: &[u8]| header.iter().filter(|byte| kind.contains(byte)).count();
    match header {
        Some(header) if count(header, b"([{") == 2 && count(header, b"0123456789") <= 18 => Ok(()),
        _ => Err("is not a NumPy file of plain numbers".into()),
    }
}

fn convert(file: NpyFile<impl Read + 'static>) -> Result<Values, String> {
    fn read<T: npyz::Deserialize + 'static>(
        file: NpyFile<impl Read + 'static>,
        real: fn(T) -> f64,
    ) -> Option<Values> {
        Some(Box::new(file.data().ok()?.map(move |value| value.map(real))))
    }
    let dtype = file.dtype();
    let kind = match &dtype {
        DType::Plain(kind) => Some((kind.type_char(), kind.size_field())),
        _ => None,
    };
    let values = match kind {
        Some((TypeChar::Float, 4)) => read::<f32>(file, f64::from),
        Some((TypeChar::Float, 8)) => read::<f64>(file, f64::from),
        Some((TypeChar::Int, 1)) => read::<i8>(file, f64::from),
        Some((TypeChar::Int, 2)) => read::<i16>(file, f64::from),
        Some((TypeChar::Int, 4)) => read::<i32>(file, f64::from),
        Some((TypeChar::Int, 8)) => read::<i64>(file, |value| value as f64),
        Some((TypeChar::Uint, 1)) => read::<u8>(file, f64::from),
        Some((TypeChar::Uint, 2)) => read::<u16>(file, f64::from),
        Some((TypeChar::Uint, 4)) => read::<u32>(file, f64::from),
        Some((TypeChar::Uint, 8)) => read::<u64>(file, |value| value as f64),
        Some((TypeChar::Bool, 1)) => read::<bool>(file, f64::from),
        _ => None,
    };
    values.ok_or_else(|| {
        format!("holds values of type {}; save float32, float64 or integers", dtype.descr())
    })
}
