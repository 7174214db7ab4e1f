//! `piserve digits --archive`

use std::error::Error;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::ops::Range;
use std::sync::Arc;

use futures_util::TryStreamExt;

use super::in_pieces;
use super::options::Archives;
use crate::archive::{self, Reading};
use crate::base::Base;
use crate::cli::Result;
use crate::cli::output::{Destination, StagedOutput};
use crate::cli::progress::Bar;

/// A range of an archive's digits that is ready to be written out.
pub struct ArchivePrinter {
    reading: Arc<Reading>,
    base: Base,
    positions: Range<u64>,
}

impl ArchivePrinter {
    /// Checks every file that the range touches, so that most errors come before the first digit.
    pub async fn new(archives: &Archives, base: Base, positions: Range<u64>) -> Result<Self> {
        let archive = archives.open_and_survey().await?;
        let stored = base.stored_positions(&positions);
        if !archive.holds(base.radix(), &stored) {
            let nearest = archive
                .nearest(base.radix(), &stored)
                .map_or("it has no finished file".into(), |span| format!("its nearest range is {span}"));
            return Err(format!("not all of these digits are in the archive; {nearest}").into());
        }
        archive.prepare(base.radix(), &stored).await?;
        Ok(Self { reading: Reading::new(archive, base.radix()), base, positions })
    }

    pub fn whole_digit(&self) -> u8 {
        self.reading.archive.whole_digit(self.base.radix())
    }

    /// Writes `opening` and the digits to `destination`, or else to standard output. An [`io::Error`] always comes
    /// from the destination, never from the archive.
    pub async fn save(self, opening: &[u8], destination: Option<Destination>) -> Result<()> {
        if matches!(&destination, Some(Destination::Existing(path, _)) if self.reading.archive.has_file(path))
        {
            return Err(io::Error::other("it is part of the archive").into());
        }
        let shows_progress = destination.is_some() || !io::stdout().is_terminal();
        let mut output = StagedOutput::new(destination)?;
        writeln!(io::stderr(), "these digits come from the archive, and piserve has not proven them").ok();
        let write = async {
            output.write_all(opening)?;
            self.write(&mut output, shows_progress).await?;
            output.write_all(b"\n")?;
            Ok::<_, Box<dyn Error>>(output.finish()?)
        };
        match write.await {
            Err(error) if error.downcast_ref().map(io::Error::kind) == Some(ErrorKind::BrokenPipe) => Ok(()),
            outcome => outcome,
        }
    }

    async fn write(self, out: &mut impl Write, shows_progress: bool) -> Result<()> {
        let positions = self.positions.clone();
        let mut done = 0;
        let bar = shows_progress.then(Bar::new);
        let is_remote = self.reading.archive.has_urls();
        let mut pieces = in_pieces(&Arc::new(self), is_remote, positions.clone(), Self::read);
        while let Some(piece) = pieces.try_next().await? {
            out.write_all(&piece)?;
            done += piece.len();
            bar.iter()
                .for_each(|bar| bar.show("reading", done as f64 / (positions.end - positions.start) as f64));
        }
        Ok(())
    }

    async fn read(self: Arc<Self>, positions: Range<u64>) -> Result<Vec<u8>, archive::Error> {
        let stored = self.base.stored_positions(&positions);
        let digits = self.reading.read(stored.clone()).await?.into_digits(stored);
        Ok(if self.base == Base::Binary { self.base.pick(&digits, &positions) } else { digits })
    }
}
