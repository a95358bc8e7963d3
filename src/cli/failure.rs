//! How a command ends when it does not finish.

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

impl Failure {
    pub fn report(&self) -> ExitCode {
        let (status, label, message) = match self {
            Self::Failed(message) => (1, "error: ", message),
            Self::Input(message) => (2, "error: ", message),
            Self::Stopped(message) => (3, "", message),
        };
        eprintln!("{label}{}", message.trim_end());
        ExitCode::from(status)
    }
}
