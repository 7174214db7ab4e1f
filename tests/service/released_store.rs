//! Stores that releases made. Every later version must open them whole, so they are never remade.

use std::sync::Arc;

use crate::support::*;

#[test]
fn format_1_opens_whole_and_grows() {
    let folder = Arc::new(tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("piserve.db"), include_bytes!("../fixtures/store-format-1.db"))
        .unwrap();
    assert_eq!(run_in(folder.path(), "verify").code, Some(0));

    let server = Server::start_in(&folder, "");
    assert!(server.value("/pi?digits=131072") == mpfr_text(131_072));
    assert!(server.value("/pi?start=0&digits=65537&radix=16") == mpfr_digits(BLOCK, 16));
    assert_eq!(
        server.json("/pi/stats?digits=100k")["sha256"],
        fixture("digits.json")["sha256_of_3_point_and_n_digits"]["100000"]
    );
    assert_eq!(server.json("/jobs/1")["state"], "done");
    assert_eq!((server.computations().len(), server.metric("piserve_computations_total")), (2, 0.0));
    assert!(server.value("/pi?digits=200k") == mpfr_text(200_000));
}
