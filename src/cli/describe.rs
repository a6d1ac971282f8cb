//! `polarflip describe`, which shows the code that a config gives.

use clap::Args;
use serde_json::Value;

use super::config_args::ConfigArgs;
use super::outcome::Outcome;
use super::output::print;
use crate::{Result, code_description};

/// Shows the code: its frozen set, CRC, rate matching and nodes
#[derive(Args)]
#[command(
    after_help = "Example:\n  polarflip describe --set code.nr=dci --set code.k=40 --set code.e=108"
)]
pub(super) struct Describe {
    #[command(flatten)]
    config: ConfigArgs,
}

impl Describe {
    pub fn run(self) -> Result<Outcome> {
        let config = self.config.load()?;
        let description = code_description(&config);
        if self.config.json {
            return print(description).map(|()| Outcome::Success);
        }
        let mut lines = vec![config.summary()];
        for (name, value) in description.as_object().into_iter().flatten() {
            match value {
                Value::Null => {}
                Value::Array(nodes) if name.ends_with("nodes") => {
                    let title = if name == "nodes" { "node" } else { "node of the retry" };
                    lines.push(format!("\n{:>6} {:>5} {:>7}  {title}", "start", "size", "splits"));
                    let row = |node: &Value| {
                        let [start, size, splits, kind] =
                            ["start", "size", "splits", "kind"].map(|field| plain(&node[field]));
                        format!("{start:>6} {size:>5} {splits:>7}  {kind}")
                    };
                    lines.extend(nodes.iter().map(row));
                }
                _ => lines.push(format!("{:24}{}", format!("{name}:"), plain(value))),
            }
        }
        print(lines.join("\n")).map(|()| Outcome::Success)
    }
}

/// A JSON value as text, without quotes, brackets or commas.
fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(items) if items.is_empty() => "none".into(),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}
