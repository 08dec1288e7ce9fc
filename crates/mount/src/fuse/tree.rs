//! The folders and runs that a mount shows, and their inode numbers.
//!
//! Nothing is read ahead of a request, so the mount follows the folder as runs come and go.
//! Listing a folder opens no run.

use std::{
    collections::{BTreeMap, HashMap},
    ffi::{OsStr, OsString},
    fs,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    time::SystemTime,
};

use aird_format::{Error, Result};
use fuser::INodeNo;

use super::runs::{RunFile, Stamp};
use crate::{cache::lock, names::mzml_name};

pub(super) struct Node {
    pub number: INodeNo,
    pub modified: SystemTime,
    pub content: Content,
}

pub(super) enum Content {
    Folder(PathBuf),
    Run(RunFile),
}

pub(super) type Listing = BTreeMap<OsString, Arc<Node>>;

pub(super) struct Tree {
    /// This may lie inside the folder, and is left out: serving it would be asking ourselves.
    mount_point: PathBuf,
    known: Mutex<Known>,
}

#[derive(Default)]
struct Known {
    /// In the order of their numbers, which start at 1 with the root.
    nodes: Vec<Arc<Node>>,
    /// A folder has no stamp.
    by_source: HashMap<(PathBuf, Option<Stamp>), Arc<Node>>,
}

impl Tree {
    pub fn new(root: PathBuf, mount_point: PathBuf) -> Result<Self> {
        let tree = Self {
            mount_point,
            known: Mutex::default(),
        };
        match tree.node_at(&root) {
            Some(_) => Ok(tree),
            None => Err(Error::invalid("is neither a folder nor a file").in_file(root.display())),
        }
    }

    pub fn node(&self, number: INodeNo) -> Option<Arc<Node>> {
        let position = usize::try_from(number.0).ok()?.checked_sub(1)?;
        lock(&self.known).nodes.get(position).cloned()
    }

    /// What [`Tree::list`] has under that name.
    pub fn child(&self, folder: &Path, name: &OsStr) -> Result<Option<Arc<Node>>> {
        let path = folder.join(name);
        if let Some(node) = self.node_at(&path).filter(|node| node.is_folder()) {
            return Ok(Some(node));
        }
        if path.extension() != Some("mzML".as_ref()) {
            return Ok(None);
        }
        match self.node_at(&path.with_extension("aird")) {
            Some(node) if !node.is_folder() => Ok(Some(node)),
            // The extension may be in capitals.
            _ => Ok(self.list(folder)?.remove(name)),
        }
    }

    /// A folder's subfolders under their own names, and its runs under those of their mzML.
    pub fn list(&self, folder: &Path) -> Result<Listing> {
        let named = |error| Error::from(error).in_file(folder.display());
        let mut paths = Vec::new();
        for entry in fs::read_dir(folder).map_err(named)? {
            paths.push(entry.map_err(named)?.path());
        }
        // Where two would get one name, the later wins: `x.aird` over `x.AIRD`, a folder over both.
        paths.sort();
        let mut listing = Listing::new();
        for path in paths {
            let Some(node) = self.node_at(&path) else {
                continue;
            };
            let name = match node.content {
                Content::Folder(_) => path.file_name().map(OsStr::to_owned),
                Content::Run(_) => mzml_name(&path),
            };
            listing.extend(name.map(|name| (name, node)));
        }
        Ok(listing)
    }

    /// The node of a folder or a run, which gets a number if it has none yet.
    fn node_at(&self, path: &Path) -> Option<Arc<Node>> {
        if self.would_loop(path) {
            return None;
        }
        let metadata = fs::metadata(path).ok()?;
        let mut known = lock(&self.known);
        let is_root = known.nodes.is_empty();
        let is_run = metadata.is_file() && (is_root || mzml_name(path).is_some());
        if !is_run && !metadata.is_dir() {
            return None;
        }
        let stamp = is_run.then(|| Stamp::of(&metadata));
        let source = (path.to_owned(), stamp);
        if let Some(node) = known.by_source.get(&source) {
            return Some(Arc::clone(node));
        }
        let node = Arc::new(Node {
            number: INodeNo(known.nodes.len() as u64 + 1),
            modified: metadata.modified().unwrap_or(SystemTime::UNIX_EPOCH),
            content: match stamp {
                Some(stamp) => Content::Run(RunFile::new(path.to_owned(), stamp)),
                None => Content::Folder(path.to_owned()),
            },
        });
        known.nodes.push(Arc::clone(&node));
        known.by_source.insert(source, Arc::clone(&node));
        Some(node)
    }

    /// Whether the path is the mount point, or a link to something in or above it or above itself.
    /// Following such links would never end.
    fn would_loop(&self, path: &Path) -> bool {
        if path == self.mount_point {
            return true;
        }
        if !path.is_symlink() {
            return false;
        }
        let Ok(target) = path.canonicalize() else {
            return true;
        };
        let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
        target.starts_with(&self.mount_point)
            || self.mount_point.starts_with(&target)
            || folder.is_some_and(|folder| folder.starts_with(&target))
    }
}

impl Node {
    pub fn is_folder(&self) -> bool {
        matches!(self.content, Content::Folder(_))
    }
}
