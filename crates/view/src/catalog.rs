//! The inputs, each loading, ready or failed. Requests name them by position, never by path.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use aird_format::{Error, Result};
use aird_reader::Run;

use crate::{
    library::{Assay, Library},
    open_run::OpenRun,
};

/// The runs and the library that a viewer shows. Clones share them.
#[derive(Clone, Default)]
pub struct Catalog(Arc<Mutex<Inputs>>);

#[derive(Clone, Default)]
pub(crate) struct Inputs {
    pub runs: Vec<Input<OpenRun>>,
    pub library: Option<Input<Library>>,
}

pub(crate) struct Input<T> {
    pub name: String,
    state: Arc<Mutex<State<T>>>,
}

pub(crate) enum State<T> {
    Loading(Option<f64>),
    Ready(Arc<T>),
    Failed(Error),
}

/// An input that the page shows as loading until it is finished.
pub struct Pending<T> {
    progress: Box<dyn Fn(f64) + Send + Sync>,
    finish: Box<dyn FnOnce(Result<T>) + Send + Sync>,
}

impl<T> Pending<T> {
    /// Reports the fraction done, from 0 to 1.
    pub fn set_progress(&self, fraction: f64) {
        (self.progress)(fraction);
    }

    /// Hands over the input, or the error that the page should show in its place.
    pub fn finish(self, outcome: Result<T>) {
        (self.finish)(outcome);
    }
}

impl Catalog {
    /// Adds a run under a name for people to read.
    pub fn add_run(&self, name: &str) -> Pending<Run> {
        let (input, pending) = Input::start(name, OpenRun::new);
        lock(&self.0).runs.push(input);
        pending
    }

    /// Sets the library whose peptides can be searched.
    pub fn set_library(&self, name: &str) -> Pending<Vec<Assay>> {
        let (input, pending) = Input::start(name, |assays| Ok(Library::new(assays)));
        lock(&self.0).library = Some(input);
        pending
    }

    pub(crate) fn inputs(&self) -> Inputs {
        lock(&self.0).clone()
    }
}

impl Inputs {
    pub fn run(&self, file: usize) -> Result<Arc<OpenRun>> {
        let missing = || Error::not_found(format!("the viewer has no file {file}"));
        self.runs.get(file).ok_or_else(missing)?.ready()
    }

    pub fn library(&self) -> Result<Arc<Library>> {
        let missing = || Error::not_found("the viewer was started without --library");
        self.library.as_ref().ok_or_else(missing)?.ready()
    }
}

impl<T: Send + Sync + 'static> Input<T> {
    fn start<Raw: 'static>(name: &str, prepare: fn(Raw) -> Result<T>) -> (Self, Pending<Raw>) {
        let state = Arc::new(Mutex::new(State::Loading(None)));
        let for_progress = state.clone();
        let for_finish = state.clone();
        let pending = Pending {
            progress: Box::new(move |done| *lock(&for_progress) = State::Loading(Some(done))),
            finish: Box::new(move |outcome| {
                *lock(&for_finish) = match outcome.and_then(prepare) {
                    Ok(prepared) => State::Ready(Arc::new(prepared)),
                    Err(error) => State::Failed(error),
                };
            }),
        };
        let name = name.to_owned();
        (Self { name, state }, pending)
    }

    pub fn state(&self) -> MutexGuard<'_, State<T>> {
        lock(&self.state)
    }

    pub fn ready(&self) -> Result<Arc<T>> {
        match &*self.state() {
            State::Ready(value) => Ok(value.clone()),
            State::Failed(error) => Err(error.clone()),
            State::Loading(_) => Err(Error::not_found("is still loading").in_file(&self.name)),
        }
    }
}

impl<T> Clone for Input<T> {
    fn clone(&self) -> Self {
        Self {
            name: self.name.clone(),
            state: self.state.clone(),
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
