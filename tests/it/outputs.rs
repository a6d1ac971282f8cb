//! The files that the commands write: whole sets, checked places, and nothing left by Ctrl-C.

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::support::{BINARY, Folder, SMALL, with_sets};

const ENDLESS: &str = "--ebn0 9 --max-frames 1e15";

fn spawn(folder: &Folder, command: &str) -> Child {
    let mut command = folder.command(BINARY, &with_sets(command));
    command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
}

/// The names of all the temporary files and folders.
fn temporaries(folder: &Folder) -> String {
    folder.tool("find", ". -name .polarflip-* -o -name polarflip-*").stdout
}

/// Sends SIGTERM, which has the effect of Ctrl-C. A test in the background would ignore SIGINT.
fn interrupt(folder: &Folder, mut child: Child) -> Option<i32> {
    folder.tool("bash", &format!("-c kill${{IFS}}{}", child.id()));
    child.wait().unwrap().signal()
}

#[test]
fn a_second_core_takes_the_first_ones_bench_away_and_says_so() {
    let folder = Folder::new();
    folder.polarflip(&format!("generate {SMALL} name=a --encoder")).ok();
    folder
        .polarflip(&format!("generate {SMALL} name=b code.k=10 --encoder"))
        .says("the testbench of `a` has been removed")
        .says("the testbench of `a_encoder` has been removed")
        .ok();
    assert_eq!(
        ["sim/a_tb.v", "sim_encoder/a_encoder_tb.v", "a.v", "sim/b_tb.v"]
            .map(|name| folder.path("hdl_out").join(name).exists()),
        [false, false, true, true]
    );
    folder.write("hdl_out/sim/b_tb.v", folder.read("hdl_out/sim/b_tb.v") + "// mine");
    folder
        .polarflip(&format!("vectors {SMALL} name=c --out hdl_out/sim"))
        .says("`b` no longer suits them");
    assert!(folder.read("hdl_out/sim/b_tb.v").ends_with("// mine"));
}

#[test]
fn an_earlier_encoder_or_bitstream_never_stays_in_silence() {
    let folder = Folder::new();
    folder.polarflip(&format!("generate {SMALL} --encoder --out core")).ok();
    folder
        .polarflip(&format!("generate {SMALL} code.k=10 --out core"))
        .says("has been generated again")
        .ok();
    folder.polarflip(&format!("generate {SMALL} code.k=10 --encoder --out fresh")).ok();
    folder.tool("diff", "--recursive core fresh").ok();
    let encoder = "core/polarflip_decoder_encoder.v";
    folder.write(encoder, folder.read(encoder) + "// mine");
    folder
        .polarflip(&format!("generate {SMALL} --out core"))
        .says("may not suit the new decoder")
        .ok();
    assert!(folder.read(encoder).ends_with("// mine"));

    let selftest = |seed: u8| {
        folder.polarflip(&format!("selftest {SMALL} name=a --frames 1 --seed {seed} --out ."))
    };
    selftest(1).ok();
    polarflip::files::write(&folder.path("a_selftest.bit"), "bits").unwrap();
    assert!(!selftest(1).stderr.contains("warning"));
    selftest(2).says("a_selftest.bit was that of another design, and has been removed");
}

#[test]
fn runs_at_once_or_cut_short_leave_one_whole_core() {
    let folder = Folder::new();
    let generate = |k: usize, out: &str| format!("generate {SMALL} code.k={k} --out {out}");
    let is_whole =
        || (10..13).any(|k| folder.tool("diff", &format!("--recursive core only{k}")).status == 0);
    (10..13).for_each(|k| drop(folder.polarflip(&generate(k, &format!("only{k}"))).ok()));
    for _ in 0..4 {
        for child in [10, 11, 12].map(|k| spawn(&folder, &generate(k, "core"))) {
            let output = child.wait_with_output().unwrap();
            assert!(output.status.success(), "{output:?}");
        }
        assert!(is_whole());
    }
    for step in 0..24 {
        let child = spawn(&folder, &generate(10 + step % 3, "core"));
        std::thread::sleep(Duration::from_millis(8 * step as u64));
        interrupt(&folder, child);
        assert!(is_whole(), "after {step} steps");
    }
}

#[test]
fn an_interrupted_run_has_shown_progress_and_leaves_no_temporary_file() {
    let folder = Folder::new();
    let here = folder.path("").display().to_string();
    let folder = folder.with("TMPDIR", &here).with("POLARFLIP_CACHE", &here);
    let mut vectors = spawn(&folder, "vectors --frames 1e12");
    let line = BufReader::new(vectors.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap();
    assert!(line.ends_with(" frames") && !temporaries(&folder).is_empty(), "{line}");
    assert_eq!(interrupt(&folder, vectors), Some(15));
    assert_eq!(temporaries(&folder), "");

    for (command, sign) in [
        ("cosim --frames 1e9".into(), "make.log"),
        (format!("simulate {ENDLESS} --out counts.json"), "counts.json"),
    ] {
        let child = spawn(&folder, &command);
        while folder.tool("find", &format!(". -name {sign}")).stdout.is_empty() {
            std::thread::sleep(Duration::from_millis(20));
        }
        assert_eq!(interrupt(&folder, child), Some(15));
        assert_eq!(temporaries(&folder), "", "{command}");
    }
}

#[test]
fn a_place_that_cannot_be_written_is_refused_before_the_work() {
    let folder = Folder::new().with("PATH", "");
    folder.write("file", "");
    for place in ["/proc/none", "file"] {
        for command in [
            format!("simulate {ENDLESS} --plot {place}/a.svg"),
            format!("simulate {ENDLESS} --plot-complexity {place}/a.png"),
            format!("simulate {ENDLESS} --csv {place}/a"),
            format!("simulate {ENDLESS} --out {place}/a"),
            format!("vectors --frames 1e12 --out {place}/a"),
            format!("cosim --waves {place}/a"),
            format!("cosim --save-mismatch {place}/a"),
            format!("selftest --out {place}/a"),
            format!("generate --out {place}/a"),
        ] {
            folder.polarflip(&command).refused(&format!("error: {place}"));
        }
    }
}

#[test]
fn a_time_limit_ends_even_a_frame_of_very_many_attempts() {
    let decoder = "code.n=1024 code.k=500 code.crc=nr24c decoder.retry=single decoder.nodes=bit decoder.flips=8 decoder.attempts=65535";
    for arithmetic in ["fixed", "float"] {
        Folder::new()
            .polarflip(&format!("simulate {decoder} --ebn0 -5 --max-seconds 0.1 --arithmetic {arithmetic} --plot a.svg --csv a.csv"))
            .says("--max-seconds ended it before its first frame")
            .ok();
    }
}

#[test]
fn a_label_stays_text_and_a_plot_says_what_it_shows() {
    let folder = Folder::new();
    let simulate = |options: &str| {
        let table = folder
            .polarflip(&format!("simulate --max-frames 50 --csv - --plot a.svg {options}"))
            .ok();
        (table, folder.read("a.svg"))
    };
    let (table, plot) =
        simulate("--ebn0 1 --decoder label==1+1 --decoder sc,label=a\u{1b}\u{1}b --title c\u{7}d");
    assert_eq!(
        table.lines().map(|row| row.split(',').next().unwrap()).collect::<Vec<_>>(),
        ["decoder", "'=1+1", "a  b"]
    );
    assert!(
        !plot.contains(|letter: char| letter.is_control() && letter != '\n')
            && plot.contains("Eb/N0")
            && !folder.path("-").exists()
    );

    // At this rate Es/N0 is 6 dB below Eb/N0.
    let (_, plot) = simulate("--esn0 -9,-8 --decoder k=16 code.k=16");
    assert!(
        plot.contains("Es/N0")
            && !plot.contains("Eb/N0")
            && plot.contains("-8.4")
            && plot.contains("Polar code (128,16+8)")
    );
    assert!(
        simulate("--ebn0 1 --decoder k=32 --decoder k=16")
            .1
            .contains("Polar codes (128,32+8); (128,16+8)")
    );
    folder.polarflip("simulate --csv - --json").refused("--json");
}
