//! Error rates, and the promises about seeds, resuming and ranks.

use std::process::Stdio;

use serde_json::Value;

use crate::support::{BINARY, Folder, number};

fn blers(report: &Value) -> Vec<f64> {
    report["curves"]
        .as_array()
        .unwrap()
        .iter()
        .map(|curve| number(&curve["points"][0]["bler"]))
        .collect()
}

/// The values are those of an independent floating-point decoder, at L=4 and 2 dB.
#[test]
fn the_float_decoders_meet_the_reference_values() {
    const FRAMES: f64 = 65536.0;
    let decoders = "--decoder ca-scl --decoder retry=single,alpha=1 --decoder post-processing \
                    --decoder ll-scl-flip --decoder genie";
    let run = format!(
        "simulate --arithmetic float --ebn0 2 --errors 1e9 --max-frames {FRAMES} {decoders} --json"
    );
    let (ours, theirs) = (
        blers(&Folder::new().polarflip(&run).json()),
        [9.64e-2, 8.09e-2, 7.97e-2, 7.77e-2, 2.6e-2],
    );
    for (ours, theirs) in ours.iter().zip(theirs) {
        approx::assert_abs_diff_eq!(
            *ours,
            theirs,
            epsilon = 0.04 * theirs + 3.0 * f64::sqrt(theirs / FRAMES)
        );
    }
    // Those margins overlap. But all decoders see the same noise, so what the vote gains over one
    // alpha is known far better than either rate.
    for single in [1, 2] {
        let share = (ours[single] - ours[3]) / (theirs[single] - theirs[3]);
        assert!((0.4..2.0).contains(&share), "{ours:?}");
    }
}

#[test]
fn each_decoder_beats_the_one_it_builds_on() {
    let run = |decoders: &[&str]| {
        let decoders: String =
            decoders.iter().map(|decoder| format!(" --decoder {decoder}")).collect();
        blers(
            &Folder::new()
                .polarflip(&format!(
                    "simulate --ebn0 2.5 --errors 1e9 --max-frames 8192{decoders} --json"
                ))
                .json(),
        )
    };
    for ladder in [
        &["sc", "sc-flip", "sc-flip,attempts=30", "multi-sc-flip,attempts=30"][..],
        &["sc", "critical-sc-flip,attempts=4", "critical-sc-flip,attempts=16"],
        &["ca-scl,nodes=bit", "partial-scl-flip,attempts=4"],
        &["sc", "scl"],
        &["ca-scl", "ll-scl-flip", "guided", "genie"],
    ] {
        let blers = run(ladder);
        assert!(blers.is_sorted_by(|worse, better| worse > better), "{ladder:?}: {blers:?}");
    }
}

const RUN: &str = "simulate --ebn0 1.5,2.5 --errors 400 --decoder ca-scl --decoder guided --json";

#[test]
fn counts_depend_on_the_seed_alone() {
    let folder = Folder::new();
    let alone = folder.polarflip(&format!("{RUN} --threads 1")).json();
    assert_eq!(folder.polarflip(&format!("{RUN} --threads 3 --portable")).json(), alone);
    assert_eq!(folder.polarflip(&format!("{RUN} --no-avx512")).json(), alone);
    assert_ne!(folder.polarflip(&format!("{RUN} --seed 2")).json()["points"], alone["points"]);
}

#[test]
fn two_ranks_give_the_counts_of_one() {
    let folder = Folder::new()
        .with("OMPI_ALLOW_RUN_AS_ROOT", "1")
        .with("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1");
    let ranks = folder.tool(
        "mpirun",
        &format!(
            "-n 2 --oversubscribe --mca btl self,vader {BINARY} {RUN} --threads 1 --out ranks.json"
        ),
    );
    if cfg!(feature = "mpi") {
        assert_eq!(ranks.json(), folder.polarflip(RUN).json());
    } else {
        ranks.refused("--features mpi");
    }
}

#[test]
fn a_killed_run_resumes_to_the_same_counts() {
    let folder = Folder::new();
    let run = "simulate --ebn0 3 --errors 1e9 --threads 1 --json";
    let mut child = folder.command(BINARY, &format!("{run} --out run.json")).spawn().unwrap();
    let saved_frames = || {
        let stored: Value =
            serde_json::from_str(&std::fs::read_to_string(folder.path("run.json")).ok()?).unwrap();
        stored["curves"][0]["points"][0]["frames"].as_u64()
    };
    while saved_frames().is_none() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    child.kill().unwrap();
    child.wait().unwrap();

    let saved = saved_frames().unwrap();
    for (more, decoded) in [(1001, 1001), (6000, 4999)] {
        let resumed =
            folder.polarflip(&format!("{run} --out run.json --max-frames {}", saved + more));
        assert!(resumed.stderr.starts_with(&format!("{decoded} frames")), "{resumed:?}");
        assert_eq!(
            resumed.json(),
            folder.polarflip(&format!("{run} --max-frames {}", saved + more)).json()
        );
    }
    folder.polarflip(&format!("{run} --out run.json --seed 2")).refused("--seed 1");
    folder.polarflip("simulate --ebn0 1 decoder.list=2 --out run.json").ok();
    assert_eq!(saved_frames(), Some(saved + 6000));
    folder.write("mine.json", "{}");
    folder.polarflip(&format!("{run} --out mine.json")).refused("not a result file");
}

#[test]
fn one_run_gives_plots_a_table_and_gains() {
    let folder = Folder::new();
    let outputs = "--plot a.svg --plot a.png --plot-complexity b.svg --csv a.csv";
    let report = folder
        .polarflip(&format!(
            "simulate --ebn0 1:1:3 --decoder ca-scl,label=Plain --decoder guided --gain-at 3e-2 \
             {outputs} --json"
        ))
        .json();
    assert!((0.05..0.4).contains(&number(&report["curves"][1]["gain"]["db"])), "{report}");
    assert_eq!(report["points"][0]["average_list"], 4.0);
    assert!(number(&report["curves"][1]["points"][0]["average_list"]) > 5.0);
    assert!(
        folder.read("a.svg").contains("Plain")
            && folder.read("b.svg").contains("Average list size")
    );
    assert!(std::fs::read(folder.path("a.png")).unwrap().starts_with(b"\x89PNG"));
    assert_eq!(folder.read("a.csv").lines().count(), 7);
}

#[test]
fn noise_passes_a_crc_about_once_in_its_range_for_each_path() {
    let run = "simulate code.nr=uci code.k=12 code.e=100 --noise-only --ebn0 3 --errors 1e9 \
               --max-frames 20000";
    let report = Folder::new()
        .polarflip(&format!("{run} --decoder ca-scl --decoder ll-scl-flip --json"))
        .json();
    for (curve, paths) in [(0, 4), (1, 8)] {
        let rate = number(&report["curves"][curve]["points"][0]["undetected"]) / 20000.0;
        approx::assert_relative_eq!(rate, 1.0 - (63.0f64 / 64.0).powi(paths), max_relative = 0.12);
    }
}

#[test]
fn the_default_widths_lose_nothing_on_a_long_code_of_low_rate() {
    let run = "simulate code.n=1024 code.k=200 code.crc=nr11 --ebn0 1 --errors 1e9 --max-frames \
               1536 --json";
    let report = Folder::new()
        .polarflip(&format!("{run} --decoder ca-scl --decoder ca-scl,llr_bits=8,metric_bits=12"))
        .json();
    let [default, ample] =
        [0, 1].map(|curve| number(&report["curves"][curve]["points"][0]["frame_errors"]));
    assert!(ample > 20.0 && default < 1.1 * ample, "{default} {ample}");
}

#[test]
fn nothing_replaces_a_result_file() {
    let folder = Folder::new();
    folder.polarflip("simulate --ebn0 1 --out r.json").ok();
    let saved = folder.read("r.json");
    folder.tool("ln", "-s . here").ok();
    for (command, message) in [
        ("simulate --out r.json --csv ./r.json", "--csv would replace the file of --out"),
        (
            "simulate --out new.json --csv here/none/../new.json",
            "--csv would replace the file of --out",
        ),
        ("simulate --plot a.svg --plot-complexity ./a.svg", "would replace the file of --plot"),
        ("simulate --csv r.json", "holds simulation results"),
        ("init r.json", "holds simulation results"),
    ] {
        folder.polarflip(command).refused(message);
    }
    assert_eq!(folder.read("r.json"), saved);
}

#[test]
fn runs_that_share_a_file_keep_each_others_curves() {
    let folder = Folder::new();
    let run = |list: usize| {
        format!("simulate --decoder ca-scl,L={list} --ebn0 1:0.25:3 --threads 1 --out r.json")
    };
    let mut runs = [1, 2, 4, 8].map(|list| {
        folder
            .command(BINARY, &run(list))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    });
    assert!(runs.iter_mut().all(|run| run.wait().unwrap().success()));
    for list in [1, 2, 4, 8] {
        assert!(folder.polarflip(&run(list)).stderr.starts_with("0 frames"));
    }
}

#[test]
fn a_large_result_file_resumes() {
    let folder = Folder::new();
    let mut stored: Value =
        serde_json::from_str(include_str!("../data/03612b1/simulation.json")).unwrap();
    let mut other = stored["curves"][0].clone();
    other["settings"]["arithmetic"] = "float".into();
    let at = |index: u32| {
        let mut point = other["points"][0].clone();
        point["ebn0_db"] = (f64::from(index) / 1000.0).into();
        point
    };
    other["points"] = (0..15_000).map(at).collect();
    stored["curves"].as_array_mut().unwrap().push(other);
    folder.write("r.json", format!("{stored:#}"));
    assert!(folder.read("r.json").len() > 4 << 20);
    assert!(folder.polarflip("simulate --ebn0 2 --out r.json").stderr.starts_with("0 frames"));
    assert_eq!(folder.read("r.json").matches("ebn0_db").count(), 15_001);
}

#[test]
fn time_ends_a_point_within_a_unit_which_then_resumes_to_the_same_counts() {
    let (folder, run) = (Folder::new(), "simulate --ebn0 0 --errors 1 --threads 1 --json");
    assert_eq!(
        folder.polarflip(&format!("{run} --max-seconds 0 --out r.json")).json()["points"][0]["frames"],
        1
    );
    let resumed = folder.polarflip(&format!("{run} --out r.json")).json();
    assert_eq!(
        (&resumed["points"][0]["frames"], &resumed),
        (&4096.into(), &folder.polarflip(run).json())
    );
}

#[test]
fn a_decoders_settings_are_never_dropped_silently() {
    let folder = Folder::new();
    folder.polarflip("simulate code.nr=uci --decoder scl").refused("no SCL without it");
    let ran = folder.polarflip("simulate --max-frames 1 --decoder alpha=[1.3,2]");
    assert!(
        ran.stderr.contains("warning: --decoder alpha=[1.3,2]: decoder.alpha: fixed point rounds"),
        "{ran:?}"
    );
}

#[test]
fn tasks_that_mpi_does_not_join_must_ask_to_run_alone() {
    let folder = Folder::new().with("SLURM_STEP_NUM_TASKS", "4");
    let ran = folder.polarflip("simulate --max-frames 1");
    assert!(ran.stderr.contains("--independent"), "{ran:?}");
    ran.refused(if cfg!(feature = "mpi") { "its world has 1" } else { "--features mpi" });
    folder.polarflip("simulate --max-frames 1 --independent").ok();
}

/// A shift before the sent path is lost drops that path, and one after comes too late. So with a
/// CRC that lets no wrong word pass, the genie rescues just the frames that trying every split
/// does.
#[test]
fn the_genie_equals_a_search_of_every_split() {
    let decoders = "--decoder ca-scl --decoder genie --decoder retry=single,attempts=64";
    for nodes in ["fast", "bit"] {
        let report = Folder::new().polarflip(&format!(
            "simulate code.n=64 code.k=12 code.crc=nr24c decoder.nodes={nodes} {decoders} \
             --ebn0 5 --errors 1e9 --max-frames 4096 --json"
        ));
        let [plain, genie, search] = blers(&report.json()).try_into().unwrap();
        assert!(genie == search && 0.0 < genie && genie < plain / 1.5, "{plain} {genie} {search}");
    }
}

/// The values are those of CA-SCL with two paths, and again with the larger list where the CRC
/// failed.
#[test]
fn the_retry_with_a_larger_list_has_its_error_rates_and_its_mean_list() {
    let decoders =
        [8, 16, 32].map(|list| format!("--decoder adaptive,retry_list={list}")).join(" ");
    let run = format!("simulate decoder.list=2 --ebn0 3 --errors 600 {decoders} --json");
    let report = Folder::new().polarflip(&run).json();
    for (ours, theirs) in blers(&report).into_iter().zip([3.1e-3, 1.5e-3, 9.2e-4]) {
        approx::assert_relative_eq!(ours, theirs, max_relative = 0.12);
    }
    let mean_list = number(&report["curves"][2]["points"][0]["average_list"]);
    approx::assert_abs_diff_eq!(mean_list, 2.82, epsilon = 0.03);
}
