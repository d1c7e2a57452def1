//! What can go wrong: with one file, which leaves the others to go on, or with the command line.

use std::io;
use std::path::PathBuf;

use serde_json::{Value, json};
use vrmlcode_import::Limit as ModelLimit;
use vrmlcode_scene::{Error, Limit};

use crate::limits::{MAX_DEPTH, MAX_NUMBERS, MAX_UNPACKED, flag_for_numbers};

/// The arguments ask for something impossible. Nothing has been read or written.
pub struct Usage(pub String);

/// Why a command ends without success.
pub enum Stop {
    Usage(Usage),
    /// Something failed, and has been reported.
    Failed,
}

impl From<Usage> for Stop {
    fn from(usage: Usage) -> Self {
        Self::Usage(usage)
    }
}

/// Why one file could not be done.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Scene(#[from] Error),
    #[error(transparent)]
    Import(#[from] vrmlcode_import::Error),
    #[error("cannot read it: {0}")]
    Read(io::Error),
    #[error("it is longer than the limit of {0} bytes")]
    TooLong(u64),
    #[error("cannot write {output}: {error}")]
    Write { output: String, error: io::Error },
    #[error("this folder holds no {0}")]
    NoScenes(&'static str),
    #[error("{} exists; pass --force to replace it, or name another output with -o", .0.display())]
    Exists(PathBuf),
    #[error("its output {} is also an input, and inputs are never overwritten", .0.display())]
    IsInput(PathBuf),
    #[error("its output {} is also the output of {other}; name one of them with -o", output.display())]
    SharedOutput { output: PathBuf, other: String },
    #[error("it is coded already; give the plain scene, or decode this one first")]
    AlreadyCoded,
    #[error("vrmlcode failed on this file through a fault of its own; please report it")]
    Internal,
}

impl Failure {
    fn position(&self) -> Option<(usize, usize)> {
        match self {
            Self::Scene(error) => error.position(),
            _ => None,
        }
    }

    /// The flag of the limit that refused the file, if one did.
    fn limit(&self) -> Option<&'static str> {
        match self {
            Self::Scene(error) => match error.limit()? {
                Limit::Depth => Some(MAX_DEPTH),
                Limit::Unpacked => Some(MAX_UNPACKED),
                Limit::Numbers => Some(MAX_NUMBERS),
                _ => None,
            },
            Self::Import(error) => match error.limit()? {
                ModelLimit::Depth => Some(MAX_DEPTH),
                ModelLimit::Unpacked => Some(MAX_UNPACKED),
                _ => None,
            },
            Self::TooLong(_) => Some(MAX_UNPACKED),
            _ => None,
        }
    }

    /// The message without its line and column, and with the flag that would help.
    pub fn cause(&self) -> String {
        let message = self.to_string();
        let place = self.position().map(|(line, column)| format!("line {line}, column {column}: "));
        let cause = place.and_then(|place| message.strip_prefix(&place)).unwrap_or(&message);
        match (self, self.limit()) {
            (Self::Scene(Error::TooManyNumbers { numbers, .. }), _) => {
                format!("{cause}; if you trust the file, pass {}", flag_for_numbers(*numbers))
            }
            (_, Some(flag)) => format!("{cause}; if you trust the file, raise {flag}"),
            (_, None) => cause.to_owned(),
        }
    }

    /// `file:line:column: cause`, the form that editors jump to, and the line with a caret.
    pub fn describe(&self, file: &str) -> String {
        let mut text = match self.position() {
            Some((line, column)) => format!("{file}:{line}:{column}: {}", self.cause()),
            None => format!("{file}: {}", self.cause()),
        };
        if let Self::Scene(Error::Syntax(error)) = self
            && !error.excerpt().is_empty()
        {
            text += &format!("\n  | {}\n  | {}^", error.excerpt(), " ".repeat(error.caret()));
        }
        text
    }

    /// What a JSON report says of a failed file.
    pub fn to_json(&self) -> Value {
        let ((line, column), limit) = (self.position().unzip(), self.limit());
        let message = self.cause();
        json!({ "error": { "message": message, "line": line, "column": column, "limit": limit } })
    }
}
