//! Cores that are broken on purpose.

/// The core keeps the low bits of each input byte, instead of saturating it.
pub fn without_saturation(verilog: &str) -> String {
    let saturated = "(|(absolute >> 5)) ? 5'd31 : absolute[4:0]";
    assert!(verilog.contains(saturated));
    verilog.replace(saturated, "absolute[4:0]")
}
