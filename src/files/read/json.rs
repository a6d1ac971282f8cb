//! Reads JSON objects, as polarflip prints and writes them: one a line, or listed under `frames`.

use serde_json::{Map, Value};

use super::array::{Array, Arrays};
use super::named::{self, NamedBlock};
use super::request::{Content, Request};
use super::summary::Summary;
use super::words::{quote, quote_all};
use crate::Packet;
use crate::files::input::Input;

type Record = Map<String, Value>;

pub(super) fn is_json(text: &str) -> bool {
    text.trim_start_matches(|letter: char| letter == '[' || letter.is_whitespace())
        .strip_prefix('{')
        .is_some_and(|rest| rest.trim_start().starts_with('"'))
}

pub(super) struct Records {
    documents: Box<dyn Iterator<Item = serde_json::Result<Value>>>,
    listed: std::vec::IntoIter<Value>,
    /// A record that has been looked at, and is still to be read.
    pending: Option<Record>,
}

impl Records {
    pub fn new(input: Input) -> Self {
        let documents = serde_json::Deserializer::from_reader(input.utf8()).into_iter();
        Self { documents: Box::new(documents), listed: Vec::new().into_iter(), pending: None }
    }

    fn record(&mut self, summary: &mut Summary) -> Result<Option<Record>, String> {
        if self.pending.is_some() {
            return Ok(self.pending.take());
        }
        loop {
            let next = self.listed.next().map(Ok).or_else(|| self.documents.next()).transpose();
            let list = match next.map_err(|error| format!("is not valid JSON: {error}"))? {
                None => return Ok(None),
                Some(Value::Array(list)) => list,
                Some(Value::Object(mut record)) => match record.get_mut("frames") {
                    Some(Value::Array(list)) if list.first().is_some_and(Value::is_object) => {
                        let frames = std::mem::take(list);
                        summary.leave(lists(&record));
                        frames
                    }
                    _ => return Ok(Some(record)),
                },
                Some(_) => return Err("mixes objects with other values".into()),
            };
            self.listed = list
                .into_iter()
                .chain(std::mem::take(&mut self.listed))
                .collect::<Vec<_>>()
                .into_iter();
        }
    }
}

impl Arrays for Records {
    /// The array in the next record.
    fn next(&mut self, request: &Request, summary: &mut Summary) -> Result<Option<Array>, String> {
        let Some(mut record) = self.record(summary)? else { return Ok(None) };
        if request.content == Content::Llrs && is_named(&record) {
            return Err("names its own code, but not every block of the file does".into());
        }
        summary.from_core = is_from_core(&record);
        if summary.from_core && record["slot"].as_f64() != Some(0.0) {
            return Err(format!("is for slot {}, whose code is not the config's", record["slot"]));
        }
        let block = record.get("block").filter(|_| summary.from_core);
        if let Some(block) = block.filter(|&block| *block != serde_json::json!(request.block)) {
            return Err(format!(
                "is for the NR core's block {block}, whose code is not the config's"
            ));
        }
        let own = request.own_fields.iter().copied().find(|name| record.contains_key(*name));
        let Some(name) = request.options.column.as_deref().or(own) else {
            let arrays = record.into_iter().filter(|(_, value)| value.is_array());
            let arrays = arrays.map(|(name, value)| array(value, request.content).named(&name));
            return Array::choose(arrays.collect(), request, summary).map(Some);
        };
        summary.describe(format!("the field {}", quote(name)));
        match record.shift_remove(name) {
            Some(value) => {
                summary.leave(lists(&record));
                Ok(Some(array(value, request.content)))
            }
            None => Err(format!(
                "has no field {}, but {}",
                quote(name),
                quote_all(record.keys().map(String::as_str))
            )),
        }
    }

    fn packet(&mut self, summary: &mut Summary) -> Result<Option<(Packet, bool)>, String> {
        self.pending = self.record(summary)?;
        let Some(record) = self.pending.take_if(|record| is_from_core(record)) else {
            return Ok(None);
        };
        summary.from_core = true;
        summary.describe(format!("the field {}", quote("llrs")));
        summary.leave(lists(&record).filter(|name| *name != "llrs"));
        if record.get("code").is_some_and(Value::is_string) {
            return Err(
                "is for a code that was written into its slot; give it to `cosim --replay`".into(),
            );
        }
        let bits = |text: &str| text.chars().map(|bit| bit == '1').collect();
        let sent = record.get("sent").and_then(Value::as_str).map(bits);
        let is_refused = record.get("refused") == Some(&Value::Bool(true));
        let packet = serde_json::from_value(with_integers(record.into()))
            .map_err(|error| format!("is not a packet for a core: {error}"))?;
        Ok(Some((Packet { sent, ..packet }, is_refused)))
    }

    fn named(
        &mut self,
        request: &Request,
        summary: &mut Summary,
    ) -> Result<Option<NamedBlock>, String> {
        self.pending = self.record(summary)?;
        let Some(record) = self.pending.take_if(|record| is_named(record)) else { return Ok(None) };
        let name = request.options.column.as_deref().unwrap_or("llrs");
        summary.describe(format!("the field {}, with a code for each block", quote(name)));
        summary.leave(lists(&record).filter(|own| *own != name));
        let (llrs, mut values) =
            (record.get(name).ok_or(format!("has no field {}", quote(name)))?, Vec::new());
        flatten(llrs, &mut values)
            .filter(|_| llrs.is_array())
            .ok_or(format!("its {} are not a list of numbers", quote(name)))?;
        named::block(&record, values).map(Some)
    }
}

/// Whether the `record` is from polarflip's vectors or a replay file, which have a `slot` beside
/// the LLRs of each frame.
fn is_from_core(record: &Record) -> bool {
    record.contains_key("slot") && record.contains_key("llrs") && !is_named(record)
}

/// Whether the `record` is a user's block that names its own link and sizes. Such a block may have
/// a `slot` too, meaning an NR time slot.
fn is_named(record: &Record) -> bool {
    named::has_code(record.keys().map(String::as_str))
}

/// The same `value` with integers in place of numbers such as `-19.0`, which pandas writes for
/// them.
fn with_integers(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(with_integers).collect(),
        Value::Object(fields) => {
            fields.into_iter().map(|(name, own)| (name, with_integers(own))).collect()
        }
        _ => {
            value.as_f64().filter(|own| own.fract() == 0.0).map_or(value, |own| (own as i64).into())
        }
    }
}

/// The names of the fields of a `record` that have a list.
fn lists(record: &Record) -> impl Iterator<Item = &str> {
    let is_list = |value: &Value| value.as_array().is_some_and(|list| !list.is_empty());
    record.iter().filter(move |(_, value)| is_list(value)).map(|(name, _)| name.as_str())
}

fn array(value: Value, content: Content) -> Array {
    let mut values = Vec::new();
    match flatten(&value, &mut values) {
        Some(shape) => Array::held(shape, false, values),
        None => Array::unreadable(format!(
            "holds something other than equal rows of {}",
            content.plural()
        )),
    }
}

/// Adds the numbers in `value` to `values`, and returns its shape. A string is a run of bits.
fn flatten(value: &Value, values: &mut Vec<f64>) -> Option<Vec<usize>> {
    match value {
        Value::Number(number) => values.push(number.as_f64()?),
        Value::Bool(bit) => values.push(f64::from(*bit)),
        Value::String(bits) => {
            for bit in bits.chars() {
                values.push(bit.to_digit(2)?.into());
            }
            return Some(vec![bits.len()]);
        }
        Value::Array(items) => {
            let (first, others) = items.split_first()?;
            let inner = flatten(first, values)?;
            let are_equal =
                others.iter().all(|item| flatten(item, values).as_ref() == Some(&inner));
            return are_equal.then(|| [vec![items.len()], inner].concat());
        }
        Value::Null | Value::Object(_) => return None,
    }
    Some(Vec::new())
}
