//! Tests the readers on random values, and on files with random damage.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::tests::{LLRS, llrs, npy, read_with};
use super::{Content, Encoding, Format, FrozenFile, Layout, Options};
use crate::seeded::seeded;

/// A sample input for every reader. The samples from `tests/data` have frames of 32 values.
fn samples() -> Vec<Vec<u8>> {
    macro_rules! files {
        ($($name:literal)*) => { [$(&include_bytes!(concat!("../../../tests/data/inputs/", $name))[..]),*] };
    }
    let files = files!("llrs.mat" "classes.mat" "llrs.npz" "llrs.coe" "ila.csv" "c-array.h" "numpy-repr.txt" "readmemh.hex" "columns.csv" "decode-output.txt" "log-two-fields.txt" "hex-mask.h" "rank-table.csv");
    let own: [&[u8]; 15] = [
        b"# name: a\n# type: int8 matrix\n# ndims: 2\n 2 2\n1\n-2\n3\n4\n# name: b\n# type: complex scalar\n(1,2)",
        b"x =\n 1e3 *\nColumns 1 and 2\n1 + 2i 3 - 4i\nColumn 3\n5\ny = 4\n",
        b"WIDTH=16;DEPTH=8;DATA_RADIX=DEC;\nCONTENT BEGIN % c %\n[0..7]:1 -2;\n2:0;END;",
        b"// format=mti addressradix=h dataradix=h\n3: 01 fe\n1: 03 04\n",
        b"0000000 1 -2 3 4\n0000004 1 0 1 1\n0000010\n",
        b"Sample in Buffer,tdata[15:0],tvalid,tlast\nRadix - UNSIGNED,HEX,HEX,HEX\n0,fa06,1,0\n1,ff0c,1,1\n",
        b"0,0,4,3\n1,1,5,5\n2,2.5,6,6\n3,4,7,7\n",
        b",0,1,2,3\n0,1.5,\"-2,5\",inf,30\r\n# c\n[1;0;1;0]",
        b"8\nawgn\n*\n7 6 5 3 4 2 1 0\n",
        b"\xff\xfe1\x000\x001\x001\x00\n\x00",
        b"00000000d0fa06\n00000000d1ff0c\n",
        b"{\"frames\":[{\"slot\":0,\"llrs\":[1,-2,3,4]},{\"x\":[[0,1],[1,0]],\"llrs\":\"0110\"}]}",
        b"/* c */ @0 6'h3f x(1) = f([-0x6, 0b1_0], y=(2)); z <- {1 ...\n2}",
        b"[code]\nn = 16\nk = 4\ncrc = \"0x3/3\"\nsystematic = TRUE\n[decoder]\nalpha = [1.5, 2]\n",
        b"[code]\nnr = \"uci\"\nk = 19\ne = 30\n[hardware]\npreload = [{ nr = \"dci\", k = 12, e = 40 }]",
    ];
    let array = npy("{'descr': '<f8', 'fortran_order': True, 'shape': (2, 4), }", LLRS.concat());
    files.into_iter().chain(own).map(Vec::from).chain([array]).collect()
}

/// A sample with a few bytes replaced, added or taken out. Half of the new bytes are copied from
/// elsewhere in the sample.
fn mutated() -> impl Strategy<Value = Vec<u8>> {
    let edits =
        prop::collection::vec((0..3, any::<Index>(), any::<Option<u8>>(), any::<Index>()), 1..4);
    (select(samples()), edits).prop_map(|(mut bytes, edits)| {
        for (kind, place, new, own) in edits {
            let (place, byte) = (place.index(bytes.len()), new.unwrap_or(*own.get(&bytes)));
            match kind {
                0 => bytes[place] = byte,
                1 => bytes.insert(place, byte),
                _ => drop(bytes.remove(place)),
            }
        }
        bytes
    })
}

prop_compose! {
    fn options()(
        format in select(&[Format::Auto, Format::Auto, Format::Auto, Format::Auto, Format::Hex, Format::Bin, Format::I16, Format::F64][..]),
        layout in prop::option::weighted(0.2, select(&[Layout::Rows, Layout::Columns, Layout::Flat][..])),
        column in prop::option::weighted(0.3, select(&["llr", "int32", "2"][..])),
        word_bits in prop::option::weighted(0.1, 2..=32u32),
        encoding in prop::option::weighted(0.1, select(&[Encoding::SignMagnitude, Encoding::Offset][..])),
        skip_columns in select(&[0, 0, 0, 0, 0, 1][..]),
    ) -> Options {
        Options { format, layout, column: column.map(String::from), word_bits, encoding, skip_columns, ..Options::default() }
    }
}

/// `POLARFLIP_FUZZ_ROUNDS` makes this a long run.
#[test]
fn mutated_files_give_whole_frames_or_an_error() {
    let rounds = std::env::var("POLARFLIP_FUZZ_ROUNDS").map_or(5000, |text| text.parse().unwrap());
    let mut accepted = 0;
    seeded(rounds, (mutated(), options()), |(bytes, options)| {
        for (content, width) in
            [(Content::Llrs, 4), (Content::Llrs, 32), (Content::Bits, 1), (Content::Bits, 8)]
        {
            for frame in read_with(&bytes, content, width, options.clone()).unwrap_or_default() {
                assert!(frame.len() == width && frame.iter().all(|&value| content.allows(value)));
                accepted += 1;
            }
        }
        let set = FrozenFile::parse("data", &bytes, 32, options.column, None);
        assert!(set.map_or(true, |set| set.entries != super::Entries::Numbers(Vec::new())));
        let config = crate::Config::parse(&String::from_utf8_lossy(&bytes), &[]);
        assert!(config.map_or(true, |config| config.code().k() <= config.code().e()));
    });
    assert!(accepted > rounds / 10);
}

#[test]
fn random_values_survive_every_separator_by_rows_and_by_columns() {
    let value =
        (-1.0..1.0, -9..9).prop_map(|(digits, power): (f64, i32)| digits * 10f64.powi(power));
    let dialects =
        select(&[(",", "."), (";", ","), ("\t", ","), (" ", ","), (", ", "."), ("\r\n", ",")][..]);
    let cases =
        (prop::collection::vec(prop::collection::vec(value, 4), 3), dialects, any::<[bool; 2]>());
    seeded(500, cases, |(frames, (separator, point), [is_scientific, by_columns])| {
        let cell = |value: &f64| {
            if is_scientific { format!("{value:e}") } else { value.to_string() }.replace('.', point)
        };
        let columns =
            || (0..4).map(|index| frames.iter().map(|frame| frame[index]).collect()).collect();
        let rows: Vec<Vec<f64>> =
            if by_columns && separator != "\r\n" { columns() } else { frames.clone() };
        let lines: Vec<String> = rows
            .iter()
            .map(|row| row.iter().map(cell).collect::<Vec<_>>().join(separator))
            .collect();
        assert_eq!(llrs(lines.join("\n")).unwrap(), frames);
    });
}
