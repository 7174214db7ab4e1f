//! Finding the files under an `--archive` path, and the positions that each holds.
//!
//! y-cruncher calls a set's files `NAME - 0.ycd`, `NAME - 1.ycd` and so on. For those, the first and the last
//! header say what all the others should, so a slow mount is not asked for each.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use futures_util::{StreamExt, TryStreamExt, stream};

use super::file::{File, HEAD_BYTES, Set, parse_header};
use super::mount::{Chunk, Contents, Mount, READERS};
use super::opening::Opening;
use super::{Error, Fault, Span, plain_text};
use crate::arith::Radix;
use crate::text::digit_file::ycd::{self, Header};

/// JavaScript, and so many a reader of JSON, holds no larger whole number exactly.
const LAST_POSITION: u64 = (1 << 53) - 1;

struct Finder<'a> {
    mount: Arc<Mount>,
    opening: &'a Arc<Opening>,
}

pub async fn files_at(path: &Path, opening: &Arc<Opening>) -> Result<Vec<File>, Error> {
    let finder = Finder { mount: Mount::new(), opening };
    match finder.mount.fetch(path, 0..HEAD_BYTES).await? {
        Contents::File(head) if head.bytes.starts_with(ycd::SIGNATURE) || ycd::has_extension(path) => {
            finder.set(vec![path.into()], false).await
        }
        Contents::File(head) => Ok(vec![finder.text(path, &head).await?]),
        listing => finder.folder(path, listing).await,
    }
}

impl Finder<'_> {
    async fn folder(&self, path: &Path, listing: Contents) -> Result<Vec<File>, Error> {
        let (mut paths, folders) = entries(path, listing);
        for folder in folders {
            paths.extend(entries(&folder, self.mount.fetch(&folder, 0..0).await?).0);
        }
        let mut sets = BTreeMap::<_, Vec<_>>::new();
        for path in paths {
            sets.entry((path.parent().map(Path::to_owned), split_name(&path).0)).or_default().push(path);
        }
        let mut files = Vec::new();
        for ((_, name), paths) in sets {
            files.extend(self.set(paths, name.ends_with(" - ")).await?);
        }
        if files.is_empty() {
            let cause = "there is no .ycd file in this folder or in the folders in it; if it is a mount point, \
                         is it mounted? A text file must be named itself";
            return Err(Fault::Unavailable.at(path, cause));
        }
        Ok(files)
    }

    async fn set(&self, paths: Vec<PathBuf>, names_give_blocks: bool) -> Result<Vec<File>, Error> {
        let with_block = |path: PathBuf| async move {
            match split_name(&path).1.filter(|_| names_give_blocks) {
                Some(block) => Ok((block, path)),
                None => Ok((self.header(&path).await?.1.block, path)),
            }
        };
        let mut blocks: Vec<_> = stream::iter(paths).map(with_block).buffered(READERS).try_collect().await?;
        blocks.sort();
        if let Some([(block, one), (_, other)]) = blocks.array_windows().find(|[a, b]| a.0 == b.0) {
            return Err(Fault::Wrong.at(other, format!("it is block {block}, and so is {one:?}")));
        }

        let (first_path, (last_block, last_path)) = (&blocks[0].1, &blocks[blocks.len() - 1]);
        let ((first_head, first), (last_head, last)) =
            tokio::try_join!(self.header(first_path), self.header(last_path))?;
        let block_digits = first.block_digits;
        let earlier = last_block.saturating_mul(block_digits);
        // A last header that contradicts this is refused below.
        let digits_in_last = (last.last - last.first + 1).min(block_digits);
        let last_position = earlier.saturating_add(digits_in_last);
        if last_position > LAST_POSITION {
            return Err(Fault::Wrong.at(last_path, format!("it would end past position {LAST_POSITION}")));
        }
        let [first_file, last_file] =
            [first_path, last_path].map(|path| path.file_name().unwrap_or_default().into());
        let set = Arc::new(Set { block_digits, last_position, first_file, last_file });
        let radix = Radix::from_base(first.radix.into()).expect("a header has no other");
        let file = |(block, path): (u64, PathBuf)| {
            let span = Span {
                radix,
                first: block * block_digits + 1,
                last: last_position.min((block * block_digits).saturating_add(block_digits)),
            };
            File::new(path, span, Some(Arc::clone(&set)), &self.mount, self.opening)
        };
        let files: Vec<_> = blocks.into_iter().map(file).collect();
        refuse_if_wrong(&files[0], &first_head)?;
        refuse_if_wrong(&files[files.len() - 1], &last_head)?;
        Ok(files)
    }

    async fn header(&self, path: &Path) -> Result<(Chunk, Header), Error> {
        let head = self.mount.read(path, 0..HEAD_BYTES).await?;
        let header = parse_header(&head.bytes).map_err(|cause| Fault::Wrong.at(path, cause))?;
        Ok((head, header))
    }

    async fn text(&self, path: &Path, head: &Chunk) -> Result<File, Error> {
        let cause = "it is no .ycd file, and does not begin with π's digits in radix 10 or 16";
        let (radix, offset) = plain_text::begins_like_pi(&head.bytes, |radix| self.opening.digits(radix))
            .ok_or_else(|| Fault::Wrong.at(path, cause))?;
        let tail_start = head.stamp.length.saturating_sub(HEAD_BYTES).max(offset);
        let tail = self.mount.read(path, tail_start..head.stamp.length).await?.bytes;
        let span = Span { radix, first: 1, last: tail_start + tail.trim_ascii_end().len() as u64 - offset };
        let file = File::new(path.into(), span, None, &self.mount, self.opening);
        refuse_if_wrong(&file, head).map(|()| file)
    }
}

/// A damaged file does not put its neighbours in doubt.
fn refuse_if_wrong(file: &File, head: &Chunk) -> Result<(), Error> {
    file.check(head).err().filter(|error| error.fault == Fault::Wrong).map_or(Ok(()), Err)
}

/// A folder's `.ycd` files and its folders.
fn entries(folder: &Path, listing: Contents) -> (Vec<PathBuf>, Vec<PathBuf>) {
    let Contents::Folder { files, folders } = listing else { return Default::default() };
    let [files, folders] = [files, folders].map(|names| {
        let paths = names.into_iter().filter(|name| name != "lost+found").map(|name| folder.join(name));
        paths.filter(|path| !ycd::is_hidden(path))
    });
    (files.filter(|path| ycd::has_extension(path)).collect(), folders.collect())
}

/// The name that the files of a set share, and the number after it.
fn split_name(path: &Path) -> (String, Option<u64>) {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    (name.into(), stem[name.len()..].parse().ok())
}
