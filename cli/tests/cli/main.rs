//! The binary, run as a user runs it, each test in a folder of its own.

mod commands;
mod decoders;
mod files;
mod import;
#[cfg(unix)]
mod interruptions;
mod limits;
mod manual;
mod saved;
mod view;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// A bumpy square of `side` by `side` points.
fn terrain(side: usize) -> String {
    let mut text =
        String::from("#VRML V2.0 utf8\n# A hill\nShape { geometry DEF Hill IndexedFaceSet {\n");
    text += "coord Coordinate { point [\n";
    for point in 0..side * side {
        let (x, y) = ((point % side) as f32, (point / side) as f32);
        text += &format!("{x} {y} {},\n", (x * 0.3).sin() * (y * 0.2).cos());
    }
    text += "] }\ncoordIndex [\n";
    for corner in (0..side * (side - 1)).filter(|corner| corner % side != side - 1) {
        text += &format!("{corner} {} {} {} -1\n", corner + 1, corner + side + 1, corner + side);
    }
    text + "] } }\n"
}

struct Folder(TempDir);

struct Run {
    code: Option<i32>,
    stdout: Vec<u8>,
    stderr: String,
}

impl Folder {
    /// A folder that holds `hill.wrl`.
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("hill.wrl", terrain(20));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Every file below `name`, hidden ones too, sorted and relative to it.
    fn list(&self, name: &str) -> Vec<String> {
        let root = self.path(name);
        let relative =
            |path: &Path| path.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
        (walkdir::WalkDir::new(&root).sort_by_file_name().into_iter().map(Result::unwrap))
            .filter(|entry| !entry.file_type().is_dir())
            .map(|entry| relative(entry.path()))
            .collect()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_vrmlcode"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// The command, started by a shell that runs `setup` first.
    #[cfg(unix)]
    fn command_after(&self, setup: &str, arguments: &str) -> Command {
        let mut shell = Command::new("sh");
        let script = format!(r#"{setup}; exec "$0" {arguments}"#);
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_vrmlcode")]).current_dir(self.0.path());
        shell.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        shell
    }

    fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments))
    }

    fn run_with_input(&self, arguments: &str, input: &str) -> Run {
        Run::of(self.command(arguments).stdin(fs::File::open(self.path(input)).unwrap()))
    }
}

impl Run {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        Self { code: output.status.code(), stdout: output.stdout, stderr }
    }

    #[track_caller]
    fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        self
    }

    #[track_caller]
    fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} in:\n{}", self.stderr);
        self
    }

    fn json(&self) -> Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }
}
