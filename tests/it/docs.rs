//! The pages that quote the source and the Verilog stay in step with them.

use crate::support::{BINARY, Folder, ROOT, finish, first_groups};

fn read(path: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/{path}")).unwrap_or_else(|_| panic!("no {path}"))
}

pub fn section(page: &str, heading: &str) -> String {
    read(page).split(heading).nth(1).unwrap().split("\n#").next().unwrap().into()
}

/// A folder that has only the examples, as the pages' commands name them.
fn with_examples() -> Folder {
    let folder = Folder::new();
    folder.tool("ln", "--symbolic $ROOT/examples examples").ok();
    folder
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
    let (text, folder) = (section("docs/paper.md", "## Its figures, redone"), with_examples());
    let commands = first_groups(r"(?s)```sh\npolarflip (.*?)```", &text);
    let figures = first_groups(r"\(figures/(\S+)\)", &text);
    assert_eq!((commands.len(), figures.len()), (4, 4));
    for (command, figure) in commands.iter().zip(figures) {
        let words = command.replace('\\', " ") + " --max-frames 8";
        folder.tool(BINARY, &words).ok();
        folder.tool("test", &format!("-s {figure}")).ok();
    }
}

/// Whether a printed `line` equals the `shown` one, apart from figures of area and clock that are
/// within 6%. Even the names of signals move those figures.
fn is_near(line: &str, shown: &str) -> bool {
    const UNITS: [&str; 5] = ["LUTs", "flip-flops", "MHz", "Mb/s", "µs"];
    let [line, shown] = [line, shown].map(|text| text.split_whitespace().collect::<Vec<_>>());
    // A row of `design`'s table has ten cells without units, of which the seventh is the LUTs.
    let may_vary = |index: usize| {
        let unit = shown.get(index + 1).map_or("", |word| word.trim_end_matches([',', '.']));
        UNITS.contains(&unit) || (shown.len(), index) == (10, 6)
    };
    let agrees = |index: usize| match (line[index].parse::<f64>(), shown[index].parse::<f64>()) {
        (Ok(own), Ok(other)) if may_vary(index) => (own - other).abs() <= 0.06 * other,
        _ => line[index] == shown[index],
    };
    line.len() == shown.len() && (0..line.len()).all(agrees)
}

#[test]
fn only_a_small_change_of_a_number_is_near() {
    assert!(is_near("2036 LUTs", " 2034 LUTs"));
    for line in ["2300 LUTs", "2034 RAMs", "2034 LUTs more"] {
        assert!(!is_near(line, "2034 LUTs"), "{line}");
    }
    let row = "*1 5.40 8.2e-4 7.6e-4..8.7e-4 <3.8e-6 5.3e-4 2034 4 1577.0 1660";
    assert!(is_near(&row.replace("2034", "2036"), row));
    for (exact, other) in [("5.40", "5.42"), ("1660", "1661")] {
        assert!(!is_near(&row.replace(exact, other), row), "{other}");
    }
}

/// Does what a page shows, in a folder that has only the examples. A block that begins with a
/// comment that names a file is that file. In a `console` block, each line below a command must be
/// one that it prints.
fn follow(page: &str) -> usize {
    let commands = std::path::Path::new(BINARY).parent().unwrap().display();
    let (folder, text, mut checked) = (with_examples(), read(page), 0);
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
