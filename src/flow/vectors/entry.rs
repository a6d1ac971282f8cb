//! One packet of a set of vectors, with everything that the files record about it.

use serde_json::{Value, json};

use crate::bits::bit_string;
use crate::flow::expected::{Expected, model_for};
use crate::model::golden::record::FrameRecord;
use crate::packet::{Sideband, beats};
use crate::{Config, Golden, Packet};

/// The name of a kind of frame in the directed set, such as `all-zeros`.
pub(super) type Class = &'static str;

/// The directed set of one core.
pub(super) struct DirectedSet {
    pub entries: Vec<Entry>,
    /// The classes that were searched for.
    pub wanted: Vec<Class>,
}

pub(super) struct Entry {
    /// The bits of `s_axis_tdata` in each beat.
    pub input: Vec<Vec<bool>>,
    pub sideband: Sideband,
    pub expected: Expected,
    /// The packet itself, if it is for a decoder.
    pub packet: Option<Packet>,
    /// The fields of the packet's line in `frames.jsonl`, except its number, id and classes.
    pub fields: Value,
    /// The corner cases that the packet tests, if it belongs to the directed set.
    pub classes: Option<Vec<Class>>,
}

impl Entry {
    /// The entry of a decoder's `packet`. `models` has the model of each slot that holds a code.
    pub fn of_decoder(config: &Config, models: &[Golden], packet: Packet, is_traced: bool) -> Self {
        let (model, Packet { llrs, sideband, sent }) = (models.get(packet.slot()), &packet);
        let mut fields = json!({
            "slot": sideband.slot,
            "rnti": sideband.rnti,
            "llrs": llrs,
            "sent": sent.as_deref().map(bit_string),
        });
        let mut frames = Vec::new();
        let expected = Expected::decoded_by(config, model, &packet, |model, llrs| {
            frames.push(model.record_frame(llrs, is_traced));
            frames[frames.len() - 1].decoded.clone()
        });
        if let Some(decoded) = &expected.decoded {
            let whole =
                |metrics: &[f64]| Vec::from_iter(metrics.iter().map(|&metric| metric as u32));
            let payload_metrics = |frame: &FrameRecord| {
                let paths = &frame.passes[frame.payload_pass()].finalists;
                Vec::from_iter(paths.iter().map(|path| path.metric as u32))
            };
            fields["payload"] = json!(bit_string(&decoded.payload));
            fields["crc_ok"] = json!(decoded.crc_ok);
            fields["retries"] = json!(decoded.retries);
            fields["flip_position"] = json!(decoded.flip_position);
            fields["metrics"] = json!(whole(&decoded.metrics));
            fields["payload_metrics"] = json!(frames.last().map(payload_metrics));
            if config.reports_quality() {
                fields["quality"] = json!(decoded.quality);
            }
            if config.decoder.any_rnti {
                fields["passed_rnti"] = json!(decoded.rnti);
            }
        }
        if expected.is_refused() {
            fields["refused"] = json!(true);
        }
        if let Some(block) = sideband.block {
            fields["block"] = json!(block);
        }
        if sideband.no_retry {
            fields["no_retry"] = json!(1);
        }
        if sideband.any_rnti {
            fields["any_rnti"] = json!(1);
        }
        if sideband.retry_list > 0 {
            fields["retry_list"] = json!(sideband.retry_list);
        }
        if let Some(model) =
            model.filter(|_| is_traced).and_then(|model| model_for(model, *sideband))
        {
            let mut trace = model.describe(frames);
            for name in ["passes", "results"] {
                fields[name] = trace[name].take();
            }
        }
        let (input, sideband) = (packet.beats(config.hardware.llrs_per_beat), *sideband);
        Self { input, sideband, expected, packet: Some(packet), fields, classes: None }
    }

    /// The entry of the encoder's packet with this `payload`, for the code of its `config`. The
    /// bits that fill up its last beat have the value `padding`, which the encoder must ignore.
    pub fn of_encoder(config: &Config, payload: &[bool], padding: bool) -> Self {
        let (mut padded, hardware) = (payload.to_vec(), &config.hardware);
        padded.resize(payload.len().next_multiple_of(hardware.bits_per_beat), padding);
        let expected = Expected::of_encoder(config, config.sideband(), &padded);
        let coded = bit_string(&expected.beats.concat()[..config.packet_llrs()]);
        let mut fields = json!({ "payload": bit_string(payload), "coded": coded });
        // An encoder for one code has no `s_axis_tuser`, so its rows have zeros there.
        let sideband = if hardware.takes_any_nr { config.sideband() } else { Sideband::default() };
        if let Some(block) = sideband.block {
            (fields["block"], fields["rnti"]) = (json!(block), json!(sideband.rnti));
        }
        Self {
            input: beats(&padded, hardware.bits_per_beat),
            sideband,
            expected,
            packet: None,
            fields,
            classes: None,
        }
    }
}
