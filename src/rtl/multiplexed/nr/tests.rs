//! Checks in Verilator that the NR core's input derives the same N, information positions and
//! program as the software.

use std::process::Command;

use super::front::Front;
use super::output::FrameLabel;
use super::tables::OwnInstruction;
use crate::Config;
use crate::code::nr::CHECK_PERIOD;
use crate::code::{BlockSizes, Code, Link, Role, nr};
use crate::packet::Sideband;
use crate::rtl::hdl::{Design, Expr, Face, Module, Ports, unit};
use crate::rtl::multiplexed::common::shape::Shape;
use crate::rtl::multiplexed::dispatch::program::{Instruction, compile};
use crate::rtl::multiplexed::input::intake::IntakeInputs;
use crate::rtl::nr::tests::requests;
use crate::rtl::units::stream::Beat;
use crate::schedule::{Node, NodeKind, Schedule};

const BENCH: &str = include_str!("../../../../testbenches/verilog/front_tb.v");

unit! {
    /// The NR core's input, with an engine that finishes each frame at once.
    Observed {
        delay: "from a request to `ends`, the cycles to receive and load its frame";
        inputs Requests {
            rst: Expr,
            /// A block's link, A and E, as in `s_axis_tuser`. Valid while `valid` is high.
            code: Expr,
            /// A packet of one beat is offered.
            valid: Expr,
        }
        outputs {
            /// The offered packet is taken.
            ready: Expr,
            /// High for one cycle for each position of the frame, from the last to the first.
            has_position: Expr,
            /// The position carries an information bit. Valid while `has_position` is high.
            is_information: Expr,
            /// High for one cycle for each instruction of the frame's program.
            has_node: Expr,
            /// The packed instruction. Valid while `has_node` is high.
            node: Expr,
            /// High for one cycle, when the frame is loaded.
            ends: Expr,
            /// The block's code was refused. Valid while `ends` is high.
            code_error: Expr,
        }
    }
}

fn observed(m: &mut Module, config: &Config, shape: &Shape, requests: Requests) -> Observed {
    let Requests { rst, code, valid } = requests;
    let (releases, released) =
        (m.declare("releases", 1), m.declare("released", shape.context_bits()));
    let inputs = IntakeInputs {
        returned: m.counter("returned", shape.ticket_bits() + 1, &rst, &releases),
        beat: Beat { tvalid: valid, tlast: Expr::flag(true), tuser: code, ..Beat::blank(8, 0) },
        launched: Expr::flag(true),
        releases: releases.clone(),
        released: released.clone(),
        rst,
    };
    let Front { intake, tables, records } =
        m.instance("front", inputs, |m, inputs| Front::build(m, config, shape, inputs));
    m.drive(&releases, &intake.launches);
    m.drive(&released, &intake.filled);
    Observed {
        ready: intake.ready,
        has_position: records.positions.enable,
        is_information: records.positions.data.top_bit(),
        has_node: tables.instructions.enable,
        node: tables.instructions.data.resize(u128::BITS as usize),
        ends: intake.labels.enable,
        code_error: FrameLabel::blank(shape).unpack(&intake.labels.data).packet.code_error,
    }
}

fn config(overrides: &[&str]) -> Config {
    let text = "code = { nr = \"uci\", k = 12, e = 32 }\ndecoder = { list = 8, retry = \"guided\" }\nhardware = { architecture = \"multiplexed\", sidelink = true }";
    Config::parse(text, overrides).unwrap()
}

fn digest(words: impl Iterator<Item = u128>) -> u128 {
    words.fold(0, |digest, word| digest.wrapping_mul(3).wrapping_add(word))
}

/// The fields of an [`OwnInstruction`], in their order.
fn fields(code: &Code, node: &Node, compiled: &Instruction) -> [usize; 16] {
    let informs = |roles: &[Role]| roles.iter().filter(|&&role| role == Role::Information).count();
    let is_check = matches!(node.kind, NodeKind::Check(_));
    [
        compiled.position,
        compiled.size_mask,
        usize::from(compiled.summed && !is_check),
        usize::from(compiled.parity || is_check),
        compiled.splits,
        compiled.split_index,
        compiled.guide_bias,
        compiled.first.into(),
        compiled.last.into(),
        compiled.levels,
        compiled.last_place,
        usize::from(compiled.first || compiled.position == code.n() / 2),
        usize::from(is_check) << (compiled.position % CHECK_PERIOD),
        usize::from(informs(&code.roles[node.span.range()]) > 0),
        usize::from(code.link != Some(Link::Uci) || code.crc().width() == 6),
        informs(&code.roles[node.span.end()..]),
    ]
}

/// The fields of a `FirstPassNode` for a `node` of the retry, in their order. `first` has the nodes
/// of the first pass.
fn first_pass_fields(
    shape: &Shape,
    n: usize,
    node: &Instruction,
    first: &[Instruction],
) -> [usize; 5] {
    let index = first.partition_point(|own| own.position <= node.position) - 1;
    let own = &first[index];
    let merges = own.position == node.position && own.size_mask > node.size_mask;
    let is_merged = |own: &&Instruction| own.size_mask >= shape.search_lanes && !own.summed;
    let merges_last = node.position | node.size_mask | shape.search_lanes == n - 1;
    [
        own.splits,
        own.last_place,
        merges.into(),
        merges_last.into(),
        first[..=index].iter().filter(is_merged).count(),
    ]
}

/// The line that the bench must print for a `code`.
fn expected(config: &Config, shape: &Shape, widths: &[usize], code: Code) -> String {
    let config = config.for_code(code);
    let (code, first) = (&config.code, Schedule::new(&config));
    let schedule = Schedule::of_larger_list(&config).unwrap_or(first.clone());
    assert!(schedule.nodes().count() <= shape.nodes, "{code}");
    assert!(schedule.splits.len() < shape.splits || !shape.retry.has_flip_position(), "{code}");
    let first = compile(&config, shape, &first);
    let word = |(node, mut compiled): (&Node, Instruction)| {
        // The front gives a node its bias whether or not it splits.
        let frozen =
            code.roles[node.span.end()..].iter().filter(|&&role| role != Role::Information);
        compiled.guide_bias = crate::schedule::guide_bias(&config, frozen.count()) as usize;
        let of_first = first_pass_fields(shape, code.n(), &compiled, &first);
        let fields = Vec::from_iter(
            fields(code, node, &compiled).into_iter().chain([0]).chain(of_first).zip(widths),
        );
        let packed = |word: u128, &(field, width): &(usize, &usize)| {
            word << width | field as u128 & ((1 << width) - 1)
        };
        fields.iter().rev().fold(0, packed)
    };
    let nodes = digest(schedule.nodes().zip(compile(&config, shape, &schedule)).map(word));
    let positions = digest(code.roles.iter().rev().map(|&role| (role == Role::Information).into()));
    format!("0 {} {positions:x} {nodes:x}", code.n().max(2 * shape.branch_size()))
}

/// Returns the requests that the front gets wrong, after `change` has been made to its Verilog.
fn mismatches(
    config: &Config,
    requests: &[BlockSizes],
    change: impl Fn(String) -> String,
) -> Vec<BlockSizes> {
    let shape = Shape::for_nr(config);
    let [rst, code, valid] = [1, 64, 1].map(Expr::zeros);
    let mut top = Face::top(Requests { rst, code, valid }, |m, requests| {
        observed(m, config, &shape, requests)
    });
    let design = change(Design::new(top.retitle("unit", String::new()), "unit").verilog);
    let row = |&block: &BlockSizes| {
        format!("{:016x}\n", Sideband { block: Some(block), ..Sideband::default() }.pack())
    };
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("codes.hex"), requests.iter().map(row).collect::<String>())
        .unwrap();
    std::fs::write(
        folder.path().join("design.v"),
        format!("{design}`define CODES {}\n{BENCH}", requests.len()),
    )
    .unwrap();
    let script = "verilator --binary -O3 -Wno-fatal -MAKEFLAGS OPT_FAST=-O2 --top-module front_tb design.v >&2 && obj_dir/Vfront_tb";
    let output =
        Command::new("sh").args(["-c", script]).current_dir(folder.path()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    let (printed, widths) = (
        String::from_utf8(output.stdout).unwrap(),
        OwnInstruction::blank(&shape).signals().iter().map(Expr::width).collect::<Vec<_>>(),
    );
    assert!(printed.lines().count() >= requests.len());
    let is_wrong = |(block, line): &(&BlockSizes, &str)| match config.for_block(**block, 0).ok() {
        Some(own) => *line != expected(config, &shape, &widths, own.code),
        None => !line.starts_with("1 "),
    };
    requests.iter().zip(printed.lines()).filter(is_wrong).map(|(block, _)| *block).collect()
}

#[test]
#[ignore = "long"]
fn the_front_derives_the_softwares_code_for_every_a() {
    let requests = requests(1);
    assert!(requests.len() > 30_000);
    assert_eq!(
        mismatches(&config(&["decoder.list=2", "decoder.retry=list"]), &requests, |verilog| {
            verilog
        }),
        []
    );
}

#[test]
fn so_does_one_with_other_nodes_and_a_shorter_limit() {
    let config = config(&["hardware.max_n=256", "decoder.search=16", "decoder.splits=16"]);
    assert_eq!(mismatches(&config, &requests(23), |verilog| verilog), []);
}

#[test]
#[ignore = "long"]
fn so_do_those_with_fewer_lanes_or_links() {
    for keys in [
        &["hardware.lanes=4", "hardware.uplink=false", "hardware.max_n=512"][..],
        &["hardware.lanes=4", "decoder.node_size=8", "decoder.search=4", "decoder.splits=2"],
        &["hardware.lanes=8", "hardware.sidelink=false"],
    ] {
        assert_eq!(mismatches(&config(keys), &requests(67), |verilog| verilog), [], "{keys:?}");
    }
}

#[test]
fn a_front_that_forgets_a_rule_is_caught() {
    let forgetful =
        |verilog: String| verilog.replace("checks_lightest <= ", "checks_lightest <= 1'b0 & ");
    let wrong = mismatches(&config(&["hardware.max_n=256"]), &requests(1000), forgetful);
    assert!(
        !wrong.is_empty() && wrong.iter().all(|block| block.a < 20 && block.e > 200),
        "{wrong:?}"
    );
}

/// Checks the bounds on nodes and splits in `Shape::for_nr`. E stops soon after the largest N,
/// since a longer E only repeats bits. The limits on splits are the default, and then the most that
/// leave no node of the full size without any.
#[test]
#[ignore = "for make bench-proof"]
fn every_program_fits_its_memories() {
    let keys = ["splits=4", "splits=8", "splits=4 node_size=8", "splits=4 node_size=4"];
    let of_keys = |keys: &str| {
        let of_limit = |n: usize| {
            let keys = keys
                .split(' ')
                .map(|key| format!("decoder.{key}"))
                .chain([format!("hardware.max_n={n}")]);
            config(&Vec::from_iter(Vec::from_iter(keys).iter().map(String::as_str)))
        };
        let configs = [64, 128, 256, 512, 1024].map(of_limit);
        (configs.each_ref().map(Shape::for_nr), configs[4].clone())
    };
    let mut cores = keys.map(of_keys);
    let payloads = (12..=1012).map(|a| (Link::Uci, a)).chain((12..=140).map(|a| (Link::Dci, a)));
    for (link, a, e) in payloads.flat_map(|(link, a)| (a..=1087).map(move |e| (link, a, e))) {
        let Ok(code) = nr::code(link, a, e, 0) else { continue };
        for (shapes, config) in &mut cores {
            let shape = shapes.iter().find(|shape| shape.n >= code.n()).unwrap();
            config.code = code.clone();
            let schedule = Schedule::new(config);
            let (nodes, splits) = (schedule.nodes().count(), schedule.splits.len());
            assert!(
                nodes <= shape.nodes && (6..=shape.splits).contains(&splits),
                "{link:?} {a} {e} with {:?}: {nodes} {splits}",
                schedule.pass
            );
        }
    }
}
