//! Tests the readers on files as users' tools save them, and on damaged ones.

use super::{Content, Encoding, Format, Frames, Layout, Options, Padding, Request};
use crate::Result;
use crate::files::input::Input;

pub(super) const LLRS: [[f64; 4]; 2] = [[1.5, -2.0, 0.25, 30.0], [-0.5, 4.0, -7.0, 0.0]];

pub(super) fn read_with(
    bytes: impl AsRef<[u8]>,
    content: Content,
    width: usize,
    options: Options,
) -> Result<Vec<Vec<f64>>> {
    let request =
        Request { beat_width: 2, own_fields: &["llrs"], ..Request::new(content, width, options) };
    Frames::new(Input::of_bytes("data", bytes.as_ref()), request)?.collect()
}

fn read(bytes: impl AsRef<[u8]>, format: Format, content: Content) -> Result<Vec<Vec<f64>>> {
    read_with(bytes, content, 4, Options { format, ..Options::default() })
}

pub(super) fn llrs(bytes: impl AsRef<[u8]>) -> Result<Vec<Vec<f64>>> {
    read(bytes, Format::Auto, Content::Llrs)
}

pub(super) fn npy(dictionary: &str, values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    let header = format!("{dictionary:117}\n");
    let data = values.into_iter().flat_map(f64::to_le_bytes);
    b"\x93NUMPY\x01\x00\x76\x00".iter().copied().chain(header.bytes()).chain(data).collect()
}

#[test]
fn every_dialect_gives_the_same_frames() {
    for text in [
        "1.5 -2 0.25 30\n-0.5 4 -7 0",
        "1.5,-2,.25,3e1,\r\n,,,,\r\n-5E-01,+4,-7.,0\r\n",
        "sep=;\ra;b;c;d\r1,5;-2;0,25;30\r-0,5;4;-7;0\r",
        "\"1,5\",\"-2\",\"0,25\",\"30\"\n\"-0,5\",4,−7,0\n",
        "Capture of 2026-01-05\n\nllr\n---\n1,5\n-2\n0,25\n30\n\n-0,5\n4\n-7\n0\n",
        "# two frames\n1.5\t-2\t0.25\t30 % first\n// next\n-0.5\t4\t-7\t0\n",
        ",0,1,2,3\n0,1.5,-2,0.25,30\n1,-0.5,4,-7,0\n",
        "0,1,2,3\n1.5,-2,0.25,30\n-0.5,4,-7,0\n",
        "llr = [1.5 -2 0.25 30; -0.5 4 -7 0];\n",
        "[[ 1.5 -2.  0.25\n  30. ]\n [-0.5 4. -7.\n 0. ]]\n",
        "(1.5, -2, 0.25, 30)\n(-0.5, 4, -7, 0)\n",
        "first,1.5,-2,0.25,30\nsecond,-0.5,4,-7,0\n",
        "frame 0: 1.5 -2 0.25 30\nframe 1: -0.5 4 -7 0\n",
        "1.5,-0.5\n-2,4\n0.25,-7\n30,0\n",
        "\"\",\"V1\",\"V2\"\n\"1\",1.5,-0.5\n\"2\",-2,4\n\"3\",0.25,-7\n\"4\",30,0\n",
        "[1.5 -0.5;-2 4;0.25 -7;30 0]",
        "My report,\nf0,f1\n1.5,-0.5\n-2,4\n0.25,-7\n30,0\n",
        "Polar code (4, 2)\nshape: (2, 4)\nalpha = 1.25 2\n1.5 -2 0.25 30\n-0.5 4 -7 0",
        "[{\"llrs\": [1.5, -2, 0.25, 30]},\n {\"llrs\": [-0.5, 4, -7, 0]}]",
        "N = 4, Eb/N0 = 2.5 dB\nllr =\n\n  1.5 -2 0.25 30\n  -0.5 4 -7 0\n",
        "x = [1.5 -2 ...\n 0.25 30; ...\n -0.5 4 -7 0];\n",
        "/* two\n frames */\nstatic const float llr[2][4] =\n{\n {1.5f, -2.0f,\n 0.25f, 30.f},\n \
         {-.5f, 4, -7, 0},\n};\nint count = 2;\n",
        "array([[ 1.5, -2. , 0.25, 30. ],\n  [-0.5, 4. , -7. , 0. ]], shape=(2, 4),\n \
         dtype=float32)\n",
        "[np.float64(1.5), np.float64(-2.0), 0.25, 30, -0.5, 4, -7, np.float64(0.0)]",
        "logic signed [7:0] llr [8] = '{1.5, -2, 0.25, 30, -0.5, 4, -7, 0};",
        "llr <- c(1.5, -2, 0.25,\n 30, -0.5, 4, -7, 0)\n",
        "llr[0] = 1.5\nllr[1] = -2\nllr[2] = .25\nllr[3] = 30\nllr[4] = -.5\nllr[5] = 4\nllr[6] = \
         -7\nllr[7] = 0\n",
        "array([1.5, -2, 0.25, 30], dtype=float32), array([-0.5, 4, -7, 0], dtype=float32)",
        "1.5-2i,0.25+30i\n-0.5+4i,-7\n",
        " (1.5e+00-2e+00j)  (2.5e-01 + 3e+01j)\n (-5e-01+4e+00j)  (-7+0j)\n",
        "# name: x\n# type: complex matrix\n# rows: 2\n# columns: 2\n (1.5,-2) (0.25,30)\n (-0.5,4) (-7,0)\n",
        ">> x\nx =\n  1.0e+01 *\n Columns 1 through 3\n .15 -.2 .025\n -.05 .4 -.7\n Column 4\n 3\n 0\n",
        "{\"ebn0\": 2, \"x\": [[1.5, -2, 0.25, 30],\n [-0.5, 4, -7, 0]]}",
    ] {
        let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            format!("{mark}{text}").encode_utf16().flat_map(order).collect()
        };
        for bytes in [
            text.into(),
            format!("\u{feff}{text}").into(),
            utf16("\u{feff}", u16::to_le_bytes),
            utf16("\u{feff}", u16::to_be_bytes),
            utf16("", u16::to_le_bytes),
        ] {
            assert_eq!(llrs(bytes).unwrap(), LLRS, "{text}");
        }
    }
    assert_eq!(
        llrs("Inf -inf ∞ -Infinity").unwrap(),
        [[1.0, -1.0, 1.0, -1.0].map(|sign| sign * f64::INFINITY)]
    );
}

#[test]
fn binary_formats_give_the_same_frames() {
    let by_rows = LLRS.concat();
    let by_columns = || (0..8).map(|index| LLRS[index % 2][index / 2]);
    let header = |order: &str, shape: &str| {
        format!("{{'descr': '<f8', 'fortran_order': {order}, 'shape': {shape}, }}")
    };
    assert_eq!(llrs(npy(&header("False", "(2, 4)"), by_rows.clone())).unwrap(), LLRS);
    assert_eq!(llrs(npy(&header("False", "(8,)"), by_rows.clone())).unwrap(), LLRS);
    assert_eq!(llrs(npy(&header("True", "(2, 4)"), by_columns())).unwrap(), LLRS);
    assert_eq!(llrs(npy(&header("False", "(4, 2)"), by_columns())).unwrap(), LLRS);
    assert!(llrs(npy(&header("False", "(3, 4)"), by_rows.clone())).is_err());
    assert!(llrs(npy(&header("False", "(99999999999, 99999999999)"), by_rows.clone())).is_err());
    let floats: Vec<u8> = by_rows.iter().flat_map(|&value| (value as f32).to_le_bytes()).collect();
    assert_eq!(read(floats, Format::F32, Content::Llrs).unwrap(), LLRS);
    assert_eq!(
        read([1, 255, 128, 0], Format::I8, Content::Llrs).unwrap(),
        [[1.0, -1.0, -128.0, 0.0]]
    );
}

#[test]
fn payloads_are_runs_or_numbers() {
    for text in [
        "0110",
        "bits\n0 1 1 0",
        "01 10",
        "0\n1\n1\n0",
        "0.0e+00,1.0e+00,1.0e+00,0.0e+00",
        "False True TRUE false",
    ] {
        assert_eq!(
            read(text, Format::Auto, Content::Bits).unwrap(),
            [[0.0, 1.0, 1.0, 0.0]],
            "{text}"
        );
    }
    for text in ["0120", "011", "011x0\n0110", "x110\n0110"] {
        assert!(read(text, Format::Auto, Content::Bits).is_err(), "{text}");
    }
}

#[test]
fn damage_is_named_by_line_and_cause() {
    for (text, message) in [
        ("1 2 4 4\n1 2 3\n", "data:2: has 3 LLRs"),
        ("1 2 3x 4\n1 2 4 4\n", "data:1: value 3: `3x` is not a number"),
        ("1,2,#N/A,4\n", "data:1: value 3: `#N/A`"),
        ("#DIV/0!,2,3,4\n1,2,4,4\n", "data:1: value 1: `#DIV/0!`"),
        ("1\n(2.5)\n3\n4\n", "data:2: value 1: `(2.5)`"),
        ("x0,x2,x1,x3\n1,2,4,4\n", "data:1: the numbered columns are not in rising order"),
        ("1 NaN 3 4\n", "data:1: value 2: `NaN`"),
        ("1\n2\n3\n4\n5\n", "data:5: the file ends 1 values into"),
        ("1 2 3 4 5 6 7 8\n1 2 3 4 5 6 7 8\n", "data:1: has 8 LLRs"),
        ("NA,NA,NA,NA\n1,2,4,-4\n", "data:1: value 1: `NA`"),
        ("NA,1,2,3\n1,2,4,-4\n", "data:1: value 1: `NA`"),
        ("lost lost lost lost\n1 2 4 -4\n", "data:1: value 1: `lost`"),
        ("1 a b c\n1 2 4 -4\n", "give --skip 1"),
        ("NA\n1\n2\n4\n-4\n", "data:1: value 1: `NA`"),
        ("1.0e+03 *\n1 2 4 -4\n", "data:1: value 2: `*`"),
        (
            "t=1 llr=-3\nt=2 llr=4\n",
            "data:1: there are several series of values, with the names `t`, `llr`",
        ),
        ("llr = [1 2 4 -4]\nnoise = [1 2 4 -4]\n", "data:2: there are several"),
        ("time,llr\n5,1\n9,2\n11,4\n15,-4\n", "data:1: has the columns `time`, `llr`"),
        ("0,1\n1,-2\n2,4\n3,-4\n", "data:1: the first column only counts"),
        ("1,5\n2,-6\n4,7,1\n4,8\n", "data:3: has 3 values"),
        ("[1 5\n 2 -6\n 4 7\n 4 8]", "--layout columns or --layout flat"),
        ("{1, 2, 4, -4,\n 1, 2, 4, -4,", "data:2: the file ends within a list"),
        ("array([1, 2, ..., -4])", "`...`"),
        ("01\n02\n12\n04\n", "data:1: `01` may be hexadecimal or decimal"),
        ("fa\n02\n@3\n04\n", "data:3: `@3` is not the next address"),
        ("0 1 1 0\n", "these are bits"),
        (
            "# name: x\n# type: matrix\n# rows: 2\n# columns: 4\n1 2 3 -4\n",
            "data:1: `x` has the shape [2, 4], but 4 values",
        ),
        (
            "Columns 1 through 3\n1 2 3\n4 5 6\nColumn 4\n7\n",
            "data:5: the columns up to 4 end after 1 rows",
        ),
        (
            "Columns 1 and 2\n1 2\nColumns 4 and 5\n4 5\n",
            "data:3: these columns do not follow column 2",
        ),
        (
            "WIDTH=4;DEPTH=8;CONTENT BEGIN\n0: 1 2;\n3: 1 2;\nEND;",
            "data:2: the next address, 2 or 0x2, has no word",
        ),
        (
            "WIDTH=4;DEPTH=4;CONTENT BEGIN\n0: 1 2 3 14;\nEND;",
            "data:2: `14` is not a word of 4 bits",
        ),
        ("WIDTH=4;DEPTH=4;CONTENT BEGIN\n2: 1 2 3 4;\nEND;", "data:2: the words do not fit"),
        ("WIDTH=4;DEPTH=4;CONTENT BEGIN\n0: 1 2 3 4;\n", "data:2: the file ends before its END"),
        ("// format=mti dataradix=d\n0: 1 2\n1: 3 -4\n", "an address has been given two words"),
        ("memory_initialization_vector=1,2;\n3,-4;", "data:2: `3,-4` follows the semicolon"),
        ("0000000 1 -2\n*\n0000004\n", "data:2: od has left out lines"),
        ("0x10: 1 -2\n0x12: 1 -2\n0x16: 1 -2\n", "data:3: the address does not follow"),
        ("Sample in Buffer,a,b\n0,1,2\n", "has the probes `a`, `b`; choose one with --column"),
        (
            "Sample in Buffer,tdata[15:0],tlast\n0,0102,0\n1,0304,0\n",
            "data:3: the packet does not have the 2 beats",
        ),
        ("t,llr,note\n0,1.5,ok\n1,-2,ok\n", "data:1: has the columns `t`, `llr`, `note`"),
        ("1 2 3 x\n1 2 3 y\n1 2 4 -4\n", "if the lines up to 2 are titles, give --skip 2"),
        ("only words\n", "data: holds no frame"),
        ("\x01\x02\0\0\0\x07", "--format"),
    ] {
        let error = llrs(text).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn words_of_every_radix_and_width_get_their_sign() {
    let with = |change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        options
    };
    let column = || {
        with(|options| (options.column, options.valid) = (Some("llr".into()), Some("valid".into())))
    };
    for (text, options) in [
        ("// address 0\n@0\n06 fa\n@2 0c\nFF\n", Options::default()),
        ("0006\nfffa\n000c\nffff\n", Options::default()),
        ("unsigned char a[] = {0x6, 0xfa, 0xc, 0xff};", Options::default()),
        ("{0x6, -0x6, 0xc, -0x1}", Options::default()),
        ("6'sd6, -6'sd6, 6'b00_1100, 6'h3f", Options::default()),
        (
            "; four LLRs\nMEMORY_INITIALIZATION_RADIX = 16;\nMEMORY_INITIALIZATION_VECTOR = 6, \
             fa,\nc, ff;",
            Options::default(),
        ),
        (
            "memory_initialization_radix=2;\nmemory_initialization_vector=\n00110,\n11010,\n01100,\
             \n11111;",
            Options::default(),
        ),
        (
            "6\n3a\nc\n3f\n",
            with(|options| (options.format, options.word_bits) = (Format::Hex, Some(6))),
        ),
        ("6 58 12 63\n", with(|options| options.word_bits = Some(6))),
        ("4\n6\n-6\n12\n-1\n", with(|options| options.skip = 1)),
        ("6 -6 12\n-1\n", with(|options| options.layout = Some(Layout::Flat))),
        ("t;x\n0;6\n1;-6\n2;12\n3;-1\n", with(|options| options.column = Some("2".into()))),
        (
            "t,top/valid,top/llr[5:0]\nRadix - \
             UNSIGNED,HEX,HEX\n0,1,06\n1,0,15\n2,1,3a\n3,1,0c\n4,1,3f\n",
            column(),
        ),
        (
            "reset\nllr=6 valid=1\nllr=9 valid=0\nllr=-6 valid=1\nstall\nllr: 12, valid: \
             1\nvalid=1 llr=-1\n",
            column(),
        ),
        (
            "% a\n b %\nDEPTH = 8; WIDTH = 5;\nDATA_RADIX = OCT;\nCONTENT\nBEGIN\n[0..3] : 6 37; -- fill\n1 : 32 14;\nEND ;",
            Options::default(),
        ),
        (
            "width=16;\ndepth=2;\ndata_radix=dec;\ncontent begin 1:-244; 0:-1530; end;",
            with(|options| options.word_bits = Some(8)),
        ),
        (
            "// format=mti addressradix=d dataradix=s wordsperline=2\n12: 11111 01100\n10: 11010 00110\n",
            Options::default(),
        ),
        ("// format=hex addressradix=h dataradix=h\n@a 06 fa\n@c 0c ff\n", Options::default()),
        ("0000000 06 fa 0c\n0000003 ff\n0000004\n", Options::default()),
        (
            "(gdb) x/4xb llr\n0x10 <llr>:\t0x06\t0xfa\n0x12 <llr+2>:\t0x0c\t0xff\n",
            Options::default(),
        ),
        (
            "Sample in Buffer,rx_tdata[15:0],rx_tvalid,rx_tready,rx_tlast\nRadix - UNSIGNED,HEX,HEX,HEX,HEX\n\
             0,1111,1,1,1\n1,fa06,1,1,0\n2,2222,0,1,1\n3,ff0c,1,0,1\n4,ff0c,1,1,1\n5,3333,1,1,0\n",
            Options::default(),
        ),
        (
            "0ce86\n0003f\n",
            with(|options| (options.format, options.word_bits) = (Format::Hex, Some(6))),
        ),
        (
            "0006 003a 000c 003f\n",
            with(|options| (options.format, options.word_bits) = (Format::Hex, Some(6))),
        ),
        ("06 86 0c 81\n", with(|options| options.encoding = Some(Encoding::SignMagnitude))),
        (
            "38 26 44 31\n",
            with(|options| {
                (options.word_bits, options.encoding) = (Some(6), Some(Encoding::Offset))
            }),
        ),
        ("a;1,5;6;-6;12;-1\n", with(|options| options.skip_columns = 2)),
        ("00000000d0fa06 \n00000000d1ff0c\n", Options::default()),
    ] {
        let read = read_with(text, Content::Llrs, 4, options)
            .unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(read, [[6.0, -6.0, 12.0, -1.0]], "{text}");
    }
}

#[test]
fn a_ramp_is_data_unless_it_stands_above_real_llrs() {
    assert_eq!(llrs("0 1 2 3\n4 5 6 7\n").unwrap().len(), 2);
    assert_eq!(llrs("0 1 2 3\n").unwrap().len(), 1);
    assert_eq!(llrs("0 1 2 3\n4 -5 6 7\n").unwrap(), [[4.0, -5.0, 6.0, 7.0]]);
}

#[test]
fn a_flat_file_with_a_column_of_times_is_refused_before_its_first_frame() {
    let text: String = (0..8).map(|row| format!("{} 1 -2 3\n", 10 * row)).collect();
    let flat = Options { layout: Some(Layout::Flat), ..Options::default() };
    let error =
        Frames::new(Input::of_bytes("data", text.as_bytes()), Request::new(Content::Llrs, 4, flat))
            .err();
    assert!(error.unwrap().to_string().contains("give --skip-columns 1"));
}

#[test]
fn a_sigmf_recording_follows_its_metadata() {
    let folder = tempfile::tempdir().unwrap();
    let read = |global: &str, capture: &str| -> Result<Vec<Vec<f64>>> {
        let path = folder.path().join("x.sigmf-meta");
        std::fs::write(
            &path,
            format!(r#"{{"global": {{{global}}}, "captures": [{{{capture}}}]}}"#),
        )
        .unwrap();
        Frames::new(Input::file(&path)?, Request::new(Content::Llrs, 2, Options::default()))?
            .collect()
    };
    std::fs::write(folder.path().join("x.sigmf-data"), [0, 6, 0xff, 0xfa]).unwrap();
    std::fs::write(folder.path().join("other.bin"), [9, 1, 0xff, 9, 9]).unwrap();
    assert_eq!(read(r#""core:datatype": "ci16_be""#, "").unwrap(), [[6.0, -6.0]]);
    let other = r#""core:datatype": "ri8", "core:dataset": "other.bin", "core:trailing_bytes": 2"#;
    assert_eq!(read(other, r#""core:header_bytes": 1"#).unwrap(), [[1.0, -1.0]]);
    for (global, cause) in [
        (r#""core:datatype": "ri16""#, "not one of SigMF's data types"),
        (r#""core:datatype": "ri8", "core:num_channels": 2"#, "2 interleaved channels"),
        (r#""core:datatype": "ri8", "core:dataset": "../other.bin""#, "bare name"),
    ] {
        assert!(read(global, "").unwrap_err().to_string().contains(cause), "{global}");
    }
}

#[test]
fn a_hexadecimal_payload_must_say_where_its_padding_is() {
    let read = |text: &str, padding| {
        read_with(
            text,
            Content::Bits,
            3,
            Options { format: Format::Hex, padding, ..Options::default() },
        )
    };
    assert_eq!(read("6", Some(Padding::First)).unwrap(), [[1.0, 1.0, 0.0]]);
    assert_eq!(read("0x60", Some(Padding::Last)).unwrap(), [[0.0, 1.0, 1.0]]);
    assert!(read("6", None).unwrap_err().to_string().contains("--padding first"));
    assert!(read("e", Some(Padding::First)).unwrap_err().to_string().contains("not zero"));
}

#[test]
fn the_note_gives_the_form_the_frames_and_the_skipped_lines() {
    let text = b"Capture\n# of today\n\nllr\n06\nfa\n0c\nff\n// end\n";
    let mut frames = Frames::new(
        Input::of_bytes("data", text),
        Request::new(Content::Llrs, 4, Options::default()),
    )
    .unwrap();
    assert_eq!(frames.by_ref().count(), 1);
    assert_eq!(
        frames.note(),
        "read data: 1 frame of 4 LLRs from text, hexadecimal words of 8 bits, one frame after \
         another; skipped lines 1-2, 4, 9"
    );
}
