//! Values from NumPy files and raw captures.

use std::io::{self, BufRead, Read};

use npyz::{DType, NpyFile, Order, TypeChar};

use super::text::Input;

pub(super) const NPY_MAGIC: &[u8] = b"\x93NUMPY";
/// Frames that are stored by columns are turned round in memory, up to this many values.
const MAX_TRANSPOSED: u64 = 1 << 24;

pub(super) type Values = Box<dyn Iterator<Item = io::Result<f64>>>;

/// Little-endian values of `SIZE` bytes each.
pub(super) fn raw<const SIZE: usize>(input: Input, convert: fn([u8; SIZE]) -> f64) -> Values {
    let mut reader = input.bytes();
    Box::new(std::iter::from_fn(move || {
        let mut bytes = [0; SIZE];
        match reader.fill_buf() {
            Ok([]) => None,
            Ok(_) => Some(reader.read_exact(&mut bytes).map(|()| convert(bytes))),
            Err(error) => Some(Err(error)),
        }
    }))
}

/// The values of an array, frame after frame. Without a `width`, in the order of the file.
pub(super) fn npy(input: Input, width: Option<usize>) -> Result<Values, String> {
    check_header(&input.head)?;
    let file = NpyFile::new(input.bytes()).map_err(|_| "is not a valid NumPy file")?;
    let shape: Vec<u64> = file.shape().iter().copied().filter(|&size| size != 1).collect();
    let (count, is_fortran) = (file.len(), file.order() == Order::Fortran);
    let values = convert(file)?;
    let Some(width) = width.map(|width| width as u64) else {
        return Ok(values);
    };
    let by_columns = match shape[..] {
        [] | [_] => false,
        [_, columns] if columns == width => is_fortran,
        [rows, _] if rows == width => !is_fortran,
        [.., last] if last == width && !is_fortran => false,
        _ => return Err(format!("has the shape {shape:?}, but a frame has {width} values")),
    };
    if !by_columns {
        return Ok(values);
    }
    if count > MAX_TRANSPOSED {
        return Err(format!(
            "holds more than {MAX_TRANSPOSED} values by columns; save it in C order with one frame a row"
        ));
    }
    let stored: Vec<f64> = values.collect::<io::Result<_>>().map_err(|_| "is cut short")?;
    let (width, frames) = (width as usize, (count / width) as usize);
    Ok(Box::new(
        (0..stored.len()).map(move |index| Ok(stored[index % width * frames + index / width])),
    ))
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
