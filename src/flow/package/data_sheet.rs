//! The data sheet of one core, in Markdown.

use std::collections::BTreeMap;

use super::{budgets, reception};
use crate::config::{Level, spelling};
use crate::rtl::hdl::{Direction, Port};
use crate::{Config, Core, Result};

pub(super) fn data_sheet(config: &Config, core: &Core, encoder: Option<&Core>) -> Result<String> {
    let (code, fixed, hardware) = (&config.code, &config.fixed, &config.hardware);
    let mut shapes: BTreeMap<(usize, usize), Vec<&str>> = BTreeMap::new();
    for memory in core.memories() {
        shapes.entry((memory.depth, memory.width)).or_default().push(&memory.name);
    }
    let memories: String = shapes
        .iter()
        .map(|((depth, width), names)| {
            format!("| {} | {depth} | {width} | `{}` |\n", names.len(), names[0])
        })
        .collect();
    let slots = match hardware.slots {
        0 if hardware.takes_any_nr => format!(
            "\nEach block brings its own code. The numbers of beats and the idle latencies below are for {code}.\nAfter a reset the core clears its buffers for {} cycles.\n",
            hardware.max_n
        ),
        0 => String::new(),
        slots => {
            let codes: Vec<String> =
                config.slot_configs().iter().map(|slot| slot.code.to_string()).collect();
            format!(
                "\nThe core has {slots} slots for codes up to N={}, and is preloaded with {}. The figures below are for slot 0.\n",
                hardware.max_n,
                codes.join("; ")
            )
        }
    };
    let latency = |cycles: usize| format!("{cycles} | {:.3}", cycles as f64 / hardware.clock_mhz);
    let loaded = core.loaded_cycles().zip(core.contexts()).map_or(String::new(), |(cycles, contexts)| {
        format!(
            "| Bound under full load | {} |\n\nUp to {contexts} frames are decoded at once in an \
             engine. The bound under full load holds for any traffic, if the\nsink is always ready. \
             It assumes that a frame waits behind every other frame in every queue.\n",
            latency(cycles)
        )
    });
    let loaded = if hardware.takes_any_nr { budgets::section(config)? } else { loaded };
    let [in_word, out_word] = core.top.framing.word_beats;
    let floor = core.all_retried_cycles().map_or(String::new(), |cycles| {
        format!(
            "\n## Throughput\n\nA retry takes far longer than a first pass, so the throughput falls \
             as the channel gets worse. If every\nframe is retried, as on noise, a frame takes at \
             most {cycles} cycles on average. So the payload rate never\nfalls below {:.2} Mb/s at {} MHz.\n",
            code.k() as f64 * hardware.clock_mhz / cycles as f64,
            hardware.clock_mhz
        )
    });
    Ok(format!(
        "\
# {name}

A {architecture} list decoder for {subject}.
{slots}
The core is plain Verilog-2005, and may be used for any purpose without conditions. Its testbench is in
`sim/`, and others are in `cocotb/` and `dpi/`. It has not run on a board.

## Ports

{ports}
A frame is {in_beats} beats in and {out_beats} beats out. Each input packet gives one output packet, in order.{words}

## Number formats

| Quantity | Bits | Range |
|---|---|---|
| Channel LLR: {level}, positive for bit 0 | {channel_bits} | ±{channel_max} |
| Internal LLR | {llr_bits} | ±{llr_max} |
| Path metric | {metric_bits} | 0 to {metric_max} |
{reception}
## Latency

Latency is counted from a frame's last input beat to its first output beat. Unless a row says otherwise,
the core is idle, and the frame arrives without pauses.

The constraints ask for {clock} MHz; only your own place and route shows whether the core meets that.

| Case | Cycles | µs at {clock} MHz |
|---|---|---|
| First pass | {first} |
| Worst case, with every retry | {worst} |
{loaded}{floor}
## Memory

The RAMs hold {memory_bits} bits. Together with the constant tables, they take about {blocks} block RAMs of
18 kbit. Small memories are built from LUTs.

| RAMs of this shape | Rows | Bits a row | One of them |
|---|---|---|---|
{memories}{encoder}",
        ports = port_table(core),
        reception = reception::section(config)?,
        encoder = encoder.map_or(String::new(), |encoder| encoder_section(config, encoder)),
        memory_bits = core.memory_bits(),
        blocks = core.ram_blocks(),
        name = config.name,
        architecture = spelling(hardware.architecture),
        subject = config.subject(),
        words = words(core, &config.name),
        in_beats = in_word + config.packet_llrs().div_ceil(hardware.llrs_per_beat),
        out_beats = out_word + config.packet_bits().div_ceil(hardware.bits_per_beat),
        level = match fixed.level {
            Level::Fixed => format!("round({} × LLR)", fixed.scale),
            Level::Auto if code.is_nr() => "the sum of the input bytes for one coded bit, times the frame's automatic gain".into(),
            Level::Auto => "the input byte, times the frame's automatic gain".into(),
        },
        channel_bits = fixed.channel_bits,
        channel_max = fixed.channel_max(),
        llr_bits = fixed.llr_bits,
        llr_max = fixed.llr_max(),
        metric_bits = fixed.metric_bits,
        metric_max = fixed.metric_max(),
        clock = hardware.clock_mhz,
        first = latency(core.first_pass_cycles()),
        worst = latency(core.worst_cycles()),
    ))
}

fn port_table(core: &Core) -> String {
    let row = |port: &Port| {
        let direction = if port.direction == Direction::Input { "in" } else { "out" };
        let meaning = if port.about.is_empty() { &port.heading } else { &port.about };
        format!("| `{}` | {direction} | {} | {meaning} |\n", port.name, port.width)
    };
    let ports: String = core.ports().iter().map(row).collect();
    format!("| Port | Direction | Bits | Meaning |\n|---|---|---|---|\n{ports}")
}

/// The sentences on the beats that a `core`'s in-band words take, or nothing if it has no such
/// words. `name` is the name of its C header.
fn words(core: &Core, name: &str) -> String {
    let [input, output] = core.top.framing.word_beats;
    match core.top.framing.is_in_band() {
        true => format!(
            "\nOf those beats, the in-band words take {input} in and {output} out. The beats of the longer \
             packet are also\nthe fewest cycles from one frame to the next. `{name}.h` packs and unpacks the words."
        ),
        false => String::new(),
    }
}

fn encoder_section(config: &Config, encoder: &Core) -> String {
    let config = config.for_encoder();
    let (code, hardware, [in_word, out_word]) =
        (&config.code, &config.hardware, encoder.top.framing.word_beats);
    let (subject, notes) = match (hardware.takes_any_nr, code.segments) {
        (true, _) => (
            format!("every NR code up to N={}, and each block brings its own code", hardware.max_n),
            "\nThose figures are for the config's code. A block with a forbidden code comes back as one beat of zeros, with `code_error`\n\
             high. The core sends a bit a cycle. Under load, a block takes at most 1.25 cycles for each of its E sent bits,\n\
             or for each of its coded bits before rate matching if those are more. It takes up to 200 cycles more if its\n\
             code differs from the previous block's.",
        ),
        (false, 1) => (format!("the code {code}"), ""),
        (false, _) => (
            format!("the code {code}"),
            "\nA block of this code takes two input packets and two output packets. If its payload has an odd number of\nbits, the first input packet begins with an extra zero.",
        ),
    };
    format!(
        "
## The encoder

`{name}` encodes {subject}. Its testbench is in `sim_encoder/`.

{ports}
An input packet has {bits} payload bits, in {in_beats} beats. An output packet has {coded} coded bits, in {out_beats} beats.{words}
From the last input beat to the first output beat, an idle encoder takes at most {latency} cycles.{notes}

A packet with the wrong number of beats comes back as zeros, with `framing_error` high.
",
        name = encoder.name(),
        ports = port_table(encoder),
        bits = config.packet_bits(),
        in_beats = in_word + config.packet_bits().div_ceil(hardware.bits_per_beat),
        coded = config.packet_llrs(),
        out_beats = out_word + config.packet_llrs().div_ceil(hardware.llrs_per_beat),
        words = words(encoder, &config.name),
        latency = encoder.worst_cycles(),
    )
}
