//! Cores that are broken on purpose.

/// The `verilog` with `wrong` in place of `right`, which it must have.
#[track_caller]
pub fn broken(verilog: &str, right: &str, wrong: &str) -> String {
    assert!(verilog.contains(right), "the Verilog has no `{right}`");
    verilog.replace(right, wrong)
}

/// The core keeps the low bits of each input byte, instead of saturating it.
pub fn without_saturation(verilog: &str) -> String {
    broken(verilog, "(|(absolute >> 5)) ? 5'd31 : absolute[4:0]", "absolute[4:0]")
}
