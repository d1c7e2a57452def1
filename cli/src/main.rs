//! The `vrmlcode` command: arguments, files and messages around the `vrmlcode_scene` library.
//!
//! ```sh
//! vrmlcode encode scene.wrl                   # writes scene.coded.wrl
//! vrmlcode verify scene.wrl scene.coded.wrl
//! vrmlcode decode scene.coded.wrl             # writes scene.decoded.wrl
//! ```

mod args;
mod batch;
mod commands;
mod console;
mod failure;
mod figures;
mod files;
mod limits;
mod view;

use std::process::ExitCode;

use clap::Parser;

use args::{Command, CommandLine};
use console::Console;
use failure::{Stop, Usage};

/// Bad input, a broken contract, or output that could not be written.
const EXIT_FAILED: u8 = 1;
/// Bad usage; clap exits with the same code.
const EXIT_USAGE: u8 = 2;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    files::signals::watch();
    let result = match CommandLine::try_parse() {
        Ok(CommandLine { command, console }) => run(command, console),
        Err(mistake) if mistake.use_stderr() => mistake.exit(),
        Err(help) => Console::default().check_stdout(help.print()),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(Stop::Failed) => ExitCode::from(EXIT_FAILED),
        Err(Stop::Usage(Usage(message))) => {
            Console::default().error(&format!("{message}\n\nFor more information, try '--help'."));
            ExitCode::from(EXIT_USAGE)
        }
    }
}

fn run(command: Command, console: Console) -> Result<(), Stop> {
    // Left to itself, rayon would panic at its first use.
    rayon::ThreadPoolBuilder::new().build_global().map_err(|error| {
        console.fail(&format!("cannot start threads: {error}; set RAYON_NUM_THREADS to fewer"))
    })?;
    match command {
        Command::Encode(arguments) => commands::encode::run(&arguments, console),
        Command::Import(arguments) => commands::import::run(&arguments, console),
        Command::Decode(arguments) => commands::decode::run(&arguments, console),
        Command::Verify(arguments) => commands::verify::run(&arguments, console),
        Command::Stats(arguments) => commands::stats::run(&arguments, console),
        Command::View(arguments) => view::run(&arguments, console),
        Command::Completions { shell } => commands::completions::run(shell, console),
        Command::Man => commands::man::run(console),
    }
}
