//! What a receiver of bursts needs: automatic gain control, the quality, and the data sheet's
//! figures.

use crate::support::{Folder, MULTIPLEXED, SMALL, first_groups, number};

#[test]
fn the_quality_is_checked_in_the_status_of_a_core_with_gain_control() {
    let (folder, keys) = (Folder::new(), format!("{SMALL} {MULTIPLEXED} fixed.level=auto"));
    folder.polarflip(&format!("generate name=a {keys} --out .")).ok();
    let verilog = folder.read("a.v");
    assert!(verilog.contains("[15:0] m_axis_tuser"));
    let qualities: Vec<f64> =
        folder.frames("sim").iter().filter_map(|frame| frame["quality"].as_f64()).collect();
    assert!(qualities.contains(&0.0) && qualities.contains(&255.0), "{qualities:?}");
    let bench = |file: &str| {
        folder.tool("iverilog", &format!("-o bench sim/a_tb.v {file}")).ok();
        folder.tool("vvp", "bench +vectors=sim").stdout
    };
    assert!(bench("a.v").contains("PASS"));
    // This core leaves out one level of the transform that gives the codeword.
    let broken =
        verilog.replace("level0_partner <= own_codeword", "level0_partner <= 0 & own_codeword");
    assert_ne!(broken, verilog);
    folder.write("broken.v", broken);
    assert!(!bench("broken.v").contains("PASS"));
}

#[test]
fn the_data_sheets_range_of_gains_and_false_alarms_hold_on_other_frames() {
    let (folder, mut widths) = (Folder::new(), Vec::new());
    for keys in ["", &format!("{MULTIPLEXED} fixed.level=auto")] {
        folder.polarflip(&format!("generate name=a {keys} --out .")).ok();
        let sheet = folder.read("a.md");
        let figure = |pattern: &str| first_groups(pattern, &sheet)[0].parse::<f64>().unwrap();
        let [weakest, strongest] = [r"from (-?\d+) dB to", r"dB to \+(\d+) dB"].map(figure);
        let ebn0_db = figure(r"Eb/N0 of (\S+) dB");
        let bler = |ebn0_db: f64, offset: f64| {
            let command = format!(
                "simulate {keys} --ebn0 {ebn0_db} --level-offset={offset} --errors 1500 --seed 7 --json"
            );
            number(&folder.polarflip(&command).json()["points"][0]["bler"])
        };
        let allowed = bler(ebn0_db - 0.1, 0.0);
        for (edge, beyond) in [(weakest, weakest - 3.0), (strongest, strongest + 3.0)] {
            assert!(bler(ebn0_db, edge) < 1.12 * allowed, "{edge} dB");
            assert!(bler(ebn0_db, beyond) > allowed, "{beyond} dB");
        }
        widths.push(strongest - weakest);
        // Eight paths, each of which passes a CRC of eight bits by chance.
        approx::assert_relative_eq!(
            figure(r"false alarms of (\S+),"),
            8.0 / 256.0,
            max_relative = 0.15
        );
        assert!(sheet.contains("zero bytes, passes the CRC"));
    }
    assert!(widths[1] >= widths[0] + 10.0, "{widths:?}");
    folder.polarflip("generate name=a code.crc_init=0xFE --out .").ok();
    assert!(folder.read("a.md").contains("zero bytes, fails the CRC"));
    folder.polarflip("generate name=a code.crc=nr24c --out .").ok();
    assert!(
        folder
            .read("a.md")
            .contains("0 passed the CRC. So the rate of false alarms is below 1.9e-4")
    );
}
