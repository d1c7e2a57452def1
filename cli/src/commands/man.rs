//! `vrmlcode man`: one manual page, made from the same definitions as `--help`.
//!
//! `clap_mangen` would write a page for each command and repeat the options that they share. Here
//! each command is a subsection, and each group of shared options a section of its own.

use std::collections::HashSet;
use std::io::{self, Write};

use clap::{Arg, Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use crate::args::{CommandLine, EXAMPLES};
use crate::console::Console;
use crate::failure::Stop;

const DESCRIPTION: &str = "Replaces the number arrays of meshes and animations by short strings, \
    and leaves every other byte as it is. Scenes may be gzipped or in UTF-16. An input is never \
    overwritten, and an output appears whole or not at all.";
const EXIT_STATUS: [(&str, &str); 3] = [
    ("0", "Done, even if nodes stayed plain"),
    ("1", "A file could not be read, understood or written, passed a limit, or did not verify"),
    ("2", "Bad usage; nothing was written"),
];
const ENVIRONMENT: [(&str, &str); 1] =
    [("RAYON_NUM_THREADS", "How many threads work at once; by default one for each core")];

pub fn run(console: Console) -> Result<(), Stop> {
    let mut page = Vec::new();
    console.check_stdout(write_page(&mut page))?;
    console.bytes(&page)
}

fn write_page(page: &mut Vec<u8>) -> io::Result<()> {
    let program = CommandLine::command();
    let man = Man::new(program.clone());
    man.render_title(page)?;
    man.render_name_section(page)?;
    man.render_synopsis_section(page)?;
    let mut opening = Roff::new();
    opening.control("SH", ["DESCRIPTION"]).text([roman(DESCRIPTION)]).control("SH", ["COMMANDS"]);
    opening.to_writer(page)?;
    for command in program.get_subcommands() {
        write_command(page, command)?;
    }

    let mut seen = HashSet::new();
    let all = program.get_subcommands().chain([&program]).flat_map(Command::get_arguments);
    let shared = all.filter(|option| is_shared(option) && seen.insert(option.get_id()));
    manual_of(shared).render_options_section(page)?;

    let mut closing = Roff::new();
    for (heading, entries) in [("EXIT STATUS", &EXIT_STATUS[..]), ("ENVIRONMENT", &ENVIRONMENT)] {
        closing.control("SH", [heading]);
        for &(term, meaning) in entries {
            closing.control("TP", []).text([bold(term)]).text([roman(meaning)]);
        }
    }
    closing.control("SH", ["EXAMPLES"]).control("nf", []);
    for example in EXAMPLES.lines().skip(1) {
        closing.text([roman(example.trim_start())]);
    }
    closing.control("fi", []).to_writer(page)
}

fn write_command(page: &mut Vec<u8>, command: &Command) -> io::Result<()> {
    let usage = command.clone().render_usage().to_string();
    let about = command.get_about().map(ToString::to_string).unwrap_or_default();
    let mut opening = Roff::new();
    opening
        .control("SS", [usage.replace("Usage:", "vrmlcode").as_str()])
        .text([roman(about + ".")]);
    let headings = command.get_arguments().filter_map(Arg::get_help_heading);
    let mut headings: Vec<_> = headings.map(str::to_uppercase).collect();
    headings.dedup();
    if !headings.is_empty() {
        opening.text([roman(format!("Also takes the options under {}.", headings.join(", ")))]);
    }
    opening.to_writer(page)?;

    let mut options = Vec::new();
    let own = command.get_arguments().filter(|option| !is_shared(option));
    manual_of(own).render_options_section(&mut options)?;
    // Its heading would end the section of commands.
    let lines = options.split_inclusive(|&byte| byte == b'\n');
    lines.filter(|line| !line.starts_with(b".SH")).try_for_each(|line| page.write_all(line))
}

fn is_shared(option: &Arg) -> bool {
    option.get_help_heading().is_some()
}

fn manual_of<'a>(options: impl Iterator<Item = &'a Arg>) -> Man {
    Man::new(Command::new("vrmlcode").disable_help_flag(true).args(options))
}
