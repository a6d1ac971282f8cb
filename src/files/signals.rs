//! Removes the library's temporary files when Ctrl-C or another signal ends the program.

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::temporary::remove_all_and;

/// Makes SIGINT, SIGTERM and SIGHUP remove the library's temporary files and end its child
/// processes. The program then ends by that signal, so a shell sees that it was interrupted. A
/// program with signal handlers of its own should use [`interrupt`](crate::interrupt) instead.
pub fn clean_up_on_signals() {
    let wanted = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal));
    // Without a handler the command still works, and only leaves its files behind.
    let Ok(mut signals) = Signals::new(wanted) else { return };
    std::thread::spawn(move || {
        if let Some(signal) = signals.forever().next() {
            remove_all_and(|| drop(emulate_default_handler(signal)));
        }
    });
}

/// Whether this `signal` is ignored. `nohup` and a shell's background jobs start a program with
/// some signals ignored, and those must stay so.
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
