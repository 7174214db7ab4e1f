//! Opening a server's archive. A path that is slow to answer must hold up neither the start nor the other paths.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use futures_util::StreamExt;
use tokio::sync::{mpsc, watch};
use tokio::time::{sleep, timeout};

use super::discovery::{self, Found};
use super::place::Place;
use super::reference::ReferenceDigits;
use super::{Access, Archive, Error, Fault, Location, SURVEY_TIME, survey};
use crate::arith::Radix;

/// The pause before a path that could not be read is tried again.
const RETRY_PAUSE: Duration = Duration::from_secs(5);

/// Starts to open `locations`, and returns a receiver that gets a new archive whenever another path has answered. It
/// fails if a path is found wrong or missing within [`SURVEY_TIME`], and only logs later faults.
pub async fn open_in_background(
    locations: &[Location],
    access: &Access,
) -> Result<watch::Receiver<Arc<Archive>>, Error> {
    let reference = Arc::<ReferenceDigits>::default();
    if !locations.is_empty() {
        // Computing the reference digits starts threads, which the system may refuse by the time a slow path answers.
        reference.digits(Radix::Decimal);
    }
    let (sender, archive) = watch::channel(Arc::new(Archive::new(reference, vec![None; locations.len()])));
    let (error_sender, mut errors) = mpsc::unbounded_channel();
    for (index, location) in locations.iter().enumerate() {
        let place = Place::new(location, access)?;
        tokio::spawn(open_path(index, location.path.clone(), place, sender.clone(), error_sender.clone()));
    }
    drop(error_sender);

    let first_refusal = async {
        while let Some(error) = errors.recv().await {
            if error.fault != Fault::Damaged {
                return Some(error);
            }
            log(&error);
        }
        None
    };
    if let Ok(Some(error)) = timeout(SURVEY_TIME, first_refusal).await {
        return Err(error);
    }
    for (Location { path, .. }, _) in
        locations.iter().zip(&archive.borrow().found).filter(|(_, found)| found.is_none())
    {
        tracing::warn!(?path, "the archive has not answered yet, and will be served when it does");
    }
    tokio::spawn(async move {
        while let Some(error) = errors.recv().await {
            log(&error);
        }
    });
    Ok(archive)
}

/// Finds the files under one path, retrying through outages, then adds them to the archive and checks them.
async fn open_path(
    index: usize,
    path: PathBuf,
    place: Arc<Place>,
    archive: watch::Sender<Arc<Archive>>,
    errors: mpsc::UnboundedSender<Error>,
) {
    let reference: Arc<ReferenceDigits> = Arc::clone(&archive.borrow().reference);
    // `report` passes an error on, and returns whether it was an outage.
    let report = |error: Error| {
        let is_outage = error.fault == Fault::Unavailable;
        errors.send(error).ok();
        is_outage
    };
    let found = loop {
        match discovery::find(&path, &place, &reference).await.map_err(report) {
            Ok(found) => break found,
            Err(true) => sleep(RETRY_PAUSE).await,
            Err(false) => break Found::default(),
        }
    };
    for span in Archive::new(Arc::clone(&reference), vec![Some(found.clone())]).spans() {
        tracing::info!(?path, "the archive offers {span}, which are not proven");
    }
    found.skipped.iter().for_each(|reason| tracing::warn!(%reason, "a file of the archive is passed over"));
    let mut faults = survey(found.files.clone());
    archive.send_modify(|archive| {
        let mut all = archive.found.clone();
        all[index] = Some(found);
        *archive = Arc::new(Archive::new(reference, all));
    });
    // After an outage, the other checks are left until a request needs them.
    while faults.next().await.is_some_and(|error| !report(error)) {}
}

fn log(error: &Error) {
    match error.fault {
        Fault::Unavailable => tracing::warn!(%error, "the archive cannot be read just now"),
        _ => tracing::error!(%error, "a file of the archive will not be served"),
    }
}
