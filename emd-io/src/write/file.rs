//! Files that appear whole or not at all.

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard, PoisonError},
};

use same_file::Handle;
use tempfile::NamedTempFile;

use crate::{
    error::{Error, Result},
    formats::wfdb,
};

/// No common file system takes more characters in a name.
const MAX_NAME_LENGTH: usize = 255;

/// The outputs that are under way in this process.
struct Registry {
    targets: Vec<Option<PathBuf>>,
    drafts: Vec<PathBuf>,
}

static REGISTRY: Mutex<Registry> = Mutex::new(Registry { targets: Vec::new(), drafts: Vec::new() });

fn registry() -> MutexGuard<'static, Registry> {
    REGISTRY.lock().unwrap_or_else(PoisonError::into_inner)
}

fn discard(registry: MutexGuard<'static, Registry>) -> impl Sized {
    for draft in &registry.drafts {
        let _ = fs::remove_file(draft);
    }
    registry
}

/// Removes every unfinished file, for a process that is about to stop.
/// None can be started or finished while the guard lives.
#[must_use]
pub fn discard_unfinished() -> impl Sized {
    discard(registry())
}

/// The same, for a thread that may itself be in the middle of starting a file, and so cannot wait.
#[doc(hidden)]
#[must_use]
pub fn try_discard_unfinished() -> impl Sized {
    REGISTRY.try_lock().ok().map(discard)
}

/// A place for output, unbuffered. A regular file is written beside its target and takes the
/// target's name on [`commit`](Self::commit); dropping it instead leaves the target untouched.
///
/// If the reader of a pipe has gone, a write fails with `BrokenPipe`, unless other outputs are under
/// way. Then the bytes are dropped, so that those can still be finished.
pub struct OutputFile {
    name: String,
    sink: Sink,
    _claim: Claim,
}

enum Sink {
    Stdout,
    /// A pipe whose reader has gone.
    Closed,
    /// A pipe or a device, which cannot be replaced.
    Direct(File),
    /// The draft is made at the first write, so that a run killed before then leaves nothing.
    Staged {
        target: PathBuf,
        draft: Option<NamedTempFile>,
    },
}

impl OutputFile {
    /// Checks that `path` can be written, and is none of `inputs` and no other output. Call it
    /// before the long work. No path, or `-`, is standard output.
    pub fn create(path: Option<&Path>, inputs: &[&Path]) -> Result<Self> {
        let path = path.filter(|path| !["-", "/dev/stdout"].map(Path::new).contains(path));
        let name = path.map_or("standard output".into(), |path| path.display().to_string());
        if let Some(output) = regular_file(path, Handle::stdout) {
            let beside: Vec<PathBuf> = inputs.iter().flat_map(|input| wfdb::record_files(input)).collect();
            for input in inputs.iter().copied().chain(beside.iter().map(PathBuf::as_path)) {
                let input = Some(input).filter(|&input| input != Path::new("-"));
                if regular_file(input, Handle::stdin).as_ref() == Some(&output) {
                    bail!(InvalidOption, "{name} is the input, which is never overwritten: choose another output");
                }
            }
        }
        // The shell may have sent standard output to a file that is an output too, whose draft would then replace it.
        let stdout = regular_file(None, Handle::stdout);
        let is_stdout = |target: &Path| stdout.is_some() && regular_file(Some(target), Handle::stdout) == stdout;
        let claimed: Vec<PathBuf> = registry().targets.iter().flatten().cloned().collect();
        let clashes = match path {
            Some(path) => is_stdout(path) && claimed.iter().any(|target| target == Path::new("-")),
            None => claimed.iter().any(|target| target != Path::new("-") && is_stdout(target)),
        };
        ensure!(
            !clashes,
            InvalidOption,
            "standard output goes to a file that is named for another output: choose two files"
        );
        let open = || {
            let sink = path.map_or(Ok(Sink::Stdout), Sink::open)?;
            let claim = Claim::new(match &sink {
                Sink::Stdout => Some(PathBuf::from("-")),
                Sink::Staged { target, .. } => Some(identity(target)?),
                _ => None,
            })?;
            Ok(Self { name: name.clone(), sink, _claim: claim })
        };
        open().map_err(|error: Error| error.context(format_args!("cannot write {name}")))
    }

    /// Finishes the output, and puts a file in its place.
    pub fn commit(mut self) -> Result<()> {
        self.flush()?;
        if let Sink::Staged { target, draft } = self.sink {
            let finish = || {
                let draft = draft.map_or_else(|| new_draft(&target), Ok)?;
                // Some file systems report a full disk only here.
                draft.as_file().sync_data()?;
                let mut no_interruption = registry();
                no_interruption.drafts.retain(|path| path != draft.path());
                draft.persist(&target).map_err(|failure| failure.error)
            };
            finish().map_err(|error| Error::from(error).context(format_args!("cannot write {}", self.name)))?;
        }
        Ok(())
    }

    fn attempt<T>(&mut self, act: impl Fn(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        let outcome = match &mut self.sink {
            Sink::Stdout => act(&mut io::stdout().lock()),
            Sink::Closed => act(&mut io::sink()),
            Sink::Direct(file) => act(file),
            Sink::Staged { target, draft } => match draft {
                Some(draft) => act(draft.as_file_mut()),
                None => new_draft(target).and_then(|new| act(draft.insert(new).as_file_mut())),
            },
        };
        if outcome.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
            && registry().targets.len() > 1
        {
            self.sink = Sink::Closed;
            return act(&mut io::sink());
        }
        outcome.map_err(|error| io::Error::new(error.kind(), format!("cannot write {}: {error}", self.name)))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|sink| sink.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(|sink| sink.flush())
    }
}

impl Sink {
    fn open(path: &Path) -> io::Result<Self> {
        let is_descriptor = ["/dev/fd", "/dev/stderr", "/proc"].iter().any(|start| path.starts_with(start));
        // The devices of Windows, such as NUL, and its named pipes have no metadata.
        if cfg!(windows) && std::path::absolute(path)?.to_string_lossy().starts_with(r"\\.\") {
            return Ok(Self::Direct(File::options().write(true).open(path)?));
        }
        match fs::metadata(path) {
            Ok(found) if found.is_dir() => {
                return Err(io::Error::new(io::ErrorKind::IsADirectory, "it is a directory"));
            }
            Ok(found) if !found.is_file() || is_descriptor => {
                return Ok(Self::Direct(File::options().append(true).open(path)?));
            }
            Ok(found) if found.permissions().readonly() => {
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
            }
            _ => {}
        }
        let target = resolve(path)?;
        // The name may be too long, or otherwise not allowed. Not every system says so before the file is made.
        if target.file_name().is_some_and(|name| name.to_string_lossy().chars().count() > MAX_NAME_LENGTH) {
            return Err(io::Error::new(io::ErrorKind::InvalidFilename, "its name is too long"));
        }
        if let Err(error) = fs::symlink_metadata(&target)
            && error.kind() != io::ErrorKind::NotFound
        {
            return Err(error);
        }
        let trial = new_draft(&target)?;
        registry().drafts.retain(|path| path != trial.path());
        Ok(Self::Staged { target, draft: None })
    }
}

/// An output's entry among those under way. Devices have no path, as they can be shared.
struct Claim(Option<PathBuf>);

impl Claim {
    /// Refuses a target that another output has.
    fn new(target: Option<PathBuf>) -> Result<Self> {
        let mut registry = registry();
        ensure!(target.is_none() || !registry.targets.contains(&target), InvalidOption, "it is named for two outputs");
        registry.targets.push(target.clone());
        Ok(Self(target))
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let mut registry = registry();
        if let Some(own) = registry.targets.iter().position(|target| *target == self.0) {
            registry.targets.swap_remove(own);
        }
    }
}

/// The identity of a path, or else of a standard stream, if that is a regular file.
fn regular_file(path: Option<&Path>, standard: fn() -> io::Result<Handle>) -> Option<Handle> {
    let handle = match path {
        // Opening a named pipe would block.
        Some(path) => path.is_file().then(|| Handle::from_path(path))?.ok()?,
        None => standard().ok()?,
    };
    handle.as_file().metadata().ok()?.is_file().then_some(handle)
}

/// What two names of one file share. Windows and macOS usually ignore the case of letters.
pub(super) fn identity(path: &Path) -> io::Result<PathBuf> {
    let path = resolve(path)?;
    Ok(if cfg!(any(windows, target_os = "macos")) { path.to_string_lossy().to_lowercase().into() } else { path })
}

/// The absolute path that writing to `path` would create or replace, through any links.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let is_folder = path.to_string_lossy().ends_with(std::path::is_separator);
    let mut path = std::path::absolute(path)?;
    for _ in 0..40 {
        let (Some(folder), Some(name), false) = (path.parent(), path.file_name(), is_folder) else {
            return Err(io::Error::new(io::ErrorKind::IsADirectory, "it names a directory"));
        };
        let closed =
            |error: io::Error| io::Error::new(error.kind(), format!("its directory cannot be opened: {error}"));
        match fs::read_link(&path) {
            Ok(link) => path = folder.join(link),
            Err(_) => return Ok(folder.canonicalize().map_err(closed)?.join(name)),
        }
    }
    Err(io::Error::other("its links form a loop"))
}

/// An empty file beside the target, with the permissions that the target has or would get.
fn new_draft(target: &Path) -> io::Result<NamedTempFile> {
    let mut registry = registry();
    let draft = tempfile::Builder::new()
        .prefix(".emd-")
        .suffix(".part")
        .make_in(target.parent().unwrap_or(target), |path| File::create_new(path))?;
    if let Ok(existing) = fs::metadata(target) {
        // Not every file system has permissions.
        let _ = draft.as_file().set_permissions(existing.permissions());
    }
    registry.drafts.push(draft.path().to_owned());
    Ok(draft)
}
