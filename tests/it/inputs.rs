//! Small files as users have them, each with its right result. They hold the same two frames.

use crate::support::Folder;

const PAYLOADS: &str = "10110010\n01011101\n";
const DECODED: &str = "10110010 crc_ok=1 retried=0\n01011101 crc_ok=1 retried=0\n";
const CODEWORDS: &str = "00100010001011010001000100011110\n11010100010000100111111011101000\n";

fn inputs() -> Folder {
    Folder::of_data("inputs")
}

#[test]
fn every_form_of_llrs_decodes_and_is_named() {
    let folder = inputs();
    for (file, form) in [
        ("llrs.csv", "text, a frame in each row\n"),
        ("columns.csv", "a frame in each column"),
        ("title-n.txt", "a value on each line; skipped line 1"),
        ("llrs.coe", "a .coe file"),
        ("numpy-repr.txt", "a frame in each row"),
        ("c-array.h", "one frame after another"),
        ("llrs.i16", "raw int16"),
        ("readmemh.hex", "hexadecimal words of 8 bits"),
        ("readmemb.mem --format bin", "binary words of 6 bits"),
        ("unsigned-6bit.txt --word-bits 6", "words of 6 bits"),
        (
            "log-two-fields.txt --column llr",
            "the field `llr`, a value on each line; not read: `valid`",
        ),
        ("ila.csv", "the column `llr[7:0]`"),
        ("ila.csv --column llr", "the column `llr[7:0]`"),
        ("ila.csv --column 4", "the column `llr[7:0]`"),
        ("hard-bits.csv --hard-bits", "32 bits"),
        ("llrs.npz", "a NumPy archive, the array `llr`"),
        ("llrs.mat", "a MAT-file, the array `llr`, a frame in each column"),
        ("octave-variables.txt", "; not read: `note`, `N`, `c`, `<cell-element>`, `r`, `e`, `sp`"),
        ("octave-variables.mat", "; not read: `note`, `N`, `c`, `s`"),
        ("octave-complex-display.txt", "the array `sym`, complex, as I and then Q"),
        ("complex-columns.npy", "complex, as I and then Q, a frame in each column"),
        ("appended-others.npy", "; not read: `array 2`, `array 4 and all after it`"),
        ("classes.mat --column uint8 --word-bits 8", "the array `uint8`"),
    ] {
        let ran = folder.polarflip(&format!("decode code.toml --input {file}"));
        let ran = ran.says(": 2 frames of 32 ").says(form);
        let remarks = ran.stderr.lines().filter(|line| !line.ends_with("give --bytes")).count();
        assert_eq!((remarks, ran.ok()), (1, DECODED.into()), "{file}");
    }
    for class in ["int8", "int16", "int32", "int64", "float32", "float64"] {
        assert_eq!(
            folder
                .polarflip(&format!("decode code.toml --input classes.mat --column {class}"))
                .ok(),
            DECODED
        );
    }
}

#[test]
fn a_file_of_two_readings_is_refused_with_the_option_that_settles_it() {
    let folder = inputs();
    for (command, message) in [
        (
            "decode --input hard-bits.csv",
            "these are bits, not LLRs; to decode them, give --hard-bits",
        ),
        (
            "decode --input readmemb.mem",
            "readmemb.mem:1: `000110` has only the digits 0 and 1; give --format bin",
        ),
        ("decode --input log-two-fields.txt", "`llr`, `valid`; choose one with --column"),
        ("decode --input missing-row.csv", "missing-row.csv:1: value 1: `NA`"),
        ("decode --input ila.csv --column data", "has no column `data`, but `Sample in Buffer`"),
        ("decode --input classes.mat", "has the arrays `int8`, `int16`"),
        ("decode --input octave-variables.mat --column s", "`s` is not a plain matrix"),
        ("decode --input llrs.csv --encoding offset", "--encoding needs --word-bits"),
        ("decode --input llrs.i16 --column llr", "--column has no meaning"),
        ("encode --input hex-payloads.txt", "give --format hex"),
        (
            "encode --input payloads.txt code.k=10 code.construction=file:n16.pc",
            "a code of length 16, but code.n is 32",
        ),
    ] {
        let (verb, options) = command.split_once(' ').unwrap();
        let ran = folder.polarflip(&format!("{verb} code.toml {options}"));
        assert_eq!(ran.stdout, "", "{command}");
        ran.refused(message);
    }
    folder
        .polarflip("describe windows-path.toml")
        .refused("windows-path.toml:2: between double quotes a backslash");
    folder.write("escapes.toml", r#"code.construction = "file:C:\new\frozen.txt""#);
    folder.polarflip("describe escapes.toml").refused("single quotes");
}

#[test]
fn every_form_of_payloads_and_frozen_sets_encodes() {
    let folder = inputs();
    let encode = |options: &str| folder.polarflip(&format!("encode code.toml --input {options}"));
    for file in
        ["mat2str-columns.txt", "hex-payloads.txt --format hex", "classes.mat --column payload"]
    {
        assert_eq!(encode(file).ok(), CODEWORDS, "{file}");
    }
    assert_eq!(encode("decode-output.txt").ok(), CODEWORDS.repeat(4));
    for set in [
        "frozen-from-1.txt",
        "hex-mask.h",
        "rank-table.csv",
        "mask-msb-first.txt code.reversed_mask=true",
    ] {
        let ran = encode(&format!("payloads.txt code.construction=file:{set}"));
        assert!(!ran.stderr.contains("warning"), "{ran:?}");
        assert_eq!(ran.ok(), CODEWORDS, "{set}");
    }
}

#[test]
fn an_implausible_frozen_set_gets_a_warning_from_every_command() {
    let folder = inputs();
    let set = "code.toml code.construction=file:mask-msb-first.txt";
    for command in [
        "describe",
        "generate",
        "vectors --frames 1",
        "simulate --max-frames 1",
        "encode --input payloads.txt",
        "decode --input llrs.csv",
        "slot hardware.slots=1",
    ] {
        folder
            .polarflip(&format!("{command} {set}"))
            .says("it would be plausible with --set code.reversed_mask=true\n");
    }
    let order: Vec<usize> = folder
        .read("rank-table.csv")
        .lines()
        .map(|line| line.split(';').nth(1).unwrap().parse().unwrap())
        .collect();
    let ranks = (0..32)
        .map(|position| order.iter().position(|&other| other == position).unwrap())
        .collect();
    let bit_reversed =
        order.iter().map(|&index| usize::from((index as u8).reverse_bits() >> 3)).collect();
    for (numbers, key) in [(ranks, "code.ranks=true"), (bit_reversed, "code.reversed_indices=true")]
        as [(Vec<usize>, _); 2]
    {
        folder.write("set", format!("{numbers:?}"));
        let encode = "encode code.toml --input payloads.txt code.construction=file:set";
        folder.polarflip(encode).says(&format!("plausible with --set {key}\n"));
        assert_eq!(folder.polarflip(&format!("{encode} {key}")).ok(), CODEWORDS);
    }
}

#[test]
fn all_that_polarflip_prints_or_writes_reads_back() {
    let folder = inputs();
    let run = |command: &str, options: &str| {
        folder.polarflip(&format!("{command} code.toml {options}")).ok()
    };
    for json in ["", "--json"] {
        folder.write("coded", run("encode", &format!("--input payloads.txt {json}")));
        folder.polarflip("decode code.toml --input coded").refused("--hard-bits");
        assert_eq!(run("decode", "--input coded --hard-bits"), DECODED);
        folder.write("decoded", run("decode", &format!("--input llrs.csv {json}")));
        assert_eq!(run("encode", "--input decoded"), CODEWORDS);
        folder.write("described", run("describe", json));
        assert_eq!(
            run("encode", "--input payloads.txt code.construction=file:described"),
            CODEWORDS
        );
    }
    run("generate", "--encoder --out core");
    assert_eq!(
        run("encode", "--input payloads.txt code.construction=file:core/polarflip_decoder.json"),
        CODEWORDS
    );
    let sent = run("decode", "--input core/sim_encoder/expected.hex --hard-bits");
    folder.write("sent", sent);
    assert_eq!(run("encode", "--input sent"), run("encode", "--input core/sim_encoder/input.hex"));

    // A core's own files are in its units, whatever the conventions of the user's.
    run("vectors", "--input llrs.csv --out vectors");
    for file in ["frames.jsonl", "input.hex"] {
        assert_eq!(run("decode", &format!("--input vectors/{file} files.negate=true")), DECODED);
        run("vectors", &format!("--input vectors/{file} --out again"));
        assert_eq!(folder.read("again/input.hex"), folder.read("vectors/input.hex"));
    }
    for file in ["frames.jsonl", "expected.hex"] {
        assert_eq!(run("encode", &format!("--input vectors/{file}")), CODEWORDS);
    }
    folder
        .polarflip("vectors code.toml --input vectors/frames.jsonl --out ./vectors")
        .refused("would replace the file of --input");
}

#[test]
fn the_vectors_of_a_block_of_two_frames_read_back_as_that_block() {
    let (folder, code) = (Folder::new(), "code.nr=uci code.k=361 code.e=1089 decoder.list=1");
    let payload = "110".repeat(120) + "1";
    folder.write("payload", &payload);
    let coded = folder.polarflip(&format!("encode {code} --input payload")).ok();
    folder.write("coded", &coded);
    folder.polarflip(&format!("vectors {code} --input coded --hard-bits --out .")).ok();
    for (llrs, payloads) in [("frames.jsonl", "frames.jsonl"), ("input.hex", "expected.hex")] {
        assert_eq!(
            folder.polarflip(&format!("decode {code} --input {llrs}")).ok(),
            format!("{payload} crc_ok=1 retried=0\n")
        );
        assert_eq!(folder.polarflip(&format!("encode {code} --input {payloads}")).ok(), coded);
    }
}

#[test]
fn every_command_that_reads_llrs_warns_of_their_sign_and_level() {
    let folder = inputs();
    for command in ["decode", "vectors", "cosim"] {
        for (input, warning) in [
            (
                "unsigned-6bit.txt",
                "no LLR is negative, which suits only a word of zeros; if they are \
                 two's-complement words, give --word-bits 6",
            ),
            ("llrs.csv files.gain=1e-3", "most LLRs round to zero"),
            ("llrs.csv files.negate=true", "--set files.negate=false"),
        ] {
            folder
                .polarflip(&format!("{command} code.toml decoder.list=1 --input {input}"))
                .says(warning);
        }
    }
}

#[test]
fn the_crc_reveals_the_rnti_and_the_link() {
    let folder = inputs();
    let decode = |keys: &str| {
        folder.polarflip(&format!("decode code.k=39 code.e=108 --input dci-si-rnti.txt {keys}"))
    };
    decode("code.nr=dci").says("another RNTI: --set code.rnti=0xFFFF\n");
    decode("code.nr=uci").says(": --set code.nr=dci --set code.rnti=0xFFFF\n");
    assert!(decode("code.nr=DCI code.rnti=0XFFFF").ok().contains("crc_ok=1"));
}

#[test]
fn systematic_codewords_are_those_of_aff3ct() {
    let folder = Folder::new();
    for line in include_str!("../data/aff3ct-systematic.txt").lines().skip(2) {
        let [n, crc, payload, coded] = line.split(' ').collect::<Vec<_>>()[..] else { panic!() };
        let keys =
            format!("code.n={n} code.k={} code.crc={crc} code.systematic=true", payload.len());
        folder.write("payload.txt", payload);
        assert_eq!(
            folder.polarflip(&format!("encode {keys} --input payload.txt")).ok().trim(),
            coded
        );
        folder.write("llrs.txt", coded.replace('1', "-4 ").replace('0', "4 "));
        let decoded = folder.polarflip(&format!("decode {keys} --input llrs.txt")).ok();
        assert_eq!(decoded, format!("{payload} crc_ok=1 retried=0\n"));
    }
}

#[test]
fn a_systematic_code_has_its_payload_in_the_codeword() {
    let (folder, keys) = (inputs(), "code.toml code.crc=none code.systematic=true");
    assert_eq!(folder.polarflip(&format!("decode {keys} --input systematic.csv")).ok(), DECODED);
    let positions =
        folder.polarflip(&format!("describe {keys} --json")).json()["information_positions"]
            .clone();
    let positions: Vec<usize> = serde_json::from_value(positions).unwrap();
    let coded = folder.polarflip(&format!("encode {keys} --input payloads.txt")).ok();
    let picked: String = coded
        .lines()
        .flat_map(|word| positions.iter().map(|&position| &word[position..=position]).chain(["\n"]))
        .collect();
    assert_eq!(picked, PAYLOADS);
    // 0 lies below 3 through 1, and not also through 2.
    folder.write("set", "0 1 3");
    folder
        .polarflip(
            "describe code.n=8 code.k=3 code.crc=none code.construction=file:set \
             code.systematic=true",
        )
        .refused("encoding twice");
}
