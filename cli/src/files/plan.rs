//! Pairs each input with its output before any work starts, so that no output can overwrite an
//! input or another output.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf, is_separator};

use same_file::Handle;

use super::input::{self, Input, Wanted, is_dash};
use super::names;
use super::output::Output;
use crate::args::Files;
use crate::batch::Job;
use crate::console::Console;
use crate::failure::{Failure, Usage};

pub struct Conversion {
    pub input: Input,
    pub output: Output,
}

/// The jobs that `files` asks for. `rename` gives an input's default output name.
pub fn conversions(
    files: &Files,
    wanted: Wanted,
    rename: fn(&Path) -> OsString,
    console: Console,
) -> Result<Vec<Job<Conversion>>, Usage> {
    let jobs = input::collect(&files.inputs, wanted)?;
    let inputs: HashSet<_> =
        jobs.iter().filter_map(|job| job.task.as_ref().ok()?.real_path()).collect();
    let mut only_output = only_output(files, &inputs)?;
    if console.json && matches!(only_output, Some(Output::Stdout)) {
        return Err(Usage(
            "--json needs standard output for its report; name an output file with -o".into(),
        ));
    }

    let mut claimed = HashMap::new();
    let mut derive = |input: &Input| {
        let Input::File { path, subfolder } = input else {
            return Ok(Output::Stdout);
        };
        path.metadata().map_err(Failure::Read)?;
        let path = match &files.output {
            Some(folder) => folder.join(subfolder).join(rename(path)),
            None => path.with_file_name(rename(path)),
        };
        let real = resolve(&path);
        if inputs.contains(&real) {
            return Err(Failure::IsInput(path));
        }
        if let Some(other) = claimed.get(&real).cloned() {
            return Err(Failure::SharedOutput { output: path, other });
        }
        claimed.insert(real, input.to_string());
        if !files.force && path.symlink_metadata().is_ok() {
            return Err(Failure::Exists(path));
        }
        Ok(Output::Derived { path, replace: files.force })
    };
    let mut pair = |input| {
        let output = only_output.take().map_or_else(|| derive(&input), Ok)?;
        Ok(Conversion { input, output })
    };
    Ok(jobs
        .into_iter()
        .map(|Job { name, task }| Job { name, task: task.and_then(&mut pair) })
        .collect())
}

/// The output, if the arguments name a single one and not a folder.
fn only_output(files: &Files, inputs: &HashSet<PathBuf>) -> Result<Option<Output>, Usage> {
    let from_stdin = files.inputs.iter().any(|path| is_dash(path));
    let Some(output) = &files.output else {
        return Ok(from_stdin.then_some(Output::Stdout));
    };
    let shown = output.display();
    let is_folder =
        !is_dash(output) && (output.is_dir() || shown.to_string().ends_with(is_separator));
    let has_many =
        !from_stdin && (files.inputs.len() > 1 || files.inputs.iter().any(|path| path.is_dir()));
    let looks_like_file =
        is_dash(output) || output.exists() || names::is_scene(output) || names::is_gzipped(output);

    if is_folder && from_stdin {
        Err(Usage(format!(
            "standard input has no name to give a file in {shown}; name a file with -o"
        )))
    } else if has_many && !is_folder && looks_like_file {
        Err(Usage(format!("several scenes cannot be written to {shown}; name a folder with -o")))
    } else if has_many || is_folder {
        Ok(None)
    } else if is_dash(output) || output == Path::new("/dev/stdout") {
        Ok(Some(Output::Stdout))
    } else if inputs.contains(&resolve(output))
        || (from_stdin && is_redirected(output, Handle::stdin()))
    {
        Err(Usage(format!(
            "{shown} is the input, and inputs are never overwritten; name another output"
        )))
    } else {
        Ok(Some(Output::Named(output.clone())))
    }
}

/// Whether the shell has connected `stream` to the file at `path`.
fn is_redirected(path: &Path, stream: std::io::Result<Handle>) -> bool {
    path.is_file()
        && matches!((Handle::from_path(path), stream), (Ok(file), Ok(stream)) if file == stream)
}

/// One spelling for all paths of a file, as far as it or its folders exist.
fn resolve(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let resolved = absolute.ancestors().find_map(|ancestor| {
        let mut real = ancestor.canonicalize().ok()?;
        for part in absolute.strip_prefix(ancestor).ok()? {
            if part == ".." {
                real.pop();
            } else {
                real.push(part);
            }
        }
        Some(real)
    });
    resolved.unwrap_or(absolute)
}
