//! The C library. `include/polarflip.h` documents each function.
//!
//! Every function is safe to call if each pointer is null or valid for its stated length, and a
//! model is one that this library made and that has not been freed.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::check_within;
use crate::model::flags_of;
use crate::packet::status_word;
use crate::{Arithmetic, Batch, BatchDecoder, Config, Error, Link, NrBlock, Result, Slot};

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Returns the result of `call`. If that fails, keeps the error for `polarflip_error`, and returns
/// `failure`. A panic is caught as an error too, since it would abort the caller's process.
fn guard<T>(failure: T, call: impl FnOnce() -> Result<T>) -> T {
    let caught = catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Err(Error::tool("polarflip", format!("internal error: {text}")))
    });
    caught.unwrap_or_else(|error| {
        LAST_ERROR.set(CString::new(error.to_string().replace('\0', " ")).unwrap_or_default());
        failure
    })
}

fn create(config: impl FnOnce() -> Result<Config>) -> Option<Box<BatchDecoder>> {
    guard(None, || Ok(Some(Box::new(BatchDecoder::new(&config()?, Arithmetic::Fixed)))))
}

fn with_model(
    model: Option<&BatchDecoder>,
    call: impl FnOnce(&BatchDecoder) -> Result<usize>,
) -> c_int {
    guard(-1, || Ok(call(model.ok_or_else(|| null("model"))?)? as c_int))
}

fn null(name: &str) -> Error {
    Error::input(name, "is a null pointer")
}

unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Result<&'a str> {
    if pointer.is_null() {
        return Err(null(name));
    }
    unsafe { CStr::from_ptr(pointer) }.to_str().map_err(|_| Error::input(name, "is not UTF-8"))
}

unsafe fn array<'a, T>(name: &str, pointer: *const T, count: usize) -> Result<&'a [T]> {
    if pointer.is_null() {
        Err(null(name))
    } else {
        Ok(unsafe { std::slice::from_raw_parts(pointer, count) })
    }
}

unsafe fn store<T: Copy>(name: &str, values: &[T], pointer: *mut T, count: usize) -> Result<()> {
    if count != values.len() {
        return Err(Error::input(
            name,
            format!("has room for {count} values, but the code gives {}", values.len()),
        ));
    }
    match (count, pointer.is_null()) {
        (0, _) => {}
        (_, true) => return Err(null(name)),
        _ => unsafe { pointer.copy_from(values.as_ptr(), count) },
    }
    Ok(())
}

fn bytes(bits: Vec<bool>) -> Vec<u8> {
    bits.into_iter().map(u8::from).collect()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn polarflip_new(toml: *const c_char) -> Option<Box<BatchDecoder>> {
    create(|| Config::parse(unsafe { text("toml", toml) }?, &[]))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn polarflip_open(path: *const c_char) -> Option<Box<BatchDecoder>> {
    create(|| Config::load(unsafe { text("path", path) }?.as_ref(), &[]))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn polarflip_with_code(
    model: Option<&BatchDecoder>,
    code: *const c_char,
) -> Option<Box<BatchDecoder>> {
    create(|| {
        model
            .ok_or_else(|| null("model"))?
            .golden()
            .config
            .with_code(unsafe { text("code", code) }?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn polarflip_free(_model: Option<Box<BatchDecoder>>) {}

#[unsafe(no_mangle)]
extern "C" fn polarflip_error() -> *const c_char {
    LAST_ERROR.with_borrow(|error| error.as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn polarflip_payload_bits(model: Option<&BatchDecoder>) -> c_int {
    with_model(model, |model| Ok(model.golden().config.code.k()))
}

#[unsafe(no_mangle)]
extern "C" fn polarflip_coded_bits(model: Option<&BatchDecoder>) -> c_int {
    with_model(model, |model| Ok(model.golden().config.code.e()))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn polarflip_encode(
    model: Option<&BatchDecoder>,
    payload: *const u8,
    payload_count: usize,
    coded: *mut u8,
    coded_count: usize,
) -> c_int {
    with_model(model, |model| {
        let payload = unsafe { array("payload", payload, payload_count) }?;
        if let Some(index) = payload.iter().position(|&bit| bit > 1) {
            return Err(Error::input("payload", format!("entry {index} is not 0 or 1")));
        }
        let bits = model
            .golden()
            .config
            .code
            .encode(&payload.iter().map(|&bit| bit == 1).collect::<Vec<_>>())?;
        unsafe { store("coded", &bytes(bits), coded, coded_count) }.map(|()| 0)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn polarflip_quantize(
    model: Option<&BatchDecoder>,
    llrs: *const f64,
    bytes: *mut i8,
    count: usize,
) -> c_int {
    with_model(model, |model| {
        unsafe {
            store(
                "bytes",
                &model.golden().config.quantize(array("llrs", llrs, count)?),
                bytes,
                count,
            )
        }
        .map(|()| 0)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn polarflip_decode(
    model: Option<&BatchDecoder>,
    llrs: *const i8,
    llr_count: usize,
    payload: *mut u8,
    payload_count: usize,
) -> c_int {
    unsafe { polarflip_decode_with_quality(model, llrs, llr_count, payload, payload_count, &mut 0) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn polarflip_decode_with_quality(
    model: Option<&BatchDecoder>,
    llrs: *const i8,
    llr_count: usize,
    payload: *mut u8,
    payload_count: usize,
    quality: *mut u8,
) -> c_int {
    with_model(model, |model| {
        let llrs = unsafe { array("llrs", llrs, llr_count) }?;
        model.golden().config.code.frames(llrs).map(drop)?;
        let batch = model.decode_bytes(llrs)?;
        unsafe { store("quality", &batch.quality, quality, 1) }?;
        unsafe { store_block(batch, payload, payload_count) }
    })
}

/// Stores the payload of a `batch` of one block, and returns its flags.
unsafe fn store_block(batch: Batch, payload: *mut u8, count: usize) -> Result<usize> {
    let flags = flags_of(batch.crc_ok[0], batch.retries[0]).into();
    unsafe { store("payload", &bytes(batch.payloads), payload, count) }.map(|()| flags)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn polarflip_decode_nr(
    model: Option<&BatchDecoder>,
    link: c_int,
    a: usize,
    e: usize,
    rnti: u16,
    llrs: *const i8,
    payload: *mut u8,
    status: *mut u32,
) -> c_int {
    with_model(model, |model| {
        check_within("link", link, 0..=3)?;
        let block = NrBlock::new(Link::from_number(link as usize)?, a, e, rnti);
        // The sizes are checked first, so that no slice is made with an impossible length.
        block.sizes()?;
        let batch = model.decode_nr_bytes(block, unsafe { array("llrs", llrs, e) }?)?;
        let word = status_word(
            flags_of(batch.crc_ok[0], batch.retries[0]),
            batch.quality[0],
            batch.rnti[0],
        );
        if !status.is_null() {
            unsafe { store("status", &[word], status, 1) }?;
        }
        unsafe { store_block(batch, payload, a) }
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn polarflip_decode_batch(
    model: Option<&BatchDecoder>,
    blocks: usize,
    llrs: *const i8,
    payloads: *mut u8,
    flags: *mut u8,
    qualities: *mut u8,
) -> c_int {
    with_model(model, |model| {
        let e = model.golden().config.code.e();
        check_within("blocks", blocks, 0..=isize::MAX as usize / e)?;
        let llrs = if blocks == 0 { &[] } else { unsafe { array("llrs", llrs, blocks * e) }? };
        let batch = model.decode_bytes(llrs)?;
        let outcomes = batch.crc_ok.iter().zip(&batch.retries);
        let own_flags: Vec<u8> =
            outcomes.map(|(&crc_ok, &retries)| flags_of(crc_ok, retries)).collect();
        let bits = bytes(batch.payloads);
        unsafe { store("payloads", &bits, payloads, bits.len()) }?;
        unsafe { store("flags", &own_flags, flags, blocks) }?;
        if !qualities.is_null() {
            unsafe { store("qualities", &batch.quality, qualities, blocks) }?;
        }
        Ok(0)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn polarflip_slot_writes(
    model: Option<&BatchDecoder>,
    slot: usize,
    addresses: *mut u32,
    words: *mut u32,
    capacity: usize,
) -> c_int {
    with_model(model, |model| {
        let slot = Slot::new(&model.golden().config, slot)?;
        let (first, second): (Vec<u32>, Vec<u32>) =
            slot.writes().iter().take(capacity).copied().unzip();
        unsafe {
            store("addresses", &first, addresses, first.len())
                .and_then(|()| store("words", &second, words, second.len()))
        }?;
        Ok(slot.writes().len())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        let index = std::hint::black_box(3);
        assert_eq!(guard(-1, || Ok([0, 1][index])), -1);
        let error = unsafe { CStr::from_ptr(polarflip_error()) }.to_str().unwrap();
        assert!(error.starts_with("polarflip: internal error: index out of bounds"), "{error}");
    }
}
