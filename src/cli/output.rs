//! Writing results to standard output or a file.

use std::fs::{File, Metadata};
use std::io::{ErrorKind, Result, Seek, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use crate::system;

/// The longest chain of symbolic links that is followed, as on Linux.
const MAX_LINKS: usize = 40;

/// Writes `pieces` to standard output. Unlike `print!`, it does not panic on a closed pipe.
pub fn print(pieces: &[&[u8]]) -> Result<()> {
    write(std::io::stdout().lock(), pieces)
}

pub fn print_line(line: &str) -> Result<()> {
    print(&[line.as_bytes(), b"\n"])
}

/// Writes and flushes `pieces`. A broken pipe is no error, because its reader has all that it wants.
fn write(mut out: impl Write, pieces: &[&[u8]]) -> Result<()> {
    match pieces.iter().try_for_each(|piece| out.write_all(piece)).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

/// Where `-o` writes. Nothing there changes until the run has finished.
pub enum Destination {
    /// A device, a pipe, or a descriptor that the shell opened and may be appending to.
    Stream(File),
    New(PathBuf),
    Existing(PathBuf, File),
}

impl Destination {
    /// Opens or probes `path`, so that an unwritable one fails before the computation rather than after it.
    pub fn new(path: &Path) -> Result<Self> {
        let mut path = std::path::absolute(path)?;
        for _ in 0..MAX_LINKS {
            if let Some(descriptor) = descriptor_named(&path) {
                return system::duplicate_for_writing(descriptor).map(Self::Stream);
            }
            let Ok(target) = path.read_link() else { break };
            path = path.with_file_name(target);
        }
        match File::options().write(true).open(&path) {
            Ok(file) if file.metadata()?.is_file() => Ok(Self::Existing(path, file)),
            Ok(file) => Ok(Self::Stream(file)),
            Err(error) if error.kind() == ErrorKind::NotFound && !ends_in_a_slash(&path) => {
                temp_file_beside(&path).map(|_| Self::New(path))
            }
            Err(error) => Err(error),
        }
    }

    /// Writes output that is all in memory. Unlike a [`StagedOutput`], it can fall back on overwriting in place, with no
    /// second copy on the disk.
    pub fn save(self, pieces: &[&[u8]]) -> Result<()> {
        match self {
            Self::Stream(file) => write(file, pieces),
            Self::New(path) => publish(temp_file_beside(&path)?, &path, pieces),
            // An atomic rename is best, because nobody sees half a file. Some files do not allow one, such as a mount
            // point.
            Self::Existing(path, file) => replacement_for(&path, &file.metadata()?)
                .and_then(|temp| publish(temp, &path, pieces))
                .or_else(|_| overwrite(&file, pieces)),
        }
    }
}

/// Output that is too long to hold in memory, on its way to a [`Destination`].
pub struct StagedOutput {
    file: File,
    /// The temporary path and the final one, if the file is to be renamed into place.
    names: Option<(TempPath, PathBuf)>,
    /// The existing file, which is overwritten if a rename is not possible.
    existing: Option<File>,
}

impl StagedOutput {
    /// Starts output to `destination`, or to standard output if there is none.
    pub fn new(destination: Option<Destination>) -> Result<Self> {
        let unnamed = |file, existing| Self { file, names: None, existing };
        Ok(match destination {
            None => unnamed(std::io::stdout().as_fd().try_clone_to_owned()?.into(), None),
            Some(Destination::Stream(file)) => unnamed(file, None),
            Some(Destination::New(path)) => Self::named(temp_file_beside(&path)?, path, None),
            Some(Destination::Existing(path, file)) => match replacement_for(&path, &file.metadata()?) {
                Ok(temp) => Self::named(temp, path, Some(file)),
                Err(_) => {
                    let beside = tempfile::tempfile_in(path.parent().unwrap_or(&path));
                    unnamed(beside.or_else(|_| tempfile::tempfile())?, Some(file))
                }
            },
        })
    }

    fn named(temp: NamedTempFile, path: PathBuf, existing: Option<File>) -> Self {
        system::remove_if_interrupted(temp.path());
        let (file, name) = temp.into_parts();
        Self { file, names: Some((name, path)), existing }
    }

    /// Puts the output in its place, by renaming or else by copying.
    pub fn finish(mut self) -> Result<()> {
        let renamed = self.names.map(|(name, path)| name.persist(path).map_err(|failure| failure.error));
        match (renamed, self.existing) {
            (Some(Ok(())), _) | (None, None) => Ok(()),
            (Some(Err(error)), None) => Err(error),
            (_, Some(mut existing)) => {
                empty_if_it_fits(&existing, self.file.metadata()?.len())?;
                self.file.rewind()?;
                std::io::copy(&mut self.file, &mut existing).map(drop)
            }
        }
    }
}

impl Write for StagedOutput {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> Result<()> {
        self.file.flush()
    }
}

/// The file descriptor that a path such as `/dev/fd/3` names.
fn descriptor_named(path: &Path) -> Option<i32> {
    let is_listing = path.parent()?.canonicalize().ok()? == Path::new("/dev/fd").canonicalize().ok()?;
    path.file_name()?.to_str()?.parse().ok().filter(|_| is_listing)
}

fn ends_in_a_slash(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().ends_with(b"/")
}

fn temp_file_beside(path: &Path) -> Result<NamedTempFile> {
    // `tempfile_in` would put the random temporary name into an error, which would only confuse.
    tempfile::Builder::new().make_in(path.parent().unwrap_or(path), |name| File::create_new(name))
}

/// A temporary file that can be renamed over the old one with nothing changed but the contents.
fn replacement_for(path: &Path, old: &Metadata) -> Result<NamedTempFile> {
    let temp = temp_file_beside(path)?;
    let has_attributes = [path, temp.path()].into_iter().any(system::has_extended_attributes);
    if old.nlink() > 1 || has_attributes || temp.as_file().metadata()?.dev() != old.dev() {
        return Err(ErrorKind::Unsupported.into());
    }
    fchown(temp.as_file(), Some(old.uid()), Some(old.gid()))?;
    temp.as_file().set_permissions(old.permissions())?;
    Ok(temp)
}

fn publish(temp: NamedTempFile, path: &Path, pieces: &[&[u8]]) -> Result<()> {
    let mut output = StagedOutput::named(temp, path.into(), None);
    write(&mut output, pieces)?;
    output.finish()
}

fn overwrite(file: &File, pieces: &[&[u8]]) -> Result<()> {
    empty_if_it_fits(file, pieces.iter().map(|piece| piece.len() as u64).sum())?;
    write(file, pieces)
}

/// Truncates `file` only after reserving `length` bytes, so that the old contents survive if the new ones do not fit.
fn empty_if_it_fits(file: &File, length: u64) -> Result<()> {
    let old_length = file.metadata()?.len();
    system::reserve_space(file, length).inspect_err(|_| drop(file.set_len(old_length)))?;
    file.set_len(0)
}
