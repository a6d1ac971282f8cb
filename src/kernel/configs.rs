//! Random configs, for the tests that compare the kernel with the golden model.

use proptest::prelude::*;
use proptest::sample::select;

use crate::Config;

pub(crate) fn configs() -> impl Strategy<Value = Vec<String>> {
    let pick = |key: &'static str, values: &'static [&'static str]| {
        select(values).prop_map(move |value| format!("{key}={value}"))
    };
    let keys = vec![
        pick("code.systematic", &["false", "false", "true"]),
        pick("code.placement", &["rising", "rising", "reliability"]),
        pick("code.crc_init", &["0", "0", "5"]),
        pick("code.crc", &["none", "0x3/3", "nr6", "nr11", "0x04C11DB7/32"]),
        pick("decoder.list", &["1", "2", "4", "4", "8", "16", "32", "128"]),
        pick("decoder.nodes", &["fast", "fast", "bit"]),
        pick("decoder.node_size", &["2", "4", "16", "64"]),
        pick("decoder.search", &["2", "4", "8", "64"]),
        pick("decoder.splits", &["1", "2", "3", "7", "32"]),
        pick("decoder.retry", &["none", "single", "votes", "critical", "guided", "list", "list"]),
        pick("decoder.retry_list", &["4", "32", "32", "64", "128"]),
        pick("decoder.attempts", &["1", "1", "3", "12"]),
        pick("decoder.flips", &["1", "1", "1", "3"]),
        pick("decoder.alpha", &["[1.25,2]", "[1,3.1]"]),
        pick("decoder.any_rnti", &["false", "true", "true"]),
        pick("fixed.channel_bits", &["2", "4", "6", "6", "8"]),
        pick("fixed.llr_bits", &["4", "7", "7", "8", "13", "14", "16"]),
        pick("fixed.metric_bits", &["3", "6", "8", "8", "12", "14", "24"]),
        pick("fixed.scale", &["0.7", "2", "30"]),
        pick("fixed.level", &["fixed", "fixed", "auto"]),
    ];
    let nr = (select(&["uci", "uci", "dci", "dci", "sci2"][..]), 12..30, 30..300)
        .prop_map(|(link, k, e)| format!("code.nr={link} code.k={k} code.e={e}"));
    let plain = (3..9usize, 0.0..1.0).prop_map(|(level, rate): (usize, f64)| {
        format!(
            "code.n={} code.k={} code.construction=ga:2",
            1 << level,
            (rate * f64::from(1 << level)).ceil()
        )
    });
    let matched = (5..256u32, 0.0..1.0, select(&["puncture", "shorten"][..]));
    let matched = matched.prop_map(|(e, rate, scheme): (u32, f64, &str)| {
        format!("code.e={e} code.matching={scheme} code.k={}", (rate * f64::from(e)).ceil())
    });
    let join = |(keys, code): (Vec<String>, String)| {
        keys.into_iter().chain(code.split(' ').map(String::from)).collect()
    };
    (keys, prop_oneof![1 => nr, 2 => plain, 1 => matched])
        .prop_map(join)
        .prop_filter("a valid config", |keys: &Vec<String>| parse(keys).is_ok())
}

pub(crate) fn parse(keys: &[String]) -> crate::Result<Config> {
    Config::parse("", &keys.iter().map(String::as_str).collect::<Vec<_>>())
}
