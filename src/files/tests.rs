//! The readers, on files as users' tools save them and on damaged ones.

use std::io::Cursor;

use rand::prelude::*;

use super::content::Content;
use super::frames::{Format, Frames};
use super::text::Input;
use super::{indices, store};
use crate::Result;

const LLRS: [[f64; 4]; 2] = [[1.5, -2.0, 0.25, 30.0], [-0.5, 4.0, -7.0, 0.0]];

fn input(bytes: impl AsRef<[u8]>) -> Input {
    Input::new("data", Cursor::new(bytes.as_ref().to_vec())).unwrap()
}

fn read(bytes: impl AsRef<[u8]>, format: Format, content: Content) -> Result<Vec<Vec<f64>>> {
    Frames::new(input(bytes), format, content, 4)?.collect()
}

fn llrs(bytes: impl AsRef<[u8]>) -> Result<Vec<Vec<f64>>> {
    read(bytes, Format::Auto, Content::Llrs)
}

fn npy(dictionary: &str, values: impl IntoIterator<Item = f64>) -> Vec<u8> {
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
    for text in ["0120", "011", "011x0\n0110"] {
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
        ("only words\n", "data: holds no frame"),
        ("\x01\x02\0\0\0\x07", "--format"),
    ] {
        let error = llrs(text).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn random_values_survive_every_separator() {
    let mut rng = StdRng::seed_from_u64(1);
    for _ in 0..500 {
        let frames: Vec<Vec<f64>> = (0..3)
            .map(|_| {
                (0..4)
                    .map(|_| rng.random_range(-1.0..1.0) * 10f64.powi(rng.random_range(-9..9)))
                    .collect()
            })
            .collect();
        let (separator, point) =
            *[(",", "."), (";", ","), ("\t", ","), (" ", ","), (", ", "."), ("\r\n", ",")]
                .choose(&mut rng)
                .unwrap();
        let scientific = rng.random();
        let cell = |value: &f64| {
            if scientific { format!("{value:e}") } else { value.to_string() }.replace('.', point)
        };
        let text: Vec<String> = frames
            .iter()
            .map(|frame| frame.iter().map(cell).collect::<Vec<_>>().join(separator))
            .collect();
        assert_eq!(llrs(text.join("\n")).unwrap(), frames, "{text:?}");
    }
}

/// `POLARFLIP_FUZZ_ROUNDS` makes this a long run.
#[test]
fn mutated_files_give_whole_frames_or_an_error() {
    let rounds =
        std::env::var("POLARFLIP_FUZZ_ROUNDS").map_or(20_000, |text| text.parse().unwrap());
    let samples = [
        b",0,1,2,3\n0,1.5,\"-2,5\",inf,30\r\n# c\n[1;0;1;0]".to_vec(),
        b"8\nawgn\n*\n7 6 5 3 4 2 1 0\n".to_vec(),
        b"\xff\xfe1\x000\x001\x001\x00\n\x00".to_vec(),
        b"[code]\nn = 16\nk = 4\ncrc = \"0x3/3\"\n[decoder]\nalpha = [1.5, 2]\n".to_vec(),
        b"[code]\nnr = \"uci\"\nk = 19\ne = 30\n[hardware]\npreload = [{ nr = \"dci\", k = 12, e = 40 }]".to_vec(),
        npy("{'descr': '<f8', 'fortran_order': True, 'shape': (2, 4), }", LLRS.concat()),
    ];
    let mut rng = StdRng::seed_from_u64(2);
    let mut accepted = 0;
    for _ in 0..rounds {
        let mut bytes = samples.choose(&mut rng).unwrap().clone();
        for _ in 0..rng.random_range(1..4) {
            let place = rng.random_range(0..bytes.len());
            let byte = if rng.random() { rng.random() } else { *bytes.choose(&mut rng).unwrap() };
            match rng.random_range(0..3) {
                0 => bytes[place] = byte,
                1 => bytes.insert(place, byte),
                _ => drop(bytes.remove(place)),
            }
        }
        for content in [Content::Llrs, Content::Bits] {
            for frame in read(&bytes, Format::Auto, content).unwrap_or_default() {
                assert!(
                    frame.len() == 4 && frame.iter().all(|&value| content.allows(value)),
                    "{bytes:?}"
                );
                accepted += 1;
            }
        }
        assert!(indices::parse(input(&bytes)).map_or(true, |found| !found.values.is_empty()));
        let config = crate::Config::parse(&String::from_utf8_lossy(&bytes), &[]);
        assert!(config.map_or(true, |config| config.code().k() <= config.code().e()));
    }
    assert!(accepted > rounds / 100);
}

#[test]
fn only_our_own_unchanged_files_are_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let (ours, theirs) = (folder.path().join("ours"), folder.path().join("theirs"));
    store::write(&ours, "one").unwrap();
    store::write(&ours, "two").unwrap();
    std::fs::write(&theirs, "precious").unwrap();
    let both = [("ours".into(), "three".into()), ("theirs".into(), "three".into())];
    assert!(store::write_all(folder.path(), &both).is_err());
    assert_eq!(
        [&ours, &theirs].map(|path| std::fs::read_to_string(path).unwrap()),
        ["two", "precious"]
    );
    std::fs::write(&ours, "edited").unwrap();
    assert!(store::write(&ours, "four").is_err());
}
