//! Reads and checks the core's name, which ends up in Verilog, Tcl and file names.

use super::source::Source;
use crate::Result;

const MAX_LENGTH: usize = 64;

/// Reserved words of Verilog and SystemVerilog (IEEE 1800-2017, annex B).
const KEYWORDS: &str = "accept_on alias always always_comb always_ff always_latch and assert \
assign assume automatic before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex \
casez cell chandle checker class clocking cmos config const constraint context continue cover \
covergroup coverpoint cross deassign default defparam design disable dist do edge else end \
endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface \
endmodule endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask \
enum event eventually expect export extends extern final first_match for force foreach forever \
fork forkjoin function generate genvar global highz0 highz1 if iff ifnone ignore_bins \
illegal_bins implements implies import incdir include initial inout input inside instance int \
integer interconnect interface intersect join join_any join_none large let liblist library local \
localparam logic longint macromodule matches medium modport module nand negedge nettype new \
nexttime nmos nor noshowcancelled not notif0 notif1 null or output package packed parameter pmos \
posedge primitive priority program property protected pull0 pull1 pulldown pullup \
pulsestyle_ondetect pulsestyle_onevent pure rand randc randcase randsequence rcmos real realtime \
ref reg reject_on release repeat restrict return rnmos rpmos rtran rtranif0 rtranif1 s_always \
s_eventually s_nexttime s_until s_until_with scalared sequence shortint shortreal showcancelled \
signed small soft solve specify specparam static string strong strong0 strong1 struct super \
supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout time \
timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union \
unique unique0 unsigned until until_with untyped use uwire var vectored virtual void wait \
wait_order wand weak weak0 weak1 while wildcard wire with within wor xnor xor";

/// Icarus Verilog reserves these words too.
const ICARUS_WORDS: [&str; 3] = ["bool", "wone", "wreal"];
/// Verilator gives this name to the root of every design.
const VERILATOR_ROOT: &str = "TOP";
const PORT_PREFIXES: [&str; 3] = ["s_axis_t", "m_axis_t", "s_axil_"];

pub(crate) fn is_keyword(word: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == word)
}

pub(super) fn read(source: &Source, warnings: &mut Vec<String>) -> Result<String> {
    let name: String = source.get("name")?.unwrap_or("polarflip_decoder".into());
    let is_identifier = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    if !is_identifier || name.len() > MAX_LENGTH {
        let cause = format!(
            "{name:?} is not a letter followed by letters, digits and underscores, {MAX_LENGTH} at most"
        );
        return Err(source.error("name", cause));
    }
    if is_keyword(&name) {
        return Err(source.error("name", format!("`{name}` is a Verilog keyword")));
    }
    warnings.extend(objection(&name).map(|cause| {
        format!("name: {cause}, and rejects a module called `{name}`; choose another")
    }));
    Ok(name)
}

/// Which simulator rejects a `name` that the standard allows, and why.
fn objection(name: &str) -> Option<&'static str> {
    let is_port = ["clk", "rst"].contains(&name)
        || PORT_PREFIXES.iter().any(|prefix| name.starts_with(prefix));
    match name {
        VERILATOR_ROOT => Some("Verilator uses this name itself"),
        _ if ICARUS_WORDS.contains(&name) => Some("Icarus Verilog reserves this word"),
        _ => is_port.then_some("Verilator takes this for the name of a port"),
    }
}
