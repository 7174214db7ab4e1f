//! Writing results to standard output or a file.

use std::fs::{File, Permissions};
use std::io::{ErrorKind, Result, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A reader that has closed the pipe has all that it wants, so that is no error.
pub fn print(pieces: &[&[u8]]) -> Result<()> {
    match write(std::io::stdout().lock(), pieces) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}

pub fn print_line(line: &str) -> Result<()> {
    print(&[line.as_bytes(), b"\n"])
}

fn write(mut out: impl Write, pieces: &[&[u8]]) -> Result<()> {
    pieces.iter().try_for_each(|piece| out.write_all(piece))?;
    out.flush()
}

pub enum Destination {
    /// Replaced in one step, so that a failed run leaves the old contents.
    Regular(PathBuf),
    /// A device or a pipe.
    Special(File),
}

impl Destination {
    /// Fails now, rather than after the computation, if `path` cannot be written.
    pub fn new(path: &Path) -> Result<Self> {
        if path.exists() && !path.is_file() {
            return File::options().write(true).open(path).map(Self::Special);
        }
        let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
        draft_beside(&path)?;
        Ok(Self::Regular(path))
    }

    pub fn save(self, pieces: &[&[u8]]) -> Result<()> {
        match self {
            Self::Special(file) => write(file, pieces),
            Self::Regular(path) => {
                let draft = draft_beside(&path)?;
                write(draft.as_file(), pieces)?;
                draft.persist(path).map(drop).map_err(|failure| failure.error)
            }
        }
    }
}

fn draft_beside(path: &Path) -> Result<NamedTempFile> {
    let permissions = path.metadata().map_or(Permissions::from_mode(0o666), |old| old.permissions());
    let draft = tempfile::Builder::new().permissions(permissions).tempfile_in(path.parent().unwrap_or(path));
    // The draft's random name would only confuse.
    draft.map_err(|error| error.kind().into())
}
