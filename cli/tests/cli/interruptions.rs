//! Full disks, closed pipes and signals leave no half file, no temporary file and no panic.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::import::triangle;
use crate::{Folder, Run};

/// Everything that prints on standard output and then ends.
const PRINTING: [&str; 12] = [
    "encode hill.wrl -o -",
    "encode hill.wrl -o /dev/stdout",
    "encode hill.wrl -o out.wrl --json",
    "decode hill.wrl -o -",
    "import model.md2 -o -",
    "stats hill.wrl hill.wrl",
    "verify hill.wrl hill.wrl",
    "completions bash",
    "man",
    "--help",
    "encode --help",
    "--version",
];

#[test]
fn a_closed_pipe_changes_no_exit_code() {
    let folder = Folder::new();
    folder.write("model.md2", triangle());
    let failing = [("encode missing.wrl hill.wrl", 1), ("encode --bits 0 hill.wrl", 2), ("", 2)];
    for (arguments, code) in PRINTING.map(|arguments| (arguments, 0)).into_iter().chain(failing) {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = folder.command(arguments);
        let run = Run::of(command.stdout(writer.try_clone().unwrap()).stderr(writer));
        assert_eq!(run.code, Some(code), "{arguments}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn output_that_finds_no_room_is_a_failure() {
    let folder = Folder::new();
    folder.write("model.md2", triangle());
    let full = || fs::File::options().write(true).open("/dev/full").unwrap();
    for arguments in PRINTING {
        Run::of(folder.command(arguments).stdout(full())).exits(1).says("cannot write");
    }
    Run::of(folder.command("encode hill.wrl").stderr(full())).exits(0);
}

#[test]
fn a_write_that_fails_halfway_keeps_the_old_file() {
    let folder = Folder::new();
    folder.write("out.wrl", "old");
    for arguments in ["decode hill.wrl -o out.wrl", "decode hill.wrl"] {
        Run::of(&mut folder.command_after("ulimit -f 1", arguments)).exits(1).says("cannot write");
    }
    assert_eq!(folder.read("out.wrl"), b"old");
    assert_eq!(folder.list(""), ["hill.wrl", "out.wrl"]);
}

fn send(signal: Signal, process: &Child) {
    kill(Pid::from_raw(process.id() as i32), signal).unwrap();
}

/// Sends `signal` as soon as a temporary file is seen, and says whether one was.
fn interrupt_write(folder: &Folder, signal: Signal) -> bool {
    let mut process = folder.command("decode long.wrl -o out.wrl").spawn().unwrap();
    let mut is_seen = false;
    while !is_seen && process.try_wait().unwrap().is_none() {
        is_seen = folder.list("").iter().any(|name| name.starts_with('.'));
    }
    if is_seen {
        send(signal, &process);
    }
    let status = process.wait().unwrap();
    assert!(status.success() || status.signal() == Some(signal as i32), "{status}");
    is_seen
}

#[test]
fn a_signal_during_a_write_leaves_a_whole_file() {
    const ATTEMPTS: usize = 50;
    let folder = Folder::new();
    let long = [&b"#VRML V2.0 utf8\n"[..], &vec![b'#'; 32 << 20]].concat();
    folder.write("long.wrl", &long);
    for signal in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP] {
        folder.write("out.wrl", "old");
        assert!((0..ATTEMPTS).any(|_| interrupt_write(&folder, signal)));
        assert_eq!(folder.list(""), ["hill.wrl", "long.wrl", "out.wrl"], "{signal}");
        assert!(folder.read("out.wrl") == long);
    }
}

#[test]
fn a_signal_ends_the_process_unless_it_is_ignored() {
    use std::io::Write;

    let folder = Folder::new();
    folder.write("out.wrl", "old");
    for (signal, is_ignored) in [(Signal::SIGTERM, false), (Signal::SIGHUP, true)] {
        let mut command = folder.command_after(r#"trap "" HUP"#, "decode - -o out.wrl");
        let mut process = command.stdin(Stdio::piped()).spawn().unwrap();
        // More than a pipe holds, so the process is reading when this returns.
        let mut input = process.stdin.take().unwrap();
        input.write_all(&vec![b'#'; 2 << 20]).unwrap();
        send(signal, &process);
        if is_ignored {
            drop(input);
            assert!(process.wait().unwrap().success());
        } else {
            assert_eq!(process.wait().unwrap().signal(), Some(signal as i32));
        }
        assert_eq!(folder.read("out.wrl") == b"old", !is_ignored);
    }
}
