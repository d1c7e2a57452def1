//! `vrmlcode completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::args::CommandLine;
use crate::console::Console;
use crate::failure::Stop;

pub fn run(shell: Shell, console: Console) -> Result<(), Stop> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "vrmlcode", &mut script);
    console.bytes(&script)
}
