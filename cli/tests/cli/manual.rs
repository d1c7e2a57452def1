//! Completions and the manual page know every command and option.

use std::collections::BTreeSet;

use crate::Folder;

const COMMANDS: [&str; 8] =
    ["encode", "import", "decode", "verify", "stats", "view", "completions", "man"];

fn printed(arguments: &str) -> String {
    String::from_utf8(Folder::new().run(arguments).exits(0).stdout).unwrap()
}

/// The long options of all commands, without their dashes.
fn options() -> BTreeSet<String> {
    let help = COMMANDS.map(|command| printed(&format!("{command} -h"))).concat();
    let names = help.split([' ', '\n']).filter_map(|word| word.strip_prefix("--"));
    let options: BTreeSet<_> = names.map(|name| name.trim_end_matches(',').to_owned()).collect();
    assert!(options.contains("motion-tolerance") && options.contains("port"));
    options
}

#[test]
fn every_shell_completes_every_name() {
    let options = options();
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = printed(&format!("completions {shell}"));
        for name in options.iter().map(String::as_str).chain(COMMANDS) {
            assert!(script.contains(name), "{shell} lacks {name}");
        }
    }
    Folder::new().run("completions csh").exits(2).says("bash");
}

#[test]
fn the_manual_page_describes_every_name() {
    let page = printed("man").replace(r"\-", "-");
    for command in COMMANDS {
        assert!(page.contains(&format!(".SS \"vrmlcode {command}")), "{command}");
    }
    for option in options().iter().filter(|&option| option != "help") {
        assert!(page.contains(&format!(r"\fB--{option}\fR")), "{option}");
    }
    assert_eq!(page.matches(r"\fB--lossless\fR").count(), 1);
}
