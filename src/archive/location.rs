//! Where an archive is, as the user names it: a path or a URL.

use std::ffi::OsStr;
use std::fmt;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use url::{Position, Url};

const SCHEMES: [(&str, Scheme); 4] =
    [("s3://", Scheme::S3), ("gs://", Scheme::Google), ("https://", Scheme::Web), ("http://", Scheme::Web)];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    S3,
    Google,
    Web,
}

#[derive(Clone)]
pub struct Location {
    /// The path, or the URL without its credentials and its query. Only this is ever shown.
    pub path: PathBuf,
    pub(super) url: Option<(Scheme, Url)>,
}

/// Why a URL cannot name an archive. No message repeats the URL, which may hold a secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LocationError {
    #[error("a URL must begin with s3://, gs://, https:// or http://")]
    UnknownScheme,
    #[error("the URL is malformed: {0}")]
    Malformed(url::ParseError),
    #[error(
        "a bucket's URL is like s3://bucket/prefix; its credentials and its endpoint come from the environment"
    )]
    BadBucket,
    #[error("the URL's path has an empty part, a control character or bytes that are not UTF-8")]
    BadPath,
    #[error("a web server lists nothing, so its URL must name a file, such as https://host/Pi - 0.ycd")]
    NoFile,
}

impl Location {
    pub fn parse(text: &OsStr) -> Result<Self, LocationError> {
        let Some(scheme) = scheme_of(text.as_bytes()) else {
            let name = text.to_str().and_then(|text| text.split_once("://")).map(|(name, _)| name);
            if name
                .is_some_and(|name| !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric()))
            {
                return Err(LocationError::UnknownScheme);
            }
            return Ok(Self { path: text.into(), url: None });
        };
        let url =
            Url::parse(text.to_str().ok_or(LocationError::BadPath)?).map_err(LocationError::Malformed)?;
        let key = percent_decode_str(url.path()).decode_utf8().map_err(|_| LocationError::BadPath)?;
        let is_bucket_name = |name: &str| {
            !name.is_empty()
                && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._".contains(&byte))
        };
        match scheme {
            Scheme::Web if key.ends_with('/') => return Err(LocationError::NoFile),
            Scheme::S3 | Scheme::Google if !is_bucket_name(url.authority()) => {
                return Err(LocationError::BadBucket);
            }
            _ => {}
        }
        let key = object_store::path::Path::parse(key).map_err(|_| LocationError::BadPath)?;
        let path = format!("{}/{key}", origin(&url)).trim_end_matches('/').into();
        Ok(Self { path, url: Some((scheme, url)) })
    }

    pub fn is_url(&self) -> bool {
        self.url.is_some()
    }

    /// Parses a list with colons between its items. A URL keeps the colons of its scheme, its port and its password,
    /// and those in its query unless an absolute path or another URL follows.
    pub fn parse_list(list: &OsStr) -> Result<Vec<Self>, LocationError> {
        let mut rest = list.as_bytes();
        let mut locations = Vec::new();
        while !rest.is_empty() {
            let (item, after) = rest.split_at(first_item_length(rest));
            locations.extend((!item.is_empty()).then(|| Self::parse(OsStr::from_bytes(item))).transpose()?);
            rest = after.get(1..).unwrap_or_default();
        }
        Ok(locations)
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.path.fmt(out)
    }
}

/// The scheme, host and port of `url`, with which the shown paths of its objects begin.
pub(super) fn origin(url: &Url) -> String {
    format!("{}://{}", url.scheme(), &url[Position::BeforeHost..Position::AfterPort])
}

/// The key of the object that is shown as `path`.
pub(super) fn key<'a>(origin: &str, path: &'a Path) -> &'a str {
    path.to_str().and_then(|path| path.strip_prefix(origin)).expect("a URL's paths begin with its origin")
}

fn scheme_of(text: &[u8]) -> Option<Scheme> {
    let starts_with =
        |name: &str| text.get(..name.len()).is_some_and(|it| it.eq_ignore_ascii_case(name.as_bytes()));
    SCHEMES.into_iter().find(|(name, _)| starts_with(name)).map(|(_, scheme)| scheme)
}

fn first_item_length(list: &[u8]) -> usize {
    let find = |from: usize, byte: u8| (from..list.len()).find(|at| list[*at] == byte).unwrap_or(list.len());
    let Some(scheme) = scheme_of(list) else { return find(0, b':') };
    let host = find(0, b':') + "://".len();
    let path = find(host, b'/');
    let has_password = list[host..path].contains(&b'@');
    let end = find(if scheme == Scheme::Web || has_password { path } else { host }, b':');
    if find(host, b'?') >= end {
        return end;
    }
    let begins_item =
        |rest: &[u8]| (rest.starts_with(b"/") && !rest.starts_with(b"//")) || scheme_of(rest).is_some();
    (end..list.len()).find(|at| list[*at] == b':' && begins_item(&list[at + 1..])).unwrap_or(list.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(list: &str) -> Result<String, LocationError> {
        let locations = Location::parse_list(list.as_ref())?;
        Ok(locations.iter().map(|it| it.path.to_str().unwrap()).collect::<Vec<_>>().join(" | "))
    }

    #[test]
    fn a_list_splits_at_the_colons_between_its_items_and_shows_no_secret() {
        for (list, expected) in [
            ("one::/two:s3:/three:http:", "one | /two | s3 | /three | http"),
            ("gs://pi100t:/mnt/pi:S3://b/deep/", "gs://pi100t | /mnt/pi | s3://b/deep"),
            ("http://[::1]:80/a%20b - 0.ycd:x", "http://[::1]/a b - 0.ycd | x"),
            ("https://me:secret@host:8443/pi.txt?key=secret:secret:/mnt", "https://host:8443/pi.txt | /mnt"),
        ] {
            assert_eq!(shown(list).as_deref(), Ok(expected));
        }
    }

    #[test]
    fn a_url_that_can_name_no_archive_is_refused() {
        use LocationError::*;
        for (list, error) in [
            ("s3://", BadBucket),
            ("s3://key:secret@bucket/pi", BadBucket),
            ("https://host", NoFile),
            ("https://host/folder/", NoFile),
            ("gs://bucket/a//b", BadPath),
            ("gs://bucket/%ff", BadPath),
            ("http://host:port/pi.txt", Malformed(url::ParseError::InvalidPort)),
        ] {
            assert_eq!(shown(list), Err(error), "{list}");
        }
        assert_eq!(Location::parse("ftp://me:secret@host/pi".as_ref()).err(), Some(UnknownScheme));
    }
}
