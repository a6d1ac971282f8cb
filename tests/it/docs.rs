//! The pages that quote the source and the Verilog stay in step with them.

use crate::support::{BINARY, Folder, ROOT, finish, first_groups};

fn read(path: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/{path}")).unwrap_or_else(|_| panic!("no {path}"))
}

pub fn section(page: &str, heading: &str) -> String {
    read(page).split(heading).nth(1).unwrap().split("\n#").next().unwrap().into()
}

#[test]
fn the_tiny_program_is_the_generated_one() {
    let (text, folder) = (section("docs/architecture.md", "### A tiny code"), Folder::new());
    let config = first_groups(r"--set (\S+)", &text).join(" ");
    folder.polarflip(&format!("generate name=a {config} --out .")).ok();
    assert_eq!(
        first_groups(r"(?m)^\| \d+ \| `(.*?)`", &text),
        first_groups(r"instruction_rom\[\d+\] = .*// (.*)", &folder.read("a.v"))
    );
    let cycles = folder.polarflip(&format!("cosim {config} --frames 100 --ebn0 0 --json")).json();
    assert!(text.contains(&format!("| {} | | The first output", cycles["first_pass_cycles"])));
    assert!(text.contains(&format!("output beat is in cycle {}.", cycles["worst_cycles"])));
}

#[test]
fn each_name_on_the_papers_page_is_in_its_file() {
    let text = section("docs/paper.md", "## From the paper to the source");
    let rows: Vec<&str> = text.lines().filter(|line| line.contains(".rs` |")).collect();
    assert_eq!(rows.len(), 10);
    for row in rows {
        for (folder, cell) in ["model", "rtl"].into_iter().zip(row.split('|').skip(2)) {
            for mut names in cell.split(';').map(|part| first_groups("`(.*?)`", part)) {
                let source = read(&format!("src/{folder}/{}", names.pop().unwrap()));
                for name in names {
                    let definition = format!(r"(?m)(fn {name}\(|^    {name} (as .* )?\{{$)");
                    assert!(!first_groups(&definition, &source).is_empty(), "{name}");
                }
            }
        }
    }
}

#[test]
fn each_name_in_the_contributors_guide_is_in_its_file() {
    let text = read("docs/contributing.md").replace('\n', " ");
    for path in first_groups(r"`((?:src|tests)/\S+)`", &text) {
        assert!(std::path::Path::new(ROOT).join(path).exists(), "{path}");
    }
    let named = first_groups(r"`(\w+` +in +`src/\S+)`", &text);
    assert!(named.len() > 30);
    for words in named.iter().map(|text| text.split('`').collect::<Vec<_>>()) {
        let definition = format!(r"(?m)((fn|struct|enum) {0}\b|^    {0} (as .* )?\{{$)", words[0]);
        assert!(!first_groups(&definition, &read(words[2])).is_empty(), "{words:?}");
    }
}

#[test]
fn each_of_the_papers_figures_has_a_command_that_runs() {
    let (text, folder) = (section("docs/paper.md", "## Its figures, redone"), Folder::new());
    folder.tool("ln", "--symbolic $ROOT/examples examples").ok();
    let commands = first_groups(r"(?s)```sh\npolarflip (.*?)```", &text);
    let figures = first_groups(r"\(figures/(\S+)\)", &text);
    assert_eq!((commands.len(), figures.len()), (4, 4));
    for (command, figure) in commands.iter().zip(figures) {
        let words = command.replace('\\', " ") + " --max-frames 8";
        finish(folder.command(BINARY, "").args(words.split_whitespace())).ok();
        folder.tool("test", &format!("-s {figure}")).ok();
    }
}

/// Whether two lines have the same words, apart from numbers that are within 6% of each other. Even
/// the names of signals move a core's area and clock that far.
fn is_near(one: &str, other: &str) -> bool {
    let [one, other] = [one, other].map(|line| line.split_whitespace().collect::<Vec<_>>());
    let agree = |(one, other): (&&str, &&str)| match (one.parse::<f64>(), other.parse::<f64>()) {
        (Ok(one), Ok(other)) => (one - other).abs() <= 0.06 * other.abs(),
        _ => one == other,
    };
    one.len() == other.len() && one.iter().zip(&other).all(agree)
}

#[test]
fn only_a_small_change_of_a_number_is_near() {
    assert!(is_near("2036 LUTs", " 2034 LUTs"));
    for line in ["2300 LUTs", "2034 RAMs", "2034 LUTs more"] {
        assert!(!is_near(line, "2034 LUTs"), "{line}");
    }
}

/// Does what a page shows, in a folder that has only the examples. A block that begins with a
/// comment that names a file is that file. In a `console` block, each line below a command must be
/// one that it prints.
fn follow(page: &str) -> usize {
    let commands = std::path::Path::new(BINARY).parent().unwrap().display();
    let (folder, text, mut checked) = (Folder::new(), read(page), 0);
    folder.tool("ln", "--symbolic $ROOT/examples examples").ok();
    for block in first_groups(r"(?s)```(?:toml|verilog)\n(.*?)```", &text) {
        for name in first_groups(r"\A(?:#|//) (\w+\.\w+)\n", block) {
            folder.write(name, block);
        }
    }
    for block in first_groups(r"(?s)```console\n(.*?)```", &text) {
        for step in format!("\n{}", block.replace("\\\n", "")).split("\n$ ").skip(1) {
            let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
            let script = format!("PATH=\"{commands}:$PATH\"; {command} 2>&1");
            let printed = finish(folder.command("sh", "-c").arg(script)).ok();
            let synthesises = command.contains(" design ") || command.contains(" synth ");
            for line in shown.lines().filter(|line| *line != "...") {
                let is_shown = |own: &str| own == line || (synthesises && is_near(own, line));
                assert!(printed.lines().any(is_shown), "{line}\nis not in\n{printed}");
                checked += 1;
            }
        }
    }
    checked
}

#[test]
fn the_readme_shows_what_its_commands_print() {
    assert!(follow("README.md") >= 8);
}

#[test]
#[ignore = "long"]
fn the_tutorial_leads_to_a_design_that_works() {
    assert!(follow("docs/tutorial.md") >= 15);
}

#[test]
#[ignore = "long"]
fn the_telemetry_link_works_back_to_back() {
    assert!(follow("docs/telemetry.md") >= 6);
}
