//! The options of Yosys and nextpnr that suit each architecture on an ECP5.

use super::target::Target;
use crate::Config;
use crate::config::Architecture;

/// An ABC script that keeps logic shallow. The default script rebuilds trees of logic as chains,
/// and underestimates the delay of a wire.
const SHALLOW_MAPPING: &str =
    "scratchpad -set abc9.script \"+&scorr;&sweep;&synch2;&if -W 1000;&mfs\"; ";

#[derive(Default)]
pub(super) struct Recipe {
    /// Commands for Yosys, before its synthesis.
    pub preparation: &'static str,
    placement: &'static [&'static str],
}

impl Recipe {
    pub fn new(config: &Config, target: Target) -> Self {
        match (target, config.hardware.architecture) {
            (Target::Ice40 | Target::Xilinx7, _) => Self::default(),
            // A few long feedback loops set the folded core's Fmax, so only the most critical paths
            // should pull cells together.
            (_, Architecture::Folded) => Self {
                preparation: SHALLOW_MAPPING,
                placement: &["--placer-heap-timingweight=30", "--placer-heap-critexp=7"],
            },
            // The default placer packs these cores so tightly that they route slowly, or never.
            (_, Architecture::Multiplexed | Architecture::Unrolled) => {
                Self { preparation: "", placement: &["--placer=static"] }
            }
        }
    }

    /// Returns two lists. The first has the arguments for nextpnr: those that the user has `given`,
    /// and the recipe's for any option that the user has not set. The second has the recipe's
    /// arguments that are left out because nextpnr's `help` does not list them, as in an older
    /// version.
    pub fn router_arguments(&self, given: &[String], help: &str) -> (Vec<String>, Vec<String>) {
        let is_open = |ours: &&&str| {
            given.iter().all(|theirs| theirs.split('=').next() != ours.split('=').next())
        };
        let is_listed = |word: &str| help.split([' ', '\n', ',', ';']).any(|own| own == word);
        let is_known = |ours: &String| {
            ours.split('=').all(|part| is_listed(part) || part.parse::<u32>().is_ok())
        };
        let (known, unknown): (Vec<String>, _) =
            self.placement.iter().filter(is_open).map(|&ours| ours.into()).partition(is_known);
        ([given, &known].concat(), unknown)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_option_that_this_nextpnr_lacks_is_left_out() {
        let config = Config::parse("hardware.architecture = 'multiplexed'", &[]).unwrap();
        let arguments = |placers: &str| {
            let help = format!(
                "  --placer arg   placer algorithm to use; available: {placers}; default: heap"
            );
            Recipe::new(&config, Target::Ecp5Large).router_arguments(&[], &help)
        };
        assert_eq!(arguments("sa, heap"), (vec![], vec!["--placer=static".into()]));
        assert_eq!(arguments("sa, heap, static"), (vec!["--placer=static".into()], vec![]));
    }

    #[test]
    fn a_users_option_replaces_ours() {
        let recipe = Recipe::new(&Config::parse("", &[]).unwrap(), Target::Ecp5Large);
        let given = ["--placer-heap-critexp".into(), "2".into()];
        assert_eq!(
            recipe.router_arguments(&given, "--placer-heap-timingweight arg").0,
            ["--placer-heap-critexp", "2", "--placer-heap-timingweight=30"]
        );
    }
}
