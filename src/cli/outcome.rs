//! What decides the exit status of a command that met no error.

/// How a command that could do its work ended.
pub(super) enum Outcome {
    Success,
    CheckFailed,
}

impl Outcome {
    pub fn of_check(passed: bool) -> Self {
        if passed { Self::Success } else { Self::CheckFailed }
    }
}
