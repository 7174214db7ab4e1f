//! Secrets in files, and variables that nothing reads.

use std::sync::Arc;

use crate::support::*;

#[test]
fn each_secret_can_come_from_a_file() {
    let folder = Arc::new(tempfile::tempdir().unwrap());
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("pi.txt", &mpfr_text(200_000));
    write("token", &format!("{TOKEN}\n"));
    write("url", "\u{feff}sqlite://other.db\r\n");
    write("archives", "pi.txt\n");
    let files = [
        ("PISERVE_ADMIN_TOKEN", ""),
        ("PISERVE_ADMIN_TOKEN_FILE", "token"),
        ("PISERVE_DATABASE_URL_FILE", "url"),
        ("PISERVE_ARCHIVE_FILE", "archives"),
    ];
    let server = Server::spawn(&folder, "--on-demand-digits 100k", |command| _ = command.envs(files)).ready();
    assert_eq!(server.admin("POST", "/jobs", r#"{"digits":1}"#).status, 202);
    assert_eq!(server.json("/pi?start=199000")["source"], "archive");
    assert!(folder.path().join("other.db").exists() && !folder.path().join("piserve.db").exists());
    assert!(!server.log().contains("unknown"));
    assert_eq!(finish(piserve(folder.path()).arg("verify").envs(files), b"").code, Some(0));
}

#[test]
fn a_bad_file_stops_the_start_with_its_cause_unless_the_flag_is_given() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("empty"), "\n").unwrap();
    for (file, url, cause) in [
        ("missing", "", "PISERVE_DATABASE_URL_FILE: cannot read \"missing\": No such file"),
        ("/dev/zero", "", "longer than 1 MiB"),
        ("postgres://me:hidden@localhost/pi", "", "should name a file"),
        ("empty", "", "must start with sqlite:// or postgres://"),
        ("empty", "sqlite://hidden.db", "both PISERVE_DATABASE_URL and PISERVE_DATABASE_URL_FILE"),
    ] {
        let mut command = piserve(folder.path());
        command
            .args(["precompute", "1"])
            .envs([("PISERVE_DATABASE_URL_FILE", file), ("PISERVE_DATABASE_URL", url)]);
        let Finished { code, error, .. } = finish(&mut command, b"");
        assert!(code == Some(2) && error.contains(cause) && !error.contains("hidden"), "{error}");
        assert_eq!(finish(command.arg("--database-url=sqlite://flag.db"), b"").code, Some(0));
    }
}

#[test]
fn an_unknown_variable_is_logged_with_what_was_meant_but_those_of_kubernetes_are_not() {
    let mistakes = [
        ("PISERVE_WARM_DIGIT", "PISERVE_WARM_DIGITS"),
        ("piserve_cache_size", "PISERVE_CACHE_SIZE"),
        ("PISERVE_TOKEN", "PISERVE_ADMIN_TOKEN"),
        ("PISERVE_ADMIN_TOKEN_FILES", "PISERVE_ADMIN_TOKEN_FILE"),
        ("PISERVE_LOG_LEVEL", "RUST_LOG"),
        ("PISERVE_PORT", "PISERVE_LISTEN"),
    ];
    let links =
        "SERVICE_HOST SERVICE_PORT SERVICE_PORT_HTTP PORT_80_TCP PORT_80_TCP_ADDR DB_PORT DB_SERVICE_HOST";
    let server = Server::spawn(&Arc::new(tempfile::tempdir().unwrap()), "--warm-digits 0", |command| {
        command.envs(mistakes.map(|(name, _)| (name, "hidden"))).env("PISERVE_ZEBRA\n", "hidden");
        command.envs(links.split(' ').map(|link| (format!("PISERVE_{link}"), "tcp://10.0.0.1:80")));
    });
    let log = server.log();
    for (name, meant) in mistakes {
        assert!(
            log.contains(&format!("{name:?} is unknown, and is ignored; did you mean {meant}?")),
            "{log}"
        );
    }
    assert!(log.contains("\"PISERVE_ZEBRA\\n\" is unknown, and is ignored\n"), "{log}");
    assert_eq!(
        (log.matches("is unknown").count(), log.contains("hidden")),
        (mistakes.len() + 1, false),
        "{log}"
    );
}
