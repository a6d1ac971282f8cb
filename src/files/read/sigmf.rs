//! Reads SigMF recordings (version 1). `NAME.sigmf-meta` has JSON that describes the binary numbers
//! in `NAME.sigmf-data`.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use serde_json::Value;

use super::array::Array;
use super::raw::{Kind, NumberType, shared};
use super::words::quote;
use crate::files::input::{Input, read_small};

pub(super) const META_EXTENSION: &str = "sigmf-meta";
pub(super) const DATA_EXTENSION: &str = "sigmf-data";
pub(super) const ARCHIVE_EXTENSION: &str = "sigmf";

/// The samples of a recording. `input` may be either of its two files.
pub(super) fn sigmf(input: &Input) -> Result<Array, String> {
    let path = input
        .path
        .as_ref()
        .ok_or("is one of the two files of a SigMF recording, which only --input FILE can read")?;
    let has_extension =
        |wanted: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(wanted));
    let beside = |extension: &str| {
        if has_extension(extension) { path.clone() } else { path.with_extension(extension) }
    };
    if has_extension(ARCHIVE_EXTENSION) {
        return Err("is a SigMF archive; unpack it with tar, and give the .sigmf-meta file".into());
    }
    let text = read_small(&beside(META_EXTENSION)).map_err(|error| error.to_string())?;
    let meta: Value = serde_json::from_str(&text)
        .map_err(|error| format!("the SigMF metadata is not valid JSON: {error}"))?;
    let global = &meta["global"];
    let datatype = global["core:datatype"].as_str().ok_or("the metadata has no core:datatype")?;
    let (number, is_complex) = number_type(datatype)
        .ok_or_else(|| format!("{} is not one of SigMF's data types", quote(datatype)))?;
    let channels = &global["core:num_channels"];
    if !channels.is_null() && channels != 1 {
        return Err(format!("has {channels} interleaved channels; save one of them alone"));
    }
    let captures = meta["captures"].as_array().map_or(&[][..], Vec::as_slice);
    let mut headers = captures.iter().map(|capture| byte_count(capture, "core:header_bytes"));
    let (header, trailer) =
        (headers.next().unwrap_or(Ok(0))?, byte_count(global, "core:trailing_bytes")?);
    if headers.any(|bytes| bytes != Ok(0)) {
        return Err("has headers between its samples; save the samples alone".into());
    }
    let data = match global["core:dataset"].as_str() {
        Some(name) if Path::new(name).file_name().is_none_or(|own| own != name) => {
            return Err(format!("core:dataset is {}, and not a file's bare name", quote(name)));
        }
        Some(name) => path.with_file_name(name),
        None => beside(DATA_EXTENSION),
    };
    let open = || {
        let mut file = File::open(&data)?;
        let length = file.metadata()?.len().saturating_sub(header).saturating_sub(trailer);
        file.seek(SeekFrom::Start(header))?;
        Ok(BufReader::new(file.take(length)))
    };
    let reader = open().map_err(|error: std::io::Error| format!("{}: {error}", data.display()))?;
    Ok(number.array(shared(reader)).complex_if(is_complex))
}

/// The number of bytes in the field `key` of an `object`, or 0 if the field is missing.
fn byte_count(object: &Value, key: &str) -> Result<u64, String> {
    let count = object.get(key).map_or(Some(0), Value::as_u64);
    count.ok_or_else(|| format!("{key} is not a whole number"))
}

/// Parses a `datatype` such as `cf32_le`, which says real or complex, a kind with its bits, and a
/// byte order. Returns the type of a number, and whether the samples are complex.
fn number_type(datatype: &str) -> Option<(NumberType, bool)> {
    let (name, order) = datatype.split_once('_').unwrap_or((datatype, ""));
    let (letters, bits) = name.split_at_checked(2)?;
    let kind = match letters.strip_prefix(['r', 'c'])? {
        "f" => Kind::Float,
        "i" => Kind::Signed,
        "u" => Kind::Unsigned,
        _ => return None,
    };
    let bytes =
        ["8", "16", "32", "64"].iter().position(|size| *size == bits).map(|log| 1 << log)?;
    let has_order = ["le", "be"].contains(&order) || (bytes == 1 && order.is_empty());
    let number = NumberType::new(kind, bytes, order == "be").filter(|_| has_order)?;
    Some((number, letters.starts_with('c')))
}
