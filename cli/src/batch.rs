//! Runs one job a file: in parallel, reported in order, and with failures kept apart.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, PoisonError, mpsc};
use std::thread::Builder;

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};

use crate::console::Console;
use crate::failure::{Failure, Stop};
use crate::figures::{counted, grouped};

/// A file's name in messages, and what to do with it unless it has failed already.
pub struct Job<T> {
    pub name: String,
    pub task: Result<T, Failure>,
}

/// What came of each job, in the order given.
pub struct Outcomes<T>(Vec<Job<T>>);

/// Does `work` for each job. As results arrive it prints their errors, and their `summary` if
/// they have one.
pub fn run<T: Send, R: Send>(
    jobs: Vec<Job<T>>,
    console: Console,
    work: impl Fn(T) -> Result<R, Failure> + Sync,
    summary: impl Fn(&str, &R) -> Option<String>,
) -> Outcomes<R> {
    let attempt = |Job { name, task }| {
        let guarded =
            |task| catch_unwind(AssertUnwindSafe(|| work(task))).unwrap_or(Err(Failure::Internal));
        Job { name, task: task.and_then(guarded) }
    };
    let announce = |job: &Job<R>| match &job.task {
        Ok(result) => summary(&job.name, result).iter().for_each(|text| console.remark(text)),
        Err(failure) => console.error(&failure.describe(&job.name)),
    };
    if jobs.len() == 1 {
        return Outcomes(jobs.into_iter().map(attempt).inspect(announce).collect());
    }

    let progress = progress_bar(jobs.len(), console);
    let workers = rayon::current_num_threads().min(jobs.len());
    let queue = Mutex::new(jobs.into_iter().enumerate());
    let next_job = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let mut finished = Vec::new();
    // Threads of our own, not rayon's: one that waits inside the library would take up another
    // file meanwhile, and then there is no bound on how many are in memory.
    std::thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        let worker = move || {
            std::iter::from_fn(next_job)
                .try_for_each(|(index, job)| sender.send((index, attempt(job))).ok())
        };
        let start = |_: &usize| Builder::new().spawn_scoped(scope, worker.clone()).is_ok();
        if (0..workers).take_while(start).count() == 0 {
            worker();
        }
        // The results end when the last sender is gone.
        drop(worker);
        let mut early = BTreeMap::new();
        for (index, job) in results {
            progress.inc(1);
            early.insert(index, job);
            while let Some(job) = early.remove(&finished.len()) {
                progress.suspend(|| announce(&job));
                finished.push(job);
            }
        }
    });
    progress.finish_and_clear();
    Outcomes(finished)
}

/// Drawn on standard error, and only if that is a terminal.
fn progress_bar(files: usize, console: Console) -> ProgressBar {
    if console.quiet {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {elapsed}");
    let bar = ProgressBar::new(files as u64)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    bar.tick();
    bar
}

impl<T> Outcomes<T> {
    /// The names and results of the jobs that succeeded.
    pub fn successes(&self) -> impl Iterator<Item = (&str, &T)> {
        self.0.iter().filter_map(|job| Some((job.name.as_str(), job.task.as_ref().ok()?)))
    }

    /// `{"files": [...]}`: each input's name, with its `fields` or its error.
    pub fn to_json(&self, fields: impl Fn(&T) -> Value) -> Value {
        let files = self.0.iter().map(|job| {
            let mut entry = job.task.as_ref().map_or_else(Failure::to_json, &fields);
            if let Value::Object(entry) = &mut entry {
                entry.shift_insert(0, "input".into(), job.name.as_str().into());
            }
            entry
        });
        json!({ "files": files.collect::<Vec<_>>() })
    }

    /// Fails if any job did, saying how many, since their messages may have scrolled away.
    pub fn finish(&self, console: Console) -> Result<(), Stop> {
        let failed = self.0.len() - self.successes().count();
        if failed > 0 && self.0.len() > 1 {
            console.error(&format!(
                "{} of {} failed",
                grouped(failed),
                counted(self.0.len(), "file")
            ));
        }
        if failed > 0 { Err(Stop::Failed) } else { Ok(()) }
    }
}
