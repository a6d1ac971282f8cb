//! The result of a command that ran to its end, which decides between exit status 0 and 1.

/// Whether the command's check passed, if it makes one.
pub(super) enum Outcome {
    Success,
    CheckFailed,
}

impl Outcome {
    pub fn of_check(passed: bool) -> Self {
        if passed { Self::Success } else { Self::CheckFailed }
    }
}
