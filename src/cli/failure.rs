//! How a command ends when it does not finish.

use crate::analysis::SetupError;
use crate::output::progress::say;
use std::process::ExitCode;

#[derive(Debug)]
pub enum Failure {
    /// The work could not go on: exit 1.
    Failed(String),
    /// Bad input, found before solving: exit 2.
    Input(String),
    /// Stopped by a signal or a time limit, and can be resumed: exit 3.
    Stopped(String),
}

impl From<SetupError> for Failure {
    fn from(error: SetupError) -> Self {
        match error {
            SetupError::Input(message) => Self::Input(message),
            SetupError::Failed(message) => Self::Failed(message),
        }
    }
}

impl Failure {
    pub fn input(error: impl ToString) -> Self {
        Self::Input(error.to_string())
    }

    pub fn failed(error: impl ToString) -> Self {
        Self::Failed(error.to_string())
    }

    pub fn report(&self) -> ExitCode {
        let (status, label, message) = match self {
            Self::Failed(message) => (1, "error: ", message),
            Self::Input(message) => (2, "error: ", message),
            Self::Stopped(message) => (3, "", message),
        };
        let lines: Vec<String> = message.trim_end().lines().map(crate::mesh::text::abridged).collect();
        say(&format!("{label}{}", lines.join("\n")));
        ExitCode::from(status)
    }
}
