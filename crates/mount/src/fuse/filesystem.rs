//! The kernel's requests.
//!
//! A read gives all the bytes asked for or an error. The kernel would take a short reply for the
//! end of the file.

use std::{
    collections::{HashMap, HashSet},
    ffi::{OsStr, OsString},
    sync::{
        Arc, Mutex,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use aird_format::{Error, ErrorKind};
use fuser::{
    Errno, FileAttr, FileHandle, FileType, FopenFlags, Generation, INodeNo, LockOwner, OpenFlags,
    ReplyAttr, ReplyData, ReplyDirectory, ReplyEmpty, ReplyEntry, ReplyOpen, Request,
};
use nix::unistd::{getegid, geteuid};

use super::tree::{Content, Node, Tree};
use crate::{Document, cache::lock};

/// How long the kernel may take a name to mean the same file.
const VALIDITY: Duration = Duration::from_secs(1);
/// The size of read that programs are advised to use.
const BLOCK_BYTES: u32 = 128 << 10;
/// The unit in which `stat` counts blocks.
const SECTOR_BYTES: u64 = 512;
const MOST_REMEMBERED_ERRORS: usize = 10_000;

pub(super) struct Filesystem {
    tree: Tree,
    files: Handles<Document>,
    folders: Handles<Vec<(OsString, Arc<Node>)>>,
    report: fn(&Error),
    reported: Mutex<HashSet<String>>,
}

impl Filesystem {
    pub fn new(tree: Tree, report: fn(&Error)) -> Self {
        Self {
            tree,
            files: Handles::new(),
            folders: Handles::new(),
            report,
            reported: Mutex::default(),
        }
    }

    /// Reports a failure, and gives the code that stands for it.
    fn fail(&self, error: Error) -> Errno {
        let mut reported = lock(&self.reported);
        if reported.len() == MOST_REMEMBERED_ERRORS {
            reported.clear();
        }
        // The kernel asks again, page by page, for whatever it failed to read ahead.
        if reported.insert(error.to_string()) {
            (self.report)(&error);
        }
        match error.kind() {
            ErrorKind::Io(std::io::ErrorKind::PermissionDenied) => Errno::EACCES,
            _ => Errno::EIO,
        }
    }

    fn node(&self, number: INodeNo) -> Result<Arc<Node>, Errno> {
        self.tree.node(number).ok_or(Errno::ENOENT)
    }

    fn child(&self, parent: INodeNo, name: &OsStr) -> Result<Arc<Node>, Errno> {
        let Content::Folder(folder) = &self.node(parent)?.content else {
            return Err(Errno::ENOTDIR);
        };
        let child = self.tree.child(folder, name);
        child
            .map_err(|error| self.fail(error))?
            .ok_or(Errno::ENOENT)
    }

    fn attributes(&self, node: &Node) -> Result<FileAttr, Errno> {
        let size = match &node.content {
            Content::Folder(_) => 0,
            Content::Run(run) => run.mzml_size().map_err(|error| self.fail(error))?,
        };
        Ok(FileAttr {
            ino: node.number,
            size,
            // With no blocks, archivers would take the file for one long hole.
            blocks: size.div_ceil(SECTOR_BYTES),
            atime: node.modified,
            mtime: node.modified,
            ctime: node.modified,
            crtime: node.modified,
            kind: kind(node),
            perm: if node.is_folder() { 0o500 } else { 0o400 },
            nlink: 1,
            uid: geteuid().as_raw(),
            gid: getegid().as_raw(),
            rdev: 0,
            blksize: BLOCK_BYTES,
            flags: 0,
        })
    }

    fn open_file(&self, number: INodeNo) -> Result<FileHandle, Errno> {
        let Content::Run(run) = &self.node(number)?.content else {
            return Err(Errno::EISDIR);
        };
        if !run.is_current() {
            // This makes the kernel look the name up again.
            return Err(Errno::ESTALE);
        }
        let document = run.document().map_err(|error| self.fail(error))?;
        Ok(self.files.add(document))
    }

    fn open_folder(&self, number: INodeNo) -> Result<FileHandle, Errno> {
        let node = self.node(number)?;
        let Content::Folder(folder) = &node.content else {
            return Err(Errno::ENOTDIR);
        };
        let listing = self.tree.list(folder).map_err(|error| self.fail(error))?;
        // The kernel resolves `..` by itself; only its name matters here.
        let mut entries = Vec::from([".", ".."].map(|name| (name.into(), Arc::clone(&node))));
        entries.extend(listing);
        Ok(self.folders.add(Arc::new(entries)))
    }

    fn bytes(
        &self,
        number: INodeNo,
        handle: FileHandle,
        offset: u64,
        length: u32,
    ) -> Result<Vec<u8>, Errno> {
        let Content::Run(run) = &self.node(number)?.content else {
            return Err(Errno::EISDIR);
        };
        let bytes = self.files.get(handle)?.read(offset, length as usize);
        let checked = run.check_not_overwritten().and(bytes);
        checked.map_err(|error| self.fail(error))
    }
}

impl fuser::Filesystem for Filesystem {
    fn lookup(&self, _: &Request, parent: INodeNo, name: &OsStr, reply: ReplyEntry) {
        let child = self.child(parent, name);
        match child.and_then(|child| self.attributes(&child)) {
            Ok(attributes) => reply.entry(&VALIDITY, &attributes, Generation(0)),
            Err(code) => reply.error(code),
        }
    }

    fn getattr(&self, _: &Request, number: INodeNo, _: Option<FileHandle>, reply: ReplyAttr) {
        let node = self.node(number);
        match node.and_then(|node| self.attributes(&node)) {
            Ok(attributes) => reply.attr(&VALIDITY, &attributes),
            Err(code) => reply.error(code),
        }
    }

    fn open(&self, _: &Request, number: INodeNo, _: OpenFlags, _: bool, reply: ReplyOpen) {
        match self.open_file(number) {
            // A number always means the same bytes.
            Ok(handle) => reply.opened(handle, FopenFlags::FOPEN_KEEP_CACHE),
            Err(code) => reply.error(code),
        }
    }

    fn read(
        &self,
        _: &Request,
        number: INodeNo,
        handle: FileHandle,
        offset: u64,
        length: u32,
        _: OpenFlags,
        _: Option<LockOwner>,
        reply: ReplyData,
    ) {
        match self.bytes(number, handle, offset, length) {
            Ok(bytes) => reply.data(&bytes),
            Err(code) => reply.error(code),
        }
    }

    fn release(
        &self,
        _: &Request,
        _: INodeNo,
        handle: FileHandle,
        _: OpenFlags,
        _: Option<LockOwner>,
        _: bool,
        reply: ReplyEmpty,
    ) {
        self.files.remove(handle);
        reply.ok();
    }

    fn opendir(&self, _: &Request, number: INodeNo, _: OpenFlags, reply: ReplyOpen) {
        match self.open_folder(number) {
            Ok(handle) => reply.opened(handle, FopenFlags::empty()),
            Err(code) => reply.error(code),
        }
    }

    fn readdir(
        &self,
        _: &Request,
        _: INodeNo,
        handle: FileHandle,
        offset: u64,
        mut reply: ReplyDirectory,
    ) {
        let entries = match self.folders.get(handle) {
            Ok(entries) => entries,
            Err(code) => return reply.error(code),
        };
        for (position, (name, node)) in entries.iter().enumerate().skip(offset as usize) {
            let is_full = reply.add(node.number, position as u64 + 1, kind(node), name);
            if is_full {
                break;
            }
        }
        reply.ok();
    }

    fn releasedir(
        &self,
        _: &Request,
        _: INodeNo,
        handle: FileHandle,
        _: OpenFlags,
        reply: ReplyEmpty,
    ) {
        self.folders.remove(handle);
        reply.ok();
    }
}

fn kind(node: &Node) -> FileType {
    match node.content {
        Content::Folder(_) => FileType::Directory,
        Content::Run(_) => FileType::RegularFile,
    }
}

/// What programs have open.
struct Handles<T> {
    next: AtomicU64,
    open: Mutex<HashMap<u64, Arc<T>>>,
}

impl<T> Handles<T> {
    fn new() -> Self {
        Self {
            next: AtomicU64::new(1),
            open: Mutex::default(),
        }
    }

    fn add(&self, value: Arc<T>) -> FileHandle {
        let number = self.next.fetch_add(1, Ordering::Relaxed);
        lock(&self.open).insert(number, value);
        FileHandle(number)
    }

    fn get(&self, handle: FileHandle) -> Result<Arc<T>, Errno> {
        lock(&self.open).get(&handle.0).cloned().ok_or(Errno::EBADF)
    }

    fn remove(&self, handle: FileHandle) {
        lock(&self.open).remove(&handle.0);
    }
}
