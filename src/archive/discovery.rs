//! Finding the files under an `--archive` path, and the positions that each holds.
//!
//! y-cruncher names the files of a set `NAME - 0.ycd`, `NAME - 1.ycd` and so on. With such names, the first and the
//! last header determine all the others, so discovery need not read every file from a slow mount.

use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use futures_util::{StreamExt, TryStreamExt, stream};
use parking_lot::Mutex;

use super::file::{File, HEAD_BYTES};
use super::place::{Chunk, Contents, Place, READERS};
use super::reference::ReferenceDigits;
use super::set::{self, Set, parse_header};
use super::{Cause, Error, Fault, Span, plain_text, unlisted};
use crate::arith::Radix;
use crate::ycd::{self, Header};

/// The highest position that an archive may hold. JavaScript, like many JSON readers, rounds larger integers.
const MAX_POSITION: u64 = (1 << 53) - 1;

/// The files that were found under one `--archive` path.
#[derive(Clone, Default)]
pub struct Found {
    pub files: Vec<Arc<File>>,
    /// The reason for skipping each unfinished file.
    pub skipped: Vec<Error>,
}

struct Finder<'a> {
    place: &'a Arc<Place>,
    reference: &'a Arc<ReferenceDigits>,
    skipped: Mutex<Vec<Error>>,
}

/// Finds the digit files at `path`, which is a `.ycd` file, a text file or a folder of `.ycd` files.
pub async fn find(path: &Path, place: &Arc<Place>, reference: &Arc<ReferenceDigits>) -> Result<Found, Error> {
    let finder = Finder { place, reference, skipped: Mutex::default() };
    let files = match place.fetch(path, 0..HEAD_BYTES).await? {
        Contents::File(head) if head.bytes.starts_with(ycd::SIGNATURE) || ycd::has_extension(path) => {
            match split_name(path) {
                (name, Some(block)) if !place.has_listings() && name.ends_with(" - ") => {
                    finder.set(unlisted::rest_of_set(place, path, &name, block).await?, true).await?
                }
                _ => finder.set(vec![path.into()], false).await?,
            }
        }
        Contents::File(head) if set::is_blank(&head.bytes) => finder.skip(Cause::BlankHead, path),
        Contents::File(head) => vec![finder.text(path, &head).await?],
        listing => finder.folder(path, listing).await?,
    };
    Ok(Found { files: files.into_iter().map(Arc::new).collect(), skipped: finder.skipped.into_inner() })
}

impl Finder<'_> {
    /// Finds the sets of `.ycd` files in a folder and in its direct subfolders.
    async fn folder(&self, path: &Path, listing: Contents) -> Result<Vec<File>, Error> {
        let (mut paths, folders) = entries(path, listing);
        for folder in folders {
            paths.extend(entries(&folder, self.place.fetch(&folder, 0..0).await?).0);
        }
        if paths.is_empty() {
            return Err(if self.place.is_remote() { Cause::NoObjects } else { Cause::NoFiles }.at(path));
        }
        let mut sets = BTreeMap::<_, Vec<_>>::new();
        for path in paths {
            sets.entry((path.parent().map(Path::to_owned), split_name(&path).0)).or_default().push(path);
        }
        let mut files = Vec::new();
        for ((_, name), paths) in sets {
            files.extend(self.set(paths, name.ends_with(" - ")).await?);
        }
        Ok(files)
    }

    /// Describes the files of one set. With `names_give_blocks`, block numbers come from the file names where they
    /// can.
    async fn set(&self, paths: Vec<PathBuf>, names_give_blocks: bool) -> Result<Vec<File>, Error> {
        let with_block = |path: PathBuf| async move {
            match split_name(&path).1.filter(|_| names_give_blocks) {
                Some(block) => Ok(Some((block, path))),
                None => Ok(self.header(&path).await?.map(|(_, header)| (header.block, path))),
            }
        };
        let blocks: Vec<_> = stream::iter(paths).map(with_block).buffered(READERS).try_collect().await?;
        let mut blocks: Vec<_> = blocks.into_iter().flatten().collect();
        blocks.sort_unstable();
        if let Some([(block, other), (_, path)]) = blocks.array_windows().find(|[a, b]| a.0 == b.0) {
            return Err(Cause::RepeatedBlock { block: *block, other: other.clone() }.at(path));
        }

        // The first and the last file that have a header describe the set.
        let mut blocks = VecDeque::from(blocks);
        let ((first_head, first), (last_head, last)) = loop {
            let Some(((_, front), (_, back))) = blocks.front().zip(blocks.back()) else {
                return Ok(Vec::new());
            };
            let Some(first) = self.header(front).await? else {
                blocks.pop_front();
                continue;
            };
            match self.header(back).await? {
                Some(last) => break (first, last),
                None => drop(blocks.pop_back()),
            }
        };
        let first_path = &blocks[0].1;
        let (last_block, last_path) = &blocks[blocks.len() - 1];
        let block_digits = first.block_digits;
        let earlier = last_block.saturating_mul(block_digits);
        // If the last header claims more than one block of digits, `refuse_if_wrong` refuses it below.
        let digits_in_last = (last.last - last.first + 1).min(block_digits);
        let last_position = earlier.saturating_add(digits_in_last);
        if last_position > MAX_POSITION {
            return Err(Cause::TooDeep { limit: MAX_POSITION }.at(last_path));
        }
        let [first_file, last_file] =
            [first_path, last_path].map(|path| path.file_name().unwrap_or_default().into());
        let set = Arc::new(Set {
            block_digits,
            last_position,
            header_bytes: first.bytes as u64,
            first_file,
            last_file,
        });
        let radix = Radix::from_base(first.radix.into()).expect("a header has no other");
        let file = |(block, path): (u64, PathBuf)| {
            let span = Span {
                radix,
                first: block * block_digits + 1,
                last: last_position.min((block * block_digits).saturating_add(block_digits)),
            };
            File::new(path, span, Some(Arc::clone(&set)), self.place, self.reference)
        };
        let files: Vec<_> = blocks.into_iter().map(file).collect();
        refuse_if_wrong(&files[0], &first_head)?;
        refuse_if_wrong(&files[files.len() - 1], &last_head)?;
        Ok(files)
    }

    /// Reads a file's first bytes and parses its header. An unfinished file is skipped, and gives `None`.
    async fn header(&self, path: &Path) -> Result<Option<(Chunk, Header)>, Error> {
        if ycd::is_incomplete(path) {
            return Ok(self.skip(Cause::Incomplete, path));
        }
        let head = self.place.read(path, 0..HEAD_BYTES).await?;
        match parse_header(&head.bytes) {
            Ok(header) => Ok(Some((head, header))),
            Err(cause @ Cause::BlankHead) => Ok(self.skip(cause, path)),
            Err(cause) => Err(cause.at(path)),
        }
    }

    /// Records why `path` is skipped, and returns an empty value in its place.
    fn skip<T: Default>(&self, cause: Cause, path: &Path) -> T {
        self.skipped.lock().push(cause.at(path));
        T::default()
    }

    /// Describes a plain text file, whose length gives its last position.
    async fn text(&self, path: &Path, head: &Chunk) -> Result<File, Error> {
        let (radix, offset) = plain_text::begins_like_pi(&head.bytes, |radix| self.reference.digits(radix))
            .ok_or_else(|| Cause::NotPi.at(path))?;
        let tail_start = head.stamp.length.saturating_sub(HEAD_BYTES).max(offset);
        let tail = self.place.read(path, tail_start..head.stamp.length).await?.bytes;
        let span = Span { radix, first: 1, last: tail_start + tail.trim_ascii_end().len() as u64 - offset };
        let file = File::new(path.into(), span, None, self.place, self.reference);
        refuse_if_wrong(&file, head).map(|()| file)
    }
}

/// Fails if `head` shows the file to be wrong. Mere damage passes, since it casts no doubt on the other files.
fn refuse_if_wrong(file: &File, head: &Chunk) -> Result<(), Error> {
    file.inspect_head(head).err().filter(|error| error.fault == Fault::Wrong).map_or(Ok(()), Err)
}

/// Splits a folder's listing into its `.ycd` files and its subfolders, without hidden entries.
fn entries(folder: &Path, listing: Contents) -> (Vec<PathBuf>, Vec<PathBuf>) {
    let Contents::Folder { files, folders } = listing else { return Default::default() };
    let [files, folders] = [files, folders].map(|names| {
        let paths = names.into_iter().filter(|name| name != "lost+found").map(|name| folder.join(name));
        paths.filter(|path| !ycd::is_hidden(path))
    });
    (files.filter(|path| ycd::has_extension(path)).collect(), folders.collect())
}

/// Splits a file's stem into the name that its set shares and the number after that name.
fn split_name(path: &Path) -> (String, Option<u64>) {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    (name.into(), stem[name.len()..].parse().ok())
}
