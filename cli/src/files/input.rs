//! Inputs: files, standard input, and the scenes in folders.

use std::collections::HashSet;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use vrmlcode_import::{Imported, Options};
use walkdir::WalkDir;

use super::names;
use crate::batch::Job;
use crate::failure::{Failure, Usage};

/// Whether the argument stands for standard input or output.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What a file held: a scene as it was stored, or a model as a scene.
pub enum Source {
    Scene(Vec<u8>),
    Model(Imported),
}

impl Source {
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Scene(bytes) => bytes,
            Self::Model(imported) => imported.text.as_bytes(),
        }
    }
}

pub enum Input {
    Stdin,
    File {
        path: PathBuf,
        /// The folders between the one that was named and the file.
        subfolder: PathBuf,
    },
}

impl Input {
    pub fn named(path: &Path) -> Self {
        if is_dash(path) {
            Self::Stdin
        } else {
            Self::File { path: path.into(), subfolder: PathBuf::new() }
        }
    }

    /// All its bytes, unless they are more than `limit`.
    pub fn read(&self, limit: u64) -> Result<Vec<u8>, Failure> {
        match self {
            Self::Stdin => read_up_to(limit, io::stdin().lock(), 0),
            Self::File { path, .. } => File::open(path).and_then(|file| {
                let length = file.metadata()?.len();
                read_up_to(limit, file, length)
            }),
        }
        .map_err(Failure::Read)?
        .ok_or(Failure::TooLong(limit))
    }

    /// Reads a scene, or imports a model.
    pub fn read_scene(&self, options: &Options) -> Result<Source, Failure> {
        let bytes = self.read(options.max_unpacked)?;
        if vrmlcode_import::detect(&bytes).is_none() {
            return Ok(Source::Scene(bytes));
        }
        Ok(Source::Model(vrmlcode_import::import(&bytes, options)?))
    }

    /// Its path with all links resolved, if it is a file that exists.
    pub fn real_path(&self) -> Option<PathBuf> {
        match self {
            Self::File { path, .. } => path.canonicalize().ok(),
            Self::Stdin => None,
        }
    }

    fn into_job(self) -> Job<Self> {
        Job { name: self.to_string(), task: Ok(self) }
    }
}

impl fmt::Display for Input {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File { path, .. } => path.display().fmt(formatter),
            Self::Stdin => formatter.write_str("<stdin>"),
        }
    }
}

/// Reads a `source` that says it has `length` bytes, which for a pipe or a device is 0.
///
/// A vector that grew as the bytes came would need three times the limit to refuse an endless one.
fn read_up_to(limit: u64, mut source: impl Read, length: u64) -> io::Result<Option<Vec<u8>>> {
    const PIECE_BYTES: u64 = 16 << 20;
    if length > limit {
        return Ok(None);
    }
    let (mut pieces, mut total) = (Vec::new(), 0);
    // One byte more than is expected shows whether the end has come.
    let mut wanted = if length > 0 { length.saturating_add(1) } else { PIECE_BYTES };
    loop {
        let mut piece = Vec::new();
        piece.try_reserve_exact(wanted.try_into().unwrap_or(usize::MAX))?;
        let count = source.by_ref().take(wanted).read_to_end(&mut piece)? as u64;
        total += count;
        if total > limit {
            return Ok(None);
        }
        if count < wanted && pieces.is_empty() {
            return Ok(Some(piece));
        }
        pieces.push(piece);
        if count < wanted {
            return Ok(Some(pieces.concat()));
        }
        wanted = PIECE_BYTES;
    }
}

/// Which files of a folder a command takes. A file that is named is always taken.
#[derive(Clone, Copy)]
pub enum Wanted {
    Plain,
    Coded,
    All,
    Models,
}

impl Wanted {
    fn matches(self, path: &Path) -> bool {
        match self {
            _ if names::is_decoder(path) => false,
            Self::Plain => names::is_scene(path) && !names::is_coded(path),
            Self::Coded => names::is_coded(path),
            Self::All => names::is_scene(path),
            Self::Models => names::is_model(path),
        }
    }

    fn describe(self) -> &'static str {
        match self {
            Self::Plain => "scenes (.wrl, .wrz, .vrml, .x3dv) other than coded ones",
            Self::Coded => "scenes named NAME.coded.wrl; give others by name",
            Self::Models => "models (.3ds, .x, .dae, .md2, .b3d)",
            Self::All => "scenes (.wrl, .wrz, .vrml, .x3dv)",
        }
    }
}

/// One job for each file, in the order given and each file once.
pub fn collect(arguments: &[PathBuf], wanted: Wanted) -> Result<Vec<Job<Input>>, Usage> {
    if arguments.len() > 1 && arguments.iter().any(|path| is_dash(path)) {
        return Err(Usage("standard input (-) cannot be combined with other inputs".into()));
    }
    let mut jobs = Vec::new();
    for path in arguments {
        if !is_dash(path) && path.is_dir() {
            jobs.extend(walk(path, wanted));
        } else {
            jobs.push(Input::named(path).into_job());
        }
    }
    let mut seen = HashSet::new();
    jobs.retain(|job| match &job.task {
        Ok(Input::File { path, .. }) => seen.insert(path.clone()),
        _ => true,
    });
    Ok(jobs)
}

/// Hidden entries are skipped, such as `.git` and the `._a.wrl` that macOS leaves beside `a.wrl`.
/// Links to files are followed, links to folders are not.
fn walk(folder: &Path, wanted: Wanted) -> Vec<Job<Input>> {
    let failed =
        |path: &Path, failure| Job { name: path.display().to_string(), task: Err(failure) };
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(|entry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    });
    let mut jobs = Vec::new();
    for entry in entries {
        match entry {
            Ok(entry) if wanted.matches(entry.path()) && entry.path().is_file() => {
                let below = entry.path().strip_prefix(folder).ok().and_then(Path::parent);
                let subfolder = below.map(PathBuf::from).unwrap_or_default();
                jobs.push(Input::File { path: entry.into_path(), subfolder }.into_job());
            }
            Ok(_) => {}
            Err(error) => {
                let path = error.path().unwrap_or(folder).to_owned();
                jobs.push(failed(&path, Failure::Read(error.into())));
            }
        }
    }
    if jobs.is_empty() {
        jobs.push(failed(folder, Failure::NoScenes(wanted.describe())));
    }
    jobs
}
