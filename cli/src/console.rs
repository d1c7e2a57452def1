//! Standard output and standard error.
//!
//! Results go to the first and remarks to the second. `println!` panics when the reader has gone,
//! so all printing goes through here.

use std::io::{self, ErrorKind, Write};

use clap::Args;
use serde_json::Value;

use crate::failure::Stop;

#[derive(Args, Clone, Copy, Default)]
#[command(next_help_heading = "Messages")]
pub struct Console {
    /// Print no summary and no progress bar; errors are still printed
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// Print the report as JSON on standard output
    #[arg(long, global = true)]
    pub json: bool,
}

impl Console {
    /// Whether someone reads summaries.
    pub fn is_chatty(self) -> bool {
        !self.quiet && !self.json
    }

    /// Prints a summary on standard error, unless it is not wanted.
    pub fn remark(self, text: &str) {
        if self.is_chatty() {
            to_stderr(text);
        }
    }

    pub fn error(self, text: &str) {
        to_stderr(&format!("error: {text}"));
    }

    /// Prints a command's result on standard output.
    pub fn result(self, text: &str) -> Result<(), Stop> {
        self.line(printable(text))
    }

    pub fn json(self, report: &Value) -> Result<(), Stop> {
        self.line(format!("{report:#}"))
    }

    fn line(self, text: String) -> Result<(), Stop> {
        self.bytes((text + "\n").as_bytes())
    }

    /// Prints what the program itself has made, as it is.
    pub fn bytes(self, bytes: &[u8]) -> Result<(), Stop> {
        self.check_stdout(write_stdout(bytes))
    }

    /// Reports a write to standard output, if it failed.
    pub fn check_stdout(self, written: io::Result<()>) -> Result<(), Stop> {
        unless_reader_left(written)
            .map_err(|error| self.fail(&format!("cannot write to standard output: {error}")))
    }

    /// Prints an error that ends the command.
    pub fn fail(self, text: &str) -> Stop {
        self.error(text);
        Stop::Failed
    }
}

pub fn write_stdout(bytes: &[u8]) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    unless_reader_left(stdout.write_all(bytes).and_then(|()| stdout.flush()))
}

/// A reader that has seen enough, such as `head`, is not an error.
pub fn unless_reader_left(written: io::Result<()>) -> io::Result<()> {
    match written {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

fn to_stderr(text: &str) {
    // There is nowhere left to report that this failed.
    let _ = io::stderr().write_all((printable(text) + "\n").as_bytes());
}

/// Names of files and nodes must not be able to steer the terminal.
fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && character != '\n', "\u{FFFD}")
}
