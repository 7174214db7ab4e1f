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

#[test]
fn format_1_is_indexed_in_the_background() {
    let folder = Arc::new(tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("piserve.db"), include_bytes!("../fixtures/store-format-1.db"))
        .unwrap();
    let reader = Server::start_in(&folder, "--database-url sqlite://piserve.db?mode=ro");
    assert_eq!(reader.json("/pi/search?q=999999&count=true")["count"], 1);
    reader.stop();

    let server = Server::start_in(&folder, "");
    eventually("both radices", || (server.metric("piserve_built_index_segments_total") == 2.0).then_some(()));
    assert_eq!(run_in(folder.path(), "verify").error.matches("is sound").count(), 2);
}

#[test]
fn format_2_opens_whole_with_its_index_and_grows() {
    let folder = Arc::new(tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("piserve.db"), include_bytes!("../fixtures/store-format-2.db"))
        .unwrap();
    assert_eq!(run_in(folder.path(), "verify").error.matches("is sound").count(), 2);

    let server = Server::start_in(&folder, "");
    for radix in [10, 16] {
        let truth = mpfr_digits(3 * BLOCK, radix);
        for pattern in [1, 2, 4, 8, 12].map(|length| &truth[2 * BLOCK - 3..][..length]) {
            let count = (1..truth.len()).filter(|start| truth[*start..].starts_with(pattern)).count();
            assert_eq!(
                server.json(&format!("/pi/search?q={pattern}&radix={radix}&count=true"))["count"],
                count
            );
        }
    }
    let changes =
        ["built", "damaged"].map(|kind| server.metric(&format!("piserve_{kind}_index_segments_total")));
    assert_eq!(changes, [0.0, 0.0]);
    assert!(server.value("/pi?digits=300k") == mpfr_text(300_000));
}
