//! Settings that may hold a secret can come from a file, which a variable ending in `_FILE` names.

use std::env;
use std::io::Read;
use std::path::PathBuf;

use clap::ArgMatches;
use clap::parser::ValueSource;

/// No setting is this long, and a path such as /dev/zero must not fill the memory.
const MAX_BYTES: u64 = 1 << 20;

/// A setting that may hold a secret.
#[derive(Clone, Copy)]
pub struct Secret {
    pub variable: &'static str,
    /// The name of its field in the command's options.
    field: &'static str,
}

pub const ADMIN_TOKEN: Secret = Secret { variable: "PISERVE_ADMIN_TOKEN", field: "admin_token" };
pub const ARCHIVE: Secret = Secret { variable: "PISERVE_ARCHIVE", field: "archive" };
pub const DATABASE_URL: Secret = Secret { variable: "PISERVE_DATABASE_URL", field: "url" };
pub const SECRETS: [Secret; 3] = [ADMIN_TOKEN, ARCHIVE, DATABASE_URL];

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("both {0} and {0}_FILE are set; use only one")]
    Twice(&'static str),
    #[error("{variable}_FILE: cannot read {path:?}: {cause}")]
    Unreadable { variable: &'static str, path: PathBuf, cause: std::io::Error },
    #[error("{0}_FILE should name a file, but holds a URL")]
    NotAPath(&'static str),
    #[error("{variable}_FILE: {path:?} is longer than 1 MiB")]
    TooLong { variable: &'static str, path: PathBuf },
}

impl Secret {
    pub fn file_variable(self) -> String {
        format!("{}_FILE", self.variable)
    }

    /// The text of its file, without the blanks at either end. It is `None` if no file is named, or if the command's
    /// flag is given. An empty variable counts as unset.
    pub fn read(self, command: &ArgMatches) -> Result<Option<String>, Error> {
        let Self { variable, field } = self;
        let value_of = |name: &str| env::var_os(name).filter(|value| !value.is_empty());
        let has_flag = command.value_source(field) == Some(ValueSource::CommandLine);
        let Some(path) = value_of(&self.file_variable()).filter(|_| !has_flag).map(PathBuf::from) else {
            return Ok(None);
        };
        if value_of(variable).is_some() {
            return Err(Error::Twice(variable));
        }
        // The other errors show the path, and a URL may hold a password.
        if path.to_string_lossy().contains("://") {
            return Err(Error::NotAPath(variable));
        }
        let mut text = String::new();
        match std::fs::File::open(&path).and_then(|file| file.take(MAX_BYTES + 1).read_to_string(&mut text)) {
            Err(cause) => Err(Error::Unreadable { variable, path, cause }),
            Ok(length) if length as u64 > MAX_BYTES => Err(Error::TooLong { variable, path }),
            // Some editors start a file with a byte order mark.
            Ok(_) => Ok(Some(text.trim_start_matches('\u{feff}').trim().to_owned())),
        }
    }
}
