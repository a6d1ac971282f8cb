//! Tests that a config keeps its code through overrides and snapshots, and reads each file once.

use super::Config;
use crate::sim::{self, Variant};

const DOWNLINK: &str = "code = { nr = \"dci\", k = 40, e = 108, rnti = 9 }";

fn parse(text: &str) -> Config {
    Config::parse(text, &[]).unwrap()
}

#[test]
fn overrides_keep_another_code_and_the_formats_that_the_decoder_was_sized_with() {
    let long = parse("").with_code("n=1024,k=100").unwrap();
    let edited = long.with(&["decoder.list=8"]).unwrap();
    assert_eq!((&edited.code, edited.fixed, edited.list()), (&long.code, parse("").fixed, 8));
    assert_eq!(long.with(&["code.crc=none"]).unwrap().code.to_string(), "(1024,100+0)");
    let error = long.with(&["code.k=2000"]).unwrap_err().to_string();
    assert!(error.contains("do not fit in n = 1024"), "{error}");
}

#[test]
fn overrides_keep_the_rate_recovery() {
    let recovered = parse(DOWNLINK).recovered();
    for edited in [recovered.with(&["code.rnti=1"]), recovered.with_code("rnti=1")] {
        assert_eq!(
            edited.unwrap().code,
            parse(DOWNLINK).with_code("rnti=1").unwrap().code.recovered()
        );
    }
}

#[test]
fn a_named_decoder_simulates_the_code_that_was_given_last() {
    let counts = |config: &Config| {
        let settings = sim::Settings { ebn0_db: vec![2.0], max_frames: 500, ..Default::default() };
        let decoder = Variant::parse("ca-scl", &Variant::new(config)).unwrap();
        sim::simulate(&[decoder], &settings).unwrap().curves[0].points[0].bler
    };
    let other = counts(&parse("").with_code("k=110").unwrap());
    assert_eq!(other, counts(&parse("code.k = 110")));
    assert!(other > 3.0 * counts(&parse("")));
}

#[test]
fn e_and_rnti_edit_the_present_nr_code() {
    let edited = parse(DOWNLINK).with_code("rnti=5").unwrap();
    assert_eq!(edited.code, parse(&DOWNLINK.replace('9', "5")).code);
    assert_eq!(edited.warnings(), [] as [&str; 0]);
    let uplink = parse("").with_code("nr=uci,k=20,e=60").unwrap().with_code("e=100").unwrap();
    assert_eq!(uplink.code.to_string(), "UCI A=20, E=100");
    // Giving a link starts a new code, which inherits no keys.
    assert_eq!(edited.with_code("nr=dci").unwrap().code, parse("code.nr = \"dci\"").code);
}

#[test]
fn k_alone_gives_a_plain_code_and_says_so() {
    let plain = parse(DOWNLINK).with_code("k=50").unwrap();
    assert_eq!(plain.code, parse("code.k = 50").code);
    assert!(plain.warnings()[0].contains("drops the NR code DCI A=40, E=108"));
    assert_eq!(parse("").with_code("k=50").unwrap().warnings(), [] as [&str; 0]);
}

#[test]
fn no_file_is_read_a_second_time() {
    let folder = tempfile::tempdir().unwrap();
    let text = "code = { n = 8, k = 3, crc = \"x+1\", construction = \"file:set.txt\" }\n\
                hardware.preload = [{ n = 8, k = 3, crc = \"x+1\", construction = \"file:set.txt\" }]";
    std::fs::write(folder.path().join("own.toml"), text).unwrap();
    std::fs::write(folder.path().join("set.txt"), "0 0 0 0 1 1 1 1").unwrap();
    let config = Config::load(&folder.path().join("own.toml"), &[]).unwrap();
    drop(folder);
    for copy in [config.with(&["decoder.list=2"]), Config::restore(&config.snapshot())] {
        let copy = copy.unwrap();
        assert_eq!(copy.code.information_positions(), [4, 5, 6, 7]);
        assert_eq!(copy.preloaded, config.preloaded);
    }
}

#[test]
fn a_snapshot_restores_every_part_and_a_damaged_one_is_refused() {
    let config = parse("code.n = 256\nfixed.scale = 2.7").with_code("nr=dci").unwrap().recovered();
    let copy = Config::restore(&config.snapshot()).unwrap();
    assert_eq!((&copy.code, copy.settings()), (&config.code, config.settings()));
    let later = config.snapshot().replace("fixed.scale", "fixed.future");
    assert!(Config::restore(&later).unwrap_err().to_string().contains("no such key"));
    assert!(Config::restore("decoder = 1").is_err());
}
