//! Outputs. A file is written beside its place and then renamed, so it appears whole or not at all.

use std::borrow::Cow;
use std::fmt;
use std::fs::{self, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::names::{self, folder_of};
use super::signals::Postponed;
use crate::console::{unless_reader_left, write_stdout};
use crate::failure::Failure;

pub enum Output {
    Stdout,
    /// Named by the user, and so replaced without asking.
    Named(PathBuf),
    /// Named after its input. Its folder is made if need be.
    Derived {
        path: PathBuf,
        replace: bool,
    },
}

impl Output {
    /// The file that was written, unless it is a stream or a device.
    pub fn file(&self) -> Option<&Path> {
        match self {
            Self::Stdout => None,
            // `/dev/fd/3` may lead to a file, but nothing belongs beside it.
            Self::Named(path) | Self::Derived { path, .. } => (path.is_file()
                && folder_of(path) != Path::new("/dev")
                && !path.starts_with("/dev/fd"))
            .then_some(path),
        }
    }

    /// Writes `text`, gzipped if the name says so, and gives the number of bytes written.
    pub fn write(&self, text: &[u8]) -> Result<usize, Failure> {
        let bytes = match self {
            Self::Named(path) if names::is_gzipped(path) => Cow::Owned(vrmlcode_scene::gzip(text)),
            _ => Cow::Borrowed(text),
        };
        let written = match self {
            Self::Stdout => write_stdout(&bytes),
            Self::Named(path) => write_file(path, &bytes, true),
            Self::Derived { path, replace } => fs::create_dir_all(folder_of(path))
                .and_then(|()| write_file(path, &bytes, *replace)),
        };
        written
            .map(|()| bytes.len())
            .map_err(|error| Failure::Write { output: self.to_string(), error })
    }
}

impl fmt::Display for Output {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stdout => formatter.write_str("<stdout>"),
            Self::Named(path) | Self::Derived { path, .. } => path.display().fmt(formatter),
        }
    }
}

pub(super) fn write_file(path: &Path, bytes: &[u8], replace: bool) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A device or a pipe must be written to, not replaced.
        return unless_reader_left(fs::write(path, bytes));
    }
    // A link stays a link: the file that it points to is replaced.
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    let _signals = Postponed::begin();
    let mut temporary = tempfile::Builder::new()
        .prefix(".vrmlcode-")
        .make_in(folder_of(&path), |name| fs::File::create_new(name))?;
    if let Some(permissions) = existing.as_ref().map(Metadata::permissions) {
        temporary.as_file().set_permissions(permissions)?;
    }
    temporary.as_file_mut().write_all(bytes)?;
    let renamed =
        if replace { temporary.persist(&path) } else { temporary.persist_noclobber(&path) };
    renamed.map(drop).map_err(|failed| failed.error)
}
