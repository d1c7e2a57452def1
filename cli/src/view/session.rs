//! The scene on show, and its encodings at the settings that the page asks for.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use serde_json::{Value, json};
use vrmlcode_import::Options as ImportOptions;
use vrmlcode_scene::{
    Decoder, Error, Options, Report, Stats, decode_with, decoder_text, encode, gzip_size, stats,
    unpack,
};

use super::command_line::command_line;
use super::settings;
use crate::failure::Failure;
use crate::figures::{parts_json, worst_errors_json};
use crate::files::input::Input;
use crate::files::names;

/// How many remarks the page lists.
const MAX_REMARKS: usize = 50;

pub struct Session {
    path: PathBuf,
    importing: ImportOptions,
    text: Vec<u8>,
    gzipped_bytes: usize,
    start: Options,
    /// The page asks for a trial's report, scene and download in turn. The lock also keeps
    /// encodings from running side by side.
    latest: Mutex<Option<Arc<Trial>>>,
}

/// The scene at one setting.
pub struct Trial {
    options: Options,
    pub coded: Vec<u8>,
    pub decoded: Vec<u8>,
    pub report: Value,
}

impl Session {
    /// Reads and parses the scene, so that a bad one is reported before anything is served.
    pub fn open(path: &Path, importing: ImportOptions, start: Options) -> Result<Self, Failure> {
        let source = Input::named(path).read_scene(&importing)?;
        let text = unpack(source.bytes(), &start.limits)?.into_owned();
        let (decoded, gzipped_bytes) =
            rayon::join(|| decode_with(&text, &start.limits), || gzip_size(&text));
        if decoded? != text {
            return Err(Failure::AlreadyCoded);
        }
        Ok(Self {
            path: path.into(),
            importing,
            text,
            gzipped_bytes,
            start,
            latest: Mutex::default(),
        })
    }

    pub fn original(&self) -> &[u8] {
        &self.text
    }

    /// The file that a download needs unless its decoder is embedded.
    pub fn decoder(&self) -> String {
        decoder_text(self.start.style)
    }

    pub fn describe(&self) -> Value {
        json!({
            "name": self.path.file_name().unwrap_or_default().to_string_lossy(),
            "coded_name": names::coded(&self.path).to_string_lossy(),
            "decoder_name": self.start.style.decoder_file(),
            "bytes": self.text.len(),
            "gzipped": self.gzipped_bytes,
            "settings": settings::describe(&self.start),
        })
    }

    /// The scene at the starting options as `query` changes them, or what is wrong with those.
    pub fn trial(&self, query: &str) -> Result<Arc<Trial>, String> {
        let options = settings::apply(&self.start, query)?;
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(trial) = latest.as_ref().filter(|trial| trial.options == options) {
            return Ok(trial.clone());
        }
        let trial = self.run(options).map_err(|error| Failure::from(error).cause())?;
        Ok(latest.insert(Arc::new(trial)).clone())
    }

    fn run(&self, options: Options) -> Result<Trial, Error> {
        let (encoded, stats) =
            rayon::join(|| encode(&self.text, &options), || stats(&self.text, &options));
        let encoded = encoded?;
        let command = command_line(&self.path, &self.importing, &options);
        let mut report = to_json(&encoded.report, &stats?, &command);
        // The figures above leave an embedded decoder aside, as `stats` does.
        report["download"] = json!({
            "bytes": encoded.text.len(),
            "gzipped": gzip_size(&encoded.text),
            "needs_decoder": options.decoder != Decoder::Embedded && !encoded.report.styles.is_empty(),
        });
        Ok(Trial {
            report,
            decoded: decode_with(&encoded.text, &options.limits)?,
            coded: encoded.text,
            options,
        })
    }
}

fn to_json(report: &Report, stats: &Stats, command: &str) -> Value {
    let notes = report.notes.iter().map(ToString::to_string);
    let plain =
        (report.plain.iter()).map(|node| format!("{} stays plain: {}", node.place, node.reason));
    json!({
        "command": command,
        "bytes": stats.coded_bytes,
        "gzipped": stats.coded_gzipped,
        "parts": parts_json(stats),
        "meshes": stats.meshes,
        "vertices": stats.vertices,
        "tracks": stats.tracks,
        "has_tracks": report.types.iter().any(|count| count.node_type.ends_with("Interpolator")),
        "worst_error": worst_errors_json(&report.worst),
        "motion_bound": report.motion_bound,
        "collapsed_faces": report.collapsed_faces,
        "remarks": notes.chain(plain).take(MAX_REMARKS).collect::<Vec<_>>(),
        "remark_count": report.notes.len() + report.plain.len(),
    })
}
